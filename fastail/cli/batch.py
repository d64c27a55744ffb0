"""``fastail batch``."""

import functools
import sys
from typing import Any

import click

from fastail import batch
from fastail.batch import MOST_COLUMNS, MOST_LINE_BYTES, ReadOptions, argument_names, name_key
from fastail.cli._evaluation import (
    argument_options,
    choose_cluster,
    evaluation_options,
    execute,
    given_arguments,
    make_request,
)
from fastail.cli._options import NUMBERS, reading


def _single(ctx: click.Context, param: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:
        raise click.BadParameter("give it once")
    return values[0] if values else None


def _renamed(ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    known = {name_key(name): name for name in argument_names()}
    renamed = {}
    for pair in pairs:
        argument, equals, column = pair.partition("=")
        if not equals or name_key(argument) not in known:
            raise click.BadParameter(f"{pair!r} is not ARGUMENT=COLUMN, as rho=correlation is")
        if known[name_key(argument)] in renamed:
            raise click.BadParameter(f"give {argument} once")
        renamed[known[name_key(argument)]] = column
    return renamed


@click.command(
    "batch",
    epilog=f"""Limits: {MOST_LINE_BYTES:,} bytes on a line, {MOST_COLUMNS:,} columns.

\b
Examples:
  fastail batch points.csv
  fastail batch points.csv.gz -o results.parquet --log
  fastail batch levels.csv --rho 0.5 --column t=confidence --dps 30
  fastail batch limits.parquet --function bvn_cdf --errors nan -o out.npz
  fastail batch pairs.csv --function copula_cdf --family gumbel --theta 2
  cat points.tsv | fastail batch --format tsv
  fastail batch big.parquet --scheduler local -o results.parquet
  fastail batch s3://risk/points --scheduler tcp://head:8786 -o s3://risk/results""",
)
@click.argument("file", required=False)
@evaluation_options
@click.option(
    "--column",
    "renamed",
    multiple=True,
    callback=_renamed,
    metavar="ARGUMENT=COLUMN",
    help="Take an argument from a column with another name. Repeatable.",
)
@click.option(
    "--float",
    "floats",
    multiple=True,
    metavar="COLUMN",
    help="Store a column as its nearest doubles, even if that rounds it. Repeatable.",
)
@click.option(
    "--text",
    "texts",
    multiple=True,
    metavar="COLUMN",
    help="Keep a column of a text file as text in Parquet or NumPy output. Repeatable.",
)
@click.option(
    "--keep-dialect",
    is_flag=True,
    help="Write text with the input's delimiter, decimal mark, encoding and title.",
)
@click.option(
    "--escape-formulas",
    is_flag=True,
    help="Put ' before text that a spreadsheet would run as a formula.",
)
@reading
@argument_options(functools.partial(click.option, type=NUMBERS, multiple=True, callback=_single))
def command(file: str | None, read_options: ReadOptions, **options: Any) -> None:
    """Add a function's value to every row of a file.

    FILE is the path or URL of CSV or TSV (gzip too), Parquet (a folder too), .npy or .npz; without
    it, or with -, standard input. Each argument of the function comes from the column of its name,
    or is fixed for all rows by the option of its name, such as --rho 0.5. The level is t, q = 1 - t
    or log_q, and in text it is an exact decimal. All rows and columns come out unchanged and in
    order.
    """
    if file is None and sys.stdin.isatty():
        raise click.UsageError("give a FILE, or pipe one in")
    path = "-" if file is None else file
    request = make_request(
        options,
        fixed=given_arguments(options),
        renamed=options["renamed"],
        floats=options["floats"],
        texts=options["texts"],
    )
    output = batch.Output(
        options["output"], options["format"], options["keep_dialect"], options["escape_formulas"]
    )
    cluster = choose_cluster(output, options, path)
    output = output.for_input(path)
    purpose = batch.Purpose(
        request.recognise,
        request.usual_names(),
        twice=batch.has_types(output, cluster),
        to_parquet_file=cluster is None and output.kind() == "parquet",
        data_set=None if cluster is None else output.path,
    )
    with batch.open_source(path, read_options, purpose) as source:
        execute(request, source, output, cluster, options)
