"""The package's own mpmath context, and the way out of it.

mpmath's usual context is global: any thread may change its precision in the middle of a
computation. Nothing in the package computes in it.
"""

import pickle
from typing import Any

import mpmath
from mpmath.libmp import MPZ, from_man_exp

mp = mpmath.MPContext()
mpf = mp.mpf


class PrecisionError(ArithmeticError):
    """The digits of a result could not be made sure of, at any precision that was tried.

    Examples
    --------
    >>> joe = fastail.copulas.Archimedean(lambda t: -np.log(1 - (1 - t) ** 2))
    >>> try:
    ...     joe.tail_dependence(log_q=-1e9)
    ... except fastail.PrecisionError:
    ...     print("out of reach")
    out of reach
    """

    __module__ = "fastail"


def _reduce(number: Any) -> tuple[Any, ...]:
    return _restore, (type(number) is mpf, tuple(map(int, number._mpf_)))


def _restore(is_own: bool, parts: tuple[int, ...]) -> Any:
    number = object.__new__(mpf if is_own else Exported)
    number._mpf_ = (parts[0], MPZ(parts[1]), *parts[2:])
    return number


mpf.__reduce__ = _reduce  # mpmath would rebuild it in the global context.


class _Portable(mpmath.mpf):
    """An `mpmath.mpf` that is not rounded to the global precision when it is unpickled."""

    __reduce__ = _reduce


def _pickling_rounds() -> bool:
    """It does in mpmath 1.4."""
    long = mpmath.mp.make_mpf(from_man_exp((1 << (mpmath.mp.prec + 100_000)) + 1, 0))
    return bool(pickle.loads(pickle.dumps(long)) != long)


Exported: Any = _Portable if _pickling_rounds() else mpmath.mpf
"""The class of the numbers that users get."""


def export(number: Any) -> Any:
    """Return any mpf as an `mpmath.mpf` that keeps all its digits, in other processes too."""
    exported = object.__new__(Exported)
    exported._mpf_ = number._mpf_
    return exported
