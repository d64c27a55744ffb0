"""What a rule is, and what it may ask of a framework."""

from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any, NamedTuple, TypeAlias

Array: TypeAlias = Any
"""A framework's float64 array. Those of one call all have the same shape."""
Rows: TypeAlias = list[list[Array]]
"""For each result, its derivative in each argument."""


class Framework(NamedTuple):
    xp: ModuleType
    """`jax.numpy` or `torch`. The rules use what both have in common with NumPy."""
    apply: Callable[..., Sequence[Array]]
    """``apply(kernel, *arrays)`` gives a kernel's results, differentiable by its rule."""


Rule: TypeAlias = Callable[..., tuple[Sequence[Array], Rows]]
"""``rule(framework, *arrays)`` gives a kernel's results and their Jacobian."""


def first_of(fused: str, mirrored: int = 0) -> Rule:
    """The rule of a value that `fused` gives with its gradient, at `mirrored` negated limits."""

    def rule(framework: Framework, *point: Array) -> tuple[Sequence[Array], Rows]:
        value, *masses = framework.apply(fused, *_negated(point, mirrored))
        return [value], [_negated(masses[: len(point)], mirrored)]

    return rule


def _negated(arrays: Sequence[Array], count: int) -> list[Array]:
    return [-x for x in arrays[:count]] + list(arrays[count:])


def finite(xp: ModuleType, limit: Array) -> Array:
    """A limit as a coefficient. An infinite one multiplies only masses that are 0."""
    return xp.where(abs(limit) > 1e150, 0.0, limit)


def nonzero(xp: ModuleType, divisor: Array) -> Array:
    """A divisor that is 0 only where the mass above it is 0, or infinite."""
    return xp.where(divisor == 0, 1.0, divisor)


def of_living(xp: ModuleType, log_value: Array, ratios: Sequence[Array]) -> list[Array]:
    """Masses over a probability; 0 where that is 0, so that its logarithm has no curvature."""
    return [xp.where(log_value == -float("inf"), 0.0, ratio) for ratio in ratios]


def over_whole(rows: Rows, ratios: Sequence[Array]) -> Rows:
    """The quotient rule: `rows` are the masses' derivatives, each over the probability."""
    gradient = ratios[: len(rows[0])]
    return [
        [entry - ratio * slope for entry, slope in zip(row, gradient, strict=True)]
        for row, ratio in zip(rows, ratios, strict=True)
    ]
