"""Events tied to the latent variable: their probability, given its normal score."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._conventions import PROBABILITY, Numbers, one_of, to_double
from ..copulas import Copula, Frank, Gumbel, Mixture, Normal, StudentT
from ..copulas._origin import Origin
from ..copulas._parameters import checked
from ..copulas._point import Point
from ..copulas._rotated import Rotated
from ._student import student_constants, student_event_logit

if TYPE_CHECKING:
    from ._precise import PreciseEvent

_HARMLESS = 2e-14  # rounding of a parameter, relative to its distance from 0 and from ±1
_LAST_SCORES = np.array([[7.0, 7.9]])  # beyond which v has hardly a digit of 1 - v left
_LAST_DIFFERENCED = np.array([[4.7, 5.5]])  # beyond which a differenced conditional stays flat


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """Broadcast the named shapes."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise ValueError(f"the shapes do not broadcast together: {listed}") from None


def read_level(p: Numbers, r: Numbers, errors: str) -> tuple[str, Any]:
    """Return which of `p` and `r` was given, and its checked value."""
    name, value = one_of(p=p, r=r)
    return name, checked(name, PROBABILITY, value, errors)


def _has_student(copula: Any) -> bool:
    """Whether a part needs the finer logit of `_student`."""
    if isinstance(copula, Mixture):
        return any(map(_has_student, copula.copulas))
    return _has_student(copula.base) if isinstance(copula, Rotated) else type(copula) is StudentT


def score_point(x: np.ndarray) -> Point:
    """The probability whose normal score is x."""
    log_small = _core.normal_logcdf(-np.abs(x))
    small = _core.normal_cdf(-np.abs(x))
    large, log_large = 1 - small, _core.vector_log1p(-small)
    upper = x > 0
    return Point(
        np.where(upper, large, small),
        np.where(upper, small, large),
        np.where(upper, log_large, log_small),
        np.where(upper, log_small, log_large),
    )


def _student_logit(x: np.ndarray, *constants: np.ndarray) -> np.ndarray:
    tail = _core.normal_cdf(-np.abs(x)), _core.normal_logcdf(-np.abs(x))
    with np.errstate(all="ignore"):
        return student_event_logit(x, *tail, *constants, order="C")


def as_fraction(number: Any) -> Fraction:
    """The exact value of a float, Decimal, Fraction or mpf."""
    if hasattr(number, "man_exp"):
        mantissa, exponent = number.man_exp
        return abs(int(mantissa)) * Fraction(2) ** exponent * (-1 if number < 0 else 1)
    return Fraction(number)


def _remainders(numbers: Any) -> np.ndarray:
    """What the nearest doubles leave of exact numbers; NaN if they are out of range."""
    numbers = np.asarray(numbers)
    rest = np.zeros(numbers.shape)
    if numbers.dtype == object:
        for index, nearest in np.ndenumerate(to_double(numbers)):
            if isinstance(numbers[index], float):
                continue
            if 1e-290 < abs(nearest) < math.inf:
                rest[index] = as_fraction(numbers[index]) - Fraction(nearest)
            if abs(rest[index]) < 1e-290:
                rest[index] = math.nan
    return rest


def _rounding_matters(numbers: Any) -> np.ndarray:
    size = np.abs(to_double(numbers))
    return ~(np.abs(_remainders(numbers)) <= _HARMLESS * np.fmin(size, np.abs(1 - size)))


class Events:
    """A flat array of events, each with its own threshold and copula parameters.

    Parameters
    ----------
    copula : Copula
    name : {"p", "r"}
        Whether `level` is the events' probability or their threshold.
    level
        As returned by `read_level`.
    shape : tuple of int
        The shape to which both are broadcast before they are flattened.
    asset_correlation : optional
        For a normal copula, the exact square of its parameter.

    Attributes
    ----------
    p, r : ndarray
        The probabilities and thresholds, each right to rounding.
    valid : ndarray of bool
        Where nothing is NaN.
    beyond_doubles : ndarray of bool
        Where an exact input would lose too much by rounding, so that mpmath must serve.
    """

    p: np.ndarray
    r: np.ndarray
    leniency = 1.0
    """A factor on the tolerance of the quadratures."""

    def __init__(
        self,
        copula: Copula,
        name: str,
        level: Any,
        shape: tuple[int, ...],
        asset_correlation: Any = None,
    ) -> None:
        self.shape, self.size = shape, math.prod(shape)
        self.copula = copula._flattened(shape)
        self._name, self._level = name, self.flatten(level)
        self._square = None if asset_correlation is None else self.flatten(asset_correlation)

        given, rest = self.flatten(to_double(level)), self.flatten(_remainders(level))
        other = (1 - given) - np.nan_to_num(rest)
        self.p, self.r = (given, other) if name == "p" else (other, given)
        self.valid = ~np.isnan(given)
        self.beyond_doubles = np.isnan(rest)
        for parameter in copula._values():
            self.valid &= self.flatten(~np.isnan(to_double(parameter)))
            if type(copula) is not Normal and np.asarray(parameter).dtype == object:
                self.beyond_doubles |= self.flatten(_rounding_matters(parameter))

        smaller = np.minimum(self.p, self.r)
        logs = _core.vector_log(smaller), _core.vector_log1p(-smaller)
        rare = self.p < self.r
        self.threshold = Point(self.r, self.p, *np.where(rare, logs[::-1], logs))
        self._kernel, self._arguments = self._fused(copula, asset_correlation)
        self._parts = []
        if isinstance(copula, Rotated) and not self.doubles_only:
            turned = {"p": "r", "r": "p"}[name] if copula.flip_u else name
            self._parts = [Events(copula.base, turned, level, shape)]
        elif isinstance(copula, Mixture) and _has_student(copula) and not self.doubles_only:
            self._parts = [Events(part, name, level, shape) for part in copula.copulas]

    @property
    def expense(self) -> float:
        """Roughly how much more an integral costs than with a vector kernel."""
        if self._parts:
            return sum(part.expense for part in self._parts)
        vector = self._kernel and self._kernel is not _student_logit
        return 1 if vector else 5 + self.copula._cost / 60

    def flatten(self, values: Any) -> np.ndarray:
        """One value for each event."""
        values = np.asarray(values)
        if values.shape != self.shape:
            values = np.full(self.shape, values, values.dtype)
        return values.ravel()

    def _fused(self, copula: Any, square: Any) -> tuple[Any, list[np.ndarray]]:
        """The family's kernel for the logit, if it has one, and its arguments."""
        if type(copula) is Gumbel:
            return _core.gumbel_event_logit, [-self.threshold.log_p, self.flatten(copula.theta)]
        if type(copula) is Frank:
            arguments = [self.p, self.r, self.flatten(copula.theta)]
            return _core.frank_event_logit, [*arguments, _core.frank_event_offset(*arguments)]
        smaller, sign = np.minimum(self.p, self.r), np.where(self.p < self.r, 1, -1)
        if type(copula) is StudentT:
            parameters = self.flatten(copula.rho), self.flatten(copula.df)
            with np.errstate(all="ignore"):
                h, low, *norm = student_constants(smaller, _core.vector_log(smaller), *parameters)
            return _student_logit, [sign * h, sign * low, *norm, *parameters]
        if type(copula) is not Normal:
            return None, []
        quantile = [sign * _core.normal_ppf(smaller), sign * _core.normal_ppf_low(smaller)]
        rho, low = self.flatten(copula.rho), self.flatten(_remainders(copula._values()[0]))
        if square is not None:
            low = _core.root_remainder(rho, self.flatten(to_double(square)))
            low += self.flatten(_remainders(square)) / np.maximum(2 * rho, 1e-300)
        self.beyond_doubles |= np.isnan(low) | ((np.abs(rho) == 1) & (low != 0))
        sharpness = _core.normal_sharpness(rho, low), _core.normal_sharpness_low(rho, low)
        return _core.normal_event_logit, [*quantile, rho, low, *sharpness]

    def log_probabilities(self, v: Point, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return log(1 - p(v)) and log p(v) for the events at `index`, which broadcasts with v."""
        return self.copula._take(index)._log_conditionals(self.threshold.map(lambda x: x[index]), v)

    def logit(self, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        """The logit of p(v) at the scores x, whose last axis but one is that of `index`."""
        if self._parts:
            return self._logit_of_parts(x, index)
        index = index[:, None]
        if not self._kernel:
            return self._copula_logit(x, index)
        logit = self._kernel(x, *[values[index] for values in self._arguments])
        if self._kernel is _student_logit and (left := np.isnan(logit)).any():
            logit[left] = self._copula_logit(*(y[left] for y in np.broadcast_arrays(x, index)))
        return logit

    def _logit_of_parts(self, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        """Let the parts of a rotated copula or a mixture use their own kernels."""
        if isinstance(self.copula, Rotated):
            logit = self._parts[0].logit(-x if self.copula.flip_v else x, index)
            return -logit if self.copula.flip_u else logit
        parts = [Point.from_logit(part.logit(x, index)) for part in self._parts]
        mixture: Any = self.copula._take(index[:, None])
        p, q, log_p, log_q = (
            mixture._average(terms, log=i > 1) for i, terms in enumerate(zip(*parts, strict=True))
        )
        with np.errstate(all="ignore"):
            return np.where(np.minimum(p, q) > 1e-290, _core.vector_log(p / q), log_p - log_q)

    def _copula_logit(self, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        log_q, log_p = self.log_probabilities(score_point(x), index)
        with np.errstate(invalid="ignore"):
            logit = log_p - log_q
        return np.ascontiguousarray(np.broadcast_to(logit, np.broadcast(x, index).shape))

    def chance(self, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        """p(v), or −(1 − p(v)) if that is smaller in size, with a new last axis for `index`."""
        if self._kernel is _core.normal_event_logit:
            arguments = [values[index] for values in self._arguments]
            return _core.normal_event_chance(x[..., None], *arguments)
        return _core.chance_of_logit(self.logit(x[..., None, None], index)[..., 0])

    def jumps(self, index: np.ndarray) -> np.ndarray:
        """The scores at which p(v) is known not to be smooth, by curve and then by `index`."""
        curves = self.copula._take(index)._kinks(self.threshold.map(lambda x: x[index]))
        scores = np.empty((len(curves), index.size))
        for row, v in zip(scores, curves, strict=True):
            lower = _core.normal_ppf_log(np.minimum(v.log_p, v.log_q))
            row[:] = np.where(v.log_p < v.log_q, lower, -lower)
        return scores

    @property
    def doubles_only(self) -> bool:
        """Whether any part of the copula is a user's function that sees u and v only as doubles."""
        return bool(self.copula._origin() >= Origin.DOUBLES)

    def shaken(self) -> Events:
        """A rival version of events that are `doubles_only`."""
        return _Shaken(self)

    def precise(self, index: int) -> PreciseEvent:
        """One event in mpmath, at the working precision."""
        from ._precise import PreciseEvent

        square = None if self._square is None else self._square.item(index)
        return PreciseEvent(self.copula._take(index), self._name, self._level.item(index), square)


class _Shaken(Events):
    """Events with the rounding of u and v, which is severe next to 1, resolved another way.

    The threshold moves by one double, and p(v) is extrapolated where v would round to 1.
    """

    def __init__(self, events: Events) -> None:
        self.__dict__.update(events.__dict__)
        inside = (self.p > 0) & (self.r > 0)
        self.threshold = Point.of(np.where(inside, np.nextafter(self.r, 0), self.r))

    def logit(self, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        flat = np.diff(super().logit(_LAST_SCORES, index)) == 0
        last = np.where(flat, _LAST_DIFFERENCED, _LAST_SCORES)
        slope = np.diff(super().logit(last, index)) / np.diff(last)
        inside = np.minimum(x, last[..., 1:])
        return super().logit(inside, index) + (x - inside) * np.nan_to_num(slope, False, 0, 0, 0)
