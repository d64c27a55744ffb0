"""A user's program for mypy. Each mistake has an ignore, which mypy reports if it is not needed.

The test also runs `valid`, where it compares each asserted type with the value's own.
"""

from decimal import Decimal
from fractions import Fraction
from typing import Any, assert_type

import numpy as np
from numpy.typing import NDArray

import fastail
from fastail._types import Array, Mpf
from fastail.copulas import Copula, Gumbel, Independence, Mixture, Normal
from fastail.latent import EventSum, Portfolio

Floats = NDArray[np.float64]


class AliMikhailHaq(Copula):
    parameters = {"theta": (-1, 1)}  # noqa: RUF012

    def formula(self, u: Floats, v: Floats) -> Floats:
        theta: float = self.theta
        return u * v / (1 - theta * (1 - u) * (1 - v))


class Column:
    """As pandas, Polars or xarray declare theirs. A checker need not read those for this."""

    def __array__(self) -> Floats:
        raise NotImplementedError


def valid(x: Floats) -> None:
    assert_type(fastail.tail_dependence(0.5, 0.99), float)
    assert_type(fastail.tail_dependence(Fraction(1, 2), q="1e-9", errors="nan"), float)
    assert_type(fastail.bvn_cdf(0, Decimal(1), np.float32(0.5), log=True), float)
    assert_type(fastail.bvn_cdf(x, 0, 0.5), Floats)
    assert_type(fastail.bvt_sf([[0], [1]], np.arange(2), "0.5", range(3, 5)), Floats)
    assert_type(fastail.bvn_cdf(x, 0, 0.5, out=x.copy()), Floats)
    assert_type(1 - fastail.bvn_cdf(0, 0, 0.5, dps=20) / 2, Mpf)
    assert_type(fastail.bvn_cdf(x, 0, 0.5, dps=20), NDArray[np.object_])
    assert_type(fastail.bvn_cdf_grad(0, 0, 0.5).drho, float)
    assert_type(fastail.tvn_cdf_grad(x, 0, 0, 0.5, 0.5, 0.5).drho23, Floats)
    assert_type(fastail.series.bounds(0.5, 0.99).lower, float)
    assert_type(fastail.series.coefficients(0.5, 3).a, Floats)
    assert_type(fastail.skew.cdf_bounds(-x, 2).upper, Floats)
    assert_type(fastail.ufuncs.bvn_cdf, np.ufunc)

    assert_type(Gumbel(2).cdf(0.3, 0.4), float)
    assert_type(Gumbel(2).cdf(0.3, 0.4, dps=20), Mpf)
    assert_type(Gumbel(2).cdf(x, 0.4), Array)
    assert_type(Gumbel([2, 3]).cdf(0.3, 0.4), Array)
    assert_type(Gumbel(1 + x).cdf(0.3, 0.4, dps=20), NDArray[np.object_])
    assert_type(Gumbel(2).theta, float)
    assert_type(Gumbel(2).rotated(90).tail_indices("lower").kappa, float)
    assert_type(Mixture([Gumbel(2), Independence()], [0.5, 0.5]).pdf(0.3, 0.4), float)
    assert_type(AliMikhailHaq(0.5).cdf(x, x), Array)
    assert_type(fastail.paths.indices(Gumbel(2)).lam, float)
    assert_type(fastail.paths.maximal(Gumbel([2, 3]), 0.1).x, Floats)
    assert_type(fastail.pareto.ParetoSum(3, 10).mean(), float)
    assert_type(fastail.latent.vasicek(10, 0.1, 0.2).sf(3), float)
    assert_type(EventSum(Normal(0.5), [10, 20], p=0.1).mean(), Array)
    assert_type(Portfolio(Normal(0.5), [0.1, 0.2], 1).var(0.9), float)
    assert_type(Portfolio(Normal(0.5), x, 1).contributions(0.9), Array)
    assert_type(fastail.fit.pseudo_observations(x), Floats)
    assert_type(fastail.fit.polychoric([[5, 1], [2, 6]]).low, float)


def unknown_until_run(column: Column, untyped: Any, x: Floats, dps: int | None) -> None:
    assert_type(fastail.bvn_cdf(column, x, 0.5), Column)
    assert_type(Gumbel(2).cdf(x, column), Column)
    assert_type(Gumbel(column).cdf([0.1], 0.5), Column)
    assert_type(Gumbel(2).cdf(untyped, x), Any)
    assert_type(fastail.bvn_cdf(untyped, x, 0.5), Any)
    assert_type(fastail.bvn_cdf(0, 0, 0.5, dps=dps), float | Mpf)
    assert_type(fastail.fit.copula(Gumbel, x, column).parameters, dict[str, float])
    Portfolio(Normal(0.5), untyped, 1).contributions(0.9).idxmax()
    fastail.plot.tail_dependence_by_copula([Gumbel(2), AliMikhailHaq(0.5)], x)


def mistakes(x: Floats) -> None:
    fastail.no_such_function(1)  # type: ignore[attr-defined]
    fastail.ufuncs.nothing(1)  # type: ignore[attr-defined]
    fastail.skew.nothing(1)  # type: ignore[attr-defined]
    fastail.tail_dependence(0.5, 0.9, errors="typo")  # type: ignore[call-overload]
    fastail.tail_dependence(0.5, level=0.9)  # type: ignore[call-overload]
    fastail.bvn_cdf(0, 0)  # type: ignore[call-overload]
    fastail.bvn_cdf({0: 1}, 0, 0.5)  # type: ignore[call-overload]
    fastail.bvn_cdf(0, 0, 0.5).sum()  # type: ignore[attr-defined]
    fastail.bvn_cdf(x, 0, 0.5).is_integer()  # type: ignore[attr-defined]
    fastail.paths.indices(Gumbel(2), method="typo")  # type: ignore[call-overload]
    Gumbel(2).tail_dependence(0.9, tail="left")  # type: ignore[call-overload]
    Gumbel(2).rotated(45)  # type: ignore[arg-type]
    Gumbel(2).nothing()  # type: ignore[attr-defined]
    Gumbel(2).cdf({0: 1}, 0.5)  # type: ignore[call-overload]
