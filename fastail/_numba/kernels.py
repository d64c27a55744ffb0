"""Numba's versions of the public ufuncs: calls into the C library.

The calls go by symbol name and not by address, so that ``cache=True`` can store them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload, register_jitable

from .. import ufuncs
from .._config import LIBRARY

_BLOCK = 512  # points gathered at a time from inputs that are strided or broadcast
_REAL = (types.Float, types.Integer, types.Boolean)


def _is_real_array(argument: types.Type) -> bool:
    return isinstance(argument, types.Array) and isinstance(argument.dtype, _REAL)


def _call(builder: ir.IRBuilder, symbol: str, result: ir.Type, arguments: list[Any]) -> Any:
    prototype = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, prototype, symbol)
    return builder.call(function, arguments)


def _point_form(name: str) -> Any:
    """``f(point)`` for a tuple of real numbers."""

    @intrinsic
    def point_form(_: Any, point: Any) -> Any:
        def emit(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
            doubles = [
                context.cast(builder, value, kind, types.float64)
                for value, kind in zip(
                    cgutils.unpack_tuple(builder, arguments[0]), point, strict=True
                )
            ]
            return _call(builder, f"fastail_{name}", ir.DoubleType(), doubles)

        return types.float64(point), emit

    return point_form


def _block_form(name: str, arity: int) -> Any:
    """``f(block, out)`` for contiguous arrays: a row of `_BLOCK` for each argument, and out."""

    @intrinsic
    def block_form(_: Any, block: types.Array, out: types.Array) -> Any:
        def emit(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
            source = context.make_array(block)(context, builder, arguments[0])
            target = context.make_array(out)(context, builder, arguments[1])
            rows = [builder.gep(source.data, [cgutils.intp_t(i * _BLOCK)]) for i in range(arity)]
            symbol = f"fastail_{name}_array"
            _call(builder, symbol, ir.VoidType(), [target.nitems, *rows, target.data])
            return context.get_dummy_value()

        return types.void(block, out), emit

    return block_form


def _as_doubles(arguments: tuple[Any, ...]) -> Any:
    """Each member as a float64 array. Only compiled code calls this."""


@overload(_as_doubles, strict=False)
def _overload_as_doubles(arguments: types.BaseTuple) -> Callable[..., Any]:
    if len(arguments) == 0:
        return lambda arguments: ()
    # Numba cannot compile a starred member of a tuple display.
    return lambda arguments: (np.asarray(arguments[0], np.float64),) + _as_doubles(arguments[1:])  # noqa: RUF005


@register_jitable
def _gather(array: Any, start: int, row: Any) -> None:
    flat = array.flat
    for i in range(row.size):
        row[i] = flat[start + i]


def _overload_ufunc(name: str) -> None:
    ufunc = getattr(ufuncs, name)
    arity = ufunc.nin
    point_form, block_form = _point_form(name), _block_form(name, arity)

    def over_arrays(*arguments: Any) -> Any:
        arrays = np.broadcast_arrays(*_as_doubles(arguments))
        result = np.empty(arrays[0].shape)
        flat = result.reshape(-1)
        block = np.empty((arity, _BLOCK))
        for start in range(0, flat.size, _BLOCK):
            out = flat[start : start + _BLOCK]
            for j in range(arity):
                _gather(arrays[j], start, block[j, : out.size])
            block_form(block, out)
        return result

    @overload(ufunc, strict=False)
    def choose(*arguments: types.Type) -> Callable[..., Any] | None:
        others = [argument for argument in arguments if not isinstance(argument, _REAL)]
        if len(arguments) != arity or not all(map(_is_real_array, others)):
            return None
        return over_arrays if others else lambda *arguments: point_form(arguments)


binding.load_library_permanently(str(LIBRARY))
for _name in ufuncs.__all__:
    _overload_ufunc(_name)
