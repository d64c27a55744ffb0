/* The table of kernels, and the choice of an instruction set.

   A kernel maps `arity` doubles to one. Each has a row in a .def file:
   PUBLIC(name, arity, "arguments", "summary") if it belongs to the C interface, else PRIVATE.
   One with several results is SEVERAL(name, arity, outputs, "arguments", "summary"), and private:
   it is written `void name(vec a, ..., vec *out)`. The build lists all the rows in all.def. */
#ifndef FASTAIL_KERNEL_H
#define FASTAIL_KERNEL_H

#include <stddef.h>

#define MAX_ARITY 12
#define MAX_OUTPUTS 12

/* out[i] = f(in[0][i], in[1][i], ...). out may be one of the inputs. */
typedef void array_function(size_t n, const double *const *in, double *out);
typedef double point_function(const double *in);
typedef void several_function(size_t n, const double *const *in, double *const *out);

typedef struct {
    const char *name, *arguments, *summary;
    int arity, outputs, is_public;
    /* For one result; else null. */
    array_function *array;
    point_function *point;
    /* For several results, on vectors and a point at a time; else null. */
    several_function *several, *several_by_point;
} kernel;

/* The kernels for the chosen instruction set, ended by a null name. They assume the default
   floating-point mode: see float_mode.h. */
const kernel *fastail_kernels(void);

typedef enum { LEVEL_T, LEVEL_Q, LEVEL_LOG_Q, LEVEL_S } level_form;

typedef enum { TAIL_GRID, ORTHANT_GRID } grid_kind;

/* out[i * row_stride + j] is a function of outer[i] and inner[j]. It overlaps neither. */
typedef struct {
    size_t rows, columns;
    const double *outer, *inner;
    double *out;
    ptrdiff_t row_stride;
    int logarithm;
    /* For tail dependence, one axis has the correlations and the other the levels. */
    level_form form;
    int levels_are_inner;
    /* For orthants, each axis has a limit: an upper one if `lower`, as in the cdf. */
    int lower;
    double rho;
} grid;

typedef void grid_function(const grid *);

/* Fills a grid, on the chosen instruction set. */
void fastail_fill_grid(grid_kind kind, const grid *g);

/* The name of the chosen instruction set. */
const char *fastail_chosen_isa(void);

/* The name of the i-th instruction set that is built and that this CPU runs, best first, or null
   past the last. */
const char *fastail_available_isa(int i);

/* f(0), f(1), ... f(n - 1), as in REPEAT_2(f). */
#define REPEAT_1(f) f(0)
#define REPEAT_2(f) REPEAT_1(f), f(1)
#define REPEAT_3(f) REPEAT_2(f), f(2)
#define REPEAT_4(f) REPEAT_3(f), f(3)
#define REPEAT_5(f) REPEAT_4(f), f(4)
#define REPEAT_6(f) REPEAT_5(f), f(5)
#define REPEAT_7(f) REPEAT_6(f), f(6)
#define REPEAT_8(f) REPEAT_7(f), f(7)
#define REPEAT_9(f) REPEAT_8(f), f(8)
#define REPEAT_10(f) REPEAT_9(f), f(9)
#define REPEAT_11(f) REPEAT_10(f), f(10)
#define REPEAT_12(f) REPEAT_11(f), f(11)

#endif
