"""The vector kernels, applied to the nodes of one panel."""

from fastail._core cimport array_function, find_kernel

cdef array_function *exp_array = find_kernel("vector_exp").array
cdef array_function *mills_array = find_kernel("mills_ratio").array
cdef array_function *deviance_array = find_kernel("binomial_deviance").array


cdef void exp_row(const double *x, double *out, int count) noexcept nogil:
    exp_array(count, &x, out)


cdef void mills_row(const double *x, double *out, int count) noexcept nogil:
    mills_array(count, &x, out)


cdef void deviance_row(const double *shift, double a, double b, double *out) noexcept nogil:
    cdef double repeated[2][ROW]
    cdef const double *inputs[3]
    cdef int i
    for i in range(ROW):
        repeated[0][i], repeated[1][i] = a, b
    inputs[0], inputs[1], inputs[2] = shift, repeated[0], repeated[1]
    deviance_array(ROW, inputs, out)
