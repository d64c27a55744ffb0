"""Whatever `pyarrow.dataset` reads comes out with the same rows, columns and values."""

import datetime
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from command_line import printed, refuse, succeed
from helpers import DATA

import fastail

FIXED = "--rho 0.5 --q 0.1"


def write(name, columns, **options):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), name, **options)


def passed_through(name):
    """The columns that come out beside the result, and the messages."""
    messages = succeed(f"batch {name} {FIXED} -o out.parquet").stderr
    return pq.read_table("out.parquet").drop_columns("tail_dependence"), messages


def assert_read_as_arrow_does(name):
    found, messages = passed_through(name)
    expected = ds.dataset(name, partitioning="hive").to_table()
    assert found.column_names == expected.column_names
    assert found.to_pylist() == expected.to_pylist()
    return messages


@pytest.mark.parametrize(
    "names",
    [
        ["a.parquet", "sub/b.parquet", "c.parq", "d.PARQUET"],
        [
            "000000_0",
            "x/y/z/part.snappy.pq",
            "x.parquet/y.parquet",
            "9f-0.parquet",
            "10a-0.parquet",
        ],
        ["desk=a/0.parquet", "desk=b/0.parquet", "desk=b/1.parquet", "desk=a%2Fb c/0.parquet"],
        ["y=2020/m=10/f", "y=2020/m=9/f", "y=__HIVE_DEFAULT_PARTITION__/m=1/f", "loose", "y=1/x/f"],
    ],
)
def test_every_file_of_a_folder_is_read(names):
    for index, name in enumerate(names):
        write(f"in/{name}", {"id": range(4 * index, 4 * index + 4)})
    assert f"{4 * len(names)} rows" in (messages := assert_read_as_arrow_does("in"))
    assert "Note" not in messages


def test_a_partition_can_be_an_argument():
    for rho in ("0.25", "-0.5"):
        write(f"in/rho={rho}/part.parquet", {"q": [0.01]})
    found = [float(cell) for cell in printed("batch in")["tail_dependence"]]
    assert found == fastail.tail_dependence([-0.5, 0.25], q=0.01).tolist()


def test_partitions_that_arrow_refuses():
    frame = pl.DataFrame({"year": [2020, 2021], "id": [1, 2]})
    frame.write_parquet("polars", partition_by="year")
    assert passed_through("polars")[0].to_pydict() == frame.to_dict(as_series=False)
    write("null/desk=__HIVE_DEFAULT_PARTITION__/f", {"id": [1]})
    assert passed_through("null")[0].to_pylist() == [{"id": 1, "desk": None}]


def test_files_that_are_skipped_are_named():
    skipped = ["_old.parquet", "_temporary/0/a.parquet", ".b.parquet"]
    for name in ["a.parquet", *skipped]:
        write(f"in/{name}", {"id": [1]})
    for name in (others := ["_SUCCESS", "README.txt", "empty"]):
        Path("in", name).write_text("" if name == "empty" else "text")
    found, messages = passed_through("in")
    assert found.num_rows == 1
    assert all(repr(name) in messages for name in skipped + others)
    Path("in/a.parquet").unlink()
    assert "without Parquet files; skipped" in refuse(f"batch in {FIXED}")


@pytest.mark.parametrize(("name", "kept"), [("b.parquet", 0), ("b.parquet", 40), ("000001_0", 40)])
def test_a_damaged_file_is_not_skipped(name, kept):
    write("in/a.parquet", {"id": [1]})
    Path("in", name).write_bytes(Path("in/a.parquet").read_bytes()[:kept])
    assert f"in/{name} cannot be read as Parquet" in refuse(f"batch in {FIXED}")


def coded(prefix, index_type):
    words = [f"{prefix}{number}" for number in range(100)]
    return pa.DictionaryArray.from_arrays(pa.array([*range(99), None], index_type), words)


@pytest.mark.parametrize("index_type", [pa.int8(), pa.int32()])
@pytest.mark.parametrize(
    "wrap",
    [
        lambda column: column,
        lambda column: pa.ListArray.from_arrays(range(101), column),
        lambda column: pa.StructArray.from_arrays([column], ["desk"]),
    ],
)
def test_dictionaries_may_differ_by_row_group(wrap, index_type):
    groups = [pa.record_batch({"x": wrap(coded(prefix, index_type))}) for prefix in "abc"]
    with pq.ParquetWriter("in.parquet", groups[0].schema) as writer:
        for group in groups:
            writer.write(group)
    assert_read_as_arrow_does("in.parquet")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (pa.array(["a"]), pa.array(["b"], pa.large_string())),
        (pa.array(["a"], pa.large_string()), pa.array(["b"]).dictionary_encode()),
        (pa.array(["a"]).dictionary_encode(), pa.array(["b"])),
        (pa.array([["a"]]), pa.array([["b"]], pa.large_list(pa.large_string()))),
        (pa.array([1], pa.int8()), pa.array([2**40])),
        (pa.array([0.5], pa.float32()), pa.array([0.1])),
        (pa.array([1]), pa.array([0.5])),
        (pa.array([2**63], pa.uint64()), pa.array([5])),
        (pa.array([None]), pa.array(["b"])),
        (pa.array([1], pa.timestamp("ms")), pa.array([1], pa.timestamp("us"))),
        (pa.array([datetime.datetime.max]), pa.array([1000], pa.timestamp("ns"))),
    ],
)
def test_files_may_differ_in_their_types_and_no_value_changes(first, second):
    write("in/a.parquet", {"x": first})
    write("in/b.parquet", {"x": second})
    assert passed_through("in")[0]["x"].to_pylist() == first.to_pylist() + second.to_pylist()


def test_files_may_differ_in_their_columns():
    required = pa.schema([pa.field("x", pa.int64(), False), pa.field("y", pa.int64())])
    write("in/a.parquet", pa.table({"x": [1], "y": [2]}, required))
    write("in/b.parquet", {"y": [4], "x": [3]})
    write("in/c.parquet", {"y": [6], "z": [7]})
    found, messages = passed_through("in")
    assert found.to_pydict() == {"x": [1, 3, None], "y": [2, 4, 6]}
    assert "left out 'z' of in/c.parquet" in messages and "in/c.parquet lacks 'x'" in messages
    write("in/d.parquet", {"x": ["one"]})
    assert "in/d.parquet, column 'x': string cannot be read as" in refuse(f"batch in {FIXED}")


DAYS = [datetime.datetime(2024, 1, 31, 1, 2, 3, 456789), None, datetime.datetime(9999, 12, 31)]
INT96 = {"use_deprecated_int96_timestamps": True, "row_group_size": 2}


@pytest.mark.parametrize("metadata", [None, {"org.apache.spark.version": "3.5.1"}])
@pytest.mark.parametrize(
    "column",
    [DAYS, [datetime.datetime(1, 1, 1)], [[], DAYS], [None, {"until": DAYS[2], "n": 1}]],
)
def test_old_timestamps_keep_their_dates(column, metadata):
    write("in.parquet", pa.table({"until": column}, metadata=metadata), **INT96)
    assert passed_through("in.parquet")[0]["until"].to_pylist() == column


def test_old_timestamps_keep_their_nanoseconds():
    ticks = pa.array([1_700_000_000_123_456_789, -1, None], pa.timestamp("ns"))
    write("in/a.parquet", {"tick": ticks, "until": DAYS[:1] * 3}, **INT96, store_schema=False)
    assert_read_as_arrow_does("in")
    write("in/b.parquet", {"tick": ticks, "until": DAYS}, **INT96, store_schema=False)
    found, messages = passed_through("in")
    assert found["tick"].equals(pa.chunked_array([ticks, ticks])) and "Note" not in messages
    assert found["until"].to_pylist() == DAYS[:1] * 3 + DAYS
    assert printed(f"batch in {FIXED}")["until"][-1].startswith("9999-12-31 00:00:00")
    write("in/c.parquet", {"tick": DAYS, "until": DAYS}, **INT96)
    assert "'tick' was cut to microseconds" in passed_through("in")[1]


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(2020, 2022, name="year"),
        pd.RangeIndex(2, name="row"),
        pd.RangeIndex(10, 0, -5),
        pd.RangeIndex(1, 3, name="rho"),
        pd.Index(["a", "b"], name="desk"),
    ],
    ids=repr,
)
def test_the_index_of_a_data_frame_is_kept(index):
    frame = pd.DataFrame({"rho": ["0.5", "0.25"], "n": pd.array([1, None], "Int64")}, index)
    frame.to_parquet("in.parquet")
    assert list(printed("batch in.parquet --q 0.1").values())[2] == [str(x) for x in index]
    for option in ("", "--float rho"):
        succeed(f"batch in.parquet --q 0.1 {option} -o out.parquet")
        found = pd.read_parquet("out.parquet").drop(columns="tail_dependence")
        pd.testing.assert_frame_equal(found, frame.astype({"rho": float}) if option else frame)


def test_only_an_index_that_says_something_becomes_a_column():
    frame = pd.DataFrame({"id": range(4)})
    frame.to_parquet("in.parquet")
    assert list(printed(f"batch in.parquet {FIXED}")) == ["id", "tail_dependence"]
    Path("in").mkdir()
    for name, columns in ((None, ["id"]), ("year", ["id", "year"])):
        frame.rename_axis(name)[2:].to_parquet("in/a.parquet")
        frame.rename_axis(name)[:2].to_parquet("in/b.parquet")
        assert passed_through("in")[0].to_pydict() == {each: [2, 3, 0, 1] for each in columns}
    assert pd.read_parquet("out.parquet").index.tolist() == [2, 3, 0, 1]


def test_a_released_data_set_opens_whole():
    """tests/data/grid.parquet is what fastail 0.1.0 wrote for this command."""
    line = "grid --rho=-0.9:0.9:7 --q log:1e-30:0.5:5 --scheduler local --partition-rows 16"
    shutil.copytree(DATA / "grid.parquet", "all/day=1")
    succeed("batch all/day=1 --name again -o out.parquet")
    found, stored = pq.read_table("out.parquet"), pq.read_table(DATA / "grid.parquet")
    assert found.drop_columns("again").equals(stored) and len(found) == 35
    np.testing.assert_allclose(found["again"], stored["tail_dependence"], rtol=1e-13)
    if fastail.__version__ == "0.1.0":
        assert "complete already" in succeed(f"{line} -o all/day=1").stderr

    assert printed("batch all --name again")["day"] == ["1"] * 35
    Path("all/day=1/part-000001.parquet").unlink()
    assert "all/day=1 has lost part-000001.parquet" in refuse("batch all --name again")
