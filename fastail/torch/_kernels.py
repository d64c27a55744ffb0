"""The kernels as an operator of PyTorch, differentiated by the shared rules.

The operator is what `torch.compile` keeps in its graph. The function around it gives the
derivatives, since an operator's own do not serve `torch.func`.
"""

import functools
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import torch
from torch import Tensor
from torch.autograd import forward_ad

from .. import _core
from .._conventions import run_tasks, worker_count
from .._derivatives import RULES, Framework

TensorLike: TypeAlias = Tensor | np.ndarray | float

_CHUNK = 1 << 15

_library = torch.library.Library("fastail", "DEF")
_library.define("kernel(str kernel, Tensor[] tensors) -> Tensor[]")


@torch.library.register_fake("fastail::kernel", lib=_library)
def _allocate(kernel: str, tensors: list[Tensor]) -> list[Tensor]:
    return [tensors[0].new_empty(tensors[0].shape) for _ in range(getattr(_core, kernel).nout)]


@torch.library.impl("fastail::kernel", "cpu", lib=_library)
def _run(kernel: str, tensors: list[Tensor]) -> list[Tensor]:
    ufunc, shape = getattr(_core, kernel), tensors[0].shape
    outs = [np.empty(shape) for _ in range(ufunc.nout)]
    arrays = [x.reshape(-1) for x in (*(x.numpy(force=True) for x in tensors), *outs)]

    def run_chunk(number: int) -> None:
        ufunc(*(x[number * _CHUNK : (number + 1) * _CHUNK] for x in arrays))

    chunks = -(-shape.numel() // _CHUNK)
    run_tasks(run_chunk, chunks, min(torch.get_num_threads(), worker_count(None)))
    return [torch.from_numpy(out) for out in outs]


def _sum_of_products(factors: Sequence[Tensor], weights: Sequence[Tensor | None]) -> Tensor | None:
    terms = [x * w for x, w in zip(factors, weights, strict=True) if w is not None]
    return functools.reduce(torch.add, terms) if terms else None


class _Kernel(torch.autograd.Function):
    @staticmethod
    def forward(kernel: str, *tensors: Tensor) -> tuple[Tensor, ...]:
        return tuple(torch.ops.fastail.kernel(kernel, tensors))

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, ...], output: Any) -> None:
        ctx.rule = functools.partial(RULES[inputs[0]], Framework(torch, _Kernel.apply))
        # An argument that is held fixed is left out, since its derivative may be infinite.
        ctx.set_materialize_grads(False)
        ctx.save_for_backward(*inputs[1:])
        ctx.save_for_forward(*inputs[1:])

    @staticmethod
    def backward(ctx: Any, *cotangents: Tensor | None) -> tuple[Tensor | None, ...]:
        columns = zip(*ctx.rule(*ctx.saved_tensors)[1], strict=True)
        return None, *(
            _sum_of_products(column, cotangents) if needed else None
            for column, needed in zip(columns, ctx.needs_input_grad[1:], strict=True)
        )

    @staticmethod
    def jvp(ctx: Any, _: None, *tangents: Tensor | None) -> tuple[Tensor | None, ...]:
        # PyTorch turns forward mode off here, which would make an outer jvp of this one zero.
        with forward_ad._set_fwd_grad_enabled(True):
            primals = [forward_ad.unpack_dual(x, level=0).primal for x in ctx.saved_tensors]
            return tuple(_sum_of_products(row, tangents) for row in ctx.rule(*primals)[1])

    @staticmethod
    def vmap(
        info: Any, axes: Sequence[int | None], kernel: str, *tensors: Tensor
    ) -> tuple[tuple[Tensor, ...], tuple[int, ...]]:
        batches = [
            x.expand(info.batch_size, *x.shape) if axis is None else x.movedim(axis, 0)
            for x, axis in zip(tensors, axes[1:], strict=True)
        ]
        results = _Kernel.apply(kernel, *batches)
        return results, (0,) * len(results)


@torch.compiler.allow_in_graph
def _value(kernel: str, *tensors: Tensor) -> Tensor:
    """Dynamo must not look inside, where it would drop the function's forward rule."""
    return _Kernel.apply(kernel, *tensors)[0]


def _as_tensor(argument: Any) -> Tensor:
    if isinstance(argument, float | int | list | tuple):
        return torch.as_tensor(argument, dtype=torch.float64)
    return torch.as_tensor(argument)


def evaluate(kernel: str, *arguments: Any) -> Tensor:
    """Broadcast, compute in doubles on the CPU, and return to the arguments' type and device."""
    tensors = [_as_tensor(x) for x in arguments]
    if any(x.is_complex() for x in tensors):
        raise TypeError("the arguments must be real")
    given = [
        x
        for x, raw in zip(tensors, arguments, strict=True)
        if not isinstance(raw, float | int | list | tuple)
    ]
    dtypes = [x.dtype for x in given if x.is_floating_point()] or [torch.float64]
    devices = [x.device for x in given if x.device.type != "cpu"] or [torch.device("cpu")]
    doubles = torch.broadcast_tensors(*(x.cpu().double() for x in tensors))
    return _value(kernel, *doubles).to(functools.reduce(torch.promote_types, dtypes)).to(devices[0])
