"""The conventions that every function of the package follows, implemented once.

A public function declares its arguments and kernels as a `Function` or `LevelFunction` and
forwards its options. docs/conventions.md describes the result from the user's side.
"""

from ._loops import Form, Reading, first_rounded, split_levels
from .arrays import Numbers, Result, Results, as_array, is_a
from .definition import Forms, Split
from .domains import (
    CORRELATION,
    COUNT,
    FINITE,
    LOG_PROBABILITY,
    NON_NEGATIVE,
    POSITIVE,
    POSITIVE_COUNT,
    PROBABILITY,
    REAL,
    Domain,
)
from .errors import (
    DomainError,
    Errors,
    PrecisionWarning,
    Tail,
    check_choice,
    check_count,
    check_tail,
    one_of,
    show,
    warn_precision,
)
from .function import Function
from .kernels import Arrays, Kernel, flat, run_where
from .labels import NO_LABELS, Labels, align
from .levels import ROUNDED_TO_ONE, LevelFunction
from .numbers import one_minus, portable, to_double, to_exact
from .state import isolated
from .threads import run_tasks, worker_count

__all__ = [
    "CORRELATION",
    "COUNT",
    "FINITE",
    "LOG_PROBABILITY",
    "NON_NEGATIVE",
    "NO_LABELS",
    "POSITIVE",
    "POSITIVE_COUNT",
    "PROBABILITY",
    "REAL",
    "ROUNDED_TO_ONE",
    "Arrays",
    "Domain",
    "DomainError",
    "Errors",
    "Form",
    "Forms",
    "Function",
    "Kernel",
    "Labels",
    "LevelFunction",
    "Numbers",
    "PrecisionWarning",
    "Reading",
    "Result",
    "Results",
    "Split",
    "Tail",
    "align",
    "as_array",
    "check_choice",
    "check_count",
    "check_tail",
    "first_rounded",
    "flat",
    "is_a",
    "isolated",
    "one_minus",
    "one_of",
    "portable",
    "run_tasks",
    "run_where",
    "show",
    "split_levels",
    "to_double",
    "to_exact",
    "warn_precision",
    "worker_count",
]
