"""Models pair labelled parameters by label, and label their results."""

import copy
import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import approx
from numpy.testing import assert_array_equal
from scipy import stats

import fastail
from fastail import aggregation, paths, risk
from fastail.copulas import (
    Clayton,
    Comonotone,
    Gumbel,
    Independence,
    MarshallOlkin,
    Mixture,
    Normal,
)
from fastail.latent import EventSum, Portfolio, vasicek
from fastail.pareto import ParetoSum

NORMAL = stats.norm()
# Each is given x and y with labels in opposite orders, and then as arrays in one order.
CALLS = {
    "cdf": lambda x, y: Normal(x).cdf(y, 0.5),
    "dps": lambda x, y: Clayton(x).sf(y, 0.5, dps=20).astype(float),
    "two parameters": lambda x, y: MarshallOlkin(x, y).cdf(0.3, 0.6),
    "tau": lambda x, y: MarshallOlkin(x, y).kendall_tau(),
    "indices": lambda x, y: MarshallOlkin(x, y).tail_indices("lower").kappa,
    "from tau": lambda x, y: Clayton.from_kendall(x).conditional_cdf(y, 0.5),
    "rotated": lambda x, y: Clayton(x).rotated(90).pdf(0.3, y),
    "mixture": lambda x, y: Mixture([Normal(x), Clayton(y)], [0.5, 0.5]).cdf(0.3, 0.6),
    "weights": lambda x, y: Mixture([Normal(x), Comonotone()], [y, 1 - y]).cdf(0.3, 0.6),
    "pickled": lambda x, y: pickle.loads(pickle.dumps(Normal(x))).cdf(y, 0.5),
    "copied": lambda x, y: copy.deepcopy(vasicek(10, x, 0.2)).ppf(y),
    "vasicek": lambda x, y: vasicek(10, x, y).sf(3),
    "events": lambda x, y: EventSum(Gumbel(1 + x), 10, p=y).event_correlation(),
    "zeta": lambda x, y: EventSum(Normal(0.5), 10 + 10 * (x > 0.3), p=0.1).tail_dependence(y),
    "pareto": lambda x, y: ParetoSum(3 + x, 2, y).mean(),
    "pareto level": lambda x, y: ParetoSum(3, 2, x).ppf(y),
    "path": lambda x, y: paths.maximal(MarshallOlkin(x, 0.5), y).x,
    "risk": lambda x, y: risk.sum_measures(Independence(), stats.norm(x), NORMAL, y).var,
    "bound": lambda x, y: aggregation.tail_dependence_bound(Clayton(x), y, tail="lower"),
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("kind", [pd.Series, xr.DataArray])
def test_models_pair_by_label(name, kind):
    x, y = pd.Series({"a": 0.2, "b": 0.6}), pd.Series({"a": 0.9, "b": 0.4})
    result = CALLS[name](kind(x), kind(y[::-1]))
    assert isinstance(result, kind)
    assert_array_equal(result.loc[["a", "b"]], CALLS[name](x.to_numpy(), y.to_numpy()))


def test_a_copula_agrees_with_the_function():
    rho, t = pd.Series({"a": 0.1, "b": 0.9}), pd.Series({"b": 0.999, "a": 0.9})
    result = Normal(rho).tail_dependence(t)
    assert result.round(3).to_dict() == {"a": 0.133, "b": 0.441}
    pd.testing.assert_series_equal(result, fastail.tail_dependence(rho, t))
    assert Normal(rho).tail_dependence(dd.from_pandas(t)).compute().to_dict() == result.to_dict()


def test_a_matrix_is_four_copulas():
    assert Normal([[1, 0.5], [0.5, 1]]).kendall_tau() == approx(np.array([[3, 1], [1, 3]]) / 3)


@pytest.mark.parametrize("kind", [pd.Series, xr.DataArray])
def test_exposures_go_with_their_names(kind):
    p, exposure = pd.Series({"AAA": 1e-4, "B": 0.05}), pd.Series({"B": 1, "AAA": 100})
    assert Portfolio(Normal(0.5), kind(p), kind(exposure)).var(0.99) == 1
    with pytest.raises(ValueError, match="label"):
        Portfolio(Normal(0.5), kind(p[:1]), kind(exposure))


def test_the_rows_of_a_frame_label_portfolios():
    p = pd.DataFrame({"AAA": [1e-4, 0.05], "B": 0.05}, ["now", "later"])
    book = Portfolio(Normal(0.5), p, pd.Series({"B": 1, "AAA": 100}))
    assert book.var(pd.Series({"later": 0.96, "now": 0.99})).to_dict() == {"now": 1, "later": 100}
