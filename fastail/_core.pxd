cdef extern from "kernel.h" nogil:
    enum: MAX_ARITY, MAX_OUTPUTS
    ctypedef void array_function(size_t n, const double *const *inputs, double *out) noexcept nogil
    ctypedef double point_function(const double *inputs) noexcept nogil
    ctypedef void several_function(
        size_t n, const double *const *inputs, double *const *outs
    ) noexcept nogil

    ctypedef struct kernel:
        const char *name
        const char *arguments
        const char *summary
        int arity
        int outputs
        int is_public
        array_function *array
        point_function *point
        several_function *several
        several_function *several_by_point


cdef extern from "float_mode.h" nogil:
    ctypedef struct float_mode:
        pass

    bint is_default_mode()
    float_mode enter_default_mode()
    void restore_mode(float_mode callers)


cdef const kernel *find_kernel(const char *name) except NULL
