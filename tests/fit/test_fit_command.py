"""``fastail fit`` and its picture."""

import numpy as np
import pytest
from command_line import refuse, succeed
from helpers import approx
from matplotlib.figure import Figure
from scipy import stats

from fastail import fit, plot
from fastail.aggregation import empirical_tail_dependence
from fastail.copulas import Gumbel

RETURNS = stats.t.ppf(Gumbel(2).survival().sample(600, rng=0), 4).round(4)
FAMILIES = "--family gumbel --family normal"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{1900 + i},{x},{y}" for i, (x, y) in enumerate(RETURNS)]
    (tmp_path / "clean.csv").write_text("\n".join(["year,A,$B$", *rows]))
    gaps = ["year,A,$B$", *rows, "2600,-99.99,1", "2601,2,", "2602,-99.99,-99.99"]
    (tmp_path / "gaps.csv").write_text("\r\n".join(gaps).replace(",", ";"), encoding="utf-8-sig")


def test_tables():
    lines = succeed(f"fit clean.csv {FAMILIES} --q 0.05 0.001").stdout.splitlines()
    best = fit.copula(Gumbel, *fit.pseudo_observations(RETURNS).T, rotation=180)
    theta, error = best.parameters["theta"], best.standard_errors["theta"]
    assert lines[3].split()[:3] == ["gumbel", "180°", f"{best.aic:.1f}"]
    assert lines[3].endswith(f"theta = {theta:.3f} ± {error:.3f}")
    seen = empirical_tail_dependence(*RETURNS.T, q=0.05, tail="lower")
    assert [line.split()[-4:-2] for line in lines[-5:-2]] == [[f"{x:.3f}", "-"] for x in seen]
    assert lines[-2].split()[-1] == f"{best.model.tail_dependence(q=0.001):.3f}"


def test_gap_codes():
    result = succeed(f"fit gaps.csv --x a --y 3 --missing -99.99 {FAMILIES}")
    assert result.stdout == succeed(f"fit clean.csv {FAMILIES}").stdout
    assert "3 of 603 rows" in result.stderr
    assert "--missing -99.99" in succeed(f"fit gaps.csv {FAMILIES}").stderr


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        ("", "a,b,c\n5,2,3\n1,3,1\n4,1,2", "with --x and --y"),
        ("--x a --y a", "a,b\n5,2\n1,3\n4,1", "same column"),
        ("", "a,b\n5,2\n1,2\n4,2", "'b' does not vary"),
        ("--x a --y b", "a,b\n5,2\n1,\n4,1", "at least 3 rows"),
        ("--family gumble", "a,b\n5,2\n1,3\n4,1", "gumbel"),
        ("--q 0", "a,b\n5,2\n1,3\n4,1", "--q must be"),
        ("--plot fit.jpg", "a,b\n5,2\n1,3\n4,1", ".png or .svg"),
    ],
)
def test_refusals(tmp_path, line, text, message):
    (tmp_path / "bad.csv").write_text(text)
    assert message in refuse(f"fit bad.csv {line}")


def test_picture(tmp_path):
    succeed(f"fit clean.csv {FAMILIES} --plot fit.svg")
    assert all(x in (tmp_path / "fit.svg").read_text() for x in ("A and $B$", "gumbel 180°"))
    data, curve = plot.fitted_tail_dependence(*RETURNS.T, Gumbel(2), ax=Figure().subplots()).lines
    level, value = data.get_xydata()[-1]
    assert value == empirical_tail_dependence(*RETURNS.T, level).value
    level, value = curve.get_xydata()[0]
    assert value == approx(level ** (np.sqrt(2) - 1))
