"""Ten terms of the series against the route to λ through SciPy's Owen's T."""

import numpy as np

import fastail

from ._harness import Race, comparison, size


def race(target, arrange=lambda rho, s: (rho, s)):
    from scipy.special import ndtr, owens_t

    side = size(1000, quick=30)
    rho, s = arrange(np.linspace(-0.9, 0.9, side)[:, None], np.linspace(3, 8, side)[None, :])
    return Race(
        lambda: fastail.series.tail_dependence(rho, s=s, terms=10, workers=1),
        {"SciPy `owens_t`": lambda: 1 - 2 * owens_t(s, np.sqrt((1 - rho) / (1 + rho))) / ndtr(-s)},
        target,
        points=side * side,
    )


@comparison("`series.tail_dependence`, 10 terms, 1000 × 1000 grid")
def grid():
    return race(15)


@comparison("`series.tail_dependence`, 10 terms, 1000 × 1000 grid, AVX2", isa="avx2")
def grid_avx2():
    return race(15)


@comparison("`series.tail_dependence`, 10 terms, the grid transposed")
def transposed():
    return race(15, lambda rho, s: (rho.T, s.T))


@comparison("`series.tail_dependence`, 10 terms, the grid from `np.meshgrid`")
def mesh():
    return race(15, np.meshgrid)


@comparison("`series.tail_dependence`, 10 terms, a new ρ at every point")
def scattered():
    return race(None, lambda rho, s: [x.ravel() for x in np.meshgrid(rho, s)])
