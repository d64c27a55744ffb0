"""The skew normal, and its bivariate form with equal skewness.

The kernels integrate over space. These functions integrate over the skewness, whose derivative is
elementary and positive, so the two share no formula.
"""

from collections.abc import Callable
from functools import partial

from . import normal
from .context import mp, mpf
from .level import Level
from .precision import PrecisionError, stable
from .quadrature import integrate

_MOST_HALVINGS = 14


def _guard(*sizes: mpf) -> int:
    """The bits that keep the absolute error of the square of each size below rounding."""
    return 20 + 2 * max([0, *(mp.mag(x) for x in sizes if x and mp.isfinite(x))])


def _falling_integral(f: Callable[[mpf], mpf], width: mpf, bits: int) -> mpf:
    """Integrate over (0, ∞) a falling f that varies little below `width`, on any scales above.

    The trapezoidal rule in u, with t = width · exp(u − exp(−u)), is even in log t above the width.
    Each halving of its step squares the error.
    """
    negligible = mpf(2) ** -bits

    def term(u: mpf) -> mpf:
        squeeze = mp.exp(-u)
        t = width * mp.exp(u - squeeze)
        return f(t) * t * (1 + squeeze)

    total, ends = term(mpf(0)), []
    for direction in (-1, 1):
        u = direction
        while (last := term(mpf(u))) > negligible * total:
            total, u = total + last, u + direction
        ends.append(u)
    for halvings in range(1, _MOST_HALVINGS):
        count = 1 << halvings
        nodes = (mpf(i) / count for i in range(ends[0] * count + 1, ends[1] * count, 2))
        before, total = total, total / 2 + mp.fsum(map(term, nodes)) / count
        if abs(total - before) <= negligible**0.6 * total:
            return total
    raise PrecisionError("the quadrature did not converge")


def _light_tail(h: mpf, slope: mpf) -> mpf:
    """P(X ≤ −h) for h ≥ 0 and the shape slope ≥ 0."""
    if mp.isinf(h) or mp.isinf(slope):
        return mpf(0)
    if not slope:
        return normal.sf(h)
    if not h:
        return mp.acot(slope) / mp.pi
    bits = mp.prec + 8
    with mp.extraprec(_guard(h, h * slope)):
        base, half_square = 1 + slope * slope, h * h / 2
        drop = mp.exp(-half_square * base)

    def change(t: mpf) -> mpf:
        rise = t * (2 * slope + t)
        return mp.exp(-half_square * rise) / (base + rise)

    with mp.extraprec(20):
        width = 1 / (h * (1 + h * slope) + 1 / (1 + slope))
        return drop * _falling_integral(change, width, bits) / mp.pi


@stable
def pdf(x: mpf, shape: mpf) -> mpf:
    argument = mp.fmul(shape, x, exact=True) if x and shape else mpf(0)
    return 2 * normal.pdf(x) * normal.cdf(argument)


@stable
def cdf(x: mpf, shape: mpf) -> mpf:
    h, slope = (normal.negated(v) if v < 0 else v for v in (x, shape))
    light = _light_tail(h, slope)
    if shape < 0:
        return 1 - light if x > 0 else 2 * normal.sf(h) - light
    return normal.interval(normal.negated(h), h) + light if x > 0 else light


@stable
def sf(x: mpf, shape: mpf) -> mpf:
    return cdf(normal.negated(x), normal.negated(shape))


@stable
def log_cdf(x: mpf, shape: mpf) -> mpf:
    lower = cdf(x, shape)
    return mp.log(lower) if lower < 0.5 else mp.log1p(-sf(x, shape))


@stable
def log_sf(x: mpf, shape: mpf) -> mpf:
    return log_cdf(normal.negated(x), normal.negated(shape))


def _lower_quantile(log_p: mpf, shape: mpf) -> mpf:
    """Newton's method on log F, which is concave, so that it rises to the root from the left."""
    if mp.isinf(log_p):
        return mpf(0) if shape == mp.inf else -mp.inf
    scale = 1 / mp.hypot(1, max(shape, 0))
    excess = mp.exp(log_p) - cdf(mpf(0), shape)
    if excess >= 0:
        x = excess * mp.sqrt(mp.pi / 2)
    else:
        x = -scale * mp.sqrt(2 * (mp.log(cdf(mpf(0), shape)) - log_p))
    # Each step doubles the digits, so all but the last few are taken at low precision.
    full, bits = mp.prec, 30
    for _ in range(200):
        with mp.workprec(min(full, bits) + 10 + max(0, mp.mag(log_p))):
            lower = cdf(x, shape)
            residual = mp.log(lower) - log_p
            step = residual * lower / pdf(x, shape)
        with mp.extraprec(10):
            x -= step
        right = -mp.mag(residual) + max(0, mp.mag(log_p)) if residual else full
        if bits >= full and 2 * right >= full:
            return x
        bits = max(bits, 4 * min(right, bits) + 8)
    raise PrecisionError("the skew normal's quantile did not converge")


def quantile(p: mpf, q: mpf, shape: mpf) -> mpf:
    """The x with probability p below it and q above."""
    if not shape:
        return normal.ppf(p) if p <= q else -normal.ppf(q)
    if abs(shape) == 1 and p == 0.5 - shape / 4:  # The only other rational level whose x is 0.
        return mpf(0)
    if p <= q:
        return _lower_quantile(mp.log(p), shape)
    return -_lower_quantile(mp.log(q), normal.negated(shape))


@stable
def ppf(p: mpf, shape: mpf) -> mpf:
    return quantile(p, 1 - p, shape)


@stable
def isf(p: mpf, shape: mpf) -> mpf:
    return quantile(1 - p, p, shape)


@stable
def ppf_log(log_p: mpf, shape: mpf) -> mpf:
    return quantile(mp.exp(log_p), -mp.expm1(log_p), shape)


@stable
def isf_log(log_p: mpf, shape: mpf) -> mpf:
    return quantile(-mp.expm1(log_p), mp.exp(log_p), shape)


@stable
def marginal_shape(rho: mpf, theta: mpf) -> mpf:
    return theta * (1 + rho) / mp.sqrt(1 + theta * theta * (1 - rho) * (1 + rho))


def concave_integral(
    f: Callable[[mpf], mpf], low: mpf, high: mpf, peak: mpf, cliffs: list[tuple[mpf, mpf]]
) -> mpf:
    """Integrate a log-concave f that falls at least as a normal density does from about `peak`.

    Each cliff is the place and the rate of a factor Φ(rate · (s − place)).
    """
    reach = mp.sqrt(1.4 * mp.prec) + 3
    peak = min(max(peak, low), high)
    rates = [abs(rate) * (1 + abs(rate * (peak - place))) for place, rate in cliffs]
    width = 4 / (1 + abs(peak) + sum(rates))
    points, top = {peak}, f(peak)
    for end, direction in ((low, -1), (high, 1)):
        distance = width
        while (peak + direction * distance - end) * direction < 0:
            points.add(s := peak + direction * distance)
            top = max(top, height := f(s))
            if height < top * mp.eps / 1024:
                break
            distance *= 4
        else:
            points.add(end)
    first, last = min(points), max(points)
    for place, rate in cliffs:
        if abs(rate) > 1:
            points.update(s for k in (-1, 0, 1) if first < (s := place + k * reach / rate) < last)
    return integrate(f, sorted(points))


def _light_joint(x: mpf, y: mpf, rho: mpf, theta: mpf, bits: int) -> mpf:
    """P(X ≤ x, Y ≤ y) for θ ≥ 0: its limit as θ → ∞, plus what it loses on the way there.

    X, Y = along · S ± across · D, where S has the shape `tilt` and D is an independent normal.
    """
    along, across = mp.sqrt((1 + rho) / 2), mp.sqrt((1 - rho) / 2)
    end, slope, tilt = (x + y) / (2 * along), along / across, 2 * theta * along

    def loss(t: mpf) -> mpf:
        own = 1 + (tilt + t) ** 2
        root = mp.sqrt(own + slope * slope)
        total = mpf(0)
        for limit in {x, y}:
            z = limit / (across * root)
            total += mp.exp(-own * z * z / 2) * normal.cdf(root * end - slope * z)
        return total / (own * root)

    depth = max(-min(x, y, 0) / along, -end)
    width = 1 / (depth * (1 + depth * tilt) + 1 / (1 + tilt))
    lost = (2 if x == y else 1) * slope / mp.pi * _falling_integral(loss, width, bits)
    if end <= 0:
        return lost

    def half_normal(s: mpf) -> mpf:
        return (
            2 * normal.pdf(s) * normal.interval((along * s - y) / across, (x - along * s) / across)
        )

    return lost + concave_integral(half_normal, mpf(0), end, mpf(0), [(min(x, y) / along, slope)])


def joint_guard(x: mpf, y: mpf, rho: mpf, theta: mpf) -> int:
    """The bits that the rounding of the joint density's exponent takes."""
    return _guard((1 + abs(x) + abs(y)) * (abs(theta) + 1 / mp.sqrt((1 - rho) * (1 + rho))))


@stable
def joint_cdf(x: mpf, y: mpf, rho: mpf, theta: mpf) -> mpf:
    if rho == -1:
        return normal.interval(normal.negated(y), x)
    x, y = sorted((x, y))
    if rho == 1 or mp.isinf(x) or (y > 0 and y * y > mp.prec):
        with mp.extraprec(_guard(x * marginal_shape(rho, theta))):
            margin = cdf(x, marginal_shape(rho, theta))
        if rho == 1 or not margin or 2 * normal.sf(y) < mp.eps * margin:
            return margin
    bits = mp.prec + 8
    with mp.extraprec(joint_guard(x, y, rho, theta)):
        light = _light_joint(x, y, rho, abs(theta), bits)
        # The densities with θ and −θ add up to twice the normal's.
        return light if theta >= 0 else 2 * _light_joint(x, y, rho, mpf(0), bits) - light


@stable
def log_joint_cdf(x: mpf, y: mpf, rho: mpf, theta: mpf) -> mpf:
    if (value := joint_cdf(x, y, rho, theta)) < 0.5:
        return mp.log(value)
    shape = marginal_shape(rho, theta)
    x_minus, y_minus, theta_minus = map(normal.negated, (x, y, theta))
    return mp.log1p(joint_cdf(x_minus, y_minus, rho, theta_minus) - sf(x, shape) - sf(y, shape))


def _corner(rho: mpf, theta: mpf, q: mpf, p: mpf) -> mpf:
    """Lower tail dependence at q ≤ p = 1 − q."""
    if rho == 1 or rho == -1 or not q:
        return mpf(rho == 1)
    size = mp.sqrt(1 - mp.log(q))
    with mp.extraprec(joint_guard(size, size, rho, theta) - 15):
        x = quantile(q, p, marginal_shape(rho, theta))
        return joint_cdf(x, x, rho, theta) / q


@stable
def tail_dependence(upper: bool, log: bool, rho: mpf, theta: mpf, level: Level) -> mpf:
    theta = normal.negated(theta) if upper else theta
    with mp.extraprec(_guard(theta, (1 + rho or mpf(1)) ** -0.5)):
        q, p = level.q, level.p
    if q <= p:
        value = _corner(rho, theta, q, p)
        return mp.log(value) if log else value
    shortfall = p * (1 - _corner(rho, normal.negated(theta), p, q)) / q
    return mp.log1p(-shortfall) if log else 1 - shortfall


lower_tail, log_lower_tail, upper_tail, log_upper_tail = (
    partial(tail_dependence, upper, log) for upper in (False, True) for log in (False, True)
)
