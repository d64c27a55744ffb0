"""CSV and TSV output.

Arrow's own writer quotes every string, and every column of a text input is one. Here Arrow's
compute functions join the cells, and only those that need quotes get them.
"""

import re
import zlib
from collections.abc import Callable
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc

from fastail.batch._arrays import from_strings, is_text, string, string_bytes
from fastail.batch._source import Dialect
from fastail.batch._spelling import quote

_FORMULA = r"^[\s]*[=+\-@]|^[\t\r]"
_SIGNED_NUMBER = r"^ *[+-]?([0-9.,]*([eE][+-]?[0-9]+)? ?%?|(?i:inf|infinity)) *$"
_GZIP_WINDOW = 16 + zlib.MAX_WBITS


class TextWriter:
    """Writes floats with the fewest digits that read back to the same bits."""

    def __init__(
        self,
        file: IO[bytes],
        schema: pa.Schema,
        dialect: Callable[[], Dialect],
        zipped: bool,
        escape_formulas: bool,
    ) -> None:
        for field in schema:
            if pa.types.is_nested(field.type):
                raise ValueError(
                    f"column {quote(field.name)} is {field.type}, which text cannot hold; "
                    "write Parquet"
                )
        self._file, self._names, self._escape_formulas = file, schema.names, escape_formulas
        # The input's encoding may not be known until its first letter beyond ASCII.
        self._dialect = dialect
        # Digits hardly compress, so a higher level would take several times as long for little.
        self._zip = zlib.compressobj(1, wbits=_GZIP_WINDOW) if zipped else None
        self._started = False

    def write(self, rows: pa.RecordBatch) -> None:
        self._start()
        self._put(self._lines(rows.columns))

    def finish(self) -> None:
        self._start()
        if self._zip:
            self._file.write(self._zip.flush())

    def abandon(self) -> None:
        pass

    def _start(self) -> None:
        """The header waits for the first results, so a short file that fails prints nothing."""
        if not self._started:
            self._started, dialect = True, self._dialect()
            self._put(memoryview(("\ufeff" * dialect.byte_order_mark + dialect.title).encode()))
            self._put(self._lines([from_strings([name]) for name in self._names]))

    def _put(self, text: memoryview) -> None:
        encoding = self._dialect().encoding
        data = text if encoding == "utf-8" else str(text, "utf-8").encode(encoding)
        self._file.write(self._zip.compress(data) if self._zip else data)

    def _lines(self, columns: list[pa.Array]) -> memoryview:
        dialect = self._dialect()
        cells = [self._cells(*each, dialect) for each in zip(self._names, columns, strict=True)]
        cells[-1] = _join([cells[-1], string(dialect.line_end)], "")
        return string_bytes(_join(cells, dialect.delimiter))

    def _cells(self, name: str, column: pa.Array, dialect: Dialect) -> pa.Array:
        try:
            cells = column.cast(pa.string())
        except pa.ArrowException:
            raise ValueError(
                f"column {quote(name)} holds {column.type} that is not text; write Parquet"
            ) from None
        if pa.types.is_floating(column.type):
            if dialect.decimal == "." and dialect.delimiter in ",;\t| ":
                return cells
            cells = pc.replace_substring(cells, ".", dialect.decimal)
        if self._escape_formulas and is_text(column.type):
            formula = pc.and_not(
                pc.match_substring_regex(cells, _FORMULA),
                pc.match_substring_regex(cells, _SIGNED_NUMBER),
            )
            cells = pc.if_else(formula, _join([string("'"), cells], ""), cells)
        return _quoted(cells, dialect.delimiter)


def _join(parts: list[pa.Array | pa.Scalar], separator: str) -> pa.Array:
    return pc.binary_join_element_wise(*parts, string(separator), null_handling="replace")


def _quoted(cells: pa.Array, delimiter: str) -> pa.Array:
    everything = bytes(string_bytes(cells))
    special = "".join(each for each in f'{delimiter}"\r\n' if each.encode() in everything)
    if not special:
        return cells
    needed = pc.match_substring_regex(cells, f"[{re.escape(special)}]")
    inside = pc.replace_substring(cells, '"', '""')
    return pc.if_else(needed, _join([string('"'), inside, string('"')], ""), cells)
