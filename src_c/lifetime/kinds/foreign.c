/* A lifetime that other code computes, such as a SciPy distribution. */
#include "lifetime/breaks.h"
#include "lifetime/compile.h"
#include "lifetime/kinds.h"

static bool run(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard, double *hazard)
{
    const fr_foreign_model *model = context;
    double unwanted[FR_LONGEST_BLOCK];
    return model->hazards(call, model->context, clock->n, clock->time, clock->time_low, cum_hazard,
                          hazard ? hazard : unwanted);
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    return fr_emit_leaf(&compiler->builder, (fr_leaf){run, life->state, .nanoseconds = 200}, clock);
}

static void release(void *state)
{
    const fr_foreign_model *model = state;
    if (model->release)
        model->release(model->context);
}

static const fr_kind foreign_kind = {.compile = compile, .release = release};

fr_lifetime *fr_foreign(fr_call *call, const fr_foreign_model *model)
{
    fr_lifetime *life = fr_new_lifetime(call, &foreign_kind, sizeof *model, NULL, 0);
    if (!fr_keep_if(life && fr_set_breaks(call, life, model->breaks, model->n_breaks, 0), life))
        return NULL;
    *(fr_foreign_model *)life->state = (fr_foreign_model){model->hazards, model->release, .context = model->context};
    life->no_frequency = life->not_a_lifetime = model->not_a_lifetime;
    life->typical = fr_usable_scale(model->typical) == model->typical ? model->typical : 1;
    life->plateau = model->plateau;
    life->accuracy.error = model->error;
    life->accuracy.coarse = model->coarse;
    life->accuracy.rounds_times = true;
    return life;
}
