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

/* Ends a trial, and says whether it went well. */
static bool is_plain(fr_call *call, const fr_call *trial, bool done)
{
    call->work = trial->work;
    if (trial->status == FASTREL_INTERRUPTED || trial->status == FASTREL_NO_MEMORY)
        fr_fail(call, trial->status, "%s", trial->message);
    return done && trial->status == FASTREL_OK && !trial->doubted;
}

typedef struct loop {
    fr_made made;
    const fr_inquiry *inquiry;
    const fr_draws *draws;
    const fr_answers *answers;
    fr_matching matching;
    double *errors; /* those of `matching` */
} loop;

static bool solve_designs(fr_call *call, loop *l, size_t draw)
{
    const fr_recipe *recipe = l->made.recipe;
    bool going = fr_tick(call, 200 * recipe->n_steps);
    for (size_t step = 0; going && step < recipe->n_steps; step++)
        going = fr_make_step(call, &l->made, step, l->draws, draw);
    for (size_t i = 0; going && !call->doubted && i < recipe->n_designs; i++) {
        double *values = l->answers->values + (draw * recipe->n_designs + i) * fr_values_of_design(l->inquiry);
        fr_lifetime *design = fr_make_design(call, &l->made, i);
        if (!design)
            return false;
        call->integrating = false;
        going = l->inquiry->asked == FR_ASK_AVAILABILITY
                    ? chances(call, design, l->inquiry, values, l->errors + i * l->inquiry->width)
                    : ask(call, design, l->inquiry, values);
        l->answers->errors[draw] = fr_max(i ? l->answers->errors[draw] : 0, design->accuracy.error);
        fr_release(design);
    }
    return going;
}

static void solve_factors(fr_call *call, loop *l, size_t draw)
{
    const fr_recipe *recipe = l->made.recipe;
    const fr_inquiry *inquiry = l->inquiry;
    const fr_lifetime *system = l->made.of_step[recipe->n_steps - 1];
    l->matching.values = l->answers->values + draw * recipe->n_designs * fr_values_of_design(inquiry);
    l->matching.factors = l->answers->factors + draw * (recipe->n_designs - 1) * inquiry->n_sets * inquiry->width;
    l->matching.error = l->answers->errors[draw];
    for (size_t i = 0; i < inquiry->n_pairings && call->status == FASTREL_OK; i++) {
        fr_call trial = fr_begin_trial(call);
        bool done = fr_match_designs(&trial, &l->matching, &inquiry->pairings[i]);
        l->answers->unmatched[draw * inquiry->n_pairings + i] = !is_plain(call, &trial, done);
    }
    for (size_t i = 0; l->answers->rates && i < system->n_parts; i++)
        l->answers->rates[draw * system->n_parts + i] = fr_law_of(system->parts[i])->p[0];
}

static void solve_in_turn(fr_call *call, loop *l)
{
    l->errors = fr_alloc(call, l->made.recipe->n_designs * l->inquiry->width, sizeof *l->errors);
    l->matching = (fr_matching){&l->made, l->inquiry, .errors = l->errors};
    for (size_t draw = 0; draw < l->draws->n && call->status == FASTREL_OK; draw++) {
        fr_call trial = fr_begin_trial(call);
        bool *left = &l->answers->left[draw];
        *left = *left || !is_plain(call, &trial, solve_designs(&trial, l, draw));
        if (!*left && l->inquiry->n_pairings)
            solve_factors(call, l, draw);
    }
    fr_analysis_free(l->matching.analysis);
    free(l->errors);
}

bool fr_solve_draws(fr_call *call, const fr_recipe *recipe, const fr_inquiry *inquiry, const fr_draws *draws,
                    const fr_answers *answers)
{
    loop l = {.inquiry = inquiry, .draws = draws, .answers = answers};
    if (fr_begin_making(call, &l.made, recipe)) {
        fr_call trial = fr_begin_trial(call);
        if (draws->n == 1 || !fr_suits_lanes(recipe, inquiry) ||
            !is_plain(call, &trial, fr_solve_in_lanes(&trial, &l.made, inquiry, draws, answers)))
            solve_in_turn(call, &l);
    }
    fr_end_making(&l.made);
    return call->status == FASTREL_OK;
}
