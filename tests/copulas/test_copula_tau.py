"""Kendall's tau of Joe, BB1 and BB7 against the integral of their generators."""

import mpmath
import numpy as np
import pytest
from helpers import approx

from fastail.copulas import BB1, BB7, HuslerReiss, Joe

# Each generator over its derivative.
RATIOS = {
    Joe: lambda t, a: mpmath.log1p(-((1 - t) ** a)) * ((1 - t) ** -a - 1) * (1 - t) / a,
    BB1: lambda t, a, b: t * mpmath.expm1(a * mpmath.log(t)) / (a * b),
    BB7: lambda t, a, b: (
        mpmath.expm1(b * mpmath.log1p(-((1 - t) ** a))) * ((1 - t) ** -a - 1) * (1 - t) / (a * b)
    ),
}
WEAK = 1 + 1e-12


@pytest.mark.parametrize(
    "copula",
    [
        *map(Joe, [WEAK, 1.3, 1.34, 2, 2 + 1e-9, 40]),
        *(BB1(*x) for x in [(1e-12, WEAK), (0.5, 3)]),
        *(BB7(*x) for x in [(WEAK, 1e-12), (2, 0.5), (1.5, 3), (7, 1e-30)]),
    ],
    ids=repr,
)
def test_tau_is_the_integral(copula):
    with mpmath.workdps(32):
        parameters = [mpmath.mpf(getattr(copula, name)) for name in copula.parameters]
        ratio = RATIOS[type(copula)]
        true = 1 + 4 * mpmath.quad(lambda t: ratio(t, *parameters) if t > 1e-25 else 0, [0, 0.1, 1])
    assert copula.kendall_tau() == approx(float(true), rel=1e-14)


def test_tau_at_the_limits():
    ends = [Joe([1, np.inf]), BB1([0, np.inf], 1), BB1(0, [1, np.inf]), BB7([1, np.inf], 0)]
    for copula in [*ends, BB7(1, [0, np.inf]), HuslerReiss([0, np.inf])]:
        assert copula.kendall_tau() == approx([0, 1], abs=1e-14)


@pytest.mark.parametrize(
    ("family", "given"),
    [(Joe, {}), (HuslerReiss, {})]
    + [(family, {name: 1.5}) for family in (BB1, BB7) for name in ("theta", "delta")],
)
def test_from_kendall(family, given):
    assert family.from_kendall(0.6, **given).kendall_tau() == approx(0.6, rel=1e-12)
    with pytest.raises(ValueError, match="rotat"):
        family.from_kendall(-0.2, **given)
