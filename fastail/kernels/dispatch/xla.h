/* Lets XLA, the compiler behind JAX, call any kernel on arrays of doubles.

   The structs restate the start of the layouts in XLA's foreign function interface
   (xla/ffi/api/c_api.h), which only ever grow at their ends, so that JAX is not needed to build. */
#ifndef FASTAIL_XLA_H
#define FASTAIL_XLA_H

#include <stdint.h>
#include <string.h>

#include "../float_mode.h"
#include "../kernel.h"

/* The oldest version with these layouts: XLA refuses a handler that is newer than itself. */
enum { XLA_MAJOR_VERSION = 0, XLA_MINOR_VERSION = 1 };
enum { XLA_METADATA_QUERY = 1, XLA_INVALID_ARGUMENT = 3, XLA_STRING = 4, XLA_DOUBLE = 12 };

typedef struct xla_query xla_query;
typedef struct { size_t size; xla_query *query; } xla_head;
typedef struct { xla_head head; int major, minor; } xla_version;
typedef struct { size_t size; xla_version version; uint32_t traits; } xla_metadata;
struct xla_query { size_t size; int kind; xla_query *next; xla_metadata *metadata; };

typedef struct { xla_head head; const char *message; int code; } xla_complaint;
typedef struct {
    xla_head head;
    xla_version version;
    const void *internals;
    void *(*make_error)(xla_complaint *);
} xla_services;

typedef struct { xla_head head; int type; double *data; int64_t rank, *extents; } xla_array;
typedef struct { xla_head head; int64_t count; int *kinds; xla_array **arrays; } xla_arrays;
typedef struct { const char *start; size_t length; } xla_text;
typedef struct { xla_head head; int64_t count; int *kinds; xla_text **names, **values; } xla_options;
typedef struct {
    xla_head head;
    const xla_services *services;
    void *context;
    int stage;
    xla_arrays inputs, outputs;
    xla_options options;
} xla_call;

/* The kernel that the call's one option names, or null. */
static const kernel *xla_kernel_of(const xla_options *options)
{
    if (options->count != 1 || options->kinds[0] != XLA_STRING)
        return NULL;
    const xla_text *name = options->values[0];
    for (const kernel *row = fastail_kernels(); row->name != NULL; row++)
        if (strlen(row->name) == name->length && memcmp(row->name, name->start, name->length) == 0)
            return row;
    return NULL;
}

static size_t xla_size_of(const xla_array *array)
{
    size_t size = 1;
    for (int64_t axis = 0; axis < array->rank; axis++)
        size *= (size_t)array->extents[axis];
    return size;
}

/* Collects the data of a list, if it is `count` arrays of `size` doubles. */
static int xla_collect(const xla_arrays *list, int count, size_t size, double **data)
{
    if (list->count != count)
        return 0;
    for (int j = 0; j < count; j++) {
        if (list->arrays[j]->type != XLA_DOUBLE || xla_size_of(list->arrays[j]) != size)
            return 0;
        data[j] = list->arrays[j]->data;
    }
    return 1;
}

/* Returns null, or an error that XLA owns. */
static void *xla_handler(xla_call *call)
{
    if (call->head.query != NULL && call->head.query->kind == XLA_METADATA_QUERY) {
        xla_metadata *metadata = call->head.query->metadata;
        metadata->version =
            (xla_version){{sizeof(xla_version), NULL}, XLA_MAJOR_VERSION, XLA_MINOR_VERSION};
        metadata->traits = 0;
        return NULL;
    }

    const kernel *row = xla_kernel_of(&call->options);
    size_t size = call->inputs.count > 0 ? xla_size_of(call->inputs.arrays[0]) : 0;
    double *in[MAX_ARITY], *out[MAX_OUTPUTS];
    if (row == NULL || !xla_collect(&call->inputs, row->arity, size, in) ||
        !xla_collect(&call->outputs, row->outputs, size, out)) {
        const char *message = "fastail needs a kernel's name, and float64 arrays of one size";
        return call->services->make_error(
            &(xla_complaint){{sizeof(xla_complaint), NULL}, message, XLA_INVALID_ARGUMENT});
    }

    /* XLA's threads flush subnormal numbers. */
    float_mode callers = enter_default_mode();
    const double *const *inputs = (const double *const *)in;
    if (row->outputs > 1) {
        (size == 1 ? row->several_by_point : row->several)(size, inputs, out);
    } else if (size == 1) { /* as in a scan; a padded vector would cost more */
        double point[MAX_ARITY];
        for (int j = 0; j < row->arity; j++)
            point[j] = *in[j];
        *out[0] = row->point(point);
    } else {
        row->array(size, inputs, out[0]);
    }
    restore_mode(callers);
    return NULL;
}

#endif
