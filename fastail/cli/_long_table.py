"""A long table of losses, with a row for each period and region, as periods by regions."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click
import numpy as np

from fastail.batch import MOST_CELLS, quote
from fastail.cli._labels import is_total
from fastail.cli._options import report
from fastail.cli._tables import number_columns

if TYPE_CHECKING:
    from fastail.batch import Table


def _key(text: str) -> str:
    """What labels share that differ in case, spacing or invisible characters."""
    words = " ".join(unicodedata.normalize("NFC", text).casefold().split())
    return "".join(filter(str.isprintable, words)).strip()


def _coded(table: Table, columns: Sequence[int]) -> tuple[list[tuple[str, ...]], np.ndarray]:
    """The distinct labels in order of name, and which of them each row has."""
    rows = list(zip(*map(table.text, columns), strict=True))
    keys = {cells: tuple(map(_key, cells)) for cells in set(rows)}
    labels = sorted(set(keys.values()))
    places = {label: place for place, label in enumerate(labels)}
    return labels, np.array([places[keys[cells]] for cells in rows], int)


def read_long(
    table: Table,
    period: Sequence[str],
    region: Sequence[str],
    value: str,
    skip: Sequence[str],
    gaps: str,
) -> np.ndarray:
    """Rows with the same period and region are summed, and a pair without a row is a gap."""
    axes = [[table.find(name) for name in names] for names in (period, region)]
    chosen = [*axes[0], *axes[1], table.find(value)]
    if len(set(chosen)) < len(chosen):
        raise click.UsageError("--period, --region and --value must name different columns")
    values = number_columns(table, chosen[-1:])[:, 0]
    (periods, period_of), (regions, region_of) = coded = [_coded(table, each) for each in axes]

    total, blank = np.zeros((2, table.rows), bool)
    for labels, which in coded:
        total |= np.array([any(map(is_total, label)) for label in labels], bool)[which]
        blank |= np.array([not all(label) for label in labels], bool)[which]
    for row in np.flatnonzero(blank & ~total & ~np.isnan(values)).tolist():
        column = next(c for c in chosen if not _key(table.text(c)[row]))
        raise ValueError(f"{table.cell(row, column)} is empty; each value needs its labels")
    if total.any():
        first = table.where(int(total.argmax()))
        report(f"Left out as totals: {total.sum():,} row(s), from {first}")
    kept = ~(total | blank)
    for name in skip:
        named = np.array([_key(name) in label for label in regions], bool)[region_of]
        if not named.any():
            raise ValueError(f"{table.label} has no region {quote(name)} to skip")
        kept &= ~named

    rows = np.flatnonzero(kept)
    (down, row_of), (across, column_of) = (
        np.unique(which[rows], return_inverse=True) for which in (period_of, region_of)
    )
    shape = len(down), len(across)
    if shape[0] * shape[1] > MOST_CELLS:
        raise ValueError(
            f"{shape[0]:,} periods by {shape[1]:,} regions are over the limit of "
            f"{MOST_CELLS:,} cells"
        )
    cells = row_of * shape[1] + column_of
    counts = np.bincount(cells, minlength=shape[0] * shape[1])
    if len(shared := rows[counts[cells] > 1]):
        pair = " ".join([*periods[period_of[shared[0]]], *regions[region_of[shared[0]]]])
        report(
            f"Note: {len(shared):,} rows share their period and region with another, and were "
            f"summed (first {quote(pair)}, {table.where(shared[0])})"
        )
    if gaps != "zero" and (absent := np.count_nonzero(counts == 0)):
        report(
            f"Note: {absent:,} pair(s) of period and region have no row; if they had no loss, "
            "give --gaps zero"
        )
    # A sum with an unknown term is unknown, unless gaps are no loss.
    terms = values[rows]
    known = np.bincount(cells, ~np.isnan(terms), len(counts))
    sums = np.bincount(cells, np.nan_to_num(terms), len(counts))
    gap = (known == 0) | ((known < counts) & (gaps != "zero"))
    return np.where(gap, np.nan, sums).reshape(shape)
