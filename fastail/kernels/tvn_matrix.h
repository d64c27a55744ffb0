/* Three limits and their correlation matrix, in a form that keeps its digits near singularity.

   The variables are put in an order that depends on their values alone, so all six orders of the
   arguments give the same bits. A matrix whose least eigenvalue is negative by rounding is shrunk
   toward the identity until it is singular. */
#ifndef FASTAIL_TVN_MATRIX_H
#define FASTAIL_TVN_MATRIX_H

#include "double_double.h"

/* The least eigenvalue may be this far below 0. mp/tvn.py has the same bound. */
#define EIGENVALUE_SLACK 0x1p-48

/* The two variables other than i. */
#define NEXT(i) (((i) + 1) % 3)
#define LAST(i) (((i) + 2) % 3)

/* A variable, and what belongs to the pair of the other two. */
typedef struct {
    vec h, position; /* the limit, and its place among the arguments */
    vec rounded_rho;
    dd rho, variance; /* the pair's correlation, and 1 - rho^2 */
    dd partial;       /* the pair's covariance given this variable */
} variable;

typedef struct {
    variable x[3];
    dd determinant;
    mask valid;
} trivariate;

/* The set-up is a small share of the time, and would be a large share of the code if inlined. */
OUTLINE dd times(dd a, dd b) { return dd_multiply(a, b); }
OUTLINE dd over(dd a, dd b) { return dd_divide(a, b); }
OUTLINE dd root_of(dd a) { return dd_sqrt(a); }
OUTLINE dd plus_product(dd a, dd b, dd c) { return dd_add(a, dd_multiply(b, c)); }
INLINE dd less_product(dd a, dd b, dd c) { return plus_product(a, dd_negate(b), c); }

OUTLINE void exchange(mask m, variable *a, variable *b)
{
    for (size_t byte = 0; byte < sizeof(variable); byte += sizeof(vec)) {
        vec *first = (vec *)((char *)a + byte), *second = (vec *)((char *)b + byte), kept = *first;
        *first = where(m, *second, kept);
        *second = where(m, kept, *second);
    }
}

/* 1 - a^2 - b^2 - c^2 + 2abc. Its eleven exact terms are distilled, since they may all cancel. */
OUTLINE dd determinant_of(vec a, vec b, vec c)
{
    dd ab = exact_product(a + a, b);
    dd products[] = {exact_product(ab.lo, c), exact_product(ab.hi, c), exact_product(-a, a),
                     exact_product(-b, b), exact_product(-c, c)};
    vec terms[2 * COUNT(products) + 1];
    const int top = COUNT(terms) - 1;
    for (int n = 0; n < COUNT(products); n++)
        terms[n] = products[n].lo, terms[n + COUNT(products)] = products[n].hi;
    terms[top] = splat(1);
    for (int pass = 0; pass < 4; pass++)
        for (int n = 1; n <= top; n++) {
            dd sum = exact_sum(terms[n], terms[n - 1]);
            terms[n] = sum.hi, terms[n - 1] = sum.lo;
        }
    return ordered_sum(terms[top], terms[top - 1]);
}

/* If two variables are equal or opposite, their correlations with the third must be so too. */
OUTLINE void mend_twins(variable x[3])
{
    for (int i = 0; i < 3; i++) {
        vec rho = x[i].rounded_rho, next = x[NEXT(i)].rounded_rho, last = x[LAST(i)].rounded_rho;
        mask twins = eq(vabs(rho), 1), next_leads = ge(vabs(next), vabs(last));
        x[NEXT(i)].rounded_rho = where(unless(twins, next_leads), rho * last, next);
        x[LAST(i)].rounded_rho = where(both(twins, next_leads), rho * next, last);
    }
}

/* Adds `excess` to the diagonal, after a Newton step that makes it exact, and rescales. */
OUTLINE void make_singular(variable x[3], mask wanted, dd determinant, vec rough_excess)
{
    const dd one = dd_of(splat(1));
    dd excess = dd_of(rough_excess), minors = plus_product(x[0].variance, one, x[1].variance);
    minors = plus_product(minors, one, x[2].variance);
    dd rate = plus_product(minors, excess, exact_sum(splat(3), rough_excess));
    vec residual = plus_product(determinant, excess, rate).hi;
    excess = exact_sum(rough_excess, -residual / vfma(6, rough_excess, minors.hi));

    dd diagonal = plus_product(one, one, excess), square = times(diagonal, diagonal);
    for (int i = 0; i < 3; i++) {
        dd variance = plus_product(x[i].variance, excess, plus_product(one, one, diagonal));
        dd partial = plus_product(x[i].partial, excess, x[i].rho);
        x[i].variance = dd_where(wanted, over(variance, square), x[i].variance);
        x[i].partial = dd_where(wanted, over(partial, square), x[i].partial);
        x[i].rho = dd_where(wanted, over(x[i].rho, diagonal), x[i].rho);
    }
}

/* `arguments` are h1, h2, h3, rho12, rho13 and rho23. Bad lanes get a harmless point. */
OUTLINE void read_trivariate(trivariate *m, const vec arguments[6])
{
    variable *x = m->x;
    vec minors = splat(0);
    m->valid = eq(minors, 0);
    memset(x, 0, sizeof m->x);
    for (int i = 0; i < 3; i++) {
        vec rho = arguments[5 - i];
        x[i].h = arguments[i], x[i].position = splat(i), x[i].rounded_rho = rho;
        m->valid = both(m->valid, both(is_number(x[i].h), le(vabs(rho), 1)));
    }
    for (int n = 0; n < 3; n++) {
        variable *a = &x[n % 2], *b = a + 1;
        mask tied = eq(a->rounded_rho, b->rounded_rho);
        exchange(either(lt(a->rounded_rho, b->rounded_rho), both(tied, lt(a->h, b->h))), a, b);
    }

    /* The eigenvalue is -excess, where det + minors excess + 3 excess^2 + excess^3 = 0. */
    dd determinant = determinant_of(x[0].rounded_rho, x[1].rounded_rho, x[2].rounded_rho);
    mask short_of = lt(determinant.hi, 0), twins = lt(minors, 0);
    for (int i = 0; i < 3; i++) {
        minors += vfma(-x[i].rounded_rho, x[i].rounded_rho, 1);
        twins = either(twins, eq(vabs(x[i].rounded_rho), 1));
    }
    vec excess = -2.0 * determinant.hi / (minors + vsqrt(minors * minors - 12.0 * determinant.hi));
    m->valid = unless(m->valid, both(short_of, gt(excess, EIGENVALUE_SLACK)));
    if (any(twins))
        mend_twins(x);

    m->determinant = dd_where(m->valid, dd_or_zero(invert(short_of), determinant), dd_of(splat(1)));
    for (int i = 0; i < 3; i++) {
        x[i].rounded_rho = where(m->valid, x[i].rounded_rho, 0), x[i].rho = dd_of(x[i].rounded_rho);
        x[i].h = where(m->valid, x[i].h, 0);
    }
    for (int i = 0; i < 3; i++) {
        x[i].variance = less_product(dd_of(splat(1)), x[i].rho, x[i].rho);
        x[i].partial = less_product(x[i].rho, x[NEXT(i)].rho, x[LAST(i)].rho);
    }
    mask shrunk = unless(both(short_of, m->valid), twins);
    if (any(shrunk))
        make_singular(x, shrunk, determinant, excess);
}

INLINE vec greatest_limit(const trivariate *m) { return vmax(m->x[0].h, vmax(m->x[1].h, m->x[2].h)); }

/* The power of two, at most 1, that takes `size` below twice `goal`, itself a power of two. */
INLINE vec shrink_to(vec size, double goal)
{
    return goal / from_bits(to_bits(vmin(DBL_MAX, vmax(size, goal))) & 0x7ff0000000000000);
}

#endif
