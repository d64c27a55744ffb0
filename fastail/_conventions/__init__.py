"""The conventions that every function of the package follows, implemented once.

A public function declares its arguments and kernels as a `Function` or `LevelFunction` and
forwards its options. docs/conventions.md describes the result from the user's side.
"""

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
from .errors import DomainError, PrecisionWarning, check_choice, check_tail, one_of
from .function import Function
from .kernels import Kernel, flat
from .levels import ROUNDED_TO_ONE, LevelFunction
from .numbers import Numbers, Result, to_double, to_exact
from .threads import run_tasks, worker_count

__all__ = [
    "CORRELATION",
    "COUNT",
    "FINITE",
    "LOG_PROBABILITY",
    "NON_NEGATIVE",
    "POSITIVE",
    "POSITIVE_COUNT",
    "PROBABILITY",
    "REAL",
    "ROUNDED_TO_ONE",
    "Domain",
    "DomainError",
    "Function",
    "Kernel",
    "LevelFunction",
    "Numbers",
    "PrecisionWarning",
    "Result",
    "check_choice",
    "check_tail",
    "flat",
    "one_of",
    "run_tasks",
    "to_double",
    "to_exact",
    "worker_count",
]
