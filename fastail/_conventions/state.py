"""Keeping the caller's numerical settings out of a computation."""

import decimal
import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

from .._core import call_in_default_mode

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# Every field is given, because the others would come from decimal.DefaultContext, a global.
DECIMALS = decimal.Context(
    prec=28,
    rounding=decimal.ROUND_HALF_EVEN,
    Emin=decimal.MIN_EMIN,
    Emax=decimal.MAX_EMAX,
    capitals=1,
    clamp=0,
    flags=[],
    traps=[decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow],
)


def isolated(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Run a function in the package's own numerical state, and then restore the caller's.

    That is the default floating-point mode, no NumPy warning or error for floating-point
    events, and a fixed decimal context. `fastail.mp` has an mpmath context of its own.
    """

    @functools.wraps(function)
    def call(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        with np.errstate(all="ignore"), decimal.localcontext(DECIMALS):
            return call_in_default_mode(function, *arguments, **options)

    return call
