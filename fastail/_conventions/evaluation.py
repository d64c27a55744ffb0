"""Evaluating a Function over arrays: broadcasting, checks, `out=`, chunks and threads."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._loops import all_within, repeats, run_checked, within
from .arrays import Numbers, as_array
from .chunks import Box, Chunks, compact, cut, first_index
from .definition import CHUNK_NANOSECONDS, Call
from .domains import Domain, Exact
from .errors import DomainError, warn_precision
from .inexact import fill_inexact
from .kernels import Arrays, blank, run_where
from .precise import fill_precise, point_at
from .threads import run_tasks, worker_count

_NANOSECONDS_PER_THREAD = 5e5  # Starting and joining a thread takes about a fifth of this.
_BOXES_PER_THREAD = 4
_LONG_COLUMN = 64
_FEW_THREADS = 4  # More would lose by waiting for one of them to look for a mesh.
_CHECK_CHUNK = 1 << 16
_OVERLAP_EFFORT: Any = 1000  # The candidates that NumPy may try before it gives up.
_FLOAT64 = np.dtype(float)


def evaluate(call: Call, values: Sequence[Numbers], out: Any = None) -> list[Any]:
    """Return the outputs as plain numbers or arrays."""
    return _Run(call, values, out).results()


def check_argument(call: Call, position: int, value: Numbers) -> None:
    """Raise now what one argument would raise in a lazy computation."""
    if call.strict:
        function = call.function
        Operand(function.names[position], function.domains[position], value, True).check()


class Operand:
    """One argument of a call."""

    __slots__ = ("cautioned", "domain", "exact", "floating", "name", "ndim", "shape", "values")

    def __init__(self, name: str, domain: Domain, value: Numbers, strict: bool) -> None:
        array = as_array(name, value)
        self.name, self.domain, self.shape, self.ndim = name, domain, array.shape, array.ndim
        self.exact: Exact | None = None
        self.floating = array.dtype.kind == "f" and type(value) is not int
        self.cautioned = False
        if array.dtype.hasobject:
            array = compact(array, 0)
            exact = domain.read_exact(name, array, strict)
            if domain.caution:
                at_end = array[(exact.nearest == domain.high) & (exact.offsets == 0)]
                self.cautioned = any(isinstance(x, float | np.floating) for x in at_end)
            self.exact = exact if exact.offsets.any() else None
            array = exact.nearest
        self.values = array

    def align(self, ndim: int) -> None:
        """Give the arrays `ndim` axes."""
        self.values = compact(self.values, ndim)
        if self.exact:
            self.exact = Exact(*(compact(array, ndim) for array in self.exact))

    def unmesh(self) -> None:
        """Keep one row or column of an array that only repeats it, as those of `meshgrid` do."""
        if self.exact:
            return
        flipped = self.values.flags.fnc
        values = self.values.T if flipped else self.values
        for axis in range(values.ndim):
            if repeats(values, axis):
                values = values[(slice(None),) * axis + (slice(1),)]
        self.values = values.T if flipped else values

    def valid(self, part: np.ndarray, strict: bool) -> np.ndarray | None:
        """Where a float64 part is valid, or None if everywhere. Raises if `strict` and not NaN."""
        domain = self.domain
        least, plain, integer = domain.limits
        if not integer and within(part, least, plain):
            return None
        valid = domain.holds(part)
        if domain.caution and self.floating and (part == domain.high).any():
            self.cautioned = True
        if valid.all():
            return None
        if strict and not (valid | np.isnan(part)).all():
            raise _OutsideDomain
        return valid

    def check(self, strict: bool = True) -> None:
        """Look at every value, and if `strict` raise for the first outside the domain."""
        values = compact(self.values, 1)
        chunks = Chunks(values.shape, _CHECK_CHUNK)
        for number in range(chunks.count):
            box = chunks[number]
            part = np.asarray(values[box], float)
            try:
                self.valid(part, strict)
            except _OutsideDomain:
                index = first_index(~(self.domain.holds(part) | np.isnan(part)), box)
                value = values.item(index)
                index = index[len(index) - self.ndim :]
                raise DomainError(self.name, self.domain.requirement, value, index) from None


class _OutsideDomain(Exception):
    """A chunk holds a bad value; which is the first is found afterwards, serially."""


class _Run:
    """The state of one call."""

    def __init__(self, call: Call, values: Sequence[Numbers], out: Any) -> None:
        self.options = call
        self.function = function = call.function
        self.kernel = function.log_kernel if call.log else function.kernel
        self.operands = [
            Operand(name, domain, value, call.strict)
            for name, domain, value in zip(function.names, function.domains, values, strict=True)
        ]
        self.shape = self._broadcast_shape()
        self.dtype = _FLOAT64 if call.dps is None else np.dtype(object)
        self.given = None if out is None else self._check_out(out)
        if self.given:
            self.shape = self.given[0].shape
        for operand in self.operands:
            operand.align(len(self.shape) or 1)
        if self._gains_from_a_grid():
            for operand in self.operands:
                operand.unmesh()
        self.inexact = any([operand.exact for operand in self.operands])
        self.explained = call.strict and function.explain is not None
        self.aliased: list[int] = []
        self.outs: Arrays = []

    def results(self) -> list[Any]:
        precise = self.options.dps is not None
        if self.given or precise or 0 in self.shape:
            self._check_all()
        # Where a point can still fail, the caller's array is written only once all have passed.
        direct = self.given and not (precise or self.inexact or self.explained)
        if self.given and direct:
            self.outs = [np.atleast_1d(np.asarray(out)) for out in self.given]
            self._separate_inputs()
        else:
            self.outs = [self._allocate() for _ in range(self.function.outputs)]
        try:
            self._for_each_box(self._precise_box if precise else self._double_box)
        except (_OutsideDomain, DomainError):
            self._check_all()
            raise
        if not (self.given or precise):
            self._warn()
        if self.given is None:
            return [out if self.shape else out.item() for out in self.outs]
        if not direct:
            for target, out in zip(self.given, self.outs, strict=True):
                target[...] = out.reshape(self.shape)
        return self.given

    def _broadcast_shape(self) -> tuple[int, ...]:
        shapes = {operand.shape for operand in self.operands} - {()}
        if len(shapes) <= 1:
            return shapes.pop() if shapes else ()
        try:
            return np.broadcast_shapes(*shapes)
        except ValueError:
            listed = ", ".join(f"{x.name} {x.shape}" for x in self.operands if x.shape)
            raise ValueError(f"the shapes do not broadcast together: {listed}") from None

    def _check_out(self, out: Any) -> list[np.ndarray]:
        outs = list(out) if isinstance(out, tuple) else [out]
        if len(outs) != self.function.outputs:
            raise TypeError(f"out must be a tuple of {self.function.outputs} array(s)")
        for i, array in enumerate(outs):
            if not isinstance(array, np.ndarray) or hasattr(array, "mask"):
                raise TypeError(f"out must be a plain NumPy array, got {type(array).__name__}")
            if array.dtype != self.dtype:
                raise TypeError(f"out must have dtype {self.dtype}, got {array.dtype}")
            if not array.flags.writeable:
                raise ValueError("out is read-only")
            lengths = zip(self.shape[::-1], array.shape[::-1], strict=False)
            fits = array.ndim >= len(self.shape) and all(n in (1, m) for n, m in lengths)
            if not fits or array.shape != outs[0].shape:
                raise ValueError(f"out has shape {array.shape}, but the result has {self.shape}")
            if any(np.shares_memory(array, other) for other in outs[:i]):
                raise ValueError("the arrays of out must not overlap")
        return outs

    def _gains_from_a_grid(self) -> bool:
        return (
            self.kernel.keeps_first
            and len(self.shape) > 1
            and math.prod(self.shape) > self.function.chunk
            and worker_count(self.options.workers) <= _FEW_THREADS
        )

    def _allocate(self) -> np.ndarray:
        by_column = len(self.shape) > 1 and self._columns_are_faster()
        return np.empty(self.shape or 1, self.dtype, "F" if by_column else "C")

    def _columns_are_faster(self) -> bool:
        whole = [x.values for x in self.operands if x.values.shape == self.shape]
        if whole:
            return all(values.flags.fnc for values in whole)
        first = self.operands[0].values
        long_columns = first.shape[0] == 1 < first.shape[-1] and self.shape[0] >= _LONG_COLUMN
        return self.kernel.keeps_first and long_columns

    def _separate_inputs(self) -> None:
        """Keep the writing of `out` from changing inputs that are yet to be read."""
        for position, operand in enumerate(self.operands):
            values = operand.values
            for out in self.outs:
                if not np.may_share_memory(values, out):
                    continue
                if _layout(values) == _layout(out):
                    self.aliased.append(position)
                elif _may_overlap(values, out):
                    operand.values = values.copy()

    def _check_all(self) -> None:
        for operand in self.operands:
            operand.check(self.options.strict)
        self._warn()

    def _warn(self) -> None:
        for operand in self.operands:
            if operand.cautioned:
                warn_precision(operand.domain.caution)

    def _for_each_box(self, fill: Callable[[Box], None]) -> None:
        function, size = self.function, self.outs[0].size
        if size <= function.chunk:
            if size:
                fill(())
            return
        worth = int(size * function.cost / _NANOSECONDS_PER_THREAD)
        serial = worth < 2 or self.options.dps is not None
        workers = 1 if serial else min(worker_count(self.options.workers), worth)
        by_column = self.outs[0].flags.fnc and not self.explained  # Errors come in C order.
        chunks = Chunks(self.outs[0].shape, self._box_size(workers), by_column)
        run_tasks(lambda number: fill(chunks[number]), chunks.count, workers)

    def _box_size(self, workers: int) -> int:
        """Boxes grow where no input is copied, or read again after it has left the cache."""
        function, out = self.function, self.outs[0]
        arrays = [x.values for x in self.operands]
        grid = self.kernel.keeps_first and sum(x.size for x in arrays) <= function.chunk
        whole = all(x.shape == out.shape and x.dtype == float and x.flags.carray for x in arrays)
        streamed = whole and self.kernel.ufunc and function.outputs == 1 and out.flags.carray
        if self.inexact or self.aliased or self.options.dps is not None or not (grid or streamed):
            return function.chunk
        longest = int(CHUNK_NANOSECONDS / function.cost)
        return max(function.chunk, min(out.size // (_BOXES_PER_THREAD * workers), longest))

    def _read_box(self, box: Box) -> list[np.ndarray]:
        """Return the float64 inputs of a box."""
        parts = [np.asarray(cut(x.values, box), float) for x in self.operands]
        for position in self.aliased:
            parts[position] = parts[position].copy()
        return parts

    def _valid(self, parts: list[np.ndarray]) -> np.ndarray | None:
        """Where all inputs are valid, or None if everywhere."""
        if all_within(parts, self.function.limits):
            return None
        valid = None
        for operand, part in zip(self.operands, parts, strict=True):
            own = operand.valid(part, self.options.strict)
            if own is not None:
                valid = own if valid is None else valid & own
        return valid

    def _valid_mask(self, parts: list[np.ndarray], outs: Arrays) -> np.ndarray:
        valid = self._valid(parts)
        return np.broadcast_to(True if valid is None else valid, outs[0].shape)

    def _exact_box(self, box: Box) -> list[Exact | None]:
        return [x.exact and Exact(*(cut(a, box) for a in x.exact)) for x in self.operands]

    def _run_kernel(self, parts: list[np.ndarray], outs: Arrays) -> np.ndarray | None:
        """Fill `outs`, with NaN where an input is not valid, and return `_valid`."""
        kernel = self.kernel
        if not kernel.takes_anything:
            if (valid := self._valid(parts)) is None:
                kernel.run(parts, outs)
            else:
                run_where(kernel, parts, outs, valid)
            return valid
        # The kernel goes first: it hides the wait for memory, which a check on its own cannot.
        plain = None
        if kernel.ufunc and len(outs) == 1:
            plain = run_checked(kernel.ufunc.__name__, parts, outs[0], self.function.limits)
        if plain is None:
            kernel.run(parts, outs)
        valid = None if plain else self._valid(parts)
        if valid is not None:
            blank(outs, valid)
        return valid

    def _run_exactly(self, parts: list[np.ndarray], box: Box, outs: Arrays) -> np.ndarray:
        """The same where some inputs are no doubles."""
        exacts, valid = self._exact_box(box), self._valid_mask(parts, outs)
        doubles = valid.copy()
        for exact in filter(None, exacts):
            doubles &= exact.offsets == 0
        run_where(self.kernel, parts, outs, doubles)
        fill_inexact(self.options, parts, exacts, valid & ~doubles, outs)
        return valid

    def _double_box(self, box: Box) -> None:
        parts, outs = self._read_box(box), [out[box] for out in self.outs]
        valid = (
            self._run_exactly(parts, box, outs) if self.inexact else self._run_kernel(parts, outs)
        )
        if self.explained and not within(outs[0], -math.inf, math.inf):
            self._explain(np.isnan(outs[0]), valid, box)

    def _precise_box(self, box: Box) -> None:
        parts, outs = self._read_box(box), [out[box] for out in self.outs]
        valid = self._valid_mask(parts, outs)
        fill_precise(self.options, parts, self._exact_box(box), valid, outs)
        if self.explained:
            self._explain(outs[0] != outs[0], valid, box)

    def _explain(self, failed: np.ndarray, valid: np.ndarray | None, box: Box) -> None:
        """Raise for the first point at which valid arguments have no result."""
        if valid is not None:
            failed = failed & valid
        if not failed.any():
            return
        index = first_index(failed, box)
        point = point_at([x.values for x in self.operands], [x.exact for x in self.operands], index)
        assert self.function.explain
        name, requirement = self.function.explain(*point)
        value = point[self.function.names.index(name)]
        raise DomainError(name, requirement, value, index if self.shape else ())


def _layout(array: np.ndarray) -> tuple[Any, ...]:
    steps = [step for step, length in zip(array.strides, array.shape, strict=True) if length > 1]
    return array.ctypes.data, array.dtype, array.shape, steps


def _may_overlap(first: np.ndarray, second: np.ndarray) -> bool:
    try:
        return np.shares_memory(first, second, _OVERLAP_EFFORT)
    except np.exceptions.TooHardError:
        return True
