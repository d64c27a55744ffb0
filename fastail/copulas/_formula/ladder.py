"""A formula in balls, at a precision that rises until each result is sharp."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from flint import arb

from fastail.mp import PrecisionError

from .balls import Balls, each, is_finite, middle, power_of_two, precision
from .quantities import MOST_BITS, PROMISED, Plan, Request
from .terms import Term, U, V, ordered

UNDERFLOW = power_of_two(-1090)
"""An absolute error that no double shows."""

_ONE_BY_ONE = 2048  # From these bits on, so that a hopeless point raises before the rest are tried.
_ZERO: Any = arb(0)
_NAN: Any = arb.nan()

_UNRESOLVED = f"cannot be told from 0 with {MOST_BITS} bits, so its logarithm is given as -inf"
_NOT_UNIFORM = (
    "has margins that are not uniform to the last digits, so the result is in doubt: "
    "check the formula, and compute its constants inside it with NumPy"
)
_SENSITIVE = (
    "depends here on the last bit of a constant in it, so the result is in doubt: "
    "compute its constants inside it with NumPy"
)
_NEGATIVE = "gives a negative probability or density, so it is no copula"


class UndefinedError(PrecisionError, ValueError):
    """A formula gives no number at some point, at any precision that was tried."""


def coordinate(side: Any, upper: Any) -> Any:
    """Return the balls `side`, or their complements where `upper`, without rounding."""
    with precision(2 * MOST_BITS):
        return np.where(upper, 1 - side, side)


def resolve(plan: Plan, inputs: Mapping[Term, Any], floor: Any, request: Request) -> np.ndarray:
    """Return a row of exact balls for each quantity, right to `request.bits` or to within `floor`.

    The inputs and the floor are flat arrays of balls. All but u may have a single entry.
    """
    climb = _Climb(plan, inputs, floor, request)
    climb.run(np.arange(inputs[U].size), 64 * (2 + request.bits // 64), False)
    return climb.results


def _take(array: Any, index: Any) -> Any:
    return array if array.size == 1 else array[index]


_is_sharp = each(lambda x, bits, floor: x.rel_accuracy_bits() >= bits or x.rad() <= floor, 3)


class _Climb:
    def __init__(
        self, plan: Plan, inputs: Mapping[Term, Any], floor: Any, request: Request
    ) -> None:
        self.plan, self.inputs, self.floor, self.request = plan, inputs, floor, request
        self.results = np.empty((len(plan.plain), inputs[U].size), object)
        rounded = (x for x in ordered(plan.own) if x.operation == "rounded")
        self.nudged = {
            x: x.detail + (1, -2, 3)[i % 3] * math.ulp(x.detail)
            for i, x in enumerate(rounded)
            if math.isfinite(x.detail)
        }

    def run(self, index: np.ndarray, bits: int, off_kink: bool) -> None:
        """Settle these points, with `bits` or more. `off_kink` moves them a hair in u."""
        floor = _take(self.floor, index)
        inputs = {name: _take(x, index) for name, x in self.inputs.items()}
        with precision(bits):
            hair = power_of_two(-1100 - bits // 4)
            if off_kink:
                u = inputs[U]
                inputs[U] = middle(u + (-hair if self.request.before else hair) * u * (1 - u))
            balls = Balls(off_kink or not self.plan.is_derivative)
            values, defects = self._evaluate(balls, inputs)
            values = values + arb(0, hair) if off_kink else values
            sharp = _is_sharp(values, self.request.bits, floor) & is_finite(values)
            done = sharp.astype(bool).all(axis=0)
            if bits >= self.request.most_bits and not done.all():
                self._give_up(values, sharp, inputs)
                done[:] = True
            if done.any():
                kept = {name: _take(x, done) for name, x in inputs.items()}
                self.results[:, index[done]] = self._judged(
                    values[:, done], defects[:, done], _take(floor, done), kept, balls.decide_ties
                )
        left, tied = index[~done], np.broadcast_to(balls.tied, done.shape)[~done]
        bits = min(bits * (2 if bits < _ONE_BY_ONE else 4), max(self.request.most_bits, bits))
        if bits >= _ONE_BY_ONE:
            for i in range(left.size):
                self.run(left[i : i + 1], bits, off_kink or tied[i])
        elif left.size:
            self.run(left, bits, False)

    def _evaluate(self, balls: Balls, inputs: Mapping[Term, Any]) -> tuple[Any, Any]:
        """The quantities and the defects of the margins, a row for each."""
        plan, count = self.plan, len(self.plan.plain)
        found = balls.run(plan.plain + plan.own + plan.defects, inputs)
        rows = np.array(np.broadcast_arrays(inputs[U], *found)[1:])
        plain, own = rows[:count], rows[count : 2 * count]
        return np.where(is_finite(own).astype(bool), own, plain), rows[2 * count :]

    def _judged(
        self, values: Any, defects: Any, floor: Any, inputs: Mapping[Term, Any], decide_ties: bool
    ) -> Any:
        """The midpoints of sharp balls, once every reason to doubt them has been told."""
        request, size = self.request, abs(values)
        if (abs(defects)[:, None] * size > request.margin_error * size + floor).any():
            request.doubt(_NOT_UNIFORM)
        elif self.nudged:
            change = self._evaluate(Balls(decide_ties, self.nudged), inputs)[0] - values
            if not ((abs(change) <= PROMISED * size + 8 * floor) | ~(size > floor)).all():
                request.doubt(_SENSITIVE)
        if (negative := values < -floor).any():
            request.doubt(_NEGATIVE)
        return np.where(negative, _NAN, np.where(values > _ZERO, middle(values), _ZERO))

    def _give_up(self, values: Any, sharp: Any, inputs: Mapping[Term, Any]) -> None:
        """Raise, unless all that is lost is the size of a number that underflows."""
        lost = values[~sharp.astype(bool)]
        if all(abs(x) < UNDERFLOW for x in lost):
            self.request.doubt(_UNRESOLVED)
            return
        place = ", ".join(f"{x.detail} = {_show(inputs[x][0])}" for x in (U, V) if x in inputs)
        raise (PrecisionError if all(x.is_finite() for x in lost) else UndefinedError)(
            f"the formula of {self.request.name} is not a number at {place}, "
            f"or needs over {self.request.most_bits} bits there"
        )


def _show(x: arb) -> str:
    return f"1 - {_show(1 - x)}" if 1 - x < 1e-9 < x else x.mid().str(15, radius=False)
