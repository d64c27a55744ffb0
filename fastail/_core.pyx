"""The C kernels as ufuncs, and as cheap calls on Python floats."""

import os

cimport cython
cimport numpy as cnp
from cpython.float cimport PyFloat_AsDouble
from libc.string cimport strcmp

cnp.import_array()
cnp.import_ufunc()


cdef extern from "kernel.h" nogil:
    const kernel *fastail_kernels()
    const char *fastail_chosen_isa()
    const char *fastail_available_isa(int i)

    ctypedef enum level_form:
        pass

    ctypedef struct grid:
        level_form form
        int logarithm, levels_are_inner
        size_t rows, columns
        const double *outer
        const double *inner
        double *out
        ptrdiff_t row_stride

    void fastail_fill_grid(const grid *g)


cdef extern from "<fenv.h>" nogil:
    int FE_DIVBYZERO, FE_INVALID, FE_OVERFLOW, FE_UNDERFLOW
    int feclearexcept(int)
    int fetestexcept(int)


cdef enum:
    # Strided operands pass through buffers of this many doubles, which stay in the first cache.
    BLOCK = 256
    # Up to this many points, single calls beat one padded vector.
    FEW = 2


def available_isas():
    """The instruction sets that this CPU runs, best first."""
    names = []
    while fastail_available_isa(len(names)) != NULL:
        names.append(fastail_available_isa(len(names)).decode())
    return tuple(names)


if os.environ.get("FASTAIL_ISA", "") not in ("", *available_isas()):
    raise ImportError(
        f"FASTAIL_ISA={os.environ['FASTAIL_ISA']!r} is not an instruction set of this CPU, "
        f"which runs: {', '.join(available_isas())}"
    )

ISA = fastail_chosen_isa().decode()


cdef const kernel *find_kernel(const char *name) except NULL:
    cdef const kernel *row = fastail_kernels()
    while row.name != NULL:
        if strcmp(row.name, name) == 0:
            return row
        row += 1
    raise LookupError(f"no kernel is named {name.decode()}")


cdef void clear_flags() noexcept nogil:
    # Discarded lanes raise flags, which NumPy would turn into warnings.
    cdef int flags = fetestexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW | FE_UNDERFLOW)
    if flags:
        feclearexcept(flags)


cdef void evaluate_points(
    const kernel *row, char **operands, cnp.npy_intp n, const cnp.npy_intp *steps
) noexcept nogil:
    cdef double point[MAX_ARITY]
    cdef cnp.npy_intp i
    cdef int j
    for i in range(n):
        for j in range(row.arity):
            point[j] = (<double *>(operands[j] + i * steps[j]))[0]
        (<double *>(operands[row.arity] + i * steps[row.arity]))[0] = row.point(point)


cdef void evaluate_blocks(
    const kernel *row, char **operands, cnp.npy_intp n, const cnp.npy_intp *steps
) noexcept nogil:
    cdef double buffers[MAX_ARITY + 1][BLOCK]
    cdef double *block[MAX_ARITY + 1]
    cdef cnp.npy_intp start = 0, size, i
    cdef int j, last = row.arity
    cdef char *source = NULL
    while start < n:
        size = min(<cnp.npy_intp>BLOCK, n - start)
        for j in range(last + 1):
            source = operands[j] + start * steps[j]
            block[j] = <double *>source if steps[j] == sizeof(double) else buffers[j]
            if j < last and block[j] == buffers[j] and (steps[j] != 0 or start == 0):
                for i in range(size):
                    buffers[j][i] = (<double *>(source + i * steps[j]))[0]
        row.array(size, <const double *const *>block, block[last])
        if block[last] == buffers[last]:
            for i in range(size):
                (<double *>(source + i * steps[last]))[0] = buffers[last][i]
        start += size


cdef void loop(
    char **operands, cnp.npy_intp *sizes, cnp.npy_intp *steps, void *data
) noexcept nogil:
    cdef const kernel *row = <const kernel *>data
    # In reduce and accumulate, each point reads the result of the one before.
    cdef cnp.npy_intp lag = operands[row.arity] - operands[0]
    cdef bint chained = row.arity == 2 and lag == steps[2]
    if sizes[0] <= FEW or chained:
        evaluate_points(row, operands, sizes[0], steps)
    else:
        evaluate_blocks(row, operands, sizes[0], steps)
    clear_flags()


def tail_grid(
    int form,
    bint logarithm,
    bint levels_are_inner,
    const double[::1] outer,
    const double[::1] inner,
    double[:, :] out,
):
    """Fill out[i, j], whose rows are contiguous, with the tail dependence at outer[i], inner[j]."""
    cdef grid g = grid(
        <level_form>form, logarithm, levels_are_inner, outer.shape[0], inner.shape[0],
        &outer[0], &inner[0], &out[0, 0], out.strides[0] // <Py_ssize_t>sizeof(double),
    )
    with nogil:
        fastail_fill_grid(&g)
        clear_flags()


@cython.final
cdef class Scalar:
    """One kernel, called on Python floats."""

    cdef const kernel *row

    def __call__(self, *arguments):
        cdef double point[MAX_ARITY]
        cdef int j
        if len(arguments) != self.row.arity:
            raise TypeError(f"{self.row.name.decode()} takes ({self.row.arguments.decode()})")
        for j in range(self.row.arity):
            point[j] = PyFloat_AsDouble(arguments[j])
        return self.row.point(point)


# NumPy keeps pointers to all of these for the life of the ufuncs.
cdef cnp.PyUFuncGenericFunction loops[1]
cdef char doubles[MAX_ARITY + 1]
cdef list kept = []


@cython.final
cdef class Binding:
    cdef void *data[1]
    cdef bytes doc


SCALARS = {}
ARGUMENTS = {}
PUBLIC = []


cdef void bind(const kernel *row):
    cdef Binding binding = Binding()
    cdef Scalar scalar = Scalar()
    name = row.name.decode()
    arguments = row.arguments.decode()
    binding.data[0] = <void *>row
    binding.doc = f"{row.summary.decode()}\n\nThe arguments are ({arguments}).".encode()
    kept.append(binding)
    ufunc = globals()[name] = cnp.PyUFunc_FromFuncAndData(
        loops, binding.data, doubles, 1, row.arity, 1, cnp.PyUFunc_None, <char *>row.name,
        binding.doc, 0
    )
    if hasattr(ufunc, "__dict__"):  # Else, before NumPy 2.2, pickle searches every module.
        ufunc.__module__ = __name__
    scalar.row = row
    SCALARS[name] = scalar
    ARGUMENTS[name] = tuple(arguments.split(", "))
    if row.is_public:
        PUBLIC.append(name)


cdef void bind_all():
    cdef const kernel *row = fastail_kernels()
    cdef int j
    loops[0] = <cnp.PyUFuncGenericFunction>loop
    for j in range(MAX_ARITY + 1):
        doubles[j] = cnp.NPY_DOUBLE
    while row.name != NULL:
        bind(row)
        row += 1


bind_all()
