"""The C kernels as ufuncs, and as cheap calls on Python floats."""

import os

cimport cython
cimport numpy as cnp
from cpython.float cimport PyFloat_AsDouble
from cpython.pycapsule cimport PyCapsule_New
from libc.string cimport strcmp

cnp.import_array()
cnp.import_ufunc()


cdef extern from "kernel.h" nogil:
    const kernel *fastail_kernels()
    const char *fastail_chosen_isa()
    const char *fastail_available_isa(int i)

    ctypedef enum level_form:
        pass

    ctypedef enum grid_kind:
        TAIL_GRID, ORTHANT_GRID

    ctypedef struct grid:
        size_t rows, columns
        const double *outer
        const double *inner
        double *out
        ptrdiff_t row_stride
        int logarithm
        level_form form
        int levels_are_inner, lower
        double rho

    void fastail_fill_grid(grid_kind kind, const grid *g)


cdef extern from "dispatch/xla.h":
    void *xla_handler(void *call)


cdef extern from "<fenv.h>" nogil:
    int FE_DIVBYZERO, FE_INVALID, FE_OVERFLOW, FE_UNDERFLOW
    int feclearexcept(int)
    int fetestexcept(int)


cdef enum:
    # Strided operands share a buffer of this many doubles, which stays in the first cache.
    BUFFER = 2048
    # Each one's share is a multiple of this, and so of any vector.
    GRAIN = 64
    # Up to this many points, single calls beat one padded vector.
    FEW = 2


def available_isas():
    """The instruction sets that are built and that this CPU runs, best first."""
    names = []
    while fastail_available_isa(len(names)) != NULL:
        names.append(fastail_available_isa(len(names)).decode())
    return tuple(names)


_ADVICE = "`make run` builds only this machine's best; `make build` and pip build them all."
if not available_isas():
    raise ImportError(f"This build has no instruction set that this CPU runs. {_ADVICE}")
if os.environ.get("FASTAIL_ISA", "") not in ("", *available_isas()):
    raise ImportError(
        f"FASTAIL_ISA={os.environ['FASTAIL_ISA']!r} is not an instruction set of this CPU and "
        f"build, which have: {', '.join(available_isas())}. {_ADVICE}"
    )

ISA = fastail_chosen_isa().decode()
XLA_HANDLER = PyCapsule_New(<void *>xla_handler, NULL, NULL)


cdef const kernel *find_kernel(const char *name) except NULL:
    cdef const kernel *row = fastail_kernels()
    while row.name != NULL:
        if strcmp(row.name, name) == 0:
            return row
        row += 1
    raise LookupError(f"no kernel is named {name.decode()}")


# Discarded lanes raise flags, which NumPy would turn into warnings. Numba's calls use these too.
cdef api int fastail_raised_flags() noexcept nogil:
    return fetestexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW | FE_UNDERFLOW)


cdef api void fastail_restore_flags(int before) noexcept nogil:
    cdef int new = fastail_raised_flags() & ~before
    if new:  # clearing is slow
        feclearexcept(new)


def call_in_default_mode(function, /, *arguments, **keywords):
    """Call a function in the default floating-point mode, and give the caller its own back."""
    cdef float_mode callers = enter_default_mode()
    try:
        return function(*arguments, **keywords)
    finally:
        restore_mode(callers)


cdef void evaluate_point(const kernel *row, const double *point, double *results) noexcept nogil:
    cdef const double *inputs[MAX_ARITY]
    cdef double *outs[MAX_OUTPUTS]
    cdef int j
    if row.outputs == 1:
        results[0] = row.point(point)
        return
    for j in range(row.arity):
        inputs[j] = point + j
    for j in range(row.outputs):
        outs[j] = results + j
    row.several_by_point(1, inputs, outs)


cdef void evaluate_points(
    const kernel *row, char **operands, cnp.npy_intp n, const cnp.npy_intp *steps
) noexcept nogil:
    cdef double values[MAX_ARITY + MAX_OUTPUTS]
    cdef cnp.npy_intp i
    cdef int j
    for i in range(n):
        for j in range(row.arity):
            values[j] = (<double *>(operands[j] + i * steps[j]))[0]
        evaluate_point(row, values, values + row.arity)
        for j in range(row.arity, row.arity + row.outputs):
            (<double *>(operands[j] + i * steps[j]))[0] = values[j]


cdef void evaluate_blocks(
    const kernel *row, char **operands, cnp.npy_intp n, const cnp.npy_intp *steps
) noexcept nogil:
    cdef double buffer[BUFFER]
    cdef double *block[MAX_ARITY + MAX_OUTPUTS]
    cdef cnp.npy_intp start = 0, size, i
    cdef int j, first_out = row.arity, end = row.arity + row.outputs, strided = 0
    cdef char *place
    for j in range(end):
        strided += steps[j] != sizeof(double)
    cdef cnp.npy_intp share = BUFFER // (GRAIN * strided) * GRAIN if strided else n
    while start < n:
        size, strided = min(share, n - start), 0
        for j in range(end):
            place = operands[j] + start * steps[j]
            block[j] = <double *>place
            if steps[j] != sizeof(double):
                block[j] = buffer + strided * share
                strided += 1
                if j < first_out and (steps[j] != 0 or start == 0):
                    for i in range(size):
                        block[j][i] = (<double *>(place + i * steps[j]))[0]
        if row.outputs == 1:
            row.array(size, <const double *const *>block, block[first_out])
        else:
            row.several(size, <const double *const *>block, block + first_out)
        for j in range(first_out, end):
            place = operands[j] + start * steps[j]
            if steps[j] != sizeof(double):
                for i in range(size):
                    (<double *>(place + i * steps[j]))[0] = block[j][i]
        start += size


cdef void loop(
    char **operands, cnp.npy_intp *sizes, cnp.npy_intp *steps, void *data
) noexcept nogil:
    cdef const kernel *row = <const kernel *>data
    # In reduce and accumulate, each point reads the result of the one before.
    cdef cnp.npy_intp lag = operands[row.arity] - operands[0]
    cdef bint chained = row.arity == 2 and lag == steps[2]
    cdef float_mode callers = enter_default_mode()
    if sizes[0] <= FEW or chained:
        evaluate_points(row, operands, sizes[0], steps)
    else:
        evaluate_blocks(row, operands, sizes[0], steps)
    fastail_restore_flags(0)
    restore_mode(callers)


cdef void fill_grid(
    grid_kind kind, grid g, const double[::1] outer, const double[::1] inner, double[:, :] out
) noexcept nogil:
    g.rows, g.columns = outer.shape[0], inner.shape[0]
    g.outer, g.inner, g.out = &outer[0], &inner[0], &out[0, 0]
    g.row_stride = out.strides[0] // <Py_ssize_t>sizeof(double)
    cdef float_mode callers = enter_default_mode()
    fastail_fill_grid(kind, &g)
    fastail_restore_flags(0)
    restore_mode(callers)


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
        0, 0, NULL, NULL, NULL, 0, logarithm, <level_form>form, levels_are_inner, 0, 0
    )
    with nogil:
        fill_grid(TAIL_GRID, g, outer, inner, out)


def orthant_grid(
    bint lower,
    bint logarithm,
    double rho,
    const double[::1] outer,
    const double[::1] inner,
    double[:, :] out,
):
    """The same for the bivariate normal's cdf if `lower`, and else its survival function."""
    cdef grid g = grid(0, 0, NULL, NULL, NULL, 0, logarithm, <level_form>0, 0, lower, rho)
    with nogil:
        fill_grid(ORTHANT_GRID, g, outer, inner, out)


@cython.final
cdef class Scalar:
    """One kernel, called on Python floats."""

    cdef const kernel *row

    def __call__(self, *arguments):
        cdef double point[MAX_ARITY]
        cdef double results[MAX_OUTPUTS]
        cdef int j
        if len(arguments) != self.row.arity:
            raise TypeError(f"{self.row.name.decode()} takes ({self.row.arguments.decode()})")
        for j in range(self.row.arity):
            point[j] = PyFloat_AsDouble(arguments[j])
        cdef float_mode callers = enter_default_mode()
        evaluate_point(self.row, point, results)
        restore_mode(callers)
        if self.row.outputs == 1:
            return results[0]
        return tuple([results[j] for j in range(self.row.outputs)])


# NumPy keeps pointers to all of these for the life of the ufuncs.
cdef cnp.PyUFuncGenericFunction loops[1]
cdef char doubles[MAX_ARITY + MAX_OUTPUTS]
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
        loops, binding.data, doubles, 1, row.arity, row.outputs, cnp.PyUFunc_None,
        <char *>row.name, binding.doc, 0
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
    for j in range(MAX_ARITY + MAX_OUTPUTS):
        doubles[j] = cnp.NPY_DOUBLE
    while row.name != NULL:
        bind(row)
        row += 1


bind_all()
