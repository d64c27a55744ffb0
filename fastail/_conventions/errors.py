"""Errors and warnings, and the checks of options that are not numbers."""

import sys
import warnings
from collections.abc import Sequence
from types import FrameType
from typing import Any, Literal, TypeAlias

Errors: TypeAlias = Literal["raise", "nan"]
Tail: TypeAlias = Literal["upper", "lower"]

_LONGEST_VALUE = 80


class DomainError(ValueError):
    """An argument lies outside the domain of the function. The parameters are attributes too.

    Parameters
    ----------
    argument : str
        The argument's name.
    requirement : str
        What it must satisfy, such as ``"must be in [-1, 1]"``.
    value
        The first value that does not.
    index : tuple of int
        The position of that value; empty for a scalar.

    Examples
    --------
    >>> print(fastail.DomainError("rho", "must be in [-1, 1]", 1.5, (3,)))
    rho must be in [-1, 1], got 1.5 at index 3
    """

    __module__ = "fastail"
    argument: str
    requirement: str
    value: Any
    index: tuple[int, ...]

    def __init__(
        self, argument: str, requirement: str = "", value: Any = None, index: Sequence[Any] = ()
    ) -> None:
        self.argument = argument
        self.requirement = requirement
        self.value = value
        self.index = tuple(int(i) for i in index)
        self._place = ""  # What a container adds to the index, such as a pandas label.
        super().__init__(str(self))

    def __str__(self) -> str:
        if not self.requirement:  # Polars raises an error anew from its message alone.
            return self.argument
        message = f"{self.argument} {self.requirement}, got {show(self.value)}"
        if self.index:
            message += f" at index {self.index[0] if len(self.index) == 1 else self.index}"
        return message + self._place


class PrecisionWarning(UserWarning):
    """An input has probably lost its digits before it reached fastail.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=fastail.PrecisionWarning):
    ...     fastail.tail_dependence(0.5, 1 - 1e-20)
    0.0
    """

    __module__ = "fastail"


def show(value: Any) -> str:
    """Format a user's value for a message, however long it is."""
    try:
        text = repr(str(value)) if isinstance(value, str) else str(value)
    except ValueError:  # Python refuses to print huge integers.
        return "a number of thousands of digits"
    if len(text) > _LONGEST_VALUE:
        return f"{text[: _LONGEST_VALUE // 2]}...{text[-_LONGEST_VALUE // 4 :]}"
    return text


def warn_precision(message: str, category: type[Warning] = PrecisionWarning) -> None:
    """Issue a warning that points at the first caller outside the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "fastail":
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def one_of(**candidates: Any) -> tuple[str, Any]:
    """Return the name and value of the only candidate that is not None."""
    given = [name for name, value in candidates.items() if value is not None]
    if len(given) != 1:
        got = _join(given, "and") if given else "none"
        raise ValueError(f"give exactly one of {_join(list(candidates), 'or')}; got {got}")
    return given[0], candidates[given[0]]


def check_choice(name: str, value: Any, choices: Sequence[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not (isinstance(value, str) and value in choices):
        raise ValueError(f"{name} must be {_join([repr(c) for c in choices], 'or')}, got {value!r}")
    return value


def check_tail(tail: Any) -> str:
    """Return `tail` if it is "upper" or "lower"."""
    return check_choice("tail", tail, ("upper", "lower"))


def check_count(name: str, value: Any) -> int:
    """Return an option that counts something, such as `workers` or `dps`, as a positive int."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a positive integer or None, got {value!r}")
    if value < 1:
        raise ValueError(f"{name} must be a positive integer or None, got {value}")
    return int(value)


def _join(words: list[str], conjunction: str) -> str:
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"
