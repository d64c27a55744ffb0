"""``fastail aggregate``: how dependence grows as regions are summed."""

from typing import Any

import click
import numpy as np

from fastail._conventions import Tail
from fastail.cli._losses import draw_options, loss_options, read_losses
from fastail.cli._options import NUMBERS, Command, report

_COLUMNS = (
    "group_size",
    "correlation",
    "correlation_p05",
    "correlation_p95",
    "tail_dependence",
    "tail_low",
    "tail_high",
)


def _defined(values: np.ndarray, size: int, what: str) -> np.ndarray:
    """Keep the draws that have a value, and say how many do not."""
    kept = values[..., ~np.isnan(np.atleast_2d(values)[0])]
    if lost := values.shape[-1] - kept.shape[-1]:
        report(f"Group size {size}: {lost} of {values.shape[-1]} draws have no {what}")
    return kept


def _row(summary: Any) -> list[str]:
    size = summary.group_size
    correlation = _defined(summary.correlation, size, "correlation, as a sum does not vary")
    tail = _defined(np.array(summary[2:]), size, "tail dependence, as a tail holds no period")
    numbers = [np.nan] * 6
    if correlation.size:
        numbers[:3] = correlation.mean(), *np.quantile(correlation, [0.05, 0.95])
    if tail.size:
        numbers[3:] = tail.mean(axis=1)
    return [str(size), *("" if np.isnan(x) else f"{round(x, 4) + 0:.4f}" for x in numbers)]


@click.command(
    cls=Command,
    epilog="\b\nExamples:\n  fastail aggregate losses.csv\n"
    "  fastail aggregate losses.csv --group-size 1 10 100 --t 0.95 --gaps zero\n"
    "  fastail aggregate returns.csv --missing -99.99 --tail lower\n"
    "  fastail aggregate claims.csv --period year --region county --value paid",
)
@draw_options
@click.option("--t", type=NUMBERS, metavar="LEVEL", help="The quantile at which the tail starts.")
@click.option("--q", type=NUMBERS, metavar="LEVEL", help="Or its probability. [default: 0.1]")
@click.option("--tail", type=click.Choice(["upper", "lower"]), default="upper", show_default=True)
@loss_options
def command(
    group_size: tuple[str, ...],
    draws: int,
    t: str | None,
    q: str | None,
    tail: Tail,
    seed: int,
    **source: Any,
) -> None:
    """Measure how dependence grows as regions' losses are summed.

    FILE has a row for each period and a column for each region, or is a long table whose columns
    --period, --region and --value name. For each group size, the command sums two random disjoint
    groups of regions many times, and prints a row of CSV: the mean correlation of the two sums with
    its 5th and 95th percentiles, and their mean tail dependence with the mean ends of its 95%
    interval.
    """
    from fastail.aggregation import summarize, tail_probability

    level = 0.1 if t is None and q is None else float(tail_probability(t, q, tail))
    losses = read_losses(**source)
    gaps = source["gaps"]
    summaries = summarize(losses, group_size or None, draws, seed, q=level, tail=tail, gaps=gaps)
    for row in [_COLUMNS, *map(_row, summaries)]:
        click.echo(",".join(row))
