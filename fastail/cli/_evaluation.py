"""The options and the course of a run, which ``fastail batch`` and ``fastail grid`` share."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from fastail import batch
from fastail.batch import FAMILIES, FUNCTIONS, MOST_DPS, Cluster, argument_names, is_url, look_up
from fastail.cli._options import Decorator, report, stack

if TYPE_CHECKING:
    from fastail.batch import Output, Request, Source, Tally

_PASSED_ON = ("log", "dps", "tail", "terms", "strict", "method")

log_option = click.option("--log", is_flag=True, help="Give the natural logarithm.")
dps_option = click.option(
    "--dps",
    type=click.IntRange(1, MOST_DPS),
    metavar="N",
    help="Give N correct digits, with mpmath; every decimal is then exact.",
)


def _list_functions(ctx: click.Context, param: click.Parameter, wanted: bool) -> None:
    if not wanted:
        return
    width = max(map(len, FUNCTIONS)) + 2
    click.echo("Functions, their arguments (a|b is either, [a] is optional) and their options:")
    for name, row in FUNCTIONS.items():
        words = [
            f"[{'|'.join(each.names)}]" if each.optional else "|".join(each.names)
            for each in row.inputs(None)
        ]
        options = ["family"] * row.has_family + [each for each in _PASSED_ON if row.accepts(each)]
        click.echo(
            f"  {name:{width}}{' '.join(words):32}{' '.join(f'--{o}' for o in options)}".rstrip()
        )
    click.echo("\nFamilies, and the arguments that they add:")
    for name, (_, parameters) in FAMILIES.items():
        click.echo(f"  {name:{width}}{' '.join(parameters)}".rstrip())
    ctx.exit()


def argument_options(option: Callable[..., Decorator]) -> Decorator:
    """An `option` for each argument of the table, such as ``--rho``; --list shows them."""

    def declare(name: str) -> Decorator:
        flags = dict.fromkeys([f"--{name.replace('_', '-')}", f"--{name}"])
        return option(*flags, name, hidden=True)

    return stack(*map(declare, argument_names()))


def given_arguments(options: dict[str, Any]) -> dict[str, Any]:
    """The values of `argument_options`, in the order of the command line."""
    names = set(argument_names())
    return {name: value for name, value in options.items() if name in names and value is not None}


evaluation_options = stack(
    click.option(
        "-o",
        "--output",
        default="-",
        metavar="FILE",
        help="A .csv, .tsv, .csv.gz, .tsv.gz, .parquet, .npy or .npz file, or its URL. "
        "[default: CSV on standard output]",
    ),
    click.option(
        "--format",
        type=click.Choice(["csv", "tsv", "parquet", "npy", "npz"], case_sensitive=False),
        help="The output's format, whatever its name.",
    ),
    click.option(
        "--function",
        default="tail_dependence",
        show_default=True,
        metavar="NAME",
        help="See --list.",
    ),
    click.option(
        "--list",
        is_flag=True,
        is_eager=True,
        expose_value=False,
        callback=_list_functions,
        help="List the functions with their arguments, and exit.",
    ),
    click.option("--family", metavar="NAME", help="The copula, for functions that have one."),
    log_option,
    dps_option,
    click.option("--tail", type=click.Choice(["upper", "lower"]), help="[default: upper]"),
    click.option(
        "--terms", type=int, metavar="N", help="Terms of a series. [default: to the least]"
    ),
    click.option("--strict", is_flag=True, help="Count S > n zeta as extreme, not S >= n zeta."),
    click.option("--method", metavar="NAME", help="As in Python: normal, for a sum of events."),
    click.option(
        "--name", metavar="NAME", help="The result's column. [default: the function's name]"
    ),
    click.option(
        "--errors",
        type=click.Choice(["raise", "nan"]),
        default="raise",
        show_default=True,
        help="Stop at a bad row, or give NaN there and count it.",
    ),
    click.option(
        "--workers",
        type=click.IntRange(1, 1024),
        metavar="N",
        help="Threads, or the processes of --scheduler local. [default: the cores]",
    ),
    click.option(
        "--scheduler",
        metavar="ADDRESS",
        help="A Dask scheduler, or local. Makes -o a folder of Parquet parts, and resumable.",
    ),
    click.option(
        "--direct",
        is_flag=True,
        help="With --scheduler: the workers read and write the storage themselves. URLs imply it.",
    ),
    click.option(
        "--partition-rows",
        type=click.IntRange(1, 2**22),
        metavar="N",
        help="The most rows in a part, with --scheduler.",
    ),
    click.option("--quiet", is_flag=True, help="No progress bar, and no summary of a clean run."),
)


def make_request(options: dict[str, Any], **columns: Any) -> Request:
    """The request that the options spell."""
    family = options["family"]
    return batch.Request(
        look_up(options["function"], FUNCTIONS, "function"),
        None if family is None else look_up(family, FAMILIES, "family"),
        {n: options[n] for n in _PASSED_ON if options[n] is not None and options[n] is not False},
        options["errors"],
        options["name"],
        **columns,
    )


def choose_cluster(output: Output, options: dict[str, Any], path: str = "") -> Cluster | None:
    """The cluster, if any. An output that cannot be is refused before the input, `path`, opens."""
    if options["scheduler"] is None:
        for name in ("partition_rows", "direct"):
            if options[name]:
                raise click.UsageError(f"--{name.replace('_', '-')} goes with --scheduler")
        output.kind()
        return None
    other = output.label.lower().endswith((".csv", ".tsv", ".gz", ".npy", ".npz"))
    if output.is_stream or other or output.format not in (None, "parquet"):
        raise click.UsageError("--scheduler writes a folder of Parquet files: give -o NAME.parquet")
    implied = not options["direct"] and (is_url(path) or is_url(output.path))
    direct = options["direct"] or implied
    return Cluster(options["scheduler"], options["partition_rows"], direct, implied)


def execute(
    request: Request,
    source: Source,
    output: Output,
    cluster: Cluster | None,
    options: dict[str, Any],
) -> None:
    """Run here or on a cluster, and report."""
    started, workers, progress = time.perf_counter(), options["workers"], not options["quiet"]
    tally = batch.execute(
        request, source, output, cluster, workers=workers, progress=progress, tell=report
    )
    for note in dict.fromkeys(source.notes):
        report(f"Note: {note}")
    if tally.rounded_to_one:
        report(
            "Warning: t is exactly 1 in some rows, which gives the limit; if it was rounded, give q"
        )
    if tally.bad or not options["quiet"]:
        report(_summary(request, tally, output, time.perf_counter() - started))


def _summary(request: Request, tally: Tally, output: Output, seconds: float) -> str:
    def rows(count: int, kind: str = "") -> str:
        return f"{count:,} {kind}row{'s' * (count != 1)}"

    line = f"{request.function}: {rows(tally.rows)} to {output.label} in {seconds:.2f} s"
    if tally.bad:
        line += f"; {rows(tally.bad, 'bad ')} gave NaN"
    return line + (f" (first: {tally.first_bad})" if tally.first_bad else "")
