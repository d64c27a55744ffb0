/* Checks every function of fastail.h without Python: `check CASES.csv HASHES.txt`.

   It measures the error on the reference cases, checks that bad input gives NaN and that the
   scalar and array forms give the same bits in every floating-point mode, and writes a hash of each
   function's results on fixed points. Those files must be equal for every compiler and instruction
   set. */
#include <inttypes.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fastail.h"
#include "kernel.h"
#include "modes.h"
#include "points.h"

#define POINTS 3000
#define LONGEST_RUN 70 /* past two of the widest vectors */

#define AT(j) in[j]
#define PRIVATE(...)
#define SEVERAL(...)
#define PUBLIC(name, arity, ...)                                                                 \
    static double point_##name(const double *in) { return fastail_##name(REPEAT_##arity(AT)); } \
    static void array_##name(size_t n, const double *const *in, double *out)                     \
    {                                                                                            \
        fastail_##name##_array(n, REPEAT_##arity(AT), out);                                      \
    }
#include "all.def"
#undef PUBLIC

#define PUBLIC(id, count, names, ...) \
    {.name = #id, .arguments = names, .arity = count, .array = array_##id, .point = point_##id},
static const kernel KERNELS[] = {
#include "all.def"
};
#define KERNEL_COUNT (sizeof KERNELS / sizeof *KERNELS)

static atomic_int failures;

/* The share of the usual points that a function gets. Emulators make the costly ones slow. */
static int share_of(const kernel *f, int points)
{
    bool is_integral = strstr(f->name, "tvn") || strstr(f->name, "bvt") || strstr(f->name, "student");
    return points / (is_integral ? 20 : strstr(f->name, "copula") ? 4 : 1);
}

static void expect(bool holds, const kernel *f, const double *point, double result, const char *what)
{
    if (holds || atomic_fetch_add(&failures, 1) >= 20)
        return;
    for (int j = 0; j < f->arity; j++)
        printf("%s%s%.17g", j ? "" : f->name, j ? ", " : "(", point[j]);
    printf(") = %.17g %s\n", result, what);
}

/* Processors differ in the sign and payload that they give a NaN. */
static uint64_t bits_of(double x)
{
    uint64_t pattern = 0;
    memcpy(&pattern, &x, sizeof x);
    return isnan(x) ? UINT64_MAX : pattern;
}

/* Runs of many lengths, each in memory of just its size so that a sanitizer sees any overrun.
   Some are done in place. */
static uint64_t check_same_bits(const kernel *f, size_t count)
{
    uint64_t hash = 0, state = 1;
    for (size_t run = 0, done = 0; done < count; run++) {
        size_t n = 1 + run * 17 % LONGEST_RUN;
        double points[LONGEST_RUN][MAX_ARITY], *in[MAX_ARITY + 1];
        for (int j = 0; j <= f->arity; j++)
            if ((in[j] = malloc(n * sizeof(double))) == NULL)
                abort();
        for (int j = 0; j < f->arity; j++)
            for (size_t i = 0; i < n; i++)
                in[j][i] = points[i][j] = draw(domain_of(f->arguments, j), &state);

        double *out = in[run % (size_t)(f->arity + 1)];
        f->array(n, (const double *const *)in, out);
        for (size_t i = 0; i < n; i++, done++) {
            uint64_t alone = bits_of(f->point(points[i]));
            expect(bits_of(out[i]) == alone, f, points[i], out[i], "differs from the scalar form");
            hash = scramble(hash ^ alone);
        }
        for (int j = 0; j <= f->arity; j++)
            free(in[j]);
    }
    f->array(0, (const double *[MAX_ARITY]){NULL}, NULL);
    return hash;
}

/* A host's mode changes no result, and is still the host's afterwards. */
static void check_modes(const kernel *f)
{
    enum { N = 40 };
    int n = share_of(f, N);
    uint64_t state = 3;
    for (int mode = 0; mode < MODES; mode++) {
        double points[N][MAX_ARITY], columns[MAX_ARITY][N], together[N], alone[N];
        const double *in[MAX_ARITY];
        for (int j = 0; j < f->arity; j++) {
            in[j] = columns[j];
            for (int i = 0; i < n; i++)
                columns[j][i] = points[i][j] = draw(domain_of(f->arguments, j), &state);
        }
        uint64_t set = set_mode(mode);
        f->array((size_t)n, in, together);
        for (int i = 0; i < n; i++)
            alone[i] = f->point(points[i]);
        bool kept = read_mode() == set;
        set_mode(DEFAULT_MODE);
        expect(kept, f, points[0], alone[0], "changes the caller's mode");
        for (int i = 0; i < n; i++) {
            uint64_t usual = bits_of(f->point(points[i]));
            bool same = bits_of(alone[i]) == usual && bits_of(together[i]) == usual;
            expect(same, f, points[i], alone[i], "depends on the floating-point mode");
        }
    }
}

static void check_bad_input(const kernel *f)
{
    uint64_t state = 2;
    for (int trial = 0; trial < share_of(f, 300); trial++) {
        double point[MAX_ARITY];
        for (int j = 0; j < f->arity; j++)
            point[j] = draw(domain_of(f->arguments, j), &state);
        int spoilt = trial % f->arity;
        point[spoilt] = draw_outside(domain_of(f->arguments, spoilt), &state);
        double result = f->point(point);
        expect(isnan(result), f, point, result, "should be NaN");
    }
}

/* Rows are as tools/kernel_cases.py writes them. Returns the cases seen. */
static int check_accuracy(const kernel *f, FILE *cases)
{
    int seen = 0;
    char line[1024];
    size_t length = strlen(f->name);
    rewind(cases);
    while (fgets(line, sizeof line, cases)) {
        if (strncmp(line, f->name, length) != 0 || line[length] != ',')
            continue;
        double fields[3 + MAX_ARITY] = {0};
        char *rest = line + length;
        for (int j = 0; j < 3 + f->arity; j++)
            fields[j] = strtod(rest + 1, &rest);
        double tolerance = fields[0], least = fields[1], value = fields[2], *x = fields + 3;
        double result = f->point(x), bound = tolerance * fmax(fabs(value), least);
        expect(result == value || fabs(result - value) <= bound, f, x, result, "is inaccurate");
        seen++;
    }
    return seen;
}

static void *hash_all(void *hashes)
{
    for (size_t i = 0; i < KERNEL_COUNT; i++)
        ((uint64_t *)hashes)[i] = check_same_bits(&KERNELS[i], (size_t)share_of(&KERNELS[i], 20));
    return NULL;
}

int main(int argc, char **argv)
{
    FILE *cases = argc == 3 ? fopen(argv[1], "r") : NULL;
    FILE *record = cases ? fopen(argv[2], "wb") : NULL;
    if (record == NULL) {
        fprintf(stderr, "usage: check CASES.csv HASHES.txt\n");
        return 2;
    }

    /* Two threads make the first call together. */
    uint64_t hashes[KERNEL_COUNT], others[KERNEL_COUNT];
    pthread_t other;
    if (pthread_create(&other, NULL, hash_all, others) != 0)
        abort();
    hash_all(hashes);
    pthread_join(other, NULL);

    for (size_t i = 0; i < KERNEL_COUNT; i++) {
        const kernel *f = &KERNELS[i];
        const double none[MAX_ARITY] = {0};
        check_bad_input(f);
        check_modes(f);
        expect(check_accuracy(f, cases) > 0, f, none, NAN, "has no reference case");
        expect(hashes[i] == others[i], f, none, NAN, "differs between threads");
        fprintf(record, "%s %016" PRIx64 "\n", f->name, check_same_bits(f, (size_t)share_of(f, POINTS)));
    }
    fclose(cases);
    fclose(record);
    printf("%zu functions, %d failures\n", KERNEL_COUNT, failures);
    return failures != 0;
}
