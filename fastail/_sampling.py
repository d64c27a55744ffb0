"""What the models' `sample` methods share."""

import operator
from typing import Any

import numpy as np


def sample_shape(size: Any, parameters: tuple[int, ...]) -> tuple[int, ...]:
    """Return `size` as a shape, to which the parameters' own must broadcast."""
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


def open_uniform(generator: np.random.Generator, size: int | tuple[int, ...]) -> np.ndarray:
    """Draw uniform numbers that are symmetric about 1/2 and never 0 or 1."""
    draws = generator.random(size)  # Moved in place to the centres of steps of 2^-52.
    draws *= 2.0**52
    np.floor(draws, out=draws)
    draws += 0.5
    draws *= 2.0**-52
    return draws
