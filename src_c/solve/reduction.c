#include "solve/reduction.h"

#include <stdlib.h>
#include <string.h>

#include "lifetime/kinds.h"

bool fr_plan_factor_search(fr_call *call, const fr_reduction *reduction, fr_factor_search *search)
{
    const fr_lifetime *system = reduction->system;
    *search = (fr_factor_search){.on_parameter = fr_is_on_parameter(reduction->on), .side = reduction->side};
    if (!fr_structure_of(system))
        return fr_fail(call, FASTREL_INVALID, "a factor needs a system");
    for (size_t i = 0; i < reduction->n_components; i++)
        if (reduction->components[i] >= system->n_parts)
            return fr_fail(call, FASTREL_INVALID, "the system has no component %u", (unsigned)reduction->components[i]);
    if (!fr_require_lifetime(call, system, "a factor"))
        return false;
    search->trend = search->on_parameter ? FR_NO_EFFECT : FR_WORSENS;
    for (size_t i = 0; search->on_parameter && i < reduction->n_components; i++) {
        fr_lifetime *varied = fr_vary(call, system->parts[reduction->components[i]], reduction->on, FR_EACH_LANE);
        if (!varied)
            return false;
        search->trend |= varied->trend;
        fr_release(varied);
    }
    return true;
}

fr_lifetime *fr_reassembled(fr_call *call, const fr_reduction *reduction, const double *factors, size_t step,
                            fr_assembler assemble)
{
    const fr_lifetime *system = reduction->system;
    fr_lifetime **parts = fr_alloc(call, system->n_parts, sizeof *parts), *reduced = NULL;
    if (!parts)
        return NULL;
    memcpy(parts, system->parts, system->n_parts * sizeof *parts);
    const fr_lifetime *last = NULL, *last_scaled = NULL; /* like parts stay alike, and are computed once */
    size_t done = 0;
    for (; done < reduction->n_components; done++) {
        const fr_lifetime *part = system->parts[reduction->components[done]];
        fr_lifetime **place = &parts[reduction->components[done]];
        if (*place == part && factors[done * step] != 1) {
            *place = part == last && step == 0 ? fr_retain(last_scaled)
                                               : fr_reduced_part(call, part, factors[done * step], reduction->on);
            if (!(last_scaled = *place))
                break;
            last = part;
        }
    }
    if (done == reduction->n_components)
        reduced = assemble(call, system, parts);
    for (size_t i = 0; i < system->n_parts; i++)
        if (parts[i] != system->parts[i])
            fr_release(parts[i]);
    free(parts);
    return reduced;
}

static fr_lifetime *with_parts(fr_call *call, const fr_lifetime *system, fr_lifetime *const *parts)
{
    return fr_system(call, fr_structure_of(system), parts);
}

fr_lifetime *fr_reduced_system(fr_call *call, const fr_reduction *reduction, const double *factors, size_t step)
{
    return fr_reassembled(call, reduction, factors, step, with_parts);
}

fr_call fr_begin_trial(const fr_call *call)
{
    fr_call trial = *call;
    trial.doubt = 0;
    return trial;
}

bool fr_end_trial(fr_call *call, const fr_call *trial, bool out_of_range)
{
    call->work = trial->work;
    return trial->status == FASTREL_OK || (out_of_range && trial->status == FASTREL_INVALID) ||
           fr_fail(call, trial->status, "%s", trial->message);
}
