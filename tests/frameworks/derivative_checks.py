"""What both frameworks are held to."""

import itertools

import numpy as np
from helpers import read_cases, relative_error

import fastail

INF = np.inf
POINTS = {
    "tail_dependence t": (0.4, 0.9),
    "tail_dependence q": (-0.3, 0.2),
    "tail_dependence log_q": (0.6, -90.0),
    "tail_dependence s": (0.2, -0.7),
    "bvn_cdf": (0.3, -0.8, 0.5),
    "bvn_sf": (0.3, -0.8, -0.5),
    "bvn_rectangle": (-1.0, 0.5, 0.2, 2.0, 0.6),
    "tvn_cdf": (0.3, -0.7, 1.1, 0.5, -0.2, 0.35),
    "tvn_sf": (0.3, -0.7, 1.1, 0.5, -0.2, 0.35),
}
STORED = [name for name in POINTS if not name.endswith("sf")]


def function_of(module, name, log):
    """A function of positional arguments; the name of a level's form follows a space."""
    name, _, form = name.partition(" ")
    function = getattr(module, name)
    if form:
        return lambda rho, level: function(rho, **{form: level}, log=log)
    return lambda *point: function(*point, log=log)


def scattered(name):
    """Points with deep tails, edges and bad values, and what NumPy gives for them."""
    rng = np.random.default_rng(0)
    points = np.array(POINTS[name])[:, None] * rng.uniform(0, 1.2, (len(POINTS[name]), 400))
    if not name.startswith("tail"):
        points[: -3 if name.startswith("tvn") else -1] *= rng.uniform(0, 60, 400)
    points[rng.random(points.shape) < 0.03] = 1
    points[0, :4] = np.nan, INF, -INF, 5e-324
    if name == "tail_dependence t":
        points[1, points[1] == 1] = 0
    return points


def numpy_values(name, log, points):
    name, _, form = name.partition(" ")
    arguments, level = (points[:1], {form: points[1]}) if form else (points, {})
    return getattr(fastail, name)(*arguments, **level, log=log, errors="nan")


def stored(name):
    """Points, logarithms, gradients and Hessians, with the case on the first axis."""
    cases = read_cases("derivatives", text=True)
    point, value, gradient, hessian = (
        np.array([cell.split() for cell in cases[column][cases["function"] == name]], float)
        for column in ("point", "log_value", "gradient", "hessian")
    )
    return point, value, gradient, hessian.reshape(-1, point.shape[1], point.shape[1])


def assert_accurate(name, log, gradient, hessian):
    """Compare with the stored derivatives, entry by entry."""
    point, log_value, true_gradient, true_hessian = stored(name)
    if not log:
        value = np.exp(log_value.astype(np.longdouble))
        products = true_gradient[:, :, None].astype(np.longdouble) * true_gradient[:, None]
        true_hessian, true_gradient = (
            value[:, None] * (true_hessian + products),
            value * true_gradient,
        )
    assert relative_error(abs(gradient), abs(true_gradient)).max() < 1e-12
    assert (gradient * np.sign(true_gradient) >= 0).all()
    # A mixed derivative may pass through 0, where only the diagonal gives it a scale.
    diagonal = np.sqrt(abs(np.einsum("nii->ni", true_hessian)))
    scale = abs(true_hessian) + 0.01 * diagonal[:, :, None] * diagonal[:, None] + 1e-290
    error = abs(hessian - true_hessian) / scale
    if name.endswith(" q") and not log:  # Only 1/q can lift an underflowed slope's derivative.
        error[abs(true_gradient) < 1e-300] = 0
    error = error.max(axis=(1, 2))
    assert error.max() < 1e-9, point[error.argmax()]


def far_points(name):
    """Points whose limits are infinite or whose value underflows, one in each row."""
    if name.startswith("tail"):
        levels = {"t": [0, 0.5], "q": [1e-150, 1], "log_q": [-1e6, 0], "s": [-INF, 1e3]}
        return np.array(list(itertools.product([-0.9, 0, 0.9], levels[name.split()[1]])))
    limits = [-INF, -50, 0.5, 50, INF]
    if name == "bvn_rectangle":
        sides = list(itertools.combinations(limits, 2))
        return np.array([(*h, *k, rho) for h in sides for k in sides for rho in (-0.9, 0, 0.5)])
    rho = [[-0.9], [0], [0.5]] if name.startswith("bvn") else [[0.5, -0.2, 0.35], [0, 0, 0]]
    corners = itertools.product(limits, repeat=len(POINTS[name]) - len(rho[0]))
    return np.array([(*h, *r) for h in corners for r in rho])
