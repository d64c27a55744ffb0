"""Returning results in the kind of container that the arguments came in.

Each handler unwraps its own library's objects, evaluates what is left (which may hold the objects
of a library further down the list) and wraps the results. No library is imported unless one of its
objects was passed.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import DomainError
from .numbers import as_array

if TYPE_CHECKING:
    from .evaluation import Evaluation

Values = Sequence[Any]


def evaluate_in_kind(evaluation: Evaluation, values: Values, out: Any = None) -> list[Any]:
    """Evaluate, and return each output in the first kind of container among `values`."""
    for module, names, handler in _HANDLERS:
        library = sys.modules.get(module)
        if library is None:
            continue
        types = tuple(getattr(library, name) for name in names if hasattr(library, name))
        own = [i for i, value in enumerate(values) if isinstance(value, types)]
        if own:
            return handler(evaluation, list(values), own, out)
    return evaluation(values, out)


class _Deferred:
    """An evaluation that waits for the blocks of its lazy arguments."""

    def __init__(self, evaluation: Evaluation, values: Values, lazy: list[int], out: Any) -> None:
        if out is not None:
            raise TypeError("out= cannot be used with lazy arguments")
        for position, value in enumerate(values):
            if position not in lazy:
                if np.ndim(value):
                    name = evaluation.function.names[position]
                    raise TypeError(f"{name} must be a scalar or a column, like the lazy arguments")
                evaluation.check(position, value)
        # The scheduler already keeps the cores busy.
        self._evaluation = evaluation._replace(workers=evaluation.workers or 1)
        self._values = [None if i in lazy else value for i, value in enumerate(values)]
        self._lazy = lazy

    def outputs(self, blocks: Values) -> list[Any]:
        values = list(self._values)
        for position, block in zip(self._lazy, blocks, strict=True):
            values[position] = block
        return evaluate_in_kind(self._evaluation, values)

    def partition(self, *blocks: Any, output: int) -> Any:
        """One output for a partition of a table, whose offset is unknown."""
        try:
            return self.outputs(blocks)[output]
        except DomainError as error:
            error._place = f" of its partition{error._place}" if error.index else ""
            raise

    def stacked(self, *blocks: Any, block_info: Any = None) -> Any:
        """All outputs for a block of an array, along a new first axis."""
        try:
            results = self.outputs(blocks)
        except DomainError as error:
            if error.index:
                starts = [start for start, _ in block_info[0]["array-location"]]
                error.index = tuple(int(i + j) for i, j in zip(error.index, starts, strict=True))
            raise
        if len(results) == 1:
            return np.asanyarray(results[0])[None]
        return (np.ma.stack if hasattr(results[0], "mask") else np.stack)(results)


def _dtype(evaluation: Evaluation) -> type:
    return float if evaluation.dps is None else object


def _xarray(evaluation: Evaluation, values: list[Any], own: list[int], out: Any) -> list[Any]:
    import xarray as xr

    count = evaluation.function.outputs

    def apply(*arrays: Any) -> Any:
        results = evaluate_in_kind(evaluation, arrays, out)
        return results[0] if count == 1 else tuple(results)

    join = xr.get_options()["arithmetic_join"]
    results = xr.apply_ufunc(
        apply,
        *values,
        output_core_dims=[()] * count,
        join=join,
        dataset_join=join,
        dataset_fill_value=np.nan,
        keep_attrs="drop",
        dask="allowed",
    )
    return [results] if count == 1 else list(results)


def _dask_array(evaluation: Evaluation, values: list[Any], own: list[int], out: Any) -> list[Any]:
    import dask.array as da

    lazy = [i for i, value in enumerate(values) if i in own or np.ndim(value)]
    for i in set(lazy) - set(own):
        evaluation.check(i, values[i])
        array = as_array(evaluation.function.names[i], values[i])
        values[i] = da.from_array(array, chunks=-1)
    deferred = _Deferred(evaluation, values, lazy, out)
    arrays = [values[i] for i in lazy]
    if len({array.chunks for array in arrays}) > 1:
        arrays = da.broadcast_arrays(*arrays)
    count = evaluation.function.outputs
    stacked = da.map_blocks(
        deferred.stacked,
        *arrays,
        new_axis=0,
        chunks=((count,), *arrays[0].chunks),
        meta=np.empty((0,) * (arrays[0].ndim + 1), _dtype(evaluation)),
    )
    return [stacked[i] for i in range(count)]


def _dask_table(evaluation: Evaluation, values: list[Any], own: list[int], out: Any) -> list[Any]:
    import dask.dataframe as dd

    deferred = _Deferred(evaluation, values, own, out)
    columns = [values[i] for i in own]
    metas = deferred.outputs([column._meta for column in columns])
    return [
        dd.map_partitions(deferred.partition, *columns, output=i, meta=meta)
        for i, meta in enumerate(metas)
    ]


def _pandas(evaluation: Evaluation, values: list[Any], own: list[int], out: Any) -> list[Any]:
    import pandas as pd

    frames = [i for i in own if isinstance(values[i], pd.DataFrame)]
    series = [i for i in own if isinstance(values[i], pd.Series)]
    # As in pandas' arithmetic, labels are joined, and a Series runs along a DataFrame's columns.
    labels = _union([values[i].columns for i in frames] + [values[i].index for i in series])
    rows = _union([values[i].index for i in frames])
    for i in frames:
        if not (values[i].index.equals(rows) and values[i].columns.equals(labels)):
            values[i] = values[i].reindex(index=rows, columns=labels)
    for i in series:
        if not values[i].index.equals(labels):
            values[i] = values[i].reindex(labels)

    objects = [values[i] for i in own]
    dtypes = [d for x in objects for d in (x.dtypes if x.ndim == 2 else [x.dtype])]
    nullable = [d for d in dtypes if getattr(d, "na_value", None) is pd.NA]
    names = {getattr(x, "name", None) for x in objects}
    name = names.pop() if len(names) == 1 else None
    nulls: Any = any(value is pd.NA for value in values)
    for i, x in zip(own, objects, strict=True):
        values[i] = _from_pandas(x)
        if nullable:
            nulls = nulls | _pandas_nulls(x)
    try:
        results = evaluate_in_kind(evaluation, values, out)
    except DomainError as error:
        axes = [rows, labels] if frames else [labels]
        position = evaluation.function.names.index(error.argument)
        if error.index and position in frames + series and len(error.index) <= len(axes):
            found = [axis[i] for axis, i in zip(axes[::-1], error.index[::-1], strict=False)]
            error._place = f" (label {', '.join(str(label) for label in reversed(found))})"
        raise

    def column(result: np.ndarray, null: Any) -> Any:
        if not nullable or evaluation.dps is not None:
            return result
        if isinstance(nullable[0], pd.ArrowDtype):
            import pyarrow as pa

            return pd.arrays.ArrowExtensionArray(pa.array(result, mask=null))
        return pd.arrays.FloatingArray(result, null.copy())

    def wrap(result: Any) -> Any:
        result = np.ma.filled(result, np.nan)
        _check_shape(result, objects[own.index(frames[0])] if frames else objects[0], "pandas")
        null = np.broadcast_to(nulls, result.shape)
        if frames and nullable:
            columns = {j: column(result[:, j], null[:, j]) for j in range(result.shape[1])}
            return pd.DataFrame(columns, index=rows).set_axis(labels, axis=1)
        if frames:
            return pd.DataFrame(result, index=rows, columns=labels, copy=False)
        if series:
            return pd.Series(column(result, null), index=labels, name=name, copy=False)
        return pd.Index(column(result, null), name=name)

    return [wrap(result) for result in results]


def _union(indexes: list[Any]) -> Any:
    union: Any = indexes[0] if indexes else None
    for index in indexes[1:]:
        if not index.equals(union):
            union = union.union(index)
    return union


def _from_pandas(table: Any) -> np.ndarray:
    dtypes = list(table.dtypes) if table.ndim == 2 else [table.dtype]
    if all(isinstance(dtype, np.dtype) for dtype in dtypes):
        return table.to_numpy()
    numeric = all(dtype.kind in "fiub" for dtype in dtypes)
    return table.to_numpy(dtype=float if numeric else object, na_value=np.nan)


def _pandas_nulls(table: Any) -> np.ndarray:
    """Where a nullable column is null. NaN in other columns stays NaN."""
    dtypes = list(table.dtypes) if table.ndim == 2 else [table.dtype]
    return np.asarray(table.isna()) & np.array([not isinstance(d, np.dtype) for d in dtypes])


def _pandas_null(evaluation: Evaluation, values: list[Any], own: list[int], out: Any) -> list[Any]:
    null = values[own[0]]
    results = evaluation(values, out)
    return [result if isinstance(result, np.ndarray) else null for result in results]


def _check_shape(result: np.ndarray, container: Any, library: str) -> None:
    shape = getattr(container, "shape", None) or (len(container),)
    if result.shape != shape:
        raise ValueError(
            f"the result has shape {result.shape}, which a {library} object of shape {shape} "
            "cannot hold; pass NumPy arrays"
        )


def _polars_frame(evaluation: Evaluation, values: list[Any], own: list[int], out: Any) -> list[Any]:
    """Evaluate column by column."""
    import polars as pl

    frames = {i: values[i] for i in own}
    first = frames[own[0]]
    names = first.collect_schema().names()
    if out is not None:
        raise TypeError("out= cannot be used with a Polars frame")
    if any(frame.collect_schema().names() != names for frame in frames.values()):
        raise ValueError("the Polars frames must have the same columns")
    lazy = any(isinstance(frame, pl.LazyFrame) for frame in frames.values())
    if lazy and len(frames) > 1:
        raise TypeError("only one argument can be a LazyFrame; pass expressions instead")
    columns = []
    for name in names:
        for i, frame in frames.items():
            values[i] = pl.col(name) if lazy else frame[name]
        columns.append([result.alias(name) for result in evaluate_in_kind(evaluation, values)])
    count = evaluation.function.outputs
    return [first.select([column[i] for column in columns]) for i in range(count)]


def _polars_expr(evaluation: Evaluation, values: list[Any], own: list[int], out: Any) -> list[Any]:
    import polars as pl

    deferred = _Deferred(evaluation, values, own, out)
    dtype = pl.Float64 if evaluation.dps is None else pl.Object

    def expression(output: int) -> Any:
        return pl.map_batches(
            [values[i] for i in own],
            lambda columns: deferred.partition(*columns, output=output),
            return_dtype=dtype,
            is_elementwise=True,
        )

    return [expression(i) for i in range(evaluation.function.outputs)]


def _polars(evaluation: Evaluation, values: list[Any], own: list[int], out: Any) -> list[Any]:
    import polars as pl

    columns = [values[i] for i in own]
    nulls: Any = False
    for i, column in zip(own, columns, strict=True):
        if column.dtype.is_float() or column.dtype.is_integer() or column.dtype.is_temporal():
            values[i] = column.to_numpy()
        else:
            values[i] = np.fromiter(column.to_list(), object, len(column))
        if column.has_nulls():
            nulls = nulls | column.is_null().to_numpy()

    def wrap(result: Any) -> Any:
        result = np.ma.filled(result, np.nan)
        if result.ndim != 1:
            _check_shape(result, columns[0], "Polars")
        null = np.broadcast_to(nulls, result.shape)
        if evaluation.dps is not None:
            result[null] = None
            return pl.Series(columns[0].name, result.tolist(), pl.Object)
        column = pl.Series(columns[0].name, result)
        return column if nulls is False else column.scatter(np.flatnonzero(null), None)

    return [wrap(result) for result in evaluate_in_kind(evaluation, values, out)]


def _arrow(evaluation: Evaluation, values: list[Any], own: list[int], out: Any) -> list[Any]:
    import pyarrow as pa

    if evaluation.dps is not None:
        raise TypeError("an Arrow array cannot hold the mpf values of dps=; pass NumPy arrays")
    columns = [values[i] for i in own]
    nulls: Any = False
    for i, column in zip(own, columns, strict=True):
        values[i] = column.to_numpy(zero_copy_only=False)
        if column.null_count:
            nulls = nulls | column.is_null().to_numpy(zero_copy_only=False)

    def wrap(result: Any) -> Any:
        if result.ndim != 1:
            _check_shape(result, columns[0], "PyArrow")
        mask = None if nulls is False else np.broadcast_to(nulls, result.shape)
        array = pa.array(np.ma.filled(result, np.nan), mask=mask)
        return pa.chunked_array([array]) if isinstance(columns[0], pa.ChunkedArray) else array

    return [wrap(result) for result in evaluate_in_kind(evaluation, values, out)]


def _masked(evaluation: Evaluation, values: list[Any], own: list[int], out: Any) -> list[Any]:
    mask: Any = False
    for i in own:
        mask = mask | np.ma.getmaskarray(values[i])
    results = evaluation(values, out)
    if not isinstance(results[0], np.ndarray):
        return [np.ma.masked if mask else result for result in results]
    return [np.ma.MaskedArray(x, np.broadcast_to(mask, x.shape).copy()) for x in results]


_HANDLERS: list[tuple[str, tuple[str, ...], Callable[..., list[Any]]]] = [
    ("xarray", ("DataArray", "Dataset", "Variable"), _xarray),
    ("dask.dataframe", ("Series", "DataFrame"), _dask_table),
    ("dask.array", ("Array",), _dask_array),
    ("polars", ("DataFrame", "LazyFrame"), _polars_frame),
    ("polars", ("Expr",), _polars_expr),
    ("pandas", ("Series", "DataFrame", "Index"), _pandas),
    ("polars", ("Series",), _polars),
    ("pyarrow", ("Array", "ChunkedArray"), _arrow),
    ("numpy.ma", ("MaskedArray",), _masked),
    ("pandas.api.typing", ("NAType",), _pandas_null),
]
