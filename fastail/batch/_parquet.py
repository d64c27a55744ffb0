"""Parquet input: a file, or the files of a folder as one table."""

import dataclasses
import hashlib
import itertools
from collections.abc import Iterator, Sequence
from typing import IO, Any

import pyarrow as pa

from fastail.batch import _int96
from fastail.batch._arrays import is_text
from fastail.batch._binary import parquet_reader, readable
from fastail.batch._folder import describe_skipped, list_folder, partitions
from fastail.batch._pandas_metadata import with_index_column
from fastail.batch._parquet_file import File, Footer, Layout
from fastail.batch._settings import DIRECT_PART_ROWS, PIECE_ROWS, ReadOptions
from fastail.batch._source import Chunk, Keeper, Rows, Source
from fastail.batch._spelling import listing, quote
from fastail.batch._storage import Location

_SUFFIXES = (".parquet", ".parq", ".pq", ".pqt")


class ParquetSource(Source):
    """The columns are the first file's, as for `pyarrow.dataset`, and then the partitions'.

    With `range_stays`, the output is one Parquet file, whose metadata can go on describing a data
    frame's range of row labels. Otherwise the range becomes a column.
    """

    def __init__(
        self,
        label: str,
        footers: Sequence[Footer],
        keys: pa.Schema,
        options: ReadOptions,
        range_stays: bool,
    ) -> None:
        super().__init__(label, pa.schema([]), sum(sum(each.group_rows) for each in footers))
        self._footers, self.options = footers, options
        self.files = [f.file.place for f in footers if isinstance(f.file.place, Location)]
        self.shareable = bool(self.files)
        microseconds, nanoseconds = self._timestamp_units()
        schemas = [self._stored_schema(each, microseconds, nanoseconds) for each in footers]
        self.schema = columns = self._common_schema(schemas, keys)
        self.rename(options.names)
        first, alone = footers[0], footers[0].file.label == label
        # In a folder, ranges without a name only tell where each file was cut from.
        shifted = alone and first.file.index != range(sum(first.group_rows))
        labelled = first.file.index is not None and (first.index_name is not None or shifted)
        if labelled and not (range_stays and options.names is None):
            self.schema = with_index_column(self.schema, first.index_name)
        self._layout = Layout(columns, self.schema, microseconds, nanoseconds)

    @classmethod
    def of_file(
        cls, label: str, place: Location | IO[bytes], options: ReadOptions, range_stays: bool
    ) -> "ParquetSource":
        return cls(label, [Footer.read(label, place)], pa.schema([]), options, range_stays)

    @classmethod
    def of_folder(
        cls, folder: Location, options: ReadOptions, output: Location | None
    ) -> "ParquetSource":
        names, skipped = list_folder(folder, output)
        found = dict(zip(names, folder.map(_footer, (folder / n for n in names)), strict=True))
        footers = {name: footer for name, footer in found.items() if footer}
        skipped += found.keys() - footers.keys()
        if not footers:
            more = f"; {describe_skipped(folder, skipped)}" if skipped else ""
            raise ValueError(f"{folder.label} is a folder without Parquet files{more}")
        keys, values = partitions(folder, list(footers))
        placed = [
            dataclasses.replace(footer, file=dataclasses.replace(footer.file, keys=own))
            for footer, own in zip(footers.values(), values, strict=True)
        ]
        source = cls(folder.label, placed, keys, options, False)
        source.notes += [describe_skipped(folder, skipped)] if skipped else []
        return source

    def _timestamp_units(self) -> tuple[bool, tuple[str, ...]]:
        """Whether INT96 is read as microseconds, and the columns that keep their nanoseconds."""
        far: set[str] = set()
        fine: set[str] = set()
        for footer in self._footers:
            if footer.int96 and _int96.is_from_spark(footer.schema):
                far.update(footer.int96)
            elif footer.int96:
                with footer.file.opened() as handle, readable(footer.file.label, "Parquet"):
                    more_far, more_fine = _int96.survey(handle, footer.int96)
                far |= more_far
                fine |= more_fine
        for name in sorted(far & fine):
            self.notes.append(
                f"column {quote(name)} was cut to microseconds, since no type has nanoseconds "
                "beyond the years 1677 to 2262"
            )
        return bool(far), tuple(sorted(fine - far)) if far else ()

    @staticmethod
    def _stored_schema(footer: Footer, microseconds: bool, fine: Sequence[str]) -> pa.Schema:
        if not (microseconds and footer.int96):
            return footer.schema
        with footer.file.opened() as handle, readable(footer.file.label, "Parquet"):
            coarse = parquet_reader(handle, microseconds).schema_arrow
        fields = [a if a.name in fine else b for a, b in zip(footer.schema, coarse, strict=True)]
        return pa.schema(fields, footer.schema.metadata)

    def _common_schema(self, schemas: Sequence[pa.Schema], keys: pa.Schema) -> pa.Schema:
        common, first = schemas[0], self._footers[0].file.label
        known = {*common.names, *keys.names}
        lacked: set[str] = set()
        for footer, schema in zip(self._footers, schemas, strict=True):
            if schema.equals(schemas[0]):
                continue
            label, fields = footer.file.label, {field.name: field for field in schema}
            if len(fields) < len(schema) or len(set(common.names)) < len(common):
                raise ValueError(f"{label} and {first} have different columns")
            if extra := [name for name in fields if name not in known]:
                known.update(extra)
                self.notes.append(f"left out {listing(extra)} of {label}, which {first} lacks")
            accounted = {*fields, *lacked, *keys.names}
            if absent := [name for name in common.names if name not in accounted]:
                lacked.update(absent)
                self.notes.append(f"{label} lacks {listing(absent)}, read as empty there")
            widened = [_widened(field, fields.get(field.name)) for field in common]
            common = pa.schema(widened, common.metadata)
        added = [key for key in keys if key.name not in common.names]
        return pa.schema([*common, *added], common.metadata)

    def pieces(self, rows: int) -> Iterator[Rows]:
        for footer in self._footers:
            yield from footer.file.rows(self._layout, rows)

    def identity(self, direct: bool) -> dict[str, Any]:
        layout = self._layout
        added = [each.file.keys for each in self._footers if each.file.keys]
        if direct:
            total = hashlib.sha256(repr(added).encode())
            for footer in self._footers:
                total.update(footer.digest + footer.file.stamp.encode())
            return {"input": f"footers:{total.hexdigest()}", **dataclasses.asdict(self.options)}
        identity = super().identity(direct)
        # The bytes of the files do not show these.
        if added or layout.microseconds or len(layout.schema) > len(layout.columns):
            identity["columns"] = hashlib.sha256(f"{added} {layout.schema}".encode()).hexdigest()
        return identity

    def row_bytes(self) -> float:
        return sum(footer.stored_bytes for footer in self._footers) / (self.rows or 1)

    def shares(self, part_rows: int, keep: Keeper) -> Iterator["_Share"]:
        """Small row groups are gathered into a part, across files too. A large one is divided."""
        held: list[_Span] = []
        count = 0
        for span in self._spans(part_rows):
            if held and count + span.rows > part_rows:
                yield _Share(self._layout, held, count)
                held, count = [], 0
            count += span.rows
            if held and span.follows(held[-1]):
                last = held.pop()
                groups = range(last.groups.start, span.groups.stop)
                span = dataclasses.replace(last, groups=groups, rows=last.rows + span.rows)
            held.append(span)
        if held:
            yield _Share(self._layout, held, count)

    def _spans(self, part_rows: int) -> Iterator["_Span"]:
        for footer in self._footers:
            starts = itertools.accumulate(footer.group_rows, initial=0)
            for group, (rows, start) in enumerate(zip(footer.group_rows, starts, strict=False)):
                # To reach a row, a worker decodes the group up to it. That is worth repeating only
                # for costly rows, and small parts are the sign of those.
                step = part_rows * max(1, -(-rows // DIRECT_PART_ROWS))
                for skip in range(0, rows, step):
                    count = min(step, rows - skip)
                    yield _Span(footer.file, range(group, group + 1), start, skip, count)


def _footer(place: Location) -> Footer | None:
    """The footer, or None for a file that is not Parquet and does not claim to be."""
    try:
        return Footer.read(place.label, place)
    except ValueError:
        with place.open() as file, place.errors():
            signed = file.read(4) in (b"PAR1", b"PARE")
        if signed or place.path.lower().endswith(_SUFFIXES):
            raise
    return None


def _may_widen(own: pa.DataType, other: pa.DataType) -> bool:
    """Not for another layout of text, nor where Arrow's wider type lacks values of `own`."""
    return not (
        all(is_text(kind) and not pa.types.is_dictionary(kind) for kind in (own, other))
        or (pa.types.is_timestamp(other) and other.unit == "ns")
        or (pa.types.is_decimal(own) and pa.types.is_floating(other))
        or own == pa.uint64()
    )


def _widened(field: pa.Field, other: pa.Field | None) -> pa.Field:
    """A field that holds another file's values too, where a cast to this one could round them."""
    if other is None:
        return field.with_nullable(True)
    if _may_widen(field.type, other.type):
        try:
            pair = [pa.schema([field]), pa.schema([other])]
            return pa.unify_schemas(pair, promote_options="permissive").field(0)
        except pa.ArrowException:
            pass  # A cast may still do; if not, reading says so.
    return field.with_nullable(field.nullable or other.nullable)


@dataclasses.dataclass(frozen=True)
class _Span:
    """Consecutive row groups that begin with the file's row `start`, less `skip` rows."""

    file: File
    groups: range
    start: int
    skip: int
    rows: int

    def follows(self, other: "_Span") -> bool:
        return self.file is other.file and self.groups.start == other.groups.stop


@dataclasses.dataclass(frozen=True)
class _Share:
    layout: Layout
    spans: list[_Span]
    rows: int

    def check(self) -> None:
        with self.spans[0].file.opened():
            pass

    def chunks(self) -> Iterator[Chunk]:
        for span in self.spans:
            first = span.start + span.skip
            stop = first + span.rows
            for piece in span.file.rows(self.layout, PIECE_ROWS, span.groups, span.start):
                end = piece.start + len(piece.rows)
                if end > first:
                    yield piece.load().part(max(first - piece.start, 0), stop - piece.start)
                if end >= stop:
                    break
