import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import approx
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import fastail
from fastail.aggregation import (
    empirical_tail_dependence,
    random_sum_correlations,
    random_sums,
    summarize,
)

NAN = np.nan
GAPPY = np.array([[1, 0, 2, NAN], [0, 0, 5, 1], [NAN, NAN, 1, 3], [4, 7, 0, 0], [2, 1, 9, 2.0]])


def all_splits(table, rule):
    """The correlations of the three ways to pair four regions, by pandas."""
    frame = pd.DataFrame(table)
    results = []
    for groups in ([[0, 1], [2, 3]], [[0, 2], [1, 3]], [[0, 3], [1, 2]]):
        if rule == "mean":
            filled = frame.fillna(frame.mean())
            x, y = (filled[g].sum(axis=1).where(frame[g].notna().any(axis=1)) for g in groups)
        else:
            x, y = (frame[g].sum(axis=1, skipna=rule == "zero") for g in groups)
        results.append(x.corr(y))
    return np.sort(results)


@pytest.mark.parametrize("gaps", ["mean", "zero", "drop"])
@pytest.mark.parametrize("factor", [1, 1e-200, 1e200])
def test_draws_cover_every_disjoint_split(gaps, factor):
    drawn = random_sum_correlations(factor * GAPPY, 2, 60, rng=0, gaps=gaps)
    np.testing.assert_allclose(np.unique(drawn.round(12)), all_splits(GAPPY, gaps), atol=1e-12)


def test_containers_with_nulls():
    true = random_sum_correlations(GAPPY, 1, 20, rng=3)
    for data in (
        pd.DataFrame(GAPPY).astype("Float64"),
        pl.DataFrame(GAPPY).fill_nan(None),
        np.ma.masked_invalid(GAPPY),
        [[None if np.isnan(x) else x for x in row] for row in GAPPY],
        np.column_stack([GAPPY, np.full(5, NAN)]),
    ):
        np.testing.assert_array_equal(random_sum_correlations(data, 1, 20, rng=3), true)


def test_micro_correlations_grow_as_the_formula_says():
    rng = np.random.default_rng(0)
    losses = 0.2 * rng.normal(size=(3000, 1)) + rng.normal(size=(3000, 100))
    for row in summarize(losses, draws=20, rng=1):
        n = row.group_size
        assert row.correlation.mean() == approx(0.04 * n / (1 + 0.04 * n), abs=0.03)
        true = fastail.copulas.Normal(0.04 * n / (1 + 0.04 * n)).tail_dependence(0.9)
        assert row.tail_low.mean() < true < row.tail_high.mean()


def test_constant_regions_have_no_correlation():
    table = np.column_stack([[0.1, 0.1, NAN, 0.1], [1, 2, 3, 5]])
    assert np.isnan(random_sum_correlations(table, 1, 5)).all()
    assert np.isnan(random_sum_correlations([[1, NAN], [NAN, 2]], 1, 2)).all()
    assert np.isnan(summarize(np.zeros((20, 2)), draws=2)[0].tail_dependence).all()


@pytest.mark.parametrize(
    ("data", "size", "message"),
    [
        (GAPPY, 3, "group_size must be at most 2"),
        (GAPPY, 0, "group_size"),
        ([1, 2, 3], 1, "a column for each region"),
        ([[1, np.inf], [2, 3]], 1, r"data must .* index \(0, 1\)"),
        ([["Jan", 1], ["Feb", 3]], 1, "data must be a number"),
    ],
)
def test_bad_tables(data, size, message):
    with pytest.raises(ValueError, match=message):
        random_sums(data, size)


def test_estimate_counts_pairs_and_gives_the_exact_binomial_interval():
    x = np.arange(100.0)
    y = np.roll(x, 3)
    estimate = empirical_tail_dependence(x, y, 0.9, confidence=0.9)
    assert estimate == approx((0.7, *stats.binomtest(7, 10).proportion_ci(0.9)))
    assert empirical_tail_dependence(-x, -y, 0.1, tail="lower", confidence=0.9) == estimate
    assert empirical_tail_dependence([NAN, *x], [500, *y], q=0.1, confidence=0.9) == estimate
    assert empirical_tail_dependence(x, -x, 0.9)[:2] == (0, 0)
    np.testing.assert_array_equal(
        empirical_tail_dependence(x, x, [0, 0.5, 1, NAN]).value, [1, 1, NAN, NAN]
    )


def test_shared_zeros_are_not_dependence():
    rng = np.random.default_rng(5)
    x, y = rng.exponential(size=(2, 20_000)) * (rng.random((2, 20_000)) < 0.05)
    assert empirical_tail_dependence(x, y, 0.8).value == approx(0.05, abs=0.02)
    assert np.isnan(empirical_tail_dependence(x, y, 0.1, tail="lower").value)


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1), st.floats(0, 1))
def test_estimate_ignores_order_and_monotone_maps(pairs, t):
    x, y = np.transpose(pairs)
    estimate = empirical_tail_dependence(x, y, t)
    np.testing.assert_array_equal(empirical_tail_dependence(np.exp(y[::-1]), x[::-1], t), estimate)
    assert np.isnan(estimate).all() or 0 <= estimate.low <= estimate.value <= estimate.high <= 1


def test_interval_covers():
    copula = fastail.copulas.Gumbel(1.5)
    true = copula.tail_dependence(0.9)
    estimates = [empirical_tail_dependence(*s.T, 0.9) for s in copula.sample((300, 300), rng=1)]
    assert np.mean([e.low <= true <= e.high for e in estimates]) >= 0.95


def test_histograms_count_every_draw():
    ax = fastail.plot.correlation_histograms(GAPPY, [1, 2], 40, rng=0, ax=Figure().subplots())
    assert [patch.get_data().values.sum() for patch in ax.patches] == [40, 40]


def test_periods_without_loss_lie_on_the_axes():
    ax = fastail.plot.percentile_scatter([0, 0, 3, 9, NAN], [5, 0, 1, 7, 2], ax=Figure().subplots())
    np.testing.assert_array_equal(
        ax.collections[0].get_offsets(), [[0, 50], [0, 0], [50, 25], [75, 75]]
    )
