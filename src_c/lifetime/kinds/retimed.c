/* A lifetime on a faster, slower or later clock. Its state is an fr_retiming. */
#include "lifetime/breaks.h"
#include "lifetime/curves.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"

static const fr_kind retimed_kind;

static fr_lifetime *retimed(fr_call *call, const fr_lifetime *part, fr_retiming by)
{
    fr_lifetime *life = fr_new_around(call, &retimed_kind, sizeof by, part);
    if (!life)
        return NULL;
    *(fr_retiming *)life->state = by;
    if (by.factor == 0) /* it stays as it is at time zero */
        life->plateau = INFINITY;
    if (by.factor > 0) {
        life->typical = fr_usable_scale(life->typical / by.factor);
        fr_retime_tails(&life->accuracy.coarse, by.shift, by.factor);
        life->accuracy.break_rounding += life->first_break < INFINITY ? 1.1e-16 : 0;
        life->first_break = by.shift > 0 ? by.shift : fr_time_showing(by, life->first_break);
    }
    return life;
}

fr_lifetime *fr_accelerated(fr_call *call, const fr_lifetime *life, double factor)
{
    return retimed(call, life, (fr_retiming){factor, 0});
}

fr_lifetime *fr_shifted(fr_call *call, const fr_lifetime *life, double by)
{
    if (!isfinite(by)) {
        fr_fail(call, FASTREL_INVALID, "a shift must be finite, not %g", by);
        return NULL;
    }
    if (by < 0 && !fr_require_no_repairs(call, life, "an earlier start"))
        return NULL;
    fr_lifetime *shifted = retimed(call, life, (fr_retiming){1, by});
    if (!shifted || by >= 0)
        return shifted;
    /* The first break point may have moved below zero. */
    const fr_breaks *breaks = fr_breaks_of(call, life);
    return fr_keep_if(breaks && fr_set_breaks(call, shifted, breaks->at, breaks->count, -by), shifted);
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    fr_builder *builder = &compiler->builder;
    const fr_breaks *breaks = fr_breaks_of(builder->call, life->parts[0]);
    fr_value part = fr_compile(compiler, life->parts[0], fr_emit_retimed_clock(builder, clock, life->state, breaks));
    return fr_emit_retimed(builder, part, clock, life->state);
}

static double time_of_part(const fr_lifetime *life, double time)
{
    return fr_time_showing(*(const fr_retiming *)life->state, time);
}

static bool constant_hazard(fr_call *call, const fr_lifetime *life, double *rate)
{
    const fr_retiming *by = life->state;
    return by->shift > 0 || (fr_constant_hazard(call, life->parts[0], rate) && (*rate *= by->factor, true));
}

/* The same around another part, whose reference it takes over. */
static fr_lifetime *around(fr_call *call, const fr_lifetime *life, fr_lifetime *part)
{
    fr_lifetime *whole = part ? retimed(call, part, *(const fr_retiming *)life->state) : NULL;
    fr_release(part);
    return whole;
}

static fr_lifetime *vary(fr_call *call, const fr_lifetime *life, const char *name, double factor)
{
    return around(call, life, fr_vary(call, life->parts[0], name, factor));
}

static fr_lifetime *curve(fr_call *call, const fr_lifetime *life, bool long_run)
{
    const fr_lifetime *part = fr_curve_of(call, life->parts[0], long_run);
    return part ? around(call, life, fr_retain(part)) : NULL;
}

static fr_lifetime *reduce(fr_call *call, const fr_lifetime *life, double factor, const char *on)
{
    const fr_lifetime *part = life->parts[0];
    if (part->kind->reduce)
        return around(call, life, part->kind->reduce(call, part, factor, on));
    fr_require_lifetime(call, part, "a reduction"); /* it is none, or this would not have been asked */
    return NULL;
}

static const fr_kind retimed_kind = {
    .compile = compile,
    .time_of_part = time_of_part,
    .constant_hazard = constant_hazard,
    .vary = vary,
    .curve = curve,
    .reduce = reduce,
};
