/* P(h_low < X <= h_high, k_low < Y <= k_high), as the mass of a parallelogram.

   It has the terms of corner.h: 1 if it holds the origin, a normal tail for each side that holds
   the foot of its perpendicular, and two wedges for each corner. In inclusion and exclusion of
   orthants the other tails cancel, so they are never formed. For a logarithm, every term is taken
   over the largest exponential among them.

   Worst known errors, just short of LEAST_SHARE:
       2.5e-14  bvn_rectangle(0.8019282, 1.221538, -2.825848, -1.260972, -0.999489)
       3.1e-15  bvn_logrectangle(0.8019282, 1.221538, -2.825848, -1.260972, -0.999489)
*/
#define PARTS 1 /* the stages keep enough work in flight */
#define BATCH_POINTS 16

#include "corner.h"
#include "rectangle_narrow.h"
#include "stages.h"

/* A sum smaller than this share of its terms' sizes is left to narrow_rectangle. */
#define LEAST_SHARE 0.01
/* A limit this far out is as good as an infinite one, short of LARGEST_SHIFT. */
#define FARTHEST_LIMIT 1e30

enum { H_LOW, H_HIGH, K_LOW, K_HIGH, RHO };

typedef struct {
    spread w;
    vec x[4], mills[4]; /* of each limit */
    corner corners[4];  /* 2i + j is at the i-th limit of h and the j-th of k */
    vec shift, total, mass;
} rectangle_work;

#define EACH_OF_FOUR for (int i = 0; i < 4; i++)

INLINE void place_corners(rectangle_work *r)
{
    EACH_OF_FOUR {
        corner *c = r->corners + i;
        int limit[] = {H_LOW + i / 2, K_LOW + i % 2};
        EACH_EDGE {
            c->edge[e].x = r->x[limit[e]];
            c->edge[e].mills = r->mills[limit[e]];
        }
        vec h = c->edge[0].x, k = c->edge[1].x;
        place_corner(c, half_square(dd_of(h)), gap_of(h, k, r->w.rho), vfma(-r->w.rho, k, h), &r->w);
    }
}

/* Whether the side at limit i runs past the foot of its perpendicular. */
INLINE mask holds_foot(const rectangle_work *r, int i)
{
    int e = i / 2, first = e ? i - K_LOW : 2 * i, last = first + (e ? 2 : 1);
    return unless(lt(r->corners[first].edge[e].g, 0), lt(r->corners[last].edge[e].g, 0));
}

INLINE dd less_shift(dd decay, vec shift)
{
    dd rest = ordered_sum(decay.hi, -shift);
    return (dd){rest.hi, rest.lo + decay.lo};
}

/* The terms of the origin and of the sides. */
INLINE void start_sum(rectangle_work *r, bool shifted)
{
    mask inside = both(lt(r->x[H_LOW] * r->x[H_HIGH], 0), lt(r->x[K_LOW] * r->x[K_HIGH], 0));
    r->shift = where(inside, 0, shifted ? INF : 0);
    if (shifted) {
        EACH_OF_FOUR {
            vec at_foot = where(holds_foot(r, i), 0.5 * r->x[i] * r->x[i], INF);
            r->shift = vmin(r->shift, vmin(at_foot, r->corners[i].decay.hi));
        }
        EACH_OF_FOUR r->corners[i].decay = less_shift(r->corners[i].decay, r->shift);
    }
    r->total = r->mass = where(inside, LIFT, 0);
    EACH_OF_FOUR {
        dd decay = half_square(dd_of(r->x[i]));
        lifted fall = lifted_exp(shifted ? less_shift(decay, r->shift) : decay);
        vec tail = where(holds_foot(r, i), times_lifted(r->mills[i], fall), 0);
        r->total += times_sign(tail, i % 2 ? -r->x[i] : r->x[i]);
        r->mass += tail;
    }
}

/* The outputs are the result, or for PARTS_OF_IT the factor and the decay's two parts. */
static void rectangle_batch(const void *task, const batch *b)
{
    result_form form = *(const result_form *)task;
    size_t vectors = b->vectors;
    rectangle_work work[BATCH_VECTORS];
    STAGE(vectors) {
        work[v].w = spread_of(load_vector(b->at.in[RHO], v));
        EACH_OF_FOUR {
            work[v].x[i] = away_from_zero(clamp(load_vector(b->at.in[i], v), FARTHEST_LIMIT));
            work[v].mills[i] = mills(vabs(work[v].x[i]));
        }
    }
    STAGE(vectors) place_corners(work + v);
    STAGE(vectors) start_sum(work + v, form != VALUE);
    STAGE(vectors) EACH_OF_FOUR {
        aim_wedges(work[v].corners + i);
        work[v].corners[i].fade = lifted_exp(work[v].corners[i].decay);
    }
    STAGE(vectors) EACH_OF_FOUR reflect_wedges(work[v].corners + i, true);
    STAGE(vectors) EACH_OF_FOUR {
        vec term = apex_term(work[v].corners + i, &work[v].mass);
        work[v].total += i == 0 || i == 3 ? term : -term;
    }
    STAGE(vectors) {
        const rectangle_work *r = work + v;
        side h = {load_vector(b->at.in[H_LOW], v), load_vector(b->at.in[H_HIGH], v)};
        side k = {load_vector(b->at.in[K_LOW], v), load_vector(b->at.in[K_HIGH], v)};
        mask usual = both(both(lt(h.low, h.high), lt(k.low, k.high)), lt(vabs(r->w.rho), 1));
        mask sound = both(both(usual, lt(r->shift, LARGEST_SHIFT)), ge(r->total, LEAST_SHARE * r->mass));
        scaled p = {lowered(r->total), dd_of(r->shift)};
        if (!all(sound) && !put_off(b, v, invert(sound))) {
            scaled mended = narrow_rectangle(invert(sound), h, k, r->w.rho);
            p = scaled_where(sound, p, form == VALUE ? scaled_of(scaled_value(mended)) : mended);
        }
        vec result = form == LOGARITHM ? vmin(0, scaled_log(p)) : form == VALUE ? vmin(1, p.factor) : p.factor;
        store_vector(b->at.out[0], v, result);
        if (form == PARTS_OF_IT) {
            store_vector(b->at.out[1], v, p.decay.hi);
            store_vector(b->at.out[2], v, p.decay.lo);
        }
    }
}

INLINE void rectangles(result_form form, size_t n, const double *const *in, double *const *out)
{
    columns call = {5, form == PARTS_OF_IT ? 3 : 1, 0, {in[0], in[1], in[2], in[3], in[4]}, {NULL}};
    for (int j = 0; j < call.outputs; j++)
        call.out[j] = out[j];
    run_stages(rectangle_batch, &form, call, n);
}

void TARGETED(fastail_rectangles)(size_t n, const double *const *in, double *const *out)
{
    rectangles(PARTS_OF_IT, n, in, out);
}

ARRAY_KERNEL(bvn_rectangle) { rectangles(VALUE, n, in, out); }
ARRAY_KERNEL(bvn_logrectangle) { rectangles(LOGARITHM, n, in, out); }

#define KERNELS_TAKE_ARRAYS
#define KERNELS "rectangle.def"
#include "export.h"
