"""``fastail plot path``."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

import fastail
from fastail._conventions import Tail
from fastail.cli._kinds import kind, parse_copula

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@kind("path", example="--copula marshall_olkin:0.3529,0.75 --size 5x5 -o path.png")
@click.option("--copula", required=True, metavar="FAMILY:VALUES", help="Such as gumbel:2.")
@click.option("--tail", type=click.Choice(["lower", "upper"]), default="lower", show_default=True)
@click.option("--points", type=click.IntRange(0, 10**6), default=2000, show_default=True)
@click.option("--contours", type=int, default=9, show_default=True)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
def path(ax: Axes, copula: str, tail: Tail, points: int, contours: int, seed: int) -> None:
    """A copula's sample, contours and paths of maximal dependence."""
    link = parse_copula(copula)
    fastail.plot.maximal_path(link, tail=tail, size=points, contours=contours, rng=seed, ax=ax)
