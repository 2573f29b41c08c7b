/* Fits a table to a lifetime that can already be evaluated, so that it can be convolved. */
#include <stdlib.h>

#include "evaluate.h"
#include "standby/table.h"

static bool sample_directly(fr_call *call, void *context, fr_samples *samples)
{
    const fr_lifetime *life = context;
    for (size_t i = 0; i < samples->n; i++)
        samples->error[i] = life->error / 2;
    return fr_hazards(call, life, samples->n, samples->anchor, samples->offset, samples->exposure, samples->hazard);
}

fr_lifetime *fr_tabulated(fr_call *call, const fr_lifetime *life)
{
    if (life->kind == FR_LAW || life->kind == FR_TABLE)
        return fr_retain(life);
    const fr_breaks *known = fr_breaks_of(call, life);
    double *breaks = known ? fr_alloc(call, known->count + 1, sizeof *breaks) : NULL;
    if (!breaks)
        return NULL;
    for (size_t i = 0; i < known->count; i++)
        breaks[i + 1] = known->at[i];
    fr_source source = {sample_directly, (void *)life, breaks, known->count + 1, .tolerance = 5e-12,
                        .typical = life->typical, .error = life->error, .reach = life->reach,
                        .blur = life->blur, .coarse = life->coarse, .lumpy = true};
    fr_lifetime *table = fr_final_hazard(call, life, &source.final_hazard) ? fr_fit(call, &source) : NULL;
    free(breaks);
    return table;
}
