"""Domain checks that cost less than a call of NumPy."""

cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check
from cpython.long cimport PyLong_AsLongLongAndOverflow, PyLong_CheckExact
from libc.math cimport floor

cnp.import_array()

cdef enum:
    GENERAL = 0
    SCALARS = 1
    SMALL_ARRAYS = 2

cdef extern from *:
    """
    #include <string.h>

    /* Whether n doubles lie in [low, high]; NaN does not. Two-lane vectors exist on every
       target, and four of them keep up with the cache. */
    static int all_between(const char *data, npy_intp n, npy_intp step, double low, double high)
    {
        npy_intp i = 0;
        int inside = 1;
    #if defined(__GNUC__)
        typedef double pair __attribute__((vector_size(16)));
        typedef long long mask __attribute__((vector_size(16)));
        if (step == sizeof(double)) {
            pair lows = {low, low}, highs = {high, high}, x, count[4] = {{0}}, one = {1, 1};
            for (; i + 8 <= n; i += 8) {
    #pragma GCC unroll 4
                for (int j = 0; j < 4; j++) {
                    memcpy(&x, data + (i + 2 * j) * sizeof(double), sizeof x);
                    x = (pair)((mask)(x >= lows) & (mask)one) * (pair)((x <= highs) & (mask)one);
                    count[j] += x;
                }
            }
            x = (count[0] + count[1]) + (count[2] + count[3]);
            inside = x[0] + x[1] == (double)i;
        }
    #endif
        for (; i < n; i++) {
            double x;
            memcpy(&x, data + i * step, sizeof x);
            inside &= (x >= low) & (x <= high);
        }
        return inside;
    }
    """
    bint all_between(const char *data, cnp.npy_intp n, cnp.npy_intp step,
                     double low, double high) noexcept nogil

cdef cnp.npy_intp LEAST_WITHOUT_GIL = 4096
cdef long long GREATEST_EXACT_INTEGER = 1LL << 53


cdef bint between(const char *data, int ndim, const cnp.npy_intp *shape,
                  const cnp.npy_intp *strides, double low, double high) noexcept nogil:
    cdef cnp.npy_intp i
    if ndim == 1:
        return all_between(data, shape[0], strides[0], low, high)
    for i in range(shape[0]):
        if not between(data + i * strides[0], ndim - 1, shape + 1, strides + 1, low, high):
            return False
    return True


cpdef bint within(cnp.ndarray array, double low, double high):
    """Whether all of a float64 array lies in [low, high]. NaN does not."""
    cdef cnp.npy_intp size = cnp.PyArray_SIZE(array), step = sizeof(double)
    cdef const char *data = cnp.PyArray_BYTES(array)
    cdef int ndim = cnp.PyArray_NDIM(array)
    cdef const cnp.npy_intp *shape = cnp.PyArray_DIMS(array)
    cdef const cnp.npy_intp *strides = cnp.PyArray_STRIDES(array)
    cdef bint inside
    if cnp.PyArray_TYPE(array) != cnp.NPY_DOUBLE or not cnp.PyArray_ISNOTSWAPPED(array):
        raise TypeError("expected a float64 array")
    if cnp.PyArray_ISONESEGMENT(array):
        ndim, shape, strides = 1, &size, &step
    if size < LEAST_WITHOUT_GIL:
        return between(data, ndim, shape, strides, low, high)
    with nogil:
        inside = between(data, ndim, shape, strides, low, high)
    return inside


def classify(tuple values, tuple limits, Py_ssize_t most):
    """Tell whether a call can go straight to its kernel.

    It can if every value lies within its (low, high, integer) limits and is a float, a small int
    or a float64 array, and the arrays broadcast to at most `most` points. Returns 1 if so
    and all are scalars, 2 if so and some are arrays, and 0 otherwise.
    """
    cdef Py_ssize_t i
    cdef double x, low, high, points = 1
    cdef long long whole
    cdef int overflow
    cdef tuple limit
    cdef cnp.ndarray array, first = None
    if len(values) != len(limits):
        raise TypeError(f"expected {len(limits)} values, got {len(values)}")
    for i in range(len(values)):
        value, limit = values[i], limits[i]
        low, high = limit[0], limit[1]
        if PyFloat_Check(value):
            x = PyFloat_AS_DOUBLE(value)
            if not low <= x <= high or (limit[2] and x != floor(x)):
                return GENERAL
        elif PyLong_CheckExact(value):
            whole = PyLong_AsLongLongAndOverflow(value, &overflow)
            if overflow or not -GREATEST_EXACT_INTEGER <= whole <= GREATEST_EXACT_INTEGER:
                return GENERAL
            if not low <= whole <= high:
                return GENERAL
        elif cnp.PyArray_CheckExact(value):
            array = <cnp.ndarray>value
            if first is None or not cnp.PyArray_SAMESHAPE(array, first):
                points *= max(1, cnp.PyArray_SIZE(array))
                first = array
            if not (
                cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE
                and cnp.PyArray_ISNOTSWAPPED(array)
                and cnp.PyArray_NDIM(array) > 0
                and points <= most
                and not limit[2]
                and within(array, low, high)
            ):
                return GENERAL
        else:
            return GENERAL
    return SCALARS if first is None else SMALL_ARRAYS
