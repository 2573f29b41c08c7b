#include "repair/stage.h"

#include <string.h>

#include "lifetime/breaks.h"
#include "lifetime/values.h"
#include "simd/instruction_sets.h"

FR_IN_EACH_SET(fr_folding, fr_foldings);

fr_folding fr_folding_loop(fr_call *call)
{
    int set = fr_instruction_set(call);
    return set < 0 ? NULL : *fr_foldings[set];
}

typedef struct tabulation {
    const fr_lifetime *law;
    fr_stage *stage;
    fr_sampler sampler;
    double reached; /* the cumulative hazard at the end of the last slab */
} tabulation;

static double area(const fr_slab *slab)
{
    double sum = 0;
    for (int k = 0; k < FR_TERMS; k += 2)
        sum += slab->powers[FR_ENDING][k] / (k + 1);
    return sum * (slab->to - slab->from);
}

/* The chance of ending between two cumulative hazards. */
static double between(double first, double last) { return last > first ? exp(-first) * -expm1(first - last) : 0; }

static bool fill(fr_call *call, void *context, fr_slab *slab, double *misfit)
{
    tabulation *t = context;
    const fr_stage *stage = t->stage;
    enum { FROM = FR_TERMS, TO, TIMES };
    double anchors[TIMES], offsets[TIMES], cum_hazard[TIMES], hazard[TIMES], density[FR_TERMS], survival[FR_TERMS];
    slab->to = slab->to < INFINITY ? slab->to : slab->from + t->law->typical;
    for (int i = 0; i < TIMES; i++) {
        anchors[i] = slab->anchor;
        offsets[i] = i < FR_TERMS ? fr_node_time(&t->sampler, slab, i).offset : i == FROM ? slab->from : slab->to;
    }
    if (!fr_hazards(call, t->law, TIMES, anchors, offsets, cum_hazard, hazard))
        return false;
    double width = slab->to - slab->from, mass = between(cum_hazard[FROM], t->reached = cum_hazard[TO]);
    double faint = FR_FAINTEST * stage->mass, noise = 10 * t->law->accuracy.error;
    for (int i = 0; i < FR_TERMS; i++) {
        survival[i] = exp(-cum_hazard[i]);
        density[i] = survival[i] > 0 ? hazard[i] * survival[i] : 0;
    }
    *misfit = fr_set_function(&t->sampler, slab, FR_ENDING, density, FR_SLAB_TOLERANCE / 10 + noise, faint / width);
    /* A peak that the nodes have missed shows in the area. */
    double rounding = (1e-15 + noise) * fr_min(survival[0], cum_hazard[TO]) + fr_time_rounding(slab) / width * mass;
    *misfit = fr_max(*misfit, fabs(area(slab) - mass) / (FR_SLAB_TOLERANCE / 10 * mass + faint + rounding));
    if (!(*misfit <= 1) && mass < faint) { /* as beside a density that is infinite */
        memset(slab->powers[FR_ENDING], 0, sizeof *slab->powers);
        slab->powers[FR_ENDING][0] = mass / width;
        slab->errors[FR_ENDING] = faint / width;
        *misfit = 0;
    }
    double floor = FR_FAINTEST * fr_min(stage->not_atom, stage->length / width);
    *misfit = fr_max(fr_set_function(&t->sampler, slab, FR_LASTING, survival, FR_SLAB_TOLERANCE / 10 + noise, floor),
                     isnan(*misfit) ? INFINITY : *misfit);
    return true;
}

bool fr_make_stage(fr_call *call, const fr_lifetime *law, double length, double horizon, fr_stage *stage)
{
    const fr_breaks *breaks = fr_breaks_of(call, law);
    double ends[2];
    *stage = (fr_stage){.slabs.width = law->typical, .length = length};
    if (!breaks || !fr_hazards(call, law, 2, (double[]){0, INFINITY}, NULL, ends, NULL))
        return false;
    stage->atom = -expm1(-ends[0]);
    stage->not_atom = exp(-ends[0]);
    stage->mass = between(ends[0], ends[1]);
    tabulation t = {law, stage, .reached = ends[0]};
    fr_prepare_sampler(&t.sampler, NULL);
    double reach = 0, total = 0;
    while (t.reached < INFINITY && reach < horizon &&
           exp(-t.reached) * fr_max(reach / length, 1) > 1e-3 * FR_FAINTEST * stage->not_atom) {
        if (!fr_add_slab(call, &stage->slabs, breaks, fill, &t))
            return false;
        reach = fr_time_between(fr_end_of(&stage->slabs), (fr_time){0});
        total += area(&stage->slabs.at[stage->slabs.count - 1]);
    }
    /* A probability that is lost in each cycle would add up. */
    double scale = total > 0 ? between(ends[0], t.reached) / total : 1;
    for (fr_slab *slab = stage->slabs.at; slab != stage->slabs.at + stage->slabs.count; slab++)
        for (int k = 0; k < FR_TERMS; k++)
            slab->powers[FR_ENDING][k] *= scale;
    return true;
}
