"""The options and the course of a run, which ``fastail batch`` and ``fastail grid`` share."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from fastail.batch._functions import FAMILIES, FUNCTIONS, argument_names, look_up
from fastail.batch._settings import MOST_DPS
from fastail.cli._options import Decorator, report, stack

if TYPE_CHECKING:
    from fastail.batch._evaluate import Tally
    from fastail.batch._job import Request
    from fastail.batch._output import Output
    from fastail.batch._source import Source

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
        help="A .csv, .tsv, .csv.gz, .tsv.gz, .parquet, .npy or .npz file. "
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
        "--partition-rows",
        type=click.IntRange(1, 2**22),
        metavar="N",
        help="The most rows in a part, with --scheduler.",
    ),
    click.option("--quiet", is_flag=True, help="No progress bar, and no summary of a clean run."),
)


def make_request(options: dict[str, Any], **columns: Any) -> Request:
    """The request that the options spell."""
    from fastail.batch._job import Request

    family = options["family"]
    return Request(
        look_up(options["function"], FUNCTIONS, "function"),
        None if family is None else look_up(family, FAMILIES, "family"),
        {n: options[n] for n in _PASSED_ON if options[n] is not None and options[n] is not False},
        options["errors"],
        options["name"],
        **columns,
    )


def check_output(output: Output, options: dict[str, Any]) -> None:
    """Refuse an output that cannot be, before any input is read."""
    if options["scheduler"] is None:
        if options["partition_rows"] is not None:
            raise click.UsageError("--partition-rows goes with --scheduler")
        output.kind()
        return
    other = output.path.lower().endswith((".csv", ".tsv", ".gz", ".npy", ".npz"))
    if output.is_stream or other or output.format not in (None, "parquet"):
        raise click.UsageError("--scheduler writes a folder of Parquet files: give -o NAME.parquet")


def has_types(output: Output, options: dict[str, Any]) -> bool:
    """Whether the output tells numbers from text."""
    return options["scheduler"] is not None or output.kind() not in ("csv", "tsv")


def execute(
    request: Request,
    source: Source,
    output: Output,
    options: dict[str, Any],
    identity: Callable[[], dict[str, Any]],
) -> None:
    """Run here or on a cluster, and report."""
    from fastail._conventions import worker_count
    from fastail.batch._job import bind
    from fastail.batch._run import progress_bar, run
    from fastail.batch._text import TextSource
    from fastail.batch._types import with_number_types

    started = time.perf_counter()
    job = bind(request, source)
    if isinstance(source, TextSource) and has_types(output, options):
        with progress_bar(source, not options["quiet"], "finding the types") as advance:
            job = with_number_types(job, source, advance)
    workers = worker_count(options["workers"])
    if options["scheduler"] is None:
        tally = run(source, job, output, workers, progress=not options["quiet"])
    else:
        from fastail.batch._cluster import run_on_cluster

        tally = run_on_cluster(
            source,
            job,
            output.path,
            identity(),
            scheduler=options["scheduler"],
            workers=workers,
            part_rows=options["partition_rows"],
            progress=not options["quiet"],
            tell=report,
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
