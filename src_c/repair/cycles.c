#include "repair/cycles.h"

#include "lifetime/values.h"
#include "repair/parts.h"
#include "solve/fractile.h"

enum { DECILES = 7 }; /* from the second to the eighth */

typedef struct shape {
    double median, spread; /* the interquartile range of a law that is everywhere as dense as at its densest */
    double endless;        /* the probability that it never ends */
} shape;

static bool shape_of(fr_call *call, const fr_lifetime *law, shape *found)
{
    double at[DECILES], ends[2], error, closest = 1;
    if (!fr_values(call, law, FR_SURVIVAL, 2, (double[]){0, INFINITY}, NULL, ends))
        return false;
    *found = (shape){0, 0, ends[1]};
    if (!(ends[0] > ends[1] * (1 + 1e-6)))
        return true;
    for (int i = 0; i < DECILES; i++)
        at[i] = -log(ends[0] - (ends[0] - ends[1]) * (i + 2) / 10);
    if (!fr_invert(call, law, DECILES, at, NULL, at, &error))
        return false;
    for (int i = 1; i < DECILES; i++)
        closest = fr_min(1 - at[i - 1] / at[i], closest);
    found->median = at[DECILES / 2];
    found->spread = 5 * closest * found->median;
    return true;
}

bool fr_note_cycles(fr_call *call, const fr_lifetime *life, fr_schedule *s)
{
    const fr_repair_plan *plan = fr_repair_plan_of(life);
    for (size_t i = 0; !plan && life->repaired && i < life->n_parts; i++)
        if ((i == 0 || life->parts[i] != life->parts[i - 1]) && !fr_note_cycles(call, life->parts[i], s))
            return false;
    if (!plan)
        return true;
    shape up, down;
    if (!shape_of(call, plan->life, &up) || !shape_of(call, plan->repair, &down))
        return false;
    double cycle = up.median + down.median, spread = fr_max(up.spread, down.spread), ratio = cycle / spread;
    if (up.endless + down.endless > 0)
        s->slowest = fr_max(s->slowest, cycle / (up.endless + down.endless));
    /* After k cycles a peak is sqrt(k) times as wide, and once that is a tenth of a cycle none can be overlooked. */
    if (ratio > 10) {
        s->peaked = fr_max(s->peaked, cycle * (1 + ratio * ratio / 100));
        s->sharpness = fr_max(s->sharpness, sqrt(cycle) / spread);
        s->cycle = fr_min(s->cycle, cycle);
    }
    return true;
}
