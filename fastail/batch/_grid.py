"""The product of axes as a source of rows. The last axis varies fastest."""

import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

from fastail.batch._arrays import from_numpy, from_strings, to_doubles
from fastail.batch._axes import Axis
from fastail.batch._job import Request, flag
from fastail.batch._settings import MOST_GRID_POINTS, PIECE_ROWS
from fastail.batch._source import Chunk, Keeper, Source
from fastail.batch._storage import Location

_COUNTS = ("n", "k", "k1", "k2")
_MOST_POINTS_SENT = 2**12


@dataclass(frozen=True)
class _Column:
    """Points of an axis, each of which stays for `stride` rows."""

    points: pa.Array
    decimals: pa.Array | None
    stride: int

    def visited(self, start: int, count: int) -> "_Column":
        """Only the points of some rows, from the first on, which keeps a piece small."""
        first, last = start // self.stride, (start + count - 1) // self.stride
        size = len(self.points)
        which = from_numpy((first + np.arange(min(size, last - first + 1))) % size)
        return _Column(
            self.points.take(which), self.decimals and self.decimals.take(which), self.stride
        )


@dataclass(frozen=True)
class _Patch:
    """Consecutive rows of a grid."""

    columns: list[_Column]
    schema: pa.Schema
    start: int
    count: int
    precise: bool

    def load(self) -> Chunk:
        arrays, exact = [], {}
        for index, column in enumerate(self.columns):
            steps = (self.start % column.stride + np.arange(self.count)) // column.stride
            which = from_numpy(steps % len(column.points))
            arrays.append(column.points.take(which))
            if column.decimals is not None:
                exact[index] = column.decimals.take(which)
            elif self.precise:
                exact[index] = arrays[-1].cast(pa.string())
        rows = pa.record_batch(arrays, schema=self.schema)
        return Chunk(rows, lambda row: f"the grid, row {self.start + row + 1}", exact=exact)


def _patches(whole: _Patch, rows: int) -> Iterator[_Patch]:
    """Cut a patch whose columns have all the points of their axes."""
    for start in range(whole.start, whole.start + whole.count, rows):
        count = min(rows, whole.start + whole.count - start)
        columns = [column.visited(start, count) for column in whole.columns]
        yield replace(whole, columns=columns, start=start, count=count)


@functools.lru_cache(maxsize=4)
def _stored_points(place: Location) -> pa.Array:
    return from_numpy(np.frombuffer(place.read(), "<f8"))


@dataclass(frozen=True)
class _Share:
    """A range of rows. Long axes wait on the storage: another CPU might space them differently."""

    patch: _Patch
    stored: dict[int, Location]

    @property
    def rows(self) -> int:
        return self.patch.count

    def check(self) -> None:
        for place in self.stored.values():
            _stored_points(place)

    def chunks(self) -> Iterator[Chunk]:
        columns = self.patch.columns.copy()
        for index, place in self.stored.items():
            columns[index] = replace(columns[index], points=_stored_points(place))
        for patch in _patches(replace(self.patch, columns=columns), PIECE_ROWS):
            yield patch.load()


class GridSource(Source):
    """A column for each axis, in the order given."""

    def __init__(self, axes: Mapping[str, Axis], request: Request) -> None:
        request.check_arguments(list(axes))
        for each in request.inputs:
            if not (each.optional or axes.keys() & set(each.names)):
                raise ValueError(f"{request.function} needs {' or '.join(map(flag, each.names))}")
        if not axes:
            raise ValueError("a grid needs at least one axis")
        self._total = stride = math.prod(axis.count for axis in axes.values())
        if self._total > MOST_GRID_POINTS:
            raise ValueError(
                f"the grid has {self._total:,} points, over the limit of {MOST_GRID_POINTS:,}"
            )
        self._precise = "dps" in request.options
        self._columns = []
        for name, axis in axes.items():
            stride //= axis.count
            self._columns.append(_Column(*self._points(name, axis, request), stride))
        types = [column.points.type for column in self._columns]
        super().__init__("the grid", pa.schema(zip(axes, types, strict=True)), self._total)
        self._axes, self.shareable = axes, True

    def _points(self, name: str, axis: Axis, request: Request) -> tuple[pa.Array, pa.Array | None]:
        points = axis.points()
        level = request.row.is_level(name)
        if axis.spacing == "list" and (level or self._precise):
            decimals = from_strings(axis.numbers)
            survive = all(Decimal(repr(float(n))) == Decimal(n) for n in axis.numbers)
            return from_numpy(points) if survive else decimals, decimals
        if level and any(float(end) == 1 != Decimal(end) for end in axis.numbers):
            raise ValueError(f"a range holds doubles, and {flag(name)} would round to 1; use --q")
        if axis.spacing == "log" and name in _COUNTS and request.row.model:
            points = np.round(points)
        return from_numpy(points), None

    def pieces(self, rows: int) -> Iterator[_Patch]:
        return _patches(_Patch(self._columns, self.schema, 0, self._total, self._precise), rows)

    def shares(self, part_rows: int, keep: Keeper) -> Iterator[_Share]:
        columns, stored = self._columns.copy(), {}
        for index, column in enumerate(columns):
            if column.decimals is None and len(column.points) > _MOST_POINTS_SENT:
                stored[index] = keep(to_doubles(column.points).astype("<f8").tobytes())
                columns[index] = replace(column, points=from_numpy(np.zeros(0)))
        for start in range(0, self._total, part_rows):
            count = min(part_rows, self._total - start)
            yield _Share(_Patch(columns, self.schema, start, count, self._precise), stored)

    def identity(self, direct: bool) -> dict[str, Any]:
        return {"axes": [{"name": name, **asdict(axis)} for name, axis in self._axes.items()]}
