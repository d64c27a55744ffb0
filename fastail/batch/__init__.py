"""Files in and out, grids and the Dask runner behind the commands.

The interface is the command line, described in docs/batch.md. Nothing here is public: the names
below serve `fastail.cli`, and may change in any version.
"""

import importlib
from typing import TYPE_CHECKING, Any

from fastail.batch._axes import Axis as Axis
from fastail.batch._axes import parse_axis as parse_axis
from fastail.batch._functions import FAMILIES as FAMILIES
from fastail.batch._functions import FUNCTIONS as FUNCTIONS
from fastail.batch._functions import argument_names as argument_names
from fastail.batch._functions import look_up as look_up
from fastail.batch._settings import MOST_AXIS_POINTS as MOST_AXIS_POINTS
from fastail.batch._settings import MOST_CELLS as MOST_CELLS
from fastail.batch._settings import MOST_COLUMNS as MOST_COLUMNS
from fastail.batch._settings import MOST_DPS as MOST_DPS
from fastail.batch._settings import MOST_GRID_POINTS as MOST_GRID_POINTS
from fastail.batch._settings import MOST_LINE_BYTES as MOST_LINE_BYTES
from fastail.batch._settings import Cluster as Cluster
from fastail.batch._settings import ReadOptions as ReadOptions
from fastail.batch._spelling import name_key as name_key
from fastail.batch._spelling import quote as quote
from fastail.batch._spelling import split_list as split_list
from fastail.batch._spelling import to_digits as to_digits
from fastail.batch._spelling import typed_number as typed_number
from fastail.batch._urls import is_url as is_url

if TYPE_CHECKING:
    from fastail.batch._evaluate import Tally as Tally
    from fastail.batch._execute import execute as execute
    from fastail.batch._execute import has_types as has_types
    from fastail.batch._gap_codes import suspects as suspects
    from fastail.batch._grid import GridSource as GridSource
    from fastail.batch._job import Request as Request
    from fastail.batch._open import Purpose as Purpose
    from fastail.batch._open import open_source as open_source
    from fastail.batch._output import Output as Output
    from fastail.batch._source import Source as Source
    from fastail.batch._table import Table as Table
    from fastail.batch._table import read_table as read_table

__all__: list[str] = []

# These need PyArrow, which `fastail --help` and `fastail tail` must not wait for.
_LAZY = {
    "Tally": "_evaluate",
    "execute": "_execute",
    "has_types": "_execute",
    "suspects": "_gap_codes",
    "GridSource": "_grid",
    "Request": "_job",
    "Purpose": "_open",
    "open_source": "_open",
    "Output": "_output",
    "Source": "_source",
    "Table": "_table",
    "read_table": "_table",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__
