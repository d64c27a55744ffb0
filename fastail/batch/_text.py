"""CSV and TSV input, cut at record ends into blocks that Arrow parses one by one."""

import io
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fastail.batch._arrays import from_strings
from fastail.batch._decoding import Decoder
from fastail.batch._header import Header, Recogniser, find_header, is_number, records
from fastail.batch._records import Fault, cut
from fastail.batch._settings import MOST_COLUMNS, MOST_LINE_BYTES, PIECE_BYTES, ReadOptions
from fastail.batch._source import Chunk, Dialect, Source
from fastail.batch._spelling import detect_marks, listing

Reader = Callable[[int], bytes]

_SAMPLE_LINES = 1000
_SAMPLE_CELLS = 5000
_FAULTS = {
    Fault.TOO_LONG: f"the line is longer than the limit of {MOST_LINE_BYTES:,} bytes",
    Fault.STRAY_QUOTE: 'a quote (") opens a cell, and the next one, lines below, does not end it',
    Fault.OPEN_QUOTE: f'a quote (") is not closed, in the file or within {MOST_LINE_BYTES:,} bytes',
}


@dataclass(frozen=True)
class Block:
    """Whole records in UTF-8, of which the first starts on `line`."""

    data: bytes
    line: int
    label: str
    schema: pa.Schema
    delimiter: str
    padded: bool

    def load(self) -> Chunk:
        malformed: dict[int, str] = {}
        columns = self._parse() or self._parse_slowly(malformed)
        return Chunk(pa.record_batch(columns, schema=self.schema), self._where, malformed)

    def _parse(self) -> list[pa.Array] | None:
        """The columns, unless Arrow cannot read the block: it knows no ragged or padded rows."""
        if self.padded and (self.delimiter == " " or b' "' in self.data):
            return None
        names = [str(index) for index in range(len(self.schema))]
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(self.data),
                pyarrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(self.data) + 1
                ),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=True),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()), check_utf8=False
                ),
            )
        except pa.ArrowInvalid:
            return None
        columns = [column.combine_chunks() for column in table.columns]
        return [pc.ascii_ltrim(column, " ") for column in columns] if self.padded else columns

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row with its line. Blank lines are no rows."""
        lines = io.StringIO(self.data.decode(), newline="")
        before = 0
        for after, cells in records(lines, self.delimiter, self.padded):
            if len(cells) > 1 or (cells and (len(self.schema) == 1 or cells[0].strip())):
                yield self.line + before, cells
            before = after

    def _parse_slowly(self, malformed: dict[int, str]) -> list[pa.Array]:
        width = len(self.schema)
        # A header may end in delimiters that its rows lack.
        named = max((n for n, name in enumerate(self.schema.names, 1) if name.strip()), default=1)
        columns: list[list[str]] = [[] for _ in range(width)]
        for row, (_, cells) in enumerate(self._rows()):
            if "".join(cells[width:]).strip() or (len(cells) < named and "".join(cells).strip()):
                malformed[row] = self._describe_width(cells)
                # The last column keeps any surplus, so that nothing is lost under --errors nan.
                cells[width - 1 :] = [self.delimiter.join(cells[width - 1 :])]
            for column, cell in zip(columns, cells + [""] * width, strict=False):
                column.append(cell)
        return [from_strings(column) for column in columns]

    def _describe_width(self, cells: list[str]) -> str:
        count = f"{len(cells)} cell{'s' * (len(cells) > 1)}"
        text = f"the row has {count} ({listing(cells)}) and the header has {len(self.schema)}"
        if len(cells) > len(self.schema) and self.delimiter == ",":
            text += "; a cell with a comma, a decimal comma too, needs quotes"
        return text

    def _where(self, row: int) -> str:
        line, _ = next(itertools.islice(self._rows(), row, None))
        return f"{self.label}, line {line}"


class TextSource(Source):
    """A delimited text file. Every column is text, so every cell comes out as it went in.

    `start` gives a function that reads the file's bytes from the first on.
    """

    def __init__(
        self,
        label: str,
        start: Callable[[], Reader],
        fraction_read: Callable[[], float | None],
        options: ReadOptions,
        recognise: Recogniser | None,
    ) -> None:
        super().__init__(label, pa.schema([]))
        self._fraction_read = fraction_read
        self.can_stall = fraction_read() is None
        self._start, self._options, self._recognise = start, options, recognise
        self._expected: int | None = None
        self.rewind()

    def rewind(self) -> None:
        """Read the header, so that `pieces` starts at the first row."""
        read, options = self._start(), self._options
        self._decoder = Decoder(self.label, options.encoding, self.notes)
        self._stream = self._decoder.stream(read(PIECE_BYTES), iter(lambda: read(PIECE_BYTES), b""))
        head = next(self._stream)
        raw = self._first_lines(head, options.header_line or 0)
        lines = self._decode_sample(raw)
        self._header = header = find_header(lines, options, self._recognise)
        self._title = "".join(lines[: header.start])
        self._line_end = lines[header.start][len(lines[header.start].rstrip("\r\n")) :] or "\n"
        self._body = head[sum(map(len, raw[: header.stop])) :]
        self.schema = pa.schema([(name, pa.string()) for name in self._names(header, options)])
        self.rename(options.names)
        rows = records(lines[header.stop :], header.delimiter, header.padded)
        cells = itertools.islice((cell for _, row in rows for cell in row), _SAMPLE_CELLS)
        self.marks = detect_marks(cells, header.delimiter, options.decimal)

    def _first_lines(self, head: bytes, header_line: int) -> list[bytes]:
        if not head.strip():
            raise ValueError(f"{self.label} is empty")
        if head.count(0, 0, 1024) > 8 and not head[:1024].isascii():
            raise ValueError(f"{self.label} is not CSV, TSV, Parquet, .npy or .npz")
        lines = head.splitlines(keepends=True)
        for number, line in enumerate(lines[: header_line + _SAMPLE_LINES], 1):
            if len(line) > MOST_LINE_BYTES:
                raise ValueError(f"{self.label}, line {number}: {_FAULTS[Fault.TOO_LONG]}")
        if header_line > len(lines) or (header_line and not lines[header_line - 1].strip()):
            raise ValueError(f"{self.label} has no header on line {header_line}")
        return lines[: header_line + _SAMPLE_LINES]

    def _decode_sample(self, raw: list[bytes]) -> list[str]:
        # The last line may end in the middle of a character.
        whole = raw if raw[-1].endswith((b"\n", b"\r")) or len(raw) == 1 else raw[:-1]
        lines = self._decoder.utf8(b"".join(whole), 1).splitlines(keepends=True) + raw[len(whole) :]
        return [line.decode(errors="replace") for line in lines]

    def _names(self, header: Header, options: ReadOptions) -> list[str]:
        width = len(header.names)
        if width > MOST_COLUMNS:
            raise ValueError(f"{self.label} has {width:,} columns; the limit is {MOST_COLUMNS:,}")
        numbers = all(is_number(name) for name in header.names)
        fractions = numbers and not all(name.strip().isdecimal() for name in header.names)
        if fractions and options.names is None and options.header_line is None:
            raise ValueError(
                f"{self.label}, line {header.start + 1} has numbers and no column names: give "
                f"--names, or --header-line {header.start + 1} if those are the names"
            )
        return header.names

    def pieces(self, rows: int) -> Iterator[Block]:
        delimiter, padded = self._header.delimiter, self._header.padded
        line = self._header.stop + 1
        pending, self._body = self._body, b""
        final = False
        while True:
            view = memoryview(pending)
            while True:
                size, lines, fault, at = cut(
                    view, ord(delimiter), padded, rows, MOST_LINE_BYTES, final
                )
                if fault:
                    raise ValueError(f"{self.label}, line {line + at}: {_FAULTS[fault]}")
                if not size:
                    break
                if fraction := self._fraction_read():
                    self._expected = round((line + lines * len(view) / size) / fraction)
                data = self._decoder.utf8(bytes(view[:size]), line)
                yield Block(data, line, self.label, self.schema, delimiter, padded)
                view, line = view[size:], line + lines
            if final:
                return
            more = next(self._stream, None)
            final = more is None
            pending = b"".join([view, b"\n" if more is None else more])

    def expected_rows(self) -> int | None:
        return self._expected

    def dialect(self) -> Dialect:
        return Dialect(
            self._header.delimiter,
            self._header.padded,
            self.marks.decimal or ".",
            self._line_end,
            self._decoder.encoding or "utf-8",
            self._decoder.byte_order_mark,
            self._title,
        )

    def describe_columns(self) -> str:
        names = self.schema.names
        text = f"the columns on line {self._header.start + 1} are {listing(names)}"
        if all(is_number(name) for name in names):
            return text + " (for a file without a header, give --names)"
        if self._decoder.encoding == "cp1252" and not "".join(names).isascii():
            return text + " (if the letters are wrong, give --encoding)"
        if len(names) == 1:
            return text + " (if that is several, give --delimiter)"
        return text
