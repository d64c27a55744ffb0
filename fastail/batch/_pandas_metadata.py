"""What pandas notes in a Parquet file about the frame that it was: its index and its dtypes."""

import json
from collections.abc import Collection
from typing import Any

import pyarrow as pa

UNNAMED_INDEX = "__index_level_0__"


def _read(schema: pa.Schema) -> dict[str, Any] | None:
    try:
        frame: dict[str, Any] = json.loads(schema.metadata[b"pandas"])
        usable = all(isinstance(frame[key], list) for key in ("index_columns", "columns"))
    except (TypeError, KeyError, ValueError):
        return None
    return frame if usable else None


def _with(schema: pa.Schema, frame: dict[str, Any]) -> pa.Schema:
    return schema.with_metadata({**schema.metadata, b"pandas": json.dumps(frame)})


def _entry(kind: str) -> dict[str, Any]:
    return {"pandas_type": kind, "numpy_type": kind, "metadata": None}


def range_index(schema: pa.Schema, rows: int) -> tuple[Any, range] | None:
    """The name and the values of a `RangeIndex`, which has no column in the file."""
    match _read(schema):
        case {"index_columns": [{"start": int(a), "stop": int(b), "step": int(step)} as index]}:
            # A part of a frame may still carry the range of the whole.
            if step and len(range(a, b, step)) == rows:
                return index.get("name"), range(a, b, step)
    return None


def with_index_column(schema: pa.Schema, name: Any) -> pa.Schema:
    """The schema with a last column for the range, from which pandas restores the index."""
    column = UNNAMED_INDEX if name is None or str(name) in schema.names else str(name)
    schema = schema.append(pa.field(column, pa.int64()))
    if (frame := _read(schema)) is None:
        return schema
    frame["index_columns"] = [column]
    frame["columns"].append({"name": name, "field_name": column, **_entry("int64")})
    return _with(schema, frame)


def index_columns(schema: pa.Schema) -> list[int]:
    """The columns that hold the frame's index."""
    names = (_read(schema) or {}).get("index_columns", [])
    return [place for place, name in enumerate(schema.names) if name in names]


def with_doubles(schema: pa.Schema, columns: Collection[int]) -> pa.Schema:
    """The schema with these columns as doubles, which pandas then does not turn back."""
    for index in columns:
        schema = schema.set(index, pa.field(schema.names[index], pa.float64()))
    if not columns or (frame := _read(schema)) is None:
        return schema
    names = {schema.names[index] for index in columns}
    for entry in frame["columns"]:
        if entry.get("field_name", entry.get("name")) in names:
            entry.update(_entry("float64"))
    return _with(schema, frame)
