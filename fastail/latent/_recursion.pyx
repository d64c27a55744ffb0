"""The distribution of a portfolio's loss, given the latent variable.

Names are added one at a time: mass either stays, or moves up by the name's exposure. Only
sums of positive terms occur, so every mass keeps its relative accuracy.
"""

from libc.math cimport INFINITY, M_LN2, exp, fabs, floor, hypot, ldexp, log, log1p

from fastail.latent._rows cimport ROW, exp_row

import numpy as np

from fastail.latent._rule import WEIGHTS

cdef extern from "recursion.h" nogil:
    enum: LANES
    double UNIT_MASS
    void add_name(double *masses, size_t top, size_t step, const double *p, const double *q)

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


def integrate_panels(
    const double[:, :, ::1] logit,
    const double[:, ::1] density,
    const Py_ssize_t[::1] steps,
    double[:, ::1] values,
    double[:, ::1] errors,
):
    """Write each panel's integral of every mass, and its error.

    `logit` is by panel, name and node. `density` is the normal density at the nodes, times
    half the panel's width.
    """
    cdef Py_ssize_t size = values.shape[1], panel, name, point, top
    cdef double[:, ::1] masses = cache_lines(size)
    cdef double[:, ::1] sums = np.empty((size, 3))
    cdef double[:, :, ::1] events = np.empty((steps.shape[0], 2, ROW))
    cdef double odds[ROW]
    cdef double larger[ROW]
    cdef double value, odd, even
    cdef int block, first, i
    cdef bint likely
    with nogil:
        for panel in range(logit.shape[0]):
            for name in range(steps.shape[0]):
                for i in range(ROW):
                    odds[i] = -fabs(logit[panel, name, i])
                exp_row(odds, odds, ROW)
                for i in range(ROW):
                    larger[i] = 1 / (1 + odds[i])
                    odds[i] *= larger[i]
                for i in range(ROW):
                    likely = logit[panel, name, i] > 0
                    events[name, likely, i], events[name, 1 - likely, i] = odds[i], larger[i]
            sums[:, :] = 0
            for block in range(ROW // LANES):
                first, top = block * LANES, 0
                for i in range(LANES):
                    masses[0, i] = UNIT_MASS * density[panel, first + i]
                for name in range(steps.shape[0]):
                    add_name(
                        &masses[0, 0], top, steps[name],
                        &events[name, 0, first], &events[name, 1, first],
                    )
                    top += steps[name]
                for point in range(size):
                    value, odd, even = sums[point, 0], sums[point, 1], sums[point, 2]
                    for i in range(LANES):
                        value += weights[0][first + i] * masses[point, i]
                        odd += weights[1][first + i] * masses[point, i]
                        even += weights[2][first + i] * masses[point, i]
                    sums[point, 0], sums[point, 1], sums[point, 2] = value, odd, even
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
