"""Generates the tables in fastail/kernels/tables. Run `python -m tools.coefficients`."""

from pathlib import Path

from mpmath import mp

from .normal import elementary, narrow, normal, quantile
from .precise import precise
from .series import series
from .skew import skew
from .student import student
from .tvn import tvn
from .wedge import wedge

FOLDER = Path(__file__).parents[2] / "fastail" / "kernels" / "tables"


def generate() -> dict[Path, str]:
    """The text of every header."""
    with mp.workdps(40):
        makers = (elementary, normal, quantile, wedge, narrow, precise, series, skew, student, tvn)
        return {FOLDER / f"{make.__name__}.h": make().text for make in makers}
