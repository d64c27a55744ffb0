"""Bad rows, and output that appears whole or not at all."""

import contextlib
import os
import pty
import resource
import signal
import subprocess
import termios
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command_line import columns, invoke, refuse, start, succeed

from fastail._files import replacing
from fastail.batch import _run

MIXED = (
    'Title\nnote,rho,t\n"two\nlines",0,0.5\n\nb,0,abc\nc,1.5,0.9\nd,0,99\ne,0\nf,0,0.5,x\ng,,0.5\n'
)
ENDLESS = "grid --rho 0:1:100001 --q log:1e-9:0.1:100000"


def test_the_first_bad_row_stops_the_run():
    Path("in.csv").write_text(MIXED)
    result = invoke("batch in.csv")
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr == "Error: in.csv, line 6, column 't': 'abc' is not a number\n"
    Path("in.csv").write_text(MIXED.replace("abc", "0.5"))
    assert "in.csv, line 7, column 'rho': '1.5' must be in [-1, 1]" in refuse("batch in.csv")


def test_errors_nan_goes_on_counts_and_loses_nothing():
    result = succeed("batch --errors nan --quiet", MIXED)
    table = columns(result.stdout)
    assert table["tail_dependence"][1:] == ["nan"] * 5 + [""]
    assert table["t"] == ["0.5", "abc", "0.9", "99", "", "0.5,x", "0.5"]
    assert "7 rows" in result.stderr and "5 bad rows" in result.stderr and "line 6" in result.stderr
    assert result.stderr.count("\n") == 1


def test_places_are_right_far_into_a_file():
    rho = np.where(np.arange(300_000) == 290_000, 7.0, 0.25)
    pq.write_table(pa.table({"rho": rho}), "in.parquet")
    Path("in.csv").write_text("rho,note\r\n" + "".join(f'{x},"a\r\nlong note"\r\n' for x in rho))
    assert "in.parquet, row 290001, column 'rho': '7.0'" in refuse(
        "batch in.parquet --t 0.9 -o o.pq"
    )
    assert "in.csv, line 580002, column 'rho': '7.0'" in refuse("batch in.csv --t 0.9 -o o.pq")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("batch missing.csv", "missing.csv: No such file"),
        ("batch -o nowhere/out.csv", "nowhere/out.csv: No such file"),
        ("batch -o out.xlsx", "end the name in"),
        ("batch -o out.parquet.gz", "only CSV and TSV"),
        ("batch -o . --format csv", "Is a directory"),
        ("batch -o new/ --format csv", "Is a directory"),
        ("batch --function series_bounds --terms 0", "--terms 0 must be"),
        ("batch --function bvn_cfd", "did you mean bvn_cdf"),
        ("batch --rho 2 --errors nan", "--rho 2 must be in [-1, 1]"),
        ("batch --t 99", "--t 99 must be in [0, 1]"),
        ("batch --rho high", "'high' is not a number"),
        ("batch --t 0.9 --q 0.1", "once, not as t and q"),
        ("batch --h 1", "has no argument h"),
        ("batch --tail lower", "takes no --tail"),
        ("batch --family gumbel", "takes no --family"),
        ("batch --column rho", "is not ARGUMENT=COLUMN"),
        ("batch --column rho=x", "has no column 'x'"),
        ("batch --encoding hex", "not a text encoding"),
        ("batch --direct", "--direct goes with --scheduler"),
        ("batch --scheduler local", "give -o"),
        ("batch --scheduler local -o out.parquet", "a pipe cannot be resumed"),
    ],
)
def test_mistakes_get_a_message(line, cause):
    assert cause in refuse(line, "rho,t\n0,0.5\n")
    assert os.listdir() == []


@pytest.mark.parametrize("name", ["out.csv", "out.csv.gz", "out.parquet", "out.npy", "out.npz"])
def test_a_late_failure_leaves_the_earlier_file(name, monkeypatch):
    monkeypatch.setattr("fastail.batch._run.PIECE_ROWS", 2)
    monkeypatch.setattr("fastail.batch._write_binary.PIECE_ROWS", 2)
    Path(name).write_text("earlier")
    refuse(f"batch -o {name}", "rho,t\n" + "0,0.5\n" * 9 + "2,0.5\n")
    assert os.listdir() == [name] and Path(name).read_text() == "earlier"


def test_writing_over_the_input_loses_nothing():
    before = "\ufeffBericht für Q3\r\n\r\nOrt;ρ;t\r\nKöln, Süd;1;0,50\r\n"
    Path("in.csv").write_bytes(before.encode("utf-16-le"))
    os.chmod("in.csv", 0o640)
    os.symlink("in.csv", "link.csv")
    succeed("batch in.csv -o link.csv --rho 1")
    after = before.replace(";t\r", ";t;tail_dependence\r").replace("0,50", "0,50;1")
    assert Path("in.csv").read_bytes() == after.encode("utf-16-le")
    assert os.path.islink("link.csv") and os.stat("in.csv").st_mode & 0o777 == 0o640
    assert (
        succeed("batch --keep-dialect", "rho;t\n0,0;0,75\n").stdout.split("\n")[1][:12]
        == "0,0;0,75;0,2"
    )


def test_appending_to_the_input_is_refused():
    Path("in.csv").write_text("rho,t\n0,0.5\n")
    with open("in.csv", "a") as file, start("batch in.csv", stdout=file) as process:
        assert b"redirected to the input" in process.stderr.read()
    assert Path("in.csv").read_text() == "rho,t\n0,0.5\n"


@pytest.mark.parametrize("missing", ["O_TMPFILE", "link"])
def test_replacing_works_without_nameless_files(missing, monkeypatch):
    def unsupported(*arguments, **options):
        raise OSError

    if missing == "link":
        monkeypatch.setattr(os, "link", unsupported)
    else:
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    with replacing("out") as file:
        file.write(b"first")
    with pytest.raises(KeyboardInterrupt), replacing("out") as file:
        file.write(b"second")
        raise KeyboardInterrupt
    assert os.listdir() == ["out"] and Path("out").read_text() == "first"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_the_earlier_file(number):
    Path("out.parquet").write_text("earlier")
    line = "batch -o out.parquet"
    with start(line, stdin=subprocess.PIPE) as process:
        # A pipe holds little, so the command is well under way once it has taken all of this.
        process.stdin.write(b"rho,t\n" + b"0.50000000000000000,0.99000000000000000\n" * 400_000)
        process.stdin.flush()
        process.send_signal(number)
        process.stdin.close()
        assert process.stderr.read() == b"Interrupted.\n" * (number == signal.SIGINT)
    assert process.returncode == (-number if number == signal.SIGKILL else 128 + number)
    assert Path("out.parquet").read_text() == "earlier"
    if number != signal.SIGKILL:
        assert os.listdir() == ["out.parquet"]


@pytest.mark.parametrize("name", ["out.csv", "out.parquet", "out.npz"])
def test_a_full_disk_leaves_the_earlier_file(name):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10**5, 10**5))

    Path(name).write_text("earlier")
    with start(f"{ENDLESS} -o {name}", preexec_fn=limit) as process:
        assert process.stderr.read().decode() == f"Error: {name}: File too large\n"
    assert process.returncode == 1
    assert os.listdir() == [name] and Path(name).read_text() == "earlier"


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_closed_pipe_ends_the_run_quietly(kind):
    with start(f"{ENDLESS} --format {kind}", stdout=subprocess.PIPE) as process:
        assert process.stdout.read(4) in (b"rho,", b"PAR1")
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 128 + signal.SIGPIPE


def test_a_long_run_shows_a_bar_on_a_terminal():
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    shown = b""
    with start(f"{ENDLESS} -o {os.devnull}", stderr=terminal) as process:
        os.close(terminal)
        with contextlib.suppress(OSError):
            while b"rows/s" not in shown and (more := os.read(screen, 1000)):
                shown += more
        process.terminate()
    os.close(screen)
    assert b"0%|" in shown and b"/10.0G" in shown


def test_small_steps_for_the_bar_change_no_result_or_place(monkeypatch):
    text = "rho,t\n" + "".join(f"0.{i},0.9{i}\n" for i in range(70)) + "0.5\n2,0.5\n0.5,\n"
    lines = ["batch --errors nan", "grid --rho 0:1:30 --t 0.9,0.99999999999999999999,0.5"]
    whole = [succeed(line, text).stdout for line in lines]
    ahead = _run._ahead
    monkeypatch.setattr(_run, "_ahead", lambda *given: _run._paced(ahead(*given)))
    Path("in.csv").write_text(text)
    lines[0] += " in.csv"
    assert [succeed(f"{line} --workers 2").stdout for line in lines] == whole
    assert "line 72: the row has 1 cell" in refuse("batch in.csv --workers 2")


def test_a_full_temporary_folder_is_named():
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    process = start("batch -o out.parquet", stdin=subprocess.PIPE, preexec_fn=limit)
    _, message = process.communicate(b"rho,t\n" + b"0.5,0.9\n" * 5000)
    assert b"(set by TMPDIR): File too large" in message
    assert os.listdir() == []
