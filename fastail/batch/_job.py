"""A function, its options, and where each of its arguments comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

import fastail
from fastail.batch._functions import FAMILIES, FUNCTIONS, Function, Input
from fastail.batch._numbers import holds_numbers
from fastail.batch._pandas_metadata import with_doubles
from fastail.batch._source import Source
from fastail.batch._spelling import Marks, matching_columns, name_key, quote


def flag(name: str) -> str:
    """The command-line option for an argument."""
    return "--" + name.replace("_", "-")


def _either(names: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


@dataclass(frozen=True)
class Request:
    """What the user asked for, whatever the input turns out to hold."""

    function: str = "tail_dependence"
    family: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    """Those of log, dps, tail, terms, strict and method that were given."""
    errors: str = "raise"
    name: str | None = None
    fixed: Mapping[str, str] = field(default_factory=dict)
    """Arguments with one exact decimal for all rows."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Arguments whose columns go by other names."""
    floats: tuple[str, ...] = ()
    texts: tuple[str, ...] = ()
    """Columns of a text file that stay text in a binary output, numbers or not."""

    def __post_init__(self) -> None:
        if self.row.has_family and self.family is None:
            raise ValueError(f"{self.function} needs a --family: {_either(list(FAMILIES))}")
        if self.family is not None and not self.row.has_family:
            raise ValueError(f"{self.function} takes no --family; see fastail batch --list")
        for option in self.options:
            if not self.row.accepts(option):
                raise ValueError(f"{self.function} takes no {flag(option)}")
        self.check_arguments([*self.fixed, *self.renamed])

    @property
    def row(self) -> Function:
        return FUNCTIONS[self.function]

    @property
    def inputs(self) -> list[Input]:
        return self.row.inputs(self.family)

    def check_arguments(self, given: Sequence[str]) -> None:
        """Refuse an argument that the function lacks, or that is given in two ways."""
        for name in given:
            if not any(name in each.names for each in self.inputs):
                takes = "; ".join(_either(each.names) for each in self.inputs)
                raise ValueError(f"{self.function} has no argument {name}; it takes {takes}")
        for each in self.inputs:
            if len(ways := [name for name in given if name in each.names]) > 1:
                raise ValueError(f"give {_either(each.names)} once, not as {' and '.join(ways)}")

    def recognise(self, cells: Sequence[str]) -> int:
        """How many of the arguments a line of a text file names."""
        # A number in a row must not pass for the name of a column that was given by its position.
        keys = {key for cell in cells if not (key := name_key(cell)).isdecimal()}
        return sum(
            any(name_key(self.renamed.get(name, name)) in keys for name in each.names)
            for each in self.inputs
        )

    def usual_names(self) -> list[str]:
        """The columns of an array without names: the arguments that are not fixed, in order."""
        needed = [e for e in self.inputs if not (e.optional or self.fixed.keys() & set(e.names))]
        return [] if self.renamed else [each.names[0] for each in needed]

    def result_names(self) -> list[str]:
        stem = self.name or ("log_" if self.options.get("log") else "") + self.function
        return [f"{stem}_{output}" for output in self.row.outputs] or [stem]


@dataclass(frozen=True)
class Job:
    """A request bound to the columns of an input. It pickles."""

    request: Request
    columns: dict[str, int]
    floats: tuple[int, ...]
    marks: Marks
    schema: pa.Schema
    """The output's."""
    integers: tuple[int, ...] = ()
    """Columns of text to store as integers, as `floats` are stored as doubles."""


def bind(request: Request, source: Source) -> Job:
    """Find each argument's column, and refuse at once whatever would fail on every row."""
    columns: dict[str, int] = {}
    for each in request.inputs:
        columns |= _column_of(each, request, source)
    floats = tuple(source.require(name) for name in request.floats)
    for name in request.texts:
        if source.require(name) in floats:
            raise ValueError(f"column {quote(name)} is named by both --float and --text")
    for index in (*columns.values(), *floats):
        if not holds_numbers((column := source.schema.field(index)).type):
            raise ValueError(
                f"{source.label}, column {quote(column.name)}: {column.type} is not numbers"
            )
    _check_fixed(request, list(columns))

    schema = with_doubles(source.schema, floats)
    for name in request.result_names():
        if name in source.schema.names:
            raise ValueError(
                f"{source.label} has a column {quote(name)} already; give the result another --name"
            )
        schema = schema.append(
            pa.field(name, pa.string() if "dps" in request.options else pa.float64())
        )
    return Job(request, columns, floats, source.marks, schema)


def _column_of(each: Input, request: Request, source: Source) -> dict[str, int]:
    names = source.schema.names
    for name in each.names:
        if name in request.renamed:
            return {name: source.require(request.renamed[name])}
    taken = {source.require(column) for column in request.renamed.values()}
    present = [name for name in each.names if set(matching_columns(names, name)) - taken]
    # A spot price S or a maturity T is no rival to a column that is called q.
    present = [name for name in present if name != "s"] or present
    present = [name for name in present if name in map(str.strip, names)] or present
    for name in request.fixed.keys() & set(each.names):
        if present:
            source.notes.append(f"{flag(name)} was used, and not the column {present[0]}")
        return {}
    if len(present) > 1:
        raise ValueError(
            f"{source.label} has columns {' and '.join(present)}; "
            f"choose one, as with --column {present[-1]}={present[-1]}"
        )
    if not (present or each.optional):
        first = each.names[0]
        raise ValueError(
            f"{source.label} has no column {_either(each.names)}; {source.describe_columns()}. "
            f"Name it with --column {first}=NAME, or fix it with {flag(first)} VALUE"
        )
    return {name: source.require(name) for name in present}


def _check_fixed(request: Request, varying: list[str]) -> None:
    """Call the function with NaN for the columns, which leaves it only the rest to object to."""
    values: dict[str, Any] = {name: np.full(1, np.nan) for name in varying}
    options = {name: value for name, value in request.options.items() if name != "dps"}
    try:
        request.row(request.family, {**values, **request.fixed}, options)
    except fastail.DomainError as error:
        if error.argument not in varying:
            given = {**request.options, **request.fixed}.get(error.argument, error.value)
            raise ValueError(f"{flag(error.argument)} {given} {error.requirement}") from None
