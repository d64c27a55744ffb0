"""How people spell numbers and column names, one cell at a time.

A number's *plain* spelling is ASCII with a decimal point and an optional exponent. It keeps every
digit, so Arrow, `float` and `Decimal` all read it and nothing is rounded on the way.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

# Three digits after one mark may be decimals or thousands.
TWO_READINGS = r"[+-]?[1-9][0-9]{0,2}%s[0-9]{3}"

_MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "null", "none", "\\n"})
_SPECIAL = re.compile(r"[+-]?(inf|infinity|nan)")
_NUMBER = re.compile(r"([+-]?) ?([0-9.,][0-9.,' ]*?)(?:[ed]([+-]?[0-9]{1,18}))? ?(%?)")
_DECIMAL = re.compile(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])(?:[0-9]{2,3}\1)*[0-9]{3}(?:(?!\1)([.,])[0-9]*)?")
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "∞": "inf", "\ufeff": None, "\u200b": None})
_GREEK = str.maketrans(
    {"ρ": "rho", "θ": "theta", "ζ": "zeta", "α": "alpha", "γ": "gamma", "ν": "df"}
)
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True)
class Marks:
    """What a file means by the mark in ``1.234`` and ``1,234``; None where nothing shows it."""

    decimal: str | None = "."
    thousands: str | None = None


class AmbiguousNumberError(ValueError):
    """The cell's mark could be decimal, or group thousands."""


def _tidy(cell: str) -> str:
    # NFKC would turn 10⁵ into 105, so superscripts stay as they are and make the cell no number.
    if not cell.isascii() and not any(unicodedata.category(c) == "No" for c in cell):
        cell = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    text = cell.strip().lower()
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return "-" + text[:-1] if len(text) > 1 and text.endswith("-") else text


def plain_number(cell: str, marks: Marks) -> str | None:
    """The plain spelling of a cell, or None if it is empty; `ValueError` if it is no number."""
    text = _tidy(cell)
    if text in _MISSING:
        return None
    if _SPECIAL.fullmatch(text):
        return text
    match = _NUMBER.fullmatch(text)
    if not match:
        raise ValueError("is not a number")
    sign, digits, exponent, percent = match.groups()
    digits = _plain_digits(digits, marks, may_be_grouped=not (exponent or percent))
    if not (exponent or percent):
        return sign + digits
    return f"{sign}{digits}e{int(exponent or 0) - 2 * bool(percent)}"


def _plain_digits(digits: str, marks: Marks, may_be_grouped: bool) -> str:
    grouped = _GROUPED.fullmatch(digits)
    if _DECIMAL.fullmatch(digits):
        if not (grouped and may_be_grouped) or grouped[1] == marks.decimal:
            return digits.replace(",", ".")
        if grouped[1] != marks.thousands:
            raise AmbiguousNumberError(
                "could have decimals or thousands: give --decimal . or --decimal ,"
            )
    if not grouped:
        raise ValueError("is not a number")
    return digits.replace(grouped[1], "").replace(",", ".")


def detect_marks(cells: Iterable[str], delimiter: str, decimal: str | None) -> Marks:
    """Learn the marks from the cells that have one reading, unless the user gave `decimal`."""
    if decimal is not None:
        return Marks(decimal, _OTHER[decimal])
    decimals, thousands = set(), set()
    for cell in cells:
        if not (match := _NUMBER.fullmatch(_tidy(cell))):
            continue
        grouped = _GROUPED.fullmatch(match[2])
        if _DECIMAL.fullmatch(match[2]):
            decimals |= set() if grouped else set(match[2]) & set(".,")
        elif grouped and grouped[2]:
            decimals.add(grouped[2])
            thousands.add(grouped[1])
    if len(decimals) != 1:
        return Marks(None if delimiter == ";" else ".")
    (mark,) = decimals
    return Marks(mark, _OTHER[mark] if _OTHER[mark] in thousands else None)


def typed_number(text: str) -> str:
    """The plain spelling of a number from the command line."""
    try:
        number = plain_number(text, Marks())
    except ValueError:
        number = None
    if number is None:
        raise ValueError(f"{quote(text)} is not a number")
    return number


def split_list(text: str) -> list[str]:
    """The items of a list from the command line, such as ``0.9,0.99``."""
    if re.fullmatch(r"[+-]?0,([0-9]{2,}|[2-9])%?", text):
        raise ValueError(
            f"{quote(text)} looks like a decimal comma: write {text.replace(',', '.')}, "
            f"or {text.replace(',', '.0,')} for two numbers"
        )
    return text.replace(",", " ").split()


def to_digits(value: Any, digits: int) -> str:
    """A result of ``dps=`` as text."""
    from fastail.mp import mp

    if not hasattr(value, "_mpf_") or not mp.isfinite(value):
        return repr(float(value))
    return str(mp.nstr(value, digits, strip_zeros=False, min_fixed=-5))


def name_key(name: str) -> str:
    """What names share that differ in case, padding, punctuation, or a Greek letter for a word."""
    text = unicodedata.normalize("NFKC", name).casefold().translate(_GREEK)
    return re.sub(r"[\s_\-()\"'#\ufeff\u200b]", "", text)


def matching_columns(names: Sequence[str], wanted: str) -> list[int]:
    """The columns called `wanted`; an exact match wins, so that ``t`` and ``T`` can both exist."""
    exact = [index for index, name in enumerate(names) if name.strip() == wanted.strip()]
    key = name_key(wanted)
    return exact or [index for index, name in enumerate(names) if name_key(name) == key]


def quote(text: object) -> str:
    """A user's text for a message: short, and with control characters escaped."""
    shown = str(text)
    return repr(shown if len(shown) <= 60 else f"{shown[:45]}...{shown[-12:]}")


def listing(names: Sequence[str]) -> str:
    """Column names for a message."""
    return ", ".join(quote(name) for name in names[:12]) + (", ..." if len(names) > 12 else "")
