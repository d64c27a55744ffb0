"""Whole tables, where no column name is known beforehand."""

from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

from fastail.batch import ReadOptions, read_table

CLEAN = "month,North,South\n2024-01,1.5,\n2024-02,0,1250.25\n2024-03,NA,3\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "losses.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(str(path), ReadOptions(**options), max_cells=100)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        "Losses\n\n" + CLEAN,
        "Losses, by region\n" + CLEAN,
        "Losses,,\n,,\n" + CLEAN + ",,\n,,\n",
        "# exported 2025-01-01\n# unit: EUR\n" + CLEAN,
        ",Regions,\n" + CLEAN,
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("1250.25", '"1,250.25"'),
        CLEAN.replace("month", ""),
    ],
)
def test_the_header_is_found_by_its_shape(read, content):
    table = read(content)
    assert table.names[1:] == ["North", "South"]
    assert [table.is_numeric(column) for column in range(3)] == [False, True, True]
    np.testing.assert_array_equal(table.numbers(table.find(" north")), [1.5, 0, np.nan])
    np.testing.assert_array_equal(table.numbers(2), [np.nan, 1250.25, 3])
    assert table.text(0) == ["2024-01", "2024-02", "2024-03"]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("year,1001,1002\n2001,1,2\n", ["year", "1001", "1002"]),
        ("0,1\n5,6\n7,8\n", ["0", "1"]),
        (",loss\n0,6\n1,8\n", ["", "loss"]),
        ("loss\n1\n2\n", ["loss"]),
        ("a;b\n1,5;2,5\n3,5;4,5\n", ["a", "b"]),
        ("a, EUR;b, EUR\n1,5;2,5\n3,5;4,5\n", ["a, EUR", "b, EUR"]),
    ],
)
def test_unusual_headers(read, content, names):
    assert read(content).names == names


def test_a_bad_cell_is_named(read):
    table = read("Title\n" + CLEAN.replace("1250.25", "about 7") + "2024-04,1,1\n")
    assert table.is_numeric(2)
    assert table.where(3).endswith("losses.csv, line 6")
    with pytest.raises(ValueError, match="line 4, column 'South': 'about 7' is not a number"):
        table.numbers(2)


def test_thousands_are_not_guessed(read):
    content = 'a,b\n"1,234",1\n"2,500",2\n'
    assert read(content).is_numeric(0)
    with pytest.raises(ValueError, match=r"line 2.*'1,234' could have decimals or thousands"):
        read(content).numbers(0)
    assert read(content, decimal=".").numbers(0).tolist() == [1234, 2500]
    assert read(content, decimal=",").numbers(0).tolist() == [1.234, 2.5]


def test_ragged_and_oversized_tables_are_refused(read):
    with pytest.raises(ValueError, match="line 5: the row has 2 cells"):
        read(CLEAN + "2024-04,1\n")
    with pytest.raises(ValueError, match="limit of 100 cells"):
        read("a,b\n" + "1,2\n" * 51)


def test_wanted_names_find_the_header_and_rows_go_back_with_more_columns():
    Path("book.csv").write_text(text := "Book;Q3;EUR\nid;PD;size\n007;1,5%;10\n008;0,02;20\n")
    table = read_table("book.csv", wanted=["pd"])
    assert (table.search("pd"), table.search("lgd")) == (1, None)
    assert table.cell(1, 1) == "book.csv, line 4, column 'PD': '0,02'"
    added = {"share": 2 * table.numbers(1)}
    table.write("out.parquet", added)
    expected = {"id": ["007", "008"], "PD": [0.015, 0.02], "size": [10, 20], "share": [0.03, 0.04]}
    assert pq.read_table("out.parquet").to_pydict() == expected
    table.write("book.csv", added)
    lines = zip(text.splitlines(), ["", ";share", ";0,03", ";0,04"], strict=True)
    assert Path("book.csv").read_text().splitlines() == [old + new for old, new in lines]
    with pytest.raises(ValueError, match="has a column 'size' already"):
        table.write("out.csv", {"size": added["share"]})
