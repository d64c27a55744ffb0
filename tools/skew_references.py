"""Writes tests/data/skew_{margin,joint,tail,copula}.csv with the mpmath fallback.

Run `python -m tools.skew_references [margin joint tail copula]`; all four take a few minutes.
"""

import csv
import sys
from pathlib import Path

import mpmath
import numpy as np

from fastail import copulas, skew

from .skew_sweep import Sampler

DATA = Path(__file__).parents[1] / "tests/data"
DIGITS = 19


def both(name, value):
    return {name: value, f"log_{name}": mpmath.log(value)}


def margin(draw):
    x, shape = draw.margin_points()
    for x_, shape_, p in zip(x, shape, draw.probabilities(), strict=True):
        cdf, ppf = skew.cdf(x_, shape_, dps=DIGITS), skew.ppf(p, shape_, dps=DIGITS)
        yield {"x": x_, "p": p, "shape": shape_, **both("cdf", cdf), "ppf": ppf}


def joint(draw):
    for x, y, rho, theta in zip(*draw.joint_points(), strict=True):
        value = skew.joint_cdf(x, y, rho, theta, dps=DIGITS)
        yield {"x": x, "y": y, "rho": rho, "theta": theta, **both("value", value)}


def tail(draw):
    corners = [
        (rho, theta, log_q)
        for rho in (-0.999, 0.999)
        for theta in (-50.0, 50.0)
        for log_q in (-2302.5850929940457, -1.2, -0.3)
    ]
    # Where the error of the quantile is magnified most.
    steep = [(-0.99, 50.0, -1.1), (0.0, 50.0, -2.06), (-0.999, -1e-3, -1.58), (0.5, 50.0, -2.9)]
    for rho, theta, log_q in [*corners, *steep, *zip(*draw.tail_points(), strict=True)]:
        value = skew.tail_dependence(rho, theta, log_q=log_q, tail="lower", dps=DIGITS)
        yield {"rho": rho, "theta": theta, "log_q": log_q, **both("value", value)}


def copula(draw):
    for u, v, rho, theta in zip(
        draw.probabilities(), draw.probabilities(), *draw.pairs(), strict=True
    ):
        member, row = copulas.SkewNormal(rho, theta), {"u": u, "v": v, "rho": rho, "theta": theta}
        for name in ("cdf", "sf", "pdf", "conditional_cdf", "conditional_sf"):
            row |= both(name, getattr(member, name)(u, v, dps=DIGITS))
        yield row | both("rotated_cdf", member.rotated(90).cdf(u, v, dps=DIGITS))


def text(value):
    return repr(float(value)) if isinstance(value, float) else mpmath.nstr(value, DIGITS)


if __name__ == "__main__":
    for table, size in ((margin, 150), (joint, 60), (tail, 60), (copula, 24)):
        if table.__name__ in (sys.argv[1:] or [table.__name__]):
            with mpmath.workdps(DIGITS + 5):
                rows = list(table(Sampler(np.random.default_rng(1), size)))
            with (DATA / f"skew_{table.__name__}.csv").open("w", newline="") as file:
                writer = csv.writer(file, lineterminator="\n")
                writer.writerows([rows[0], *(map(text, row.values()) for row in rows)])
