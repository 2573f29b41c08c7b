/* A better part. With the factor on its hazard it is this kind, whose state is the factor. */
#include <string.h>

#include "lifetime/curves.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"

static const fr_kind reduced_kind;

static fr_lifetime *with_hazard_times(fr_call *call, const fr_lifetime *part, double factor)
{
    fr_lifetime *life = fr_new_around(call, &reduced_kind, sizeof factor, part);
    if (life) {
        *(double *)life->state = factor;
        if (life->accuracy.coarse.noise > 0) /* survival is raised to this power */
            life->accuracy.coarse.noise = pow(life->accuracy.coarse.noise, fr_min(factor, 1));
        life->plateau *= fr_max(factor, 1);
        life->accuracy.extrapolated_past *= factor > 0 ? factor : 1;
    }
    return life;
}

fr_lifetime *fr_reduced_unchecked(fr_call *call, const fr_lifetime *life, double factor, const char *on)
{
    if (life->repaired && life->kind->reduce)
        return life->kind->reduce(call, life, factor, on);
    if (fr_is_on_parameter(on))
        return fr_vary(call, life, on, factor);
    if (!fr_require_lifetime(call, life, "a reduction"))
        return NULL;
    if (strcmp(on, "time") == 0)
        return fr_accelerated(call, life, factor);
    /* A factor of 0 makes it perfect, even where its cumulative hazard is infinite. */
    return factor == 0 ? fr_never_failing(call) : with_hazard_times(call, life, factor);
}

fr_lifetime *fr_reduced_part(fr_call *call, const fr_lifetime *life, double factor, const char *on)
{
    if (life->not_a_lifetime && life->kind->reduce)
        return life->kind->reduce(call, life, factor, on);
    return fr_reduced_unchecked(call, life, factor, on);
}

bool fr_reduce_parts(fr_call *call, const fr_lifetime *life, double factor, const char *on, fr_lifetimes *parts)
{
    for (size_t i = 0; i < life->n_parts; i++) {
        const fr_lifetime *part = life->parts[i];
        bool stays = !part->repaired && !part->not_a_lifetime && strcmp(on, "repair") == 0;
        if (!fr_append_lifetime(call, parts, i && part == life->parts[i - 1] ? fr_retain(parts->at[i - 1])
                                             : stays                         ? fr_retain(part)
                                                                             : fr_reduced_part(call, part, factor, on)))
            return false;
    }
    return true;
}

fr_lifetime *fr_in_series(fr_call *call, const fr_lifetime *life, double count)
{
    return life->repaired && count > 0 ? with_hazard_times(call, life, count)
           : life->repaired            ? fr_never_failing(call)
                                       : fr_reduced(call, life, count, "hazard");
}

fr_lifetime *fr_reduced(fr_call *call, const fr_lifetime *life, double factor, const char *on)
{
    if (factor >= 0 && factor < INFINITY)
        return fr_reduced_unchecked(call, life, factor, on);
    fr_fail(call, FASTREL_INVALID, "factor must be finite and zero or more, not %.15g", factor);
    return NULL;
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    fr_value part = fr_compile(compiler, life->parts[0], clock);
    return fr_emit_multiple(&compiler->builder, part, *(const double *)life->state);
}

/* The same around another part, whose reference it takes over. */
static fr_lifetime *around(fr_call *call, const fr_lifetime *life, fr_lifetime *part)
{
    fr_lifetime *whole = part ? with_hazard_times(call, part, *(const double *)life->state) : NULL;
    fr_release(part);
    return whole;
}

static fr_lifetime *vary(fr_call *call, const fr_lifetime *life, const char *name, double factor)
{
    return around(call, life, fr_vary(call, life->parts[0], name, factor));
}

/* Around a part that is repaired, the factor is a number of them in series. */
static fr_lifetime *curve(fr_call *call, const fr_lifetime *life, bool long_run)
{
    const fr_lifetime *part = fr_curve_of(call, life->parts[0], long_run);
    return part ? around(call, life, fr_retain(part)) : NULL;
}

static fr_lifetime *reduce(fr_call *call, const fr_lifetime *life, double factor, const char *on)
{
    return around(call, life, fr_reduced_part(call, life->parts[0], factor, on));
}

static bool constant_hazard(fr_call *call, const fr_lifetime *life, double *rate)
{
    return fr_constant_hazard(call, life->parts[0], rate) && (*rate *= *(const double *)life->state, true);
}

static const fr_kind reduced_kind = {
    .compile = compile,
    .constant_hazard = constant_hazard,
    .vary = vary,
    .curve = curve,
    .reduce = reduce,
};
