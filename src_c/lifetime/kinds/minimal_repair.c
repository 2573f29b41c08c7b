/* A part that is repaired, some number of times, to the age at which it failed.
 *
 * Its failures are a Poisson process in its cumulative hazard, so the last comes after a gamma-distributed amount of
 * that. The second part is this gamma law, and runs on a clock that shows the cumulative hazard of the first. */
#include "lifetime/compile.h"
#include "lifetime/kinds.h"

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    fr_builder *builder = &compiler->builder;
    fr_value part = fr_compile(compiler, life->parts[0], clock);
    return fr_emit_composed(builder, fr_compile(compiler, life->parts[1], fr_emit_hazard_clock(builder, part)), part);
}

static const fr_kind minimal_repair_kind = {.compile = compile};

fr_lifetime *fr_minimally_repaired(fr_call *call, const fr_lifetime *life, uint32_t repairs)
{
    if (!fr_require_lifetime(call, life, "minimal repair") || !fr_require_no_repairs(call, life, "minimal repair"))
        return NULL;
    /* Lindley's law with alpha = 0 is the gamma law of shape 2, in closed form. */
    fr_lifetime *parts[] = {(fr_lifetime *)life,
                            repairs == 1 ? fr_law_lifetime(call, "lindley", (double[]){1, 0, 1}, 3)
                                         : fr_law_lifetime(call, "gamma", (double[]){repairs + 1.0, 1}, 2)};
    fr_lifetime *repaired = parts[1] ? fr_new_lifetime(call, &minimal_repair_kind, 0, parts, 2) : NULL;
    fr_release(parts[1]);
    if (!repaired)
        return NULL;
    repaired->typical = life->typical;
    /* The error of a cumulative hazard H counts as much as the gamma density there. */
    double *noise = &repaired->accuracy.coarse.noise;
    for (double k = 1, lost_at = *noise > 0 ? -log(*noise) : 0; k <= repairs && k < lost_at; k++)
        *noise *= lost_at / k;
    return repaired;
}
