"""The kernels as native calls of XLA, differentiated by the shared rules."""

import functools
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.custom_derivatives import SymbolicZero
from jax.typing import ArrayLike

from .. import _core
from .._derivatives import RULES, Framework

_TARGET = "fastail"
jax.ffi.register_ffi_target(_TARGET, _core.XLA_HANDLER, platform="cpu")


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def _apply(kernel: str, *arrays: jax.Array) -> list[jax.Array]:
    results = [jax.ShapeDtypeStruct(arrays[0].shape, np.float64)] * getattr(_core, kernel).nout
    with jax.enable_x64(True):
        call = jax.ffi.ffi_call(_TARGET, results, vmap_method="broadcast_all")
        return list(call(*arrays, kernel=kernel))


@functools.partial(_apply.defjvp, symbolic_zeros=True)
def _push_forward(
    kernel: str, arrays: Sequence[jax.Array], tangents: Sequence[Any]
) -> tuple[list[jax.Array], list[jax.Array]]:
    # An argument that is held fixed is left out, since its derivative may be infinite.
    moving = [j for j, tangent in enumerate(tangents) if not isinstance(tangent, SymbolicZero)]
    with jax.enable_x64(True):
        results, rows = RULES[kernel](Framework(jnp, _apply), *arrays)
        terms = [[row[j] * tangents[j] for j in moving] for row in rows]
        return list(results), [functools.reduce(jnp.add, row) for row in terms]


@functools.partial(jax.jit, static_argnums=(0, 1))
def _evaluate(kernel: str, dtype: np.dtype, *arrays: jax.Array) -> jax.Array:
    doubles = jnp.broadcast_arrays(*(x.astype(np.float64) for x in arrays))
    return _apply(kernel, *doubles)[0].astype(dtype)


def evaluate(kernel: str, *arguments: ArrayLike) -> jax.Array:
    """Broadcast, compute in doubles whatever JAX's default, and round to the arguments' type."""
    typed = [np.asarray(x) if isinstance(x, list | tuple) else x for x in arguments]
    if any(jnp.iscomplexobj(x) for x in typed):
        raise TypeError("the arguments must be real")
    dtype = jnp.result_type(
        float, *(x for x in typed if jnp.issubdtype(jnp.result_type(x), jnp.floating))
    )
    with jax.enable_x64(True):
        return _evaluate(kernel, dtype, *typed)
