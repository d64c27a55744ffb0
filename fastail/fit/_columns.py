"""Tables of observations, a column for each variable, in whatever library's kind they come."""

from typing import Any

import numpy as np

from fastail._conventions import is_a, to_double
from fastail._numerics import Floats


def _in_order(name: str, column: Any) -> Floats:
    """A column's numbers, or the places of its ordered categories. Gaps are NaN."""
    if is_a(column, "pandas", "Series") and getattr(column.dtype, "ordered", False):
        return np.where(column.isna(), np.nan, column.cat.codes)
    if is_a(column, "polars", "Series") and is_a(column.dtype, "polars", "Enum"):
        column = column.to_physical()
    try:
        return np.asarray(to_double(column, name))
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must hold numbers or ordered categories: {error}") from None


class Columns:
    """A table or a single column as doubles, and the way back to its labels."""

    def __init__(self, data: Any) -> None:
        if is_a(data, "dask.dataframe", "Series", "DataFrame"):
            data = data.compute()
        self._data, self._is_arrow = data, is_a(data, "pyarrow", "Table", "RecordBatch")
        self._is_pandas = is_a(data, "pandas", "Series", "DataFrame")
        self._is_polars = is_a(data, "polars", "Series", "DataFrame")
        if self._is_arrow or hasattr(data, "columns"):
            self.names = list(data.column_names if self._is_arrow else data.columns)
            columns = [x for _, x in data.items()] if self._is_pandas else data.columns
            columns = data.get_columns() if self._is_polars else columns
            rows = [_in_order(f"column {x!r}", y) for x, y in zip(self.names, columns, strict=True)]
            self.rows, self.is_table = np.array(rows).reshape(len(rows), len(data)), True
            return
        array = _in_order("data", data)
        if array.ndim not in (1, 2):
            raise ValueError(f"data must be one column or a table, got shape {array.shape}")
        self.rows, self.is_table = np.ascontiguousarray(np.atleast_2d(array.T)), array.ndim == 2
        self.names = list(range(len(self.rows)))

    def _unindexed(self, table: Floats) -> Any:
        if self._is_polars:
            return type(self._data)(table, schema=self.names, orient="row", nan_to_null=True)
        if self._is_arrow:
            import pyarrow as pa

            columns = [pa.array(column, from_pandas=True) for column in table.T]
            return type(self._data).from_arrays(columns, self.names)
        return table

    def like(self, rows: Floats) -> Any:
        """Other `rows` with the labels of the data."""
        data, values = self._data, rows.T if self.is_table else rows[0]
        if self._is_pandas:
            names = {"columns": data.columns} if self.is_table else {"name": data.name}
            return type(data)(values, index=data.index, **names)
        if is_a(data, "xarray", "DataArray"):
            return type(data)(values, data.coords, data.dims, data.name)
        if self._is_polars and not self.is_table:
            return type(data)(data.name, values, nan_to_null=True)
        return self._unindexed(values)

    def square(self, matrix: Floats) -> Any:
        """A matrix with the columns' labels on both axes."""
        data = self._data
        if self._is_pandas:
            return type(data)(matrix, index=data.columns, columns=data.columns)
        if is_a(data, "xarray", "DataArray"):
            dims = data.dims[1], f"other_{data.dims[1]}"
            labels = dict.fromkeys(dims, data[dims[0]].values) if dims[0] in data.coords else None
            return type(data)(matrix, labels, dims)
        return self._unindexed(matrix)
