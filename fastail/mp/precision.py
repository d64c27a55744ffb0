"""The lock around mpmath, and precision that rises until a result is certain."""

import itertools
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from .context import PrecisionError, export, mp, mpf
from .level import Level

_Function = TypeVar("_Function", bound=Callable[..., Any])

MAX_DPS = 10_000
_GUARD = 5  # Digits beyond those asked for in the first attempt,
_CONFIRMATION = 10  # and how many more confirm it.
_ZERO = 400  # A zero counts once this many further digits have not changed it.
_MOST_ABSORBED = 700  # Inputs down to 1e-700 are kept from vanishing in 1 + x.
_LARGEST_BITS = 1661  # 1e500: the digits that exp(-x²) needs grow with those of x.
_MOST_LOST = 3000  # The digits that cancellation may take.

# All threads share the package's context, and mpmath's cache of constants.
_lock = threading.RLock()
_saved: list[int] = []


def _after_fork() -> None:
    """Free the lock if a thread that the child does not have was holding it."""
    global _lock
    if _lock.acquire(blocking=False):
        _lock.release()
        return
    _lock = threading.RLock()
    if _saved:
        mp.prec = _saved[0]
        _saved.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


@contextmanager
def working(dps: int) -> Iterator[None]:
    """Hold the lock and work to `dps` digits; then restore the context's precision."""
    with _lock:
        _saved.append(mp.prec)
        try:
            mp.dps = dps
            yield
        finally:
            mp.prec = _saved.pop()


def to_mpf(number: Any, extra: int | None = None) -> mpf:
    """Convert a float, int, str, Decimal, Fraction or mpf.

    The result is exact if it can be. Otherwise it has the working precision and `extra` bits,
    by default as many as the number itself has, so that 1 - x keeps the working precision.
    """
    if isinstance(number, str):
        number = Fraction(number) if "/" in number else Decimal(number)
    if not isinstance(number, Decimal | Fraction):
        return mp.convert(number)
    with mp.extraprec(_length(number) if extra is None else extra):
        if isinstance(number, Fraction):
            return mp.fdiv(number.numerator, number.denominator)
        sign, digits, exponent = number.as_tuple()
        if not isinstance(exponent, int):
            return mpf(float(number))
        whole, scale = int(Decimal((sign, digits, 0))), mpf(10) ** abs(exponent)
        return whole * scale if exponent >= 0 else whole / scale


def _length(number: Any) -> int:
    """An upper bound on the bits that a number was written with."""
    if isinstance(number, Fraction):
        return max(number.numerator.bit_length(), number.denominator.bit_length()) + 8
    if isinstance(number, str):
        return 4 * len(number) + 8
    return 4 * len(number.as_tuple().digits) + 8 if isinstance(number, Decimal) else 0


def _digits_to_separate(numbers: Sequence[mpf]) -> int:
    """The digits beyond a double's that tell the numbers from each other and from 1."""
    bits = 0
    finite = [x for x in numbers if x and mp.isfinite(x)]
    for x, y in itertools.combinations([*finite, mpf(1)], 2):
        if gap := x - y if (x > 0) == (y > 0) else x + y:
            bits = max(bits, mp.mag(x) - mp.mag(gap) - 53)
    return int(bits * 0.302)


def _digits_to_add(numbers: Sequence[mpf]) -> int:
    """The digits with which 1 + x keeps a trace of both terms, for each number in reach."""
    sizes = [abs(mp.mag(x)) * 302 // 1000 for x in numbers if x and mp.isfinite(x)]
    return max([size + _GUARD for size in sizes if size <= _MOST_ABSORBED], default=0)


def stable(function: _Function) -> _Function:
    """Mark a function that loses no digits to tiny, huge or close inputs.

    Two low precisions agree on a wrong result if both round such an input away, so `certain`
    starts high enough to see it. That is slow for a quadrature, and needless if it is stable.
    """
    function.stable = True  # type: ignore[attr-defined]
    return function


def sure(function: _Function) -> _Function:
    """Mark a stable function that measures its own cancellation, and so is evaluated once."""
    function.sure = True  # type: ignore[attr-defined]
    return stable(function)


def _is_stable(function: Callable[..., Any]) -> bool:
    return hasattr(getattr(function, "func", function), "stable")  # Looks through a partial.


def certain(
    function: Callable[..., Any], arguments: Sequence[Any], dps: int, level: str | None = None
) -> Any:
    """Return ``function(*arguments)``, an mpf or a sequence of them, right to `dps` digits.

    The function is evaluated at rising precision until two results agree, or once if it is
    `sure`. With `level`, the last
    argument is a level of that form, and reaches the function as a `Level`. A zero must
    survive hundreds more digits, except in a list, which is for tables with structural zeros.
    """
    if dps > MAX_DPS:
        raise ValueError(f"dps must be at most {MAX_DPS}, got {dps}")
    extra = max(map(_length, arguments), default=0)
    is_stable = _is_stable(function)
    extra += 4 * _LARGEST_BITS if is_stable else 0  # It will raise its own precision as needed.
    with working(dps + _GUARD):
        first = dps + _GUARD
        numbers = [to_mpf(x, extra) for x in arguments]
        if any(mp.isfinite(x) and x and mp.mag(x) > _LARGEST_BITS for x in numbers):
            raise ValueError("a finite argument must be below 1e500 in size")
        if not is_stable:
            tails = [(x := Level(level, numbers.pop())).q, x.p] if level else []
            first = max(first + _digits_to_separate(numbers), _digits_to_add(numbers + tails))
        limit = 2 * (dps + _GUARD) + _MOST_LOST
        digits, previous = first, None
        while digits <= limit:
            mp.dps = digits
            point: list[Any] = [to_mpf(x, extra) for x in arguments]
            if level:
                point[-1] = Level(level, point[-1])
            result = function(*point)
            several = isinstance(result, tuple | list)
            values = [mp.convert(x) for x in (result if several else [result])]
            zero_counts = digits >= first + _ZERO or isinstance(result, list)
            if hasattr(function, "sure") or (
                previous and _agree(values, previous, mpf(10) ** -(dps + 1), zero_counts)
            ):
                mp.dps = dps + 2
                rounded = [export(+x) for x in values]
                if not several:
                    return rounded[0]
                return rounded if isinstance(result, list) else tuple(rounded)
            digits = 2 * digits if previous else digits + _CONFIRMATION
            previous = values
    raise PrecisionError(f"the result is not certain to {dps} digits within {limit} working digits")


def _agree(values: list[mpf], previous: list[mpf], tolerance: mpf, zero_counts: bool) -> bool:
    for new, old in zip(values, previous, strict=True):
        if not isinstance(new, mpf):  # Complex: rounding took a root or logarithm below 0.
            return False
        if mp.isnan(new):
            same = mp.isnan(old)
        elif new == 0 or mp.isinf(new):
            # Complete cancellation gives the same 0, or the same log 0, at every low precision.
            same = new == old and zero_counts
        else:
            same = abs(new - old) <= tolerance * abs(new)
        if not same:
            return False
    return True


def logarithm_of(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return the function that gives the logarithm of each output of `function`."""

    def logarithm(*point: Any) -> Any:
        result = function(*point)
        if isinstance(result, tuple | list):
            return tuple(mp.log(value) for value in result)
        return mp.log(result)

    return stable(logarithm) if _is_stable(function) else logarithm
