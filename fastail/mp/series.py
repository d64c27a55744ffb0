"""The integration-by-parts series, term by term. `terms` is None to stop at the least term."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

from . import normal
from .context import mp, mpf
from .level import Level
from .precision import stable
from .wedge import exponent_bits


def _terms(rho: mpf, x: mpf, name: str) -> Iterator[mpf]:
    """The terms of the a, b or c series in x."""
    rise, odds = (0, x) if name == "b" else ((1 + rho) * x, (1 + rho) / (1 - rho) * x)
    a = forcing = mpf(1)
    b, c = [a], [a]
    yield a
    for n in itertools.count(1):
        forcing *= (1 - 2 * n) * odds
        a = forcing - n * rise * a
        if name == "c":
            b.append((1 - 2 * n) * x * b[-1])
            c.append(a - mp.fdot(b[1:], c[::-1]))
        yield c[-1] if name == "c" else a


def coefficients(count: int, rho: mpf) -> list[mpf]:
    """`count` coefficients of a, then of b, then of c."""
    return [x for name in "abc" for x in itertools.islice(_terms(rho, mpf(1), name), count)]


def _partial_sum(rho: mpf, s: mpf, name: str, terms: mpf | None) -> tuple[mpf, mpf]:
    """The sum, and the first term that it omits."""
    x = 1 / (s * s)
    rate = x * {"a": (1 + rho) / (1 - rho), "b": 1, "c": max(1, (1 + rho) / (1 - rho))}[name]
    # The terms are of the order of the envelope (2n - 1)!! rateⁿ, which falls and then rises.
    stays_small = terms is None or (2 * terms * rate) ** terms < mp.exp(terms) * mp.eps / 64
    total, envelope = mpf(0), mpf(1)
    for n, (term, following) in enumerate(itertools.pairwise(_terms(rho, x, name))):
        if n == terms or (stays_small and envelope < mp.eps / 64):
            break
        # A term of c may be small only because its coefficient changes sign at this ρ.
        may_be_least = n > 0 and (name != "c" or (2 * n + 5) * rate >= 1)
        if terms is None and may_be_least and abs(following) >= abs(term):
            break
        total += term
        envelope *= (2 * n + 1) * rate
    return total, term


def _amplitude(rho: mpf) -> mpf:
    return mp.sqrt((1 + rho) ** 3 / (1 - rho))


def _threshold(rho: mpf, level: Level) -> mpf:
    """The threshold with the digits that the exponent needs, or inf where the series is 0."""
    if rho == -1 or level.q == 0:
        return mp.inf
    with mp.extraprec(exponent_bits((1 - level.log_q) / (1 + rho))):
        return level.s


def _tail_factor(rho: mpf, s: mpf) -> mpf:
    with mp.extraprec(exponent_bits(s * s / (1 + rho))):
        decay = mp.exp(-s * s * (1 - rho) / (1 + rho) / 2)
    return _amplitude(rho) * decay / (mp.sqrt(2 * mp.pi) * s)


def tail_dependence(rho: mpf, terms: mpf | None, level: Level) -> mpf:
    s = _threshold(rho, level)
    return mpf(0) if s == mp.inf else _tail_factor(rho, s) * _partial_sum(rho, s, "c", terms)[0]


def joint_sf(rho: mpf, terms: mpf | None, s: mpf) -> mpf:
    if rho == -1 or s == mp.inf:
        return mpf(0)
    return _tail_factor(rho, s) * normal.pdf(s) / s * _partial_sum(rho, s, "a", terms)[0]


def normal_sf(terms: mpf | None, s: mpf) -> mpf:
    return mpf(0) if s == mp.inf else normal.pdf(s) / s * _partial_sum(0, s, "b", terms)[0]


@stable
def leading(rho: mpf, level: Level) -> mpf:
    if rho == -1 or level.q == 0:
        return mpf(0)
    with mp.extraprec(exponent_bits((1 - level.log_q) / (1 + rho))):
        log_q = level.log_q
        exponent = ((1 - rho) * log_q - rho * mp.log(-4 * mp.pi * log_q)) / (1 + rho)
        return _amplitude(rho) * mp.exp(exponent)


def _bracket(rho: mpf, s: mpf, name: str, terms: mpf | None) -> tuple[mpf, mpf]:
    """The limits in [0, 1] of the function that the a or b series expands."""
    sums = [_partial_sum(rho, s, name, count) for count in {None, terms}]
    total, omitted = min(sums, key=lambda pair: abs(pair[1]))
    return max(total + min(omitted, 0), mpf(0)), min(total + max(omitted, 0), mpf(1))


def _bounds(rho: mpf, terms: mpf | None, level: Level) -> tuple[mpf, mpf]:
    """Widened, so that they hold after rounding to doubles."""
    if rho == 1:
        return mpf(0), mpf(1)
    s = _threshold(rho, level)
    if s == mp.inf:
        return mpf(0), mpf(0)
    (a_low, a_high), (b_low, b_high) = (_bracket(rho, s, name, terms) for name in "ab")
    factor, slack = _tail_factor(rho, s), mpf(2) ** -50
    upper = factor * a_high / b_low * (1 + slack) if b_low else mpf(1)
    return factor * a_low / b_high * (1 - slack), min(upper, mpf(1))


def bounds(rho: mpf, terms: mpf | None, level: Level) -> list[mpf]:
    """A list, so that `certain` takes a trivial bound of 0 as it is."""
    lower, upper = _bounds(rho, terms, level)
    subnormal = mpf(2) ** -1074 if upper else 0
    return [max(lower - subnormal, mpf(0)), min(upper + subnormal, mpf(1))]


def log_bounds(rho: mpf, terms: mpf | None, level: Level) -> list[mpf]:
    lower, upper = map(mp.log, _bounds(rho, terms, level))
    slack = mpf(2) ** -50
    upper = upper if mp.isinf(upper) else max(upper * (1 - slack), -(mpf(2) ** 1023))
    return [lower * (1 + slack), upper]


def _logarithm(function: Callable[..., mpf]) -> Callable[..., mpf]:
    @stable
    def logarithm(*point: Any) -> mpf:
        value = function(*point)
        return mp.log(value) if value >= 0 else mp.nan

    return logarithm


log_tail_dependence = _logarithm(tail_dependence)
log_joint_sf = _logarithm(joint_sf)
log_normal_sf = _logarithm(normal_sf)
log_leading = _logarithm(leading)
