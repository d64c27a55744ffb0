"""The kinds of ``fastail plot`` that show a table of losses."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import fastail
from fastail.cli._kinds import kind
from fastail.cli._losses import draw_options, loss_options, read_losses

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@kind("correlations", example="losses.csv --group-size 1 100 -o correlations.png")
@draw_options
@loss_options
def correlations(
    ax: Axes, group_size: tuple[str, ...], draws: int, seed: int, **source: Any
) -> None:
    """Histograms of the correlations of random sums of regions."""

    losses = read_losses(**source)
    fastail.plot.correlation_histograms(
        losses, group_size or None, draws, seed, gaps=source["gaps"], ax=ax
    )


@kind("percentiles", example="losses.csv --group-size 30 -o percentiles.png")
@click.option("--group-size", type=int, default=1, show_default=True, help="Regions in each sum.")
@loss_options
def percentiles(ax: Axes, group_size: int, seed: int, **source: Any) -> None:
    """A percentile scatter plot of two random sums of regions."""
    losses = read_losses(**source)
    sums = fastail.aggregation.random_sums(losses, group_size, seed, gaps=source["gaps"])
    fastail.plot.percentile_scatter(sums, ax=ax)
