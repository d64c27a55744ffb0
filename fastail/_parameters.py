"""The parameters of models: checked once, and kept exactly."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from ._conventions import Domain, Labels, Numbers, as_array, check_choice, isolated, to_double

_HARMLESS = 2e-14  # rounding of a parameter, relative to its distance from 0 and from ±1


def checked(name: str, domain: Domain, value: Numbers, errors: str) -> Any:
    """Return a parameter in a form to keep. Outside its domain it raises, or becomes NaN."""
    if errors != "raise":
        check_choice("errors", errors, ("raise", "nan"))
        value = _nan_outside(name, domain, value)
    return domain.check(name, value)


@isolated
def _nan_outside(name: str, domain: Domain, value: Numbers) -> np.ndarray:
    array = as_array(name, value)
    if array.dtype == object:
        return domain.read_exact(name, array, strict=False).numbers
    return np.where(domain.holds(array.astype(float)), array, np.nan)


def read_only(value: Any) -> Any:
    """Return a view of an array that cannot be written to, and a number as it is."""
    if isinstance(value, np.ndarray):
        value = value.view()
        value.flags.writeable = False
    return value


def with_labels(labels: Labels, parameters: Iterable[Any]) -> list[Any]:
    """Put a model's parameters back into the user's kind of container. Numbers stay numbers."""
    return [labels.wrap(value) if np.ndim(value) else value for value in parameters]


def plain(array: Any) -> Any:
    """Return a float for one number, and otherwise the array."""
    return float(array) if np.ndim(array) == 0 else array


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """Broadcast the named shapes."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise ValueError(f"the shapes do not broadcast together: {listed}") from None


def as_fraction(number: Any) -> Fraction:
    """The exact value of a float, Decimal, Fraction or mpf."""
    if hasattr(number, "man_exp"):
        mantissa, exponent = number.man_exp
        return abs(int(mantissa)) * Fraction(2) ** exponent * (-1 if number < 0 else 1)
    return Fraction(number)


def remainders(numbers: Any) -> np.ndarray:
    """What the nearest doubles leave of exact numbers; NaN if they are out of range."""
    numbers = np.asarray(numbers)
    rest = np.zeros(numbers.shape)
    if numbers.dtype == object:
        for index, nearest in np.ndenumerate(to_double(numbers)):
            if isinstance(numbers[index], float):
                continue
            if 1e-290 < abs(nearest) < math.inf:
                rest[index] = as_fraction(numbers[index]) - Fraction(nearest)
            if abs(rest[index]) < 1e-290:
                rest[index] = math.nan
    return rest


def rounding_matters(*parameters: Any) -> Any:
    """Where an exact parameter would lose too much if its nearest double stood in for it."""
    matters: Any = False
    for numbers in parameters:
        if np.asarray(numbers).dtype == object:
            size = np.abs(to_double(numbers))
            allowed = _HARMLESS * np.fmin(size, np.abs(1 - size))
            matters = matters | ~(np.abs(remainders(numbers)) <= allowed)
    return matters
