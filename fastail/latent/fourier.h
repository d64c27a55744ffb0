/* The characteristic function of a sum of independent defaults, at whole multiples k of one
   frequency. Amounts are in turns: a name of exposure t contributes the factor q + p e^(2 pi i k t). */
#include "targets.h"

enum {
    WIDTH = 16, /* names, or frequencies, that advance together */
    BLOCK = 64, /* steps of a recurrence between fresh starts */
    TERMS = 12  /* of the series for small names, which converges as (angle / pi)^n */
};

#define TWO_PI 6.283185307179586
#define EACH(i) for (int i = 0; i < WIDTH; i++)
#define UNROLLED _Pragma("GCC unroll 16")

typedef struct { double re, im; } pair;
typedef struct { double re[WIDTH], im[WIDTH]; } pairs;

#define PAIR(z, i) ((pair){(z).re[i], (z).im[i]})
#define SET(z, i, value) { pair set_ = value; (z).re[i] = set_.re, (z).im[i] = set_.im; }

INLINE pair times(bool fused, pair a, pair b)
{
    return (pair){multiply_add(fused, a.re, b.re, -a.im * b.im), multiply_add(fused, a.re, b.im, a.im * b.re)};
}

/* e^(2 pi i turns), from the Taylor series of half the angle. */
INLINE pair on_circle(bool fused, double turns)
{
    double half = TWO_PI / 2 * (turns - ((turns + 0x1.8p52) - 0x1.8p52)), square = half * half;
    double sine = 1, cosine = 1;
    UNROLLED for (int n = 22; n >= 2; n -= 2) {
        sine = multiply_add(fused, square * (-1.0 / (n * (n + 1))), sine, 1);
        cosine = multiply_add(fused, square * (-1.0 / (n * (n - 1))), cosine, 1);
    }
    sine *= half;
    return (pair){multiply_add(fused, -2 * sine, sine, 1), 2 * sine * cosine};
}

/* Out of line, this is compiled once for each target and not at each use. */
typedef struct { double turns[WIDTH]; pairs z; } circle;

INLINE void fill_circle_with(bool fused, circle *c) { EACH(i) SET(c->z, i, on_circle(fused, c->turns[i])) }

ON_BEST_TARGET(fill_circle, circle)

typedef struct {
    size_t names;
    const double *exposures, *chances;
    double turn;          /* of a unit of money */
    size_t first, count;  /* the frequencies k, a whole number of blocks */
    double *re, *im;      /* a value for each of them */
    double *terms;        /* TERMS + 1 coefficients */
    double *results;      /* one for each name */
} transform;

/* WIDTH names from `start`. Past the last they never default. */
typedef struct { double p[WIDTH], q[WIDTH], turns[WIDTH]; } some_names;

INLINE void load_names(const transform *job, size_t start, some_names *some)
{
    double chances[WIDTH] = {0}, exposures[WIDTH] = {0};
    size_t size = (job->names - start < WIDTH ? job->names - start : WIDTH) * sizeof(double);
    if (size == sizeof chances) { /* a constant size is copied in line */
        memcpy(chances, job->chances + start, sizeof chances);
        memcpy(exposures, job->exposures + start, sizeof exposures);
    } else {
        memcpy(chances, job->chances + start, size);
        memcpy(exposures, job->exposures + start, size);
    }
    EACH(i) {
        some->p[i] = default_of(chances[i]), some->q[i] = survival_of(chances[i]);
        some->turns[i] = exposures[i] * job->turn;
    }
}

/* The names' p e^(2 pi i k t) at k = first, and the factor that takes it to the next k. */
INLINE void start_names(const some_names *some, size_t first, pairs *moving, pairs *step)
{
    circle at_first, at_one;
    EACH(i) at_one.turns[i] = some->turns[i], at_first.turns[i] = (double)first * some->turns[i];
    fill_circle(&at_first), fill_circle(&at_one);
    EACH(i) moving->re[i] = some->p[i] * at_first.z.re[i], moving->im[i] = some->p[i] * at_first.z.im[i];
    *step = at_one.z;
}

/* Multiplies re + i im by every name's factor. */
INLINE void multiply_factors_with(bool fused, transform *job)
{
    for (size_t block = 0; block < job->count; block += BLOCK) {
        pairs products[BLOCK], moving, step;
        for (int k = 0; k < BLOCK; k++)
            EACH(i) SET(products[k], i, ((pair){1, 0}))
        for (size_t start = 0; start < job->names; start += WIDTH) {
            some_names some;
            load_names(job, start, &some);
            start_names(&some, job->first + block, &moving, &step);
            for (int k = 0; k < BLOCK; k++)
                EACH(i) {
                    pair factor = {some.q[i] + moving.re[i], moving.im[i]};
                    pair product = times(fused, PAIR(products[k], i), factor);
                    product.re += 0x1p-100; /* keeps it from turning subnormal, which is slow */
                    SET(products[k], i, product)
                    SET(moving, i, times(fused, PAIR(moving, i), PAIR(step, i)))
                }
        }
        for (int k = 0; k < BLOCK; k++) {
            pairs *z = &products[k];
            for (int i = 0; i < 8; i++)
                SET(*z, i, times(fused, PAIR(*z, i), PAIR(*z, i + 8)))
            for (int i = 0; i < 4; i++)
                SET(*z, i, times(fused, PAIR(*z, i), PAIR(*z, i + 4)))
            pair all = times(fused, times(fused, PAIR(*z, 0), PAIR(*z, 2)), times(fused, PAIR(*z, 1), PAIR(*z, 3)));
            SET(*job, block + k, times(fused, PAIR(*job, block + k), all))
        }
    }
}

ON_BEST_TARGET(multiply_factors, transform)

/* Each name's sum over k of the real part of (re + i im) p z / (q + p z), z = e^(2 pi i k t). */
INLINE void weigh_factors_with(bool fused, transform *job)
{
    for (size_t start = 0; start < job->names; start += WIDTH) {
        some_names some;
        pairs moving, step;
        double sums[WIDTH] = {0};
        load_names(job, start, &some);
        for (size_t block = 0; block < job->count; block += BLOCK) {
            start_names(&some, job->first + block, &moving, &step);
            for (size_t k = block; k < block + BLOCK; k++) {
                pair weight = PAIR(*job, k);
                EACH(i) {
                    pair top = times(fused, weight, PAIR(moving, i));
                    double re = some.q[i] + moving.re[i], im = moving.im[i];
                    sums[i] += (top.re * re + top.im * im) / (re * re + im * im + 0x1p-200);
                    SET(moving, i, times(fused, PAIR(moving, i), PAIR(step, i)))
                }
            }
        }
        for (size_t i = 0; i < WIDTH && start + i < job->names; i++)
            job->results[start + i] += sums[i];
    }
}

ON_BEST_TARGET(weigh_factors, transform)

/* For small names, with a = 2 pi turn t: p e^(as) / (q + p e^(as)) = sum of u[n] s^n, the slope of
   the logarithm of the name's factor. It obeys u' = a u (1 - u). Without `results`, terms[n] gets
   the sum of a u[n] over the names; with them, each gets its sum of terms[n] u[n]. */
INLINE void expand_factors_with(bool fused, transform *job)
{
    double u[TERMS + 1][WIDTH], sums[TERMS + 1][WIDTH] = {{0}}, angle[WIDTH], own[WIDTH];
    for (size_t start = 0; start < job->names; start += WIDTH) {
        some_names some;
        load_names(job, start, &some);
        EACH(i) {
            angle[i] = TWO_PI * some.turns[i];
            u[0][i] = some.p[i], u[1][i] = angle[i] * some.p[i] * some.q[i];
            UNROLLED for (int n = 1; n < TERMS; n++) {
                double half = n % 2 ? 0 : 0.5 * u[n / 2][i] * u[n / 2][i];
                UNROLLED for (int j = 1; 2 * j < n; j++)
                    half = multiply_add(fused, u[j][i], u[n - j][i], half);
                u[n + 1][i] = angle[i] * (1.0 / (n + 1)) * ((some.q[i] - some.p[i]) * u[n][i] - 2 * half);
            }
            own[i] = 0;
        }
        for (int n = 0; n <= TERMS; n++) {
            double term = job->terms[n];
            if (job->results)
                EACH(i) own[i] = multiply_add(fused, term, u[n][i], own[i]);
            else
                EACH(i) sums[n][i] = multiply_add(fused, angle[i], u[n][i], sums[n][i]);
        }
        for (size_t i = 0; job->results && i < WIDTH && start + i < job->names; i++)
            job->results[start + i] += own[i];
    }
    for (int n = 0; !job->results && n <= TERMS; n++)
        EACH(i) job->terms[n] += sums[n][i];
}

ON_BEST_TARGET(expand_factors, transform)

enum { SUMS = 7 };

typedef struct {
    size_t count;            /* of the frequencies, from k = 1 */
    const double *re, *im;   /* the characteristic function */
    const double *inverse;   /* 1 / (2 pi k), or its like on a lattice */
    const double *kept;      /* the filter */
    const double *last;      /* what of it a filter half as wide leaves out */
    double place;            /* in turns */
    double sums[SUMS];
} inversion;

/* With z = (re + i im) e^(-2 pi i k place), the filtered sums that give the density, the tail and
   its integral; then the last octave's complex share of the latter two. */
INLINE void invert_with(bool fused, inversion *job)
{
    double sums[SUMS][WIDTH] = {{0}};
    circle z, stride;
    EACH(i) stride.turns[i] = -WIDTH * job->place;
    fill_circle(&stride);
    for (size_t k = 0; k < job->count; k += WIDTH) {
        if (k % (BLOCK * WIDTH) == 0) {
            EACH(i) z.turns[i] = -((double)k + (i + 1)) * job->place;
            fill_circle(&z);
        }
        const double *inverse = job->inverse + k, *kept = job->kept + k, *last = job->last + k;
        const double *re = job->re + k, *im = job->im + k;
        EACH(i) {
            pair term = times(fused, (pair){re[i], im[i]}, PAIR(z.z, i));
            pair once = {term.re * inverse[i], term.im * inverse[i]};
            pair twice = {once.re * inverse[i], once.im * inverse[i]};
            double terms[SUMS] = {term.re, once.im, twice.re, once.re, once.im, twice.re, twice.im};
            UNROLLED for (int n = 0; n < SUMS; n++)
                sums[n][i] = multiply_add(fused, n < 3 ? kept[i] : last[i], terms[n], sums[n][i]);
            SET(z.z, i, times(fused, PAIR(z.z, i), PAIR(stride.z, i)))
        }
    }
    for (int n = 0; n < SUMS; n++) {
        job->sums[n] = 0;
        EACH(i) job->sums[n] += sums[n][i];
    }
}

ON_BEST_TARGET(invert, inversion)
