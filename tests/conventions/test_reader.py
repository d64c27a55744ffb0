"""The compiled reader of exact numbers, against Python's rational arithmetic and mpmath."""

import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from fastail._conventions import Form, to_double, to_exact
from fastail._conventions._loops import read_sides
from fastail._conventions.numbers import parse, round_array

EDGES = [
    *[
        "0.5",
        "-.25",
        "5.",
        "+1e22",
        "1e23",
        "0.1",
        "1",
        "1.000",
        "9007199254740993",
        "0.30000000000000004",
    ],
    *["5e-324", "2.4703282292062327e-324", "2.4703282292062328e-324", "2.2250738585072011e-308"],
    *["1.7976931348623158e308", "0.99999999999999994448884876874217298", "1e-330", "1e-345"],
    str(Decimal.from_float(0.1)),
    str(Decimal.from_float(0.1)) + "0001",
    str(Decimal.from_float(5e-324)),
    "0.5" + "0" * 60 + "1",
    "-0." + "9" * 40,
    "1." + "0" * 40 + "1",
]


def random_text(count, exponents):
    rng = np.random.default_rng(0)
    for _ in range(count):
        nines = "9" * rng.choice([0, 0, 0, 3, 17, 40])
        digits = "".join(map(str, rng.integers(10, size=rng.integers(45)))) + "7"
        yield f"0.{nines}{digits}e{rng.integers(*exponents)}"


def objects(items):
    return np.fromiter(items, object)


@pytest.mark.parametrize("kind", [str, Decimal, Fraction])
def test_the_nearest_double_and_the_rest(kind):
    texts = [*EDGES, *random_text(1500, (-330, 308)), *random_text(500, (-3, 4))]
    results = round_array("x", objects(map(kind, texts)))
    for text, nearest, offset in zip(texts, *results, strict=True):
        assert nearest == float(text), text
        rest = (Fraction(text) - Fraction(nearest)) / Fraction(math.ulp(nearest))
        assert abs(offset - rest) < 1e-14 and np.sign(offset) == (rest > 0) - (rest < 0), text


@pytest.mark.parametrize(
    ("number", "nearest", "sign"),
    [
        ("1.7976931348623159e308", math.inf, -1),
        ("-1e999999999999999999", -math.inf, 1),
        ("1e-999999999999999999", 0, 1),
        ("-1e-1000000000000000001", 0, -1),
        ("0e999", 0, 0),
        (10**400, math.inf, -1),
        (mpmath.ldexp(-3, -(10**30)), 0, -1),
        (mpmath.ldexp(3, 10**30), math.inf, -1),
        (" 1_0.5\n", 10.5, 0),
        ("٣/٤", 0.75, 0),
        ("-Infinity", -math.inf, 0),
    ],
)
def test_far_and_unusual_numbers(number, nearest, sign):
    (found,), (offset,) = round_array("x", objects([number]))
    assert (found, np.sign(offset)) == (nearest, sign)
    assert isinstance(to_exact(number), float) == (sign == 0)


@pytest.mark.parametrize(
    "text", ["", ".", "-", "e5", "1e", "1e+", "1e5x", "1.2.3", "1\0", "\ud800"]
)
def test_text_that_is_no_number(text):
    with pytest.raises(ValueError, match="must be a number"):
        to_double(["0.5", text])


@pytest.mark.parametrize("kind", [str, Decimal, Fraction, mpmath.mpf])
@pytest.mark.parametrize("complement", [False, True])
def test_levels_keep_thirty_digits(kind, complement):
    texts = list(random_text(200, (0, 1) if complement else (-600, 0)))
    if complement:
        texts = [x for x in texts if float(x) > 0.5] + ["0." + "9" * 400 + "123"]
    with mpmath.workdps(500):
        forms, parts = read_sides(objects(map(kind, texts)), complement, 1e-280, parse)
        for text, form, (hi, lo) in zip(texts, forms, parts.T.tolist(), strict=True):
            q = 1 - mpmath.mpf(text) if complement else mpmath.mpf(text)
            assert form == (Form.Q if q >= 1e-280 else Form.LOG_Q)
            true = q if form == Form.Q else mpmath.log(q)
            assert abs((mpmath.mpf(hi) + lo) / true - 1) < 2e-31, text
