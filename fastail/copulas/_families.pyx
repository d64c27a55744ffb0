"""The copula families of kernels/families as ufuncs."""

cimport numpy as cnp

cnp.import_array()
cnp.import_ufunc()


cdef extern from "families/scalar_evaluate.h":
    ctypedef struct family:
        const char *name
        void *quantile

    ctypedef struct job:
        const family *of
        int operation
        int logarithm

    enum:
        FAMILY_COUNT
        CONDITIONAL
        QUANTILE

    const family **FAMILIES
    void family_loop(char **, const ptrdiff_t *, const ptrdiff_t *, void *)
    void normal_loop(char **, const ptrdiff_t *, const ptrdiff_t *, void *)


cdef extern from "families/twofold_loops.h":
    enum:
        EXP
        TWOFOLD_COUNT

    void twofold_loop(char **, const ptrdiff_t *, const ptrdiff_t *, void *)


# In the order of the enumeration in evaluate.h.
OPERATIONS = (
    "cdf", "sf", "above_below", "cdf_ratio", "sf_ratio", "above_below_ratio",
    "pdf", "conditional", "conditional_before", "quantile",
)

# NumPy keeps pointers into these for as long as the ufuncs live.
cdef job jobs[FAMILY_COUNT][QUANTILE + 1][2]
cdef void *job_pointers[FAMILY_COUNT][QUANTILE + 1][2]
cdef void *no_job = NULL
cdef cnp.PyUFuncGenericFunction family_function = <cnp.PyUFuncGenericFunction>family_loop
cdef cnp.PyUFuncGenericFunction normal_function = <cnp.PyUFuncGenericFunction>normal_loop
cdef char doubles[12]
doubles[:] = [cnp.NPY_DOUBLE] * 12
cdef int twofold_jobs[TWOFOLD_COUNT]
cdef void *twofold_pointers[TWOFOLD_COUNT]
cdef cnp.PyUFuncGenericFunction twofold_function = <cnp.PyUFuncGenericFunction>twofold_loop
cdef char pairs[3]
pairs[:] = [cnp.NPY_CDOUBLE] * 3


cdef ufunc(cnp.PyUFuncGenericFunction *loop, void **data, int inputs, int outputs, char *name):
    return cnp.PyUFunc_FromFuncAndData(
        loop, data, doubles, 1, inputs, outputs, cnp.PyUFunc_None, name, NULL, 0
    )


cdef dict family_ufuncs():
    cdef int i, operation, logarithm
    table = {}
    for i in range(FAMILY_COUNT):
        for operation in range(QUANTILE + (FAMILIES[i].quantile != NULL)):
            for logarithm in range(2):
                jobs[i][operation][logarithm] = job(FAMILIES[i], operation, logarithm)
                job_pointers[i][operation][logarithm] = &jobs[i][operation][logarithm]
                table[FAMILIES[i].name.decode(), OPERATIONS[operation], bool(logarithm)] = ufunc(
                    &family_function,
                    &job_pointers[i][operation][logarithm],
                    10,
                    2 if operation >= CONDITIONAL else 1,
                    <char *>FAMILIES[i].name,
                )
    return table


cdef dict twofold_ufuncs():
    cdef int i
    table = {}
    for i, name in enumerate("add multiply divide power exp expm1 log log1p".split()):
        twofold_jobs[i] = i
        twofold_pointers[i] = &twofold_jobs[i]
        table[name] = cnp.PyUFunc_FromFuncAndData(
            &twofold_function, &twofold_pointers[i], pairs, 1, 2 if i < EXP else 1, 1,
            cnp.PyUFunc_None, "twofold", NULL, 0,
        )
    return table


TWOFOLD = twofold_ufuncs()
UFUNCS = family_ufuncs()
normal_given_v = ufunc(&normal_function, &no_job, 5, 2, "normal_given_v")
