"""The tables of Student's t."""

from mpmath import mp, mpf

from .fitting import chebyshev, fit, gauss_rule, monomials, nodes, split
from .header import Header, transpose

SHIFT = 8
GUESS_CENTRE, GUESS_END = 3, 4


def _bend(terms: int) -> tuple[list[mpf], mpf]:
    """Least squares under the weight that the expansion gives to each s."""
    points = [mpf(n) / 16 for n in range(1, 193)]
    weights = [mp.exp((mpf(1) / 4 - SHIFT) * s) for s in points]
    rows = mp.matrix(
        [[w * s ** (2 * n + 2) for n in range(terms)] for s, w in zip(points, weights, strict=True)]
    )
    values = mp.matrix(
        [w * (mp.sqrt(s / 2 / mp.sinh(s / 2)) - 1) for s, w in zip(points, weights, strict=True)]
    )
    solution = mp.lu_solve(rows.T * rows, rows.T * values)
    return list(solution), mp.norm(rows * solution - values, mp.inf)


def _score_ratio(place: mpf, weight: mpf) -> mpf:
    """The score w over its first guess, by Newton's method from above."""
    first, half = GUESS_CENTRE / place - GUESS_CENTRE, (3 / weight - 2) / 2
    depth, norm = first * (1 + first / 2), 1 / mp.beta(half, 0.5)
    w = mp.sqrt(2 * depth)
    while True:
        s = w * w / (2 * half)
        tail = mp.betainc(half, 0.5, 0, mp.exp(-s), regularized=True)
        slope = norm * mp.exp(-half * s) * w / (half * mp.sqrt(-mp.expm1(-s)))
        step = (depth + mp.log(tail)) * tail / slope
        w += step
        if abs(step) < 1e-12:
            return w / first


def _guess(places: int, weights: int) -> list[list[mpf]]:
    least, zero, one = mpf(GUESS_CENTRE) / (GUESS_CENTRE + GUESS_END), mpf(0), mpf(1)
    with mp.workdps(30):
        values = [
            [_score_ratio(place, weight) for place in nodes(least, one, places)]
            for weight in nodes(zero, one, weights)
        ]
    by_weight = transpose([monomials(chebyshev(row), least, one) for row in values])
    return [monomials(chebyshev(row), zero, one) for row in by_weight]


def student() -> Header:
    header = Header()
    header.note("Nodes and weights of Gauss-Legendre rules on [0, 1].")
    for count in (8, 16):
        header.array(f"LEGENDRE_{count}", gauss_rule(count))

    coefficients, error = fit(lambda x: 2 * mp.atanh(mp.sqrt(x)) / mp.sqrt(x), mpf(0), 0.041, 8)
    header.note("2 atanh(y) / y in powers of y^2, for |y| <= 0.202.", error)
    header.array("TWICE_ATANH", coefficients)

    coefficients, error = _bend(7)
    header.note(
        "(sqrt((s/2) / sinh(s/2)) - 1) / s^2 in powers of s^2, under the weight"
        " exp((1/4 - STUDENT_SHIFT) s).",
        error,
    )
    header.define("STUDENT_SHIFT", SHIFT)
    header.array("STUDENT_BEND", coefficients)

    header.note("Pi in two parts.")
    header.array("STUDENT_PI", split(+mp.pi))
    header.note("a^2 log(Gamma(a + 3/4) / (Gamma(a + 1/4) sqrt(a))) in powers of 1 / a^2.")
    header.array(
        "GAMMA_RATIO_SERIES", [-mp.eulernum(2 * n) / (n * 4 ** (2 * n + 1)) for n in range(1, 9)]
    )
    header.note("-log(c B(c, 1/2)) / c in powers of c.")
    header.array(
        "BETA_SERIES",
        [-2 * mp.ln2, *((-1) ** n * (2**n - 2) * mp.zeta(n) / n for n in range(2, 7))],
    )

    header.note(
        "A quantile's score over f = sqrt(1 + 2 depth) - 1, to about 1e-4 for f <= GUESS_END and"
        " nu >= 1. Row n holds the factor of (GUESS_CENTRE / (GUESS_CENTRE + f))^n, in powers of"
        " 3 / (nu + 2)."
    )
    header.define("GUESS_CENTRE", float(GUESS_CENTRE))
    header.define("GUESS_END", float(GUESS_END))
    header.array("STUDENT_GUESS", _guess(9, 7))
    return header
