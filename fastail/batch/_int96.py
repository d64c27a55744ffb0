"""Spark's, Hive's and Impala's timestamps, which have nanoseconds in any year.

Arrow has 64 bits for their 96. It reads nanoseconds, and wraps a date outside 1677 to 2262 around
in silence; microseconds reach every date. No footer gives the range of such a column.
"""

from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from fastail.batch._binary import parquet_reader

_MOST_MICROSECONDS = 2**63 // 1000 - 1


def int96_columns(file: pq.ParquetFile) -> tuple[str, ...]:
    """The columns that hold such timestamps, at any depth."""
    leaves = zip(file.reader.column_paths, file.schema, strict=True)
    return tuple(dict.fromkeys(path[0] for path, leaf in leaves if leaf.physical_type == "INT96"))


def is_from_spark(schema: pa.Schema) -> bool:
    """Spark has only microseconds, so its files need no survey."""
    return any(key.startswith(b"org.apache.spark.") for key in schema.metadata or ())


def survey(handle: IO[bytes], columns: Sequence[str]) -> tuple[set[str], set[str]]:
    """The columns with dates beyond the reach of nanoseconds, and those that use nanoseconds."""
    far, fine = set(), set()
    readers = [parquet_reader(handle, microseconds=coarse) for coarse in (True, False)]
    for group in range(readers[0].num_row_groups):
        batches = [each.iter_batches(2**16, [group], list(columns), False) for each in readers]
        for coarse, exact in zip(*batches, strict=True):
            for name in columns:
                for micro, nano in zip(_leaves(coarse[name]), _leaves(exact[name]), strict=True):
                    if micro.type == nano.type:
                        continue
                    counts = _counts(micro)
                    if (np.abs(counts) > _MOST_MICROSECONDS).any():
                        far.add(name)
                    if (counts * 1000 != _counts(nano)).any():  # Both sides wrap alike.
                        fine.add(name)
    return far, fine


def _leaves(array: pa.Array) -> Iterator[pa.Array]:
    if isinstance(array, pa.StructArray):
        for child in array.flatten():
            yield from _leaves(child)
    elif pa.types.is_nested(array.type):
        yield from _leaves(array.values)
    else:
        yield array


def _counts(times: pa.Array) -> np.ndarray:
    times = times.drop_null()
    return np.frombuffer(times.buffers()[1] or b"", np.int64, len(times), 8 * times.offset)
