"""Cutting a broadcast computation into boxes without expanding its inputs."""

import math

import numpy as np

Box = tuple[slice, ...]


class Chunks:
    """The boxes of at most `size` points that tile `shape` in order, keeping rows whole.

    With `by_column` the order is Fortran's, and columns are kept whole.
    """

    def __init__(self, shape: tuple[int, ...], size: int, by_column: bool = False) -> None:
        self._by_column, self._ndim = by_column, len(shape)
        shape = shape[::-1] if by_column else shape
        axis, inner = len(shape) - 1, 1
        while axis > 0 and inner * shape[axis] <= size:
            inner *= shape[axis]
            axis -= 1
        self._outer = shape[:axis]
        self._cuts = max(1, math.ceil(shape[axis] / max(1, size // max(1, inner))))
        self._step = math.ceil(shape[axis] / self._cuts)
        self.count = math.prod(self._outer) * self._cuts if all(shape) else 0

    def __getitem__(self, number: int) -> Box:
        number, cut = divmod(number, self._cuts)
        box = [slice(cut * self._step, (cut + 1) * self._step)]
        for length in reversed(self._outer):
            number, i = divmod(number, length)
            box.append(slice(i, i + 1))
        if self._by_column:
            return (slice(0, None),) * (self._ndim - len(box)) + tuple(box)
        return tuple(reversed(box))


def compact(array: np.ndarray, ndim: int) -> np.ndarray:
    """Return a view with `ndim` axes, in which those that only repeat a value have length 1."""
    if array.ndim < ndim:
        array = array[(None,) * (ndim - array.ndim)]
    if 0 in array.strides:
        array = array[tuple(slice(None if step else 1) for step in array.strides)]
    return array


def cut(array: np.ndarray, box: Box) -> np.ndarray:
    """Return the part of a compact array that broadcasts to `box`."""
    if 1 not in array.shape:
        return array[box]
    whole = slice(None)
    return array[tuple([whole if n == 1 else s for n, s in zip(array.shape, box, strict=False)])]


def first_index(marked: np.ndarray, box: Box) -> tuple[int, ...]:
    """Return the index in the whole array of the first marked point of a box."""
    index = [int(i) for i in np.unravel_index(np.argmax(marked), marked.shape)]
    for axis, part in enumerate(box):
        index[axis] += part.start
    return tuple(index)
