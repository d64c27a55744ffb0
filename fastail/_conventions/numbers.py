"""Reading numbers: doubles as they are, and text, Decimal, Fraction and mpf exactly."""

import math
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ._loops import round_number, round_numbers
from .arrays import Numbers, as_array, is_a
from .errors import DomainError
from .state import DECIMALS, isolated


@isolated
def to_exact(number: Any) -> Any:
    """Return one number as a float if it is a double, else as a Decimal, Fraction or mpf.

    Nulls become NaN. Raises ValueError for text that is no number, TypeError for other types.
    """
    exact = parse(number)
    nearest, offset = round_number(exact)
    return exact if offset else nearest


def parse(number: Any) -> Any:
    """Return a finite Decimal, Fraction or mpf, or any float."""
    if isinstance(number, float):
        return number
    if isinstance(number, bytes):
        number = number.decode("ascii", "replace")
    if isinstance(number, str):
        try:
            number = Fraction(number) if "/" in number else Decimal(number, DECIMALS)
        except (ArithmeticError, ValueError):
            raise ValueError(f"{number!r} is not a number") from None
    if isinstance(number, Decimal):
        if number.is_finite():
            return number
        return math.nan if number.is_nan() else float(number)
    if isinstance(number, Fraction):
        return number
    if isinstance(number, int | np.integer | np.bool_):
        return Fraction(int(number))
    if isinstance(number, np.floating):
        return Fraction(*number.as_integer_ratio()) if np.isfinite(number) else float(number)
    if hasattr(number, "_mpf_"):
        # One with no mantissa is 0, NaN or infinite.
        return portable(number) if number._mpf_[1] else float(number)
    if is_null(number):
        return math.nan
    if is_a(number, "pyarrow", "Scalar"):
        return parse(number.as_py())
    if isinstance(number, np.ndarray) and number.ndim == 0:
        return parse(number[()])
    raise TypeError(f"expected a real number, got {type(number).__name__}")


def portable(value: Any) -> Any:
    """Return a number or an array in which every mpf keeps its digits when it is pickled."""
    if hasattr(value, "_mpf_"):
        from fastail.mp import export

        return export(value)
    if type(value) is np.ndarray and value.dtype == object:
        return np.frompyfunc(portable, 1, 1)(value)
    return value


def one_minus(exact: Any) -> Fraction:
    """Return 1 - x exactly, for a float, Decimal, Fraction or mpf of moderate size."""
    if not hasattr(exact, "_mpf_"):
        return 1 - Fraction(exact)
    negative, mantissa, exponent, _ = exact._mpf_
    return 1 - (-1 if negative else 1) * int(mantissa) * Fraction(2) ** exponent


def is_null(value: Any) -> bool:
    """Whether `value` is None, pandas.NA or numpy.ma.masked."""
    return (
        value is None
        or value is getattr(sys.modules.get("pandas"), "NA", None)
        or value is getattr(sys.modules.get("numpy.ma"), "masked", None)
    )


@isolated
def round_array(name: str, array: np.ndarray, strict: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """Return the nearest doubles to an array of objects, and the rests in their last place's units.

    A rest is 0 only for a double. Text that is no number is NaN unless `strict`.
    """
    items = array.reshape(-1)

    def convert(position: int) -> Any:
        try:
            return parse(number := items[position])
        except ValueError:
            if not strict:
                return math.nan
            index = np.unravel_index(position, array.shape)
            raise DomainError(name, "must be a number", number, index) from None
        except TypeError:
            if isinstance(number, list | tuple):
                raise ValueError(f"{name} must be a number or a regular array") from None
            raise TypeError(f"{name} must hold real numbers, got {type(number).__name__}") from None

    nearest, offsets = round_numbers(items, convert)
    return nearest.reshape(array.shape), offsets.reshape(array.shape)


def to_double(value: Numbers, name: str = "the argument") -> Any:
    """Return the nearest float, or float64 array, to anything numeric."""
    if type(value) is float:
        return value
    array = as_array(name, value)
    array = round_array(name, array)[0] if array.dtype == object else np.asarray(array, float)
    return float(array) if array.ndim == 0 else array
