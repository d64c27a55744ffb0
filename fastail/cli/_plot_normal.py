"""``fastail plot curves`` and ``fastail plot heatmap``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import fastail
from fastail.batch._axes import parse_axis
from fastail.cli._kinds import kind
from fastail.cli._options import NUMBERS, stack

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _axis(ctx: click.Context, param: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    try:
        axis = parse_axis(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None
    return axis.numbers if axis.spacing == "list" else axis.points()


_level_options = stack(
    click.option("--q", callback=_axis, metavar="AXIS", help="Such as log:1e-12:0.5:400."),
    click.option("--t", callback=_axis, metavar="AXIS", help="Or quantile levels: 0.9,0.99,0.999."),
)


@kind("curves", example="--rho 0.3 0.6 0.9 --q log:1e-20:0.5:400 -o curves.png")
@click.option("--rho", type=NUMBERS, multiple=True, required=True, help="A curve for each.")
@_level_options
@click.option("--series/--no-series", default=True, help="The series and its bracket, or not.")
@click.option("--terms", type=int, metavar="N", help="Terms of the series. [default: to the least]")
def curves(ax: Axes, **options: Any) -> None:
    """Tail dependence against the level, with the series and its bracket."""
    fastail.plot.tail_dependence(**options, ax=ax)


@kind("heatmap", example="--rho=-0.5:1:301 --log -o heatmap.svg")
@click.option("--rho", callback=_axis, metavar="AXIS", help="Such as 0:1:301.")
@_level_options
@click.option("--log", is_flag=True, help="Colour by the decimal logarithm.")
def heatmap(ax: Axes, **options: Any) -> None:
    """Tail dependence over the correlation and the level."""
    fastail.plot.heatmap(**options, ax=ax)
