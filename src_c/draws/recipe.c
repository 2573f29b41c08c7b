#include "draws/recipe.h"

#include <stdlib.h>
#include <string.h>

#include "lifetime/kinds.h"
#include "repair/parts.h"
#include "repair/plant.h"

bool fr_begin_making(fr_call *call, fr_made *made, const fr_recipe *recipe)
{
    size_t most = 0;
    for (const fr_step *step = recipe->steps; step < recipe->steps + recipe->n_steps; step++)
        most = step->n_parts + step->n_numbers > most ? step->n_parts + step->n_numbers : most;
    *made = (fr_made){recipe, fr_alloc(call, recipe->n_steps, sizeof *made->of_step),
                      fr_alloc(call, most, sizeof *made->parts), fr_alloc(call, most, sizeof *made->numbers)};
    return made->of_step && made->parts && made->numbers;
}

void fr_end_making(fr_made *made)
{
    for (size_t i = 0; made->of_step && i < made->recipe->n_steps; i++)
        fr_release(made->of_step[i]);
    free(made->of_step);
    free(made->parts);
    free(made->numbers);
}

static fr_lifetime *repairable(fr_call *call, const fr_lifetime *usual, fr_lifetime *const *parts)
{
    fr_repair_plan plan = *fr_repair_plan_of(usual);
    plan.life = parts[0];
    plan.repair = parts[1];
    plan.waiting = plan.waiting ? plan.life : NULL;
    return fr_repairable(call, &plan);
}

static fr_lifetime *make(fr_call *call, const fr_step *step, fr_lifetime *const *parts, const double *numbers,
                         const fr_lifetime *given)
{
    switch (step->making) {
    case FR_MAKE_NOTHING:
        return fr_retain(step->usual);
    case FR_MAKE_GIVEN:
        if (!given)
            fr_fail(call, FASTREL_INVALID, "this draw has no such lifetime");
        return given ? fr_retain(given) : NULL;
    case FR_MAKE_LAW:
        return fr_law_lifetime(call, fr_law_of(step->usual)->type->name, numbers, step->n_numbers);
    case FR_MAKE_REDUCED:
        return fr_reduced(call, parts[0], numbers[0], step->on);
    case FR_MAKE_MINIMAL_REPAIR:
        return fr_minimally_repaired(call, parts[0], (uint32_t)numbers[0]);
    case FR_MAKE_MIXTURE:
        return fr_mixture(call, parts, numbers, step->n_parts);
    case FR_MAKE_STRUCTURE:
        return fr_plant(call, fr_structure_of_plant(step->usual), parts);
    default:
        return repairable(call, step->usual, parts);
    }
}

bool fr_make_step(fr_call *call, fr_made *made, size_t index, const fr_draws *draws, size_t draw)
{
    const fr_step *step = &made->recipe->steps[index];
    for (size_t i = 0; i < step->n_parts; i++)
        made->parts[i] = made->of_step[step->parts[i]];
    fr_numbers_in_draw(step->numbers, step->n_numbers, draws, draw, made->numbers);
    const fr_lifetime *given = step->making == FR_MAKE_GIVEN ? draws->given[step->given * draws->n + draw] : NULL;
    fr_release(made->of_step[index]);
    return (made->of_step[index] = make(call, step, made->parts, made->numbers, given)) != NULL;
}

fr_lifetime *fr_make_design(fr_call *call, const fr_made *made, size_t index)
{
    const fr_lifetime *system = made->of_step[made->recipe->n_steps - 1];
    const fr_design *design = &made->recipe->designs[index];
    if (!design->n_changes)
        return fr_retain(system);
    memcpy(made->parts, system->parts, system->n_parts * sizeof *made->parts);
    for (size_t i = 0; i < design->n_changes; i++)
        made->parts[design->positions[i]] = made->of_step[design->steps[i]];
    return fr_plant(call, fr_structure_of_plant(system), made->parts);
}
