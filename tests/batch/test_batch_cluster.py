"""Runs on a real cluster of worker processes, on loopback and without a dashboard."""

import json
import logging
import os
import shutil
import signal
import socket
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.fs
import pyarrow.parquet as pq
import pytest
from command_line import environment, invoke, printed, refuse, start, succeed, wait_until
from helpers import DATA

import fastail
from fastail.batch import _cluster, _tasks
from fastail.batch._dataset import DataSet

distributed = pytest.importorskip("distributed")

GRID = "grid --rho=-0.9:0.9:201 --q log:1e-300:0.5:200"


@pytest.fixture(scope="module")
def cluster(s3):
    """Its workers inherit the environment that leads to the S3 server."""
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


class Route:
    """A way to run on the cluster, with the storage of its inputs and of out.parquet."""

    def __init__(self, address, root, system, flag=""):
        self.root, self.system, self.out = root, system, f"{root}/out.parquet"
        self.bare = f"--scheduler {address} {flag} -o {self.out}"
        self.options = f"{self.bare} --partition-rows 1000"

    def write(self, name, table, **options):
        if folder := os.path.dirname(name):
            self.system.create_dir(folder)
        pq.write_table(pa.table(table), name, filesystem=self.system, **options)

    def output(self):
        """The bytes of every file that runs have left."""
        found = self.system.get_file_info(pyarrow.fs.FileSelector("", recursive=True))
        names = [each.path for each in found if each.is_file and each.path.startswith("out.")]
        return {name: self.system.open_input_file(name).read() for name in sorted(names)}


@pytest.fixture
def route(request, cluster, tmp_path):
    if request.param == "s3":
        bucket = request.getfixturevalue("bucket")
        return Route(cluster.scheduler_address, bucket.url, bucket)
    here = pyarrow.fs.SubTreeFileSystem(str(tmp_path), pyarrow.fs.LocalFileSystem())
    if request.param == "fsspec":
        return Route(cluster.scheduler_address, f"local://{tmp_path}", here)
    return Route(cluster.scheduler_address, ".", here, "--direct" * (request.param == "direct"))


def routes(*names):
    return pytest.mark.parametrize("route", names, indirect=True)


def assert_same_as_here(line, route=None):
    succeed(f"{line} -o here.parquet")
    found = pq.read_table("out.parquet", filesystem=route and route.system)
    expected = pq.read_table("here.parquet")
    assert found.drop_columns("tail_dependence").equals(expected.drop_columns("tail_dependence"))
    bits = [table["tail_dependence"].to_numpy().tobytes() for table in (found, expected)]
    assert bits[0] == bits[1]
    assert not Path("out.parquet.incomplete").exists()
    if route:
        manifest, *parts = route.output()
        assert manifest == "out.parquet/_fastail.json"
        assert parts == [f"out.parquet/part-{index:06d}.parquet" for index in range(len(parts))]


def points(rows, seed=0):
    rng = np.random.default_rng(seed)
    return {"rho": rng.uniform(-0.99, 0.99, rows), "q": 10 ** rng.uniform(-30, 0, rows)}


def full_disk():
    raise OSError(28, "No space left on device", "out.parquet")


def after_part(monkeypatch, number, action):
    write = DataSet.write

    def hooked(self, index, part):
        write(self, index, part)
        if index == number:
            action()

    monkeypatch.setattr(DataSet, "write", hooked)


@routes("client", "s3")
def test_a_worker_that_is_killed_loses_and_doubles_no_row(cluster, route, monkeypatch):
    killed, line = [], f"batch {route.root}/in.parquet"
    route.write("in.parquet", points(14_000), row_group_size=1000)

    def kill_a_busy_worker():
        workers = list(cluster.scheduler.workers.values())
        busy = max(workers, key=lambda worker: len(worker.processing) + len(worker.has_what))
        (nanny,) = (
            each for each in cluster.workers.values() if each.worker_address == busy.address
        )
        os.kill(nanny.pid, signal.SIGKILL)
        killed.append(busy.address)

    after_part(monkeypatch, 1, kill_a_busy_worker)
    assert "14,000 rows" in succeed(f"{line} {route.options}").stderr
    assert killed[0] not in cluster.scheduler.workers
    assert_same_as_here(line, route)


def test_a_killed_run_is_not_finished_and_resumes(on_cluster):
    line = "grid --rho=-0.9:0.9:61 --q log:1e-300:0.5:1000"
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
    text = "id,rho,t\n" + "".join(f"{i},{i % 1000 / 998},0.9{i}\n" for i in range(4500))
    Path("in.csv").write_text(text)
    line = "batch in.csv --errors nan"
    with monkeypatch.context() as patch:
        after_part(patch, 1, full_disk)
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


@pytest.mark.skipif(fastail.__version__ != "0.1.0", reason="a run resumes within one version")
def test_a_run_of_the_first_release_resumes(on_cluster):
    draft = shutil.copytree(DATA / "grid.parquet", Path("out.parquet.incomplete"))
    (draft / "part-000001.parquet").unlink()
    line = f"grid --rho=-0.9:0.9:7 --q log:1e-30:0.5:5 {on_cluster} --partition-rows 16 --direct"
    assert "keeping 2 parts" in succeed(line).stderr
    found, stored = (pd.read_parquet(name) for name in ("out.parquet", DATA / "grid.parquet"))
    pd.testing.assert_frame_equal(found, stored, rtol=1e-13, atol=0)


def test_what_is_not_this_run_is_left_alone(on_cluster):
    Path("out.parquet").mkdir()
    Path("out.parquet/mine.txt").touch()
    assert "is no data set of fastail" in refuse(f"{GRID} {on_cluster}")
    Path("out.parquet/_fastail.json").write_text('{"format": "fastail-dataset", "version": 2}')
    assert "format version 2" in refuse(f"{GRID} {on_cluster}")


@routes("s3")
def test_a_killed_client_leaves_nothing_in_a_bucket_that_reads_as_finished(route):
    line = "grid --rho=-0.9:0.9:3 --q log:1e-300:0.5:5000"
    with start(f"{line} {route.options}") as process:
        wait_until(lambda: route.system.get_file_info("out.parquet/part-000001.parquet").is_file)
        process.kill()
    assert "is unfinished" in refuse(f"batch {route.out} --name again")
    assert "was begun with other arguments" in refuse(f"{line} --log {route.options}")
    os.mkdir("copy")
    for name in ("incomplete.parquet", "part-000001.parquet"):
        Path("copy", name).write_bytes(route.system.read(f"out.parquet/{name}"))
    with pytest.raises(pa.ArrowInvalid, match=r"incomplete\.parquet"):
        pd.read_parquet("out.parquet", filesystem=route.system)
    with pytest.raises(pl.exceptions.ComputeError):
        pl.read_parquet("copy/*.parquet")

    route.system.write("out.parquet/part-000001.parquet", b"damaged")
    assert "resumed" in succeed(f"{line} {route.options}").stderr
    assert_same_as_here(line, route)
    assert "complete already" in succeed(f"{line} {route.options}").stderr


@routes("direct", "fsspec")
def test_workers_share_out_row_groups_of_any_size(route):
    for name, rows, group in [
        ("a/0", 2500, 2500),
        ("a/1", 900, 200),
        ("b/0", 0, 1),
        ("b/1", 700, 90),
    ]:
        frame = pd.DataFrame(points(rows, rows), pd.RangeIndex(5, 5 + rows, name="id"))
        frame.loc[[11, 604][:rows], "rho"] = 2.0
        route.write(f"in/desk={name}.parquet", frame, row_group_size=group)
    line = f"batch {route.root}/in"
    assert "desk=a/0.parquet, row 7, column 'rho'" in refuse(f"{line} {route.options}")
    assert route.output() == {}
    assert "6 bad rows" in succeed(f"{line} --errors nan {route.options}").stderr
    assert_same_as_here(f"{line} --errors nan", route)
    parts = [pa.BufferReader(part) for part in list(route.output().values())[1:]]
    assert [pq.read_metadata(part).num_rows for part in parts] == [1000, 1000, 900, 950, 250]


@routes("direct")
def test_a_large_row_group_is_read_once_and_resumes_within_itself(route, monkeypatch):
    monkeypatch.setattr("fastail.batch._parquet.DIRECT_PART_ROWS", 1000)
    route.write("in.parquet", points(4500))
    with monkeypatch.context() as patch:
        after_part(patch, 1, full_disk)
        assert "No space left" in refuse(f"batch in.parquet {route.options}")
    kept = os.stat("out.parquet.incomplete/part-000001.parquet")
    assert "keeping 2 parts" in succeed(f"batch in.parquet {route.options}").stderr
    assert os.path.samestat(kept, os.stat("out.parquet/part-000001.parquet"))
    assert_same_as_here("batch in.parquet", route)


@routes("direct", "s3")
def test_an_input_that_changes_is_noticed_though_its_footer_does_not(route, monkeypatch):
    def write(order):
        table = {"rho": np.linspace(0, 0.9, 1000)[::order].tolist() * 2}
        route.write("in.parquet", table, row_group_size=1000, compression="none")

    line = f"batch {route.root}/in.parquet --t 0.9 {route.options}"
    write(1)
    with monkeypatch.context() as patch:
        after_part(patch, 0, full_disk)
        refuse(line)
    write(-1)
    assert "other arguments (input was" in refuse(line)
    route.system.delete_dir("out.parquet" if route.root != "." else "out.parquet.incomplete")
    computed = _cluster._computed
    monkeypatch.setattr(_cluster, "_computed", lambda *given: write(1) or computed(*given))
    assert "is no longer the file that the run began with" in refuse(line)


@routes("direct", "s3")
def test_retries_and_workers_that_outlive_their_run_change_nothing(route, monkeypatch):
    line, tasks, plan = "grid --rho 0:0.9:3 --q log:1e-9:0.1:1000", [], _cluster._direct_tasks

    def twice(*given):
        for task in plan(*given):
            task.work()
            tasks.append(task)
            yield task
        # This worker stalls with a part half written.
        tasks.append(stalled := task.work.args[3].attempt())
        stalled.__enter__()[1].write(b"PAR1 torn")

    monkeypatch.setattr(_cluster, "_direct_tasks", twice)
    succeed(f"{line} {route.options}")
    finished = route.output()
    with pytest.raises(OSError, match="No such file"):
        tasks.pop().__exit__(None, None, None)
    for task in tasks:
        with pytest.raises(_tasks.UnreachableError):
            task.work()
    assert route.output() == finished
    assert_same_as_here(line, route)


@routes("s3")
def test_a_second_run_takes_over_a_bucket_from_the_first(route, monkeypatch):
    line, computed, finished = "grid --rho 0:0.9:3 --q log:1e-9:0.1:1000", _cluster._computed, {}

    def overtaken(*given):
        parts = list(computed(*given))
        monkeypatch.setattr(_cluster, "_computed", computed)
        route.system.delete_dir("out.parquet")
        succeed(f"{line} --log {route.options}")
        finished.update(route.output())
        yield from parts

    monkeypatch.setattr(_cluster, "_computed", overtaken)
    assert "another run has taken over" in refuse(f"{line} {route.options}")
    assert route.output() == finished and len(finished) == 4


@routes("s3")
def test_one_worker_that_cannot_see_the_bucket_fails_the_run(cluster, route):
    def turn_to(endpoint):
        os.environ["AWS_ENDPOINT_URL"] = endpoint

    with socket.socket() as deaf, distributed.Client(cluster, set_as_default=False) as client:
        deaf.bind(("127.0.0.1", 0))
        one = list(client.nthreads())[-1:]
        client.run(turn_to, f"http://127.0.0.1:{deaf.getsockname()[1]}", workers=one)
        try:
            message = refuse(f"grid --rho 0.5 --q 0.1 {route.options}")
        finally:
            client.run(turn_to, os.environ["AWS_ENDPOINT_URL"], workers=one)
    assert "cannot see or write the storage" in message and route.output() == {}


@pytest.mark.skipif(
    not os.path.isdir("/proc/self/cwd"), reason="needs a path that each process sees differently"
)
@routes("direct")
def test_workers_that_see_other_files_fail_the_run(route):
    # The workers' folder is that of an earlier test, which may hold an in.parquet.
    for name in ("in.parquet", "only_here.parquet"):
        route.write(name, points(10))
    for line in (
        f"batch /proc/self/cwd/only_here.parquet {route.options}",
        f"batch in.parquet {route.options} -o /proc/self/cwd/out.parquet",
    ):
        assert "cannot see or write the storage (/proc/self/cwd/" in refuse(line)
        assert route.output() == {}
    assert "cannot see or write" in refuse(f"batch in.parquet {route.options} -o memory://a/out")


@routes("s3")
def test_text_needs_the_route_through_the_client_and_credentials_stay_out(route):
    route.system.write("in.csv", b"rho,t\n0.5,0.9\n")
    signed = route.root.replace("//", "//my-key-id:my-secret-key@")
    line = f"batch {signed}/in.csv {route.options.replace(route.root, signed)}"
    assert "need the route through this machine: leave out" in refuse(f"{line} --direct")
    messages = succeed(line).stderr
    assert "need the route through this machine" in messages
    assert_same_as_here(f"batch {route.root}/in.csv", route)
    for text in (messages, route.output()["out.parquet/_fastail.json"].decode()):
        assert "key-id" not in text and "secret" not in text
    assert "is a whole bucket" in refuse(f"{GRID} {route.options} -o {route.root}")


@routes("direct")
@pytest.mark.parametrize(
    "line", ["grid --rho 0:0.9:3 --t 0.5,0.99999999999999999999 --dps 5", "batch empty.parquet"]
)
def test_exact_digits_and_no_rows(route, line):
    route.write("empty.parquet", points(0))
    succeed(f"{line} {route.bare}")
    succeed(f"{line} -o here.parquet")
    assert pq.read_table("out.parquet").equals(pq.read_table("here.parquet"))


@routes("direct")
def test_a_warning_on_a_worker_reaches_the_user(cluster, route):
    def doubt(on):
        import warnings

        from fastail import PrecisionWarning
        from fastail.batch import _evaluate, _tasks

        def doubting(*given, **options):
            warnings.warn("few digits", PrecisionWarning, stacklevel=1)
            return _evaluate.evaluate(*given, **options)

        _tasks.evaluate = doubting if on else _evaluate.evaluate

    with distributed.Client(cluster, set_as_default=False) as client:
        client.run(doubt, True)
        messages = invoke(f"grid --rho 0:0.9:3 --q log:1e-9:0.1:1000 {route.options}").stderr
        client.run(doubt, False)
    assert messages.count("Warning: few digits") == 1


@routes("direct")
def test_the_output_may_lie_within_the_input(route):
    route.write("in/a.parquet", points(10))
    line = f"batch in {route.options} -o in/out.parquet"
    assert "10 rows" in succeed(line).stderr
    assert "complete already" in succeed(line).stderr


def test_the_local_scheduler_stops_at_ctrl_c_and_resumes(cluster):
    line = f"{GRID} --scheduler local --workers 1 --partition-rows 500 -o out.parquet"
    with start(line, start_new_session=True) as process:
        wait_until(Path("out.parquet.incomplete/part-000000.parquet").exists)
        os.killpg(process.pid, signal.SIGINT)
        assert process.stderr.read() == b"Interrupted.\n"
    note, summary = succeed(line.replace("local", cluster.scheduler_address)).stderr.splitlines()
    assert "resumed" in note and summary.startswith("tail_dependence: 40,200 rows")
    assert_same_as_here(GRID)
