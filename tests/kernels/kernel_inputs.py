"""Inputs for any kernel, with hostile values in many lanes. Run, it prints their hashes."""

import hashlib
import json
import re
import zlib

import numpy as np

from fastail import _core

HOSTILE = [0, 1, -1, 0.5, 5e-324, 1e-300, 1e300, -1e300, np.inf, -np.inf, np.nan]
# The series and the private kernels of copulas take one count or request for a whole call.
NORMAL = [
    name for name in _core.ARGUMENTS if name in _core.PUBLIC or not re.search("series|copula", name)
]


def inputs(name, size=500):
    """Made with exact operations only, so that they do not depend on NumPy's own dispatch."""
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    columns = []
    for argument in _core.ARGUMENTS[name]:
        unit, sign = rng.random(size), rng.choice([-1.0, 1.0], size)
        small = np.ldexp(unit, -rng.integers(0, 55, size))
        if argument.startswith("rho"):
            choices = [sign * unit, sign * (1 - small)]
        elif argument in ("t", "q", "p", "u", "v", "value"):
            choices = [unit, small, 1 - small, 0.5 + sign * small / 2]
        elif argument.startswith("log_"):
            choices = [-unit, -1 / small]
        elif argument.endswith("lo"):
            choices = [1e-17 * sign * small]
        elif argument.endswith("_high"):
            choices = [columns[-1] + small, columns[-1] + 3 * unit]
        else:
            choices = [5 * sign * unit, 50 * sign * unit, sign * small, unit]
        if argument == "k":
            choices.append(small - columns[0])
        column = np.choose(rng.integers(len(choices), size=size), choices)
        columns.append(np.where(rng.random(size) < 0.03, rng.choice(HOSTILE, size), column))
    return columns


def bits(values):
    """The bit patterns, with every NaN alike."""
    return np.where(np.isnan(values), np.nan, values).tobytes()


def hashes():
    results = {name: getattr(_core, name)(*inputs(name)) for name in NORMAL}
    rho, t = inputs("tail_dependence", 100)
    for levels_are_inner, axes in enumerate([(t, rho), (rho, t)]):
        grid = results[f"grid {levels_are_inner}"] = np.empty((100, 100))
        _core.tail_grid(0, False, levels_are_inner, *axes, grid)
    h, k, _ = inputs("bvn_cdf", 100)
    for log in (False, True):
        grid = results[f"orthant grid {log}"] = np.empty((100, 100))
        _core.orthant_grid(True, log, -0.98, h, k, grid)
    return {name: hashlib.sha256(bits(x)).hexdigest() for name, x in results.items()}


if __name__ == "__main__":
    print(json.dumps({"isa": _core.ISA, "hashes": hashes()}))
