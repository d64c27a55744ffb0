"""Lazy results for lazy arguments: Dask arrays and tables, and Polars expressions."""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .arrays import as_array, is_a
from .definition import Call
from .errors import DomainError
from .evaluation import check_argument
from .labels import is_dask_table, is_pandas, join_pandas
from .numbers import portable

Evaluate = Callable[[Call, Sequence[Any]], list[Any]]
Check = Callable[[list[Any]], bool]


class Deferred:
    """A call that waits for the blocks of its lazy arguments, and passes them to `evaluate`."""

    def __init__(self, evaluate: Evaluate, call: Call, values: Sequence[Any], lazy: list[int]):
        self._values: list[Any] = [None] * len(values)
        for i, value in enumerate(values):
            if i not in lazy:
                check_argument(call, i, value)
                self._values[i] = portable(value)
        # The scheduler already keeps the cores busy.
        self._call = call._replace(workers=call.workers or 1)
        self._evaluate, self._lazy = evaluate, lazy

    def outputs(self, blocks: Sequence[Any]) -> list[Any]:
        values = list(self._values)
        for position, block in zip(self._lazy, blocks, strict=True):
            values[position] = block
        return self._evaluate(self._call, values)

    def partition(self, *blocks: Any, output: int, check: Check | None = None) -> Any:
        """One output for a partition of a table, whose offset is unknown."""
        if check and not check([x.index for x in blocks if is_pandas(x)]):
            raise ValueError(
                "the Dask arguments have unknown divisions and other labels in each partition, "
                "so they cannot be aligned: give them divisions with set_index"
            )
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
            starts = [start for start, _ in block_info[None]["array-location"][1:]]
            if error.index and any(map(math.isnan, starts)):
                error._place = " of its block"
            elif error.index:
                index = (0,) * (len(starts) - len(error.index)) + error.index
                error.index = tuple(int(i + j) for i, j in zip(index, starts, strict=True))
            raise
        if len(results) == 1:
            return np.asanyarray(results[0])[None]
        return (np.ma.stack if hasattr(results[0], "mask") else np.stack)(results)


def _require_scalars(call: Call, values: Sequence[Any], others: Sequence[int]) -> None:
    for i, (name, value) in enumerate(zip(call.function.names, values, strict=True)):
        if i not in others and np.ndim(value):
            raise TypeError(f"{name} must be a scalar or a column, like the lazy arguments")


def dask_array(evaluate: Evaluate, call: Call, values: list[Any], own: list[int]) -> list[Any]:
    """Map over the blocks of Dask arrays. Labelled arguments are first aligned with each other."""
    import dask.array as da

    if any(map(is_pandas, values)):
        values = join_pandas(call.function.names, values)[1]
    lazy = [i for i, value in enumerate(values) if i in own or np.ndim(value)]
    for i in set(lazy) - set(own):
        check_argument(call, i, values[i])
        masked = is_a(values[i], "numpy.ma", "MaskedArray")
        array = values[i] if masked else portable(as_array(call.function.names[i], values[i]))
        values[i] = da.from_array(array, chunks=-1)
    indexed = [(values[i], tuple(range(values[i].ndim))[::-1]) for i in lazy]
    chunks, arrays = da.unify_chunks(*itertools.chain(*indexed))
    ndim, count = max(array.ndim for array in arrays), call.function.outputs
    stacked = da.map_blocks(
        Deferred(evaluate, call, values, lazy).stacked,
        *arrays,
        new_axis=0,
        chunks=((count,), *(chunks[axis] for axis in reversed(range(ndim)))),
        meta=np.empty((0,) * (ndim + 1), float if call.dps is None else object),
    )
    return [stacked[i] for i in range(count)]


def dask_table(evaluate: Evaluate, call: Call, values: list[Any], own: list[int]) -> list[Any]:
    """Map over the partitions of Dask Series or DataFrames, once Dask has aligned them."""
    import dask.dataframe as dd

    labelled = [i for i, x in enumerate(values) if is_dask_table(x) or is_pandas(x)]
    if not any(is_dask_table(values[i]) for i in own):  # Only reductions, such as a mean.
        return evaluate(call, [x.compute() if i in own else x for i, x in enumerate(values)])
    _require_scalars(call, values, [*own, *labelled])
    ndim = max(values[i].ndim for i in labelled)
    by_row = [i for i in labelled if values[i].ndim == ndim]
    for i in labelled:
        if i in by_row and is_pandas(values[i]):
            values[i] = dd.from_pandas(values[i], npartitions=1)
        elif i in own and i not in by_row:  # It runs along the columns of every partition.
            values[i] = values[i].repartition(npartitions=1)
    tables, check = _aligned_rows([values[i] for i in by_row])
    for i, table in zip(by_row, tables, strict=True):
        values[i] = table
    lazy = sorted({*own, *by_row})
    deferred, columns = Deferred(evaluate, call, values, lazy), [values[i] for i in lazy]
    metas = deferred.outputs([x._meta if is_dask_table(x) else math.nan for x in columns])
    return [
        dd.map_partitions(deferred.partition, *columns, output=i, check=check, meta=meta)
        for i, meta in enumerate(metas)
    ]


def _aligned_rows(tables: list[Any]) -> tuple[list[Any], Check | None]:
    """Return tables whose partitions correspond, and what to check in each for that to be so.

    Like Dask's arithmetic, this pairs partitions as they are if all divisions are equal, even if
    they are unknown.
    """
    first, *others = tables
    if all(table.divisions == first.divisions for table in others):
        if not others or first.known_divisions or first.npartitions == 1:
            return tables, None
        from dask.dataframe.dask_expr._expr import are_co_aligned

        return tables, None if are_co_aligned(*(x.expr for x in tables)) else _same_labels
    if all(table.known_divisions for table in tables):
        divisions = functools.reduce(operator.add, (x.isna() for x in tables)).divisions
        return [table.repartition(divisions, force=True) for table in tables], None
    count = max(table.npartitions for table in tables)
    return [x.shuffle(on_index=True, npartitions=count) for x in tables], _unique_labels


def _same_labels(indexes: list[Any]) -> bool:
    return all(indexes[0].symmetric_difference(index).empty for index in indexes[1:])


def _unique_labels(indexes: list[Any]) -> bool:
    return sum(not index.is_unique for index in indexes) <= 1


def polars_expr(evaluate: Evaluate, call: Call, values: list[Any], own: list[int]) -> list[Any]:
    """Return Polars expressions."""
    import polars as pl

    _require_scalars(call, values, own)
    deferred = Deferred(evaluate, call, values, own)

    def expression(output: int) -> Any:
        return pl.map_batches(
            [values[i] for i in own],
            lambda columns: deferred.partition(*columns, output=output),
            return_dtype=pl.Float64 if call.dps is None else pl.Object,
            # Polars may run an elementwise function on rows that a filter or a join then drops.
            is_elementwise=not call.strict,
        )

    return [expression(i) for i in range(call.function.outputs)]
