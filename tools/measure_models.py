"""Measure the worst errors of pareto, paths and risk at random points.

Usage: python tools/measure_models.py [POINTS]. The docs quote the default of 150.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator

import mpmath
import numpy as np
from scipy import special, stats

from fastail import copulas, paths, risk
from fastail.pareto import ParetoSum

Errors = Iterator[tuple[str, float]]


def relative(result: object, true: object) -> float:
    result, true = np.array(result, float), np.array(true, float)
    with np.errstate(invalid="ignore"):
        error = np.abs(result - true) / np.maximum(np.abs(true), 1e-300)
    return float(np.where(result == true, 0, np.nan_to_num(error, nan=np.inf)).max())


def logarithmic(result: float, true: float) -> float:
    return float(abs(result - true) / max(1, abs(true)))


def pareto_errors(rng: np.random.Generator) -> Errors:
    """Compare with the negative binomial sums in mpmath."""
    model = ParetoSum(10 ** rng.uniform(-3, 4), int(10 ** rng.uniform(0, 4)), 1.7)
    q = 10 ** -rng.uniform(0, rng.choice([1, 20, 300]))
    tail, level = [("upper", {"q": q}), ("lower", {"level": q})][rng.integers(2)]
    if 1e-300 < (x := model.ppf(**level)) < 1e300:
        for name in ("pdf", "cdf", "sf", "joint_cdf", "joint_sf"):
            method = getattr(model, name)
            true = method(x, dps=18)
            yield f"pareto {name}", relative(method(x), true)
            yield "pareto logarithms", logarithmic(method(x, log=True), mpmath.log(true))
        if model.n <= 1000:
            yield "pareto ppf", relative(x, model.ppf(**level, dps=18))
    if model.n <= 1000:
        pair = (model.tail_dependence(q=q, tail=tail, dps=dps) for dps in (None, 18))
        yield "pareto tail_dependence", relative(*pair)


def path_errors(rng: np.random.Generator) -> Errors:
    """Compare the search with the closed forms."""
    a, b = rng.uniform(0.02, 1, 2)
    shocks = copulas.MarshallOlkin(a, b)
    mirrored = copulas.Mixture([shocks, copulas.MarshallOlkin(b, a)], [0.5, 0.5])
    clayton = copulas.GeneralizedClayton(*10 ** rng.uniform(-2, 1, 2))
    log_u = -(10 ** rng.uniform(-1, 6))
    for copula in (shocks, mirrored, clayton, copulas.Normal(0.99 * a), copulas.Gumbel(1 / b)):
        found, true = (paths.maximal(copula, log_u=log_u, method=m) for m in ("search", "auto"))
        yield "paths log_x", logarithmic(found.log_x, true.log_x)
        yield "paths log_probability", logarithmic(found.log_probability, true.log_probability)
        limit, exact = (paths.indices(copula, method=m) for m in ("search", "auto"))
        yield "paths kappa", abs(limit.kappa - exact.kappa)
        yield "paths kappa over its estimate", abs(limit.kappa - exact.kappa) / limit.kappa_error


def risk_errors(rng: np.random.Generator) -> Errors:
    """Compare with sums whose distribution is known: normal, gamma and beta prime."""
    q = 10 ** -rng.uniform(0.3, 12)
    rho, scale = np.tanh(rng.uniform(-4, 4)), 10 ** rng.uniform(-2, 2)
    s = -special.ndtri(q)
    true = np.sqrt(1 + 2 * rho * scale + scale**2) * np.array(
        [s, stats.norm.pdf(s) / q, s + q / stats.norm.pdf(s)]
    )
    found = risk.sum_measures(copulas.Normal(rho), stats.norm(), stats.norm(0, scale), q=q)
    yield "risk normal", relative(found, true)

    a, b = 10 ** rng.uniform(-1, 2, 2)
    z = special.gammainccinv(a + b, q)
    first, second = (special.poch(a + b, k) * special.gammaincc(a + b + k, z) for k in (1, 2))
    found = risk.sum_measures(copulas.Independence(), stats.gamma(a), stats.gamma(b), q=q)
    yield "risk gamma", relative(found, [z, first / q, second / first])

    shape = rng.uniform(2.01, 8)
    w = special.betaincinv(shape, 2, q)
    first, second = (
        special.beta(2 + k, shape - k) * special.betainc(shape - k, 2 + k, w) for k in (1, 2)
    )
    true = [1 / w - 1, first / special.beta(2, shape) / q, second / first]
    loss = stats.lomax(shape)
    found = risk.sum_measures(copulas.Clayton(1 / shape).survival(), loss, loss, q=q)
    yield "risk Lomax", relative(found, true)


def main(points: int = 150) -> None:
    rng = np.random.default_rng(0)
    worst: dict[str, float] = defaultdict(float)
    for errors, count in [(pareto_errors, 2), (path_errors, 1), (risk_errors, 1 / 3)]:
        for _ in range(round(points * count)):
            for name, error in errors(rng):
                worst[name] = max(worst[name], error)
    for name, error in worst.items():
        print(f"{name:32}{error:.1e}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
