"""Returning results in the kind of container that the arguments came in.

Each handler unwraps its own library's objects, evaluates what is left (which may hold the objects
of a library further down the list) and wraps the results. No library is imported unless one of its
objects was passed.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from . import lazy
from .arrays import PLAIN_TYPES, decoded, is_a, with_masks
from .definition import Call
from .errors import DomainError
from .evaluation import evaluate
from .labels import (
    Attached,
    Labels,
    apply_xarray,
    detach,
    is_pandas,
    join_pandas,
    nullable_dtype,
    pandas_column,
)
from .state import isolated

Handler = Callable[[Call, list[Any], list[int], Any], list[Any]]


@isolated
def evaluate_in_kind(call: Call, values: Sequence[Any], out: Any = None) -> list[Any]:
    """Evaluate, and return each output in the first kind of container among `values`."""
    if PLAIN_TYPES.issuperset(map(type, values)):
        return evaluate(call, values, out)
    names = call.function.names
    labels, given = detach(names, values)
    given = [with_masks(name, value) for name, value in zip(names, given, strict=True)]
    if not labels:
        return _dispatch(call, given, out)
    with _naming_labels(call, labels, [i for i, x in enumerate(values) if type(x) is Attached]):
        results = _dispatch(call, given, out)
    in_other_kind = type(results[0]) not in PLAIN_TYPES and not hasattr(results[0], "_mpf_")
    return results if in_other_kind or out is not None else [labels.wrap(x) for x in results]


def _dispatch(call: Call, values: list[Any], out: Any) -> list[Any]:
    others = [(i, value) for i, value in enumerate(values) if type(value) not in PLAIN_TYPES]
    for module, names, handler in _HANDLERS if others else ():
        if own := [i for i, value in others if is_a(value, module, *names)]:
            return handler(call, values, own, out)
    return evaluate(call, values, out)


@contextlib.contextmanager
def _naming_labels(call: Call, labels: Labels, own: list[int]) -> Iterator[None]:
    """Add the label to an error about one of the arguments `own`."""
    try:
        yield
    except DomainError as error:
        if error.argument in [call.function.names[i] for i in own]:
            with contextlib.suppress(IndexError):  # An array is longer than the labels.
                error._place = labels.place(error.index)
        raise


def _lazily(handler: Callable[..., list[Any]]) -> Handler:
    def handle(call: Call, values: list[Any], own: list[int], out: Any) -> list[Any]:
        if out is not None:
            raise TypeError("out= cannot be used with lazy arguments")
        return handler(evaluate_in_kind, call, values, own)

    return handle


def _xarray(call: Call, values: list[Any], own: list[int], out: Any) -> list[Any]:
    count = call.function.outputs

    def apply(*arrays: Any) -> Any:
        results = _dispatch(call, list(arrays), out)
        return results[0] if count == 1 else tuple(results)

    results = apply_xarray(apply, call.function.names, values, count)
    return [results] if count == 1 else list(results)


def _pandas(call: Call, values: list[Any], own: list[int], out: Any) -> list[Any]:
    labels, arrays = join_pandas(call.function.names, values)
    with _naming_labels(call, labels, own):
        results = evaluate(call, arrays, out)
    _check_shape(results[0], labels.shape, "pandas")
    return [labels.wrap(result) for result in results]


def _pandas_index(call: Call, values: list[Any], own: list[int], out: Any) -> list[Any]:
    import pandas as pd

    indexes = [values[i] for i in own]
    nullable = nullable_dtype([index.dtype for index in indexes])
    name = indexes[0].name if all(x.name == indexes[0].name for x in indexes) else None
    results = evaluate(call, values, out)
    _check_shape(results[0], indexes[0].shape, "pandas")
    return [pd.Index(pandas_column(result, nullable), name=name) for result in results]


def _pandas_null(call: Call, values: list[Any], own: list[int], out: Any) -> list[Any]:
    results = evaluate(call, values, out)
    return [result if isinstance(result, np.ndarray) else values[own[0]] for result in results]


def _check_shape(result: np.ndarray, shape: tuple[int, ...], library: str) -> None:
    if result.shape != shape:
        raise ValueError(
            f"the result has shape {result.shape}, which a {library} object of shape {shape} "
            "cannot hold; pass NumPy arrays"
        )


def _polars_frame(call: Call, values: list[Any], own: list[int], out: Any) -> list[Any]:
    """Evaluate column by column."""
    import polars as pl

    frames = {i: values[i] for i in own}
    first = frames[own[0]]
    names = first.collect_schema().names()
    if out is not None:
        raise TypeError("out= cannot be used with a Polars frame")
    if any(map(is_pandas, values)):
        raise TypeError("pandas labels cannot be aligned with a Polars frame")
    if any(frame.collect_schema().names() != names for frame in frames.values()):
        raise ValueError("the Polars frames must have the same columns")
    is_lazy = any(isinstance(frame, pl.LazyFrame) for frame in frames.values())
    if is_lazy and len(frames) > 1:
        raise TypeError("only one argument can be a LazyFrame; pass expressions instead")
    columns = []
    for name in names:
        for i, frame in frames.items():
            values[i] = pl.col(name) if is_lazy else frame[name]
        columns.append([result.alias(name) for result in _dispatch(call, list(values), None)])
    return [first.select([x[i] for x in columns]) for i in range(call.function.outputs)]


def _nulls(values: list[Any]) -> Any:
    """Where an argument is null or masked, as opposed to NaN; False if nowhere."""
    nulls: Any = False
    for value in values:
        if is_a(value, "polars", "Series") and value.has_nulls():
            nulls = nulls | value.is_null().to_numpy()
        elif is_a(value, "pyarrow", "Array", "ChunkedArray") and decoded(value).null_count:
            nulls = nulls | decoded(value).is_null().to_numpy(zero_copy_only=False)
        elif is_a(value, "numpy.ma", "MaskedArray"):
            nulls = nulls | np.ma.getmaskarray(value)
        elif is_a(value, "pyarrow", "Scalar") and value.as_py() is None:
            nulls = nulls | np.True_
    return nulls


def _polars(call: Call, values: list[Any], own: list[int], out: Any) -> list[Any]:
    import polars as pl

    first, results = values[own[0]], evaluate(call, values, out)
    _check_shape(results[0], results[0].shape if results[0].ndim == 1 else first.shape, "Polars")
    nulls = _nulls(values)

    def wrap(result: np.ndarray) -> Any:
        null = np.broadcast_to(nulls, result.shape)
        if call.dps is not None:
            result[null] = None
            return pl.Series(first.name, result.tolist(), pl.Object)
        column = pl.Series(first.name, result)
        return column if nulls is False else column.scatter(np.flatnonzero(null), None)

    return [wrap(result) for result in results]


def _arrow(call: Call, values: list[Any], own: list[int], out: Any) -> list[Any]:
    import pyarrow as pa

    if call.dps is not None:
        raise TypeError("an Arrow array cannot hold the mpf values of dps=; pass NumPy arrays")
    for i in own:
        values[i] = decoded(values[i])
    first, results = values[own[0]], evaluate(call, values, out)
    shape = results[0].shape
    _check_shape(results[0], shape if len(shape) == 1 else (len(first),), "PyArrow")
    mask = None if (nulls := _nulls(values)) is False else np.broadcast_to(nulls, shape)
    arrays = [pa.array(result, mask=mask) for result in results]
    return [pa.chunked_array([x]) for x in arrays] if isinstance(first, pa.ChunkedArray) else arrays


def _masked(call: Call, values: list[Any], own: list[int], out: Any) -> list[Any]:
    results = evaluate(call, values, out)
    mask = _nulls(values)
    if not isinstance(results[0], np.ndarray):
        return [np.ma.masked if mask else result for result in results]
    return [np.ma.MaskedArray(x, np.broadcast_to(mask, x.shape).copy()) for x in results]


_HANDLERS: list[tuple[str, tuple[str, ...], Handler]] = [
    ("xarray", ("DataArray", "Dataset", "Variable"), _xarray),
    ("dask.dataframe.dask_expr", ("Series", "DataFrame", "Scalar"), _lazily(lazy.dask_table)),
    ("dask.array", ("Array",), _lazily(lazy.dask_array)),
    ("polars", ("DataFrame", "LazyFrame"), _polars_frame),
    ("polars", ("Expr",), _lazily(lazy.polars_expr)),
    ("pandas", ("Series", "DataFrame"), _pandas),
    ("pandas", ("Index",), _pandas_index),
    ("polars", ("Series",), _polars),
    ("pyarrow", ("Array", "ChunkedArray"), _arrow),
    ("numpy.ma", ("MaskedArray",), _masked),
    ("pandas.api.typing", ("NAType",), _pandas_null),
]
