"""Options and option types that several commands share."""

import codecs
import functools
from collections.abc import Callable, Mapping
from typing import Any

import click

from fastail.batch import Axis, ReadOptions, parse_axis, split_list, typed_number

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def report(message: str) -> None:
    """Write one line on standard error, which keeps standard output for results."""
    click.echo(message, err=True)


class _Numbers(click.ParamType):
    """An exact decimal, kept as text so that it is never rounded."""

    name = "numbers"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            return typed_number(str(value))
        except ValueError as error:
            self.fail(str(error), param, ctx)


NUMBERS = _Numbers()
CODES = click.types.StringParamType()
"""Words that are kept whole, of which further numbers may follow the first."""
_AXIS_WORDS = click.types.StringParamType()


def axis_option(*names: str, **details: Any) -> Decorator:
    """An option whose value is an `Axis`, or None if it is not given."""

    def parse(ctx: click.Context, param: click.Parameter, words: tuple[str, ...]) -> Axis | None:
        try:
            return parse_axis(" ".join(words)) if words else None
        except ValueError as error:
            raise click.BadParameter(str(error)) from None

    return click.option(
        *names, type=_AXIS_WORDS, multiple=True, callback=parse, metavar="AXIS", **details
    )


class Command(click.Command):
    """A command whose repeatable `NUMBERS` options take ``--t 0.8 0.9`` and ``--t 0.8,0.9``."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        flags = {
            flag: (lambda word: [word]) if parameter.type is CODES else _items
            for parameter in self.params
            if parameter.type in (NUMBERS, CODES, _AXIS_WORDS) and parameter.multiple
            for flag in parameter.opts
        }
        return super().parse_args(ctx, _repeat_flags(args, flags))


def _repeat_flags(words: list[str], flags: Mapping[str, Callable[[str], list[str]]]) -> list[str]:
    """Rewrite each list of numbers so that every number has a flag of its own."""
    result: list[str] = []
    position = 0
    while position < len(words):
        word = words[position]
        flag, equals, first = word.partition("=")
        position += 1
        if flag not in flags or (not equals and position == len(words)):
            result.append(word)
            continue
        if not equals:
            first = words[position]
            position += 1
        items = flags[flag](first) or [first]
        while position < len(words) and _is_list(words[position]):
            items += flags[flag](words[position])
            position += 1
        result += [f"{flag}={item}" for item in items]
    return result


def _items(word: str) -> list[str]:
    try:
        return split_list(word)
    except ValueError as error:
        raise click.UsageError(str(error)) from None


def _is_list(word: str) -> bool:
    try:
        return bool([typed_number(item) for item in _items(word)])
    except ValueError:
        return False


def stack(*decorators: Decorator) -> Decorator:
    """Combine decorators as if they were written one above the other."""
    return lambda function: functools.reduce(lambda f, d: d(f), reversed(decorators), function)


def _encoding(ctx: click.Context, param: click.Parameter, name: str | None) -> str | None:
    if name is None:
        return None
    try:
        "a".encode(name)
    except (LookupError, UnicodeError):
        raise click.BadParameter(f"{name!r} is not a text encoding, as cp1252 is") from None
    return codecs.lookup(name).name.removesuffix("-sig")  # A byte-order mark is always detected.


def _delimiter(ctx: click.Context, param: click.Parameter, text: str | None) -> str | None:
    text = "\t" if text in ("tab", "\\t") else text
    if text is not None and not (len(text) == 1 and text.isascii() and text not in '"\r\n'):
        raise click.BadParameter("give one character, such as ';', or the word tab")
    return text


def reading(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options that say how a file is written, and pass them as `read_options`."""

    @functools.wraps(function)
    def gathered(
        *arguments: Any,
        encoding: str | None,
        delimiter: str | None,
        decimal: str | None,
        header_line: int | None,
        names: str | None,
        **options: Any,
    ) -> Any:
        columns = None if names is None else tuple(name.strip() for name in names.split(","))
        read_options = ReadOptions(encoding, delimiter, decimal, header_line, columns)
        return function(*arguments, read_options=read_options, **options)

    return stack(
        click.option(
            "--encoding",
            callback=_encoding,
            metavar="NAME",
            help="Encoding of a text file, such as cp1251. [default: detected]",
        ),
        click.option(
            "--delimiter",
            callback=_delimiter,
            metavar="CHARACTER",
            help="What separates cells: a character, or tab. [default: detected]",
        ),
        click.option(
            "--decimal",
            type=click.Choice([".", ","]),
            help="The decimal mark; the other one groups thousands. [default: detected]",
        ),
        click.option(
            "--header-line",
            type=click.IntRange(min=1),
            metavar="N",
            help="The line with the column names. [default: detected]",
        ),
        click.option(
            "--names",
            metavar="A,B,...",
            help="Names for all columns. Text then has no header, unless --header-line says so.",
        ),
    )(gathered)
