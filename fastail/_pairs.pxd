# The kernels' double-double arithmetic for Cython modules: hi + lo, good to about 1e-32.

cdef extern from "double_double.h" nogil:
    ctypedef struct Pair "dd":
        double hi
        double lo

    Pair two_sum "exact_sum" (double a, double b)
    Pair negated "dd_negate" (Pair a)
    Pair add "dd_add" (Pair a, Pair b)
    Pair ordered_sum(double a, double b)
    Pair dd_multiply(Pair a, Pair b)
    Pair dd_divide(Pair a, Pair b)


# These make hi the nearest double to the result, which the kernels do not need.

cdef inline Pair multiply(Pair a, Pair b) noexcept nogil:
    cdef Pair product = dd_multiply(a, b)
    return ordered_sum(product.hi, product.lo)


cdef inline Pair divide(Pair a, Pair b) noexcept nogil:
    cdef Pair quotient = dd_divide(a, b)
    return ordered_sum(quotient.hi, quotient.lo)
