"""Points with inputs that are no doubles, and the form in which each level keeps its digits."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ._loops import Form, read_sides
from .definition import Definition
from .domains import Exact
from .kernels import Arrays, select
from .numbers import parse

Exacts = Sequence[Exact | None]

_EXPONENT_BITS = 0x7FF << 52
# As rho tends to -1 only the distance from the median counts, which two doubles do not keep.
_NEAR_MEDIAN = 1e-14
_MEDIANS = {"t": 0.5, "q": 0.5, "log_q": -math.log(2)}


def last_place(x: np.ndarray) -> np.ndarray:
    """The unit in the last place of finite doubles: a fast `np.spacing(abs(x))`."""
    return np.maximum((x.view(np.int64) & _EXPONENT_BITS).view(float) * 2.0**-52, 5e-324)


class Points(NamedTuple):
    """Some points of a box, as the flat arguments of `function`."""

    function: Definition
    where: np.ndarray
    """A mask of the box."""
    inputs: list[np.ndarray]
    """The nearest doubles. An argument that is the same at all points may have one value."""
    offsets: list[np.ndarray | None]
    """As in `Exact`, or None for an argument that holds only doubles."""

    def in_two_parts(self, positions: Sequence[int]) -> tuple[Definition, list[list[np.ndarray]]]:
        """Return each argument as [hi], or at `positions` as [hi, lo], and their function.

        A level t becomes q = 1 - t. A low part is NaN if two doubles cannot hold the number.
        """
        arguments = [[x] for x in self.inputs]
        for i in positions:
            hi, offset = self.inputs[i], self.offsets[i]
            if offset is None:
                arguments[i].append(np.zeros(1))
            else:
                unit = np.where(np.isinf(hi), np.nan, last_place(hi))
                arguments[i].append(np.where(offset == 0, 0.0, offset * unit))
        function = without_t(self.function)
        if function is not self.function:
            t, low = arguments[-1]
            q = 1 - t
            low = ((1 - q) - t) - low
            arguments[-1] = [q + low, low - ((q + low) - q)]
        return function, arguments


def without_t(function: Definition) -> Definition:
    """The function of q for one of t. Kernels in two parts need no form for t."""
    return function.forms.sibling("q") or function if function.level == "t" else function


def in_best_forms(
    function: Definition, parts: Arrays, exacts: Exacts, marked: np.ndarray, least: float
) -> Iterator[Points]:
    """Group the marked points. Those that only mpmath can serve are in no group.

    A level above 1/2 becomes its complement, and a q below `least` its logarithm.
    """

    def group(function: Definition, where: np.ndarray, level: Arrays = ()) -> Iterator[Points]:
        if (where := marked & where).any():
            inputs, offsets = list(parts), [x and x.offsets for x in exacts]
            if level:
                inputs[position], offsets[position] = level
            kept = [None if x is None else select(x, where) for x in offsets]
            yield Points(function, where, [select(x, where) for x in inputs], kept)

    own, position, sibling = function.forms
    level = exacts[position] if own in _MEDIANS else None
    if level is None:
        yield from group(function, marked)
        return
    nearest, inexact = level.nearest, level.offsets != 0
    stays = ~(inexact & (np.abs(nearest - _MEDIANS[own]) < _NEAR_MEDIAN))
    for complement in () if own == "log_q" else (True, False):
        moves = stays & inexact & (nearest > 0.5 if complement else nearest < least)
        if not moves.any():
            continue
        forms, (hi, lo) = np.full(moves.shape, -1), np.zeros((2, *moves.shape))
        forms[moves], (hi[moves], lo[moves]) = read_sides(
            level.given[moves], complement, least, parse
        )
        is_q = complement == (own == "t")
        targets = {Form.Q: "q", Form.LOG_Q: "log_q"} if is_q else {Form.Q: "t"}
        for form, name in targets.items():
            if (found := forms == form.value).any() and (other := sibling(name)):
                found &= other.domains[position].holds(hi)
                stays &= ~found
                yield from group(other, found, (hi, lo / last_place(hi)))
    yield from group(function, stays)
