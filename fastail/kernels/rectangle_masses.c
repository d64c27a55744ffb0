/* The derivatives of a rectangle's probability.

   That in a limit is the mass on its side. That in rho is the alternating sum of the densities at
   the four corners, which also give all higher derivatives. */
#include "density.h"

/* Beyond this decay, rectangle.c finds the logarithm without the factor. */
#define UNRESOLVED_DECAY 2e16

/* phi(x) P(low < Y <= high | X = x). For rho = -1 or 1, a limit that the line meets counts half. */
OUTLINE scaled side_mass(vec x, const vec limit[2], vec rho)
{
    dd deviation = dd_sqrt(spread_of(rho).variance), score[2];
    mask flat = eq(vabs(rho), 1);
    vec at = clamp(x, HUGE_LIMIT), end[2];
    for (int n = 0; n < 2; n++) {
        end[n] = clamp(limit[n], 4 * HUGE_LIMIT);
        dd gap = dd_subtract(dd_of(end[n]), exact_product(rho, at));
        vec step = where(eq(gap.hi, 0), 0, where(gt(gap.hi, 0), HUGE_LIMIT, -HUGE_LIMIT));
        score[n] = dd_where(flat, dd_of(step), dd_divide(gap, deviation));
    }
    vec width = where(flat, score[1].hi - score[0].hi, (end[1] - end[0]) / deviation.hi);
    scaled p = strip_of(score[0], score[1], width);
    return (scaled){INV_SQRT_2PI * p.factor, dd_add(p.decay, half_square(dd_of(at)))};
}

/* The change in the log density from (from, y) to (to, y), where 1 - rho^2 is 1 / precision. */
OUTLINE vec log_density_change(vec from, vec to, vec y, vec rho, vec precision)
{
    dd offset = dd_subtract(dd_halve(exact_sum(from, to)), exact_product(rho, y));
    return where(lt(vabs(to), HUGE_LIMIT), (from - to) * offset.hi * precision, -INF);
}

/* The alternating sum of the corners' densities, which would cancel if a side is short. From the
   densest corner the others differ by exp(a), exp(b) and exp(a + b + twist). */
OUTLINE vec alternating_sum(const vec h[2], const vec k[2], vec rho, const vec corner[4])
{
    vec x = h[0], far_x = h[1], y = k[0], far_y = k[1], densest = corner[0], sign = splat(1);
    for (int n = 1; n < 4; n++) {
        mask denser = gt(corner[n], densest);
        x = where(denser, h[n / 2], x), far_x = where(denser, h[1 - n / 2], far_x);
        y = where(denser, k[n % 2], y), far_y = where(denser, k[1 - n % 2], far_y);
        densest = where(denser, corner[n], densest), sign = where(denser, n == 3 ? 1 : -1, sign);
    }
    vec precision = spread_of(rho).precision, twist = rho * (far_x - x) * (far_y - y) * precision;
    vec a = log_density_change(x, far_x, y, rho, precision);
    vec b = log_density_change(y, far_y, x, rho, precision);
    vec opposite = log_density_change(y, far_y, far_x, rho, precision);
    vec twisted = where(lt(vabs(twist), 1), vexp(a + b) * vexpm1(twist),
                        vexp(a + opposite) - vexp(a + b));
    vec sum = vfma(vexpm1(a), vexpm1(b), where(gt(vmin(a, b), -INF), twisted, 0));
    vec plain = (corner[0] - corner[1]) + (corner[3] - corner[2]);
    return where(both(gt(densest, 0), lt(densest, INF)), sign * densest * sum, plain);
}

/* The derivatives in h_low, h_high, k_low, k_high and rho, then the densities at (h_low, k_low),
   (h_low, k_high), (h_high, k_low) and (h_high, k_high). For the logarithm, all are divided by the
   probability. */
OUTLINE void masses_at(const vec point[5], bool logarithm, vec *out)
{
    const vec *h = point, *k = point + 2, rho = point[4];
    mask valid = both(both(le(h[0], h[1]), le(k[0], k[1])), le(vabs(rho), 1));
    vec whole[3] = {splat(1), splat(0), splat(0)};
    if (logarithm) {
#define INPUT(j) (const double *)(point + j)
#define OUTPUT(j) (double *)(whole + j)
        TARGETED(fastail_rectangles)(LANES, (const double *[]){REPEAT_5(INPUT)},
                                     (double *[]){REPEAT_3(OUTPUT)});
    }
    mask empty = either(eq(whole[0], 0), eq(whole[1], INF));
    valid = both(valid, either(empty, lt(whole[1], UNRESOLVED_DECAY)));

    for (int n = 0; n < 8; n++) {
        scaled p = n < 2   ? side_mass(h[n], k, rho)
                   : n < 4 ? side_mass(k[n - 2], h, rho)
                           : density_of(h[n / 2 - 2], k[n % 2], rho);
        mask on_line = eq(p.decay.hi, -INF);
        p = (scaled){p.factor / whole[0], decay_sum(p.decay, (dd){-whole[1], -whole[2]})};
        vec ratio = where(on_line, INF, where(eq(p.factor, 0), 0, scaled_value(p)));
        /* An empty rectangle's logarithm rises without bound as a side moves out. */
        ratio = where(valid, where(empty, n < 4 ? INF : 0, ratio), NOT_A_NUMBER);
        out[n < 4 ? n : n + 1] = n < 4 && n % 2 == 0 ? -ratio : ratio;
    }
    out[4] = alternating_sum(h, k, rho, out + 5);
}

INLINE void bvn_rectangle_masses(vec h_low, vec h_high, vec k_low, vec k_high, vec rho, vec *out)
{
    masses_at((const vec[]){h_low, h_high, k_low, k_high, rho}, false, out);
}

INLINE void bvn_logrectangle_masses(vec h_low, vec h_high, vec k_low, vec k_high, vec rho, vec *out)
{
    masses_at((const vec[]){h_low, h_high, k_low, k_high, rho}, true, out);
}

#define KERNELS "rectangle_masses.def"
#include "export.h"
