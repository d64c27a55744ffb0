"""Runs on a real cluster of worker processes, on loopback and without a dashboard."""

import json
import logging
import os
import signal
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from command_line import environment, printed, refuse, start, succeed, wait_until

from fastail.batch._dataset import DataSet

distributed = pytest.importorskip("distributed")

GRID = "grid --rho=-0.9:0.9:201 --q log:1e-300:0.5:200"


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        env={"PYTHONPATH": environment()["PYTHONPATH"]},
    ) as running:
        yield running


@pytest.fixture
def on_cluster(cluster):
    return f"--scheduler {cluster.scheduler_address} --partition-rows 1000 -o out.parquet"


def assert_same_as_here(line):
    succeed(f"{line} -o here.parquet")
    assert pq.read_table("out.parquet").equals(pq.read_table("here.parquet"))
    assert not Path("out.parquet.incomplete").exists()


def after_part(monkeypatch, number, action):
    write = DataSet.write

    def hooked(self, index, part):
        write(self, index, part)
        if index == number:
            action()

    monkeypatch.setattr(DataSet, "write", hooked)


def test_a_worker_that_is_killed_loses_and_doubles_no_row(cluster, on_cluster, monkeypatch):
    killed = []

    def kill_a_busy_worker():
        workers = list(cluster.scheduler.workers.values())
        busy = max(workers, key=lambda worker: len(worker.processing) + len(worker.has_what))
        (nanny,) = (
            each for each in cluster.workers.values() if each.worker_address == busy.address
        )
        os.kill(nanny.pid, signal.SIGKILL)
        killed.append(busy.address)

    after_part(monkeypatch, 10, kill_a_busy_worker)
    assert "40,200 rows" in succeed(f"{GRID} {on_cluster}").stderr
    assert killed[0] not in cluster.scheduler.workers
    assert_same_as_here(GRID)


def test_a_killed_run_is_not_finished_and_resumes(on_cluster):
    line = "grid --rho=-0.9:0.9:201 --q log:1e-300:0.5:1000"
    draft = Path("out.parquet.incomplete")
    with start(f"{line} {on_cluster}") as process:
        wait_until((draft / "part-000003.parquet").exists)
        process.send_signal(signal.SIGSTOP)
        busy = refuse(f"{line} {on_cluster}")
        process.kill()
    assert "another run is writing" in busy
    assert not Path("out.parquet").exists()
    for name in ("out.parquet", draft):
        assert "is unfinished" in refuse(f"batch {name} --name again")
    for other in (f"{line} --log", line.replace("0.5:", "0.4:")):
        assert "was begun with other arguments" in refuse(f"{other} {on_cluster}")

    kept = (draft / "part-000000.parquet").stat()
    (draft / "part-000001.parquet").write_bytes(b"damaged")
    assert "resumed" in succeed(f"{line} {on_cluster}").stderr
    assert os.path.samestat(kept, os.stat("out.parquet/part-000000.parquet"))
    assert_same_as_here(line)
    assert "complete already" in succeed(f"{line} {on_cluster}").stderr


def test_a_file_resumes_only_with_the_same_content(on_cluster, monkeypatch):
    def fail():
        raise OSError(28, "No space left on device", "out.parquet")

    text = "id,rho,t\n" + "".join(f"{i},{i % 1000 / 998},0.9{i}\n" for i in range(4500))
    Path("in.csv").write_text(text)
    line = "batch in.csv --errors nan"
    with monkeypatch.context() as patch:
        after_part(patch, 1, fail)
        assert "No space left" in refuse(f"{line} {on_cluster}")
    Path("in.csv").write_text(text.replace("0.91\n", "0.92\n"))
    assert "input was" in refuse(f"{line} {on_cluster}")
    Path("in.csv").write_text(text)
    assert "4 bad rows" in succeed(f"{line} {on_cluster}").stderr

    manifest = json.loads(Path("out.parquet/_fastail.json").read_text())
    del manifest["run"]
    assert manifest == {
        "format": "fastail-dataset",
        "version": 1,
        "complete": True,
        "parts": 5,
        "rows": 4500,
        "bad_rows": 4,
    }
    again = printed("batch out.parquet --errors nan --name again")
    assert again["tail_dependence"] == printed(line)["tail_dependence"]
    succeed(f"{line} -o single.parquet")
    assert again == printed("batch single.parquet --errors nan --name again")
    os.remove("out.parquet/part-000002.parquet")
    assert "has lost part-000002" in refuse("batch out.parquet")


def test_a_bad_row_is_named_and_a_file_without_rows_has_columns(on_cluster):
    Path("in.csv").write_text("rho,t\n0,0.5\n2,0.5\n")
    assert refuse(f"batch in.csv {on_cluster}").startswith("Error: in.csv, line 3, column 'rho'")
    assert os.listdir() == ["in.csv"]
    Path("in.csv").write_text("rho,t\n")
    succeed(f"batch in.csv {on_cluster}")
    assert_same_as_here("batch in.csv")


def test_what_is_not_this_run_is_left_alone(on_cluster):
    Path("out.parquet").mkdir()
    Path("out.parquet/mine.txt").touch()
    assert "is no data set of fastail" in refuse(f"{GRID} {on_cluster}")
    Path("out.parquet/_fastail.json").write_text('{"format": "fastail-dataset", "version": 2}')
    assert "format version 2" in refuse(f"{GRID} {on_cluster}")


def test_the_local_scheduler_stops_at_ctrl_c_and_resumes():
    line = f"{GRID} --scheduler local --workers 1 --partition-rows 200 -o out.parquet"
    with start(line, start_new_session=True) as process:
        wait_until(Path("out.parquet.incomplete/part-000000.parquet").exists)
        os.killpg(process.pid, signal.SIGINT)
        assert process.stderr.read() == b"Interrupted.\n"
    with start(line) as process:
        note, summary = process.stderr.read().decode().splitlines()
    assert "resumed" in note and summary.startswith("tail_dependence: 40,200 rows")
    assert_same_as_here(GRID)
