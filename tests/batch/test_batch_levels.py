"""A level in text is an exact decimal."""

import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command_line import printed, refuse, results, succeed
from helpers import approx, log_error, relative_error

import fastail
from fastail.batch._levels import sort_levels
from fastail.batch._numbers import read_numbers
from fastail.batch._spelling import Marks


def random_decimals(count):
    """Numbers in (0, 1), near both ends, in each of the ways to write them."""
    rng = random.Random(1)
    for _ in range(count):
        lead = rng.choice("09") * rng.choice([0, 1, 5, 17, 40, 298, 299, 300, 400])
        digits = lead + "".join(rng.choices("0123456789", k=rng.choice([0, 3, 16, 18, 35, 60])))
        digits += rng.choice("123456789") + "0" * rng.randrange(3)
        yield rng.choice(
            [
                f"0.{digits}",
                f"+.{digits}",
                f"{digits}e-{len(digits)}",
                f"0{digits[0]}.{digits[1:]}E-1",
            ]
        )


@pytest.mark.parametrize("name", ["t", "q", "log_q"])
def test_two_doubles_hold_the_level(name):
    texts = list(random_decimals(2000))
    if name == "log_q":
        texts = [f"{-Decimal(text).scaleb(5):e}" for text in texts]
    checked = 0
    for levels in sort_levels(name, read_numbers(pa.array(texts), Marks()), upper=True):
        for row in np.flatnonzero(levels.rows) if levels.low is not None else ():
            true = 1 - Fraction(texts[row]) if name == "t" else Fraction(texts[row])
            found = Fraction(levels.values[row]) + Fraction(levels.low[row])
            if levels.keyword == "log_q" != name:
                with mpmath.workdps(40):
                    logarithm = mpmath.log(true.numerator) - mpmath.log(true.denominator)
                    assert abs(logarithm - levels.values[row] - levels.low[row]) < 4e-16
            else:
                assert abs(found - true) <= abs(true) / 10**30 + Fraction(1, 10**322)
            checked += 1
    assert checked > 1700


POINTS = {
    "t": [
        (0.5, "0.99999999999999999999"),
        (-0.9375, "0.999999"),
        (-0.99609375, "0.8"),
        (-0.9999847412109375, "0.52"),
        (-1, "0.4999999999999"),
        (-1, "0.49999999999999999999999999999999999987"),
        (-1, "0.5"),
        (0.75, "0." + "9" * 350 + "3"),
        (0.25, "1e-400"),
        (0.25, "0"),
        (0.25, "1.000"),
    ],
    "q": [(0.5, "1e-400"), (-0.984375, "0.03"), (0.25, "3.3e-310"), (0, "7e-300"), (0.5, "1")],
    "log_q": [
        (-0.984375, "-3.3"),
        (0.25, "-700.1"),
        (0.5, "-1e7"),
        (0.5, "-inf"),
        (0.5, "-1e-400"),
    ],
}


@pytest.mark.parametrize("name", POINTS)
def test_results_are_those_of_the_exact_decimal(name):
    text = f"rho,{name}\n" + "".join(f"{rho},{level}\n" for rho, level in POINTS[name])
    true = [fastail.tail_dependence(rho, dps=20, **{name: level}) for rho, level in POINTS[name]]
    assert relative_error(results("batch", text), true).max() < 1e-14
    assert log_error(results("batch --log", text), list(map(mpmath.log, true))).max() < 1e-14


def test_reported_values():
    assert results("batch --rho 0.5", "t\n0.999999999999\n99.9999999999%\n") == approx(
        [3.6283392602831613e-5] * 2, rel=1e-14, abs=0
    )
    assert results("batch --q 1e-400", "rho\n0.5\n0.5\n") == approx(
        [5.3310568170566241e-135] * 2, rel=1e-14, abs=0
    )


@pytest.mark.parametrize(
    ("name", "level"),
    [
        ("t", "1.00000000000000000001"),
        ("t", "-1e-400"),
        ("q", "2"),
        ("q", "inf"),
        ("log_q", "1e-400"),
    ],
)
def test_a_level_just_out_of_range_is_refused(name, level):
    assert f"line 2, column '{name}': '{level}' must" in refuse("batch --rho 0", f"{name}\n{level}")


def test_parquet_strings_and_decimals_are_exact_and_doubles_are_doubles():
    level = "0.999999999999"
    for column, meant in [(level, level), (Decimal(level), level), (float(level), float(level))]:
        pq.write_table(pa.table({"t": [column]}), "in.parquet")
        expected = fastail.tail_dependence(0.5, meant)
        assert results("batch in.parquet --rho 0.5") == [approx(expected, rel=1e-14)]


def test_only_a_double_of_one_is_warned_about():
    pq.write_table(pa.table({"t": [1.0, 0.5]}), "in.parquet")
    assert "Warning: t is exactly 1" in succeed("batch in.parquet --rho 0.5").stderr
    assert results("batch in.parquet --rho 0.5") == [0, approx(2 / 3)]
    assert "Warning" not in succeed("batch --rho 0.5", "t\n1\n").stderr


def test_dps_makes_every_decimal_exact():
    table = printed("batch --dps 40 --errors nan", "rho,t\n0.1,0.5\n,0.5\n2,0.5\n0,0.9\n")
    first, empty, bad, last = table["tail_dependence"]
    with mpmath.workdps(50):
        sheppard = 1 - mpmath.acos(mpmath.mpf("0.1")) / mpmath.pi
        assert abs(mpmath.mpf(first) - sheppard) < 1e-40
    assert (empty, bad, last) == ("", "nan", "0.1" + "0" * 39)
    assert "1<=x<=1000" in refuse("batch --dps 1001", "")
