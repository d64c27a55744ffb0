"""``fastail portfolio``: the risk of a loan book, and who contributes it."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from fastail.cli._options import NUMBERS, Command, reading, report
from fastail.cli._tables import open_table

if TYPE_CHECKING:
    from fastail.batch import ReadOptions, Table

_P, _EXPOSURE, _LGD, _CORRELATION = (
    ("p", "pd"),
    ("exposure", "ead"),
    ("lgd",),
    ("asset_correlation",),
)
_PLOT_TOLERANCE = 0.01
_SHARE = click.FloatRange(0, 1)


def _column(table: Table, names: tuple[str, ...], most: float = 1.0) -> np.ndarray | None:
    """The numbers of the column that has one of these names, each from 0 to `most`."""
    found = [column for column in map(table.search, names) if column is not None]
    if len(found) > 1:
        raise ValueError(f"the table has both {' and '.join(names)}: rename one of these columns")
    if not found:
        return None
    numbers = table.numbers(found[0])
    bad = np.flatnonzero(~((numbers >= 0) & (numbers <= most) & np.isfinite(numbers)))
    if bad.size:
        need = (
            "a finite amount, not negative"
            if most > 1
            else "from 0 to 1: a share, not a percentage"
        )
        others = f" ({bad.size:,} rows are at fault)" if bad.size > 1 else ""
        raise ValueError(f"{table.cell(int(bad[0]), found[0])} must be {need}{others}")
    return numbers


def _required(
    table: Table, names: tuple[str, ...], most: float = 1.0, hint: str = ""
) -> np.ndarray:
    numbers = _column(table, names, most)
    if numbers is None:
        present = ", ".join(map(repr, table.names[:20]))
        raise ValueError(f"the table needs a column {' or '.join(names)}{hint}; it has {present}")
    return numbers


def _read_loans(table: Table, correlation: float | None) -> tuple[np.ndarray, np.ndarray, Any]:
    """The probabilities of default, the losses on default and the asset correlations."""
    p, exposure = _required(table, _P), _required(table, _EXPOSURE, math.inf)
    if not p.size:
        raise ValueError("the table has no loans")
    if (lgd := _column(table, _LGD)) is not None:
        exposure = exposure * lgd
    if correlation is None:
        return p, exposure, _required(table, _CORRELATION, hint=", or give --asset-correlation")
    if table.search(*_CORRELATION) is not None:
        report("Note: --asset-correlation takes the place of the column asset_correlation")
    return p, exposure, correlation


def _amount(value: float, tolerance: float) -> str:
    """With two digits more than the tolerance vouches for."""
    digits = max(math.ceil(-math.log10(tolerance)) + 3, len(f"{value:.0f}"))
    return np.format_float_positional(value, min(digits, 15), fractional=False, trim="-")


@click.command(
    cls=Command,
    epilog="\b\nExamples:\n  fastail portfolio book.csv --level 0.99 0.999\n"
    "  fastail portfolio book.csv --asset-correlation 0.2 -o contributions.csv --plot tail.png",
)
@click.argument("file")
@click.option(
    "--level", "levels", type=NUMBERS, multiple=True, metavar="LEVEL...",
    help="Of VaR and expected shortfall. [default: 0.99 0.999]",
)  # fmt: skip
@click.option("--asset-correlation", type=_SHARE, help="One for all loans, in place of a column.")
@click.option("--df", type=float, help="Use the t model, with this many degrees of freedom.")
@click.option("--tolerance", default=1e-4, show_default=True, help="The relative error allowed.")
@click.option("-o", "--output", metavar="FILE", help="Write each row with its contributions.")
@click.option("--plot", metavar="FILE", help="Draw the tail of the loss, as .png or .svg.")
@click.option("--workers", type=click.IntRange(1), help="The most threads. [default: the cores]")
@reading
def command(
    file: str,
    levels: tuple[str, ...],
    asset_correlation: float | None,
    df: float | None,
    tolerance: float,
    output: str | None,
    plot: str | None,
    workers: int | None,
    read_options: ReadOptions,
) -> None:
    """Measure the risk of a loan book in the one-factor model.

    FILE has a row for each loan, and the columns p (or pd), exposure (or ead), asset_correlation
    and, optionally, lgd, which multiplies the exposure. The command prints a row of CSV for each
    level: the expected loss, the value at risk, the expected shortfall and the tolerance that they
    meet. A loan's contribution is its part of the expected shortfall.
    """
    from tqdm import tqdm

    import fastail
    from fastail._conventions import Domain

    levels = tuple(dict.fromkeys(levels or ("0.99", "0.999")))
    given = {"--level": levels, "--asset-correlation": asset_correlation, "--df": df}
    for name, value in given.items():
        if value is not None and np.isnan(np.array(value, float)).any():
            raise ValueError(f"{name} must be a number")
    Domain(0, 1, "[)").check("--level", levels)
    if plot:
        fastail.plot.picture_format(plot)
    table = open_table(file, read_options, wanted=(*_P, *_EXPOSURE))
    p, exposure, correlation = _read_loans(table, asset_correlation)
    copula = fastail.copulas.Normal(np.sqrt(correlation))
    book = fastail.latent.Portfolio(copula, p, exposure, tolerance=tolerance, df=df)

    rows, added = ["level,expected_loss,var,expected_shortfall,tolerance"], {}
    steps = len(levels) * (3 if output else 2) + bool(plot)
    with tqdm(total=steps, desc=f"{p.size:,} loans", unit="step", leave=False, disable=None) as bar:
        for level in levels:
            cells = [level, _amount(book.mean(), 1e-9)]
            for measure in book.var, book.expected_shortfall:
                cells.append(_amount(measure(float(level), workers=workers), tolerance))
                bar.update()
            rows.append(",".join([*cells, f"{tolerance:g}"]))
            if output:
                added[f"contribution_{level}"] = book.contributions(float(level), workers=workers)
                bar.update()
        bar.clear()
        click.echo("\n".join(rows), err=output == "-")
        if output:
            table.write(output, added)
        if plot:
            rough = fastail.latent.Portfolio(copula, p, exposure, tolerance=_PLOT_TOLERANCE, df=df)
            marked = [float(x) for x in levels if float(x) > 0] or [0.99]
            draw = partial(fastail.plot.loss_tail, rough, marked)
            fastail.plot.write_picture(lambda ax: draw(ax=ax), plot, (7, 4.5), 150)
