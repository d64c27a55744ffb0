"""From a user's function to its term, with the numbers that it refers to kept exact.

Python would round 1 / theta and exp(-theta) - 1 before a symbol met them, and a formula that
cancels magnifies that without limit. So a copy of the function is run, in which the numbers of its
closure, globals, defaults and object are symbols too, as are the results of np.exp and the like.
"""

from __future__ import annotations

import builtins
import functools
import math
from collections.abc import Callable, Iterator
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from .symbols import RULES, Recording, Symbol, constant, record, value_of
from .terms import T, Term, U, V, variable

_NUMBERS = (int, float, np.integer, np.floating)
_LIBRARIES = ("numpy", "math", "scipy.special")
_DEEPEST = 4  # Of functions that call functions.


def users_attributes(instance: Any) -> dict[str, Any]:
    """Return what the classes of an object define, less those of this package."""
    classes = [x for x in type(instance).__mro__[-2::-1] if not x.__module__.startswith("fastail.")]
    return {name: x for each in classes for name, x in vars(each).items() if name[:2] != "__"}


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


class _Library:
    """A module whose functions give symbols for constants."""

    def __init__(self, module: ModuleType, recording: Recording) -> None:
        self.__module, self.__recording = module, recording

    def __getattr__(self, name: str) -> Any:
        return _on_constants(getattr(self.__module, name), self.__recording)


def _on_constants(function: Any, recording: Recording) -> Any:
    """Let a ufunc of one argument, or its like in `math`, record what it does to a constant."""
    name = getattr(function, "__name__", "")
    ufunc = getattr(np, name, None) if function is getattr(math, name, None) else function
    if not (isinstance(ufunc, np.ufunc) and ufunc.nin == 1 and name in RULES):
        return function

    def call(x: Any, *rest: Any, **options: Any) -> Any:
        if rest or options or not isinstance(value_of(x), _NUMBERS):
            return function(x, *rest, **options)
        return Symbol(recording, U).apply(ufunc, x)

    return call


def _lifted(x: Any, recording: Recording, depth: int = 0) -> Any:
    """Return a stand-in for something that a formula refers to, or the thing itself."""
    if isinstance(x, _NUMBERS) and not isinstance(x, bool):
        return Symbol(recording, constant(x, named=True), x)
    if isinstance(x, ModuleType):
        return _Library(x, recording) if x.__name__ in _LIBRARIES else x
    if depth == _DEEPEST:
        return x
    lift = functools.partial(_lifted, recording=recording, depth=depth + 1)
    if isinstance(x, functools.partial):
        named = {name: lift(value) for name, value in x.keywords.items()}
        return functools.partial(lift(x.func), *map(lift, x.args), **named)
    if isinstance(x, MethodType) and hasattr(x.__self__, "__dict__"):
        return MethodType(lift(x.__func__), _lifted_object(x.__self__, lift))
    if not isinstance(x, FunctionType):
        return _on_constants(x, recording)
    scope = {name: x.__globals__[name] for name in _names(x.__code__) if name in x.__globals__}
    for name, value in scope.items():
        if getattr(value, "__globals__", x.__globals__) is x.__globals__:  # Not another library's.
            scope[name] = lift(value)
    scope["__builtins__"] = builtins
    defaults = tuple(map(lift, x.__defaults__ or ()))
    closure = tuple(CellType(lift(cell.cell_contents)) for cell in x.__closure__ or ())
    copy = FunctionType(x.__code__, scope, x.__name__, defaults, closure)
    copy.__kwdefaults__ = {name: lift(value) for name, value in (x.__kwdefaults__ or {}).items()}
    return copy


def _lifted_object(instance: Any, lift: Callable[[Any], Any]) -> Any:
    copy = object.__new__(type(instance))
    for name, x in users_attributes(instance).items():
        if isinstance(x, FunctionType):
            copy.__dict__[name] = MethodType(lift(x), copy)
        elif isinstance(x, _NUMBERS):
            copy.__dict__[name] = lift(x)
    copy.__dict__.update({name: lift(x) for name, x in vars(instance).items()})
    return copy


def _traced(run: Callable[[Recording, Callable[[Any], Any]], Any]) -> Term | None:
    """Record `run` with lifted numbers or, failing that, with plain ones."""
    for attempt in (
        lambda recording: run(recording, lambda x: _lifted(x, recording)),
        lambda recording: run(recording, lambda x: x),
    ):
        try:
            with np.errstate(all="ignore"):
                return record(attempt)
        except Exception:  # A fault of the function's own shows again when it is run on doubles.
            continue
    return None


def trace_generator(generator: Callable[[Any], Any]) -> Term | None:
    """Return a generator as a term in t, or None if it runs only in doubles."""
    return _traced(lambda recording, lift: lift(generator)(Symbol(recording, T)))


def trace_formula(copula: Any) -> Term | None:
    """Return a copula's cdf as a term in u, v and its numbered parameters, or None likewise."""

    def run(recording: Recording, lift: Callable[[Any], Any]) -> Any:
        copy = _lifted_object(copula, lift)
        for number, name in enumerate(copula.parameters):
            value = getattr(copula, name)
            copy.__dict__[name] = Symbol(
                recording, variable(number), None if np.ndim(value) else value
            )
        return copy.formula(Symbol(recording, U), Symbol(recording, V))

    return _traced(run) or _traced(
        lambda recording, lift: copula.formula(Symbol(recording, U), Symbol(recording, V))
    )
