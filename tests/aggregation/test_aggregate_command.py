import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from fastail.cli import main

RNG = np.random.default_rng(4)
LOSSES = (RNG.exponential(size=(30, 1)) * RNG.exponential(size=(30, 4)) * 10).round(1)
LOSSES[LOSSES < 2] = 0
LOSSES[3, 1] = np.nan
FRAME = pd.DataFrame(LOSSES, columns=["Lee", "Bay", "Polk", "Dade"])
YEARS = pd.Index(range(1980, 2010), name="year")


@pytest.fixture
def run(tmp_path):
    def invoke(content, *options, command=("aggregate",)):
        path = tmp_path / "losses.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return CliRunner().invoke(main, [*command, str(path), "--draws", "20", *options])

    return invoke


def test_two_regions_give_their_own_correlation_and_count(run):
    frame = FRAME[["Lee", "Dade"]]
    result = run(frame.to_csv(index=False), "--t", "0.8")
    (row,) = pd.read_csv(io.StringIO(result.stdout)).itertuples()
    assert row.correlation == row.correlation_p95 == round(frame["Lee"].corr(frame["Dade"]), 4)
    both = (frame.rank() > 24).all(axis=1).sum()
    assert row.tail_low < row.tail_dependence == round(both / 6, 4) < row.tail_high


@pytest.mark.parametrize(
    "content",
    [
        FRAME.to_csv(),
        FRAME.iloc[:, ::-1].to_csv(),
        FRAME.set_axis(YEARS).to_csv(),
        FRAME.set_axis(YEARS.rename("Jahr")).to_csv(sep=";", decimal=",").encode("utf-16"),
        FRAME.set_axis(pd.date_range("2001-01", periods=30, freq="MS")).to_csv(na_rep="NA"),
        FRAME.assign(Month=np.arange(30) % 12, note="checked", blank="").to_csv(index=False),
        FRAME.assign(Total=FRAME.sum(axis=1)).to_csv(),
        FRAME.assign(Florida=FRAME.sum(axis=1)).to_csv(),
        FRAME.set_axis(YEARS).to_csv() + ",,,,\nTotal,1,2,3,4\n",
        FRAME.set_axis(YEARS).to_csv() + f"Summe,{','.join(map(str, FRAME.sum()))}\n",
        "Flood losses\n\n" + FRAME.set_axis(YEARS).to_csv(lineterminator="\r\n"),
    ],
    ids=range(11),
)
def test_labels_and_totals_are_not_regions(run, content):
    result = run(content)
    assert result.stdout == run(FRAME.to_csv(index=False)).stdout
    assert "Left out" in result.stderr
    assert "30 periods, 4 regions, 1 gap" in result.stderr


def test_choices_override_detection(run):
    content = FRAME.set_axis(YEARS).to_csv()
    assert "5 regions" in run(content, "--labels", "0").stderr
    assert "3 regions" in run(content, "--skip", "bay").stderr
    assert run(content, "--gaps", "zero").stdout == run(FRAME.fillna(0).to_csv()).stdout
    assert run(content, "--q", "0.2").stdout == run(content, "--t", "0.8").stdout


def test_draws_without_a_value_are_counted(run):
    result = run("a,b\n0,1\n0,5\n0,2\n")
    assert result.stdout.splitlines()[1] == "1,,,,,,"
    assert "20 of 20 draws have no correlation" in result.stderr


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("a,b\n1,5\n7,oops\n2,3\n", [], "line 3"),
        ("a,b,c\n1,-,5\n7,-,1\n2,3,3\n", [], "line 2"),
        ("a,b\n1,5\n7,inf\n2,3\n", [], "line 3"),
        ("year,county,loss\n1,A,5\n1,B,7\n2,A,3\n", [], "a column for each"),
        (FRAME.to_csv(), ["--group-size", "1", "3"], "at most 2"),
        (FRAME.to_csv(), ["--t", "90"], "t must be in"),
        (FRAME.to_csv(), ["--skip", "Miami"], "Miami"),
    ],
    ids=range(7),
)
def test_mistakes_are_named(run, content, options, message):
    result = run(content, *options)
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("kind", "text"), [("correlations", "mean 0."), ("percentiles", "percentile")]
)
def test_plots(tmp_path, kind, text):
    FRAME.to_csv(source := tmp_path / "losses.csv")
    picture = tmp_path / "picture.svg"
    result = CliRunner().invoke(main, ["plot", kind, str(source), "-o", str(picture)])
    assert result.exit_code == 0, result.stderr
    assert text in picture.read_text()
