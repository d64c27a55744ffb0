"""The characteristic function of a loss given the latent variable: see fourier.h.

Names come in the order of their exposures. `turn` is 1 over the period, and the frequencies are
k = first, first + 1, ... A complex array is two rows, the real and the imaginary parts.
"""

from fastail._core cimport array_function, find_kernel

cdef extern from "fourier.h" nogil:
    enum: WIDTH, TERMS, SUMS
    double TWO_PI
    ctypedef struct pairs:
        double re[WIDTH]
        double im[WIDTH]
    ctypedef struct circle:
        double turns[WIDTH]
        pairs z
    ctypedef struct transform:
        size_t names
        const double *exposures
        const double *chances
        double turn
        size_t first, count
        double *re
        double *im
        double *terms
        double *results
    ctypedef struct inversion:
        size_t count
        const double *re
        const double *im
        const double *inverse
        const double *kept
        const double *last
        double place
        double sums[SUMS]
    double default_of(double)
    double survival_of(double)
    void fill_circle(circle *)
    void multiply_factors(transform *)
    void weigh_factors(transform *)
    void expand_factors(transform *)
    void invert(inversion *)

cdef array_function *exp_array = find_kernel("vector_exp").array


def add_moments(const double[::1] exposures, const double[:, ::1] chances, double[:, ::1] out):
    """Take more names into the rows of `out`, which has a column for each row of `chances`.

    They are the sums of p e, p q e², p e² and p q, and the chances of no default and of some.
    """
    cdef Py_ssize_t row, i
    cdef double p, q, e, mean, variance, square, count, none, some
    with nogil:
        for row in range(chances.shape[0]):
            mean = variance = square = count = 0
            none, some = out[4, row], out[5, row]
            for i in range(exposures.shape[0]):
                p, q, e = default_of(chances[row, i]), survival_of(chances[row, i]), exposures[i]
                mean += p * e
                variance += p * e * e * q
                square += p * e * e
                count += p * q
                if none:  # Subnormal numbers are slow.
                    some, none = some + none * p, none * q if none > 1e-305 else 0
            out[0, row] += mean
            out[1, row] += variance
            out[2, row] += square
            out[3, row] += count
            out[4, row], out[5, row] = none, some


cdef struct Split:
    # Names that are small for the frequencies up to `top` go by a series in k / top.
    transform small, large
    double top


cdef Split split(
    const double[::1] exposures, const double[::1] chances, Py_ssize_t small, double turn,
    size_t first, double[:, ::1] values, double *terms,
):
    cdef size_t count = values.shape[1]
    cdef double top = first + count - 1
    cdef transform job = transform(
        small, &exposures[0], &chances[0], turn * top, first, count, &values[0, 0], &values[1, 0],
        terms, NULL,
    )
    cdef Split both = Split(job, job, top)
    both.large.names, both.large.turn = exposures.shape[0] - small, turn
    both.large.exposures += small
    both.large.chances += small
    return both


def characteristic(
    const double[::1] exposures, const double[::1] chances, Py_ssize_t small, double turn,
    size_t first, double[:, ::1] out,
):
    """Write the characteristic function of the loss less its mean."""
    cdef double terms[TERMS + 1]
    cdef Split job = split(exposures, chances, small, turn, first, out, terms)
    cdef double sizes[WIDTH]
    cdef const double *logs = sizes
    cdef double mean = 0, lost = 0, term, s, even, odd
    cdef circle phases
    cdef size_t block, k, name
    cdef int n, i
    with nogil:
        for n in range(TERMS + 1):
            terms[n] = 0
        expand_factors(&job.small)
        for n in range(TERMS + 1):
            terms[n] /= n + 1
        for name in range(job.large.names):  # Kahan's sum, since the phases must cancel it.
            term = default_of(job.large.chances[name]) * job.large.exposures[name] - lost
            lost = ((mean + term) - mean) - term
            mean += term
        for block in range(job.large.count // WIDTH):
            # The logarithm is the sum of terms[n] (is)^(n + 1), of which the mean is the first.
            for i in range(WIDTH):
                k = first + block * WIDTH + i
                s, even, odd = k / job.top, 0, 0
                for n in range(TERMS, 0, -2):
                    even, odd = (even + terms[n - 1]) * -(s * s), (odd + terms[n]) * -(s * s)
                sizes[i], phases.turns[i] = even, odd * s / TWO_PI - k * (mean * turn)
            exp_array(WIDTH, &logs, sizes)
            fill_circle(&phases)
            for i in range(WIDTH):
                job.large.re[block * WIDTH + i] = sizes[i] * phases.z.re[i]
                job.large.im[block * WIDTH + i] = sizes[i] * phases.z.im[i]
        multiply_factors(&job.large)


def add_shares(
    const double[::1] exposures, const double[::1] chances, Py_ssize_t small, double turn,
    size_t first, double[:, ::1] weights, double[::1] out,
):
    """Add each name's sum over k of the real part of weights p z / (q + p z)."""
    cdef double terms[TERMS + 1]
    cdef Split job = split(exposures, chances, small, turn, first, weights, terms)
    cdef double re, im, s
    cdef size_t k
    cdef int n
    job.small.results, job.large.results = &out[0], &out[0] + small
    with nogil:
        for n in range(TERMS + 1):
            terms[n] = 0
        for k in range(job.small.count):
            re, im, s = weights[0, k], weights[1, k], (first + k) / job.top
            for n in range(TERMS + 1):
                terms[n] += re
                re, im = -im * s, re * s
        expand_factors(&job.small)
        weigh_factors(&job.large)


def sums_at(
    const double[:, ::1] spectrum, const double[::1] inverse, const double[:, ::1] filters,
    const double[::1] places, double[:, ::1] out,
):
    """Write the sums of `invert` at each place, over as many frequencies as the filters have."""
    cdef inversion job
    cdef Py_ssize_t i
    cdef int n
    job.count, job.re, job.im = filters.shape[1], &spectrum[0, 0], &spectrum[1, 0]
    job.inverse, job.kept, job.last = &inverse[0], &filters[0, 0], &filters[1, 0]
    with nogil:
        for i in range(places.shape[0]):
            job.place = places[i]
            invert(&job)
            for n in range(SUMS):
                out[n, i] = job.sums[n]
