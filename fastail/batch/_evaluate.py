"""Evaluates a job on one chunk of rows."""

import dataclasses
import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

import fastail
from fastail.batch._arrays import Indices, Mask, from_numpy, from_strings
from fastail.batch._job import Job
from fastail.batch._levels import Levels, exact_values, sort_levels, sort_probabilities
from fastail.batch._numbers import Numbers, read_numbers, why_unreadable
from fastail.batch._source import Chunk
from fastail.batch._spelling import Marks, quote, to_digits

_REFUSALS = (ValueError, ArithmeticError)


@dataclasses.dataclass
class Tally:
    """What the summary reports."""

    rows: int = 0
    bad: int = 0
    first_bad: str = ""
    rounded_to_one: bool = False
    warnings: set[str] = dataclasses.field(default_factory=set)
    """Those of a part that another process computed."""

    def add(self, other: "Tally") -> None:
        self.rows += other.rows
        self.bad += other.bad
        self.first_bad = self.first_bad or other.first_bad
        self.rounded_to_one |= other.rounded_to_one


def evaluate(job: Job, chunk: Chunk, workers: int, explain: bool) -> tuple[pa.RecordBatch, Tally]:
    """The rows with their results. Under ``--errors nan``, `explain` the first bad one."""
    return _Evaluation(job, chunk, workers).run(explain)


class _Evaluation:
    """Every row is tried with ``errors="nan"``; only the first to fail is asked why."""

    def __init__(self, job: Job, chunk: Chunk, workers: int) -> None:
        self.job, self.request, self.chunk = job, job.request, chunk
        self.size = len(chunk.rows)
        self.precise = "dps" in self.request.options
        self.options = {**self.request.options, "workers": workers, "errors": "nan"}
        self.cells = {index: self._read(index) for index in {*job.columns.values(), *job.floats}}
        # A fixed argument is a column of one row, which broadcasts.
        self.numbers = {name: self.cells[index] for name, index in job.columns.items()} | {
            name: read_numbers(from_strings([text]), Marks())
            for name, text in self.request.fixed.items()
        }
        self.results = [
            np.full(self.size, np.nan, object if self.precise else float)
            for _ in self.request.result_names()
        ]
        self.tally = Tally(self.size)

    def _read(self, index: int) -> Numbers:
        if index in self.chunk.exact:
            return read_numbers(self.chunk.exact[index], Marks())
        return read_numbers(self.chunk.rows.column(index), self.job.marks)

    def run(self, explain: bool) -> tuple[pa.RecordBatch, Tally]:
        bad, missing, absent = np.zeros((3, self.size), bool)
        bad[list(self.chunk.malformed)] = True
        for numbers in self.cells.values():
            bad |= numbers.unreadable
        for numbers in self.numbers.values():
            missing |= numbers.missing
            absent |= np.isnan(numbers.values)
        usable = ~(bad | absent)
        for forms in itertools.product(*map(self._forms, self.numbers)):
            rows = functools.reduce(np.logical_and, [form.rows for form in forms], usable)
            if rows.any():
                self._fill(forms, slice(None) if rows.all() else np.flatnonzero(rows))
        missing &= ~bad
        for result in self.results:
            bad |= usable & (result != result)
        self._account(bad, explain)

        columns = self.chunk.rows.columns
        for index in self.job.floats:
            columns[index] = from_numpy(self.cells[index].values, self.cells[index].missing)
        for index in self.job.integers:
            columns[index] = columns[index].cast(pa.int64())
        columns += [self._column(result, missing) for result in self.results]
        return pa.record_batch(columns, schema=self.job.schema), self.tally

    def _forms(self, name: str) -> list[Levels]:
        """The ways in which an argument is passed, each with its rows. Most have one."""
        numbers, row = self.numbers[name], self.request.row
        if not row.is_level(name) or (self.precise and numbers.decimals is not None):
            values = exact_values(numbers) if self.precise else numbers.values
            return [Levels(np.ones(len(values), bool), name, values)]
        if name in row.complements:
            forms = list(sort_probabilities(name, numbers, row.complements[name]))
        else:
            forms = list(sort_levels(name, numbers, self.options.get("tail") != "lower"))
            self.tally.rounded_to_one |= numbers.decimals is None and len(forms) > 1
        return [form for form in forms if form.rows.any()]

    def _fill(self, forms: Sequence[Levels], rows: slice | Indices) -> bool:
        """Compute some rows, and say whether to go on. Halving finds a row that raises."""
        try:
            found = self._call(forms, rows)
        except _REFUSALS:
            rows = np.arange(self.size)[rows]
            if len(rows) == 1:
                return self.request.errors == "nan"
            return all(self._fill(forms, half) for half in np.array_split(rows, 2))
        for result, part in zip(self.results, found, strict=True):
            result[rows] = part
        return True

    def _call(self, forms: Sequence[Levels], rows: slice | Indices) -> tuple[Any, ...]:
        def take(column: NDArray) -> Any:
            return column[0] if len(column) < self.size else column[rows]

        arguments = {form.keyword: take(form.values) for form in forms}
        function = self.request.row
        for form in forms:
            function = function.sister(form.sister) if form.sister else function
            if form.low is not None and function.name == "tail_dependence":
                log = "log_" if self.options.get("log") else ""
                kernel = getattr(fastail._core, f"{log}tail_dependence_{form.keyword}_split")
                return (kernel(arguments["rho"], arguments[form.keyword], take(form.low)),)
        return function(self.request.family, arguments, self.options)

    def _account(self, bad: Mask, explain: bool) -> None:
        if self.request.errors == "nan":
            self.tally.bad = int(bad.sum())
            if self.tally.bad and explain:
                row = int(bad.argmax())
                self.tally.first_bad = self._explain(row) or self.chunk.where(row)
            return
        for row in np.flatnonzero(bad).tolist():
            if reason := self._explain(row):
                raise ValueError(reason)

    def _explain(self, row: int) -> str | None:
        """Why a row has no result; None if NaN is the function's own answer."""
        if row in self.chunk.malformed:
            return f"{self.chunk.where(row)}: {self.chunk.malformed[row]}"
        for index, numbers in sorted(self.cells.items()):
            if numbers.unreadable[row]:
                reason = why_unreadable(self.chunk.rows.column(index)[row].as_py(), self.job.marks)
                return f"{self.chunk.cell(row, index)} {reason}"
        point = {name: self._value(name, row) for name in self.numbers}
        try:
            self.request.row(self.request.family, point, self.request.options)
        except _REFUSALS as error:
            if isinstance(error, fastail.DomainError) and error.argument in self.job.columns:
                cell = self.chunk.cell(row, self.job.columns[error.argument])
                return f"{cell} {error.requirement}"
            values = ", ".join(f"{name} {quote(value)}" for name, value in point.items())
            return f"{self.chunk.where(row)} ({values}): {error}"
        return None

    def _value(self, name: str, row: int) -> str | float:
        numbers = self.numbers[name]
        row = min(row, len(numbers.values) - 1)
        exact = self.precise or self.request.row.is_level(name)
        if exact and numbers.decimals is not None:
            return str(numbers.decimals[row].as_py())
        return float(numbers.values[row])

    def _column(self, result: NDArray, missing: Mask) -> pa.Array:
        if not self.precise:
            return from_numpy(result, missing)
        digits = self.request.options["dps"]
        cells = zip(result, missing, strict=True)
        return from_strings([None if gap else to_digits(value, digits) for value, gap in cells])
