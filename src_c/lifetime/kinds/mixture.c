/* A population of several kinds of unit. Its state is the weight of each. */
#include <stdlib.h>
#include <string.h>

#include "lifetime/compile.h"
#include "lifetime/curves.h"
#include "lifetime/kinds.h"

/* Each part in turn is chosen, with its share of the weight so far, over the mixture of those before. */
static fr_value compile(fr_compiler *compiler, const fr_lifetime *mixture, fr_value clock)
{
    fr_builder *builder = &compiler->builder;
    const double *weights = mixture->state;
    fr_value result = FR_NO_VALUE;
    double before = 0;
    builder->program->paired = true;
    for (size_t i = 0; i < mixture->n_parts; i++) {
        double sum = before + weights[i];
        if (weights[i] == 0)
            continue;
        fr_value part = fr_compile(compiler, mixture->parts[i], clock);
        if (before > 0)
            part = fr_emit_decision(builder, fr_emit_constant(builder, weights[i] / sum, before / sum), part, result);
        result = part;
        before = sum;
    }
    return result;
}

static fr_lifetime *curve(fr_call *call, const fr_lifetime *life, bool long_run)
{
    fr_lifetime **curves = fr_curves_of_parts(call, life, long_run);
    fr_lifetime *whole = curves ? fr_mixture(call, curves, life->state, life->n_parts) : NULL;
    free(curves);
    return whole;
}

static fr_lifetime *reduce(fr_call *call, const fr_lifetime *life, double factor, const char *on)
{
    fr_lifetimes parts = {0};
    fr_lifetime *whole =
        fr_reduce_parts(call, life, factor, on, &parts) ? fr_mixture(call, parts.at, life->state, parts.count) : NULL;
    fr_release_lifetimes(&parts);
    return whole;
}

static const fr_kind mixture_kind = {.compile = compile, .curve = curve, .reduce = reduce};

fr_lifetime *fr_mixture(fr_call *call, fr_lifetime *const *parts, const double *weights, size_t count)
{
    double sum = 0, rarest = 1;
    for (size_t i = 0; i < count; sum += weights[i++])
        if (!(weights[i] >= 0)) {
            fr_fail(call, FASTREL_INVALID, "weights must be zero or more, not %.15g", weights[i]);
            return NULL;
        }
    if (!(fabs(sum - 1) <= 1e-9)) {
        fr_fail(call, FASTREL_INVALID, "weights must sum to 1, not %.15g", sum);
        return NULL;
    }
    fr_lifetime *life = fr_new_lifetime(call, &mixture_kind, count * sizeof *weights, parts, count);
    if (!life)
        return NULL;
    memcpy(life->state, weights, count * sizeof *weights);
    for (size_t i = 0; i < count; i++)
        rarest = weights[i] > 0 ? fr_min(weights[i], rarest) : rarest;
    life->plateau -= log(rarest);
    return life;
}
