"""Reading a whole table, for the commands that need all of its rows at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click
import numpy as np

from fastail.cli._options import CODES, report

if TYPE_CHECKING:
    from fastail.batch import ReadOptions, Table

_MOST_SUSPECTS = 5

missing_option = click.option(
    "--missing",
    type=CODES,
    multiple=True,
    metavar="CODE",
    help="A number or a word that stands for a gap, such as -99.99. Repeatable.",
)


def open_table(
    file: str, read_options: ReadOptions, *, missing: Sequence[str] = (), wanted: Sequence[str] = ()
) -> Table:
    """Read a table, and report what had to be assumed. `wanted` names help to find its header."""
    from fastail.batch import read_table

    table = read_table(file, read_options, missing=missing, wanted=wanted)
    for note in dict.fromkeys(table.notes):
        report(f"Note: {note}")
    return table


def number_columns(table: Table, columns: Sequence[int]) -> np.ndarray:
    """Finite numbers, rows by columns, with NaN for gaps. Values like gap codes get a note."""
    from fastail.batch import suspects

    numbers = np.column_stack([table.numbers(column) for column in columns])
    for row, place in np.argwhere(np.isinf(numbers)):
        raise ValueError(f"{table.cell(row, columns[place])} is infinite")
    for code in table.unused_codes:
        report(f"Note: no cell holds the code {code} of --missing")
    found = defaultdict(list)
    for place, column in enumerate(numbers.T):
        for value in suspects(column):
            found[value].append(place)
    for value in sorted(found, key=lambda each: -len(found[each]))[:_MOST_SUSPECTS]:
        place, code = found[value][0], _shortest(value)
        first = table.cell(int(np.argmax(numbers[:, place] == value)), columns[place])
        report(
            f"Note: {code} looks like a code for a gap, but was read as a number in "
            f"{np.count_nonzero(numbers == value):,} cell(s) ({first}); if it is one, give "
            f"--missing {code}"
        )
    return numbers


def _shortest(value: float) -> str:
    """The value as it was typed, also if it has been a single-precision number since."""
    single = abs(value) < 1e38 and not value.is_integer() and float(np.float32(value)) == value
    return str(np.float32(value) if single else value).removesuffix(".0")
