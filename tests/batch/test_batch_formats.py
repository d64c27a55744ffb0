"""Every format in, and every format out."""

import datetime
import gzip
import io
import zipfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command_line import columns, printed, refuse, results, succeed
from helpers import approx
from numpy.testing import assert_array_equal

import fastail

RNG = np.random.default_rng(0)
RHO, Q = RNG.uniform(-0.99, 0.99, 1000), 10 ** RNG.uniform(-300, 0, 1000)


def load(name):
    if name.endswith("parquet"):
        return pq.read_table(name).to_pydict()
    if name.endswith("npy"):
        return {field: np.load(name)[field] for field in np.load(name).dtype.names}
    if name.endswith("npz"):
        with np.load(name) as archive:
            return dict(archive)
    data = Path(name).read_bytes()
    text = (gzip.decompress(data) if name.endswith("gz") else data).decode()
    return columns(text, "\t" if "tsv" in name else ",")


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr("fastail.batch._run.PIECE_ROWS", 96)


def record_array(file):
    np.save(file, np.rec.fromarrays([RHO, Q], names="ρ,q"))


INPUTS = {
    "parquet": lambda f: pq.write_table(pa.table({"rho": RHO, "q": Q}), f, row_group_size=130),
    "records": record_array,
    "big-endian records": lambda f: np.save(
        f, np.rec.fromarrays([RHO, Q], [("rho", ">f8"), ("q", ">f8")])
    ),
    "npz": lambda f: np.savez(f, rho=RHO, q=Q),
    "compressed npz": lambda f: np.savez_compressed(f, rho=RHO, q=Q[:, None]),
}


@pytest.mark.filterwarnings("ignore:Stored array in format 3.0")
@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize("kind", INPUTS)
@pytest.mark.parametrize("suffix", ["csv", "tsv", "csv.gz", "tsv.gz", "parquet", "npy", "npz"])
def test_numbers_keep_their_bits_and_order(kind, suffix):
    with open("input", "wb") as file:
        INPUTS[kind](file)
    succeed(f"batch input -o out.{suffix} --workers {1 + len(kind) % 2}")
    found = [[float(cell) for cell in column] for column in load(f"out.{suffix}").values()]
    assert_array_equal(found, [RHO, Q, fastail.tail_dependence(RHO, q=Q)])


@pytest.mark.parametrize("kind", ["parquet", "npy", "npz"])
def test_binary_formats_pass_through_pipes(kind):
    piped = succeed(f"grid --rho 0:1:5 --q log:0.001:0.1:3 --format {kind}").stdout_bytes
    table = printed("batch --name again", piped)
    assert table["again"] == table["tail_dependence"] and len(table["again"]) == 15
    assert printed("batch --name again", gzip.compress(piped)) == table


@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize("order", "CF")
def test_a_plain_array_takes_the_order_of_the_arguments(order):
    points = np.array(np.column_stack([RHO, Q]), order=order)
    np.save("in.npy", points)
    np.savez("in.npz", points=points)
    assert "read as the columns 'rho', 't'" in succeed("batch in.npy").stderr
    assert_array_equal(results("batch in.npy"), fastail.tail_dependence(RHO, Q))
    assert_array_equal(results("batch in.npz --names rho,q"), fastail.tail_dependence(RHO, q=Q))
    assert "--names" in refuse("batch in.npy --function bvn_cdf")


def test_scalars_in_an_archive_repeat_and_narrow_types_widen():
    np.savez("in.npz", rho=np.float32(0.1), s=np.arange(3, dtype=np.int8))
    expected = fastail.tail_dependence(np.float32(0.1), s=[0, 1, 2])
    assert_array_equal(results("batch in.npz"), expected)


def test_parquet_columns_keep_their_types_and_nulls():
    table = pa.table(
        {
            "day": [datetime.date(2024, 1, 31), None],
            "desk": pa.array(["a", "b"]).dictionary_encode(),
            "tags": [[1, 2], []],
            "rho": pa.array([0.5, None], pa.float32()),
            "t": [0.5, 0.9],
        },
        metadata={"source": "test"},
    )
    pq.write_table(table, "in.parquet")
    succeed("batch in.parquet -o out.parquet")
    out = pq.read_table("out.parquet")
    assert out.drop_columns("tail_dependence").equals(pq.read_table("in.parquet"))
    assert out.schema.metadata == {b"source": b"test"}
    assert out["tail_dependence"].to_pylist() == [approx(2 / 3), None]
    assert "column 'tags'" in refuse("batch in.parquet -o out.csv")
    assert "column 'tags'" in refuse("batch in.parquet -o out.npy")
    assert "column 'day': date32[day] is not numbers" in refuse("batch in.parquet --column t=day")

    pq.write_table(table.drop_columns("tags"), "in.parquet")
    assert succeed("batch in.parquet").stdout.splitlines()[2] == ",b,,0.9,"
    succeed("batch in.parquet -o out.npz")
    assert load("out.npz")["day"].tolist() == [datetime.date(2024, 1, 31), None]


@pytest.mark.parametrize("suffix", ["parquet", "npy", "npz"])
def test_text_becomes_numbers_where_nothing_is_lost(suffix):
    text = "id,count,size,rho,t\n007,9007199254740993,2.5,50%,0.99999999999999999999\n"
    assert "column 't' stays text" in succeed(f"batch -o out.{suffix}", text).stderr
    row = [column[0] for column in load(f"out.{suffix}").values()]
    assert row[:5] == ["007", 9007199254740993, 2.5, 0.5, "0." + "9" * 20]
    succeed(f"batch -o out.{suffix} --float t --text size --text rho", text)
    assert [column[0] for column in load(f"out.{suffix}").values()][2:5] == ["2.5", "50%", 1.0]
    assert "both --float and --text" in refuse(f"batch -o out.{suffix} --float t --text t", text)
    succeed(f"batch -o out.{suffix}", "rho,t\n")
    assert [len(column) for column in load(f"out.{suffix}").values()] == [0, 0, 0]
    assert "2 columns are called 'a'" in refuse(f"batch -o out.{suffix}", "a,a,rho,t\n1,2,0,0\n")


def test_a_folder_of_parquet_files_is_read_in_order():
    Path("parts").mkdir()
    for index in range(12):
        pq.write_table(pa.table({"s": [index]}), f"parts/part.{index}.parquet")
    assert list(printed("batch parts --rho 0 --names log_q --errors nan"))[:1] == ["log_q"]
    assert printed("batch parts --rho 0")["s"] == [str(index) for index in range(12)]


def workbook(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("[Content_Types].xml", "")


def cut_short(write):
    def broken(file):
        write(whole := io.BytesIO())
        file.write(whole.getvalue()[:-50])

    return broken


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (cut_short(INPUTS["parquet"]), "cannot be read as Parquet"),
        (cut_short(INPUTS["big-endian records"]), "cut short"),
        (cut_short(INPUTS["npz"]), "cannot be read as NumPy data"),
        (lambda f: np.save(f, np.array([None, 1])), "pickled objects"),
        (lambda f: np.save(f, np.zeros((2, 2, 2))), "has shape (2, 2, 2)"),
        (lambda f: np.save(f, np.zeros((2, 20000))), "points go in rows"),
        (lambda f: np.save(f, np.zeros((2, 2), complex)), "complex128"),
        (lambda f: np.savez(f, rho=RHO, q=Q[1:]), "differ in length"),
        (workbook, "save the sheet as CSV"),
    ],
)
def test_unusable_files_are_named(write, cause):
    with open("input", "wb") as file:
        write(file)
    message = refuse("batch input")
    assert message.startswith("Error: input") and cause in message
