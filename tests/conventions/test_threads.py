"""Worker counts, the same bits on any of them, concurrent callers, fork and Ctrl-C."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest

import fastail
from fastail._conventions import REAL, Function, run_tasks, worker_count

RHO, Q = np.random.default_rng(0).random((2, 150_001))


@pytest.mark.parametrize(
    ("own", "shared", "expected"),
    [("", "", 6), ("2", "4", 2), ("", "4,2", 4), ("64", "1", 6), ("", "auto", 6), (" 3 ", "", 3)],
)
def test_default_count(monkeypatch, own, shared, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(6)), raising=False)
    monkeypatch.setenv("FASTAIL_NUM_THREADS", own)
    monkeypatch.setenv("OMP_NUM_THREADS", shared)
    assert worker_count(None) == expected
    assert worker_count(9) == 9


def test_bad_count_in_the_environment(monkeypatch):
    monkeypatch.setenv("FASTAIL_NUM_THREADS", "many")
    with pytest.raises(ValueError, match="FASTAIL_NUM_THREADS must be a positive integer"):
        fastail.tail_dependence(RHO, q=Q)


def test_threads_start_only_where_they_gain():
    def run(size, workers, together):
        barrier, seen = threading.Barrier(together, timeout=30), set()

        def kernel(x):
            if threading.get_ident() not in seen:
                seen.add(threading.get_ident())
                barrier.wait()
            return x

        Function({"x": REAL}, kernel)(np.zeros(size), workers=workers)
        return seen

    assert run(1000, 3, 1) == run(10**6, 1, 1) == {threading.get_ident()}
    assert len(run(10**6, 3, 3)) == 3


@pytest.mark.parametrize("workers", [1, 2, 7, None])
def test_same_bits_on_any_workers(workers):
    expected = fastail.ufuncs.tail_dependence_q(RHO, Q)
    np.testing.assert_array_equal(fastail.tail_dependence(RHO, q=Q, workers=workers), expected)
    backwards = fastail.tail_dependence(RHO[::-2], q=Q[::-2], workers=workers)
    np.testing.assert_array_equal(backwards, expected[::-2])
    assert fastail.tail_dependence(RHO[5], q=Q[5], workers=workers) == expected[5]


def test_concurrent_callers():
    def call(dps):
        return fastail.bvn_cdf(0.1, 0.2, 0.3, dps=dps), fastail.bvn_cdf(Q, Q, RHO, workers=2).sum()

    digits = [15, 40, 20, 30] * 2
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(call, digits)) == [call(dps) for dps in digits[:4]] * 2
    assert mpmath.mp.prec == 53


def test_the_earliest_failure_is_raised_and_stops_the_rest():
    started = []

    def task(i):
        started.append(i)
        if i >= 5:
            raise KeyError(i)

    with pytest.raises(KeyError, match="5"):
        run_tasks(task, 10_000, 3)
    assert len(started) <= 8


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_fork_while_another_thread_holds_mpmath():
    code = """if True:
        import os, signal, threading, numpy as np, fastail
        from fastail.mp import mp, working
        x = np.linspace(0, 1, 200_000)
        before = fastail.bvn_cdf(x, x, x, workers=2)
        held, done = threading.Event(), threading.Event()
        def hold():
            with working(99):
                held.set()
                done.wait()
        threading.Thread(target=hold).start()
        held.wait()
        if os.fork() == 0:
            signal.alarm(60)
            same = (fastail.bvn_cdf(x, x, x, workers=2) == before).all()
            print(same, fastail.bvn_cdf(0, 0, 0, dps=20), mp.prec, flush=True)
            os._exit(0)
        os.wait()
        done.set()
    """
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True 0.25 53\n"


@pytest.mark.parametrize("workers", [1, 3])
def test_ctrl_c_stops_a_long_call(workers):
    chunks = []

    def kernel(x):
        chunks.append(x[0])
        if x[0] == 20:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return fastail.ufuncs.bvn_cdf(Q[:20_000], 0.1, 0.2)[:1]

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            Function({"x": REAL}, kernel, cost=1e9)(np.arange(10_000), workers=workers)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(chunks) < 5000
    assert not [thread for thread in threading.enumerate() if thread.name == "fastail"]
