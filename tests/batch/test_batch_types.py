"""Which columns of a text file become numbers in a binary output."""

import gzip
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command_line import results, succeed
from helpers import approx

from fastail.batch import _binary, _types


def stored(cells, options=""):
    text = "rho,t,x\n" + "".join(f"0.5,0.9,{cell}\n" for cell in cells)
    succeed(f"batch -o out.parquet {options}", text)
    return pq.read_table("out.parquet")["x"]


@pytest.mark.parametrize("form", ["{!r}", "{:.17g}", "{:.18e}", "{:.25e}", "{:.6g}"])
def test_printed_doubles_are_doubles(form):
    doubles = np.random.default_rng(0).integers(0, 2**63 - 2**52, 3000).view(float)
    powers = 2.0 ** np.arange(-1074, 1024)
    cells = [form.format(x) for x in [*doubles.tolist(), *(-powers).tolist(), 0.0, np.inf]]
    assert stored(cells).to_pylist() == [float(cell) for cell in cells]


@pytest.mark.parametrize(
    "cell",
    [
        *("0." + "9" * digits for digits in (17, 20, 28, 29, 40)),
        *["1e-400", "1e+400", "1.2345e-322", "9007199254740993", "0.10000000000000000001"],
        *["007", "+4930123", "12E3", "10.0.0.1", "NA", "5%", '"1,234"', "2024-01-31", " 1"],
    ],
)
def test_one_cell_that_a_double_would_change_keeps_the_column_as_text(cell):
    assert stored(["0.5", cell]).to_pylist() == ["0.5", cell.strip('"')]


def test_integers():
    assert stored([-(2**63), 0]).type == pa.int64()
    assert stored([1, 2**63 + 1]).to_pylist() == ["1", str(2**63 + 1)]
    assert stored([1, ""]).equals(pa.chunked_array([[1.0, None]]))
    assert stored(["", ""]).to_pylist() == ["", ""]
    assert stored(["1,5"], "--errors nan").to_pylist() == ["1,5"]


@pytest.mark.parametrize("source", ["in.csv", "-"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_last_row_counts(source, pack, monkeypatch):
    monkeypatch.setattr(_types, "PIECE_ROWS", 2)
    text = "Zürich\nrho;t;size\n" + "0,5;99,5%;1\n" * 9 + "0,25;0,99999999999999999999;1,5\n"
    Path("in.csv").write_bytes(data := pack(text.encode("cp1252")))
    assert succeed(f"batch {source} -o out.parquet", data).stderr.count("cp1252") == 1
    table = pq.read_table("out.parquet").to_pydict()
    assert (table["rho"], table["size"]) == ([0.5] * 9 + [0.25], [1] * 9 + [1.5])
    assert table["t"] == ["99,5%"] * 9 + ["0,99999999999999999999"]
    assert table["tail_dependence"] == results("batch in.csv")


def test_a_level_near_one_gets_a_note():
    text = "rho,t\n0.5,0.999999999999\n"
    assert "--text keeps them" in succeed("batch -o out.parquet", text).stderr
    row = pq.read_table("out.parquet").to_pylist()[0]
    assert Decimal(repr(row["t"])) == Decimal("0.999999999999")
    assert row["tail_dependence"] == approx(3.6283392602831613e-5, rel=1e-14)
    assert "Note" not in succeed("batch -o out.parquet --text t", text).stderr
    assert results("batch out.parquet --name again") == [row["tail_dependence"]]


@pytest.mark.parametrize("name", ["label", "point.x", "c1.x"])
def test_wide_parquet_is_read_in_bands(name, monkeypatch):
    monkeypatch.setattr(_binary, "_MOST_BYTES", 2**13)
    rng = np.random.default_rng(0)
    columns = {f"c{index}": rng.random(300) for index in range(70)}
    columns["point"] = [{"x": index, "y": [index] * (index % 3)} for index in range(300)]
    columns[name] = pa.array(rng.choice(["a", "b", None], 300)).dictionary_encode()
    pq.write_table(pa.table(columns), "in.parquet", row_group_size=140)
    succeed("batch in.parquet --column rho=c0 --column q=c69 -o out.parquet")
    out = pq.read_table("out.parquet").drop_columns("tail_dependence")
    assert out.to_pydict() == pq.read_table("in.parquet").to_pydict()


def test_a_header_may_end_in_delimiters_that_its_rows_lack():
    assert results("batch", "rho,t,,\n0,0.75\n") == [approx(0.25)]
