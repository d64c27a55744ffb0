/* The two iterations behind the conditional quantiles. A lane stops on its own test, so that its
   result does not depend on its neighbours. */
#include "inverses.h"

/* The left side is convex, and the start is the lower of two bounds on the root, so Halley's method
   descends to it in about three steps. */
INLINE void solve_as(const equation *e, wide *z_out, wide *growth_out, bool far)
{
    real slope = fetch(&e->slope, far), weight = fetch(&e->weight, far);
    real c = fetch(&e->c, far), target = fetch(&e->target, far), most = over(target, weight);
    if (e->has_logarithm)
        most = real_expm1(most);
    real z = smaller(real_log1p(over(most, c)), over(target, add(slope, mul(weight, c))));
    real growth = z;
    real flat = sub(ONE, times(splat(e->has_logarithm), smaller(c, ONE)));
    mask going = unless(is_positive(z), is_endless(z));
    /* Where z has no digits left for the bend of g, that is a corner at -log c. */
    mask unresolved = both(going, less(CONSTANT(0x1p50), z));
    if (far && e->has_logarithm && any(unresolved)) {
        real past = over(add(target, mul(weight, real_log1p(over(ONE, c)))), add(slope, weight));
        z = choose(unresolved, smaller(past, z), z);
        growth = choose(unresolved, real_expm1(z), growth);
        going = unless(going, unresolved);
    }
    for (int n = 0; n < 50 && any(going); n++) {
        /* The first two derivatives of weight g are rate / base and rate flat / base^2. */
        real grown = real_expm1(z), g = mul(c, grown), rate = mul(weight, add(c, g));
        real base = real_like(splat(1), z);
        if (e->has_logarithm) {
            base = add(ONE, g);
            g = real_log1p(g);
        }
        real miss = sub(add(mul(slope, z), mul(weight, g)), target);
        real steep = add(mul(slope, base), rate);
        real square = mul(steep, steep), turn = smaller(square, mul3(miss, rate, flat));
        real step = over(mul3(miss, base, steep), sub(square, mul(CONSTANT(0.5), turn)));
        vec size = as_double(step);
        real fall = mul(add(ONE, grown), times(vfma(size, -0.5, 1.0), step));
        growth = choose(going, sub(grown, fall), growth);
        z = choose(going, sub(z, step), z);
        real tolerance = add(mul(CONSTANT(2e-6), smaller(z, ONE)), mul(CONSTANT(4e-15), z));
        going = both(going, less(tolerance, magnitude(step)));
    }
    keep(z_out, choose(going, CONSTANT(NOT_A_NUMBER), z), far);
    keep(growth_out, choose(going, CONSTANT(NOT_A_NUMBER), growth), far);
}

void SHARED(solve)(const equation *e, wide *z, wide *growth)
{
    if (e->far)
        solve_as(e, z, growth, true);
    else
        solve_as(e, z, growth, false);
}

/* log(a / b), to absolute accuracy. */
INLINE vec log_of_ratio(real a, real b)
{
    real ratio = magnitude(over(a, b)); /* an EXACT_ZERO is negative */
    return ratio.far ? far_log(stored(ratio)) : -SHARED(plain_depth)(ratio.mantissa, splat(INF));
}

/* The point whose logit is t + rest, for a small `rest`. */
INLINE point from_logit(vec t, vec rest, real like)
{
    vec change = where(gt(t, 0), -rest, rest);
    real odds = times(vfma(change, vfma(change, 0.5, 1.0), 1.0), decay(real_like(vabs(t), like)));
    point lower = from_odds(odds, ONE);
    return choose_chance(gt(t, 0), flipped(lower), lower);
}

/* The next logit to try between two, of which one may be infinite: halfway in value if they are
   close, and else in magnitude. */
INLINE vec between(vec low, vec high)
{
    vec near = vmin(vabs(low), vabs(high)), distant = vmax(vabs(low), vabs(high));
    vec size = where(eq(distant, INF), (near + 2.0) * (near + 2.0),
                     vsqrt(near + 1.0) * vsqrt(distant + 1.0) - 1.0);
    vec apart = where(lt(low * high, 0), 0, where(gt(high, 0), size, -size));
    return where(le(distant, vfma(near, 2, 4)), 0.5 * low + 0.5 * high, apart);
}

typedef struct {
    routine *conditional, *pdf;
    bool transposed; /* whether the density takes v first */
    place level, v;
    const vec *parameters;
} inverse;

/* Inverts a family's conditional by Newton's method, logit against logit, which is nearly straight
   in both tails. A step that leaves the bracket, or that does not halve, gives way to bisection.
   On plain doubles only Newton's method may end the search, and otherwise the result is NaN. */
INLINE void search_as(const inverse *f, wide_chance *out, bool far)
{
    point w = fetch_point(f->level, far), given = fetch_point(f->v, far);
    vec reach = splat(far ? INF : 170), low = -reach, high = reach, rest = splat(0);
    vec t = log_of_ratio(given.p, given.q), last = splat(INF), before_last = last;
    mask going = is_number(t + w.p.mantissa + f->parameters[0] + f->parameters[1]);
    mask found = invert(going);
    t = where(lt(vabs(t), reach), t, 0);
    for (int n = 0; n < (far ? 400 : 40) && any(going); n++) {
        point u = from_logit(t, splat(0), w.p);
        wide_chance tried, value, density;
        keep_chance(&tried, u, far);
        place at = {&tried.p, &tried.q};
        f->conditional(at, f->v, f->parameters, &value);
        f->pdf(f->transposed ? f->v : at, f->transposed ? at : f->v, f->parameters, &density);
        chance h = fetch_point((place){&value.p, &value.q}, far);
        vec miss = log_of_ratio(mul(h.p, w.q), mul(h.q, w.p));
        vec step = -miss * as_double(over(mul(h.p, h.q), mul3(fetch(&density.p, far), u.p, u.q)));
        mask beyond = either(ge(miss, 0), unless(is_zero(w.q), is_number(miss)));
        high = where(both(going, beyond), t, high);
        low = where(unless(going, beyond), t, low);

        mask close = both(going, both(lt(vabs(miss), 1e-7), lt(vabs(step), 1e-7)));
        rest = where(close, step, rest);
        vec next = t + step;
        mask sound = both(both(gt(next, low), lt(next, high)), le(vabs(step), 0.5 * before_last));
        next = where(sound, next, between(low, high));
        mask closed = unless(going, either(close, both(gt(next, low), lt(next, high))));
        if (far) /* the bracket has no double left, or has run off to an edge */
            closed = either(closed, both(unless(going, close), le(high - low, 2e-16)));
        found = either(found, far ? either(close, closed) : close);
        going = unless(going, either(close, closed));
        before_last = last, last = vabs(next - t);
        t = where(going, next, where(closed, where(eq(low, -INF), low, high), t));
    }
    keep_chance(out, from_logit(where(found, t, NOT_A_NUMBER), rest, w.p), far);
}

static void search(const inverse *f, wide_chance *out, bool far)
{
    if (far)
        search_as(f, out, true);
    else
        search_as(f, out, false);
}
