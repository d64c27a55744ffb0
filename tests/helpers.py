"""Reference tables and the project's measures of error."""

import csv
from pathlib import Path

import numpy as np
import pytest

DATA = Path(__file__).parent / "data"
SMALLEST_RELATIVE = 1e-300


def read_cases(name, text=False):
    """Read tests/data/NAME.csv as a dict of columns: float64 where possible, unless `text`."""
    with (DATA / f"{name.removesuffix('.csv')}.csv").open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(line for line in file if not line.startswith("#"))
    columns = dict(zip(header, map(np.array, zip(*rows, strict=True)), strict=True))
    return columns if text else {key: _numeric(column) for key, column in columns.items()}


def _numeric(column):
    try:
        return np.array([float(cell or "nan") for cell in column])
    except ValueError:
        return column


def _error(result, true, floor):
    result, true = np.asarray(result, float), np.asarray(true, float)
    with np.errstate(all="ignore"):
        error = np.abs(result - true) / np.maximum(np.abs(true), floor)
    same = (result == true) | (np.isnan(result) & np.isnan(true))
    return np.where(same, 0.0, np.where(np.isnan(error), np.inf, error))


def relative_error(result, true):
    """|result/true - 1|, relative to 1e-300 below that; infinite for a wrong NaN or sign."""
    negative = (np.asarray(result, float) < 0) & (np.asarray(true, float) >= 0)
    return np.where(negative, np.inf, _error(result, true, SMALLEST_RELATIVE))[()]


def log_error(result, true):
    """|result - true| / max(1, |true|); infinite for a wrong NaN or infinity."""
    return _error(result, true, 1.0)[()]


def approx(expected, rel=1e-12, abs=0.0):
    """`pytest.approx` without its default absolute tolerance, which passes 0 for any tiny value."""
    return pytest.approx(expected, rel=rel, abs=abs)  # noqa: TID251
