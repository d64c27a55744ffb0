"""``fastail grid``."""

import itertools

import numpy as np
import pyarrow.parquet as pq
import pytest
from command_line import printed, refuse, results, succeed
from helpers import approx
from numpy.testing import assert_allclose, assert_array_equal

import fastail
from fastail.batch._axes import parse_axis


@pytest.mark.parametrize("piece", [1, 4, 7, 16, 1000])
def test_the_last_axis_given_varies_fastest(piece, monkeypatch):
    monkeypatch.setattr("fastail.batch._run.PIECE_ROWS", piece)
    succeed("grid --function bvn_cdf --rho 0.5 -0.5 --k -1:1:3 --h 0:4:5 -o grid.npy")
    grid = np.load("grid.npy")
    assert grid.dtype.names == ("rho", "k", "h", "bvn_cdf")
    assert grid[["rho", "k", "h"]].tolist() == list(
        itertools.product([0.5, -0.5], [-1, 0, 1], range(5))
    )
    assert_array_equal(grid["bvn_cdf"], fastail.bvn_cdf(grid["h"], grid["k"], grid["rho"]))


def test_ranges_hit_their_round_values():
    assert parse_axis("-0.9:0.9:19").points().tolist() == [k / 10 for k in range(-9, 10)]
    assert parse_axis("3e-30:1e-30:3").points().tolist() == [3e-30, 2e-30, 1e-30]
    decades = [float(f"1e{k}") for k in range(-300, 0)]
    assert parse_axis("log:1e-300:0.1:300").points().tolist() == decades
    assert parse_axis("log:-1:-100:3").points().tolist() == [-1, -10, -100]
    assert parse_axis("2:2:1").points().tolist() == [2]
    points = parse_axis("log:3e-300:0.5:5000").points()
    assert_allclose(points, np.geomspace(3e-300, 0.5, 5000), rtol=1e-12)
    assert points[[0, -1]].tolist() == [3e-300, 0.5]


def test_listed_levels_are_exact_decimals():
    expected = approx([3.6283392602831613e-5], rel=1e-14)
    assert results("grid --rho 0.5 --t 0.999999999999") == expected
    succeed("grid --rho 0.5 --t 0.999999999999 -o grid.parquet")
    assert pq.read_table("grid.parquet").to_pydict() == {
        "rho": [0.5],
        "t": [0.999999999999],
        "tail_dependence": expected,
    }
    table = printed("grid --rho 0 --t 0.9,0.99999999999999999999")
    assert table["t"] == ["0.9", "0.99999999999999999999"]
    assert float(table["tail_dependence"][1]) == approx(1e-20, rel=1e-14)


def test_dps_takes_the_points_as_they_print():
    table = printed("grid --rho 0 --q 0.1:0.3:3 --dps 30")
    assert table["tail_dependence"] == [f"0.{digit}" + "0" * 29 for digit in "123"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--rho 0", "needs --t or --q or --log-q or --s"),
        ("--rho 0:1:3 0.7 --t 0.5", "is not a number"),
        ("--rho 0:1 --t 0.5", "is not START:STOP:COUNT"),
        ("--rho 0:1:0.1 --t 0.5", "its number of points"),
        ("--rho 0:1:1 --t 0.5", "at least 2 points"),
        ("--rho 0,5 --t 0.5", "decimal comma"),
        ("--rho 0:1:1e12 --t 0.5", "limit of 10,000,000 on an axis"),
        ("--rho 0:1:1e7 --t 0:1:1e7", "limit of 100,000,000,000"),
        ("--rho 0 --q log:0:1:5", "one sign"),
        ("--rho 0 --q log:1e-400:1:5", "finite doubles"),
        ("--rho 0 --t 0.9:0.99999999999999999999:5", "would round to 1"),
        ("--rho 0:2:3 --t 0.5", "row 3, column 'rho': '2.0' must be in [-1, 1]"),
    ],
)
def test_mistakes_get_a_message(options, cause):
    assert cause in refuse(f"grid {options}")


def test_a_logarithmic_range_of_counts_is_whole():
    table = printed("grid --function pareto_mean --shape 2 --n log:1:10:4")
    assert table["n"] == ["1", "2", "5", "10"]
    assert_allclose(list(map(float, table["pareto_mean"])), [1, 2, 5, 10])
