"""The public class."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fastail._conventions import (
    LOG_PROBABILITY,
    POSITIVE,
    PROBABILITY,
    REAL,
    Domain,
    Function,
    LevelFunction,
    Numbers,
    Result,
    check_tail,
    one_of,
    to_double,
)
from fastail._numerics import Floats
from fastail._parameters import checked
from fastail.copulas import TailIndices
from fastail.pareto import _kernels

_FORM = {"shape": Domain(1e-9, 1e9), "n": Domain(1, 1e9, integer=True)}
_PARAMETERS = {**_FORM, "scale": POSITIVE}


def _of_x(name: str, kernel: Callable[..., Floats], cost: int, **options: bool) -> Function:
    value, log = (partial(kernel, log=log, **options) for log in (False, True))
    return Function({**_PARAMETERS, "x": REAL}, value, log, precise=f"pareto.{name}", cost=cost)


_PDF = _of_x("pdf", _kernels.pdf, 500)
_CDF = _of_x("cdf", _kernels.probability, 1000, upper=False, joint=False)
_SF = _of_x("sf", _kernels.probability, 1000, upper=True, joint=False)
_JOINT_CDF = _of_x("joint_cdf", _kernels.probability, 100_000, upper=False, joint=True)
_JOINT_SF = _of_x("joint_sf", _kernels.probability, 100_000, upper=True, joint=True)
_QUANTILES = {
    name: Function(
        {**_PARAMETERS, name: LOG_PROBABILITY if name == "log_q" else PROBABILITY},
        partial(_kernels.quantile, upper=name != "level", from_log=name == "log_q"),
        precise=f"pareto.quantile_at_{name}",
        cost=10_000,
    )
    for name in ("level", "q", "log_q")
}
_TAILS = {
    tail: LevelFunction(
        _FORM,
        partial(_kernels.tail_dependence, upper=tail == "upper", log=False),
        partial(_kernels.tail_dependence, upper=tail == "upper", log=True),
        precise=f"pareto.{tail}_tail",
        cost=100_000,
    )
    for tail in ("upper", "lower")
}


class ParetoSum:
    """Two disjoint sums of n exponential losses whose common rate is gamma distributed.

    Each loss is Pareto (Lomax), with survival function ``(scale / (scale + x)) ** shape``.
    Methods without ``joint`` in their name describe one sum. Parameters broadcast with each other
    and with every argument. `log`, `dps`, `workers`, `errors` and `out` are as for every
    function of the package.

    Parameters
    ----------
    shape : array_like
        The shape of the gamma rate, from 1e-9 to 1e9. A smaller shape gives heavier tails and
        stronger dependence.
    n : array_like
        The number of losses in each sum, a whole number from 1 to 1e9.
    scale : array_like
        The scale of a loss, which is the rate parameter of the gamma distribution.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    Examples
    --------
    >>> from fastail.pareto import ParetoSum
    >>> ParetoSum(3, [1, 10, 50]).tail_indices().lam.round(3)
    array([0.125, 0.523, 0.767])
    """

    def __init__(
        self, shape: Numbers, n: Numbers, scale: Numbers = 1, *, errors: str = "raise"
    ) -> None:
        self.shape = checked("shape", _FORM["shape"], shape, errors)
        self.n = checked("n", _FORM["n"], n, errors)
        self.scale = checked("scale", POSITIVE, scale, errors)
        np.broadcast(self.shape, self.n, self.scale)

    def __repr__(self) -> str:
        return f"ParetoSum(shape={self.shape!r}, n={self.n!r}, scale={self.scale!r})"

    def pdf(
        self,
        x: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: str = "raise",
        out: Any = None,
    ) -> Result:
        """Return the density of one sum."""
        return _PDF(
            self.shape,
            self.n,
            self.scale,
            x,
            log=log,
            dps=dps,
            workers=workers,
            errors=errors,
            out=out,
        )

    def cdf(
        self,
        x: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: str = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(S <= x)."""
        return _CDF(
            self.shape,
            self.n,
            self.scale,
            x,
            log=log,
            dps=dps,
            workers=workers,
            errors=errors,
            out=out,
        )

    def sf(
        self,
        x: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: str = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(S > x).

        Examples
        --------
        >>> fastail.pareto.ParetoSum(2, 1).sf(1e200, log=True)
        -921.034037197618
        """
        return _SF(
            self.shape,
            self.n,
            self.scale,
            x,
            log=log,
            dps=dps,
            workers=workers,
            errors=errors,
            out=out,
        )

    def joint_cdf(
        self,
        x: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: str = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(S1 <= x, S2 <= x)."""
        return _JOINT_CDF(
            self.shape,
            self.n,
            self.scale,
            x,
            log=log,
            dps=dps,
            workers=workers,
            errors=errors,
            out=out,
        )

    def joint_sf(
        self,
        x: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: str = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(S1 > x, S2 > x)."""
        return _JOINT_SF(
            self.shape,
            self.n,
            self.scale,
            x,
            log=log,
            dps=dps,
            workers=workers,
            errors=errors,
            out=out,
        )

    def ppf(
        self,
        level: Numbers | None = None,
        *,
        q: Numbers | None = None,
        log_q: Numbers | None = None,
        dps: int | None = None,
        workers: int | None = None,
        errors: str = "raise",
        out: Any = None,
    ) -> Result:
        """Return the quantile at `level`, or with probability `q` or ``exp(log_q)`` above it.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(2, 1).ppf(q=1e-4)
        99.0
        """
        name, value = one_of(level=level, q=q, log_q=log_q)
        return _QUANTILES[name](
            self.shape, self.n, self.scale, value, dps=dps, workers=workers, errors=errors, out=out
        )

    def tail_dependence(
        self,
        t: Numbers | None = None,
        *,
        q: Numbers | None = None,
        log_q: Numbers | None = None,
        tail: str = "upper",
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: str = "raise",
        out: Any = None,
    ) -> Result:
        """Return the probability that one sum is in a tail, given that the other is.

        Parameters
        ----------
        t, q, log_q : array_like
            Exactly one of the quantile level, the tail's own probability, and its logarithm.
            ``q=0`` gives the limit.
        tail : {"upper", "lower"}

        Examples
        --------
        >>> fastail.pareto.ParetoSum(1, 1).tail_dependence(0.75)
        0.571428571428571
        """
        shape = self.shape
        if np.ndim(self.scale):
            shape = np.broadcast_arrays(shape, self.scale)[0]
        function = _TAILS[check_tail(tail)]
        return function(
            shape,
            self.n,
            t=t,
            q=q,
            log_q=log_q,
            tail=tail,
            log=log,
            dps=dps,
            workers=workers,
            errors=errors,
            out=out,
        )

    def tail_indices(self, tail: str = "upper") -> TailIndices:
        """Return the limits (lam, chi, kappa) of the two sums' copula.

        The upper tail has ``lam = 2 I(1/2; n + shape, n)``. The lower tail has the order of
        independence.
        """
        lam = self.tail_dependence(q=0.0, tail=tail)
        kappa = 0 * lam + (1.0 if tail == "upper" else 2.0)
        return TailIndices(lam, 2 / kappa - 1, kappa)

    def latent_tail_dependence(self) -> Result:
        """Return the upper tail dependence coefficient of a sum and the reciprocal of the rate.

        Its square is a lower bound for ``tail_indices().lam``.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(1, 1).latent_tail_dependence()
        0.632120558828558
        """
        return self._formula(lambda shape, n, _: _kernels.latent_tail_dependence(shape, n))

    def mean(self) -> Result:
        """Return the mean of one sum, which is infinite unless shape > 1."""
        return self._formula(lambda a, n, scale: np.where(a > 1, scale * (n / (a - 1)), np.inf))

    def var(self) -> Result:
        """Return the variance of one sum, which is infinite unless shape > 2."""
        return self._formula(lambda a, n, scale: _second_moment(a, scale, n * (n - 1 + a)))

    def covariance(self) -> Result:
        """Return the covariance of the two sums, which is infinite unless shape > 2."""
        return self._formula(lambda a, n, scale: _second_moment(a, scale, n * n))

    def correlation(self) -> Result:
        """Return the correlation of the two sums, which is NaN unless shape > 2.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(4, [1, 97]).correlation()
        array([0.25, 0.97])
        """
        return self._formula(lambda a, n, _: np.where(a > 2, n / (n - 1 + a), np.nan))

    def sample(self, size: int | tuple[int, ...], rng: Any = None) -> Floats:
        """Draw pairs of sums, as an array of shape ``(*size, 2)``.

        `size` must broadcast with the parameters. `rng` is a seed or a `numpy.random.Generator`.
        """
        generator = np.random.default_rng(rng)
        shape, n, scale = map(to_double, (self.shape, self.n, self.scale))
        full = np.broadcast_shapes(size, *map(np.shape, (shape, n, scale)))
        # A gamma variable with a small shape underflows, so the rate is drawn as a logarithm.
        log_rate = np.log(generator.gamma(shape + 1, size=full))
        log_rate -= generator.standard_exponential(full) / shape + np.log(scale)
        sums = np.stack([generator.gamma(n, size=full) for _ in range(2)], axis=-1)
        with np.errstate(over="ignore", under="ignore"):
            return sums * np.exp(-log_rate)[..., None]

    def _formula(self, kernel: Callable[..., Floats]) -> Result:
        def broadcast(*parameters: Floats) -> Floats:
            return kernel(*np.broadcast_arrays(*parameters))

        doubles = map(to_double, (self.shape, self.n, self.scale))
        return Function(_PARAMETERS, broadcast)(*doubles)


def _second_moment(shape: Floats, scale: Floats, factor: Floats) -> Floats:
    mean = scale / (shape - 1)
    return np.where(shape > 2, mean * (factor / (shape - 2)) * mean, np.inf)
