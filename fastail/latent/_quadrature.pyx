"""Integrals of binomial probabilities over the latent variable, a batch at a time.

The integrals of a batch advance together. Each round they ask for rows of nodes, and the
caller answers with the logit of the event probability there. So one quadrature serves every
copula, and all but the caller's few array operations runs without the GIL.
"""

from libc.math cimport INFINITY, M_PI, NAN, exp, fabs, log, sqrt
from libc.stdlib cimport calloc, free

from fastail.latent._binomial cimport Kind, prepare
from fastail.latent._subdivision cimport (
    DROPPED,
    READY,
    Panel,
    Problem,
    Record,
    add_panel,
    examine,
    is_open,
    place_nodes,
    start,
)
from fastail.latent._rows cimport ROW, exp_row, greater, lesser

import numpy as np

cpdef enum Form:
    SINGLE  # the integral of the first factor
    PRODUCT  # of the product of both
    CONDITIONAL  # of the square of the first, over that of the first
    BLOCK  # of every mass from the first factor's k to the second's

cdef enum:
    MOST_INTEGRATED = 1500
    MOST_ROUNDS = 2000
    MOST_COUNTS = 64

WIDEST_BLOCK = MOST_COUNTS

cdef double TOLERANCE = 4e-13  # on the estimated error, for n up to 1e4
cdef double LOG_NORMAL_PEAK = -log(2 * M_PI) / 2


cdef struct Sum:
    double scale  # the integral is value * exp(scale) * phi(problem.peak)
    double value


cdef inline double panel_scale(const Problem *problem, const Panel *panel, int j) noexcept nogil:
    return panel.scale[j] - (panel.left - problem.peak) * (panel.left + problem.peak) / 2


cdef Sum add_up(const Problem *problem, int j) noexcept nogil:
    cdef Sum total = Sum(-INFINITY, 0)
    cdef int i
    for i in range(problem.count):
        total.scale = greater(total.scale, panel_scale(problem, &problem.panels[i], j))
    for i in range(problem.count):
        total.value += problem.panels[i].value[j] * exp(
            panel_scale(problem, &problem.panels[i], j) - total.scale
        )
    return total


cdef inline double logarithm(const Problem *problem, Sum total) noexcept nogil:
    return (total.scale - problem.peak * problem.peak / 2) + (log(total.value) + LOG_NORMAL_PEAK)


cdef bint bisect_worst(Problem *problem, const Sum *totals, double allowed) noexcept nogil:
    """Halve the panels with the largest errors, unless the errors are small enough."""
    cdef int i, j, count = problem.count
    cdef double squares = 0, share, worst, middle
    cdef Panel *panel
    for i in range(count):
        panel = &problem.panels[i]
        worst = 0
        for j in range(problem.integrals):
            share = exp(panel_scale(problem, panel, j) - totals[j].scale) / totals[j].value
            worst = greater(worst, panel.error[j] * share)
        panel.share = worst
        squares += worst * worst
    if squares <= allowed * allowed:
        return False
    problem.failed = count > MOST_INTEGRATED or squares != squares
    for i in range(count):
        panel = &problem.panels[i]
        if panel.share * sqrt(count) >= allowed:
            middle = (panel.left + panel.right) / 2
            problem.failed |= not panel.left < middle < panel.right
            worst, panel.right, panel.state = panel.right, middle, READY
            add_panel(problem, READY, middle, worst, panel.bound)
    return True


cdef void spread(const Problem *problem, const Sum *totals, double *out) noexcept nogil:
    """Write the log masses of a block, which share its nodes: NaN if they cannot."""
    cdef double k = problem.factor[0].a, n = k + problem.factor[0].b
    cdef int i, j, node, width = <int>(problem.factor[1].a - k)
    cdef double sums[MOST_COUNTS + 1][4]
    cdef double term[ROW]
    cdef double odds[ROW]
    cdef double first = logarithm(problem, totals[0]), last = logarithm(problem, totals[1])
    cdef double centre = 0, largest = 0, share = 0, ratio = 1, step, slack
    cdef const Panel *panel
    cdef const Record *record
    for i in range(problem.count):
        panel = &problem.panels[i]
        record = &problem.records[panel.record]
        share = exp(panel_scale(problem, panel, 0) - totals[0].scale)
        for node in range(ROW):
            if record.term[node] * share > largest:
                largest, centre = record.term[node] * share, record.logit[node]
    for j in range(width + 1):
        for node in range(4):
            sums[j][node] = 0
    for i in range(problem.count):
        panel = &problem.panels[i]
        record = &problem.records[panel.record]
        share = exp(panel_scale(problem, panel, 0) - totals[0].scale) / totals[0].value
        for node in range(ROW):
            term[node] = record.term[node] * share
            odds[node] = lesser(record.logit[node] - centre, 600.0 / width)
        exp_row(odds, odds, ROW)
        for j in range(1, width + 1):
            for node in range(ROW):
                term[node] *= odds[node]
            for node in range(4):
                sums[j][node] += (
                    (term[node] + term[node + 4] + (term[node + 8] + term[node + 12]))
                    + (term[node + 16] + term[node + 20] + (term[node + 24] + term[node + 28]))
                )
    out[0] = first
    slack = 0
    step = log((n - k) / (k + 1)) + centre
    for j in range(1, width + 1):
        ratio *= (n - k - j + 1) * (k + 1) / ((k + j) * (n - k))
        sums[j][0] = log(sums[j][0] + sums[j][1] + sums[j][2] + sums[j][3])
        share = first + (j * step + log(ratio) + sums[j][0])
        if j < width:
            out[j] = share
    # By Hoelder's inequality the two ends bound what the counts between them lost with the
    # dropped gaps, unless those counts fall far below the chord.
    for j in range(1, width):
        slack = greater(slack, sums[width][0] * j / width - sums[j][0])
    if not (slack < 3 and fabs(share - last) <= allowance(n, last)):
        for j in range(width):
            out[j] = NAN


cdef inline double allowance(double n, double log_result) noexcept nogil:
    """The relative error to accept; of a result that underflows, only the logarithm counts."""
    return TOLERANCE * sqrt(greater(1, n / 1e4)) * (1 if log_result > -700 else -log_result / 20)


cdef class Batch:
    """Integrals of one form, with factors of the given kinds for counts k1 and k2 out of n.

    `result` holds their logarithms, NaN where the tolerance was missed; a block has a row of
    them. With a `margin` the panels are only placed, to that depth, and not refined.
    `leniency` multiplies the tolerance.
    """

    cdef Problem *problems
    cdef Py_ssize_t size
    cdef Form form
    cdef double leniency
    cdef const double[::1] n
    cdef double[:, ::1] logs
    cdef Py_ssize_t[::1] active
    cdef Py_ssize_t actives
    cdef Py_ssize_t[::1] owners
    cdef Py_ssize_t[::1] places
    cdef readonly object result

    def __cinit__(
        self,
        Form form,
        const Py_ssize_t[:, ::1] kinds,
        const double[:, ::1] k,
        const double[::1] n,
        double margin=0,
        double leniency=1,
    ):
        cdef Py_ssize_t i, f
        cdef Problem *problem
        self.problems = <Problem *>calloc(n.shape[0] + 1, sizeof(Problem))
        if self.problems == NULL:
            raise MemoryError
        self.size = self.actives = n.shape[0]
        self.form, self.n, self.leniency = form, n, leniency
        self.result = np.full((self.size, MOST_COUNTS if form == BLOCK else 1), np.nan)
        self.logs = self.result
        self.active = np.arange(self.size, dtype=np.intp)
        with nogil:
            for i in range(self.size):
                problem = &self.problems[i]
                problem.factors = 2 if form == PRODUCT or form == BLOCK else 1
                problem.integrals = 2 if form == CONDITIONAL or form == BLOCK else 1
                problem.power[0][0], problem.power[0][1] = 1, form == PRODUCT
                problem.power[1][0], problem.power[1][1] = 2 * (form == CONDITIONAL), 1
                problem.recording = form == BLOCK
                problem.placing, problem.margin = margin > 0, margin or 40
                for f in range(problem.factors):
                    prepare(&problem.factor[f], <Kind>kinds[i, f], k[i, f], n[i])
                start(problem)

    def __dealloc__(self):
        for i in range(self.size):
            free(self.problems[i].panels)
            free(self.problems[i].records)
        free(self.problems)

    cdef bint finish(self, Py_ssize_t index) noexcept nogil:
        """Record the result of a problem whose panels are all integrated, or halve some."""
        cdef Problem *problem = &self.problems[index]
        cdef Sum totals[2]
        cdef double result, allowed, lowest = INFINITY
        cdef int j
        if problem.placing:
            return True
        for j in range(problem.integrals):
            totals[j] = add_up(problem, j)
            lowest = lesser(lowest, problem.best[j])
        if problem.unknown > lowest - problem.margin:
            return True
        result = logarithm(problem, totals[0])
        if self.form == CONDITIONAL:
            result = (totals[1].scale - totals[0].scale) + log(totals[1].value / totals[0].value)
        elif self.form == BLOCK:
            result = greater(result, logarithm(problem, totals[1]))
        allowed = self.leniency * allowance(self.n[index], result)
        if bisect_worst(problem, totals, allowed):
            return problem.failed
        for j in range(problem.integrals):
            if problem.sliver[j] + LOG_NORMAL_PEAK > logarithm(problem, totals[j]) + log(allowed):
                return True
        if self.form == BLOCK and problem.count:
            spread(problem, totals, &self.logs[index, 0])
        else:
            self.logs[index, 0] = result
        return True

    cdef int choose(self, Py_ssize_t index) noexcept nogil:
        """Mark the panels to look at next and count them: steep ones first, highest first."""
        cdef Problem *problem = &self.problems[index]
        cdef Panel *panel
        cdef double top[2]
        cdef int i, j, kept = 0, steep = 0, ready = 0, chosen = 0
        problem.rounds += 1
        problem.failed |= problem.rounds > MOST_ROUNDS
        if problem.failed:
            return 0
        top[0] = top[1] = -INFINITY
        for i in range(problem.count):
            panel = &problem.panels[i]
            if panel.state == DROPPED or not is_open(problem, panel.bound):
                continue
            if panel.state < READY:
                top[0], top[1] = greater(top[0], panel.bound[0]), greater(top[1], panel.bound[1])
            steep += panel.state < READY
            ready += panel.state == READY
            if kept < i:
                problem.panels[kept] = panel[0]
            kept += 1
        problem.count = kept
        if not steep and not ready and self.finish(index):
            return 0
        for j in range(2):
            if problem.best[j] > -1e90:
                top[j] = (top[j] + lesser(top[j], problem.best[j])) / 2
        for i in range(problem.count):
            panel = &problem.panels[i]
            panel.chosen = panel.state == READY and not steep
            if panel.state < READY:
                for j in range(problem.integrals):
                    panel.chosen |= panel.bound[j] >= top[j] - problem.margin
            chosen += panel.chosen
        return chosen

    def ask(self):
        """Return rows of scores and the integral that each row is for; none when all are done."""
        cdef Py_ssize_t i, j, index, wanted, rows = 0, kept = 0
        cdef Problem *problem
        with nogil:
            for i in range(self.actives):
                wanted = self.choose(self.active[i])
                if wanted:
                    self.active[kept] = self.active[i]
                    kept, rows = kept + 1, rows + wanted
        self.actives = kept
        scores, owners = np.empty((rows, ROW)), np.empty(rows, np.intp)
        self.owners, self.places = owners, np.empty(rows, np.intp)
        cdef double[:, ::1] x = scores
        with nogil:
            rows = 0
            for i in range(self.actives):
                index = self.active[i]
                problem = &self.problems[index]
                for j in range(problem.count):
                    if problem.panels[j].chosen:
                        place_nodes(&problem.panels[j], &x[rows, 0])
                        self.owners[rows], self.places[rows] = index, j
                        rows += 1
        return scores, owners

    def answer(self, const double[:, ::1] logit):
        """Take in the logits at the scores last asked for."""
        cdef Py_ssize_t i
        if logit.shape[0] != self.owners.shape[0] or logit.shape[1] != ROW:
            raise ValueError("the logits must have the shape of the scores")
        with nogil:
            for i in range(logit.shape[0]):
                examine(&self.problems[self.owners[i]], <int>self.places[i], &logit[i, 0])

    def intervals(self, Py_ssize_t index):
        """Return the panels of one finished integral in order, or None if it failed."""
        cdef Problem *problem = &self.problems[index]
        if problem.failed or problem.unknown > lesser(
            problem.best[0], problem.best[problem.integrals - 1]
        ) - problem.margin:
            return None
        return sorted(
            [(problem.panels[i].left, problem.panels[i].right) for i in range(problem.count)]
        )
