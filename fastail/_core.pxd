cdef extern from "kernel.h" nogil:
    enum: MAX_ARITY
    ctypedef void array_function(size_t n, const double *const *inputs, double *out) noexcept nogil
    ctypedef double point_function(const double *inputs) noexcept nogil

    ctypedef struct kernel:
        const char *name
        const char *arguments
        const char *summary
        int arity
        int is_public
        array_function *array
        point_function *point


cdef const kernel *find_kernel(const char *name) except NULL
