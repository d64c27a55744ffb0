"""Binomial probabilities at a row of event probabilities, at a cost that is flat in n.

Each is a slowly varying ratio times exp(-D), where D is the deviance of the event
probability x from a / (a + b). A tail is the incomplete beta function I_x(a, b). Its ratio
comes from Temme's uniform expansion near the centre and from a continued fraction elsewhere,
with coefficients that are computed once for all the nodes of an integral.
"""

from libc.math cimport M_PI, ceil, copysign, exp, fabs, fma, log, log1p, sqrt

from fastail.latent._rows cimport deviance_row, exp_row, greater, lesser, mills_row

import numpy as np

cdef enum:
    LANES = 8

cdef double NORMAL_PEAK = 1 / sqrt(2 * M_PI)
# Below this min(a, b) the continued fraction converges quickly even at the centre.
cdef double LEAST_FOR_SERIES = 16
# Past this deviance the other tail is below half an ulp of 1.
cdef double SATURATED = 37.5


cdef double stirling_error(double m) noexcept nogil:
    """Return log(m!) - log(sqrt(2 pi m) (m / e)^m), for a whole m >= 1."""
    cdef double total = 0, square
    while m < 16:
        total += (m + 0.5) * log1p(1 / m) - 1
        m += 1
    square = 1 / (m * m)
    return total + (
        1 / 12.0
        - square * (1 / 360.0 - square * (1 / 1260.0 - square * (1 / 1680.0 - square / 1188.0)))
    ) / m


cdef inline double stirling_factor(double a, double b) noexcept nogil:
    return exp(stirling_error(a + b) - stirling_error(a) - stirling_error(b))


cdef void expand(Factor *factor) noexcept nogil:
    """Fill in the polynomial h for which I_x(a, b) = Phi(z) - phi(z) h(z).

    With w the standardised x - a / (a + b), the beta density in z is phi(z) g(z), where
    g = z / w and w w' = z (1 + skew w - w^2 / (a + b)). Then h solves g = c + z h - h'.
    The series converges for |z| < sqrt(4 pi min(a, b)).
    """
    cdef double total = factor.a + factor.b, radius = sqrt(4 * M_PI * lesser(factor.a, factor.b))
    cdef double skew = (factor.b - factor.a) / sqrt(factor.a * factor.b * total), part
    cdef double u[SERIES_TERMS + 1]  # w / z
    cdef double square[SERIES_TERMS + 1]  # (w / z)^2
    cdef double g[SERIES_TERMS + 1]
    cdef double *h = factor.series
    cdef int i, j, terms = <int>lesser(SERIES_TERMS, ceil(37 / log(radius / factor.reach)) + 3)

    u[0] = square[0] = g[0] = 1
    for j in range(1, terms + 1):
        square[j] = 2 * (skew * u[j - 1] - (square[j - 2] / total if j > 1 else 0)) / (j + 2)
        part = 0
        for i in range(1, (j + 1) // 2):
            part += u[i] * u[j - i]
        if j % 2 == 0:
            part += u[j // 2] * u[j // 2] / 2
        u[j] = square[j] / 2 - part
        part = 0
        for i in range(j):
            part += g[i] * u[j - i]
        g[j] = -part
    h[terms] = h[terms + 1] = 0
    for j in range(terms, 0, -1):
        h[j - 1] = g[j] + (j + 1) * h[j + 1]
    part = 1 / (1 + h[1])
    for j in range(terms):
        h[j] *= part
    factor.terms = terms


cdef void prepare(Factor *factor, Kind kind, double k, double n) noexcept nogil:
    """Set up the probability of the given kind for k events out of n."""
    cdef double a = n - k if kind == AT_MOST else k
    cdef double b = n - a + (kind == AT_LEAST or kind == AT_MOST)
    factor.kind, factor.a, factor.b = kind, a, b
    factor.sign = -1 if kind == AT_MOST else 1
    if kind == NORMAL:
        return
    factor.centre = log(a / b)
    factor.centre_low = -fma(exp(factor.centre), b, -a) / a
    factor.height = NORMAL_PEAK * stirling_factor(a, b) * sqrt(
        n / (a * b) if kind == MASS else a * b / (a + b)
    )
    factor.reach = -1
    if lesser(a, b) >= LEAST_FOR_SERIES:
        factor.reach = lesser(9, 0.27 * sqrt(4 * M_PI * lesser(a, b)))
    factor.terms = factor.sides[0].terms = factor.sides[1].terms = 0


cdef void locate(const Factor *factor, const double *logit, Row *row) noexcept nogil:
    """Fill in the scores and decays, which are enough to place the nodes."""
    cdef int i
    cdef double root = sqrt(factor.a + factor.b)
    cdef bint two_sided = factor.kind == MASS
    if factor.kind == NORMAL:
        for i in range(ROW):
            row.shift[i] = greater(-250, lesser(250, logit[i] / 2))
        exp_row(row.shift, row.ratio, ROW)
        for i in range(ROW):
            row.z[i] = (factor.b * row.ratio[i] - factor.a / row.ratio[i]) / root
            row.deviance[i] = row.z[i] * row.z[i] / 2
    else:
        for i in range(ROW):
            row.shift[i] = (factor.sign * logit[i] - factor.centre) - factor.centre_low
        deviance_row(row.shift, factor.a, factor.b, row.deviance)
        for i in range(ROW):
            row.z[i] = copysign(sqrt(2 * row.deviance[i]), row.shift[i])
    for i in range(ROW):
        row.decay[i] = row.deviance[i] if two_sided or row.z[i] < 0 else 0


cdef void central_ratios(Factor *factor, Row *row, const int *nodes, int count) noexcept nogil:
    """The ratio of the smaller tail at the given nodes, by the uniform expansion."""
    cdef double z[ROW]
    cdef double size[ROW]
    cdef double mills[ROW]
    cdef double h[LANES]
    cdef int block, i, j
    for i in range(ROW):
        z[i] = row.z[nodes[i]] if i < count else 0
        size[i] = fabs(z[i])
    mills_row(size, mills, count)
    if factor.kind == NORMAL:
        for i in range(count):
            row.ratio[nodes[i]] = NORMAL_PEAK * mills[i]
        return
    if not factor.terms:
        expand(factor)
    for block in range((count + LANES - 1) // LANES):
        for i in range(LANES):
            h[i] = 0
        for j in range(factor.terms - 1, -1, -1):
            for i in range(LANES):
                h[i] = h[i] * z[block * LANES + i] + factor.series[j]
        for i in range(block * LANES, min(count, (block + 1) * LANES)):
            row.ratio[nodes[i]] = NORMAL_PEAK * (mills[i] + copysign(1, z[i]) * h[i % LANES])


cdef void extend(Fraction *fraction, double a, double b, int terms) noexcept nogil:
    """Fill in the continued fraction of DiDonato and Morris, whose terms are all positive.

    Its m-th partial numerator is numerator x^2, and its partial denominator is
    constant + by_gap gap + by_x x, with gap = a - (a + b) x.
    """
    cdef int m
    cdef double below, above
    for m in range(fraction.terms + 1, terms + 1):
        below, above = 1 / (a + 2 * m - 1), (a + m) / (a + 2 * m + 1)
        fraction.numerator[m] = (a + m - 1) * below * (a + b + m - 1) * below * m * (b - m)
        fraction.constant[m] = m + above * (2 * m + 1)
        fraction.by_gap[m] = above
        fraction.by_x[m] = m * ((b - m) * below - above)
    fraction.terms = max(fraction.terms, terms)


cdef inline int fraction_terms(double z) noexcept nogil:
    """Terms that reach 2e-16 wherever the fraction is used, from a sweep over a and b."""
    return FRACTION_TERMS if z < 12 else 11 if z < 16 else 9 if z < 25 else 7 if z < 50 else 6


cdef void outer_ratios(
    Factor *factor, Row *row, const int *nodes, int count, bint above
) noexcept nogil:
    """The ratio of the smaller tail at nodes on one side, by the continued fraction."""
    cdef double a = factor.b if above else factor.a, b = factor.a if above else factor.b
    cdef Fraction *fraction = &factor.sides[<int>above]
    cdef double odds[ROW]
    cdef double scale[LANES]
    cdef double gap[LANES]
    cdef double x[LANES]
    cdef double top[LANES]
    cdef double bottom[LANES]
    cdef double e, previous, nearest
    cdef int block, first, i, m, terms
    for i in range(ROW):
        odds[i] = -lesser(fabs(row.shift[nodes[min(i, count - 1)]]), 200)
    exp_row(odds, odds, ROW)
    for block in range((count + LANES - 1) // LANES):
        first = block * LANES
        nearest = 50
        for i in range(first, min(count, first + LANES)):
            nearest = lesser(nearest, fabs(row.z[nodes[i]]))
        terms = <int>lesser(fraction_terms(nearest), b - 1)
        extend(fraction, a, b, terms)
        # Every level is divided by 1 + gap, so that nothing overflows.
        for i in range(LANES):
            e = odds[first + i]
            previous = 1 / (b + a * e + a * b * (1 - e))
            scale[i], gap[i], x[i] = (b + a * e) * previous, a * b * (1 - e) * previous, a * e
            x[i] *= previous
            top[i], bottom[i] = 0, 1
        for m in range(terms, 0, -1):
            for i in range(LANES):
                previous = bottom[i]
                bottom[i] = top[i] + previous * (
                    fraction.constant[m] * scale[i]
                    + fraction.by_gap[m] * gap[i]
                    + fraction.by_x[m] * x[i]
                )
                top[i] = fraction.numerator[m] * (x[i] * x[i]) * previous
        for i in range(LANES):
            top[i] = factor.height * scale[i] * bottom[i] / (a / (a + 1) * bottom[i] + top[i])
        for i in range(min(count - first, LANES)):
            row.ratio[nodes[first + i]] = top[i]


cdef void complete(Factor *factor, Row *row) noexcept nogil:
    """Fill in the ratios of a located row."""
    cdef int central[ROW]
    cdef int below[ROW]
    cdef int above[ROW]
    cdef double other[ROW]
    cdef int i, centrals = 0, belows = 0, aboves = 0
    if factor.kind == MASS:
        for i in range(ROW):
            row.ratio[i] = factor.height
        return
    for i in range(ROW):
        row.ratio[i] = other[i] = 0
        if row.z[i] >= 0:
            if row.deviance[i] > SATURATED:
                continue
            other[i] = -row.deviance[i]
        if factor.kind == NORMAL or fabs(row.z[i]) <= factor.reach:
            row.z[i] += 0.0  # a negative zero counts as above the centre
            central[centrals] = i
            centrals += 1
        elif row.z[i] < 0:
            below[belows] = i
            belows += 1
        else:
            above[aboves] = i
            aboves += 1
    if centrals:
        central_ratios(factor, row, central, centrals)
    if belows:
        outer_ratios(factor, row, below, belows, False)
    if aboves:
        outer_ratios(factor, row, above, aboves, True)
    if centrals or aboves:
        exp_row(other, other, ROW)
    for i in range(ROW):
        if row.z[i] >= 0:
            row.ratio[i] = 1 - row.ratio[i] * other[i]


def log_probability(
    const Py_ssize_t[::1] kind, const double[::1] k, const double[::1] n, const double[::1] logit
):
    """Return the logarithms of binomial probabilities, given the logits of an event's."""
    cdef Factor factor
    cdef Row row
    cdef double logits[ROW]
    cdef Py_ssize_t i, j
    result = np.empty(k.shape[0])
    cdef double[::1] out = result
    with nogil:
        for i in range(out.shape[0]):
            for j in range(ROW):
                logits[j] = logit[i]
            prepare(&factor, <Kind>kind[i], k[i], n[i])
            locate(&factor, logits, &row)
            complete(&factor, &row)
            out[i] = log(row.ratio[0]) - row.decay[0]
    return result
