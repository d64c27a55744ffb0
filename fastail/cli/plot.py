"""``fastail plot``."""

import click

from fastail.cli._kinds import kinds

_DEFAULT = "curves"


class _Kinds(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0].startswith("-") and args[0] not in ctx.help_option_names:
            args = [_DEFAULT, *args]
        return super().parse_args(ctx, args)


@click.group(
    "plot",
    cls=_Kinds,
    commands=kinds(),
    options_metavar="",
    subcommand_metavar="[KIND] [OPTIONS]",
    epilog="""\b
Examples:
  fastail plot --rho 0.3 0.6 0.9 -o tail_dependence.png
  fastail plot heatmap --log -o map.svg
  fastail plot curves --help""",
)
def command() -> None:
    """Draw a picture as PNG or SVG.

    Without a kind, the options are those of curves.
    """
