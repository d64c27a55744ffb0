"""The compiled formulas of a family, as Python calls them. They are in kernels/families."""

import functools
from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np

from fastail import _core
from fastail._conventions import Kernel

from ._point import Point


class _Task(IntEnum):
    """The operations and flags of kernels/families/family.h. A task is their sum."""

    CDF, SF, ABOVE_BELOW, BELOW_ABOVE, PDF, CONDITIONAL, CONDITIONAL_BEFORE, INVERSE = range(8)
    FLIP_U, FLIP_V, TRANSPOSED, RATIO, OTHER_SIDE, LOGARITHM, LOGIT = 8, 16, 32, 64, 128, 256, 512


_QUADRANTS = {
    (False, False): _Task.CDF,
    (True, True): _Task.SF,
    (True, False): _Task.ABOVE_BELOW,
    (False, True): _Task.BELOW_ABOVE,
}
# The limits of the other families are one family, whose parameter is the sign of the dependence.
_LIMITS = {"countermonotone": -1.0, "independence": 0.0, "comonotone": 1.0}


class _Method(Kernel):
    """One task of a family, as a function of u, v and the parameters."""

    takes_anything = True

    def __init__(self, name: str, task: int, parameters: tuple[float, ...]) -> None:
        self._recipe = name, task, parameters
        self._ufunc, on_floats = getattr(_core, name), _core.SCALARS[name]
        # What follows the caller's arguments, by their number.
        padded = (*parameters, 0.0, 0.0)
        self._rest = rest = {n: (*padded[: 4 - n], float(task)) for n in (2, 3, 4)}
        self.scalar = lambda *values: on_floats(*values, *rest[len(values)])
        self.direct = self.__call__

    def __reduce__(self) -> tuple[Any, ...]:
        return _Method, self._recipe

    def __call__(self, *values: Any, out: Any = None) -> Any:
        return self._ufunc(*values, *self._rest[len(values)], out=out)

    def run(self, inputs: Sequence[np.ndarray], outs: Sequence[np.ndarray]) -> None:
        self(*inputs, out=outs[0])


class Kernels:
    """The kernels of the family whose source is kernels/families/`name`.c.

    "independence", "comonotone" and "countermonotone" are families without parameters. A name that
    ends in "_transposed" exchanges U and V.
    """

    def __init__(self, name: str) -> None:
        family = name.removesuffix("_transposed")
        self._flags = _Task.TRANSPOSED * (family != name)
        self._fixed = (_LIMITS[family],) if family in _LIMITS else ()
        self._name = ("frechet" if self._fixed else family) + "_copula"

    def _padded(self, parameters: Sequence[Any]) -> tuple[Any, ...]:
        return (*self._fixed, *parameters, 0.0, 0.0)[:2]

    def at_points(
        self, operation: str, u: Point, v: Point, parameters: Sequence[Any], log: bool
    ) -> Any:
        """Return a value or its logarithm, at points that may lie beyond the range of doubles.

        The operations are "pdf"; the quadrants "cdf", "sf", "above_below" and "below_above", which
        the suffix "_ratio" divides by the probability of the event in U; and "conditional",
        "conditional_before" and "quantile" (of the level u), which give both sides of a chance.
        """
        plain = operation.removesuffix("_ratio")
        kind = _Task.INVERSE if plain == "quantile" else _Task[plain.upper()]
        task = self._flags + kind + _Task.RATIO * (plain != operation) + _Task.LOGARITHM * bool(log)
        sides = getattr(_core, self._name + "_at")(
            *u[:2], *v[:2], *u[2:], *v[2:], *self._padded(parameters), task
        )
        return sides if kind > _Task.PDF else sides[0]

    def on_doubles(self, method: str, log: bool, flip_u: bool = False, flip_v: bool = False) -> Any:
        """Return a method as a kernel of u, v and the parameters, with either margin reflected.

        The methods are "cdf", "sf", "pdf", and "conditional_" with "cdf", "sf" or "ppf".
        """
        public = f"{self._name}_{'log' * bool(log)}{method}"
        if not (flip_u or flip_v) and hasattr(_core, public):
            return getattr(_core, public)
        task = self._flags + _task(method, bool(flip_u), bool(flip_v)) + _Task.LOGARITHM * bool(log)
        return _method(self._name, task, self._fixed)

    def tail(self, upper: bool, log: bool, by_complement: bool) -> _Method:
        """Return the tail dependence at q > 0 as a kernel of q, q again and the parameters.

        If `by_complement`, it takes 1 - q for q.
        """
        flips = (_Task.FLIP_U + _Task.FLIP_V) * (upper != by_complement)
        task = self._flags + flips + _QUADRANTS[upper, upper] + _Task.RATIO
        return _method(self._name, task + _Task.LOGARITHM * bool(log), self._fixed)

    @property
    def event_ufunc(self) -> np.ufunc:
        """The logit of P(U > r | V), from the normal score of V and the `event_arguments`."""
        return getattr(_core, self._name + "_event")

    def event_arguments(self, p: Any, r: Any, parameters: Sequence[Any]) -> list[np.ndarray]:
        """Return arrays of one shape. The smaller of r and p = 1 - r is taken as exact."""
        task = self._flags + _Task.CONDITIONAL + _Task.OTHER_SIDE + _Task.LOGIT
        return list(np.broadcast_arrays(p, r, *self._padded(parameters), float(task)))


_method = functools.cache(_Method)


def _task(method: str, flip_u: bool, flip_v: bool) -> int:
    flips = _Task.FLIP_U * flip_u + _Task.FLIP_V * flip_v
    if method in ("cdf", "sf"):
        return flips + _QUADRANTS[flip_u != (method == "sf"), flip_v != (method == "sf")]
    if method == "pdf":
        return flips + _Task.PDF
    # 1 - U <= u is U >= 1 - u, which includes any mass at that point.
    conditional = _Task.CONDITIONAL_BEFORE if flip_u else _Task.CONDITIONAL
    operation = _Task.INVERSE if method == "conditional_ppf" else conditional
    return flips + operation + _Task.OTHER_SIDE * (flip_u != (method == "conditional_sf"))
