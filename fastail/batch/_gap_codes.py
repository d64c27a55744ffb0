"""Values that stand for a gap, such as -99.99: those that are declared, and those to suspect."""

import dataclasses
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from fastail.batch._arrays import Doubles, from_numpy
from fastail.batch._numbers import Numbers
from fastail.batch._spelling import Marks, plain_number, quote

_NINES = [float(f"{'9' * count}e-{shift}") for count in range(1, 16) for shift in range(count + 1)]
# Well logs, the limits of integers, and the fill values of gridded data.
_OTHERS = [999.25, 2.0**15 - 1, 2.0**15, 2.0**31 - 1, 2.0**31, 1e20, 1e30, 9.969209968386869e36]
_SINGLES = [single for x in _NINES if not (single := float(np.float32(x))).is_integer()]
_USUAL = np.array([*_NINES, *_OTHERS, *_SINGLES])


class GapCodes:
    """The codes that the user gave for a file whose decimal mark is in `marks`."""

    def __init__(self, texts: Sequence[str], marks: Marks) -> None:
        self._numbers = {code: _value(code) for text in texts for code in _split(text, marks)}
        self.unused = list(self._numbers)
        """The codes that no cell has held so far."""

    def apply(self, numbers: Numbers, cells: pa.Array) -> Numbers:
        """The numbers of some cells, with the codes among them missing."""
        if not self._numbers:
            return numbers
        words = np.full(len(cells), None, object)
        unread = cells.filter(from_numpy(numbers.unreadable)).to_pylist()
        words[numbers.unreadable] = [cell.strip().casefold() for cell in unread]
        gaps = np.zeros(len(cells), bool)
        for code, value in self._numbers.items():
            found = numbers.values == value
            if unread:
                found |= words == code.casefold()
            if abs(value) < 1e38 and (cells.type == pa.float32() or not value.is_integer()):
                found |= numbers.values == float(np.float32(value))
            if found.any() and code in self.unused:
                self.unused.remove(code)
            gaps |= found
        return dataclasses.replace(
            numbers,
            values=np.where(gaps, np.nan, numbers.values),
            missing=numbers.missing | gaps,
            unreadable=numbers.unreadable & ~gaps,
        )


def _split(text: str, marks: Marks) -> list[str]:
    if not re.fullmatch(r"[+-]?[0-9]+,[0-9]+", text.strip()):
        return [code.strip() for code in text.split(",")]
    if marks.decimal == ".":
        raise ValueError(
            f"--missing {quote(text)} could be one code or two: write {text.replace(',', '.')}, "
            f"or {text.replace(',', ' ')}"
        )
    return [text.strip()]


def _value(code: str) -> float:
    try:
        return float(plain_number(code.replace(",", "."), Marks()) or "nan")
    except ValueError:
        return np.nan


def suspects(column: Doubles) -> Iterator[float]:
    """The values of a column that look like codes: they are odd, and unlike its other values."""
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    usual = np.isin(np.abs(values), _USUAL)
    rest, commonest = values[~usual], counts[~usual & (values != 0)].max(initial=1)
    for value, count in zip(values[usual].tolist(), counts[usual], strict=True):
        beyond, spread = _distance(value, rest)
        if value <= -99:
            odd = beyond > 0 or count > commonest
        else:
            large = value >= 99 or value < 0
            odd = (large and beyond > spread / 4) or (value > 99 and count > 2 * commonest)
        if odd:
            yield value
    # Any other end of the range, if it recurs and stands alone: -1 among losses, or 8888.
    for end in (0, -1) if len(rest) > 5 else ():
        value = float(rest[end])
        beyond, spread = _distance(value, np.delete(rest, end))
        alone = beyond > 3 * spread or (end == 0 and value < 0 <= rest[1])
        if value and alone and counts[~usual][end] > 2:
            yield value


def _distance(value: float, ordered: Doubles) -> tuple[float, float]:
    """How far a value lies outside the range of others, and the width of that range."""
    if not len(ordered):
        return np.inf, 0.0
    low, high = float(ordered[0]), float(ordered[-1])
    return max(low - value, value - high), high - low
