"""``fastail plot curves`` and ``fastail plot heatmap``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import fastail
from fastail.cli._kinds import kind, level_options, with_points
from fastail.cli._options import NUMBERS, axis_option

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@kind("curves", example="--rho 0.3 0.6 0.9 --q log:1e-20:0.5:400 -o curves.png")
@click.option("--rho", type=NUMBERS, multiple=True, required=True, help="A curve for each.")
@level_options
@click.option("--series/--no-series", default=True, help="The series and its bracket, or not.")
@click.option("--terms", type=int, metavar="N", help="Terms of the series. [default: to the least]")
def curves(ax: Axes, **options: Any) -> None:
    """Tail dependence and its series against the level."""
    fastail.plot.tail_dependence(**with_points(options), ax=ax)


@kind("heatmap", example="--rho=-0.5:1:301 --log -o heatmap.svg")
@axis_option("--rho", help="Correlations, such as 0:1:301.")
@level_options
@click.option("--log", is_flag=True, help="Colour by the decimal logarithm.")
def heatmap(ax: Axes, **options: Any) -> None:
    """Tail dependence over the correlation and the level."""
    fastail.plot.heatmap(**with_points(options), ax=ax)
