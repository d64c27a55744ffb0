"""Numba's versions of the public ufuncs: calls into the C library.

The calls go by symbol name and not by address, so that ``cache=True`` can store them.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic, overload

from .. import ufuncs
from .._config import LIBRARY

Body = Callable[..., Any]

# Numba turns a ufunc's call on arrays into a loop of scalar calls. It leaves these plain functions
# of the same names alone, so they reach the SIMD loops.
twins = ModuleType(f"{__name__}.twins")

_REAL = (types.Float, types.Integer, types.Boolean)


def _is_real_array(argument: types.Type) -> bool:
    return isinstance(argument, types.Array) and isinstance(argument.dtype, _REAL)


def _call(builder: ir.IRBuilder, symbol: str, result: ir.Type, arguments: list[Any]) -> Any:
    prototype = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, prototype, symbol)
    return builder.call(function, arguments)


def _call_quietly(builder: ir.IRBuilder, symbol: str, result: ir.Type, arguments: list[Any]) -> Any:
    flags = _call(builder, "fastail_raised_flags", ir.IntType(32), [])
    value = _call(builder, symbol, result, arguments)
    _call(builder, "fastail_restore_flags", ir.VoidType(), [flags])
    return value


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
            return _call_quietly(builder, f"fastail_{name}", ir.DoubleType(), doubles)

        return types.float64(point), emit

    return point_form


def _array_form(name: str) -> Any:
    """``f(arrays, out)`` for a tuple of contiguous float64 arrays as large as out."""

    @intrinsic
    def array_form(_: Any, arrays: Any, out: types.Array) -> Any:
        def emit(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
            values = [*cgutils.unpack_tuple(builder, arguments[0]), arguments[1]]
            views = [
                context.make_array(kind)(context, builder, value)
                for value, kind in zip(values, [*arrays, out], strict=True)
            ]
            operands = [views[-1].nitems, *(view.data for view in views)]
            _call_quietly(builder, f"fastail_{name}_array", ir.VoidType(), operands)
            return context.get_dummy_value()

        return types.void(arrays, out), emit

    return array_form


def _expanded(arguments: tuple[Any, ...], shape: tuple[int, ...]) -> Any:
    """Each argument as a contiguous float64 array of that shape. For compiled code only."""


@overload(_expanded, strict=False)
def _overload_expanded(arguments: types.BaseTuple, shape: types.BaseTuple) -> Body:
    def first_then_rest(arguments: Any, shape: Any) -> Any:
        first = np.ascontiguousarray(np.broadcast_to(np.asarray(arguments[0], np.float64), shape))
        return (first,) + _expanded(arguments[1:], shape)  # noqa: RUF005 (Numba needs the sum)

    return first_then_rest if len(arguments) else lambda arguments, shape: ()


def _common_shape(arguments: tuple[Any, ...]) -> Any:
    """The shape to which the arguments broadcast. For compiled code only."""


@overload(_common_shape, strict=False)
def _overload_common_shape(arguments: types.BaseTuple) -> Body:
    if len(arguments) == 1:
        return lambda arguments: np.shape(arguments[0])
    return lambda arguments: np.broadcast_shapes(
        np.shape(arguments[0]), _common_shape(arguments[1:])
    )


def named_for(name: str, body: Body) -> Body:
    """Give a closure a name of its own.

    Numba makes a symbol of the name and a counter. Closures that shared a name could get the same
    symbol in the caches of two processes, and a third that loaded both would confuse them.
    """
    body.__qualname__ = f"{name}.{body.__name__}"
    return body


def _overload_ufunc(name: str) -> None:
    ufunc = getattr(ufuncs, name)
    point_form, array_form = _point_form(name), _array_form(name)

    def at_point(*arguments: Any) -> Any:
        return point_form(arguments)

    def over_arrays(*arguments: Any) -> Any:
        out = np.empty(_common_shape(arguments))
        array_form(_expanded(arguments, out.shape), out)
        return out

    def without_axes(*arguments: Any) -> Any:  # Numba cannot broadcast to the shape ().
        out = np.empty(1)
        array_form(_expanded(arguments, out.shape), out)
        return out[0]

    def twin(*arguments: Any) -> Any:
        return ufunc(*arguments)

    setattr(twins, name, twin)

    @overload(twin, strict=False)
    @overload(ufunc, strict=False)
    def choose(*arguments: Any) -> Body | None:
        others = [argument for argument in arguments if not isinstance(argument, _REAL)]
        if len(arguments) != ufunc.nin or not all(map(_is_real_array, others)):
            return None
        if not others:
            return named_for(name, at_point)
        return named_for(name, over_arrays if any(x.ndim for x in others) else without_axes)


binding.load_library_permanently(str(LIBRARY))
for _name in "fastail_raised_flags", "fastail_restore_flags":
    binding.add_symbol(_name, get_cython_function_address("fastail._core", _name))
for _name in ufuncs.__all__:
    _overload_ufunc(_name)
