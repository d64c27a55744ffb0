"""``fastail plot skew``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import fastail
from fastail.cli._kinds import kind, level_options, with_points
from fastail.cli._options import NUMBERS

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@kind("skew", example="--rho 0.5 --theta=-1,0,1 --tail lower -o skew.png")
@click.option("--rho", type=NUMBERS, multiple=True, required=True, help="One, or one a curve.")
@click.option("--theta", type=NUMBERS, multiple=True, required=True, help="One, or one a curve.")
@level_options
@click.option("--tail", type=click.Choice(["upper", "lower"]), default="upper", show_default=True)
@click.option("--ratio", is_flag=True, help="Draw the exact value over the leading term.")
def skew(ax: Axes, **options: Any) -> None:
    """The skew normal's tail dependence, beside its leading term."""
    fastail.plot.skew_tail_dependence(**with_points(options), ax=ax)
