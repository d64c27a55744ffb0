"""The bivariate normal orthant by quadrature: a reference that shares no method with the package.

By Plackett's identity it is its value at ρ = -1 plus the integral of the density over the
correlation. With A = (h + k)²/4, B = (h - k)²/4 and z² = (1 + ρ)/(1 - ρ), that integral is

    exp(-(A + B)/2)/π ∫₀^z exp(-(A/u² + B u²)/2) du/(1 + u²),

whose integrand is positive, elementary, and log-concave in log u. The margins are mpmath's own.
``python -m tools.normal_reference`` rewrites tests/data/normal_digits.csv.
"""

from pathlib import Path

from fastail.mp import Level, certain, integrate_peak, mp, mpf, stable

from .normal_regions import random_regions

_HEADER = """\
# Tail dependence and P(X > h, Y > k) to 52 digits, by tools/normal_reference.py, which integrates
# the density over the correlation. Inputs are exact doubles; `form` is the level's, or "orthant".
form,point,value,log
"""
_CORNERS = [(rho, q) for rho in (-1 + 2**-53, -0.999, 1 - 2**-53) for q in (1e-300, 0.4999, 0.9)]


def _bits(size: mpf) -> int:
    return 10 + max(0, mp.mag(1 + size))


def _peak(a: mpf, b: mpf) -> mpf:
    """The u² at which the integrand in log u is greatest, to within the width of its hump."""
    return 1 / _peak(b, a) if a > b else (1 + mp.sqrt(1 + 4 * a * (b + 1))) / (2 * (b + 1))


def _integral(h: mpf, k: mpf, rho: mpf) -> mpf:
    with mp.extraprec(_bits((h * h + k * k) / (1 + rho))):
        a, b, end = (h + k) ** 2 / 4, (h - k) ** 2 / 4, (1 + rho) / (1 - rho)
        centre = min(_peak(a, b), end)
        left, right = a / centre / 2, b * centre / 2
        level = left + right
        factor = mp.exp(-(a + b) / 2 - level) * mp.sqrt(centre) / mp.pi
        reach = mp.log(end / centre) / 2
        width = 4 / (1 + mp.sqrt(level) + abs(left - right) / 4)
    guard, floor = _bits(level), -4 * mp.prec

    def integrand(offset: mpf) -> mpf:
        with mp.extraprec(guard):
            ratio = mp.exp(offset)
            exponent = level - left / ratio**2 - right * ratio**2
        return mp.exp(exponent) * ratio / (centre * ratio**2 + 1) if exponent > floor else mpf(0)

    return factor * integrate_peak(integrand, -mp.inf, reach, mpf(0), width)


def _tail(x: mpf) -> mpf:
    with mp.extraprec(_bits(x * x)):
        return mp.erfc(x / mp.sqrt(2)) / 2


def _least(h: mpf, k: mpf) -> mpf:
    """P(h < X < -k), the orthant at ρ = -1."""
    if h + k >= 0:
        return mpf(0)
    with mp.extraprec(max(0, -mp.mag(h + k)) + 10):
        return _tail(max(h, k)) - _tail(mp.fneg(min(h, k), exact=True))


@stable
def sf(h: mpf, k: mpf, rho: mpf) -> mpf:
    """P(X > h, Y > k) for finite limits and |ρ| < 1."""
    return _least(h, k) + _integral(h, k, rho)


@stable
def log_sf(h: mpf, k: mpf, rho: mpf) -> mpf:
    """Its logarithm, with relative accuracy next to 0 too."""
    if max(h, k) > -1:
        return mp.log(sf(h, k, rho))
    return mp.log1p(_integral(h, k, rho) - sum(_tail(mp.fneg(x, exact=True)) for x in (h, k)))


def _threshold(rho: mpf, level: Level) -> mpf:
    """The package's quantile is only a start, for a Newton step on mpmath's erfc."""
    with mp.extraprec(_bits((1 - level.log_q) / (1 + rho))):
        s = level.s
        if level.form == "s":
            return s
        with mp.extraprec(max(0, -mp.mag(s or 1)) + _bits(s * s)):
            side, sign = (level.q, 1) if s > 0 else (level.p, -1)
            return s + sign * (_tail(abs(s)) - side) / mp.npdf(s)


@stable
def tail_dependence(rho: mpf, level: Level) -> mpf:
    """P(Y > s | X > s)."""
    s = _threshold(rho, level)
    return sf(s, s, rho) / _tail(s)


@stable
def log_tail_dependence(rho: mpf, level: Level) -> mpf:
    """Its logarithm, from P(Y ≤ s | X > s) where that is small."""
    s = _threshold(rho, level)
    if (value := sf(s, s, rho) / _tail(s)) < 0.9:
        return mp.log(value)
    return mp.log1p(-sf(s, mp.fneg(s, exact=True), mp.fneg(rho, exact=True)) / _tail(s))


def main() -> None:
    """Write the stored references."""
    cases = [("q", point) for point in _CORNERS]
    for region in random_regions(5, seed=25):
        if region.function == "bvn_sf":
            cases += [("orthant", point) for point in region.points.tolist()]
        elif region.function.startswith("tail_dependence"):
            form = region.function.removeprefix("tail_dependence")[1:] or "t"
            cases += [(form, point) for point in region.points.tolist()]
    lines = [_HEADER]
    for form, point in cases:
        if form == "orthant":
            results = [certain(x, point, 52) for x in (sf, log_sf)]
        else:
            results = [certain(x, point, 52, form) for x in (tail_dependence, log_tail_dependence)]
        digits = ",".join(mp.nstr(x, 52) for x in results)
        lines.append(f"{form},{' '.join(map(repr, point))},{digits}\n")
    (Path(__file__).parents[1] / "tests/data/normal_digits.csv").write_text("".join(lines))


if __name__ == "__main__":
    main()
