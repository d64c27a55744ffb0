"""A bivariate probit, fitted by Newton's method with PyTorch's derivatives.

Run as ``python examples/torch_probit.py``. Only the likelihood is written out.
"""

import torch
from torch import Tensor

from fastail.torch import bvn_cdf


def log_likelihood(parameters: Tensor, x: Tensor, y: Tensor) -> Tensor:
    """The parameters are two coefficients for each column of x, then atanh of the correlation."""
    sign = 2 * y - 1
    limits = sign * (x @ parameters[:-1].reshape(-1, 2))
    return bvn_cdf(*limits.T, sign.prod(1) * parameters[-1].tanh(), log=True).sum()


def fit(x: Tensor, y: Tensor, start: Tensor) -> tuple[Tensor, Tensor]:
    """The parameters of greatest likelihood, and their standard errors."""
    parameters = start
    for _ in range(100):
        gradient, level = torch.func.grad_and_value(log_likelihood)(parameters, x, y)
        information = -torch.func.hessian(log_likelihood)(parameters, x, y)
        # Far from the top the curvature may have the wrong sign, and the step may be too long.
        curvatures, axes = torch.linalg.eigh(information)
        step = axes @ (gradient @ axes / curvatures.abs())
        if gradient @ step < 1e-9:
            return parameters + step, information.inverse().diagonal().sqrt()
        while log_likelihood(parameters + step, x, y) < level:
            step = step / 2
        parameters = parameters + step
    raise ArithmeticError("Newton's method did not converge")


def main() -> None:
    torch.manual_seed(0)
    beta, rho, rows = torch.tensor([[-0.5, 0.3], [1.0, -0.8]]).double(), -0.7, 5000
    x, first, second = torch.randn(3, rows, dtype=torch.float64)
    x = torch.stack([torch.ones_like(x), x], 1)
    noise = torch.stack([first, rho * first + (1 - rho**2) ** 0.5 * second], 1)
    # At this start most of the likelihoods underflow, and their logarithms do not.
    start = torch.tensor([20, 20, -30, 30, 0]).double()
    estimates, errors = fit(x, (x @ beta + noise > 0).long(), start)
    true = [*beta.ravel(), torch.tensor(rho).atanh()]
    print(f"{'true':>10}{'estimate':>10}{'error':>10}")
    for row in zip(true, estimates, errors, strict=True):
        print("".join(f"{number:10.4f}" for number in row))


if __name__ == "__main__":
    main()
