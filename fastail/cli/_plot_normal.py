"""``fastail plot curves`` and ``fastail plot heatmap``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import fastail
from fastail.batch._axes import Axis
from fastail.cli._kinds import kind
from fastail.cli._options import NUMBERS, axis_option, stack

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_level_options = stack(
    axis_option("--q", help="Tail probabilities, such as log:1e-12:0.5:400."),
    axis_option("--t", help="Or quantile levels, such as 0.9,0.99,0.999."),
)


def _with_points(options: dict[str, Any]) -> dict[str, Any]:
    def points(axis: Axis) -> Any:
        return axis.numbers if axis.spacing == "list" else axis.points()

    return {name: points(x) if isinstance(x, Axis) else x for name, x in options.items()}


@kind("curves", example="--rho 0.3 0.6 0.9 --q log:1e-20:0.5:400 -o curves.png")
@click.option("--rho", type=NUMBERS, multiple=True, required=True, help="A curve for each.")
@_level_options
@click.option("--series/--no-series", default=True, help="The series and its bracket, or not.")
@click.option("--terms", type=int, metavar="N", help="Terms of the series. [default: to the least]")
def curves(ax: Axes, **options: Any) -> None:
    """Tail dependence against the level, with the series and its bracket."""
    fastail.plot.tail_dependence(**_with_points(options), ax=ax)


@kind("heatmap", example="--rho=-0.5:1:301 --log -o heatmap.svg")
@axis_option("--rho", help="Correlations, such as 0:1:301.")
@_level_options
@click.option("--log", is_flag=True, help="Colour by the decimal logarithm.")
def heatmap(ax: Axes, **options: Any) -> None:
    """Tail dependence over the correlation and the level."""
    fastail.plot.heatmap(**_with_points(options), ax=ax)
