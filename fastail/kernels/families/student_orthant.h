/* How far an orthant of the bivariate t lies between its values at rho = -1 and rho = 1.

   Let M be the size of the larger limit, and m that of the other, negative if their signs differ.
   The two ends are T(M) apart, and the derivative in rho is positive and elementary. With
   rho = (r^2 - 1) / (r^2 + 1), the orthant has gained, since rho = -1,

       1 / pi (1 + M^2 / nu)^(-nu/2) integral_0^r (1 + g^2)^(-nu/2) / (1 + t^2) dt,
       g = ((M + m) / t - (M - m) t) / (2 sqrt(nu + M^2)).

   The integrand is log-concave in log t. Past its peak the part still to be gained is taken
   instead, which has the same form, so the integral always runs downhill from its end. Gauss-
   Legendre panels march down in (t / r)^(1/4), which also smooths the power t^nu at 0. Three or
   four are usual; their limits keep the error below 5e-14, and loosen as the integrand falls. */
#ifndef FASTAIL_FAMILIES_STUDENT_ORTHANT_H
#define FASTAIL_FAMILIES_STUDENT_ORTHANT_H

#include "student_tail.h"

#define MOST_PANELS 24
/* Up to this c, a panel takes the power t^2c in its stride. */
#define MILD_POWER 3.5
/* A whole nu below this has its powers by multiplication. */
#define WHOLE_POWERS 64
#define PANEL_FALL 14.0
#define NEGLIGIBLE_HEIGHT 1e-14

/* Two limits, over sqrt(nu + M^2). */
typedef struct {
    vec sum, gap; /* M + m and M - m */
    vec residual; /* (m - rho M) / sqrt(1 - rho^2), which is g at the end */
} student_limits;

/* In terms of t / r, g is a / t - b t. It is scaled so that 1 + g^2 is 1 at t = 1. */
typedef struct { vec c, r, a, b, g; mask whole; } student_integrand;

/* The offset 1 - t^(1/4) at which (1 + g^2)^-c has fallen by exp(fall). */
INLINE vec offset_at_fall(const student_integrand *f, vec fall)
{
    vec excess = -one_less_exp(-vmin(fall / f->c, POWER_LAW)), square = vfma(f->g, f->g, excess);
    vec rise = excess / (vsqrt(square) + f->g);
    vec drop = 2.0 * rise / (f->a + f->b + rise + vsqrt(vfma(4.0 * f->a, f->b, square)));
    vec root = vsqrt(vmax(1.0 - drop, 0));
    return drop / ((1.0 + root) * (1.0 + vsqrt(root)));
}

/* The t^2 below which the integrand is a power of t times a tame series in t^2. */
INLINE vec series_radius(const student_integrand *f)
{
    vec product = f->a * f->b, middle = vabs(vfma(-f->g, f->g, 1) - 2.0 * product);
    mask walled = gt(f->a, 0);
    vec steepness = where(walled, vmax(middle, product), f->b * f->b) * vmax(f->c, 1);
    vec square = where(walled, f->a * f->a, 1);
    vec radius = square / vmax(steepness, square * f->r * f->r);
    return where(both(walled, gt(f->c, MILD_POWER)), 0, radius);
}

enum { NODES = COUNT(LEGENDRE_16) };

/* At a node, 1 + g^2 is 1 + excess / square, and the rest of the integrand is cube / spread. */
typedef struct { vec square, excess, cube, spread; } student_node;

INLINE student_node node_at(const student_integrand *f, vec offset)
{
    vec x = 1.0 - offset, root = x * x, t = root * root, square = t * t;
    vec rise = vfma(offset, x, offset) * (1.0 + root) * vfma(f->b, t, f->a);
    return (student_node){square, rise * vfma(2.0 * f->g, t, rise), root * x,
                          vfma(f->r * f->r, square, 1)};
}

/* The weighted sum over a panel's nodes, and (1 + g^2)^-c and the rest at the last of them. */
typedef struct { vec sum, power, rest; } student_panel;

/* Each node takes one division, which the logarithm shares: it is n log 2 + 2 atanh(y), where n
   comes from the leading bits. Two short loops let the processor overlap the nodes. */
INLINE student_panel real_panel(const student_integrand *f, vec start, vec width)
{
    vec rest[NODES], exponent[NODES], sum = splat(0), power = sum;
    for (int i = 0; i < NODES; i++) {
        student_node at = node_at(f, vfma(width, LEGENDRE_16[i][0], start));
        bits biased = to_bits(at.square + at.excess) - to_bits(at.square);
        biased = (biased + BITS(0x3ff8000000000000)) >> 52;
        vec near = at.square * from_bits(biased << 52), above = at.excess + (at.square - near);
        vec below = vfma(2, near, above), inverse = 1.0 / (below * at.spread);
        vec y = above * at.spread * inverse;
        vec n = from_bits(biased | BITS(0x4330000000000000)) - (0x1p52 + 1023);
        rest[i] = at.cube * below * inverse;
        exponent[i] = vfma(y, polynomial(TWICE_ATANH, y * y), n * LN2[0]);
    }
    for (int i = 0; i < NODES; i++) {
        power = moderate_exp(dd_of(vmax(-f->c * exponent[i], -600)));
        sum = vfma(power * rest[i], LEGENDRE_16[i][1], sum);
    }
    return (student_panel){sum, power, rest[NODES - 1]};
}

/* The same by the binary digits of nu, in the lanes where that is whole. */
INLINE student_panel whole_panel(const student_integrand *f, vec start, vec width)
{
    mask digits[6] = {f->whole};
    int count = 0;
    for (vec c = where(f->whole, f->c, 0); any(gt(c, 0)); count++) {
        vec kept = ((c - 0.25) + ROUNDER) - ROUNDER;
        digits[count] = gt(c, kept);
        c = 0.5 * kept;
    }
    bool odd = any(digits[0]);
    vec sum = splat(0), power = sum, rest = sum;
    for (int i = 0; i < NODES; i++) {
        student_node at = node_at(f, vfma(width, LEGENDRE_16[i][0], start));
        vec below = at.square + at.excess, inverse = 1.0 / (below * at.spread);
        vec base = at.square * at.spread * inverse;
        power = odd ? where(digits[0], vsqrt(base), 1) : splat(1);
        for (int n = 1; n < count; n++, base *= base)
            power = where(digits[n], power * base, power);
        rest = at.cube * below * inverse;
        sum = vfma(power * rest, LEGENDRE_16[i][1], sum);
    }
    return (student_panel){sum, power, rest};
}

OUTLINE student_panel panel_of(const student_integrand *f, vec start, vec width)
{
    student_panel p = {start, start, start};
    if (!all(f->whole))
        p = real_panel(f, start, width);
    if (!any(f->whole))
        return p;
    student_panel w = whole_panel(f, start, width);
    return (student_panel){where(f->whole, w.sum, p.sum), where(f->whole, w.power, p.power),
                           where(f->whole, w.rest, p.rest)};
}

/* The integral of (1 + g^2)^-c / (1 + (r t)^2) over 0 < t < 1. */
INLINE vec downhill_integral(const student_integrand *f, mask active)
{
    vec sum = splat(0), start = sum, spent = sum, power = splat(1);
    vec radius = series_radius(f), top = vfma(f->r, f->r, 1);
    /* With a large nu the integrand ends in a wall, and needs shorter panels. */
    vec ratio = 0.71 - 0.69 / (f->c + 3.0);
    mask steep = gt(f->c, MILD_POWER);
    for (int n = 0; n < MOST_PANELS; n++) {
        vec x = 1.0 - start, t = (x * x) * (x * x), end = 1.0 - x * ratio / vfma(0.03, spent, 1);
        if (any(steep)) {
            vec fall = vfma(2, spent, PANEL_FALL) - quick_log(power);
            end = where(steep, vmin(offset_at_fall(f, fall), end), end);
        }
        mask smooth = either(gt(f->c, 0.35), gt(spent, 7));
        mask last = both(smooth, lt(25.0 * t * t, radius * vfma(3, spent, 1)));
        end = where(last, 1, end);

        student_panel panel = panel_of(f, start, end - start);
        sum += where(active, 4.0 * (end - start) * panel.sum, 0);
        vec height = panel.power * panel.rest * (1.0 - end) * top;
        active = both(unless(active, last), gt(height, NEGLIGIBLE_HEIGHT));
        if (!any(active))
            break;
        start = where(active, end, 0);
        power = where(active, panel.power, 1);
        spent = vmax(-quick_log(where(active, height, 1)), 0);
    }
    return where(active, NOT_A_NUMBER, sum);
}

/* The part of T(M) that is gained by rho, or, in the lanes of `remaining`, the rest. */
typedef struct { scaled part; mask remaining; } student_gain;

/* For |rho| < 1. `twice_share` is that of T(M). */
OUTLINE student_gain gain_of(student_limits x, vec rho, vec nu, vec twice_share)
{
    vec deviation = vsqrt(vfma(-rho, rho, 1)), c = 0.5 * nu;
    vec r = (1.0 + rho) / deviation, inverse_r = (1.0 - rho) / deviation;
    mask remaining = gt(2.0 * rho, c * (x.sum + x.gap) * x.residual * deviation);

    vec square = x.residual * x.residual, unit = 1.0 / vsqrt(1.0 + square);
    vec a = 0.5 * unit * x.sum * inverse_r, b = 0.5 * unit * x.gap * r;
    student_integrand f = {c, where(remaining, inverse_r, r), where(remaining, b, a),
                           where(remaining, a, b), where(remaining, -unit, unit) * x.residual,
                           both(eq((nu + ROUNDER) - ROUNDER, nu), lt(nu, WHOLE_POWERS))};
    vec area = downhill_integral(&f, lt(square + a + b + nu, INF));
    dd decay = dd_scale(log_one_plus(square), c);
    return (student_gain){{4 * INV_2PI * f.r * area / twice_share, decay}, remaining};
}

/* The gained part itself, or the rest if `rest` is set. */
INLINE scaled part_of(student_gain gain, bool rest)
{
    scaled other = scaled_of(1.0 - value_of(gain.part));
    return rest ? scaled_where(gain.remaining, gain.part, other)
                : scaled_where(gain.remaining, other, gain.part);
}

#endif
