"""The group of commands, and the one place where a failure becomes a message."""

import contextlib
import importlib
import os
import pkgutil
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import FrameType
from typing import Any

import click

import fastail


def module_names() -> list[str]:
    """The modules of this package, without importing them."""
    return sorted(module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]))


class _Commands(click.Group):
    """Each module without a leading underscore holds one `command`, imported when it is needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name in module_names() if not name.startswith("_")]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"fastail.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
            if getattr(sys, name) is None:  # The caller closed it.
                setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
        with _messages(), _unwinding_on_signals(), _brief_warnings():
            result = super().invoke(ctx)
            sys.stdout.flush()
            return result


@contextlib.contextmanager
def _messages() -> Iterator[None]:
    """End with a message and the shell's usual exit status, in place of a traceback."""
    try:
        yield
    except BrokenPipeError:
        _abandon_standard_output()
        sys.exit(128 + signal.SIGPIPE)
    except KeyboardInterrupt:
        _abandon_standard_output()
        click.echo("Interrupted.", err=True)
        sys.exit(128 + signal.SIGINT)
    except (ValueError, OSError, ArithmeticError, ImportError, MemoryError) as error:
        if os.environ.get("FASTAIL_TRACEBACK"):
            raise
        try:
            sys.stdout.flush()
        except OSError:
            _abandon_standard_output()
        raise click.ClickException(_describe(error)) from error


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def _abandon_standard_output() -> None:
    """Python flushes standard output as it exits, which would fail or block again."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


@contextlib.contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """Let ``kill`` and a closed terminal remove drafts and stop workers, as Ctrl-C does."""

    def leave(number: int, frame: FrameType | None) -> None:
        _abandon_standard_output()
        sys.exit(128 + number)

    with contextlib.ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGTERM, signal.SIGHUP):
                if signal.getsignal(number) == signal.SIG_DFL:  # nohup's choice stands.
                    restore.callback(signal.signal, number, signal.signal(number, leave))
        yield


@contextlib.contextmanager
def _brief_warnings() -> Iterator[None]:
    """Show each warning once, on one line, without the source code that raised it."""
    seen = set()

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            click.echo(f"Warning: {message}", err=True)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("always", RuntimeWarning)
        warnings.showwarning = show
        yield


@click.group(
    cls=_Commands,
    name="fastail",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""\b
Examples:
  fastail tail --rho 0.5 --t 0.8 0.9 0.99
  fastail batch points.csv -o results.parquet
  fastail grid --rho=-0.9:0.9:2001 --q log:1e-300:0.5:5000 -o grid.parquet
  fastail plot --rho 0.3 0.6 0.9 -o tail_dependence.png""",
)
@click.version_option(fastail.__version__, prog_name="fastail")
def main() -> None:
    """Joint tail probabilities, fast and right to the last digits."""
