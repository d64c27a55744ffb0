"""Codes for gaps, and tables with a row for each period and region."""

import io

import numpy as np
import pandas as pd
import pytest
from command_line import printed, refuse, succeed

RNG = np.random.default_rng(7)
RETURNS = pd.DataFrame(
    (5 * RNG.normal(size=(200, 1)) + 1.5 * RNG.normal(size=(200, 2))).round(2),
    pd.period_range("1990-01", periods=200, freq="M").strftime("%Y%m"),
    ["Food", "Soda"],
)
RETURNS.iloc[:3, 1] = np.nan
WIDE = pd.DataFrame(
    (RNG.exponential(size=(12, 1)) * RNG.exponential(size=(12, 4)) * 100).round(1),
    pd.Index(range(2001, 2013), name="year"),
    pd.Index(["Lee", "Bay", "Polk", "Dade"], name="region"),
)
LONG = WIDE.stack().rename("paid").reset_index().assign(claims=lambda x: x["paid"] // 10)
LONG = LONG[["year", "region", "claims", "paid"]]
COMMAND = "aggregate - --draws 10"
NAMED = f"{COMMAND} --period year --region region --value paid"


def text(frame, **options):
    return frame.to_csv(index=False, **options)


def parquet(frame):
    frame.to_parquet(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "codes"),
    [
        (RETURNS.to_csv(na_rep=" -99.99"), "-99.99"),
        (RETURNS.to_csv(na_rep="-999.00"), "-99.99 -999"),
        (RETURNS.to_csv(na_rep="-999"), "-99.99,-999"),
        (RETURNS.to_csv(na_rep="-99,99", sep=";", decimal=","), "-99,99"),
        (RETURNS.to_csv(na_rep="-99,99", sep=";", decimal=","), "-99.99"),
        (RETURNS.to_csv(na_rep="n.a."), "N.A. --missing -"),
        (RETURNS.to_csv(na_rep="."), "."),
        (parquet(RETURNS.fillna(-99.99).astype("float32")), "-99.99"),
    ],
    ids=range(8),
)
def test_declared_codes_are_gaps(content, codes):
    line = f"{COMMAND} --gaps drop --missing {codes}"
    assert printed(line, content)["correlation"] == [f"{RETURNS.corr().iloc[0, 1]:.4f}"]
    messages = succeed(line, content).stderr
    assert "3 gap(s)" in messages and "looks like" not in messages


@pytest.mark.parametrize("code", ["-99.99", "-999", "9999", "999.9", "-999.25", "-8888", "1e+20"])
def test_a_value_that_looks_like_a_code_is_named(code):
    messages = succeed(COMMAND, RETURNS.to_csv(na_rep=code)).stderr
    assert f"give --missing {code}\n" in messages
    assert "3 cell(s) (standard input, line 2, column 'Soda'" in messages


def test_codes_are_suspected_in_other_guises():
    single = parquet(RETURNS.fillna(-99.99).astype("float32"))
    assert "--missing -99.99\n" in succeed(COMMAND, single).stderr
    assert "--missing -1\n" in succeed(COMMAND, RETURNS.abs().to_csv(na_rep="-1")).stderr
    amid = (1000 * RETURNS + 0.5).to_csv(na_rep="-999")
    assert "--missing -999\n" in succeed(COMMAND, amid).stderr
    assert "--missing -99\n" in succeed(NAMED, text(LONG.replace(LONG["paid"][5], -99))).stderr


def test_ordinary_values_are_not_suspected():
    counts = pd.DataFrame(RNG.integers(0, 100, (300, 6)), columns=list("abcdef"))
    for frame in (counts, counts.where(counts > 60, 0), counts / 10 - 9.9, RETURNS, WIDE):
        assert "Note" not in succeed(COMMAND, text(frame)).stderr


def test_a_code_that_cannot_be_meant_is_questioned():
    content = RETURNS.to_csv(na_rep="-99.99")
    messages = succeed(f"{COMMAND} --missing -99.9", content).stderr
    assert "no cell holds the code -99.9 " in messages and "give --missing -99.99" in messages
    assert "one code or two" in refuse(f"{COMMAND} --missing -99,99", content)


SHUFFLED = LONG.sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    "content",
    [
        text(LONG),
        SHUFFLED.to_csv(),
        "Claims\n\n" + text(LONG.rename(columns=str.upper), sep=";", decimal=","),
        text(LONG) + "2001,Total,1,2\nTotal,,3,4\n,,,\n",
        text(LONG).replace("Lee", " lee\u200b\xa0", 3),
        parquet(SHUFFLED.astype({"region": "category"}).set_index(["year", "region"])),
    ],
    ids=range(6),
)
def test_a_long_table_gives_what_the_wide_one_does(content):
    result = succeed(NAMED, content)
    assert result.stdout == succeed(COMMAND, WIDE.to_csv()).stdout
    assert "12 periods, 4 regions\n" in result.stderr


def test_a_long_table_may_lack_rows_or_have_several():
    holed = WIDE.copy()
    holed.iloc[0, 0] = np.nan
    for gaps in ("mean", "zero", "drop"):
        result = succeed(f"{NAMED} --gaps {gaps}", text(LONG[1:]))
        assert result.stdout == succeed(f"{COMMAND} --gaps {gaps}", holed.to_csv()).stdout
        assert ("1 pair(s) of period and region have no row" in result.stderr) == (gaps != "zero")
    halves = LONG[:5].assign(paid=LONG["paid"] / 2)
    result = succeed(NAMED, text(pd.concat([halves, LONG[5:], halves])))
    assert result.stdout == succeed(COMMAND, WIDE.to_csv()).stdout
    assert "10 rows share their period and region" in result.stderr
    assert "1 gap" in succeed(NAMED, text(LONG) + "2001,Lee,1,\n").stderr


def test_periods_may_take_two_columns_and_regions_be_skipped():
    split = LONG.assign(year=LONG["year"] // 4, quarter=LONG["year"] % 4)
    found = succeed(f"{NAMED} --period quarter --skip bay", text(split)).stdout
    assert found == succeed(COMMAND, WIDE.drop(columns="Bay").to_csv()).stdout


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (text(LONG), "--period year --region region --value claims or --value paid"),
        (SHUFFLED.to_csv(), "--period year --region region"),
        (text(LONG.assign(date=pd.date_range("2001", periods=48))), "--period year --region"),
        (text(LONG.drop(columns="claims")), "--region region --value paid."),
        (text(LONG.iloc[:, ::-1].set_axis(["S", "N", "Land", "Jahr"], axis=1)), "--period Jahr"),
        (text(LONG.assign(region=np.arange(48) % 4 + 12001)), "--region region"),
        (text(LONG.assign(year=LONG["year"] - 2000)).replace("year", "t"), "--period t --region"),
        (
            text(LONG.assign(year=LONG["year"].astype(str) + "Q1")).replace("year", "as of"),
            "'as of'",
        ),
    ],
    ids=range(8),
)
def test_a_long_table_is_not_read_as_a_wide_one(content, advice):
    message = refuse(COMMAND, content)
    assert "periods repeat ('" in message and advice in message


def test_labels_that_merely_repeat_get_a_note():
    twice = WIDE.rename(index={2002: 2001})
    status = twice.assign(status=["final", "draft"] * 6)
    storms = WIDE.set_axis(WIDE.index // 2).assign(storm=list("abcdefghijkl"))
    for content, option in [
        *((x.to_csv(), "") for x in (twice, status, storms)),
        (text(LONG), "--labels 2"),
    ]:
        assert "Note: labels repeat" in succeed(f"{COMMAND} {option}", content).stderr
    seasons = WIDE.set_axis(WIDE.index // 2).assign(part=["Jan", "Jul"] * 6)
    assert "Note" not in succeed(COMMAND, seasons.to_csv()).stderr


def test_the_index_of_a_data_frame_is_no_region():
    for index in (pd.RangeIndex(5, 29, 2, name="run"), pd.Index(RNG.random(12), name="run")):
        assert "4 regions" in succeed(COMMAND, parquet(WIDE.set_axis(index))).stderr


@pytest.mark.parametrize(
    ("line", "content", "cause"),
    [
        (f"{COMMAND} --period year", "", "needs all of"),
        (f"{NAMED} --labels 1", "", "--labels is for"),
        (f"{NAMED} --region year", "", "different columns"),
        (f"{NAMED} --skip Miami", "", "no region 'Miami'"),
        (NAMED.replace("paid", "loss"), "", "has no column 'loss'"),
        (NAMED, ",Lee,1,5\n", "line 50, column 'year': '' is empty"),
        (NAMED, "2013,Lee,1,much\n", "line 50, column 'paid': 'much' is not a number"),
    ],
)
def test_mistakes_are_named(line, content, cause):
    assert cause in refuse(line, text(LONG) + content)
