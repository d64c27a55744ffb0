"""One calling convention over ufuncs, NumPy code and Cython loops."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _core

Arrays = Sequence[np.ndarray]


class Kernel:
    """An elementwise computation on valid float64 arrays that broadcast together."""

    scalar: Callable[..., Any] | None = None
    """The same on Python floats, if there is a cheap way."""
    ufunc: np.ufunc | None = None
    """The ufunc of the core that does the same, if there is one."""
    direct: Callable[..., Any] | None = None
    """Without a ufunc, the same as ``direct(*values, out=out)``, if that is cheap."""
    takes_anything = False
    """Whether NaN and values outside the domain are harmless."""
    keeps_first = False
    """Whether it is faster where the first argument stays the same from point to point."""

    def run(self, inputs: Arrays, outs: Arrays) -> None:
        """Write the results to `outs`, which have the broadcast shape and overlap no input."""
        raise NotImplementedError


class _Ufunc(Kernel):
    def __init__(self, ufunc: np.ufunc) -> None:
        self._ufunc = ufunc
        if getattr(_core, ufunc.__name__, None) is ufunc:
            self.scalar = _core.SCALARS[ufunc.__name__]
            self.ufunc = ufunc
            self.takes_anything = True

    def __reduce__(self) -> tuple[Any, ...]:
        return _Ufunc, (self._ufunc,)

    def run(self, inputs: Arrays, outs: Arrays) -> None:
        self._ufunc(*inputs, *outs)


class _Several(Kernel):
    """One kernel for each output."""

    def __init__(self, kernels: Sequence[Any]) -> None:
        self._kernels = [as_kernel(kernel) for kernel in kernels]
        self.takes_anything = all(kernel.takes_anything for kernel in self._kernels)
        scalars = [kernel.scalar for kernel in self._kernels if kernel.scalar]
        if len(scalars) == len(kernels):
            self.scalar = lambda *values: tuple([scalar(*values) for scalar in scalars])

    def __reduce__(self) -> tuple[Any, ...]:
        return _Several, (self._kernels,)

    def run(self, inputs: Arrays, outs: Arrays) -> None:
        for kernel, out in zip(self._kernels, outs, strict=True):
            kernel.run(inputs, [out])


class _Callable(Kernel):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def run(self, inputs: Arrays, outs: Arrays) -> None:
        # NumPy's exp and log round differently for some strides.
        results = self._function(*map(np.ascontiguousarray, inputs))
        for out, result in zip(outs, results if len(outs) > 1 else [results], strict=True):
            out[...] = result


class _Flat(Kernel):
    def __init__(self, function: Callable[..., Any], constants: tuple[Any, ...]) -> None:
        self._function, self._constants = function, constants

    def run(self, inputs: Arrays, outs: Arrays) -> None:
        shape = outs[0].shape
        targets = [out if out.flags.carray else np.empty(shape) for out in outs]
        arrays = [_expand(array, shape) for array in inputs] + targets
        self._function(*self._constants, *[array.reshape(-1) for array in arrays])
        for out, target in zip(outs, targets, strict=True):
            if target is not out:
                out[...] = target


def _expand(array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    if array.shape == shape and array.flags.c_contiguous and array.flags.aligned:
        return array
    expanded = np.empty(shape)
    expanded[...] = array
    return expanded


class Logarithm(Kernel):
    """The logarithm of another kernel."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel

    def run(self, inputs: Arrays, outs: Arrays) -> None:
        self._kernel.run(inputs, outs)
        for out in outs:
            _core.vector_log(out, out)


def flat(function: Callable[..., Any], *constants: Any) -> Kernel:
    """Wrap ``function(*constants, *inputs, *outs)``, a loop over contiguous 1-D arrays."""
    return _Flat(function, constants)


def as_kernel(kernel: Any) -> Kernel:
    """Wrap a ufunc, a callable that returns arrays, or a tuple with one of these per output."""
    if isinstance(kernel, Kernel):
        return kernel
    if isinstance(kernel, np.ufunc):
        return _Ufunc(kernel)
    return _Several(kernel) if isinstance(kernel, tuple) else _Callable(kernel)


def blank(outs: Arrays, valid: np.ndarray) -> None:
    """Write NaN at the points that are not `valid`."""
    for out in outs:
        np.copyto(out, np.nan, where=~valid)


def run_where(kernel: Kernel, inputs: Arrays, outs: Arrays, valid: np.ndarray) -> None:
    """Run a kernel at the `valid` points, and write NaN at the others."""
    valid = np.broadcast_to(valid, outs[0].shape)
    results = [np.empty(np.count_nonzero(valid)) for _ in outs]
    if results[0].size:
        kernel.run([select(array, valid) for array in inputs], results)
    for out, result in zip(outs, results, strict=True):
        out[...] = np.nan
        out[valid] = result


def select(array: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """Return the marked points of an array that broadcasts to `marked`; one value stays one."""
    return array.reshape(1) if array.size == 1 else np.broadcast_to(array, marked.shape)[marked]
