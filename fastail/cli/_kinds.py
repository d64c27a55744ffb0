"""The kinds of picture that ``fastail plot`` draws; the modules ``_plot_*`` declare them."""

import functools
import importlib
import re
from collections.abc import Callable
from typing import Any

import click

import fastail
from fastail.batch import FAMILIES, Axis, look_up
from fastail.cli._group import module_names
from fastail.cli._options import Command, axis_option, stack

_MOST_PIXELS = 50_000_000
_KINDS: dict[str, click.Command] = {}


def kinds() -> dict[str, click.Command]:
    """Every kind, by name."""
    for name in module_names():
        if name.startswith("_plot_"):
            importlib.import_module(f"fastail.cli.{name}")
    return _KINDS


def _size(ctx: click.Context, param: click.Parameter, text: str) -> tuple[float, float]:
    match = re.fullmatch(r"(\d+\.?\d*) *[xX×] *(\d+\.?\d*)", text.strip())
    if not match or not all(2 <= float(side) <= 100 for side in match.groups()):
        raise click.BadParameter("give a width and a height from 2 to 100 inches, such as 7x4.5")
    return float(match[1]), float(match[2])


_PICTURE_OPTIONS = (
    click.option("-o", "--output", required=True, metavar="FILE", help="A .png or .svg file."),
    click.option("--title", help="A title, shown as typed."),
    click.option(
        "--size",
        default="7x4.5",
        metavar="WxH",
        show_default=True,
        callback=_size,
        help="In inches.",
    ),
    click.option(
        "--dpi", default=150, show_default=True, type=click.IntRange(30, 1200), metavar="N"
    ),
)


level_options = stack(
    axis_option("--q", help="Tail probabilities, such as log:1e-12:0.5:400."),
    axis_option("--t", help="Or quantile levels, such as 0.9,0.99,0.999."),
)


def with_points(options: dict[str, Any]) -> dict[str, Any]:
    """The options, with the points of each axis in its place."""

    def points(axis: Axis) -> Any:
        return axis.numbers if axis.spacing == "list" else axis.points()

    return {name: points(x) if isinstance(x, Axis) else x for name, x in options.items()}


def parse_copula(text: str) -> Any:
    """Make a copula from text such as ``student_t:0.5,4``."""
    name, _, rest = text.partition(":")
    name = look_up(name, FAMILIES, "family")
    family, parameters = FAMILIES[name]
    values = rest.split(",") if rest else []
    if len(values) != len(parameters):
        form = f"{name}:{','.join(parameters).upper()}".rstrip(":")
        raise ValueError(f"{text!r}: write this copula as {form}")
    return getattr(fastail.copulas, family)(*values)


def kind(name: str, *, example: str) -> Callable[[Callable[..., None]], click.Command]:
    """Make ``fastail plot NAME`` from a function that draws on the Axes in its first argument."""

    def declare(draw: Callable[..., None]) -> click.Command:
        @functools.wraps(draw)
        def run(
            output: str, title: str | None, size: tuple[float, float], dpi: int, **options: Any
        ) -> None:
            from fastail.plot import write_picture

            if size[0] * size[1] * dpi**2 > _MOST_PIXELS:
                raise click.UsageError(f"--size and --dpi give over {_MOST_PIXELS:,} pixels")
            write_picture(functools.partial(draw, **options), output, size, dpi, title)

        epilog = f"\b\nExample:\n  fastail plot {name} {example}"
        _KINDS[name] = click.command(name, cls=Command, epilog=epilog)(run)
        for option in _PICTURE_OPTIONS:
            option(_KINDS[name])
        return _KINDS[name]

    return declare
