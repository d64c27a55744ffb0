"""Taking the numbers out of whatever holds them, as a NumPy array with NaN for each null."""

import sys
from typing import Any, TypeAlias

import numpy as np

from ._loops import foreign_items

Numbers: TypeAlias = Any
"""A float, int, str, Decimal, Fraction or mpf, or an array or labelled container of them."""
Result: TypeAlias = Any
"""A float, an mpf, an array or a container, according to the input. tools/stubs.py says how."""
Results: TypeAlias = Any
"""The same for a result with an axis of its own, which is never a scalar."""

PLAIN_TYPES = frozenset({float, int, str, np.ndarray, np.float64})


def is_a(value: Any, module: str, *names: str) -> bool:
    """Whether `value` is of one of a library's classes. The library is not imported to find out."""
    library = sys.modules.get(module)
    return library is not None and any(isinstance(value, getattr(library, x, ())) for x in names)


def as_array(name: str, value: Numbers) -> np.ndarray:
    """Return an array that widens to float64, or an object array of numbers to read exactly."""
    if type(value) is int:
        return np.asarray(float(value)) if abs(value) <= 2**53 else np.asarray(value, object)
    if type(value) not in PLAIN_TYPES:
        value = _unwrapped(name, value)
    if type(value) in (list, tuple) and value and type(value[0]) is str:
        return np.asarray(value, dtype=object)  # Without first copying the text.
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must be a number or a regular array: {error}") from None
    kind = array.dtype.kind
    if kind in "fiub" and array.itemsize <= 8:
        return array
    if kind in "fOUST":
        # From the original, because NumPy turns the floats of [0.1, "0.2"] into text.
        return np.asarray(value, dtype=object)
    raise TypeError(f"{name} must hold real numbers, got {array.dtype}")


def _unwrapped(name: str, value: Any) -> Any:
    """What NumPy can convert without losing a null or a derivative."""
    if isinstance(value, list | tuple):
        return [as_array(name, x) for x in value] if foreign_items(value) else value
    if is_a(value, "numpy.ma", "MaskedArray"):
        return np.where(np.ma.getmaskarray(value), np.nan, as_array(name, value.data))
    if is_a(value, "pandas", "Series", "DataFrame", "Index"):
        return _from_pandas(value)
    if is_a(value, "polars", "Series"):
        return _from_polars(value)
    if is_a(value, "pyarrow", "Array", "ChunkedArray"):
        return decoded(value).to_numpy(zero_copy_only=False)
    if is_a(value, "pyarrow", "Scalar"):
        return value.as_py()
    if is_a(value, "pyarrow", "Table", "RecordBatch") or is_a(value, "polars", "DataFrame"):
        columns = value.get_columns() if hasattr(value, "get_columns") else value.columns
        return np.column_stack([as_array(name, column) for column in columns])
    if is_a(value, "jax.core", "Tracer"):
        raise _derivative_error(name, "is being traced by JAX", "jax")
    if is_a(value, "torch", "Tensor"):
        return _from_torch(name, value)
    return value


def _from_pandas(table: Any) -> np.ndarray:
    dtypes = list(table.dtypes) if table.ndim == 2 else [table.dtype]
    if all(isinstance(dtype, np.dtype) for dtype in dtypes):
        return table.to_numpy()
    if all(dtype.kind in "fiub" for dtype in dtypes):
        return table.to_numpy(dtype=float, na_value=np.nan)
    return np.where(table.isna(), np.nan, table.astype(object))


def _from_polars(column: Any) -> np.ndarray:
    dtype = column.dtype
    in_numpy = dtype.is_float() or dtype.is_integer() or dtype.is_temporal()
    if in_numpy and not str(dtype).endswith("128"):
        return column.to_numpy()
    return np.fromiter(column.to_list(), object, len(column))


def decoded(column: Any) -> Any:
    """Return an Arrow column without a dictionary or run-end encoding, which can hide nulls."""
    import pyarrow as pa

    if pa.types.is_run_end_encoded(column.type):
        import pyarrow.compute as pc

        return pc.run_end_decode(column)
    return column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column


def _from_torch(name: str, tensor: Any) -> np.ndarray:
    torch = sys.modules["torch"]
    has_tangent = torch.autograd.forward_ad.unpack_dual(tensor).tangent is not None
    if has_tangent or (tensor.requires_grad and torch.is_grad_enabled()):
        raise _derivative_error(name, "carries a PyTorch gradient or tangent", "torch")
    try:
        return np.asarray(tensor)
    except RuntimeError as error:  # As under torch.func's transforms, where it has no storage.
        raise _derivative_error(name, "is being transformed by PyTorch", "torch") from error


def _derivative_error(name: str, state: str, framework: str) -> TypeError:
    return TypeError(
        f"{name} {state}, which this function would lose: use fastail.{framework} instead"
    )


def with_masks(name: str, value: Numbers) -> Numbers:
    """Return a list that holds masked arrays as one masked array, and all else as it is."""
    if not isinstance(value, list | tuple):
        return value
    if not any(is_a(item, "numpy.ma", "MaskedArray") for item in foreign_items(value)):
        return value

    def mask(item: Any) -> Any:
        return [mask(x) for x in item] if isinstance(item, list | tuple) else masked(item)

    def masked(item: Any) -> np.ndarray:
        return np.broadcast_to(np.ma.getmask(item), np.shape(item))

    return np.ma.MaskedArray(as_array(name, value), mask(value))
