#include "repair/slabs.h"

enum { MOST_SLABS = 30000 };

double fr_set_function(const fr_sampler *sampler, fr_slab *slab, int which, const double *values, double tolerance,
                       double floor)
{
    double least = INFINITY, most = 0;
    for (int i = 0; i < FR_TERMS; i++) {
        if (!isfinite(values[i]))
            return INFINITY;
        least = fr_min(fabs(values[i]), least);
        most = fr_max(fabs(values[i]), most);
    }
    double error = fr_interpolate(sampler, values, slab->powers[which]);
    double rounding = 1e-15 * most + fr_time_rounding(slab) / (slab->to - slab->from) * (most - least);
    slab->errors[which] = error + 1e-15 * most;
    return error > 0 ? error / (tolerance * least + floor + rounding) : 0;
}

/* The place of the next slab if it were as wide as it may be: up to the middle of its span, or on from there. */
static fr_slab room_for_next(fr_slabs *slabs, const fr_breaks *breaks)
{
    fr_time from = fr_end_of(slabs);
    if (slabs->passed < breaks->count && from.anchor == breaks->at[slabs->passed] && from.offset == 0)
        slabs->passed++, slabs->width = INFINITY;
    double next = slabs->passed < breaks->count ? breaks->at[slabs->passed] : INFINITY, half = (next - from.anchor) / 2;
    if (from.anchor == next || from.offset == half)
        return (fr_slab){next, from.anchor == next ? from.offset : -half, .to = 0};
    return (fr_slab){from.anchor, from.offset, .to = half};
}

bool fr_add_slab(fr_call *call, fr_slabs *slabs, const fr_breaks *breaks, fr_slab_filler fill, void *context)
{
    fr_slab room = room_for_next(slabs, breaks);
    if (slabs->count == MOST_SLABS)
        return fr_fail(call, FASTREL_LIMIT, "the availability of a part has too many swings to be followed past the "
                       "time %.6g", room.anchor + room.from);
    if (!fr_reserve(call, &slabs->at, &slabs->room, slabs->count + 1, sizeof room))
        return false;
    fr_slab *slab = &slabs->at[slabs->count++];
    for (bool again = false;; again = true) {
        double misfit, left = room.to - room.from;
        *slab = room;
        slab->to = left < 1.1 * slabs->width && !(again && left > slabs->width) ? room.to : room.from + slabs->width;
        if (!fill(call, context, slab, &misfit) || !fr_tick(call, 20000))
            return slabs->count--, false;
        /* Errors of smooth functions go as a high power of the width. One that is singular where it starts does not. */
        double width = slab->to - slab->from, change = 0.9 * pow(misfit, -1.0 / 16);
        if (misfit <= 1 || width < fr_max(1e-13 * fabs(slab->from), 1e-290)) {
            slabs->width = width * (misfit <= 1 ? fr_min(change * (again ? 1 : 1.4), again ? 3 : 12) : 4);
            return true;
        }
        slabs->width = width * (slab->from == 0 && again ? 0.02 : fr_clamp(change, 0.1, 0.75));
    }
}

const fr_slab *fr_slab_at(const fr_slabs *slabs, fr_time time)
{
    const fr_slab *slab = slabs->at;
    if (!slabs->count || !(fr_time_between(time, fr_end_of(slabs)) < 0))
        return NULL;
    for (size_t count = slabs->count; count > 1; count -= count / 2)
        slab += fr_time_between(time, (fr_time){slab[count / 2].anchor, slab[count / 2].from}) >= 0 ? count / 2 : 0;
    return slab;
}

double fr_slab_value(const fr_slab *slab, int which, fr_time time)
{
    if (!slab)
        return 0;
    double x = 2 * fr_time_between(time, (fr_time){slab->anchor, slab->from}) / (slab->to - slab->from) - 1, sum = 0;
    for (int k = FR_LAST_NODE; k >= 0; k--)
        sum = sum * x + slab->powers[which][k];
    return sum;
}
