/* Clayton: C = max(u^-theta + v^-theta - 1, 0)^(-1/theta), theta >= -1. See powers.h.

   The worst known error:
   2.0e-13  clayton_copula_conditional_cdf(0.9999101695824316, 1.23938297350871e-216, -0.02607742342577009) */
#define FAMILY clayton
#include "exact_depths.h"
#include "powers.h"

typedef struct {
    depths d;
    powers p;
    real rise;
    mask empty; /* below the curve on which C reaches 0 */
} pieces;

/* For theta < 0, 1 + w vanishes on that curve, and next to it needs more digits. */
INLINE pieces pieces_at(point u, point v, vec theta)
{
    depths d = depths_of(u, v);
    powers p = powers_of(d, theta);
    real remainder = add(ONE, p.w);
    if (any(lt(theta, 0))) {
        vec rough = as_double(remainder);
        mask delicate =
            both(both(lt(rough, 0.5), gt(rough, -1e-9)),
                 gt(4.0 - theta * as_double(most_of(d)), -1000.0 * theta * vabs(rough)));
        if (any(delicate)) {
            plain_chance low = as_doubles(choose_chance(d.u_is_lower, u, v));
            plain_chance high = as_doubles(choose_chance(d.u_is_lower, v, u));
            real exact = real_like(SHARED(exact_remainder)(low, high, -theta), remainder);
            remainder = choose(both(delicate, are_normal(low, high)), exact, remainder);
        }
    }
    mask empty = le(remainder.mantissa, 0);
    real rise = divided(depth((chance){choose(empty, ONE, remainder), negated(p.w)}), -theta);
    return (pieces){d, p, choose(empty, ENDLESS, rise), empty};
}

FLAT_FORMULA(cdf)
{
    pieces c = pieces_at(u, v, parameters[0]);
    return choose(c.empty, EXACT_ZERO, cdf_from_rise(c.d, c.rise));
}

/* For theta < 0, u_bar v_bar + C - u v cancels as theta -> -1. Regrouped in a = 1 - u^k,
   alpha = 1 - u^(1-k), their twins for v and S = C^k, where k = -theta, each term has the factor
   1 - k, and the last takes away at most about half. */
INLINE real discordant_sf(pieces c, real lift, vec theta)
{
    real most = most_of(c.d);
    real a = negated(over(c.p.low.q, c.p.low.p)), b = negated(over(c.p.high.q, c.p.high.p));
    chance alpha = from_depth(times(1.0 + theta, most));
    chance beta = from_depth(times(1.0 + theta, c.d.least));
    real s = over(add(ONE, c.p.w), c.p.low.p);
    real gained = add(add(mul(b, alpha.q), mul(a, beta.q)), mul3(s, alpha.q, beta.q));
    return sub(gained, mul(mul3(s, alpha.p, beta.p), decayed(times(-1.0 - theta, lift))));
}

FORMULA(sf)
{
    vec theta = parameters[0];
    pieces c = pieces_at(u, v, theta);
    real product = mul(c.p.high.q, c.p.low.q);
    real lift = choose(less(product, CONSTANT(0.5)), divided(real_log1p(negated(product)), -theta),
                       sub(c.d.least, c.rise));
    real value = sf_from_lift(u, v, cdf_from_rise(c.d, c.rise), lift);
    if (any(lt(theta, 0)))
        value = choose(lt(theta, 0), discordant_sf(c, lift, theta), value);
    return choose(c.empty, difference(flipped(u), v), value);
}

FORMULA(above_below)
{
    pieces c = pieces_at(u, v, parameters[0]);
    return above_below_from_rise(v, c.d, c.rise);
}

FORMULA(pdf)
{
    pieces c = pieces_at(u, v, parameters[0]);
    real height = times(1.0 + parameters[0], decay(clayton_fall(c.d, c.rise, parameters[0])));
    return choose(c.empty, EXACT_ZERO,
                  on_edges(is_zero(c.d.high), ENDLESS, over(height, c.d.high)));
}

/* (C / v)^(1 + theta) */
CHANCE(conditional)
{
    pieces c = pieces_at(u, v, parameters[0]);
    chance h = from_depth(times(1.0 + parameters[0], excess_of(c.d, c.rise)));
    return (chance){choose(c.empty, EXACT_ZERO, h.p), h.q};
}

/* u^-theta = 1 + v^-theta (w^(-theta / (1 + theta)) - 1) */
CHANCE(quantile)
{
    vec theta = parameters[0];
    chance level = from_depth(times(-theta / (1.0 + theta), depth(u)));
    chance given = from_depth(times(-theta, depth(v)));
    real fall = mul(given.p, level.q);
    real sum =
        choose(less(CONSTANT(0.5), fall), add(given.q, mul(given.p, level.p)), sub(ONE, fall));
    chance root = from_depth(divided(depth((chance){sum, fall}), -theta));
    return chance_on_edges(is_zero(v.p), choose_chance(gt(theta, 0), v, flipped(v)), root);
}

static vec limit(const vec *parameters) { return limit_at(parameters[0], -1, 0, INF); }

FAMILY_TABLE = {
    .domain = {{-1, INF}},
    .limit = limit,
    .cdf = cdf,
    .cdf_stays_plain = true,
    .sf = sf,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
    .quantile = quantile,
};

#define PUBLIC_PARAMETERS 1
#include "register.h"
