"""Between Arrow and NumPy arrays.

PyArrow's own conversions import pandas if it is installed, which takes as long as a million rows.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Doubles = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def from_numpy(values: NDArray, missing: Mask | None = None) -> pa.Array:
    """An Arrow array over a one-dimensional array of numbers, null where `missing`."""
    valid = None if missing is None or not missing.any() else _bits(~missing)
    data = _bits(values) if values.dtype == bool else pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [valid, data])


def from_strings(texts: Sequence[str | None]) -> pa.Array:
    """An Arrow array of strings."""
    encoded = [(text or "").encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)]).astype(np.int32)
    valid = _bits(np.array([text is not None for text in texts], bool))
    buffers = [valid, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def string(text: str) -> pa.Scalar:
    """An Arrow scalar, for compute functions that would convert a `str` themselves."""
    return from_strings([text])[0]


def _bits(mask: Mask) -> pa.Buffer:
    return pa.py_buffer(np.packbits(mask, bitorder="little"))


def to_mask(array: pa.Array) -> Mask:
    """Where a Boolean array is true; a null is false."""
    if not len(array):
        return np.zeros(0, bool)
    if array.null_count:
        array = pc.and_kleene(array, array.is_valid())
    bits = np.unpackbits(np.frombuffer(array.buffers()[1], np.uint8), bitorder="little")
    return bits[array.offset : array.offset + len(array)].view(bool)


def nulls(array: pa.Array) -> Mask:
    """Where an array is null."""
    return to_mask(array.is_null()) if array.null_count else np.zeros(len(array), bool)


def to_doubles(array: pa.Array) -> Doubles:
    """The values of a float64 array, NaN where it is null; a view if nothing is."""
    if not len(array):
        return np.zeros(0)
    values = np.frombuffer(array.buffers()[1], np.float64, len(array), 8 * array.offset)
    return np.where(nulls(array), np.nan, values) if array.null_count else values


def string_buffers(array: pa.Array) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """The offsets of a string array, and the bytes that they index."""
    _, offsets, data = array.buffers()
    return (
        np.frombuffer(offsets, np.int32, len(array) + 1, 4 * array.offset),
        np.frombuffer(data or b"", np.uint8),
    )


def string_bytes(array: pa.Array) -> memoryview:
    """The cells of a string array, end to end."""
    if not len(array):
        return memoryview(b"")
    offsets, data = string_buffers(array)
    return data[offsets[0] : offsets[-1]].data


def is_text(kind: pa.DataType) -> bool:
    """Whether a column holds strings, in any of Arrow's layouts."""
    if pa.types.is_dictionary(kind):
        return is_text(kind.value_type)
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def dictionaries(kind: pa.DataType) -> list[pa.DictionaryType]:
    """The dictionary types within a type, at any depth."""
    if pa.types.is_dictionary(kind):
        return [kind]
    return [each for at in range(kind.num_fields) for each in dictionaries(kind.field(at).type)]
