cdef void exp_row(const double *x, double *out, int count) noexcept nogil
cdef void mills_row(const double *x, double *out, int count) noexcept nogil
cdef void deviance_row(const double *shift, double a, double b, double *out) noexcept nogil

cdef enum:
    ROW = 32  # nodes in a panel


# Unlike fmin and fmax, these compile to one instruction.
cdef inline double lesser(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double greater(double a, double b) noexcept nogil:
    return a if a > b else b
