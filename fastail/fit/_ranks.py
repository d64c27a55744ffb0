"""Data on the scale of a copula."""

import numpy as np

from fastail._conventions import Numbers, Results, isolated
from fastail._numerics import Floats

from ._columns import Columns


def _shares(column: Floats) -> Floats:
    count = np.count_nonzero(~np.isnan(column))
    order = np.argsort(column)[:count]
    ordered, shares = column[order], np.full(column.size, np.nan)
    edges = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1], True])
    if count:
        shares[order] = np.repeat((edges[:-1] + edges[1:] + 1) / 2, np.diff(edges)) / (count + 1)
    return shares


@isolated
def pseudo_observations(data: Numbers) -> Results:
    """Return each column's ranks over n + 1, where n is its number of values.

    Ties share the mean of their ranks, and gaps stay gaps. Each column is ranked on its own: if
    gaps do not come at random, drop the incomplete rows first.

    Parameters
    ----------
    data : array_like
        One column, or a table with a row for each observation.

    Returns
    -------
    ndarray or the kind of container given
        Numbers in (0, 1), with the shape and labels of `data`.

    Examples
    --------
    >>> fastail.fit.pseudo_observations([2.5, -1, np.nan, 7, 7])
    array([0.4, 0.2, nan, 0.7, 0.7])
    """
    columns = Columns(data)
    return columns.like(np.reshape([_shares(row) for row in columns.rows], columns.rows.shape))
