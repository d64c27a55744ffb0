"""``fastail fit``: which copula suits two columns, and what it says of their tails."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from fastail.cli._labels import is_label
from fastail.cli._options import NUMBERS, Command, reading, report
from fastail.cli._tables import missing_option, number_columns, open_table

if TYPE_CHECKING:
    from fastail.batch import ReadOptions, Table
    from fastail.fit import Fit

_LEVELS = ("0.1", "0.05", "0.01", "0.001")
_TAILS: tuple[Any, ...] = ("lower", "upper")
_CURVES = 3
_MOST_NAMES = 12
_MANY_TIES = 0.1


def _chosen(table: Table, x: str | None, y: str | None) -> list[int]:
    """The two columns. Those not named must follow from the table."""
    named = [None if name is None else table.find(name) for name in (x, y)]
    if None in named:
        columns = set(range(len(table.names))) - {*named, *table.index_columns}
        rest = sorted(column for column in columns if not is_label(table, column))
        if len(rest) != named.count(None):
            names = [repr(name) for name in table.names]
            listed = ", ".join(names[:_MOST_NAMES]) + ", ..." * (len(names) > _MOST_NAMES)
            raise ValueError(f"choose two columns of numbers with --x and --y, from {listed}")
        named = [rest.pop(0) if column is None else column for column in named]
    if named[0] == named[1]:
        raise ValueError("--x and --y are the same column")
    return [column for column in named if column is not None]


def _complete(numbers: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """The rows without a gap. It says how many it left out, and what weakens a fit."""
    pairs = numbers[~np.isnan(numbers).any(axis=1)]
    if lost := len(numbers) - len(pairs):
        report(f"Left out for a gap: {lost:,} of {len(numbers):,} rows")
    if len(pairs) < 3:
        raise ValueError(f"a fit needs at least 3 rows with both numbers, got {len(pairs)}")
    for name, column in zip(names, pairs.T, strict=True):
        values, counts = np.unique(column, return_counts=True)
        if values.size == 1:
            raise ValueError(f"column {name!r} does not vary, so it shows no dependence")
        if counts.max() > max(_MANY_TIES * len(pairs), 2):
            report(
                f"Note: {counts.max():,} rows of column {name!r} hold {values[counts.argmax()]:g}; "
                "a copula's likelihood assumes few ties"
            )
    return pairs


def _best_rotations(fits: Sequence[Fit]) -> dict[str, Fit]:
    """Each family's best fit, under a name such as "gumbel 180"."""
    from fastail.copulas._protocol import FAMILIES

    names = {family: name for name, family in FAMILIES.items()}
    best: dict[str, tuple[str, Fit]] = {}
    for fit in fits:
        family = names[type(fit.model.base if fit.rotation else fit.model)]
        best.setdefault(family, (f"{family} {fit.rotation}°" if fit.rotation else family, fit))
    return dict(best.values())


def _estimates(fit: Fit) -> str:
    def shown(name: str, value: float) -> str:
        if name in fit.boundary:
            return f"{name} = {value:g} (boundary)"
        error = fit.standard_errors[name]
        if not 0 < error < np.inf:
            return f"{name} = {value:.6g}"
        places = max(0, 1 - int(np.floor(np.log10(error))))
        return f"{name} = {value:.{places}f} ± {error:.{places}f}"

    text = ", ".join(shown(*estimate) for estimate in fit.parameters.items())
    return text if fit.converged else f"{text} (did not converge)"


def _print(rows: Sequence[Sequence[str]], words: Sequence[int]) -> None:
    """Aligned columns: those of `words` to the left, and the numbers to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = enumerate(zip(row, widths, strict=True))
        click.echo(
            "  ".join(x.ljust(n) if i in words else x.rjust(n) for i, (x, n) in cells).rstrip()
        )


def _print_tails(fits: dict[str, Fit], pairs: np.ndarray, levels: np.ndarray) -> None:
    from fastail.aggregation import empirical_tail_dependence

    def row(name: str, values: Sequence[Any]) -> list[str]:
        return [name, *("-" if np.isnan(x) else f"{x:.3f}" for x in np.concatenate(values))]

    seen = [empirical_tail_dependence(*pairs.T, q=levels, tail=tail) for tail in _TAILS]
    rows = [["tail", *(tail for tail in _TAILS for _ in levels)]]
    rows += [["q", *(f"{q:g}" for _ in _TAILS for q in levels)]]
    rows += map(row, ("empirical", "  95% from", "  to"), zip(*seen, strict=True))
    for name, fit in fits.items():
        rows.append(row(name, [fit.model.tail_dependence(q=levels, tail=x) for x in _TAILS]))
    _print(rows, words=[0])


@click.command(
    cls=Command,
    epilog="\b\nExamples:\n  fastail fit returns.csv --x Banks --y Insurers --plot fit.png\n"
    "  fastail fit returns.csv --missing -99.99 --family student_t --family gumbel --q 0.05 0.01",
)
@click.argument("file")
@click.option("--x", metavar="COLUMN", help="The first column, by name or by number from 1.")
@click.option("--y", metavar="COLUMN", help="The second. A table of just two needs neither.")
@click.option("--family", multiple=True, metavar="NAME", help="Fit only this one. Repeatable.")
@click.option(
    "--q",
    type=NUMBERS,
    multiple=True,
    metavar="LEVEL...",
    help=f"Tail probabilities to report. [default: {' '.join(_LEVELS)}]",
)
@click.option("--plot", metavar="FILE", help="A .png or .svg: data, best fits and normal.")
@missing_option
@reading
def command(
    file: str,
    x: str | None,
    y: str | None,
    family: tuple[str, ...],
    q: tuple[str, ...],
    plot: str | None,
    missing: tuple[str, ...],
    read_options: ReadOptions,
) -> None:
    """Fit copulas to two columns, and compare their tails with the data's.

    The columns are ranked, and each family is fitted by maximum likelihood. The first table has
    the families in order of AIC, each in its best rotation, with standard errors. The second has
    the tail dependence: the probability that one column is in its tail of probability q, given that
    the other is. A "-" means that the data have no tail so thin. Errors and intervals assume that
    the rows are independent.
    """
    from fastail import fit
    from fastail import plot as pictures
    from fastail._conventions import Domain, to_double

    levels = np.atleast_1d(to_double(Domain(0, 1, "()").check("--q", list(q or _LEVELS))))
    if plot is not None:
        pictures.picture_format(plot)
    table = open_table(file, read_options, missing=missing, wanted=[c for c in (x, y) if c])
    columns = _chosen(table, x, y)
    names = [table.names[column] for column in columns]
    pairs = _complete(number_columns(table, columns), names)
    kinds = [name.lower().replace("-", "_") for name in family] or None
    u, v = fit.pseudo_observations(pairs).T
    fits = _best_rotations(fit.select_copula(u, v, kinds))

    click.echo(f"{names[0]!r} and {names[1]!r}: {len(pairs):,} pairs\n")
    rows = [["family", "AIC", "log likelihood", "parameters"]]
    rows += [[n, f"{f.aic:.1f}", f"{f.log_likelihood:.1f}", _estimates(f)] for n, f in fits.items()]
    _print(rows, words=[0, 3])
    click.echo("\nTail dependence")
    _print_tails(fits, pairs, levels)
    if plot is not None:
        best = {n: f for i, (n, f) in enumerate(fits.items()) if i < _CURVES or n == "normal"}

        def draw(ax: Any) -> None:
            pictures.fitted_tail_dependence(pairs[:, 0], pairs[:, 1], best, ax=ax)

        pictures.write_picture(draw, plot, (7, 4.5), 150, " and ".join(names))
