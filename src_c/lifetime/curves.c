#include "lifetime/curves.h"

#include <stdlib.h>

#include "lifetime/values.h"

fr_lifetime *fr_new_curve(fr_call *call, const fr_kind *kind, size_t state_size)
{
    fr_lifetime *curve = fr_new_lifetime(call, kind, state_size, NULL, 0);
    if (curve)
        curve->not_a_lifetime = FR_IS_REPAIRED;
    return curve;
}

typedef struct steady {
    double cum_hazard, rate;
} steady;

static bool run_steady(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard, double *hazard)
{
    (void)call;
    const steady own = *(const steady *)context;
    for (size_t i = 0; i < clock->n; i++) {
        cum_hazard[i] = own.cum_hazard;
        if (hazard)
            hazard[i] = own.rate;
    }
    return true;
}

static fr_value compile_steady(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    return fr_emit_leaf(&compiler->builder, (fr_leaf){run_steady, life->state, .nanoseconds = 0.5}, clock);
}

static const fr_kind steady_kind = {.compile = compile_steady};

static fr_lifetime *steady_curve(fr_call *call, steady values)
{
    fr_lifetime *curve = fr_new_curve(call, &steady_kind, sizeof values);
    if (curve) {
        *(steady *)curve->state = values;
        curve->timeless = true;
    }
    return curve;
}

fr_lifetime *fr_steady_curve(fr_call *call, double up, double down, double frequency)
{
    return steady_curve(call, (steady){fr_minus_log_share(up, down), up > 0 ? frequency / up : 0});
}

/* That of something that has no repairs of its own to go by. */
static fr_lifetime *limit_of(fr_call *call, const fr_lifetime *life)
{
    double cum_hazard;
    if (!fr_hazards(call, life, 1, &(double){INFINITY}, NULL, &cum_hazard, NULL))
        return NULL;
    if (isnan(cum_hazard)) {
        fr_fail(call, FASTREL_INVALID, "the probability of a component has no limit in the long run");
        return NULL;
    }
    fr_lifetime *curve = steady_curve(call, (steady){cum_hazard, 0});
    if (curve) {
        curve->accuracy.error = life->accuracy.error;
        curve->no_frequency = life->no_frequency;
    }
    return curve;
}

static fr_lifetime *make(fr_call *call, const fr_lifetime *life, bool long_run)
{
    if (life->kind->curve && (life->repaired || life->not_a_lifetime))
        return life->kind->curve(call, life, long_run);
    if (!life->repaired)
        return limit_of(call, life);
    fr_fail(call, FASTREL_INVALID, "a repaired part has no availability once it is given an age or minimal repairs");
    return NULL;
}

const fr_lifetime *fr_curve_of(fr_call *call, const fr_lifetime *life, bool long_run)
{
    if (!long_run && !life->repaired)
        return life;
    _Atomic(fr_lifetime *) *cache = &((fr_lifetime *)life)->curves[long_run];
    fr_lifetime *cached = atomic_load_explicit(cache, memory_order_acquire);
    if (cached)
        return cached;
    bool integrating = call->integrating; /* which the means of its laws will set */
    fr_lifetime *made = make(call, life, long_run);
    call->integrating = integrating;
    return fr_keep_once(cache, made);
}

fr_lifetime **fr_curves_of_parts(fr_call *call, const fr_lifetime *life, bool long_run)
{
    fr_lifetime **curves = fr_alloc(call, life->n_parts, sizeof *curves);
    for (size_t i = 0; curves && i < life->n_parts; i++)
        if (!(curves[i] = (fr_lifetime *)fr_curve_of(call, life->parts[i], long_run))) {
            free(curves);
            return NULL;
        }
    return curves;
}
