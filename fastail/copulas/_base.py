"""The public methods of every copula."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, ClassVar, Literal, Self

import numpy as np

from fastail._conventions import (
    Errors,
    Function,
    LevelFunction,
    Numbers,
    Result,
    Tail,
    check_tail,
    isolated,
    to_double,
)
from fastail._numerics import Floats
from fastail._parameters import plain
from fastail._sampling import sample_shape

from . import _calibration, _functions
from ._formula import FromFormula
from ._indices import TailIndices
from ._point import Point

ROTATIONS = {0: (False, False), 90: (True, False), 180: (True, True), 270: (False, True)}
"""Whether U and V are replaced by their complements, at each angle."""

_DRAWS = 8192  # of a sample, at a time


def _with_options(own: Any) -> Any:
    """Give a subclass's plain ``cdf(self, u, v)`` the options of the method that it overrides."""
    kinds = [parameter.kind for parameter in inspect.signature(own).parameters.values()]
    if len(kinds) != 3 or inspect.Parameter.VAR_KEYWORD in kinds:
        return own

    @functools.wraps(own)
    def cdf(self: Copula, *points: Any, **named: Any) -> Any:
        given = named.keys() & (Copula.cdf.__kwdefaults__ or {}).keys()
        return (Copula.cdf if given else own)(self, *points, **named)

    return cdf


class Copula(FromFormula):
    """The joint distribution of two uniform variables, U and V.

    To define a copula, subclass this and write `formula`. Every method then works, and so do
    `fastail.paths`, `fastail.risk` and `fastail.latent`.

    Parameters
    ----------
    *values, **named : array_like
        The values of `parameters`, by position or by name.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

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

    _has_formula: ClassVar[bool] = True
    """Whether the values come from `formula`."""
    _never_negative: ClassVar[bool] = False
    """Whether no member has a negative rank correlation."""
    _rotation: ClassVar[Callable[[Copula, bool, bool], Copula]]
    """The class of rotated copulas. It is a subclass, so it enters itself here."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not cls._has_formula:
            if "formula" in vars(cls):
                raise TypeError(
                    f"{cls.__name__} would inherit methods that ignore its formula: "
                    "subclass Copula, not one of the package's families"
                )
        elif cls.formula is Copula.formula and inspect.isfunction(own := vars(cls).get("cdf")):
            cls.cdf = _with_options(own)  # type: ignore[method-assign]

    def formula(self, u: Any, v: Any) -> Any:
        """Return the cdf for 0 < u, v < 1. A subclass writes this, in NumPy's operations.

        Parameters
        ----------
        u, v : ndarray
            Or stand-ins for arrays, which carry derivatives and error bounds.

        Returns
        -------
        ndarray
            C(u, v), of the same kind.

        Examples
        --------
        >>> class Product(fastail.copulas.Copula):
        ...     def formula(self, u, v):
        ...         return u * v
        >>> Product().sf(0.5, 0.75)
        0.125
        """
        if self._has_formula and type(self).cdf is Copula.cdf:
            raise NotImplementedError(f"{type(self).__name__} must define formula(u, v), its cdf")
        return self.cdf(u, v)

    @isolated
    def singular_curves(self, u: np.ndarray) -> list[np.ndarray]:
        """Return the curves along which the conditionals jump or have a kink.

        A subclass whose formula has kinks writes this, so that quadratures can cut along them.

        Parameters
        ----------
        u : ndarray
            In [0, 1].

        Returns
        -------
        list of ndarray
            For each curve, its v at each u.

        Examples
        --------
        >>> fastail.copulas.MarshallOlkin(0.5, 0.25).singular_curves(np.array([0.5]))
        [array([0.25])]
        """
        if type(self)._kinks is FromFormula._kinks:
            return []
        return [curve.p for curve in self._kinks(Point.of(u))]

    def cdf(
        self,
        u: Numbers,
        v: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(U ≤ u, V ≤ v).

        Parameters
        ----------
        u, v : array_like
            In [0, 1]. They broadcast with each other and with the copula's parameters.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.copulas.Frank(80).cdf(0.5, 0.5)
        0.4913356602430007
        """
        function = self._function("cdf")
        return function.call((u, v, *self._arguments()), log, dps, workers, errors, out)

    def sf(
        self,
        u: Numbers,
        v: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(U > u, V > v), to relative accuracy however small it is.

        Parameters
        ----------
        u, v : array_like
            In [0, 1]. They broadcast with each other and with the copula's parameters.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.copulas.FGM(-1).sf(1 - 2**-50, 1 - 2**-50)
        1.40129846432e-45
        """
        function = self._function("sf")
        return function.call((u, v, *self._arguments()), log, dps, workers, errors, out)

    def pdf(
        self,
        u: Numbers,
        v: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return the density ∂²C/∂u∂v. It leaves out any mass that lies on a curve.

        Parameters
        ----------
        u, v : array_like
            In [0, 1]. They broadcast with each other and with the copula's parameters.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            On an edge, the limit from inside; at a corner, the limit along the diagonal.

        Examples
        --------
        >>> fastail.copulas.FGM(1).pdf(0.25, 0.25)
        1.25
        """
        function = self._function("pdf")
        return function.call((u, v, *self._arguments()), log, dps, workers, errors, out)

    def conditional_cdf(
        self,
        u: Numbers,
        v: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(U ≤ u | V = v), which is also called the h-function.

        Parameters
        ----------
        u, v : array_like
            In [0, 1]. They broadcast with each other and with the copula's parameters.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm. At v = 0 and 1 it is the limit.

        Examples
        --------
        >>> fastail.copulas.Clayton(1).conditional_cdf(0.5, 1)
        0.25
        """
        function = self._function("conditional_cdf")
        return function.call((u, v, *self._arguments()), log, dps, workers, errors, out)

    def conditional_sf(
        self,
        u: Numbers,
        v: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return P(U > u | V = v), to relative accuracy however small it is.

        Parameters
        ----------
        u, v : array_like
            In [0, 1]. They broadcast with each other and with the copula's parameters.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm. At v = 0 and 1 it is the limit.

        Examples
        --------
        >>> fastail.copulas.Clayton(1).conditional_sf(0.5, 1e-200)
        2e-200
        """
        function = self._function("conditional_sf")
        return function.call((u, v, *self._arguments()), log, dps, workers, errors, out)

    def conditional_ppf(
        self,
        p: Numbers,
        v: Numbers,
        *,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        """Return the least u with ``conditional_cdf(u, v) >= p``: the inverse h-function.

        Parameters
        ----------
        p, v : array_like
            In [0, 1]. They broadcast with each other and with the copula's parameters.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The quantile, or its logarithm. Where mass lies on a curve, many p give the same u.

        Examples
        --------
        >>> fastail.copulas.Clayton(1).conditional_ppf(0.25, 1)
        0.5
        """
        function = self._function("conditional_ppf")
        return function.call((p, v, *self._arguments()), log, dps, workers, errors, out)

    def tail_dependence(
        self,
        t: Numbers = None,
        *,
        q: Numbers = None,
        log_q: Numbers = None,
        tail: Tail = "upper",
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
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
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The conditional probability, or its logarithm.

        Examples
        --------
        >>> fastail.copulas.Clayton(2).tail_dependence(q=1e-200)
        3e-200
        >>> fastail.copulas.Clayton(2).tail_dependence(q=1e-200, tail="lower")
        0.7071067811865476
        """
        function = self._tail_function(check_tail(tail) == "upper")
        picked, level = function.pick(t, q, log_q, None, tail)
        return picked.call((*self._arguments(), level), log, dps, workers, errors, out)

    @isolated
    def tail_indices(self, tail: Tail = "upper") -> TailIndices:
        """Return the limits lam, chi and kappa of a tail.

        Parameters
        ----------
        tail : {"upper", "lower"}

        Returns
        -------
        TailIndices
            Exact for the package's families, and extrapolated for a `formula`.

        Examples
        --------
        >>> fastail.copulas.MarshallOlkin(0.25, 0.5).tail_indices("lower")
        TailIndices(lam=0.0, chi=0.142857142857, kappa=1.75)
        """
        upper = check_tail(tail) == "upper"
        lam, kappa = self._tail_indices(upper, upper)
        return TailIndices(*map(self._per_member, (lam, np.divide(2, kappa) - 1, kappa)))

    @isolated
    def kendall_tau(self) -> Result:
        """Return Kendall's rank correlation.

        Returns
        -------
        float or array_like
            τ of each member.

        Examples
        --------
        >>> fastail.copulas.Gumbel([2, 4]).kendall_tau()
        array([0.5 , 0.75])
        """
        return self._per_member(self._kendall_tau())

    @isolated
    def spearman_rho(self) -> Result:
        """Return Spearman's rank correlation.

        Returns
        -------
        float or array_like
            ρ of each member.

        Examples
        --------
        >>> fastail.copulas.Frank(3.44598765406).spearman_rho()
        0.50000000000
        """
        return self._per_member(self._spearman_rho())

    @classmethod
    @isolated
    def from_kendall(cls, x: Numbers, **others: Numbers) -> Self:
        """Return the member of the family whose Kendall's tau is `x`.

        Parameters
        ----------
        x : array_like
            A value that the family attains; any other raises ValueError with the range.
        **others
            For a family with two parameters, the one that is not to be solved for.

        Returns
        -------
        Copula
            Of this family. If several members have that τ, it is one of them.

        Examples
        --------
        >>> fastail.copulas.Clayton.from_kendall(0.5)
        Clayton(theta=2.0)
        """
        return _calibration.from_measure(cls, "kendall_tau", x, others)

    @classmethod
    @isolated
    def from_spearman(cls, x: Numbers, **others: Numbers) -> Self:
        """Return the member of the family whose Spearman's rho is `x`.

        Parameters
        ----------
        x, **others : array_like
            As for `from_kendall`.

        Returns
        -------
        Copula
            Of this family.

        Examples
        --------
        >>> fastail.copulas.Frank.from_spearman(0.5)
        Frank(theta=3.44598765406)
        """
        return _calibration.from_measure(cls, "spearman_rho", x, others)

    def survival(self) -> Copula:
        """Return the copula of (1 − U, 1 − V), whose tails are this one's exchanged.

        Returns
        -------
        Copula
            The same as ``rotated(180)``.

        Examples
        --------
        >>> fastail.copulas.Clayton(1).survival().tail_indices("upper").lam
        0.5
        """
        return self.rotated(180)

    def rotated(self, degrees: Literal[0, 90, 180, 270]) -> Copula:
        """Return the copula of (1 − U, V), (1 − U, 1 − V) or (U, 1 − V).

        Parameters
        ----------
        degrees : {0, 90, 180, 270}
            Which of them, in that order, after 0 for the copula itself. 90 and 270 turn positive
            dependence into negative.

        Returns
        -------
        Copula
            The rotated copula, with the same methods.

        Examples
        --------
        >>> fastail.copulas.Gumbel(2).rotated(90).kendall_tau()
        -0.5
        """
        if not isinstance(degrees, int | float | np.number) or degrees not in ROTATIONS:
            raise ValueError(f"degrees must be 0, 90, 180 or 270, got {degrees!r}")
        return self._reflected(*ROTATIONS[degrees])

    @isolated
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
        shape = sample_shape(size, self.shape)
        pairs, generator = np.empty((*shape, 2)), np.random.default_rng(rng)
        # In pieces that stay in the cache, unless the parameters differ from draw to draw.
        rows = pairs.reshape(-1, 2)
        pieces = (rows[i : i + _DRAWS] for i in range(0, len(rows), _DRAWS))
        for piece in [pairs] if self.shape else pieces:
            piece[..., 0], piece[..., 1] = self._sample(piece.shape[:-1], generator)
        # A draw within 1e-16 of 1 has no double of its own.
        np.clip(pairs, np.finfo(float).tiny, 1 - 2.0**-53, out=pairs)
        if (missing := self._missing()).any():
            np.copyto(pairs, np.nan, where=missing[..., None])
        return pairs

    def _kernel(self, method: str, log: bool, flip_u: bool = False, flip_v: bool = False) -> Any:
        """A faster way to a public method, ``f(u, v, *parameters)`` on doubles, or None.

        It serves every member of the family. The flips ask for that of a rotation.
        """
        return None

    def _tail_kernel(self, upper: bool, log: bool) -> Any:
        """The same for `tail_dependence`, as a `LevelFunction` takes it."""
        return None

    @classmethod
    def _invert(cls, measure: str, x: np.ndarray, **given: Any) -> Any:
        """The free parameter at which "kendall_tau" or "spearman_rho" is x; None to search."""
        return None

    def _function(self, method: str) -> Function:
        kernels = (self._kernel(method, log) for log in (False, True))
        return _functions.pointwise(self, method, *kernels)

    def _tail_function(self, upper: bool) -> LevelFunction:
        kernels = (self._tail_kernel(upper, log) for log in (False, True))
        return _functions.tail_dependence(self, upper, *kernels)

    def _quantile_of_draws(self, w: Floats, v: Floats) -> Floats:
        if self._kernel("conditional_ppf", False) is None:
            return super()._quantile_of_draws(w, v)
        doubles = map(to_double, self._values())
        return self._function("conditional_ppf")(w, v, *doubles, workers=1)

    def _overridden(self, name: str) -> Callable[..., Any] | None:
        return None if getattr(type(self), name) is getattr(Copula, name) else getattr(self, name)

    def _reflected(self, flip_u: bool, flip_v: bool) -> Copula:
        unchanged = flip_u == flip_v and (self._radially_symmetric or not flip_u)
        return self if unchanged else Copula._rotation(self, flip_u, flip_v)

    def _per_member(self, values: Any) -> Any:
        """Give a result the parameters' shape, NaNs and labels."""
        return self._labels.wrap(plain(np.where(self._missing(), np.nan, values)))
