"""Ranks and matrices of whole tables, in each library's kind."""

import itertools

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from helpers import approx
from scipy import stats

from fastail import fit
from fastail.aggregation import empirical_tail_dependence

NAMES = list("abcd")


@pytest.fixture
def answers():
    rng = np.random.default_rng(0)
    values = (rng.normal(size=(400, 1)) + rng.normal(size=(400, 4))).round().clip(-1, [1, 2, 2, 3])
    values[rng.random((400, 4)) < [0, 0, 0.1, 0.2]] = np.nan
    return values


def test_pseudo_observations(answers):
    true = stats.rankdata(answers, axis=0, nan_policy="omit") / (np.isfinite(answers).sum(0) + 1)
    np.testing.assert_array_equal(fit.pseudo_observations(answers), true)
    assert np.isnan(fit.pseudo_observations([np.nan, None])).all()
    assert fit.pseudo_observations([np.inf, 0, -np.inf]).tolist() == [0.75, 0.5, 0.25]


@pytest.mark.parametrize(
    "function",
    [fit.pseudo_observations, fit.polychoric_matrix, lambda x: fit.tail_dependence_matrix(x, 0.6)],
)
def test_labels_are_kept(answers, function):
    plain = function(answers)
    frame = pd.DataFrame(answers, np.arange(400)[::-1], NAMES)
    result = function(frame.astype("Float64"))
    index = frame.index if len(plain) == 400 else frame.columns
    pd.testing.assert_frame_equal(result, pd.DataFrame(plain, index, NAMES))
    for table in pl.from_pandas(frame), pa.Table.from_pandas(frame, preserve_index=False):
        result = function(table)
        assert type(result) is type(table)
        pd.testing.assert_frame_equal(result.to_pandas(), pd.DataFrame(plain, columns=NAMES))
    result = function(xr.DataArray(answers, {"item": NAMES}, ("person", "item")))
    np.testing.assert_array_equal(result.sel(item="c"), plain[:, 2])


def test_polychoric_matrix_goes_pair_by_pair(answers):
    matrix = fit.polychoric_matrix(answers, workers=1)
    np.testing.assert_array_equal(matrix, fit.polychoric_matrix(answers, workers=3))
    np.testing.assert_array_equal(np.diag(matrix), 1)
    for i, j in itertools.permutations(range(4), 2):
        table = pd.crosstab(answers[:, i], answers[:, j])
        assert matrix[i, j] == approx(fit.polychoric(table).value, rel=1e-11)


def test_ordered_categories(answers):
    words = ["never", "rarely", "often"]
    column = pd.Categorical.from_codes(answers[:, 0].astype(int) + 1, words, ordered=True)
    frame = pd.DataFrame({"a": column, "b": answers[:, 1]})
    true = fit.polychoric_matrix(answers[:, :2])
    np.testing.assert_array_equal(fit.polychoric_matrix(frame), true)
    listed = pl.DataFrame({"a": pl.Series(list(column), dtype=pl.Enum(words)), "b": answers[:, 1]})
    np.testing.assert_array_equal(fit.polychoric_matrix(listed), true)
    with pytest.raises(TypeError, match="column 'a' must hold numbers or ordered categories"):
        fit.polychoric_matrix(frame.astype({"a": str}))
    with pytest.raises(ValueError, match="200 distinct values"):
        fit.polychoric_matrix(np.arange(400).reshape(200, 2))


@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_tail_dependence_matrix(answers, tail):
    data = answers + np.random.default_rng(1).normal(size=answers.shape)
    matrix = fit.tail_dependence_matrix(data, q=0.1, tail=tail)
    for i, j in itertools.product(range(4), repeat=2):
        assert matrix[i, j] == empirical_tail_dependence(*data.T[[i, j]], q=0.1, tail=tail).value
    np.testing.assert_array_equal(
        fit.tail_dependence_matrix(data, log_q=-2.3025, tail=tail), matrix
    )


def test_matrices_that_are_no_correlations_say_so():
    gap, rising = [np.nan] * 4, [1, 2, 3, 4]
    data = np.transpose([rising + gap + rising, rising + rising + gap, gap + rising + rising[::-1]])
    with pytest.warns(fit.FitWarning, match="not positive semidefinite.* -1,"):
        fit.polychoric_matrix(data)
    with pytest.warns(fit.FitWarning, match="not positive semidefinite"):
        fit.tail_dependence_matrix(data, 0.75)
    with pytest.warns(fit.FitWarning, match="does not vary"):
        matrix = fit.polychoric_matrix([[1, 1, 1], [2, 1, 2]])
    np.testing.assert_array_equal(np.isnan(matrix).all(axis=0), [False, True, False])
