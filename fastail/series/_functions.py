"""The series kernels with their domains and fallbacks, with and without a number of terms."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._conventions import (
    CORRELATION,
    ROUNDED_TO_ONE,
    Domain,
    Function,
    Kernel,
    LevelFunction,
    Numbers,
    Split,
)

MOST_TERMS = 10_000
TERMS = Domain(1, MOST_TERMS, integer=True)
BELOW_ONE = Domain(-1, 1, "[)", reason="the series has no limit at 1")

_REASON = "the series needs a threshold s > 0"
_LEVELS = {
    "t": Domain(0.5, 1, "(]", caution=ROUNDED_TO_ONE, reason=_REASON),
    "q": Domain(0, 0.5, "[)", reason=_REASON),
    "log_q": Domain(-math.inf, -math.log(2), "[)", reason=_REASON),
    "s": Domain(0, math.inf, "(]", reason=_REASON),
}
# The sign and the two parts of the threshold, for each form of the level but s itself.
_QUANTILES = {
    "t": (1.0, "normal_ppf", "normal_ppf_low"),
    "q": (-1.0, "normal_ppf", "normal_ppf_low"),
    "log_q": (-1.0, "normal_ppf_log", "normal_ppf_log_low"),
}
_SHORT = 48  # Longer sums are far slower, and need small chunks to answer Ctrl-C.
_STEEP = 0.99  # Beyond this, a step of rho to the next double would widen a bracket too much.
_LEAST_TERM = 0.0  # The kernels' code for it.


class _Series(Kernel):
    """Calls a kernel of the core for each output.

    It fills in the number of terms if there is none, and turns a level of the given `form` into a
    threshold in two parts: on a grid, once for each level and not for each point.
    """

    keeps_first = True

    def __init__(self, names: Sequence[str], counted: bool, form: str | None = None) -> None:
        self.names, self._counted, self.form = names, counted, form

    def arguments(self, values: Sequence[Any], kernels: Any) -> list[Any]:
        *first, level = values
        if not self._counted:
            first.append(_LEAST_TERM)
        if self.form is None:
            return [*first, level]
        if self.form == "s":
            return [*first, level, 0.0]
        sign, *parts = _QUANTILES[self.form]
        return [*first, *[sign * kernels[part](level) for part in parts]]

    def run(self, inputs: Sequence[np.ndarray], outs: Sequence[np.ndarray]) -> None:
        arguments = self.arguments(inputs, vars(_core))
        for name, out in zip(self.names, outs, strict=True):
            getattr(_core, name)(*arguments, out)

    def scalar(self, *values: float) -> Any:
        arguments = self.arguments(values, _core.SCALARS)
        results = [_core.SCALARS[name](*arguments) for name in self.names]
        return results[0] if len(results) == 1 else tuple(results)


class _SplitSeries(Kernel):
    """The same for a level q, log_q or s in two parts, whose low part joins the threshold's."""

    def __init__(self, series: _Series) -> None:
        self._series = series

    def run(self, inputs: Sequence[np.ndarray], outs: Sequence[np.ndarray]) -> None:
        *first, level, low = inputs
        *first, s, s_low = self._series.arguments([*first, level], vars(_core))
        if self._series.form != "s":
            log_low = low / level if self._series.form == "q" else low
            low = np.where(low == 0, 0.0, -log_low * _core.mills_ratio(s))
        low = s_low + low
        high = s + low
        self.evaluate(first, high, np.where(np.isinf(s), 0.0, low - (high - s)), outs)

    def evaluate(self, first: list[Any], s: Any, s_low: Any, outs: Sequence[np.ndarray]) -> None:
        for name, out in zip(self._series.names, outs, strict=True):
            getattr(_core, name)(*first, s, s_low, out)


class _SplitBounds(_SplitSeries):
    """For rho in two parts as well. λ rises with it, so each bound takes the double on its side."""

    def evaluate(self, first: list[Any], s: Any, s_low: Any, outs: Sequence[np.ndarray]) -> None:
        rho, low, terms = first
        for name, out, side in zip(self._series.names, outs, (-1, 1), strict=True):
            outer = np.where(side * low > 0, np.nextafter(rho, side), rho)
            getattr(_core, name)(outer, terms, s, s_low, out)
            np.copyto(out, np.nan, where=(low != 0) & (np.abs(rho) > _STEEP))


class _Precise:
    """A function of fastail.mp.series, given None for the number of terms if there is none."""

    stable = True  # The sums lose digits only by cancellation, which rising precision sees.

    def __init__(self, name: str, counted: bool) -> None:
        self._name, self._counted = name, counted

    def __call__(self, *point: Any) -> Any:
        from ..mp import series

        first = point[:-1] if self._counted else (*point[:-1], None)
        return getattr(series, self._name)(*first, point[-1])


class Sum:
    """One of the series, as the function that suits a call's number of terms."""

    def __init__(
        self, arguments: dict[str, Domain], outputs: Sequence[str], precise: str, level: bool
    ) -> None:
        self._arguments, self._outputs = arguments, outputs
        self._precise, self._level = precise, level
        self._least = self._build(counted=False, cost=20)
        self._short = self._build(counted=True, cost=10)
        self._long = self._build(counted=True, cost=4000)

    def pick(self, terms: Numbers) -> tuple[Any, tuple[Numbers, ...]]:
        """Return the function, and the arguments that it takes for `terms`."""
        if terms is None:
            return self._least, ()
        short = isinstance(terms, int | np.integer) and terms <= _SHORT
        return self._short if short else self._long, (terms,)

    def _build(self, counted: bool, cost: float) -> Function | LevelFunction:
        arguments = {**self._arguments, "terms": TERMS} if counted else self._arguments
        names = [[f"series_{prefix}{name}" for name in self._outputs] for prefix in ("", "log_")]
        is_bounds = self._precise == "bounds"
        options: dict[str, Any] = {
            "precise": _Precise(self._precise, counted),
            "precise_log": _Precise(f"log_{self._precise}", counted),
            "outputs": len(self._outputs),
            "cost": cost,
            "interpolate": not is_bounds,  # What is interpolated is no longer a bound.
        }
        if not self._level:
            kernel, log_kernel = (_Series(group, counted) for group in names)
            return Function({**arguments, "s": _LEVELS["s"]}, kernel, log_kernel, **options)
        kernels, log_kernels = (
            {form: _Series(x, counted, form) for form in _LEVELS} for x in names
        )
        positions, splitter = ((0, -1), _SplitBounds) if is_bounds else ((-1,), _SplitSeries)
        split = {
            form: Split(positions, splitter(kernels[form]), splitter(log_kernels[form]))
            for form in ("q", "log_q", "s")
        }
        return LevelFunction(
            arguments, kernels, log_kernels, domains=_LEVELS, split=split, **options
        )


TAIL_DEPENDENCE = Sum({"rho": BELOW_ONE}, ["tail"], "tail_dependence", level=True)
BOUNDS = Sum({"rho": CORRELATION}, ["lower", "upper"], "bounds", level=True)
JOINT_SF = Sum({"rho": BELOW_ONE}, ["joint"], "joint_sf", level=False)
NORMAL_SF = Sum({}, ["normal"], "normal_sf", level=False)
LEADING = LevelFunction(
    {"rho": BELOW_ONE},
    {form: getattr(_core, f"series_leading_{form}") for form in _LEVELS},
    {form: getattr(_core, f"series_log_leading_{form}") for form in _LEVELS},
    precise="series.leading",
    precise_log="series.log_leading",
    domains=_LEVELS,
    cost=10,
)
