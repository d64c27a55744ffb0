"""The Archimedean copula of a user's generator."""

from collections.abc import Callable
from typing import Any

from ._base import Copula
from ._formula import FromGenerator

__all__ = ["Archimedean"]


class Archimedean(FromGenerator, Copula):
    """The copula C with φ(C) = φ(u) + φ(v), and C = 0 where that sum is beyond φ(0).

    Parameters
    ----------
    generator : callable
        φ: convex and decreasing on [0, 1], with φ(1) = 0. Write it as the textbook does, in
        NumPy's functions, as for `Copula.formula`.
    inverse : callable, optional
        Its inverse, which is faster than solving for C.

    Raises
    ------
    ValueError
        If `generator` is no generator, or `inverse` is not its inverse.

    References
    ----------
    R. B. Nelsen (2006), An Introduction to Copulas, second edition.

    Examples
    --------
    >>> joe = fastail.copulas.Archimedean(lambda t: -np.log(1 - (1 - t) ** 2))
    >>> joe.tail_dependence(q=1e-100)
    0.58578643762690
    """

    def __init__(
        self, generator: Callable[[Any], Any], inverse: Callable[[Any], Any] | None = None
    ) -> None:
        for name, function in (("generator", generator), ("inverse", inverse or generator)):
            if not callable(function):
                raise TypeError(f"{name} must be a function, got {function!r}")
        self.generator, self.inverse = generator, inverse
        self._check_generator()

    def _constructor_arguments(self) -> dict[str, Any]:
        return {"generator": self.generator, "inverse": self.inverse}

    def __repr__(self) -> str:
        return f"Archimedean({getattr(self.generator, '__name__', self.generator)})"

    def formula(self, u: Any, v: Any) -> Any:
        """Return the cdf.

        Parameters
        ----------
        u, v : array_like
            Strictly between 0 and 1, or the symbols that another copula's `formula` was given.

        Returns
        -------
        ndarray
            C(u, v).

        Examples
        --------
        >>> fastail.copulas.Archimedean(lambda t: 1 / t - 1).formula([0.5], [0.5])
        array([0.33333333])
        """
        return self._cdf_of_generator(u, v)
