#include "repair/plant.h"

#include <stdlib.h>

#include "lifetime/curves.h"
#include "lifetime/kinds.h"
#include "repair/first_failure.h"

static void release(void *state) { fr_structure_release(*(fr_structure **)state); }

static fr_lifetime *curve(fr_call *call, const fr_lifetime *life, bool long_run)
{
    return fr_system_curve(call, *(fr_structure **)life->state, life, long_run);
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    return fr_compile_first_failure(compiler, life, fr_structure_of_plant, clock);
}

static fr_lifetime *reduce(fr_call *call, const fr_lifetime *life, double factor, const char *on)
{
    fr_lifetimes parts = {0};
    const fr_structure *structure = *(fr_structure **)life->state;
    fr_lifetime *whole = fr_reduce_parts(call, life, factor, on, &parts) ? fr_plant(call, structure, parts.at) : NULL;
    fr_release_lifetimes(&parts);
    return whole;
}

static const fr_kind plant_kind = {.compile = compile, .release = release, .curve = curve, .reduce = reduce};

fr_lifetime *fr_plant(fr_call *call, const fr_structure *structure, fr_lifetime *const *parts)
{
    uint32_t i = 0;
    while (i < structure->n_components && !parts[i]->repaired)
        i++;
    if (i == structure->n_components)
        return fr_system(call, structure, parts);
    fr_lifetime *life = fr_new_lifetime(call, &plant_kind, sizeof(fr_structure *), parts, structure->n_components);
    if (life) {
        *(fr_structure **)life->state = fr_structure_retain(structure);
        if (!structure->coherent)
            life->no_frequency = life->not_a_lifetime = FR_NOT_COHERENT;
    }
    return life;
}

const fr_structure *fr_structure_of_plant(const fr_lifetime *life)
{
    return life->kind == &plant_kind ? *(fr_structure **)life->state : fr_structure_of(life);
}
