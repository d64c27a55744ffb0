"""``fastail grid``."""

from typing import Any

import click

from fastail import batch
from fastail.batch import MOST_AXIS_POINTS, MOST_GRID_POINTS
from fastail.cli._evaluation import (
    argument_options,
    choose_cluster,
    evaluation_options,
    execute,
    given_arguments,
    make_request,
)
from fastail.cli._options import Command, axis_option


@click.command(
    "grid",
    cls=Command,
    options_metavar="--ARGUMENT AXIS... [OPTIONS]",
    epilog=f"""Limits: {MOST_AXIS_POINTS:,} points on an axis, {MOST_GRID_POINTS:,} in all.

\b
Examples:
  fastail grid --rho 0.3,0.6,0.9 --t 0.99,0.999999999999
  fastail grid --rho=-0.9:0.9:2001 --q log:1e-300:0.5:5000 -o grid.parquet
  fastail grid --function bvn_cdf --h=-3:3:61 --k=-3:3:61 --rho 0.5 -o cdf.npz
  fastail grid --function copula_tail_dependence --family gumbel --theta 1:5:9 --q 0.01
  fastail grid --rho 0:1:10001 --log-q=-1e6:-1:10000 --log --scheduler local -o big.parquet""",
)
@evaluation_options
@argument_options(axis_option)
def command(**options: Any) -> None:
    """Evaluate a function on the product of axes.

    Each argument of the function takes an axis through the option of its name, such as --rho or
    --q. The last axis given varies fastest.

    \b
      START:STOP:COUNT      evenly spaced, with both ends
      log:START:STOP:COUNT  evenly spaced in the logarithm
      A,B,C or A B C        these values; a listed level is an exact decimal
    """
    request, axes = make_request(options), given_arguments(options)
    output = batch.Output(options["output"], options["format"])
    cluster = choose_cluster(output, options)
    execute(request, batch.GridSource(axes, request), output, cluster, options)
