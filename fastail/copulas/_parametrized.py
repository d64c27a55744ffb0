"""A copula's parameters: checked once, kept exactly, and broadcast."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Literal, Self, SupportsIndex

import numpy as np

from fastail._conventions import (
    NO_LABELS,
    Domain,
    Errors,
    Labels,
    Numbers,
    align,
    to_double,
)
from fastail._parameters import checked, read_only, with_labels


class Parametrized:
    """An object whose named numeric parameters broadcast with its methods' arguments.

    Each is an attribute that holds doubles. `_exact` has them as given, for `dps=`, and
    `_labels` what they had of pandas or xarray.
    """

    parameters: ClassVar[Mapping[str, Any]] = {}
    _exact: tuple[Any, ...] = ()
    _labels: Labels = NO_LABELS

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.parameters = {
            name: domain if isinstance(domain, Domain) else Domain(*domain)
            for name, domain in cls.parameters.items()
        }

    def __init__(self, *values: Numbers, errors: Errors = "raise", **named: Numbers) -> None:
        names = list(self.parameters)
        if len(values) > len(names) or set(named) != set(names[len(values) :]):
            listed = f"the parameters {', '.join(names)}" if names else "no parameters"
            raise TypeError(f"{type(self).__name__} takes {listed}")
        self._set_parameters(
            *values, *(named[name] for name in names[len(values) :]), errors=errors
        )

    def _set_parameters(self, *values: Numbers, errors: str = "raise") -> None:
        labels, single = NO_LABELS, all(type(value) in (float, int) for value in values)
        if not single:
            labels, plain = align(dict(zip(self.parameters, values, strict=True)))
        pairs = zip(self.parameters.items(), values if single else plain, strict=True)
        self._store([checked(name, domain, value, errors) for (name, domain), value in pairs])
        self.__dict__["_labels"] = labels
        if not single:
            self._check_shapes()

    def _check_shapes(self) -> None:
        try:
            self.shape  # noqa: B018
        except ValueError:
            shapes = zip(self._domains(), self._values(), strict=True)
            listed = ", ".join(f"{name} {np.shape(value)}" for name, value in shapes)
            raise ValueError(f"the parameters do not broadcast together: {listed}") from None

    def _store(self, values: Sequence[Any]) -> None:
        state = self.__dict__  # A subclass may be a frozen dataclass.
        state["_exact"] = exact = tuple(map(read_only, values))
        for name, value in zip(self.parameters, exact, strict=True):
            state[name] = read_only(to_double(value))

    def _constructor_arguments(self) -> dict[str, Any]:
        """The arguments of the package's `__init__` that would make this object, in order."""
        return dict(zip(self.parameters, with_labels(self._labels, self._values()), strict=True))

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """Pickle and copy as the constructor's arguments, and any attributes that a user added."""
        kind = type(self)
        if not kind.__init__.__module__.startswith("fastail."):
            return super().__reduce_ex__(protocol)
        arguments = self._constructor_arguments()
        added = {
            name: value
            for name, value in self.__dict__.items()
            if name not in arguments and not (name.startswith("_") and hasattr(kind, name))
        }
        return kind, tuple(arguments.values()), added or None

    def __setstate__(self, state: Any) -> None:
        attributes, slots = state if isinstance(state, tuple) else (state, {})
        self.__dict__.update(attributes or {})
        for name, value in slots.items():
            object.__setattr__(self, name, value)
        if self._exact:  # Arrays come back writable.
            self._store(self._exact)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("parameters", "shape"):
            raise AttributeError(f"every copula uses the name {name!r}: choose another")
        if self._exact and name in self.parameters:
            raise AttributeError(f"{name} cannot be changed: make a new {type(self).__name__}")
        super().__setattr__(name, value)

    def _domains(self) -> dict[str, Domain]:
        """The names and domains of `_values`."""
        return dict(self.parameters)

    def _values(self) -> tuple[Any, ...]:
        """Every parameter as given, those of any parts included."""
        if len(self._exact) != len(self.parameters):  # A subclass set the attributes itself.
            self._set_parameters(*(getattr(self, name) for name in self.parameters))
        return self._exact

    def _with_attributes(self, **attributes: Any) -> Self:
        """Return a shallow copy with these attributes changed."""
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__, **attributes)
        return other

    def _arguments(self) -> Sequence[Any]:
        """`_values` with their labels, as arguments of a Function."""
        values = self._values()
        return tuple(map(self._labels.attach, values)) if self._labels else values

    def _with_values(self, values: Sequence[Any], labels: Labels = NO_LABELS) -> Self:
        """Return a copy with other `_values`, unchecked."""
        other = self._with_attributes(_labels=labels)
        other._store(values)
        return other

    def _missing(self) -> np.ndarray:
        """Where a parameter is NaN."""
        missing = np.zeros(self.shape, bool)
        for value in self._values():
            missing |= value != value
        return missing

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape that the parameters broadcast to."""
        return np.broadcast_shapes(*map(np.shape, self._values()))

    def _map_parameters(self, function: Callable[[np.ndarray], Any]) -> Self:
        """Return a copy with each parameter broadcast to `shape`, then indexed or reshaped."""
        shape = self.shape
        return self._with_values([function(np.broadcast_to(x, shape)) for x in self._values()])

    def _flattened(self, shape: tuple[int, ...]) -> Self:
        """Return a copy to go with arrays of `shape` that have been ravelled. See `_take`."""
        if not self.shape:
            return self
        return self._map_parameters(lambda array: np.broadcast_to(array, shape).ravel())

    def _take(self, index: Any) -> Self:
        """Index parameters that are arrays, and leave a scalar copula as it is."""
        return self._map_parameters(lambda array: array[index]) if self.shape else self

    def _mp_parameters(self) -> list[Any]:
        from fastail.mp import to_mpf

        return [to_mpf(np.asarray(value, object).item()) for value in self._values()]

    def __repr__(self) -> str:
        shown = (f"{name}={getattr(self, name)!r}" for name in self.parameters)
        return f"{type(self).__name__}({', '.join(shown)})"


def aligned(
    named: Mapping[str, Any], last_axis: Literal["names", "observations"] | None = None
) -> tuple[Labels, list[Any]]:
    """`align` for numbers and copulas together. A copula comes back with its members in order."""
    flat: dict[str, Any] = {}
    for name, value in named.items():
        if isinstance(value, Parametrized):
            own = zip(value._domains(), value._arguments(), strict=True)
            flat |= {f"{name}.{parameter}": argument for parameter, argument in own}
        else:
            flat[name] = value
    labels, values = align(flat, last_axis)
    rest, results = iter(values), []
    for value in named.values():
        if not isinstance(value, Parametrized):
            results.append(next(rest))
            continue
        given = value._values()
        new = [next(rest) for _ in given]
        if any(a is not b for a, b in zip(new, given, strict=True)):
            value = value._with_values(new, labels)
        results.append(value)
    return labels, results
