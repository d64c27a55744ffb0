"""Panels of the latent variable's normal score x, placed by the integrand.

The logarithm of an integrand is close to -(x^2 + z^2) / 2, where z is the binomial score. So
a panel of a given length along the curve (x, z) is equally easy wherever it lies and
whatever n is. A row of nodes is either integrated or cut up by that length, after dropping
the gaps between nodes where a bound shows the integrand to be negligible.
"""

from libc.math cimport INFINITY, ceil, fabs, isnan, log, nextafter, sqrt
from libc.stdlib cimport realloc

from fastail.latent._binomial cimport MASS, complete, locate
from fastail.latent._rows cimport exp_row, greater, lesser

import numpy as np

from fastail.latent._rule import NODES, WEIGHTS

cdef enum:
    MOST_PANELS = 8192

cdef double LENGTH = 5.5  # of a panel that the rule integrates to rounding
cdef double DISCOUNT = 0.45  # on the length of what is only just not negligible
cdef double CERTAIN = 1e100  # stands for an infinite logit
cdef double IMPOSSIBLE = -1e90  # logarithms below this come from such a logit

cdef double nodes[ROW]
cdef double weights[3][ROW]
cdef double scan[ROW]
cdef double outer[ROW]
nodes, weights = NODES, WEIGHTS
_half = np.array([0.3, 0.9, 1.5, 2.1, 2.7, 3.3, 4, 4.8, 5.7, 6.7, 7.8, 9.1, 11, 14, 20, 38.5])
scan = np.concatenate([-_half[::-1], _half])
outer = np.cumprod([_half.max()] + [1.625] * (ROW - 1))


cdef struct Gap:
    double bound[2]
    double length  # negative where the gap is negligible


cdef void add_panel(
    Problem *problem, State state, double left, double right, const double *bound
) noexcept nogil:
    """Append a panel. This may move the others, and fails the problem if there are too many."""
    cdef Panel *panel = NULL
    cdef int capacity = max(16, 2 * problem.capacity)
    cdef double first = bound[0], second = bound[1]
    if problem.count == problem.capacity:
        if capacity <= MOST_PANELS:
            panel = <Panel *>realloc(problem.panels, capacity * sizeof(Panel))
        if panel == NULL:
            problem.failed = True
            return
        problem.panels, problem.capacity = panel, capacity
    panel = &problem.panels[problem.count]
    panel.state, panel.left, panel.right = state, left, right
    panel.bound[0], panel.bound[1] = first, second
    problem.count += 1


cdef void start(Problem *problem) noexcept nogil:
    """Cover the real line."""
    cdef double bound[2]
    problem.best[0] = problem.best[1] = problem.unknown = -INFINITY
    problem.sliver[0] = problem.sliver[1] = -INFINITY
    problem.peak, problem.failed, problem.count = 0, False, 0
    bound[0] = bound[1] = 0
    add_panel(problem, SCAN, -outer[0], outer[0], bound)
    bound[0] = bound[1] = -outer[0] * outer[0] / 2
    add_panel(problem, OUTER, -outer[ROW - 1], -outer[0], bound)
    add_panel(problem, OUTER, outer[0], outer[ROW - 1], bound)


cdef inline bint matters(const Problem *problem, int j, double bound) noexcept nogil:
    return bound > problem.best[j] - problem.margin and bound > IMPOSSIBLE


cdef bint is_open(const Problem *problem, const double *bound) noexcept nogil:
    """Whether a stretch with these bounds could add to either integral."""
    return matters(problem, 0, bound[0]) or (
        problem.integrals == 2 and matters(problem, 1, bound[1])
    )


cdef void place_nodes(const Panel *panel, double *x) noexcept nogil:
    cdef int i
    cdef double left = panel.left, half = (panel.right - panel.left) / 2
    if panel.state == SCAN:
        for i in range(ROW):
            x[i] = scan[i]
    elif panel.state == OUTER:
        for i in range(ROW):
            x[i] = outer[i] if left > 0 else -outer[ROW - 1 - i]
    else:
        for i in range(ROW):
            x[i] = left + half * (1 + nodes[i])
        x[ROW - 1] = panel.right


cdef inline double highest(const double *row) noexcept nogil:
    cdef double tops[4]
    cdef int i, j
    for j in range(4):
        tops[j] = row[j]
    for i in range(1, ROW // 4):
        for j in range(4):
            tops[j] = greater(tops[j], row[4 * i + j])
    return greater(greater(tops[0], tops[1]), greater(tops[2], tops[3]))


cdef void undo_rounding(const Panel *panel, const double *x, double *logit) noexcept nogil:
    """Move the logits from the rounded nodes to the true ones, on a very narrow panel."""
    cdef double half = (panel.right - panel.left) / 2
    cdef double change[ROW]
    cdef int i
    if not 1e-11 * fabs(panel.left) < half < 0.02 * fabs(panel.left):
        return
    for i in range(1, ROW - 1):
        change[i] = (half * (1 + nodes[i]) - (x[i] - panel.left)) * (
            (logit[i + 1] - logit[i - 1]) / (x[i + 1] - x[i - 1])
        )
    for i in range(1, ROW - 1):
        if fabs(change[i]) < 1e-6:
            logit[i] += change[i]


cdef void find_ranges(const double *z, double *low, double *high) noexcept nogil:
    """The range of z within each gap, widened where it turns between the nodes."""
    cdef int i
    cdef double before, after, turn
    for i in range(ROW - 1):
        low[i], high[i] = lesser(z[i], z[i + 1]), greater(z[i], z[i + 1])
    for i in range(1, ROW - 1):
        before, after = z[i] - z[i - 1], z[i] - z[i + 1]
        if before * after > 0:
            turn = z[i] + (before + after) / 2
            low[i - 1], high[i - 1] = lesser(low[i - 1], turn), greater(high[i - 1], turn)
            low[i], high[i] = lesser(low[i], turn), greater(high[i], turn)


cdef void measure(Problem *problem, const double *x, const Row *rows, Gap *gaps) noexcept nogil:
    """Bound the integrands in each gap, and find its length along the curve."""
    cdef double low[ROW]
    cdef double high[ROW]
    cdef double rise[2][ROW]  # the change in z
    cdef double decay[2][ROW]  # the least decay
    cdef double settled[2][ROW]  # how far a tail's distance from 1 has decayed
    cdef double square[ROW]
    cdef double level, depth, part, weight, nearest, per_margin = 1 / problem.margin
    cdef int f, i, j
    cdef bint peaked
    for f in range(problem.factors):
        find_ranges(rows[f].z, low, high)
        peaked = problem.factor[f].kind == MASS
        for i in range(ROW - 1):
            rise[f][i] = high[i] - low[i]
            nearest = greater(low[i], 0)
            settled[f][i] = 0 if peaked else nearest * nearest / 2
            nearest = greater(-high[i], nearest if peaked else 0)
            decay[f][i] = nearest * nearest / 2
    for i in range(ROW - 1):
        square[i] = -1
        gaps[i].bound[1] = 0
    for j in range(problem.integrals):
        for i in range(ROW):
            level = -x[i] * x[i] / 2
            for f in range(problem.factors):
                level -= problem.power[j][f] * rows[f].decay[i]
            if level > problem.best[j]:
                problem.best[j] = level
                if j == 0:
                    problem.peak = x[i]
        for i in range(ROW - 1):
            nearest = greater(0, greater(x[i], -x[i + 1]))
            level = -nearest * nearest / 2
            for f in range(problem.factors):
                level -= problem.power[j][f] * decay[f][i]
            gaps[i].bound[j] = level
            if not matters(problem, j, level):
                continue
            # Fewer digits are needed of what is small, so it counts for less.
            depth = greater(0, problem.best[j] - level) * per_margin
            part = (x[i + 1] - x[i]) * (1 - DISCOUNT * depth)
            part *= part
            for f in range(problem.factors):
                weight = depth + settled[f][i] * per_margin
                if weight < 1:
                    weight = rise[f][i] * (1 - DISCOUNT * weight)
                    part += problem.power[j][f] * weight * weight
            square[i] = greater(square[i], part)
    for i in range(ROW - 1):
        gaps[i].length = sqrt(square[i]) if square[i] >= 0 else -1


cdef void cut_evenly(
    Problem *problem, const double *x, const Gap *gaps, int first, int stop
) noexcept nogil:
    """Cover a run of gentle gaps with panels of equal length."""
    cdef double total = 0, step, wanted, left = x[first], right, pieces
    cdef double bound[2]
    cdef int i
    for i in range(first, stop):
        total += gaps[i].length
    pieces = greater(1, ceil(total / LENGTH))
    step = wanted = total / pieces
    bound[0] = bound[1] = -INFINITY
    for i in range(first, stop):
        bound[0] = greater(bound[0], gaps[i].bound[0])
        bound[1] = greater(bound[1], gaps[i].bound[1])
        while pieces > 1 and wanted < gaps[i].length:
            right = x[i] + (x[i + 1] - x[i]) * (wanted / gaps[i].length)
            add_panel(problem, READY, left, right, bound)
            bound[0], bound[1] = gaps[i].bound[0], gaps[i].bound[1]
            left, wanted, pieces = right, wanted + step, pieces - 1
        wanted -= gaps[i].length
    add_panel(problem, READY, left, x[stop], bound)


cdef void note_sliver(Problem *problem, const double *x, Row *rows, int gap) noexcept nogil:
    """Take a cliff between neighbouring doubles for a jump, whose place is that uncertain."""
    cdef double level
    cdef int f, i, j
    for f in range(problem.factors):
        complete(&problem.factor[f], &rows[f])
    for j in range(problem.integrals):
        for i in range(gap, gap + 2):
            level = log(x[gap + 1] - x[gap]) - x[i] * x[i] / 2
            for f in range(problem.factors):
                level += problem.power[j][f] * (log(rows[f].ratio[i]) - rows[f].decay[i])
            if level > IMPOSSIBLE:
                problem.sliver[j] = greater(problem.sliver[j], level)


cdef void partition(Problem *problem, const double *x, Row *rows, const Gap *gaps) noexcept nogil:
    """Replace a row by panels over the gaps that matter."""
    cdef int i, first = 0
    for i in range(ROW):
        if i < ROW - 1 and 0 <= gaps[i].length <= 3 * LENGTH:
            continue
        if first < i:
            cut_evenly(problem, x, gaps, first, i)
        first = i + 1
        if i < ROW - 1 and gaps[i].length > 0:
            if x[i + 1] > nextafter(x[i], INFINITY) and x[i + 1] - x[i] > 1e-18:
                add_panel(problem, STEEP, x[i], x[i + 1], gaps[i].bound)
            elif problem.placing:
                add_panel(problem, DONE, x[i], x[i + 1], gaps[i].bound)
            else:
                note_sliver(problem, x, rows, i)


cdef void record(
    Problem *problem, Panel *panel, const double *logit, const double *values
) noexcept nogil:
    cdef Record *records = problem.records
    cdef int i
    if problem.recorded % 8 == 0:
        records = <Record *>realloc(records, (problem.recorded + 8) * sizeof(Record))
    if records == NULL:
        problem.failed = True
        return
    problem.records, panel.record = records, problem.recorded
    problem.recorded += 1
    for i in range(ROW):
        records[panel.record].logit[i] = logit[i]
        records[panel.record].term[i] = (panel.right - panel.left) / 2 * weights[0][i] * values[i]


cdef void integrate(Problem *problem, Panel *panel, const double *logit, Row *rows) noexcept nogil:
    cdef double left = panel.left, half = (panel.right - panel.left) / 2
    cdef double level[ROW]
    cdef double offset, top, value, even, odd, power
    cdef int f, i, j
    for f in range(problem.factors):
        complete(&problem.factor[f], &rows[f])
    for j in range(problem.integrals):
        for i in range(ROW):
            offset = half * (1 + nodes[i])
            level[i] = -offset * (left + offset / 2)
        for f in range(problem.factors):
            power = problem.power[j][f]
            for i in range(ROW):
                level[i] -= power * rows[f].decay[i]
        top = highest(level)
        for i in range(ROW):
            level[i] = greater(level[i] - top, -600)
        exp_row(level, level, ROW)
        for f in range(problem.factors):
            for _ in range(<int>problem.power[j][f]):
                for i in range(ROW):
                    level[i] *= rows[f].ratio[i]
        value = even = odd = 0
        for i in range(ROW):
            value += weights[0][i] * level[i]
            odd += weights[1][i] * level[i]
            even += weights[2][i] * level[i]
        if j == 0 and problem.recording:
            record(problem, panel, logit, level)
        panel.scale[j], panel.value[j] = top, half * value
        # The estimate is far too high on a smooth panel, but not on one that closed in on a jump.
        panel.error[j] = half * sqrt(even * even + odd * odd) * (4 if half < 1e-9 else 1)
    panel.state = DONE


cdef bint is_gentle(const Problem *problem, const Row *rows) noexcept nogil:
    """Whether z moves so little from node to node that the gaps need no closer look."""
    cdef double rise[ROW]
    cdef int f, i
    for f in range(problem.factors):
        for i in range(ROW - 2):
            rise[i] = fabs(rows[f].z[i + 1] - rows[f].z[i])
        rise[ROW - 2] = rise[ROW - 1] = fabs(rows[f].z[ROW - 1] - rows[f].z[ROW - 2])
        if highest(rise) > 1.5:
            return False
    return True


cdef void examine(Problem *problem, int index, const double *given) noexcept nogil:
    """Take in the logits at a panel's nodes, and integrate the panel or cut it up."""
    cdef Panel *panel = &problem.panels[index]
    cdef double x[ROW]
    cdef double logit[ROW]
    cdef Row rows[2]
    cdef Gap gaps[ROW]
    cdef double total = 0, longest = 0, nearest
    cdef int f, i
    place_nodes(panel, x)
    for i in range(ROW):
        logit[i] = greater(-CERTAIN, lesser(CERTAIN, given[i]))
    for i in range(ROW):
        if isnan(given[i]):
            nearest = lesser(fabs(x[max(i - 1, 0)]), fabs(x[min(i + 1, ROW - 1)]))
            problem.unknown = greater(problem.unknown, -nearest * nearest / 2)
            logit[i] = -CERTAIN * problem.factor[0].sign
    if panel.state == READY:
        undo_rounding(panel, x, logit)
    for f in range(problem.factors):
        locate(&problem.factor[f], logit, &rows[f])
    if panel.state == READY and is_gentle(problem, rows):
        integrate(problem, panel, logit, rows)
        return
    measure(problem, x, rows, gaps)
    for i in range(ROW - 1):
        total += greater(gaps[i].length, 0)
        longest = greater(longest, gaps[i].length)
    if panel.state == READY and longest <= 3 * LENGTH and total <= 4 * LENGTH:
        integrate(problem, panel, logit, rows)
    else:
        panel.state = DROPPED
        partition(problem, x, rows, gaps)
