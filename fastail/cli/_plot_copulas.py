"""``fastail plot copulas``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import fastail
from fastail.cli._kinds import kind
from fastail.cli._options import axis_option
from fastail.cli._plot_normal import _with_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def parse_copula(text: str) -> Any:
    """Make a copula from text such as ``student_t:0.5,4``."""
    from fastail.batch._functions import FAMILIES

    name, _, rest = text.partition(":")
    name = name.strip().lower().replace("-", "_")
    if name not in FAMILIES:
        raise ValueError(f"{text!r}: the family must be one of {', '.join(FAMILIES)}")
    family, parameters = FAMILIES[name]
    values = rest.split(",") if rest else []
    if len(values) != len(parameters):
        form = f"{name}:{','.join(parameters).upper()}".rstrip(":")
        raise ValueError(f"{text!r}: write this copula as {form}")
    return getattr(fastail.copulas, family)(*values)


@kind("copulas", example="--copula normal:0.7 --copula student_t:0.7,4 --copula gumbel:2 -o a.png")
@click.option("--copula", multiple=True, required=True, metavar="FAMILY:VALUES", help="Repeat it.")
@axis_option("--q", help="Tail probabilities, such as log:1e-12:0.5:400.")
@click.option("--tail", type=click.Choice(["upper", "lower"]), default="upper", show_default=True)
@click.option("--log", is_flag=True, help="A logarithmic vertical axis.")
def copulas(ax: Axes, copula: tuple[str, ...], **options: Any) -> None:
    """Tail dependence against the level, for several copulas."""
    members = [parse_copula(text) for text in copula]
    fastail.plot.tail_dependence_by_copula(members, **_with_points(options), ax=ax)
