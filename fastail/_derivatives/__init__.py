"""The derivative rules that `fastail.jax` and `fastail.torch` share.

A rule gives a kernel's Jacobian in terms of kernels that have rules, and plain arithmetic. So a
framework that can apply a kernel by its rule can differentiate it to any order.
"""

from . import orthants, rectangle, tail
from .rule import Framework, Rule
from .tail import tail_kernel

RULES: dict[str, Rule] = orthants.RULES | rectangle.RULES | tail.RULES
"""By the name of the kernel in `fastail._core`."""

__all__ = ["RULES", "Framework", "tail_kernel"]
