"""The public methods of every copula."""

from __future__ import annotations

import functools
import inspect
import operator
from typing import Any, Self

import numpy as np

from fastail._conventions import Function, Numbers, Result, check_tail

from . import _calibration, _calls
from ._hooks import Hooks
from ._indices import TailIndices
from ._parameters import plain

_ROTATIONS = {0: (False, False), 90: (True, False), 180: (True, True), 270: (False, True)}


def _pointwise(name: str, summary: str, example: str) -> Any:
    """Make one of the five methods of (u, v), which differ only in name."""

    def method(
        self: Copula,
        u: Numbers,
        v: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: str = "raise",
        out: Any = None,
    ) -> Result:
        return self._function(name).call((u, v, *self._values()), log, dps, workers, errors, out)

    method.__name__, method.__qualname__ = name, f"Copula.{name}"
    method.__doc__ = f"""{summary}

        Parameters
        ----------
        u, v : array_like
            In [0, 1]. They broadcast with each other and with the copula's parameters.
        log, dps, workers, errors, out
            As for every function of the package.

        Examples
        --------
        >>> {example}
        """
    return method


def _with_options(own: Any) -> Any:
    """Give a subclass's plain ``cdf(self, u, v)`` the options of the method that it overrides."""
    kinds = [parameter.kind for parameter in inspect.signature(own).parameters.values()]
    if len(kinds) != 3 or inspect.Parameter.VAR_KEYWORD in kinds:
        return own

    @functools.wraps(own)
    def cdf(self: Copula, *points: Any, **named: Any) -> Any:
        given = named.keys() & Copula.cdf.__kwdefaults__.keys()
        return (Copula.cdf if given else own)(self, *points, **named)

    return cdf


class Copula(Hooks):
    """The joint distribution of two uniform variables, U and V.

    To define a copula, subclass this and write `formula`. Every method then works, and so do
    `fastail.paths`, `fastail.risk` and `fastail.latent`.

    Attributes
    ----------
    parameters : dict
        A class attribute: each parameter's name and its closed range, as ``(low, high)``. The
        constructor takes them in this order, checks them, and keeps them as attributes.
    shape : tuple of int
        The shape that the parameters broadcast to.

    Examples
    --------
    >>> class AliMikhailHaq(fastail.copulas.Copula):
    ...     parameters = {"theta": (-1, 1)}
    ...
    ...     def formula(self, u, v):
    ...         return u * v / (1 - self.theta * (1 - u) * (1 - v))
    >>> AliMikhailHaq(0.5).tail_dependence(q=1e-200)
    1.5e-200
    """

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls._logcdf is not Hooks._logcdf:
            if "formula" in vars(cls):
                raise TypeError(
                    f"{cls.__name__} would inherit methods that ignore its formula: "
                    "subclass Copula, not one of the package's families"
                )
        elif cls.formula is Copula.formula and inspect.isfunction(own := vars(cls).get("cdf")):
            cls.cdf = _with_options(own)

    def formula(self, u: Any, v: Any) -> Any:
        """Return the cdf for 0 < u, v < 1. A subclass writes this, in NumPy's operations.

        `u` and `v` may be stand-ins for arrays, which carry derivatives and error bounds.
        """
        if type(self).cdf is Copula.cdf and type(self)._logcdf is Hooks._logcdf:
            raise NotImplementedError(f"{type(self).__name__} must define formula(u, v), its cdf")
        return self.cdf(u, v)

    def singular_curves(self, u: np.ndarray) -> list[np.ndarray]:
        """Return, for each curve that carries mass, its v at each u.

        A subclass whose formula has kinks writes this, so that quadratures can cut along them.
        """
        if type(self)._kinks is Hooks._kinks:
            return []
        from ._point import Point

        return [curve.p for curve in self._kinks(Point.of(u))]

    def _function(self, name: str) -> Function:
        return _calls.pointwise(self, name)

    cdf = _pointwise(
        "cdf",
        "Return P(U ≤ u, V ≤ v).",
        "fastail.copulas.Frank(80).cdf(0.5, 0.5)\n        0.4913356602430007",
    )
    sf = _pointwise(
        "sf",
        "Return P(U > u, V > v), to relative accuracy however small it is.",
        "fastail.copulas.FGM(-1).sf(1 - 2**-50, 1 - 2**-50)\n        1.40129846432e-45",
    )
    pdf = _pointwise(
        "pdf",
        """Return the density ∂²C/∂u∂v. It leaves out any mass that lies on a curve.

        On an edge it is the limit from inside; at a corner, the limit along the diagonal.""",
        "fastail.copulas.FGM(1).pdf(0.25, 0.25)\n        1.25",
    )
    conditional_cdf = _pointwise(
        "conditional_cdf",
        "Return P(U ≤ u | V = v). At v = 0 and 1 it is the limit.",
        "fastail.copulas.Clayton(1).conditional_cdf(0.5, 1)\n        0.25",
    )
    conditional_sf = _pointwise(
        "conditional_sf",
        "Return P(U > u | V = v), to relative accuracy however small it is.",
        "fastail.copulas.Clayton(1).conditional_sf(0.5, 1e-200)\n        2e-200",
    )

    def tail_dependence(
        self,
        t: Numbers = None,
        *,
        q: Numbers = None,
        log_q: Numbers = None,
        tail: str = "upper",
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: str = "raise",
        out: Any = None,
    ) -> Result:
        """Return the probability that one risk is in its tail, given that the other is.

        Parameters
        ----------
        t, q, log_q : array_like
            The level, in exactly one form: the quantile level, the tail's own probability (1 − t
            in the upper tail, t in the lower), or its logarithm. q = 0 gives the limit.
        tail : {"upper", "lower"}
            P(U > t | V > t), or P(U ≤ t | V ≤ t).
        log, dps, workers, errors, out
            As for every function of the package.

        Examples
        --------
        >>> fastail.copulas.Clayton(2).tail_dependence(q=1e-200)
        3e-200
        >>> fastail.copulas.Clayton(2).tail_dependence(q=1e-200, tail="lower")
        0.7071067811865476
        """
        function = _calls.tail_dependence(self, check_tail(tail) == "upper")
        picked, level = function.pick(t, q, log_q, None, tail)
        return picked.call((*self._values(), level), log, dps, workers, errors, out)

    def tail_indices(self, tail: str = "upper") -> TailIndices:
        """Return the limits lam, chi and kappa of the "upper" or "lower" tail.

        They are exact for the package's families, and extrapolated for a `formula`.

        Examples
        --------
        >>> fastail.copulas.MarshallOlkin(0.25, 0.5).tail_indices("lower")
        TailIndices(lam=0.0, chi=0.142857142857, kappa=1.75)
        """
        upper = check_tail(tail) == "upper"
        with np.errstate(all="ignore"):
            lam, kappa = map(self._per_member, self._tail_indices(upper, upper))
        return TailIndices(lam, 2 / kappa - 1, kappa)

    def kendall_tau(self) -> Result:
        """Return Kendall's rank correlation.

        Examples
        --------
        >>> fastail.copulas.Gumbel([2, 4]).kendall_tau()
        array([0.5 , 0.75])
        """
        with np.errstate(all="ignore"):
            return self._per_member(self._kendall_tau())

    def spearman_rho(self) -> Result:
        """Return Spearman's rank correlation.

        Examples
        --------
        >>> fastail.copulas.Frank(3.44598765406).spearman_rho()
        0.50000000000
        """
        with np.errstate(all="ignore"):
            return self._per_member(self._spearman_rho())

    @classmethod
    def from_kendall(cls, x: Numbers, **others: Numbers) -> Self:
        """Return the member of the family whose Kendall's tau is `x`.

        Parameters
        ----------
        x : array_like
            A value that the family attains; any other raises ValueError with the range.
        **others
            For a family with two parameters, the one that is not to be solved for.

        Examples
        --------
        >>> fastail.copulas.Clayton.from_kendall(0.5)
        Clayton(theta=2.0)
        """
        return _calibration.from_measure(cls, "kendall_tau", x, others)

    @classmethod
    def from_spearman(cls, x: Numbers, **others: Numbers) -> Self:
        """Return the member of the family whose Spearman's rho is `x`. See `from_kendall`.

        Examples
        --------
        >>> fastail.copulas.Frank.from_spearman(0.5)
        Frank(theta=3.44598765406)
        """
        return _calibration.from_measure(cls, "spearman_rho", x, others)

    def survival(self) -> Copula:
        """Return the copula of (1 − U, 1 − V), whose tails are this one's exchanged.

        Examples
        --------
        >>> fastail.copulas.Clayton(1).survival().tail_indices("upper").lam
        0.5
        """
        return self.rotated(180)

    def rotated(self, degrees: int) -> Copula:
        """Return the copula of (1 − U, V), (1 − U, 1 − V) or (U, 1 − V).

        Parameters
        ----------
        degrees : {0, 90, 180, 270}
            Which of them, in that order, after 0 for the copula itself. 90 and 270 turn positive
            dependence into negative.

        Examples
        --------
        >>> fastail.copulas.Gumbel(2).rotated(90).kendall_tau()
        -0.5
        """
        if not isinstance(degrees, int | float | np.number) or degrees not in _ROTATIONS:
            raise ValueError(f"degrees must be 0, 90, 180 or 270, got {degrees!r}")
        return self._reflected(*_ROTATIONS[degrees])

    def _reflected(self, flip_u: bool, flip_v: bool) -> Copula:
        from ._rotated import Rotated

        unchanged = flip_u == flip_v and (self._radially_symmetric or not flip_u)
        return self if unchanged else Rotated(self, flip_u, flip_v)

    def sample(self, size: int | tuple[int, ...], rng: Any = None) -> np.ndarray:
        """Draw pairs (U, V), each strictly between 0 and 1.

        Parameters
        ----------
        size : int or tuple of int
            How many pairs. The parameters must broadcast to it.
        rng : optional
            A seed or a `numpy.random.Generator`.

        Returns
        -------
        ndarray
            Of shape ``(*size, 2)``.

        Examples
        --------
        >>> fastail.copulas.Frank(75).sample(1000, rng=1).shape
        (1000, 2)
        """
        shape = _sample_shape(size, self.shape)
        with np.errstate(all="ignore"):
            pairs = np.stack(self._sample(shape, np.random.default_rng(rng)), axis=-1)
        # A draw within 1e-16 of 1 has no double of its own.
        np.clip(pairs, np.finfo(float).tiny, 1 - 2.0**-53, out=pairs)
        np.copyto(pairs, np.nan, where=self._missing()[..., None])
        return pairs

    def _missing(self) -> np.ndarray:
        """Where a parameter is NaN."""
        missing = np.zeros(self.shape, bool)
        for value in self._values():
            missing |= value != value
        return missing

    def _per_member(self, values: Any) -> Any:
        """Give a result the parameters' shape and their NaNs."""
        return plain(np.where(self._missing(), np.nan, values))


def _sample_shape(size: Any, parameters: tuple[int, ...]) -> tuple[int, ...]:
    try:
        shape = tuple(map(operator.index, size if isinstance(size, tuple | list) else [size]))
    except TypeError:
        raise TypeError(f"size must be an integer or a tuple of integers, got {size!r}") from None
    if min(shape, default=0) < 0:
        raise ValueError(f"size must not be negative, got {size}")
    aligned = zip(reversed(parameters), reversed(shape), strict=False)
    if len(parameters) > len(shape) or any(own not in (1, wanted) for own, wanted in aligned):
        raise ValueError(f"size must end in the parameters' shape {parameters}, got {size}")
    return shape
