"""Hides the floating-point flags that a kernel raises in branches whose result it discards.

NumPy would report them as warnings after a loop made by ``@vectorize``.
"""

cdef extern from "<fenv.h>" nogil:
    enum:
        FE_DIVBYZERO, FE_INVALID, FE_OVERFLOW, FE_UNDERFLOW
    int fetestexcept(int flags)
    int feclearexcept(int flags)


cdef api int fastail_raised_flags() noexcept nogil:
    return fetestexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW | FE_UNDERFLOW)


cdef api void fastail_restore_flags(int before) noexcept nogil:
    cdef int new = fastail_raised_flags() & ~before
    if new:  # clearing is slow
        feclearexcept(new)
