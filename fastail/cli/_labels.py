"""Telling the labels of a table of losses from its numbers, and a long table from a wide one."""

from __future__ import annotations

import re
import shlex
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fastail.batch import quote
from fastail.cli._options import report

if TYPE_CHECKING:
    from fastail.batch import Table

_PERIOD = re.compile(
    r"((calendar|fiscal|accident|policy)[ _]?)?(year|yr)|quarter|month|week|day|date|time|period"
)
_COUNTER = re.compile(r"index|id|unnamed: 0|__index_level_\d+__")
_REGION = re.compile(
    r"(region|county|state|country|district|zone|area|zip|fips|line|ticker|permno)"
    r"([ _]?(id|code|name|fips))?"
)
_TOTAL = re.compile(r"((grand|sub)[ _-]?)?totals?|sum|mean|average")
_NUMBER = re.compile(r"\s*[-+(]?\s*\W?\d[\d., ]*([eE][-+]?\d+)?\W*")
_DIGITS_OF_A_DATE = re.compile(r"(1[89]|20)\d\d((0[1-9]|1[0-2])([0-3]\d)?)?([.,]0)?")
_TIME = re.compile(
    r"\d{1,4}[-/.:]\d{1,2}([-/.:]\d.*)?|\d{1,2}/\d{4}|(\d{4}\W?)?[qhmw]\d\d?(\W\d{2,4})?|fy\W?\d+"
    r"|(\d+\W)?(jan(uary?)?|feb(ruary?)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?"
    r"|sept?(ember)?|oct(ober)?|nov(ember)?|dec(ember)?)(\W+\d+)*|spring|summer|autumn|fall|winter"
)


def _is_named(pattern: re.Pattern[str], name: str) -> bool:
    return bool(pattern.fullmatch(name.strip().rstrip(":").casefold()))


def is_total(name: str) -> bool:
    """Whether the name of a row or a column is one for a sum of others."""
    return _is_named(_TOTAL, name)


def _all_are(pattern: re.Pattern[str], cells: Sequence[str]) -> bool:
    filled = [cell for cell in set(cells) if cell.strip() and not is_total(cell)]
    return bool(filled) and all(_is_named(pattern, cell) for cell in filled)


def _counts_periods(cells: Sequence[str]) -> bool:
    """Recognize years and serial numbers: whole numbers in even steps, or many in strict order."""
    values = [
        int(m[1]) for cell in cells if (m := re.fullmatch(r"\s*(\d{1,15})([.,]0*)?\s*", cell))
    ]
    others = sum(bool(re.search(r"\d", cell)) for cell in cells) - len(values)
    steps = np.diff(values)
    if others or len(steps) < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    return len(steps) >= 9 or bool((np.abs(steps) == 1).all())


def _repeats_dates(table: Table, column: int) -> bool:
    """Recognize 2001, 200101 or 20010131, with each on several rows."""
    if table.rows == 0 or not _is_named(_DIGITS_OF_A_DATE, table.text(column, rows=1)[0]):
        return False
    cells = table.text(column)
    return _all_are(_DIGITS_OF_A_DATE, cells) and 2 < 2 * len(set(cells)) <= len(cells)


def is_label(table: Table, column: int) -> bool:
    """Whether a column names rows, by its own name or by what it holds."""
    name, first = table.names[column], column == 0
    if _is_named(_PERIOD, name) or _is_named(_COUNTER, name) or (first and not name.strip()):
        return True
    if table.is_numeric(column):
        return (first and _counts_periods(table.text(column))) or _repeats_dates(table, column)
    # Words among numbers are a region with bad cells, which reading it will point out.
    return not any(_NUMBER.fullmatch(cell) for cell in table.text(column)) or first


def _tells_time(name: str, cells: Sequence[str]) -> bool:
    return _is_named(_PERIOD, name) or any(_all_are(p, cells) for p in (_TIME, _DIGITS_OF_A_DATE))


def check_wide(table: Table, labels: Sequence[int], regions: Sequence[int], chosen: bool) -> None:
    """Refuse a table that is plainly long, unless its labels were `chosen`; note other repeats."""
    coded = [column for column in regions if _is_named(_REGION, table.names[column])]
    cells = {c: [cell.strip() for cell in table.text(c)] for c in sorted({0, *labels, *coded})}
    rows = [
        row
        for row in range(table.rows)
        if any(cells[c][row] for c in labels or cells)
        and not any(is_total(cells[c][row]) for c in labels)
    ]
    cells = {column: [texts[row] for row in rows] for column, texts in cells.items()}
    periods = [c for c in labels if _tells_time(table.names[c], cells[c])]
    named = [c for c in (*labels, *coded) if c not in periods]
    if periods:
        # A year repeats beside the names of regions also if a column of dates is finer.
        regional = [c for c in named if _is_named(_REGION, table.names[c])]
        trials = [(periods, named), *(([column], regional) for column in periods)]
    else:  # Nothing reads as a time: the periods may be in any column that each name has once.
        trials = [([column], named) for column in cells]
    for tried, candidates in [] if chosen else trials:
        keys = list(zip(*(cells[column] for column in tried), strict=True))
        for column in candidates:
            if _is_long(keys, cells[column], strictly=not periods):
                values = [c for c in regions if c not in (*tried, column)]
                raise ValueError(_describe_long(table, keys, tried, column, values))
    if periods := periods or [column for column in labels if column == 0]:
        keys = list(zip(*(cells[column] for column in periods), strict=True))
        key, count = next(iter(Counter(filter(any, keys)).most_common(1)), ((), 0))
        if count > 1:
            report(
                f"Note: labels repeat, as {quote(' '.join(key))} does on {count} rows "
                f"({table.where(rows[keys.index(key)])}), and each row was read as a period of "
                "its own; --period, --region and --value read a long table"
            )


def _is_long(periods: Sequence[tuple[str, ...]], names: Sequence[str], strictly: bool) -> bool:
    """Whether most rows share their period, and names that recur tell those rows apart."""
    counts, pairs = Counter(periods), len(set(zip(periods, names, strict=True)))
    repeated = sum(count for count in counts.values() if count > 1)
    apart = pairs == len(names) if strictly else pairs > len(counts)
    return 2 * repeated > len(names) and 1 < len(set(names)) < len(names) and apart


def _describe_long(
    table: Table,
    keys: Sequence[tuple[str, ...]],
    periods: Sequence[int],
    region: int,
    values: Sequence[int],
) -> str:
    def typed(column: int) -> str:
        name = table.names[column].strip()
        return shlex.quote(name) if name and name.isprintable() else str(column + 1)

    repeats = Counter(keys).most_common(3)
    shown = ", ".join(quote(" ".join(key)) for key, count in repeats if count > 1)
    options = " ".join([*(f"--period {typed(c)}" for c in periods), f"--region {typed(region)}"])
    choices = " or ".join(f"--value {typed(c)}" for c in values[:3]) or "--value COLUMN"
    return (
        f"{table.label} is a long table: periods repeat ({shown}) beside the names in column "
        f"{quote(table.names[region])}. Give {options} {choices}. If it does have a row for each "
        "period and a column for each region, give --labels"
    )
