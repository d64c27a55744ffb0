"""Pairing labelled arguments by their own library's alignment, and labelling results.

Functions, model parameters, portfolios and estimates all go through `join_pandas` or
`apply_xarray`. No library is imported unless one of its objects was passed.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .arrays import Numbers, Result, as_array, is_a
from .state import isolated

LastAxis: TypeAlias = Literal["names", "observations"] | None


class Labels:
    """The labels of the last axes of some arrays. This base class has none, and is false."""

    shape: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return type(self) is not Labels

    @property
    def leading(self) -> "Labels":
        """The labels of all axes but the last."""
        return NO_LABELS

    @property
    def last(self) -> Any:
        """The labels along the last axis, as `wrap` takes them for an extra axis."""
        return None

    def attach(self, values: Numbers) -> Numbers:
        """Mark plain values as having these labels, for a `Function` or for `align`."""
        return Attached(values, self) if self else values

    def holds(self, shape: tuple[int, ...]) -> bool:
        """Whether an array of this shape broadcasts to the labels'."""
        lengths = zip(shape[::-1], self.shape[::-1], strict=False)
        return len(shape) <= len(self.shape) and all(n in (1, m) for n, m in lengths)

    def wrap(self, result: Any, **extra: Any) -> Result:
        """Return a result in the labels' kind of container, if that can hold it.

        A keyword names one more axis at the end, and gives its labels.
        """
        if not self:
            return result
        array = np.asarray(result)
        own = array.ndim - len(extra)
        if not self.holds(array.shape[:own]):
            return result
        if array.shape[:own] != self.shape:
            array = np.broadcast_to(array, self.shape + array.shape[own:]).copy()
        return self._container(array, extra)

    def place(self, index: tuple[int, ...]) -> str:
        """What the message of an error adds to a position."""
        return ""

    def _container(self, array: np.ndarray, extra: dict[str, Any]) -> Result:
        raise NotImplementedError


NO_LABELS = Labels()


class Attached:
    """A model's plain parameter, with the labels of the model."""

    __slots__ = ("labels", "values")

    def __init__(self, values: Numbers, labels: Labels) -> None:
        self.values, self.labels = values, labels

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.values, dtype, copy=copy)


class _PandasLabels(Labels):
    """The axes of a Series or DataFrame. `dtypes` has each column's nullable dtype, or None."""

    def __init__(self, axes: Sequence[Any], name: Any = None, dtypes: Sequence[Any] = ()) -> None:
        self._axes, self._name = list(axes), name
        self._dtypes = list(dtypes) if any(dtype is not None for dtype in dtypes) else []
        self.shape = tuple(map(len, axes))

    @property
    def leading(self) -> Labels:
        return _PandasLabels(self._axes[:1]) if len(self._axes) == 2 else NO_LABELS

    @property
    def last(self) -> Any:
        return self._axes[-1]

    def place(self, index: tuple[int, ...]) -> str:
        if not 0 < len(index) <= len(self._axes):
            return ""
        found = zip(self._axes[-len(index) :], index, strict=True)
        return f" (label {', '.join(str(axis[i]) for axis, i in found)})"

    def _container(self, array: np.ndarray, extra: dict[str, Any]) -> Result:
        import pandas as pd

        axes = self._axes + [pd.Index(labels, name=name) for name, labels in extra.items()]
        if len(axes) > 2:
            return array
        if len(axes) == 1:
            column = pandas_column(array, self._dtypes[0] if self._dtypes else None)
            return pd.Series(column, axes[0], name=self._name, copy=False)
        if extra or not self._dtypes:
            return pd.DataFrame(pandas_column(array, None), *axes, copy=False)
        columns = {j: pandas_column(array[:, j], dtype) for j, dtype in enumerate(self._dtypes)}
        return pd.DataFrame(columns, axes[0]).set_axis(axes[1], axis=1)


def pandas_column(array: np.ndarray, nullable: Any) -> Any:
    """Return results in a form in which `isna` finds every NaN."""
    import pandas as pd

    if array.dtype == object:
        return np.where(array != array, np.nan if nullable is None else pd.NA, array)
    if nullable is None or array.dtype != float:
        return array
    if isinstance(nullable, pd.ArrowDtype):
        import pyarrow as pa

        return pd.arrays.ArrowExtensionArray(pa.array(array, mask=np.isnan(array)))
    return pd.arrays.FloatingArray(array, np.isnan(array))


def nullable_dtype(dtypes: Sequence[Any]) -> Any:
    """The one among pandas dtypes whose kind of null a result takes, if any has nulls."""
    import pandas as pd

    nullable = [dtype for dtype in dtypes if getattr(dtype, "na_value", None) is pd.NA]
    return min(nullable, key=lambda dtype: not isinstance(dtype, pd.ArrowDtype), default=None)


class _XarrayLabels(Labels):
    """The dimensions and coordinates of a DataArray."""

    def __init__(self, template: Any) -> None:
        import xarray as xr

        self._template = template = xr.DataArray(template)
        self.shape = template.shape

    @property
    def leading(self) -> Labels:
        template = self._template
        if template.ndim < 2:
            return NO_LABELS
        return _XarrayLabels(template.any(template.dims[-1]))

    @property
    def last(self) -> Any:
        template = self._template
        return template[template.dims[-1]].to_numpy() if template.ndim else None

    def _container(self, array: np.ndarray, extra: dict[str, Any]) -> Result:
        like = self._template
        if extra.keys() & {*like.dims, *like.coords}:
            return array
        result = type(like)(array, like.coords, (*like.dims, *extra), like.name)
        return result.assign_coords(extra)


def is_pandas(value: Any) -> bool:
    """Whether `value` has pandas labels."""
    return is_a(value, "pandas", "Series", "DataFrame")


def is_xarray(value: Any) -> bool:
    """Whether `value` has named dimensions."""
    return is_a(value, "xarray", "DataArray", "Dataset", "Variable")


def is_dask_table(value: Any) -> bool:
    """Whether `value` has pandas labels, and is lazy."""
    return is_a(value, "dask.dataframe", "Series", "DataFrame")


def detach(names: Sequence[str], values: Sequence[Any]) -> tuple[Labels, list[Any]]:
    """Undo `Labels.attach`.

    If one model's are the only labels, they are returned with plain values. Otherwise each
    attached value becomes a container, to be aligned like any other.
    """
    attached = [x for x in values if type(x) is Attached]
    if not attached:
        return NO_LABELS, list(values)
    labels = attached[0].labels
    others = any(is_pandas(x) or is_xarray(x) or is_dask_table(x) for x in values)
    if not others and all(x.labels is labels for x in attached):
        return labels, [x.values if type(x) is Attached else x for x in values]

    carried = [x.labels for x in attached if np.ndim(x.values)]

    def container(name: str, x: Attached) -> Any:
        if x.labels in carried and not np.ndim(x.values):
            return x.values
        if not x.labels.holds(shape := np.shape(x.values)):
            raise ValueError(
                f"{name} has shape {shape}, which its model's labels of shape {x.labels.shape} "
                "do not cover, so it cannot be aligned with a labelled argument"
            )
        return x.labels.wrap(x.values)

    pairs = zip(names, values, strict=True)
    return NO_LABELS, [container(name, x) if type(x) is Attached else x for name, x in pairs]


class _Axis(NamedTuple):
    """An axis of the result so far, and where each argument has its labels; -1 for nowhere."""

    labels: Any
    positions: dict[int, np.ndarray | None]

    def joined(self, argument: int, labels: Any, once: bool) -> "_Axis":
        """Add an argument. With `once`, refuse to pair every repeat of a label with every other."""
        import pandas as pd

        if self.labels.equals(labels):
            return _Axis(self.labels, {**self.positions, argument: None})
        if once and not (self.labels.is_unique or labels.is_unique):
            raise ValueError("labels that repeat cannot be paired unless the indexes are equal")
        numbered = [pd.Series(np.arange(len(x)), x) for x in (self.labels, labels)]
        left, right = numbered[0].align(numbered[1])
        old, new = (x.fillna(-1).to_numpy(np.intp) for x in (left, right))
        moved = {i: old if x is None else np.append(x, -1)[old] for i, x in self.positions.items()}
        return _Axis(left.index, {**moved, argument: new})

    def take(self, argument: int, array: np.ndarray, axis: int, fill: Any = np.nan) -> np.ndarray:
        """Put an argument's values in the order of the labels."""
        if (positions := self.positions.get(argument)) is None:
            return array
        if (positions < 0).any():
            shape = list(array.shape)
            shape[axis] = 1
            array = np.concatenate([array, np.full(shape, fill)], axis)
        return array.take(positions, axis)


def join_pandas(
    names: Sequence[str], values: Sequence[Any], last_axis: LastAxis = None
) -> tuple[Labels, list[Any]]:
    """Align as ``a + b + c`` does, and return the labels and the values without theirs.

    So a Series runs along a DataFrame's columns, and an array goes by position with the labels
    of the arguments before it, or else of the first that has any.
    """
    own = [i for i, value in enumerate(values) if is_pandas(value)]
    axes: list[_Axis] = []  # From the last axis backwards.
    arrays = list(values)
    for i in [own[0], *(i for i in range(len(values)) if i != own[0])]:
        value = values[i]
        if i in own:
            arrays[i] = as_array(names[i], value)
            for depth, labels in enumerate(value.axes[::-1]):
                if depth == len(axes):
                    axes.append(_Axis(labels, {i: None}))
                else:
                    axes[depth] = axes[depth].joined(i, labels, last_axis is not None)
        elif i < own[-1] and value is not None and not is_a(value, "dask.array", "Array"):
            array = as_array(names[i], value)
            for axis, length in zip(axes, array.shape[::-1], strict=False):
                if length == len(axis.labels) > 1:
                    arrays[i], axis.positions[i] = array, None
    for depth, axis in enumerate(axes):
        for i in axis.positions:
            arrays[i] = axis.take(i, arrays[i], -1 - depth)
    if last_axis == "names":
        for i, positions in axes[0].positions.items():
            if positions is not None and (positions < 0).any():
                label = axes[0].labels[positions.argmin()]
                raise ValueError(f"{names[i]} has no value for the label {label}")

    def dtypes_of(i: int) -> np.ndarray:
        if values[i].ndim == 1:
            return np.full(len(axes[0].labels), values[i].dtype, object)
        return axes[0].take(i, values[i].dtypes.to_numpy(), 0, None)

    joined = [axis.labels for axis in axes[::-1]]
    if len(axes) == 2:
        dtypes = [nullable_dtype(column) for column in zip(*map(dtypes_of, own), strict=True)]
        return _PandasLabels(joined, None, dtypes), arrays
    titles = {values[i].name for i in own}
    name = titles.pop() if len(titles) == 1 else None
    return _PandasLabels(joined, name, [nullable_dtype([values[i].dtype for i in own])]), arrays


def apply_xarray(
    function: Callable[..., Any],
    names: Sequence[str],
    values: Sequence[Any],
    outputs: int = 1,
    last: Any = None,
) -> Any:
    """Call an elementwise function of arrays as xarray's arithmetic would.

    `last` names a dimension to put at the end.
    """
    import xarray as xr

    for name, value in zip(names, values, strict=True):
        if is_pandas(value) or is_dask_table(value):
            raise TypeError(
                f"{name} has pandas labels, which cannot be aligned with xarray's: "
                "convert it with .to_xarray()"
            )
    join = xr.get_options()["arithmetic_join"]
    return xr.apply_ufunc(
        function,
        *values,
        input_core_dims=[[last] if last in getattr(x, "dims", ()) else [] for x in values],
        output_core_dims=[[] if last is None else [last]] * outputs,
        join=join,
        dataset_join=join,
        dataset_fill_value=np.nan,
        keep_attrs="drop",
        dask="allowed",
    )


def _reduced_dimension(names: Sequence[str], values: Sequence[Any]) -> Any:
    """The last dimension of the last argument that has any."""
    dims = {x: y.dims for x, y in zip(names, values, strict=True) if is_xarray(y) and y.ndim}
    if not dims:
        return None
    decisive, theirs = dims.popitem()
    for name, own in dims.items():
        if own[-1] in theirs[:-1] and theirs[-1] in own:
            raise ValueError(
                f"{name} ends in the dimension {own[-1]!r} and {decisive} in {theirs[-1]!r}: "
                "transpose them to end in the same one"
            )
    return theirs[-1]


def _join_xarray(
    names: Sequence[str], values: Sequence[Any], last_axis: LastAxis
) -> tuple[Labels, list[Any]]:
    for name, value in zip(names, values, strict=True):
        if is_a(value, "xarray", "Dataset"):
            raise TypeError(f"{name} cannot be a Dataset: pass one of its variables")
    last = _reduced_dimension(names, values) if last_axis else None
    own = [i for i, value in enumerate(values) if is_xarray(value)]
    arrays = list(values)

    def capture(*aligned: Any) -> np.ndarray:
        for i, array in zip(own, aligned, strict=True):
            lacks_last = last is not None and last not in values[i].dims and array.ndim
            arrays[i] = as_array(names[i], array[..., None] if lacks_last else array)
        return np.broadcast_to(False, np.broadcast_shapes(*(arrays[i].shape for i in own)))

    labelled = [x if is_xarray(x) or is_pandas(x) else None for x in values]
    template = apply_xarray(lambda *x: capture(*(x[i] for i in own)), names, labelled, last=last)
    if last_axis == "names" and last is not None:
        for i in own:
            if values[i].sizes.get(last, template.sizes[last]) != template.sizes[last]:
                raise ValueError(f"{names[i]} and the others have different labels along {last!r}")
    return _XarrayLabels(template), arrays


@isolated
def align(named: Mapping[str, Numbers], last_axis: LastAxis = None) -> tuple[Labels, list[Numbers]]:
    """Pair values by their labels, as their library's arithmetic does, or raise.

    Parameters
    ----------
    named : mapping
        The values by name. Lazy ones are computed.
    last_axis : {"names", "observations"}, optional
        What the last axis lists, if the caller sums over it. Then labels that repeat must come
        in equal indexes, and every labelled value must have every name. Among DataArrays it is
        the last dimension of the last one.

    Returns
    -------
    labels : Labels
        False if no value had any.
    values : list
        Without labels, and unchecked. A missing label gives NaN.
    """
    names = list(named)
    computed = [x.compute() if is_dask_table(x) else x for x in named.values()]
    labels, values = detach(names, computed)
    if any(map(is_xarray, values)):
        return _join_xarray(names, values, last_axis)
    if any(map(is_pandas, values)):
        return join_pandas(names, values, last_axis)
    return labels, values
