"""The parameters of an `EventSum`, and how a quantity is evaluated for each of its members."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .._conventions import (
    NO_LABELS,
    PROBABILITY,
    Domain,
    Numbers,
    Result,
    isolated,
    to_double,
)
from .._parameters import checked, common_shape, plain
from ..copulas import Copula, Normal
from ._events import Events
from ._methods import Method, Quantity
from ._scaled_count import ScaledEvents

SIZE = Domain(1, 1e12, integer=True)
INTEGRAL_COST = 10_000


class EventModel:
    """What the public methods of `EventSum` are built on."""

    copula: Copula
    n: Result
    p: Result
    r: Result
    shape: tuple[int, ...]
    _labels = NO_LABELS

    @isolated
    def _set(
        self, copula: Copula, n: Numbers, name: str, level: Numbers, errors: str,
        square: Any = None, df: Any = None,
    ) -> None:  # fmt: skip
        """`square` is the asset correlation of `vasicek`."""
        self.copula, self.n = copula, checked("n", SIZE, n, errors)
        self._level_name, self._level = name, checked(name, PROBABILITY, level, errors)
        self._square, self._df = square, df
        shapes = {"copula" if square is None else "asset_correlation": copula.shape}
        shapes |= {"n": np.shape(self.n), name: np.shape(self._level), "df": np.shape(df)}
        self.shape = common_shape(**shapes)
        link = copula if square is None else Normal._of_square(square)
        if df is None:
            events = Events(link, name, self._level, self.shape)
        else:
            events = ScaledEvents(link, self._level, to_double(square), to_double(df), self.shape)
        self._events, self._n = events, events.flatten(self.n)
        self._valid = events.valid & ~np.isnan(self._n)
        self.p, self.r = (plain(x.reshape(self.shape).copy()) for x in (events.p, events.r))

    def _evaluate(
        self,
        quantity: Quantity,
        values: tuple[Numbers, ...],
        options: tuple[Any, ...],
        valid: Any = True,
        cost: float = INTEGRAL_COST,
    ) -> Result:
        index = np.where(self._valid & valid, np.arange(self._n.size), np.nan)
        function = Method(quantity, self._events, self._n).function(cost * self._events.expense)
        return function.call(
            (*values, self._labels.attach(plain(index.reshape(self.shape)))), *options
        )


def precise_method(name: str) -> Any:
    return partial(_call_method, name)


def _call_method(name: str, model: Any, *arguments: Any) -> Any:
    return getattr(model, name)(*arguments)
