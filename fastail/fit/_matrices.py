"""Estimates for all pairs of a table's columns."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fastail._conventions import (
    LOG_PROBABILITY,
    Numbers,
    Results,
    Tail,
    check_tail,
    isolated,
    one_of,
    run_tasks,
)
from fastail._numerics import Floats
from fastail.aggregation import tail_members, tail_probability

from ._columns import Columns
from ._polychoric import correlations
from ._result import warn

_MOST_CATEGORIES = 100
_CATEGORIES_PER_BLOCK = 160
_ROWS_PER_PRODUCT = 2048  # Single precision counts so many exactly, and they fit the cache.
_VALUES_PER_TASK = 1 << 20


def _table(data: Any) -> Columns:
    columns = Columns(data)
    if not (columns.is_table and columns.rows.size):
        raise ValueError("data must have a row for each observation and a column for each variable")
    return columns


def _checked(columns: Columns, matrix: Floats, cause: str) -> Any:
    """Label a matrix, and warn if it could not serve as one of correlations."""
    if (lacking := np.argwhere(np.triu(np.isnan(matrix)))).size:
        first = " and ".join(dict.fromkeys(repr(columns.names[i]) for i in lacking[0]))
        warn(f"{len(lacking)} entries and their mirror images are NaN, first for {first}: {cause}")
    kept = np.flatnonzero(~np.isnan(np.diag(matrix)))
    part = matrix[np.ix_(kept, kept)]
    if part.size and not np.isnan(part).any():
        least = np.linalg.eigvalsh(part)[0]
        if least < -1e-12 * len(part):
            warn(
                f"the matrix is not positive semidefinite: its least eigenvalue is {least:.3g}, as "
                "can happen when each pair is estimated on its own"
            )
    return columns.square(matrix)


def _categories(name: Any, column: Floats) -> Floats:
    levels = np.unique(column[~np.isnan(column)])
    if levels.size > _MOST_CATEGORIES:
        raise ValueError(
            f"column {name!r} has {levels.size:,} distinct values, and at most {_MOST_CATEGORIES} "
            "count as categories: bin it, or fit a copula"
        )
    return levels


def _blocks(levels: Sequence[Floats]) -> list[np.ndarray]:
    """The columns that vary, in groups that each have one number of categories."""
    sizes, blocks = np.array([len(x) for x in levels]), []
    for size in np.unique(sizes[sizes > 1]):
        alike = np.flatnonzero(sizes == size)
        blocks += np.array_split(alike, math.ceil(alike.size / (_CATEGORIES_PER_BLOCK // size)))
    return blocks


def _tables(rows: Floats, levels: Sequence[Floats], left: np.ndarray, right: np.ndarray) -> Floats:
    """The table of each column of one block against each of another, as a matrix product."""

    def marks(block: np.ndarray, start: int) -> np.ndarray:
        part = [rows[i, start : start + _ROWS_PER_PRODUCT] == levels[i][:, None] for i in block]
        return np.concatenate(part, dtype=np.float32)

    total = np.float64(0)
    for start in range(0, rows.shape[1], _ROWS_PER_PRODUCT):
        first = marks(left, start)
        total = total + first @ (first if left is right else marks(right, start)).T
    return np.reshape(total, (left.size, levels[left[0]].size, right.size, -1)).swapaxes(1, 2)


@isolated
def polychoric_matrix(data: Numbers, *, workers: int | None = None) -> Results:
    """Return the `polychoric` correlation of every pair of columns.

    Parameters
    ----------
    data : array_like or table
        A row for each observation. A column holds up to 100 distinct numbers, or ordered categories
        of pandas or Polars. Each pair uses the rows in which neither has a gap.
    workers : int, optional
        The most threads to use.

    Returns
    -------
    ndarray or the kind of container given
        A symmetric matrix with the columns' labels.

    Warns
    -----
    FitWarning
        If the matrix is not positive semidefinite, or a pair has no estimate and is NaN.

    Examples
    --------
    >>> answers = [[1, 1], [1, 2], [2, 1], [2, 2], [3, 2], [3, 3], [2, 3], [3, np.nan]]
    >>> fastail.fit.polychoric_matrix(answers).round(3)
    array([[1.  , 0.59],
           [0.59, 1.  ]])
    """
    columns = _table(data)
    levels = list(map(_categories, columns.names, columns.rows))
    matrix = np.full((len(levels), len(levels)), np.nan)
    np.fill_diagonal(matrix, [1 if len(x) > 1 else np.nan for x in levels])
    tasks = list(itertools.combinations_with_replacement(_blocks(levels), 2))

    def estimate(task: int) -> None:
        left, right = tasks[task]
        a, b = np.nonzero((left[:, None] < right) | (left is not right))
        if a.size:
            values = correlations(_tables(columns.rows, levels, left, right)[a, b])
            matrix[left[a], right[b]] = matrix[right[b], left[a]] = values

    run_tasks(estimate, len(tasks), workers)
    return _checked(columns, matrix, "a column does not vary in the rows that the pair shares")


def _share(both: Any, first: Any, second: Any) -> Floats:
    return np.where((first > 0) & (second > 0), 2 * both / (first + second), np.nan)


@isolated
def tail_dependence_matrix(
    data: Numbers,
    t: Numbers | None = None,
    *,
    q: Numbers | None = None,
    log_q: Numbers | None = None,
    tail: Tail = "upper",
    workers: int | None = None,
) -> Results:
    """Return the empirical tail dependence of every pair of columns, at one level.

    Each entry is the value of `fastail.aggregation.empirical_tail_dependence`.

    Parameters
    ----------
    data : array_like or table
        A row for each observation. Each pair uses the rows in which neither has a gap.
    t, q, log_q : float
        Exactly one of the quantile level, the tail's own probability, and its logarithm.
    tail : {"upper", "lower"}
        Which tail.
    workers : int, optional
        The most threads to use.

    Returns
    -------
    ndarray or the kind of container given
        A symmetric matrix with the columns' labels.

    Warns
    -----
    FitWarning
        If the matrix is not positive semidefinite, or a tail is empty and gives NaN.

    Examples
    --------
    >>> losses = fastail.copulas.Gumbel(2).sample(10_000, rng=0)
    >>> fastail.fit.tail_dependence_matrix(losses, 0.95).round(1)
    array([[1. , 0.6],
           [0.6, 1. ]])
    """
    if one_of(t=t, q=q, log_q=log_q)[0] == "log_q":
        q = math.exp(LOG_PROBABILITY.scalar("log_q", log_q))
    levels = tail_probability(t, q, check_tail(tail))
    if levels.ndim or np.isnan(levels):
        raise ValueError("the level must be one number")
    columns, level = _table(data), float(levels)
    rows, gaps = columns.rows, np.isnan(columns.rows)
    members = tail_members(rows, level, tail)
    sizes, marks = members.sum(axis=1), members[:, members.any(axis=0)].astype(float)
    matrix = _share(marks @ marks.T, sizes[:, None], sizes)

    # Columns whose gaps differ have other tails in each pair.
    patterns = np.unique(np.packbits(gaps, axis=1), axis=0, return_inverse=True)[1].ravel()
    pairs = np.argwhere(np.triu(patterns[:, None] != patterns))
    count = math.ceil(_VALUES_PER_TASK / rows.shape[1])

    def estimate(task: int) -> None:
        i, j = pairs[task * count : (task + 1) * count].T
        lost = gaps[i] | gaps[j]
        a, b = (tail_members(np.where(lost, np.nan, rows[x]), level, tail) for x in (i, j))
        matrix[i, j] = matrix[j, i] = _share(*(x.sum(axis=1) for x in (a & b, a, b)))

    run_tasks(estimate, math.ceil(len(pairs) / count), workers)
    return _checked(columns, matrix, "a tail holds no observation at this level")
