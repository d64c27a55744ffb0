"""Finds the header and the delimiter in the first lines of a text file."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fastail.batch._settings import MOST_LINE_BYTES, MOST_TITLE_LINES, ReadOptions
from fastail.batch._spelling import Marks, plain_number

Recogniser = Callable[[Sequence[str]], int]
"""Counts the cells of a line that name a column which the caller is looking for."""

_DELIMITERS = ",;\t|"
_ROWS_COMPARED = 20
_TITLE_LENGTH = 2**16

csv.field_size_limit(max(csv.field_size_limit(), 4 * MOST_LINE_BYTES))


@dataclass(frozen=True)
class Header:
    """The column names, which are on the lines from `start` up to `stop`, counted from 0."""

    names: list[str]
    delimiter: str
    padded: bool
    start: int
    stop: int


def records(lines: Iterable[str], delimiter: str, padded: bool) -> Iterator[tuple[int, list[str]]]:
    """The cells of each record, after the number of lines that it and those before it take."""
    reader: Any = csv.reader(lines, delimiter=delimiter, skipinitialspace=padded)
    for cells in reader:
        yield reader.line_num, cells


def find_header(lines: list[str], options: ReadOptions, recognise: Recogniser | None) -> Header:
    """Choose the line and the delimiter that best explain the lines below them.

    A line with the wanted names beats any other. Otherwise the header is the first line that is as
    wide as the rows below it and mostly filled, which a title or a row of group names is not.
    """
    first, delimiters = 0, options.delimiter or _DELIMITERS
    if hint := re.fullmatch(r'"?sep=([ -~\t])"?[,;\t]*[\r\n]*', lines[0], re.IGNORECASE):
        first, delimiters = 1, options.delimiter or hint[1]
    starts = [start for start in range(first, len(lines)) if lines[start].strip()] or [0]
    if options.header_line is not None:
        starts = [options.header_line - 1]
    elif options.names is not None:
        starts = starts[:1]
    # Titles are short, and scoring a hundred lines of a very wide table would take seconds.
    lengths = itertools.accumulate((len(lines[start]) for start in starts), initial=0)
    starts = [start for start, above in zip(starts, lengths, strict=False) if above < _TITLE_LENGTH]
    del starts[MOST_TITLE_LINES + 1 :]

    best: tuple[tuple[int, ...], Header] | None = None
    for delimiter in delimiters:
        compared = lines[: starts[-1] + 2 * _ROWS_COMPARED]
        widths = [len(next(records([line], delimiter, True))[1]) for line in compared]
        for start in starts:
            header = _header_at(lines, start, delimiter, options)
            score = _score(header, lines, widths, options.names, recognise)
            if best is None or score > best[0]:
                best = score, header
        if best is not None and best[0][0] > 1 and best[0][1]:
            break
    assert best is not None
    return best[1]


def _header_at(lines: list[str], start: int, delimiter: str, options: ReadOptions) -> Header:
    line = lines[start]
    padded = line.count(delimiter + " ") == line.count(delimiter) > 0 or delimiter == " "
    padded |= f'{delimiter} "' in line
    length, cells = next(records(lines[start : start + _ROWS_COMPARED], delimiter, padded))
    if options.names is not None and options.header_line is None:
        length = 0
    return Header(cells, delimiter, padded, start, start + length)


def _score(
    header: Header,
    lines: list[str],
    widths: list[int],
    names: Sequence[str] | None,
    recognise: Recogniser | None,
) -> tuple[int, ...]:
    width = len(header.names)
    if names is not None:
        return 0, width == len(names)
    rows = range(header.stop, min(len(widths), header.stop + _ROWS_COMPARED))
    below = Counter(widths[row] for row in rows if lines[row].strip())
    fits = not below or below.most_common(1)[0][0] == width
    known = recognise(header.names) if recognise else 0
    filled = sum(bool(name.strip()) for name in header.names)
    comment = lines[header.start].startswith("#")
    table = bool(below) and fits and width > 1 and (2 * filled > width or header.start == 0)
    if table and 2 * filled <= width:
        # A data frame's index has no name; a title padded with delimiters has nothing else.
        table = not header.names[0].strip() and filled == width - 1
    worded = not all(is_number(name) for name in header.names if name.strip())
    # Decimal commas split every row into the same number of cells too, but not the header.
    whole = not any(other in name for name in header.names for other in ";\t")
    return known, fits and known > 0, table and (worded or header.start == 0), whole, not comment


def is_number(cell: str) -> bool:
    """Whether a cell is a number, whatever its decimal mark."""
    try:
        return plain_number(cell, Marks(".", ",")) is not None
    except ValueError:
        return False
