"""Reading a table of losses: which columns are regions, and which rows are periods."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from fastail.cli._options import NUMBERS, reading, report, stack

if TYPE_CHECKING:
    from fastail.batch._settings import ReadOptions
    from fastail.batch._table import Table

_PERIOD = re.compile(
    r"((calendar|fiscal|accident|policy)[ _]?)?(year|yr)|quarter|month|week|day"
    r"|date|time|period|index|id|unnamed: 0|__index_level_\d+__"
)
_TOTAL = re.compile(r"((grand|sub)[ _-]?)?totals?|sum|mean|average")
_NUMBER = re.compile(r"\s*[-+(]?\s*\W?\d[\d., ]*([eE][-+]?\d+)?\W*")

loss_options = stack(
    click.argument("file"),
    click.option(
        "--gaps",
        type=click.Choice(["mean", "zero", "drop"]),
        default="mean",
        show_default=True,
        help="An empty cell adds the region's mean, adds zero, or drops the period from the draw.",
    ),
    click.option(
        "--labels",
        type=click.IntRange(min=0),
        metavar="N",
        help="The first N columns name the period, and the others are regions. [default: detected]",
    ),
    click.option("--skip", multiple=True, metavar="NAME", help="Leave out a column. Repeatable."),
    click.option(
        "--seed",
        type=click.IntRange(min=0),
        default=0,
        show_default=True,
        metavar="N",
        help="Of the random groups.",
    ),
    reading,
)

draw_options = stack(
    click.option(
        "--group-size",
        type=NUMBERS,
        multiple=True,
        help="Regions in each sum. [default: 1 2 5 10 20 ... up to half of them]",
    ),
    click.option("--draws", type=int, default=500, show_default=True, help="For each size."),
)


def _is_named(pattern: re.Pattern[str], name: str) -> bool:
    return bool(pattern.fullmatch(name.strip().rstrip(":").casefold()))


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


def _is_label(table: Table, column: int) -> bool:
    name, first = table.names[column], column == 0
    if _is_named(_PERIOD, name) or (first and not name.strip()):
        return True
    if table.is_numeric(column):
        return first and _counts_periods(table.text(column))
    # Words among numbers are a region with bad cells, which reading it will point out.
    return not any(_NUMBER.fullmatch(cell) for cell in table.text(column)) or first


def _ends_with_total(rows: np.ndarray) -> bool:
    """Tell whether the last row is the sum of the others, three or more of which have losses."""
    others = np.nan_to_num(rows[:-1])
    if np.count_nonzero(others.any(axis=1)) < 3:
        return False
    return bool(np.allclose(np.nan_to_num(rows[-1]), others.sum(axis=0), rtol=1e-4, atol=0))


def _report_columns(table: Table, columns: Sequence[int], reason: str) -> None:
    from fastail.batch._spelling import quote

    if columns:
        names = [quote(table.names[c]) if table.names[c] else f"column {c + 1}" for c in columns]
        more = f" and {len(names) - 8} more" if len(names) > 8 else ""
        report(f"Left out {reason}: {', '.join(names[:8])}{more}")


def _regions(table: Table, labels: int | None, skip: Sequence[str]) -> list[int]:
    skipped = {table.find(name) for name in skip}
    columns = [c for c in range(labels or 0, len(table.names)) if c not in skipped]
    if labels is not None:
        return columns
    totals = [c for c in columns if _is_named(_TOTAL, table.names[c])]
    others = [c for c in columns if c not in totals and _is_label(table, c)]
    _report_columns(table, [c for c in others if any(table.text(c))], "as labels (see --labels)")
    _report_columns(table, totals, "as totals")
    return sorted(set(columns) - {*totals, *others})


def _periods(table: Table, losses: np.ndarray, regions: Sequence[int]) -> np.ndarray:
    """Leave out blank rows and totals."""
    labels = [table.text(c) for c in range(regions[0])]
    rows = []
    for row in range(table.rows):
        if any(_is_named(_TOTAL, column[row]) for column in labels):
            report(f"Left out as a total: {table.where(row)}")
        elif any(column[row].strip() for column in labels) or not np.isnan(losses[row]).all():
            rows.append(row)
    if _ends_with_total(losses[rows]):
        report(f"Left out as a total: {table.where(rows.pop())}")
    return losses[rows]


def read_losses(
    file: str, gaps: str, labels: int | None, skip: Sequence[str], read_options: ReadOptions
) -> Any:
    """Return the periods by regions of a file, and report every choice made on the way."""
    from fastail.batch._table import read_table

    table = read_table(file, read_options)
    for note in table.notes:
        report(f"Note: {note}")
    regions = _regions(table, labels, skip)
    if len(regions) < 2 or table.rows < 3:
        raise ValueError(
            f"{file} has {table.rows} row(s) and {len(regions)} column(s) of losses; it needs a "
            "row for each of at least 3 periods, and a column for each of at least 2 regions"
        )
    losses = np.column_stack([table.numbers(column) for column in regions])
    for row, column in np.argwhere(np.isinf(losses)):
        raise ValueError(f"{table.where(row)}: column {regions[column] + 1} is infinite")
    losses = _periods(table, losses, regions)
    if labels is None and _ends_with_total(losses.T):
        _report_columns(table, regions[-1:], "as totals")
        regions.pop()
    # In order of name, so that a seed draws the same groups however the file is arranged.
    losses = losses[
        :, sorted(range(len(regions)), key=lambda i: table.names[regions[i]].strip().casefold())
    ]
    summary = f"{len(losses)} periods, {losses.shape[1]} regions"
    if missing := np.isnan(losses).sum():
        summary += f", {missing} gap(s) read as --gaps {gaps}"
    report(summary)
    return losses
