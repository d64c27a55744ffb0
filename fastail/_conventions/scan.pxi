# Checks of arrays that cost less than a call of NumPy.

from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check
from cpython.long cimport PyLong_AsLongLongAndOverflow, PyLong_CheckExact
from libc.math cimport floor
from libc.string cimport memcmp

from fastail._core cimport MAX_ARITY, find_kernel, is_default_mode, kernel

cdef enum:
    GENERAL = 0
    SCALARS = 1
    SMALL_ARRAYS = 2

cdef extern from *:
    """
    #include <string.h>

    #if defined(__x86_64__) && defined(__GNUC__)
    #include <immintrin.h>

    /* For a multiple of 8 contiguous doubles. Compilers do not find this for baseline x86. */
    __attribute__((target("avx")))
    static int all_between_avx(const double *data, npy_intp n, double low, double high)
    {
        __m256d lows = _mm256_set1_pd(low), highs = _mm256_set1_pd(high);
        __m256d inside = _mm256_cmp_pd(lows, lows, _CMP_EQ_OQ);
        for (npy_intp i = 0; i < n; i += 8) {
            __m256d x = _mm256_loadu_pd(data + i), y = _mm256_loadu_pd(data + i + 4);
            /* min and max return y if either is NaN, so x is tested for that apart. */
            __m256d above = _mm256_cmp_pd(_mm256_min_pd(x, y), lows, _CMP_GE_OQ);
            __m256d below = _mm256_cmp_pd(_mm256_max_pd(x, y), highs, _CMP_LE_OQ);
            __m256d number = _mm256_cmp_pd(x, x, _CMP_ORD_Q);
            inside = _mm256_and_pd(inside, _mm256_and_pd(_mm256_and_pd(above, below), number));
        }
        return _mm256_movemask_pd(inside) == 15;
    }
    #endif

    /* Whether n doubles lie in [low, high]; NaN does not. */
    static int all_between(const char *data, npy_intp n, npy_intp step, double low, double high)
    {
        npy_intp i = 0;
        int inside = 1;
    #if defined(__x86_64__) && defined(__GNUC__)
        if (step == sizeof(double) && __builtin_cpu_supports("avx")) {
            i = n - n % 8;
            inside = all_between_avx((const double *)data, i, low, high);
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

cdef cnp.npy_intp BLOCK = 1024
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


def all_within(list arrays, tuple limits):
    """Whether each float64 array lies within its (low, high, integer) limits, none for integers."""
    cdef tuple limit
    for array, limit in zip(arrays, limits):
        if limit[2] or not within(array, limit[0], limit[1]):
            return False
    return True


def repeats(cnp.ndarray array, int axis):
    """Whether a C-contiguous array holds the same bits all along an axis."""
    cdef const char *data = cnp.PyArray_BYTES(array)
    cdef const char *end = data + cnp.PyArray_NBYTES(array)
    if not cnp.PyArray_IS_C_CONTIGUOUS(array) or array.shape[axis] < 2:
        return False
    cdef cnp.npy_intp step = array.strides[axis], span = step * array.shape[axis]
    with nogil:
        while data < end and memcmp(data, data + step, span - step) == 0:
            data += span
    return data == end


cdef bint is_plain(cnp.ndarray array, cnp.ndarray like):
    return (
        cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE
        and cnp.PyArray_ISCARRAY_RO(array)
        and cnp.PyArray_SAMESHAPE(array, like)
    )


def run_checked(str name, list arrays, cnp.ndarray out, tuple limits):
    """Run a kernel of the core, checking each block of its inputs while that is in the first cache.

    Returns whether they lie within their limits, or None, having done nothing, unless all the
    arrays are contiguous float64 of one shape.
    """
    cdef const kernel *row = find_kernel(name.encode())
    cdef const double *block[MAX_ARITY]
    cdef double low[MAX_ARITY]
    cdef double high[MAX_ARITY]
    cdef double *target = <double *>cnp.PyArray_DATA(out)
    cdef cnp.npy_intp size, left = cnp.PyArray_SIZE(out)
    cdef bint inside = True
    cdef int j
    if not (len(arrays) == row.arity and is_plain(out, out) and cnp.PyArray_ISWRITEABLE(out)):
        return None
    for j in range(row.arity):
        low[j], high[j], integer = limits[j]
        if integer or not is_plain(arrays[j], out):
            return None
        block[j] = <const double *>cnp.PyArray_DATA(<cnp.ndarray>arrays[j])
    with nogil:
        while left > 0:
            size = min(left, BLOCK)
            row.array(size, block, target)
            for j in range(row.arity):
                inside &= all_between(<const char *>block[j], size, sizeof(double), low[j], high[j])
                block[j] += size
            target += size
            left -= size
    return inside


def foreign_items(items):
    """The items of nested lists and tuples that are arrays or columns, but not plain NumPy's."""
    cdef list found = []
    plain = float
    for item in items:
        if type(item) is plain:
            continue
        if isinstance(item, (list, tuple)):
            found += foreign_items(item)
        elif cnp.PyArray_CheckExact(item) or isinstance(item, cnp.generic):
            plain = type(item)
        elif hasattr(item, "__array__") or hasattr(item, "as_py"):
            found.append(item)
        else:
            plain = type(item)
    return found


def classify(tuple values, tuple limits, Py_ssize_t most):
    """Tell whether a call can go straight to its kernel.

    It can, in the default floating-point mode, if every value lies within its (low, high, integer)
    limits and is a float, a small int or a float64 array, and the arrays broadcast to at most
    `most` points. Returns 1 if so and all are scalars, 2 if so and some are arrays, and else 0.
    """
    cdef Py_ssize_t i
    cdef double x, low, high, points = 1
    cdef long long whole
    cdef int overflow
    cdef tuple limit
    cdef cnp.ndarray array, first = None
    if len(values) != len(limits):
        raise TypeError(f"expected {len(limits)} values, got {len(values)}")
    if not is_default_mode():
        return GENERAL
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
