# Double-double arithmetic for Cython modules: a number is hi + lo, good to about 1e-32.

from libc.math cimport fma

cdef struct Pair:
    double hi
    double lo


cdef inline Pair two_sum(double a, double b) noexcept nogil:
    cdef double total = a + b, share = total - a
    return Pair(total, (a - (total - share)) + (b - share))


cdef inline Pair add(Pair a, Pair b) noexcept nogil:
    cdef Pair head = two_sum(a.hi, b.hi)
    return two_sum(head.hi, head.lo + (a.lo + b.lo))


cdef inline Pair multiply(Pair a, Pair b) noexcept nogil:
    cdef double head = a.hi * b.hi
    return two_sum(head, fma(a.hi, b.hi, -head) + (a.hi * b.lo + a.lo * b.hi))
