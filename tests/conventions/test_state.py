"""Results do not depend on what the caller, or another thread, has set."""

import contextlib
import copy
import decimal
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import dask.array as da
import mpmath
import numpy as np
import pytest
from scipy import stats

import fastail
from fastail import aggregation, copulas, latent, pareto, paths, risk, series, skew

NINES = "0." + "9" * 40
MANY = np.geomspace(1e-320, 1, 100_000)
CALLS = [
    lambda: fastail.bvn_cdf("-32.1", -32, 0.5),
    lambda: fastail.tail_dependence(["0.123456789", "1/3"], [[NINES], ["0.9876544"]]),
    lambda: fastail.tail_dependence(0.5, q=MANY, workers=2),
    lambda: fastail.tail_dependence("0.123456789", q="1e-400", dps=30),
    lambda: fastail.implied_correlation("1e-200", q="1e-400"),
    lambda: series.coefficients("0.123456789", 5),
    lambda: series.bounds("0.3", q="1e-320"),
    lambda: skew.cdf_bounds(np.linspace(-50, -1, 60_000), 2, workers=2),
    lambda: copulas.Gumbel("1.23456789").sf("0.9876544", [1e-320, 1]),
    lambda: copulas.Frank(800).sample(5, rng=1),
    lambda: copulas.Clayton.from_kendall("0.9876544").tail_indices("lower"),
    lambda: latent.vasicek(2000, "0.01234567", "0.01234567").pmf([0, 2000]),
    lambda: latent.EventSum(copulas.Gumbel(2), 9, r="0.9876544").sample(5, rng=1),
    lambda: latent.Portfolio(copulas.Normal(0.1), 1e-200, ["1234.5", "2469"]).pmf(),
    lambda: latent.Portfolio(copulas.Normal(0), "0.3", 1).expected_shortfall("0.1", dps=18),
    lambda: copulas.Normal("0.3").rotated(90).conditional_cdf("0.1", "0.2", dps=30),
    lambda: pareto.ParetoSum("3.1", 2).sf("0.7", dps=30),
    lambda: pareto.ParetoSum("1e-3", 5).sample(5, rng=1),
    lambda: pareto.ParetoSum("3000.5", 5).tail_indices(),
    lambda: paths.maximal(copulas.MarshallOlkin(0.25, 0.75), "1e-300").probability,
    lambda: risk.sum_measures(copulas.Independence(), stats.norm(), stats.norm(), "0.9876544"),
    lambda: aggregation.empirical_tail_dependence(range(9), range(9), ["0.7777777", "1e-400"]),
]


@contextlib.contextmanager
def strange_settings():
    signals = list(decimal.getcontext().traps)
    context = decimal.Context(4, decimal.ROUND_DOWN, -9, 9, traps=signals)
    with np.errstate(all="raise"), decimal.localcontext(context), mpmath.workdps(3):
        yield
        assert set(np.geterr().values()) == {"raise"} and mpmath.mp.dps == 3
        assert decimal.getcontext().prec == 4 and not any(decimal.getcontext().flags.values())


@pytest.mark.parametrize("call", CALLS, ids=range(len(CALLS)))
def test_the_callers_settings_change_nothing(call):
    with strange_settings():
        result = call()
    np.testing.assert_array_equal(result, call())


def test_another_thread_may_use_mpmath():
    stop, seen = threading.Event(), set()

    def meddle():
        while not stop.wait(1e-4):
            seen.add(mpmath.mp.dps)
            with mpmath.workdps(15):
                stop.wait(1e-3)

    thread = threading.Thread(target=meddle)
    thread.start()
    try:
        results = fastail.bvn_cdf(0, 0, ["0.5", "-0.5"] * 5, dps=40)
    finally:
        stop.set()
        thread.join()
    assert seen <= {15}
    with mpmath.workdps(50):
        assert max(abs(results * ([3, 6] * 5) - 1)) < 1e-40


def test_digits_survive_a_trip_to_another_process():
    with mpmath.workdps(50):
        theta = mpmath.mpf(1) / 3
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        third = pool.submit(fastail.bvn_cdf, 0, 0, [0.5], dps=40).result()[0]
        third = pool.submit(copy.copy, third).result()
        cdf = pool.submit(copulas.FGM(theta).cdf, 0.5, 0.5, dps=40).result()
    lazy = fastail.tail_dependence(da.zeros(1), q=theta, dps=40)
    independent = pickle.loads(pickle.dumps(lazy)).compute()[0]
    with mpmath.workdps(50):
        for result, true in [(third, theta), (cdf, (4 + theta) / 16), (independent, theta)]:
            assert isinstance(result, mpmath.mpf) and abs(result / true - 1) < 1e-40


@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="long double is a double here")
def test_a_long_double_below_one_is_no_rounded_level():
    t = 1 - np.longdouble(2) ** -60
    assert fastail.tail_dependence(0, t) == fastail.tail_dependence(0, q=2.0**-60)
    with pytest.warns(fastail.PrecisionWarning):
        fastail.tail_dependence(0, np.longdouble(1))


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copied_copula_is_read_only(duplicate):
    with pytest.raises(ValueError, match="read-only"):
        duplicate(copulas.Normal([0.1, 0.2])).rho[0] = 0.9
