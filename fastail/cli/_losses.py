"""Reading a table of losses: which columns are regions, and which rows are periods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click
import numpy as np

from fastail.batch import ReadOptions, quote
from fastail.cli._labels import check_wide, is_label, is_total
from fastail.cli._long_table import read_long
from fastail.cli._options import NUMBERS, reading, report, stack
from fastail.cli._tables import missing_option, number_columns, open_table

if TYPE_CHECKING:
    from fastail.batch import Table

loss_options = stack(
    click.argument("file"),
    click.option(
        "--gaps",
        type=click.Choice(["mean", "zero", "drop"]),
        default="mean",
        show_default=True,
        help="A gap adds the region's mean, adds zero, or drops the period from the draw.",
    ),
    missing_option,
    click.option(
        "--period",
        multiple=True,
        metavar="COLUMN",
        help="Of a long table: the column that names each row's period. Repeatable.",
    ),
    click.option(
        "--region",
        multiple=True,
        metavar="COLUMN",
        help="Of a long table: the column that names each row's region. Repeatable.",
    ),
    click.option("--value", metavar="COLUMN", help="Of a long table: the column of losses."),
    click.option(
        "--labels",
        type=click.IntRange(min=0),
        metavar="N",
        help="The first N columns name the period, and the others are regions. [default: detected]",
    ),
    click.option("--skip", multiple=True, metavar="NAME", help="Leave out a region. Repeatable."),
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


def _ends_with_total(rows: np.ndarray) -> bool:
    """Tell whether the last row is the sum of the others, three or more of which have losses."""
    others = np.nan_to_num(rows[:-1])
    if np.count_nonzero(others.any(axis=1)) < 3:
        return False
    return bool(np.allclose(np.nan_to_num(rows[-1]), others.sum(axis=0), rtol=1e-4, atol=0))


def _report_columns(table: Table, columns: Sequence[int], reason: str) -> None:
    if columns:
        names = [quote(table.names[c]) if table.names[c] else f"column {c + 1}" for c in columns]
        more = f" and {len(names) - 8} more" if len(names) > 8 else ""
        report(f"Left out {reason}: {', '.join(names[:8])}{more}")


def _regions(table: Table, labels: int | None, skip: Sequence[str]) -> list[int]:
    skipped = {table.find(name) for name in skip}
    columns = [c for c in range(len(table.names)) if c not in skipped]
    totals = [] if labels is not None else [c for c in columns if is_total(table.names[c])]
    others = [
        c
        for c in columns
        if c in table.index_columns
        or (c < labels if labels is not None else c not in totals and is_label(table, c))
    ]
    regions = sorted(set(columns) - {*totals, *others})
    check_wide(table, others, regions, chosen=labels is not None)
    found = [c for c in others if c >= (labels or 0) and any(table.text(c))]
    _report_columns(table, found, "as labels (see --labels)")
    _report_columns(table, totals, "as totals")
    return regions


def _periods(table: Table, losses: np.ndarray, regions: Sequence[int]) -> np.ndarray:
    """Leave out blank rows and totals."""
    labels = [table.text(c) for c in (*range(regions[0]), *table.index_columns)]
    rows = []
    for row in range(table.rows):
        if any(is_total(column[row]) for column in labels):
            report(f"Left out as a total: {table.where(row)}")
        elif any(column[row].strip() for column in labels) or not np.isnan(losses[row]).all():
            rows.append(row)
    if _ends_with_total(losses[rows]):
        report(f"Left out as a total: {table.where(rows.pop())}")
    return losses[rows]


def _check_size(table: Table, periods: int, regions: int) -> None:
    if regions < 2 or periods < 3:
        raise ValueError(
            f"{table.label} has {periods} period(s) and {regions} region(s); it needs a row for "
            "each of at least 3 periods and a column for each of at least 2 regions, or as many "
            "in the columns that --period and --region name"
        )


def _read_wide(table: Table, labels: int | None, skip: Sequence[str]) -> np.ndarray:
    regions = _regions(table, labels, skip)
    _check_size(table, table.rows, len(regions))
    losses = _periods(table, number_columns(table, regions), regions)
    if labels is None and _ends_with_total(losses.T):
        _report_columns(table, regions[-1:], "as totals")
        regions.pop()
    # In order of name, so that a seed draws the same groups however the file is arranged.
    return losses[
        :, sorted(range(len(regions)), key=lambda i: table.names[regions[i]].strip().casefold())
    ]


def read_losses(
    file: str,
    gaps: str,
    missing: Sequence[str],
    period: Sequence[str],
    region: Sequence[str],
    value: str | None,
    labels: int | None,
    skip: Sequence[str],
    read_options: ReadOptions,
) -> np.ndarray:
    """Return the periods by regions of a file, and report every choice made on the way."""
    long = [*period, *region, *([] if value is None else [value])]
    if long and not (period and region and value is not None):
        raise click.UsageError("a long table needs all of --period, --region and --value")
    if long and labels is not None:
        raise click.UsageError("--labels is for a table with a column for each region")
    table = open_table(file, read_options, missing=missing, wanted=long)
    if value is None:
        losses = _read_wide(table, labels, skip)
    else:
        losses = read_long(table, period, region, value, skip, gaps)
        _check_size(table, *losses.shape)
    summary = f"{len(losses)} periods, {losses.shape[1]} regions"
    if count := np.isnan(losses).sum():
        summary += f", {count} gap(s) read as --gaps {gaps}"
    report(summary)
    return losses
