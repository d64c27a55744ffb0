"""``fastail plot copulas``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import fastail
from fastail.cli._kinds import kind, parse_copula, with_points
from fastail.cli._options import axis_option

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@kind("copulas", example="--copula normal:0.7 --copula student_t:0.7,4 --copula gumbel:2 -o a.png")
@click.option("--copula", multiple=True, required=True, metavar="FAMILY:VALUES", help="Repeat it.")
@axis_option("--q", help="Tail probabilities, such as log:1e-12:0.5:400.")
@click.option("--tail", type=click.Choice(["upper", "lower"]), default="upper", show_default=True)
@click.option("--log", is_flag=True, help="A logarithmic vertical axis.")
def copulas(ax: Axes, copula: tuple[str, ...], **options: Any) -> None:
    """Tail dependence against the level, for several copulas."""
    members = [parse_copula(text) for text in copula]
    fastail.plot.tail_dependence_by_copula(members, **with_points(options), ax=ax)
