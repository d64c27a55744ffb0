"""Fits a bivariate probit model by maximum likelihood, with the analytic gradient.

Two yes/no outcomes are the signs of ``X @ beta_j + e_j``, where the errors are standard normal with
correlation rho. The log cdf and its gradient stay finite for badly predicted rows, so the search
needs no clipping, even from a poor start. Run as ``python examples/bivariate_probit.py``.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

import fastail


class Fit(NamedTuple):
    beta: np.ndarray
    """A column of coefficients for each outcome."""
    rho: float
    standard_errors: np.ndarray
    """Of ``beta.ravel()``, then of rho."""
    log_likelihood: float


def scores(parameters: np.ndarray, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's log likelihood and its gradient. The parameters are beta and atanh(rho)."""
    beta, rho = parameters[:-1].reshape(-1, 2), np.tanh(parameters[-1])
    signs = np.where(y, 1.0, -1.0)
    agreement = signs[:, 0] * signs[:, 1]
    h, k = (signs * (x @ beta)).T
    dh, dk, drho = fastail.bvn_cdf_grad(h, k, agreement * rho, log=True)
    by_beta = x[:, :, None] * (signs * np.column_stack([dh, dk]))[:, None, :]
    by_angle = agreement * drho * (1 - rho) * (1 + rho)
    gradient = np.column_stack([by_beta.reshape(len(x), -1), by_angle])
    return fastail.bvn_cdf(h, k, agreement * rho, log=True), gradient


def fit(x: np.ndarray, y: np.ndarray, start: np.ndarray | None = None) -> Fit:
    """Fit regressors `x`, of shape (rows, p), to boolean outcomes `y`, of shape (rows, 2)."""

    def loss(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        values, gradient = scores(parameters, x, y)
        return -values.mean(), -gradient.mean(axis=0)

    count = 2 * x.shape[1]
    found = minimize(
        loss,
        np.zeros(count + 1) if start is None else start,
        jac=True,
        method="L-BFGS-B",
        bounds=[(None, None)] * count + [(-10, 10)],  # tanh rounds to ±1 from 19 on.
        options={"ftol": 1e-14, "gtol": 1e-8},
    )
    if not found.success:
        raise RuntimeError(f"the fit did not converge: {found.message}")
    values, gradient = scores(found.x, x, y)
    rho = float(np.tanh(found.x[-1]))
    errors = np.sqrt(np.diag(np.linalg.inv(gradient.T @ gradient)))
    errors[-1] *= 1 - rho**2
    return Fit(found.x[:-1].reshape(-1, 2), rho, errors, float(values.sum()))


def simulate(beta: np.ndarray, rho: float, rows: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Draw a constant and normal regressors, and their outcomes."""
    rng = np.random.default_rng(seed)
    x = np.column_stack([np.ones(rows), rng.standard_normal((rows, len(beta) - 1))])
    noise = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], rows)
    return x, x @ beta + noise > 0


def main() -> None:
    beta, rho = np.array([[-0.5, 0.3], [1.0, -0.8], [0.4, 0.6]]), 0.6
    result = fit(*simulate(beta, rho, rows=50_000, seed=1))
    names = [f"beta[{i}, {j}]" for i, j in np.ndindex(beta.shape)] + ["rho"]
    columns = names, [*beta.flat, rho], [*result.beta.flat, result.rho], result.standard_errors
    print(f"{'':12}{'true':>8}{'fitted':>10}{'std. error':>12}")
    for name, true, fitted, error in zip(*columns, strict=True):
        print(f"{name:12}{true:8.2f}{fitted:10.4f}{error:12.4f}")
    print(f"log likelihood {result.log_likelihood:.2f}")


if __name__ == "__main__":
    main()
