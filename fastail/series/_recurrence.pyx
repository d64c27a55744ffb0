"""The coefficients a, b and c in double-double, since those of c cancel where they change sign."""

import numpy as np

from fastail._pairs cimport Pair, add, divide, multiply, negated, two_sum


cdef inline Pair scale(Pair a, double b) noexcept nogil:
    return multiply(a, Pair(b, 0))


cdef enum:
    # b_n overflows from n = 151 on.
    CAPACITY = 151

MOST_TERMS = CAPACITY


def coefficients(const double[::1] rho, int count):
    """Return an array of shape (3, len(rho), count). A coefficient that overflows is not finite."""
    if not 1 <= count <= CAPACITY:
        raise ValueError(f"count must be in [1, {CAPACITY}]")
    result = np.empty((3, rho.shape[0], count))
    cdef double[:, :, ::1] out = result
    cdef Pair b[CAPACITY]
    cdef Pair c[CAPACITY]
    cdef Pair rise, odds, a, forcing
    cdef Py_ssize_t i
    cdef int n, k
    with nogil:
        b[0] = c[0] = Pair(1, 0)
        for n in range(1, count):
            b[n] = scale(b[n - 1], 1 - 2 * n)
        for i in range(rho.shape[0]):
            rise = two_sum(1, rho[i])
            odds = divide(rise, two_sum(1, -rho[i]))
            a = forcing = Pair(1, 0)
            out[0, i, 0] = out[1, i, 0] = out[2, i, 0] = 1
            for n in range(1, count):
                forcing = multiply(forcing, scale(odds, 1 - 2 * n))
                a = add(multiply(a, scale(rise, -n)), forcing)
                c[n] = a
                for k in range(1, n + 1):
                    c[n] = add(c[n], multiply(negated(b[k]), c[n - k]))
                out[0, i, n], out[1, i, n], out[2, i, n] = a.hi, b[n].hi, c[n].hi
    return result
