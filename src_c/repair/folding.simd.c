/* The integrals of stage.h. Where a slab of x meets one of the stage, both are polynomials, and one rule is enough. */
#include "numerics/lobatto.h"
#include "repair/stage.h"
#include "simd/vector.h"
#include "standby/changeover.h"

enum { VECTORS = COUNT(lobatto_nodes) / LANES };

#define EACH_VECTOR(i) _Pragma("GCC unroll 8") for (int i = 0; i < VECTORS; i++)

typedef struct sums {
    vd known[2], moments[2][FR_TERMS];
} sums;

/* The variable of a slab at the nodes of an interval that starts at `start` and goes on by `length`. */
INLINE void place(const fr_slab *slab, double start, double length, vd *variable)
{
    double scale = 2 / (slab->to - slab->from);
    EACH_VECTOR(i)
        variable[i] = mul_add(load(lobatto_nodes + i * LANES), splat(length * scale),
                              splat((start - slab->from) * scale - 1));
}

/* All the vectors take each coefficient together, so that it is loaded once. */
INLINE void evaluate(const double *powers, const vd *variable, vd *value)
{
    EACH_VECTOR(i) value[i] = splat(powers[FR_LAST_NODE]);
    for (int k = FR_LAST_NODE - 1; k >= 0; k--)
        EACH_VECTOR(i) value[i] = mul_add(value[i], variable[i], splat(powers[k]));
}

/* x goes up from `x`, and y down from `y`. */
INLINE void add(const fr_slab *of_x, const fr_slab *of_y, double x, double y, double length, bool open, int which,
                sums *to)
{
    vd u[VECTORS], v[VECTORS], ending[VECTORS], lasting[VECTORS], value[VECTORS], next[VECTORS];
    place(of_x, x, length, u);
    place(of_y, y, -length, v);
    evaluate(of_y->powers[FR_ENDING], v, ending);
    evaluate(of_y->powers[FR_LASTING], v, lasting);
    if (!open) {
        evaluate(of_x->powers[which], u, value);
        EACH_VECTOR(i) {
            vd weighted = value[i] * (load(lobatto_weights + i * LANES) * length);
            to->known[FR_ENDING] = mul_add(ending[i], weighted, to->known[FR_ENDING]);
            to->known[FR_LASTING] = mul_add(lasting[i], weighted, to->known[FR_LASTING]);
        }
        return;
    }
    EACH_VECTOR(i) value[i] = load(lobatto_weights + i * LANES) * length, next[i] = value[i] * u[i];
    for (int k = 0; k < FR_TERMS; k++) /* Chebyshev's recurrence, on the weights */
        EACH_VECTOR(i) {
            to->moments[FR_ENDING][k] = mul_add(ending[i], value[i], to->moments[FR_ENDING][k]);
            to->moments[FR_LASTING][k] = mul_add(lasting[i], value[i], to->moments[FR_LASTING][k]);
            vd after = mul_add(u[i] + u[i], next[i], -value[i]);
            value[i] = next[i], next[i] = after;
        }
}

static void fold(const fr_stage *stage, const fr_slabs *slabs, const fr_slab *slab, bool open, int which, fr_time t,
                 fr_fold *result)
{
    sums all = {0};
    size_t left = (size_t)(slab - slabs->at) + 1;
    for (size_t k = 0; left && k < stage->slabs.count;) {
        const fr_slab *of_x = &slabs->at[left - 1], *of_y = &stage->slabs.at[k];
        double apart = (t.anchor - of_x->anchor) - of_y->anchor;
        double sum = (fabs(apart) < FR_SAME_BREAK * t.anchor ? 0 : apart) + t.offset; /* of the two offsets */
        /* The interval is found in the offset that is smaller, and so has more digits. */
        bool by_x = fabs(of_x->from) + fabs(of_x->to) < fabs(of_y->from) + fabs(of_y->to);
        const fr_slab *own = by_x ? of_x : of_y, *other = by_x ? of_y : of_x;
        double low = fr_max(own->from, sum - other->to), high = fr_min(own->to, sum - other->from);
        if (high > low)
            add(of_x, of_y, by_x ? low : sum - high, by_x ? sum - low : high, high - low, open && of_x == slab, which,
                &all);
        if (by_x ? sum - of_y->to > of_x->from : of_y->to < sum - of_x->from)
            k++;
        else
            left--;
    }
    for (int f = 0; f < 2; f++) {
        result->known[f] = total(all.known[f]);
        for (int k = 0; k < FR_TERMS && open; k++)
            result->moments[f][k] = total(all.moments[f][k]);
    }
}

const fr_folding FR_IN_THIS_SET(fr_foldings) = fold;
