#include "draws/loop.h"

#include <stdlib.h>

#include "draws/lanes.h"
#include "draws/matching.h"
#include "lifetime/kinds.h"
#include "repair/factors.h"
#include "repair/questions.h"
#include "solve/moments.h"
#include "solve/queries.h"

static bool chances(fr_call *call, const fr_lifetime *design, const fr_inquiry *inquiry, double *values, double *errors)
{
    size_t width = inquiry->width;
    if (!inquiry->n_pairings)
        return fr_answer(call, design, FASTREL_AVAILABILITY, width, inquiry->at, values) &&
               fr_answer(call, design, FASTREL_UNAVAILABILITY, width, inquiry->at, values + width);
    for (size_t i = 0; i < width; i++) {
        fr_chance chance;
        if (!fr_chance_on(call, design, (fr_occasion){inquiry->at[i], NULL}, &chance, &errors[i]))
            return false;
        values[i] = chance.works;
        values[width + i] = chance.fails;
    }
    return true;
}

static bool ask(fr_call *call, const fr_lifetime *design, const fr_inquiry *inquiry, double *values)
{
    fr_integral mean;
    if (inquiry->asked == FR_ASK_MEAN)
        return fr_moment(call, design, 1, &mean) && (*values = mean.value, true);
    fr_query query = inquiry->asked == FR_ASK_FRACTILE ? FR_ISF : inquiry->asked == FR_ASK_SURVIVAL ? FR_SF : FR_CDF;
    return fr_evaluate(call, design, query, inquiry->width, inquiry->at, values);
}

/* False if the draw must be left. */
static bool solve_designs(fr_call *call, const fr_made *made, const fr_inquiry *inquiry, double *values, double *errors)
{
    bool going = true;
    for (size_t i = 0; going && i < made->recipe->n_designs; i++, values += fr_values_of_design(inquiry)) {
        fr_lifetime *design = fr_make_design(call, made, i);
        if (!design)
            return false;
        call->integrating = false;
        if (inquiry->asked == FR_ASK_AVAILABILITY) {
            going = chances(call, design, inquiry, values, errors + i * inquiry->width);
        } else {
            going = ask(call, design, inquiry, values);
            errors[i] = design->accuracy.error;
        }
        going &= !call->doubted;
        fr_release(design);
    }
    return going;
}

/* Ends the trial of one or more draws, and says whether it went well. */
static bool is_plain(fr_call *call, const fr_call *trial)
{
    call->work = trial->work;
    if (trial->status == FASTREL_INTERRUPTED || trial->status == FASTREL_NO_MEMORY)
        fr_fail(call, trial->status, "%s", trial->message);
    return trial->status == FASTREL_OK && !trial->doubted;
}

static void solve_in_turn(fr_call *call, fr_made *made, const fr_inquiry *inquiry, const fr_draws *draws,
                          const fr_answers *answers)
{
    const fr_recipe *recipe = made->recipe;
    double *errors = fr_alloc(call, recipe->n_designs * inquiry->width, sizeof *errors);
    fr_matching matching = {made, inquiry, .errors = errors};
    for (size_t draw = 0; draw < draws->n && call->status == FASTREL_OK; draw++) {
        fr_call trial = fr_begin_trial(call);
        double *values = answers->values + draw * recipe->n_designs * fr_values_of_design(inquiry);
        bool going = !answers->left[draw] && fr_tick(&trial, 200 * recipe->n_steps);
        for (size_t step = 0; going && step < recipe->n_steps; step++)
            going = fr_make_step(&trial, made, step, draws, draw);
        going = going && solve_designs(&trial, made, inquiry, values, errors);
        if (going && inquiry->n_pairings) {
            matching.values = values;
            matching.factors = answers->factors + draw * (recipe->n_designs - 1) * inquiry->n_sets * inquiry->width;
            going = fr_match_designs(&trial, &matching);
        }
        const fr_lifetime *system = made->of_step[recipe->n_steps - 1];
        for (size_t i = 0; going && answers->rates && i < system->n_parts; i++)
            answers->rates[draw * system->n_parts + i] = fr_law_of(system->parts[i])->p[0];
        answers->left[draw] = !is_plain(call, &trial) || !going;
    }
    fr_analysis_free(matching.analysis);
    free(errors);
}

bool fr_solve_draws(fr_call *call, const fr_recipe *recipe, const fr_inquiry *inquiry, const fr_draws *draws,
                    const fr_answers *answers)
{
    fr_made made;
    if (fr_begin_making(call, &made, recipe)) {
        fr_call trial = fr_begin_trial(call);
        bool in_lanes = draws->n > 1 && fr_suits_lanes(recipe, inquiry);
        if (in_lanes)
            fr_solve_in_lanes(&trial, &made, inquiry, draws, answers);
        if (!in_lanes || !is_plain(call, &trial))
            solve_in_turn(call, &made, inquiry, draws, answers);
    }
    fr_end_making(&made);
    return call->status == FASTREL_OK;
}
