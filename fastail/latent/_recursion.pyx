"""The distribution of a portfolio's loss, given the latent variable.

Names are added one at a time: mass either stays, or moves up by the name's exposure. Only
sums of positive terms occur, so every mass keeps its relative accuracy.
"""

from libc.math cimport INFINITY, M_LN2, exp, fabs, floor, hypot, ldexp, log, log1p

from fastail.latent._rows cimport ROW

import numpy as np

from fastail.latent._rule import WEIGHTS

cdef extern from "recursion.h" nogil:
    enum: LANES
    double UNIT_MASS
    ctypedef struct recursion:
        size_t names
        const ptrdiff_t *steps
        const double *chances
        double *masses
    void add_names(recursion)

cdef double weights[3][ROW]
weights = WEIGHTS

# A mass of any size is mantissa * RADIX^exponent.
cdef double RADIX = ldexp(1, 256), LOG_RADIX = 256 * M_LN2

cdef struct Wide:
    double mantissa, exponent


cdef cache_lines(Py_ssize_t count):
    """An empty array whose rows of LANES doubles each fill one line of the cache."""
    storage = np.empty((count + 1) * LANES)
    cdef double[::1] view = storage
    cdef Py_ssize_t first = (LANES - <size_t>&view[0] // sizeof(double) % LANES) % LANES
    return storage[first : first + count * LANES].reshape(count, LANES)


cdef inline double dot(const double *a, const double *b) noexcept nogil:
    """Over the eight lanes, in an order that suits two-lane registers."""
    return ((a[0] * b[0] + a[2] * b[2]) + (a[4] * b[4] + a[6] * b[6])) + (
        (a[1] * b[1] + a[3] * b[3]) + (a[5] * b[5] + a[7] * b[7])
    )


def integrate_panels(
    const double[:, :, ::1] chances,
    const double[:, ::1] density,
    const Py_ssize_t[::1] steps,
    double[:, ::1] values,
    double[:, ::1] errors,
):
    """Write each panel's integral of every mass, and its error.

    `chances` is by panel, node and name, as from `Events.chance`. `density` is the normal density
    at the nodes, times half the panel's width.
    """
    cdef Py_ssize_t size = values.shape[1], panel, point
    cdef double[:, ::1] masses = cache_lines(size)
    cdef double[:, ::1] sums = np.empty((size, 3))
    cdef recursion job = recursion(steps.shape[0], <ptrdiff_t *>&steps[0], NULL, &masses[0, 0])
    cdef int block, first, i
    with nogil:
        for panel in range(chances.shape[0]):
            sums[:, :] = 0
            for block in range(ROW // LANES):
                first = block * LANES
                for i in range(LANES):
                    masses[0, i] = UNIT_MASS * density[panel, first + i]
                job.chances = &chances[panel, first, 0]
                add_names(job)
                for point in range(size):
                    for i in range(3):
                        sums[point, i] += dot(&weights[i][first], &masses[point, 0])
            for point in range(size):
                values[panel, point] = sums[point, 0] / UNIT_MASS
                errors[panel, point] = hypot(sums[point, 1], sums[point, 2]) / UNIT_MASS


cdef inline Wide wide_probability(double logit) noexcept nogil:
    cdef double logarithm = (logit if logit < 0 else 0) - log1p(exp(-fabs(logit)))
    cdef double exponent = floor(logarithm / LOG_RADIX + 0.5)
    if not fabs(exponent) < 1e15:
        return Wide(1, exponent)
    return Wide(exp(logarithm - exponent * LOG_RADIX), exponent)


cdef inline Wide wide_mix(Wide a, Wide q, Wide b, Wide p) noexcept nogil:
    """Return a q + b p, with a mantissa between RADIX^(-1/2) and RADIX^(1/2)."""
    cdef Wide high = Wide(a.mantissa * q.mantissa, a.exponent + q.exponent)
    cdef Wide low = Wide(b.mantissa * p.mantissa, b.exponent + p.exponent)
    cdef double gap = fabs(high.exponent - low.exponent)
    if low.exponent > high.exponent:
        high, low = low, high
    if gap == 0:
        high.mantissa += low.mantissa
    elif gap <= 2:
        high.mantissa += low.mantissa / (RADIX if gap == 1 else RADIX * RADIX)
    if high.mantissa * high.mantissa > RADIX:
        return Wide(high.mantissa / RADIX, high.exponent + 1)
    if high.mantissa * high.mantissa * RADIX < 1:
        return Wide(high.mantissa * RADIX, high.exponent - 1)
    return high


def log_masses(const double[:, ::1] logit, const Py_ssize_t[::1] steps, double[:, ::1] out):
    """Write the logarithm of every mass at each node, however small; `logit` is by name."""
    cdef Py_ssize_t size = out.shape[1], node, name, point, step, top
    cdef double[:, ::1] storage = np.empty((size, 2))
    cdef Wide *masses = <Wide *>&storage[0, 0]
    cdef Wide p, q, zero = Wide(1, -INFINITY)
    with nogil:
        for node in range(out.shape[0]):
            for point in range(size):
                masses[point] = zero
            masses[0].exponent, top = 0, 0
            for name in range(steps.shape[0]):
                p, q = wide_probability(logit[name, node]), wide_probability(-logit[name, node])
                step = steps[name]
                top += step
                for point in range(top, -1, -1):
                    masses[point] = wide_mix(
                        masses[point], q, masses[point - step] if point >= step else zero, p
                    )
            for point in range(size):
                out[node, point] = log(masses[point].mantissa) + masses[point].exponent * LOG_RADIX
