"""``fastail tail``."""

import itertools
from typing import Any

import click

import fastail
from fastail.batch import to_digits
from fastail.cli._evaluation import dps_option, log_option
from fastail.cli._options import NUMBERS, Command


@click.command(
    "tail",
    cls=Command,
    epilog="""\b
Examples:
  fastail tail --rho 0.5 --t 0.8 0.9 0.99
  fastail tail --rho -0.5 0 0.5 --q 1e-6 1e-400 --log
  fastail tail --rho 0.5 --t 99.5% --dps 50""",
)
@click.option("--rho", type=NUMBERS, multiple=True, required=True, help="Correlations.")
@click.option("--t", type=NUMBERS, multiple=True, help="Quantile levels.")
@click.option("--q", type=NUMBERS, multiple=True, help="Tail probabilities, 1 - t.")
@click.option("--log-q", "--log_q", type=NUMBERS, multiple=True, help="Their natural logarithms.")
@click.option("--s", type=NUMBERS, multiple=True, help="Thresholds, in standard deviations.")
@log_option
@dps_option
def command(rho: tuple[str, ...], log: bool, dps: int | None, **levels: tuple[str, ...]) -> None:
    """Print the tail dependence of the normal copula.

    That is the probability that one risk exceeds its quantile t, given that the other does, for
    every correlation and level listed. Every number is an exact decimal.
    """
    levels = {name: values for name, values in levels.items() if values}
    if not levels:
        raise click.UsageError("give levels with --t, --q, --log-q or --s")
    tables = []
    for name, values in levels.items():
        rows = [("rho", name, "log_tail_dependence" if log else "tail_dependence")]
        for point in itertools.product(rho, values):
            rows.append((*point, _value(point[0], name, point[1], log, dps)))
        first, second = (max(len(row[column]) for row in rows) for column in (0, 1))
        tables.append("\n".join(f"{a:{first}}  {b:{second}}  {c}" for a, b, c in rows))
    click.echo("\n\n".join(tables))


def _value(rho: str, name: str, level: str, log: bool, dps: int | None) -> str:
    given: dict[str, Any] = {name: level}
    value = fastail.tail_dependence(rho, **given, log=log, dps=dps)
    return repr(value) if dps is None else to_digits(value, dps)
