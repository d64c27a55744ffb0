"""Reading numbers: doubles as they are, and text, Decimal, Fraction and mpf exactly."""

import math
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .arrays import Numbers, as_array, is_a
from .errors import DomainError
from .state import DECIMALS, isolated

_LEAST_OFFSET = 1e-300


@isolated
def to_exact(number: Any) -> Any:
    """Return one number as a float if it is a double, else as a Decimal, Fraction or mpf.

    Nulls become NaN. Raises ValueError for text that is no number, TypeError for other types.
    """
    return split(number)[0]


def split(number: Any) -> tuple[Any, float, float]:
    """Return `to_exact(number)`, the nearest double, and the rest in units of its last place.

    The rest is 0 only for a double, and otherwise always has the right sign.
    """
    exact = _parse(number)
    try:
        nearest = nearest_double(exact)
    except OverflowError:
        nearest = math.inf if exact > 0 else -math.inf
    if isinstance(exact, float):
        return nearest, nearest, 0.0
    if math.isinf(nearest):
        return exact, nearest, -math.copysign(1.0, nearest)
    if nearest == 0:  # The exponent may be too large to expand into a ratio.
        if exact == 0:
            return nearest, nearest, 0.0
        return exact, nearest, _LEAST_OFFSET if exact > 0 else -_LEAST_OFFSET
    top, bottom = _ratio(exact)
    near_top, near_bottom = nearest.as_integer_ratio()
    rest = top * near_bottom - near_top * bottom
    if rest == 0:
        return nearest, nearest, 0.0
    unit_top, unit_bottom = math.ulp(nearest).as_integer_ratio()
    offset = max(abs(rest) * unit_bottom / (bottom * near_bottom * unit_top), _LEAST_OFFSET)
    return exact, nearest, offset if rest > 0 else -offset


def _parse(number: Any) -> Any:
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
        return _parse(number.as_py())
    if isinstance(number, np.ndarray) and number.ndim == 0:
        return _parse(number[()])
    raise TypeError(f"expected a real number, got {type(number).__name__}")


def _ratio(exact: Any) -> tuple[int, int]:
    if isinstance(exact, float | Decimal | Fraction):
        return exact.as_integer_ratio()
    negative, mantissa, exponent, _ = exact._mpf_
    top = -int(mantissa) if negative else int(mantissa)
    return (top << exponent, 1) if exponent >= 0 else (top, 1 << -exponent)


def nearest_double(exact: Any) -> float:
    """Return `float(exact)`, but whatever way mpmath is set to round."""
    if hasattr(exact, "_mpf_"):
        from mpmath import libmp

        return libmp.to_float(exact._mpf_, rnd=libmp.round_nearest)
    return float(exact)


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
    top, bottom = _ratio(exact)
    return Fraction(bottom - top, bottom)


def is_null(value: Any) -> bool:
    """Whether `value` is None, pandas.NA or numpy.ma.masked."""
    return (
        value is None
        or value is getattr(sys.modules.get("pandas"), "NA", None)
        or value is getattr(sys.modules.get("numpy.ma"), "masked", None)
    )


def split_array(
    name: str, array: np.ndarray, strict: bool = True
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Apply `split` to an object array. Text that is no number is NaN unless `strict`."""
    rows = []
    for position, number in enumerate(array.flat):
        try:
            rows.append(split(number))
        except ValueError:
            if strict:
                index = np.unravel_index(position, array.shape)
                raise DomainError(name, "must be a number", number, index) from None
            rows.append((math.nan, math.nan, 0.0))
        except TypeError:
            raise TypeError(f"{name} must hold real numbers, got {type(number).__name__}") from None
    exact, nearest, offsets = (
        np.fromiter((row[column] for row in rows), dtype, len(rows)).reshape(array.shape)
        for column, dtype in enumerate((object, float, float))
    )
    return exact, nearest, offsets


def to_double(value: Numbers, name: str = "the argument") -> Any:
    """Return the nearest float, or float64 array, to anything numeric."""
    if type(value) is float:
        return value
    array = as_array(name, value)
    array = split_array(name, array)[1] if array.dtype == object else np.asarray(array, float)
    return float(array) if array.ndim == 0 else array
