"""A probability that keeps its digits next to both 0 and 1."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fastail import _core
from fastail._core import vector_exp, vector_expm1, vector_log, vector_log1p


class Point(NamedTuple):
    """A probability p, its complement q, and their logarithms: float64 arrays of one shape.

    The smaller of p and q defines the point, until it underflows and its logarithm takes over.
    Logarithms alone would not do: their rounding at 1e-300, times a parameter of 1e4, is 1e-9.
    The core's exp and log give the same bits on every instruction set; NumPy's do not.
    """

    p: Any
    q: Any
    log_p: Any
    log_q: Any

    @classmethod
    def of(cls, p: Any) -> "Point":
        p = np.asarray(p, float)
        return cls(p, 1 - p, vector_log(p), vector_log1p(-p))

    @classmethod
    def from_log(cls, log_p: Any) -> "Point":
        log_p = np.asarray(log_p, float)
        p, q = vector_exp(log_p), 0.0 - vector_expm1(log_p)
        return cls(p, q, log_p, np.where(p < 0.5, vector_log1p(-p), vector_log(q)))

    @classmethod
    def from_logs(cls, log_p: Any, log_q: Any) -> "Point":
        log_p, log_q = np.broadcast_arrays(np.asarray(log_p, float), np.asarray(log_q, float))
        return cls(vector_exp(log_p), vector_exp(log_q), log_p, log_q)

    @classmethod
    def from_logit(cls, z: Any) -> "Point":
        z = np.asarray(z, float)
        rest = vector_log1p(vector_exp(-np.abs(z)))
        return cls.from_logs(np.minimum(z, 0) - rest, np.minimum(-z, 0) - rest)

    @classmethod
    def from_depth(cls, log_depth: Any) -> "Point":
        """The point whose log(-log p) is given."""
        point = cls.from_log(-vector_exp(log_depth))
        return point._replace(log_q=np.where(log_depth < -40, log_depth, point.log_q))

    @classmethod
    def from_score(cls, x: Any) -> "Point":
        """The point whose normal quantile is x."""
        small, log_small = _core.normal_cdf(-np.abs(x)), _core.normal_logcdf(-np.abs(x))
        return cls(small, 1 - small, log_small, vector_log1p(-small)).flipped_where(x > 0)

    @property
    def logit(self) -> Any:
        return self.log_p - self.log_q

    @property
    def on_edge(self) -> Any:
        """Where the point is exactly 0 or 1."""
        return np.minimum(self.log_p, self.log_q) == -np.inf

    def flipped(self, flip: bool = True) -> "Point":
        """Return 1 - self."""
        return Point(self.q, self.p, self.log_q, self.log_p) if flip else self

    def flipped_where(self, flip: Any) -> "Point":
        """Return 1 - self where `flip` is true."""
        return self.flipped().where(flip, self)

    def where(self, chosen: Any, rest: "Point") -> "Point":
        """Return this point where `chosen` is true, and `rest` elsewhere."""
        return Point(*(np.where(chosen, a, b) for a, b in zip(self, rest, strict=True)))

    def take(self, index: Any) -> "Point":
        """Index all four arrays."""
        return Point(self.p[index], self.q[index], self.log_p[index], self.log_q[index])

    def map(self, function: Callable[[Any], Any]) -> "Point":
        """Reshape all four arrays."""
        return Point(*(function(np.asarray(part)) for part in self))

    def power(self, exponent: Any) -> "Point":
        """Return p ** exponent for an exponent in [0, inf]."""
        with np.errstate(all="ignore"):
            log_p = np.where(np.isnan(product := exponent * self.log_p), 0.0, product)
            plain = Point.from_log(log_p)
            # Where 1 - p has underflowed, log p has lost it.
            lost = self.log_q < -700
            near_one = Point.from_depth(self.log_q + vector_log(exponent))
        return near_one.where(lost & ~self.on_edge, plain)


def complementary(log_p: Any, log_q: Any) -> tuple[Any, Any]:
    """Recompute the larger of two complementary log probabilities from the smaller."""
    rest = vector_log1p(-vector_exp(np.minimum(log_p, log_q)))
    return np.where(log_p <= log_q, log_p, rest), np.where(log_p <= log_q, rest, log_q)
