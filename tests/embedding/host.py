"""A host program: `python host.py LIBRARY MODE` sets a mode, and prints the bits of many results.

The mode is set before fastail is imported. With traps, a stray operation ends the process.
"""

import ctypes
import json
import sys
import zlib

import numpy as np
import scipy.stats

modes = ctypes.CDLL(sys.argv[1])
modes.set_mode.restype = modes.read_mode.restype = ctypes.c_uint64
X = np.linspace(-39, 3, 50)
U = np.geomspace(5e-324, 1, 50)
MANY = np.geomspace(1e-320, 1, 100_000)
SINGLE = np.array([1e-44, 0.3], np.float32)
NORMAL, NAN, INF = scipy.stats.norm(), float("nan"), float("inf")
CALLS = """
fastail.tail_dependence(0.5, q=5e-324)
fastail.tail_dependence(0.3, 0.9)
fastail.tail_dependence([NAN, 0.3, 2], 0.1, errors="nan")
fastail.tail_dependence(0.5, q=["1e-400", "1e-300", "0.1"])
fastail.tail_dependence(0.5, q=MANY, workers=2)
fastail.tail_dependence([[0.1], [0.7]], q=U, log=True)
fastail.tail_dependence(0.5, q=SINGLE)
fastail.tail_dependence(0.5, q=-5e-324, errors="nan")
str(fastail.tail_dependence(0.3, q=1e-310, dps=20).man_exp)
fastail.implied_correlation(0.2, 0.99)
fastail.bvn_cdf(-38.2, 3, 0.3)
fastail.bvn_cdf(NAN, INF, 0.3)
fastail.bvn_cdf_grad(X, 0.1, 0.3)
fastail.bvn_rectangle(X, INF, 0.1, 0.3, 0.7)
fastail.bvt_sf(X, 0.1, 0.3, 4.5)
fastail.tvn_cdf(X, 0.1, 0.2, 0.3, 0.1, -0.3)
ufuncs.bvn_cdf(X, 0.1, 0.3)
series.bounds(0.3, q=U[:40])
skew.ppf(U, 3)
skew.tail_dependence(0.3, 2, q=1e-9)
copulas.Gumbel(1.7).cdf(U, 0.3)
copulas.StudentT(0.3, 4).rotated(90).pdf(U, 0.3)
copulas.Frank.from_kendall(0.3).sample(5, rng=1)
copulas.Plackett(3).kendall_tau()
copulas.Archimedean(lambda t: t**-2 - 1).cdf(U[-5:], 0.3)
latent.vasicek(200, 0.01, 0.1).sf([3, 199])
latent.Portfolio(copulas.Gumbel(2), [0.1, 1e-160, 1e-155], [0.1, 0.2, 0.7]).pmf()
latent.Portfolio(copulas.Normal(0.3), 0.1, U[-9:], tolerance=1e-3).var(0.99)
pareto.ParetoSum(3, 5).joint_sf(0.3)
paths.maximal(copulas.GeneralizedClayton(0.04, 0.02), 0.01).x
risk.sum_measures(copulas.Comonotone(), NORMAL, NORMAL, 0.9).cte
fit.pseudo_observations(U)
"""


def main():
    calls = {line: compile(line, "<call>", "eval") for line in CALLS.strip().splitlines()}
    mode = modes.set_mode(int(sys.argv[2]))
    import fastail  # noqa: F401
    from fastail import copulas, fit, latent, pareto, paths, risk, series, skew, ufuncs  # noqa: F401

    results, names = {}, globals() | locals()
    for line, code in calls.items():
        print(line, file=sys.stderr)
        results[line] = eval(code, names)
        assert modes.read_mode() == mode, line
    modes.set_mode(-1)
    print(json.dumps({key: zlib.crc32(np.asarray(x).tobytes()) for key, x in results.items()}))


if __name__ == "__main__":
    main()
