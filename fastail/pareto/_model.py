"""The public class."""

from collections.abc import Callable
from functools import partial
from typing import Any, SupportsIndex

import numpy as np

from fastail._conventions import (
    LOG_PROBABILITY,
    NO_LABELS,
    POSITIVE,
    PROBABILITY,
    REAL,
    Domain,
    Errors,
    Function,
    LevelFunction,
    Numbers,
    Result,
    Tail,
    align,
    check_tail,
    isolated,
    one_of,
    to_double,
)
from fastail._numerics import Floats
from fastail._parameters import checked, common_shape, with_labels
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
    and with every argument.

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

    References
    ----------
    Cooke, Kousky and Joe, "Micro correlations and tail dependence", sections 5.3.3 to 5.3.5.

    Examples
    --------
    >>> from fastail.pareto import ParetoSum
    >>> ParetoSum(3, [1, 10, 50]).tail_indices().lam.round(3)
    array([0.125, 0.523, 0.767])
    """

    shape: Result
    n: Result
    scale: Result
    _labels = NO_LABELS

    @isolated
    def __init__(
        self, shape: Numbers, n: Numbers, scale: Numbers = 1, *, errors: Errors = "raise"
    ) -> None:
        self._labels, (shape, n, scale) = align({"shape": shape, "n": n, "scale": scale})
        self.shape = checked("shape", _FORM["shape"], shape, errors)
        self.n = checked("n", _FORM["n"], n, errors)
        self.scale = checked("scale", POSITIVE, scale, errors)
        common_shape(shape=np.shape(self.shape), n=np.shape(self.n), scale=np.shape(self.scale))

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        if type(self) is not ParetoSum:
            return super().__reduce_ex__(protocol)
        arguments = with_labels(self._labels, (self.shape, self.n, self.scale))
        added = {k: x for k, x in vars(self).items() if k not in (*_PARAMETERS, "_labels")}
        return ParetoSum, tuple(arguments), added or None

    def _arguments(self) -> list[Any]:
        """The parameters as arguments of a Function."""
        return [self._labels.attach(value) for value in (self.shape, self.n, self.scale)]

    def __repr__(self) -> str:
        return f"ParetoSum(shape={self.shape!r}, n={self.n!r}, scale={self.scale!r})"

    def pdf(
        self,
        x: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return the density of one sum.

        Parameters
        ----------
        x : array_like
            An amount of loss.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The density, or its logarithm.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(2, 1).pdf(1)
        0.25
        """
        return _PDF.call((*self._arguments(), x), log, dps, workers, errors, out)

    def cdf(
        self,
        x: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(S <= x).

        Parameters
        ----------
        x : array_like
            An amount of loss.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(2, 1).cdf(1)
        0.75
        """
        return _CDF.call((*self._arguments(), x), log, dps, workers, errors, out)

    def sf(
        self,
        x: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(S > x).

        Parameters
        ----------
        x : array_like
            An amount of loss.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(2, 1).sf(1e200, log=True)
        -921.034037197618
        """
        return _SF.call((*self._arguments(), x), log, dps, workers, errors, out)

    def joint_cdf(
        self,
        x: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(S1 <= x, S2 <= x).

        Parameters
        ----------
        x : array_like
            An amount of loss.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(1, 1).joint_cdf(1)
        0.333333333333
        """
        return _JOINT_CDF.call((*self._arguments(), x), log, dps, workers, errors, out)

    def joint_sf(
        self,
        x: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(S1 > x, S2 > x).

        Parameters
        ----------
        x : array_like
            An amount of loss.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(1, 1).joint_sf(2)
        0.2
        """
        return _JOINT_SF.call((*self._arguments(), x), log, dps, workers, errors, out)

    def ppf(
        self,
        level: Numbers | None = None,
        *,
        q: Numbers | None = None,
        log_q: Numbers | None = None,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return a quantile of one sum.

        Parameters
        ----------
        level, q, log_q : array_like
            Exactly one of the probability below it, that above it, and the latter's logarithm.
        dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The amount of loss.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(2, 1).ppf(q=1e-4)
        99.0
        """
        name, value = one_of(level=level, q=q, log_q=log_q)
        return _QUANTILES[name](
            *self._arguments(), value, dps=dps, workers=workers, errors=errors, out=out
        )

    def tail_dependence(
        self,
        t: Numbers | None = None,
        *,
        q: Numbers | None = None,
        log_q: Numbers | None = None,
        tail: Tail = "upper",
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return the probability that one sum is in a tail, given that the other is.

        Parameters
        ----------
        t, q, log_q : array_like
            Exactly one of the quantile level, the tail's own probability, and its logarithm.
            ``q=0`` gives the limit.
        tail : {"upper", "lower"}
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The conditional probability, or its logarithm.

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
            *map(self._labels.attach, (shape, self.n)),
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

    def tail_indices(self, tail: Tail = "upper") -> TailIndices:
        """Return the limits (lam, chi, kappa) of the two sums' copula.

        Parameters
        ----------
        tail : {"upper", "lower"}

        Returns
        -------
        TailIndices
            The upper tail has ``lam = 2 I(1/2; n + shape, n)``. The lower tail has the order of
            independence.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(1, 1).tail_indices()
        TailIndices(lam=0.5, chi=1.0, kappa=1.0)
        """
        lam = self.tail_dependence(q=0.0, tail=tail)
        kappa = 0 * lam + (1.0 if tail == "upper" else 2.0)
        return TailIndices(lam, 2 / kappa - 1, kappa)

    def latent_tail_dependence(self) -> Result:
        """Return the upper tail dependence coefficient of a sum and the reciprocal of the rate.

        Returns
        -------
        float or array_like
            Its square is a lower bound for ``tail_indices().lam``.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(1, 1).latent_tail_dependence()
        0.632120558828558
        """
        return self._formula(lambda shape, n, _: _kernels.latent_tail_dependence(shape, n))

    def mean(self) -> Result:
        """Return the mean of one sum.

        Returns
        -------
        float or array_like
            Infinite unless shape > 1.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(3, 10).mean()
        5.0
        """
        return self._formula(lambda a, n, scale: np.where(a > 1, scale * (n / (a - 1)), np.inf))

    def var(self) -> Result:
        """Return the variance of one sum.

        Returns
        -------
        float or array_like
            Infinite unless shape > 2.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(3, 10).var()
        30.0
        """
        return self._formula(lambda a, n, scale: _second_moment(a, scale, n * (n - 1 + a)))

    def covariance(self) -> Result:
        """Return the covariance of the two sums.

        Returns
        -------
        float or array_like
            Infinite unless shape > 2.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(3, 10).covariance()
        25.0
        """
        return self._formula(lambda a, n, scale: _second_moment(a, scale, n * n))

    def correlation(self) -> Result:
        """Return the correlation of the two sums.

        Returns
        -------
        float or array_like
            NaN unless shape > 2.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(4, [1, 97]).correlation()
        array([0.25, 0.97])
        """
        return self._formula(lambda a, n, _: np.where(a > 2, n / (n - 1 + a), np.nan))

    @isolated
    def sample(self, size: int | tuple[int, ...], rng: Any = None) -> Floats:
        """Draw pairs of sums.

        Parameters
        ----------
        size : int or tuple of int
            How many pairs. It must broadcast with the parameters.
        rng : optional
            A seed or a `numpy.random.Generator`.

        Returns
        -------
        ndarray
            Of shape ``(*size, 2)``.

        Examples
        --------
        >>> fastail.pareto.ParetoSum(3, 10).sample(1000, rng=1).shape
        (1000, 2)
        """
        generator = np.random.default_rng(rng)
        shape, n, scale = map(to_double, (self.shape, self.n, self.scale))
        full = np.broadcast_shapes(size, *map(np.shape, (shape, n, scale)))
        # A gamma variable with a small shape underflows, so the rate is drawn as a logarithm.
        log_rate = np.log(generator.gamma(shape + 1, size=full))
        log_rate -= generator.standard_exponential(full) / shape + np.log(scale)
        sums = np.stack([generator.gamma(n, size=full) for _ in range(2)], axis=-1)
        return sums * np.exp(-log_rate)[..., None]

    def _formula(self, kernel: Callable[..., Floats]) -> Result:
        def broadcast(*parameters: Floats) -> Floats:
            return kernel(*np.broadcast_arrays(*parameters))

        doubles = map(to_double, (self.shape, self.n, self.scale))
        return Function(_PARAMETERS, broadcast)(*map(self._labels.attach, doubles))


def _second_moment(shape: Floats, scale: Floats, factor: Floats) -> Floats:
    mean = scale / (shape - 1)
    return np.where(shape > 2, mean * (factor / (shape - 2)) * mean, np.inf)
