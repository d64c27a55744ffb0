"""The ufuncs and the top-level functions: time, peak memory, import time and worst error."""

import re
import time

import numpy as np
from scipy.special import ndtri

import fastail

from ._common import SIZES, bvn_workload, read_cases, tail_workload, worst_error

timer = time.process_time  # asv's clock here: other work on the machine disturbs it less

# Named by the stored cases and not by the package, so that every commit is asked for the same.
CASES = read_cases("kernel_cases.csv")
CHECKED = list(dict.fromkeys(CASES["function"].tolist()))
# The trivariate's, Student's and the copulas' are timed in their own files.
UFUNCS = [name for name in CHECKED if not re.search("tvn_|bvt_|_copula_", name)]


def arguments(name, n):
    """`n` points for the ufunc or top-level function `name`."""
    if name.startswith("bvn_"):
        h, k, rho = bvn_workload(n)
        if name.endswith("rectangle"):
            return h, h + 0.5, k, k + 1, rho
        if name == "bvn_correlation":
            return fastail.ufuncs.bvn_cdf(h / 3, k / 3, 0.9 * rho), h / 3, k / 3
        return h, k, rho
    rho, t = tail_workload(n)
    if name.startswith("skew_"):
        x, shape, _ = bvn_workload(n)
        quantile = name.startswith(("skew_ppf", "skew_isf"))
        return (np.log1p(-t) if name.endswith("_log") else 1 - t if quantile else x), shape
    levels = {"_log_q": np.log1p(-t), "_q": 1 - t, "_s": ndtri(t), "": t}
    suffix = next(suffix for suffix in levels if name.endswith(suffix))
    if name.startswith("implied_correlation"):
        forward = getattr(fastail.ufuncs, "tail_dependence" + suffix)
        return forward(0.8 * rho, levels[suffix]), levels[suffix]
    return rho, levels[suffix]


class Ufuncs:
    params = (UFUNCS, [100, 100_000])
    param_names = ("name", "n")

    def setup(self, name, n):
        self.ufunc = getattr(fastail.ufuncs, name)
        self.arguments = arguments(name, n)
        self.out = np.ones(n)

    def time_ufunc(self, name, n):
        self.ufunc(*self.arguments, out=self.out)


class _Function:
    names = (
        "tail_dependence",
        "implied_correlation",
        "bvn_cdf",
        "bvn_sf",
        "bvn_pdf",
        "bvn_cdf_grad",
        "bvn_rectangle",
        "bvn_correlation",
    )
    param_names = ("name", "n")

    def setup(self, name, n):
        self.function = getattr(fastail, name)
        self.arguments = arguments(name, n)
        if n == 1:
            self.arguments = [column.item() for column in self.arguments]


class Functions(_Function):
    """With the argument checks. A size of 1 means Python floats."""

    params = (_Function.names, [1, 100, 10_000, 200_000])

    def time_function(self, name, n):
        self.function(*self.arguments, workers=1)


class Memory(_Function):
    params = (_Function.names, [500_000])

    def peakmem_function(self, name, n):
        self.function(*self.arguments, workers=1)


class Grid:
    params = (SIZES,)
    param_names = ("n",)

    def setup(self, n):
        rho, self.t = tail_workload(round(n**0.5))
        self.rho = rho[:, None]
        self.h, self.k, _ = bvn_workload(n)

    def time_bvn_cdf(self, n):
        fastail.bvn_cdf(self.h[: self.t.size, None], self.k[: self.t.size], 0.5, workers=1)

    def time_bvn_cdf_at_one_rho(self, n):
        fastail.bvn_cdf(self.h, self.k, 0.5, workers=1)

    def time_tail_dependence(self, n):
        fastail.tail_dependence(self.rho, self.t, workers=1)

    def peakmem_tail_dependence(self, n):
        fastail.tail_dependence(self.rho, self.t, workers=1)


class ExactNumbers:
    def time_fifty_digits(self):
        fastail.tail_dependence(0.5, q="1e-100000", dps=50)

    def time_decimal_level(self):
        fastail.tail_dependence(0.5, "0.999999999999")


def timeraw_import():
    return "import fastail", "import numpy"


class Error:
    params = (CHECKED,)
    param_names = ("name",)
    unit = "relative error"

    def track_error(self, name):
        cases = CASES[CASES["function"] == name]
        ufunc = getattr(fastail.ufuncs, name)
        result = ufunc(*(cases[f"x{i}"] for i in range(ufunc.nin)))
        return worst_error(result, cases["value"], log=cases["floor"][0] == 1)


class SweptError:
    """A thousand points each, over the whole domain: enough to reach every cell of a table."""

    params = (["value", "log_value"],)
    param_names = ("column",)
    unit = "relative error"

    def track_tail_dependence(self, column):
        cases, log = read_cases("tail_dependence.csv"), column == "log_value"
        result = np.empty(cases.size)
        for given in "t", "q", "log_q":
            rows = cases["given"] == given
            name = "log_" * log + "tail_dependence" + f"_{given}" * (given != "t")
            result[rows] = getattr(fastail.ufuncs, name)(cases["rho"][rows], cases["level"][rows])
        return worst_error(result, cases[column], log=log)

    def track_bvn_sf(self, column):
        cases, log = read_cases("bvn_sf.csv"), column == "log_value"
        result = fastail.bvn_sf(cases["h"], cases["k"], cases["rho"], log=log)
        return worst_error(result, cases[column], log=log)
