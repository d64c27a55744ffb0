"""Write tests/data/formulas.csv: references for users' formulas, from mpmath alone.

The 22 families of table 4.1 in Nelsen's "An Introduction to Copulas" (2006), and Joe's BB1 and BB7,
come from each generator and its inverse in closed form. Derivatives are central differences, and
the precision rises until two results agree. Run ``python -m tools.formula_references``.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from mpmath import asin, diff, e, exp, inf, log, mp, mpf, pi, quad, sin, sqrt

# Each family's generator, its inverse, φ(0), and weak, ordinary and extreme parameters.
FAMILIES: dict[str, tuple[Any, Any, Any, list[Any]]] = {
    "1": (
        lambda t, a: (t**-a - 1) / a,
        lambda s, a: (1 + a * s) ** (-1 / a),
        lambda a: inf if a > 0 else -1 / a,
        [2.3, 1e-9, 200, -0.7],
    ),
    "2": (lambda t, a: (1 - t) ** a, lambda s, a: 1 - s ** (1 / a), 1, [2.3, 1.000000001, 40]),
    "3": (
        lambda t, a: log((1 - a * (1 - t)) / t),
        lambda s, a: (1 - a) / (exp(s) - a),
        inf,
        [0.6, 1e-9, 0.999999999, -1],
    ),
    "4": (
        lambda t, a: (-log(t)) ** a,
        lambda s, a: exp(-(s ** (1 / a))),
        inf,
        [2.3, 1.000000001, 200],
    ),
    "5": (
        lambda t, a: -log((exp(-a * t) - 1) / (exp(-a) - 1)),
        lambda s, a: -log(1 + exp(-s) * (exp(-a) - 1)) / a,
        inf,
        [5, 1e-9, 300, -90],
    ),
    "6": (
        lambda t, a: -log(1 - (1 - t) ** a),
        lambda s, a: 1 - (1 - exp(-s)) ** (1 / a),
        inf,
        [2.3, 1.000000001, 30],
    ),
    "7": (
        lambda t, a: -log(a * t + 1 - a),
        lambda s, a: (exp(-s) - 1 + a) / a,
        lambda a: -log(1 - a),
        [0.6, 0.999999999, 1e-9],
    ),
    "8": (
        lambda t, a: (1 - t) / (1 + (a - 1) * t),
        lambda s, a: (1 - s) / (1 + (a - 1) * s),
        1,
        [2.3, 1.000000001, 1e6],
    ),
    "9": (
        lambda t, a: log(1 - a * log(t)),
        lambda s, a: exp((1 - exp(s)) / a),
        inf,
        [0.6, 1e-9, 1],
    ),
    "10": (
        lambda t, a: log(2 * t**-a - 1),
        lambda s, a: (2 / (exp(s) + 1)) ** (1 / a),
        inf,
        [0.6, 1e-9, 1],
    ),
    "11": (
        lambda t, a: log(2 - t**a),
        lambda s, a: (2 - exp(s)) ** (1 / a),
        lambda a: log(2),
        [0.3, 1e-9, 0.5],
    ),
    "12": (
        lambda t, a: (1 / t - 1) ** a,
        lambda s, a: 1 / (1 + s ** (1 / a)),
        inf,
        [2.3, 1.000000001, 200],
    ),
    "13": (
        lambda t, a: (1 - log(t)) ** a - 1,
        lambda s, a: exp(1 - (1 + s) ** (1 / a)),
        inf,
        [2.3, 1.000000001, 200, 1e-9],
    ),
    "14": (
        lambda t, a: (t ** (-1 / a) - 1) ** a,
        lambda s, a: (1 + s ** (1 / a)) ** -a,
        inf,
        [2.3, 1.000000001, 200],
    ),
    "15": (
        lambda t, a: (1 - t ** (1 / a)) ** a,
        lambda s, a: (1 - s ** (1 / a)) ** a,
        1,
        [2.3, 1.000000001, 200],
    ),
    "16": (
        lambda t, a: (a / t + 1) * (1 - t),
        lambda s, a: (1 - a - s + sqrt((1 - a - s) ** 2 + 4 * a)) / 2,
        inf,
        [2.3, 1e-9, 1e6],
    ),
    "17": (
        lambda t, a: -log(((1 + t) ** -a - 1) / (2**-a - 1)),
        lambda s, a: (1 + exp(-s) * (2**-a - 1)) ** (-1 / a) - 1,
        inf,
        [2.3, -1.000000001, 200, -90],
    ),
    "18": (
        lambda t, a: exp(a / (t - 1)),
        lambda s, a: 1 + a / log(s),
        lambda a: exp(-a),
        [3, 2, 200],
    ),
    "19": (
        lambda t, a: exp(a / t) - exp(a),
        lambda s, a: a / log(s + exp(a)),
        inf,
        [0.6, 1e-9, 200],
    ),
    "20": (
        lambda t, a: exp(t**-a) - e,
        lambda s, a: log(s + e) ** (-1 / a),
        inf,
        [0.6, 1e-9, 3],
    ),
    "21": (
        lambda t, a: 1 - (1 - (1 - t) ** a) ** (1 / a),
        lambda s, a: 1 - (1 - (1 - s) ** a) ** (1 / a),
        1,
        [2.3, 1.000000001, 30],
    ),
    "22": (
        lambda t, a: asin(1 - t**a),
        lambda s, a: (1 - sin(s)) ** (1 / a),
        lambda a: pi / 2,
        [0.6, 1e-9, 1],
    ),
    "BB1": (
        lambda t, a, b: (t**-a - 1) ** b,
        lambda s, a, b: (1 + s ** (1 / b)) ** (-1 / a),
        inf,
        [(0.7, 1.9), (1e-9, 1.000000001), (30, 30)],
    ),
    "BB7": (
        lambda t, a, b: (1 - (1 - t) ** a) ** -b - 1,
        lambda s, a, b: 1 - (1 - (1 + s) ** (-1 / b)) ** (1 / a),
        inf,
        [(1.9, 0.7), (1.000000001, 1e-9), (30, 30)],
    ),
}
POINTS = [
    (0.45, 0.62),
    (0.97, 0.99),
    (1e-30, 3e-30),
    (1 - 1e-15, 1 - 4e-15),
    (2e-12, 1 - 1e-13),
    (1 - 1e-14, 1e-9),
]
LEVELS = [1e-4, 1e-25]
_HEADER = """\
# References for users' formulas, by tools/formula_references.py: mpmath on closed forms.
# A family is a number in Nelsen's table 4.1, or BB1 or BB7. Inputs are exact doubles. The five
# methods are at the tool's POINTS, and the two tails at its LEVELS; 0 stands for any underflow.
family,parameters,quantity,values
"""


def _agreed(compute: Callable[[], list[Any]]) -> list[float]:
    digits, last = 800, None
    while True:
        with mp.workdps(digits):
            found = [float(x) + 0.0 for x in compute()]
        if found == last:
            return found
        digits, last = digits * 3 // 2, found


def _rows(family: str, parameters: tuple[float, ...]) -> Iterator[tuple[str, list[float]]]:
    generator, inverse, top, _ = FAMILIES[family]
    a = [mpf(x) for x in parameters]

    def cdf(u: Any, v: Any) -> Any:
        total = generator(u, *a) + generator(v, *a)
        return inverse(total, *a) if total < (top(*a) if callable(top) else top) else mpf(0)

    def methods(u: Any, v: Any) -> list[Any]:
        h, k = (mpf(10) ** -30 * min(x, 1 - x) ** 4 for x in (u, v))
        left, right = ((cdf(x, v + k) - cdf(x, v - k)) / (2 * k) for x in (u - h, u + h))
        joint, given = cdf(u, v), (left + right) / 2
        return [joint, 1 - u - v + joint, (right - left) / (2 * h), given, 1 - given]

    def tails(q: Any) -> list[Any]:
        return [cdf(q, q) / q, (2 * q - 1 + cdf(1 - q, 1 - q)) / q]

    table = [_agreed(lambda x=x: methods(*map(mpf, x))) for x in POINTS]
    names = ("cdf", "sf", "pdf", "conditional_cdf", "conditional_sf")
    yield from zip(names, map(list, zip(*table, strict=True)), strict=True)
    table = [_agreed(lambda q=q: tails(mpf(q))) for q in LEVELS]
    yield from zip(("lower", "upper"), map(list, zip(*table, strict=True)), strict=True)


def _kendall_tau(family: str, parameters: tuple[float, ...]) -> float:
    def ratio(t: Any) -> Any:
        with mp.workdps(200):
            a, h = [mpf(x) for x in parameters], (t * (1 - t)) ** 2 * mpf(10) ** -30
            generator = FAMILIES[family][0]
            return generator(t, *a) / diff(lambda x: generator(x, *a), t, h=h)

    with mp.workdps(18):
        return float(1 + 4 * quad(ratio, [1e-18, 0.5, 1 - 1e-10]))


def main() -> None:
    """Write the file."""
    lines = [_HEADER]
    for family, (*_, members) in FAMILIES.items():
        for member in members:
            parameters = member if isinstance(member, tuple) else (member,)
            rows = list(_rows(family, parameters))
            if member is members[0]:
                rows.append(("kendall_tau", [_kendall_tau(family, parameters)]))
            for name, values in rows:
                shown = " ".join(f"{x:.15g}" for x in values)
                lines.append(f"{family},{' '.join(map(repr, parameters))},{name},{shown}\n")
    (Path(__file__).parents[1] / "tests/data/formulas.csv").write_text("".join(lines))


if __name__ == "__main__":
    main()
