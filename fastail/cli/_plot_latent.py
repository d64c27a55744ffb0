"""``fastail plot sums``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click
import numpy as np

import fastail
from fastail.cli._kinds import kind, parse_copula, with_points
from fastail.cli._options import axis_option

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@kind("sums", example="--copula gumbel:1.54 --n 10:100:10 --zeta 0.7 --r 0.9 -o sums.png")
@click.option("--copula", multiple=True, required=True, metavar="FAMILY:VALUES", help="Repeat it.")
@axis_option("--n", required=True, help="Events in each group. A range is rounded to integers.")
@axis_option("--zeta", required=True, help="The share of a group that must occur.")
@axis_option("--p", help="The probability of an event.")
@axis_option("--r", help="Or its threshold, 1 - p.")
@click.option("--strict", is_flag=True, help="More than that share, not at least.")
@click.option(
    "--method", type=click.Choice(["exact", "normal"]), default="exact", show_default=True
)
@click.option("--log", is_flag=True, help="A logarithmic vertical axis.")
def sums(ax: Axes, copula: tuple[str, ...], **options: Any) -> None:
    """Tail dependence of sums of events.

    It is drawn against the one of n, zeta, p and r that has several values.
    """
    points = with_points(options)
    if options["n"].spacing != "list":
        points["n"] = np.unique(np.rint(points["n"]))
    fastail.plot.sum_tail_dependence([parse_copula(text) for text in copula], **points, ax=ax)
