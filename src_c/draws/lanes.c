#include "draws/lanes.h"

#include <stdlib.h>
#include <string.h>

#include "lifetime/kinds.h"
#include "lifetime/values.h"

/* A law is prepared anew for each lane. With more times than this, it is better that they fill the lanes. */
enum { MOST_TIMES = 8 };

static bool suits_lanes(const fr_step *step)
{
    /* What is fitted or foreign has doubts to raise, and what is repaired is not made of its parts' values. */
    const fr_accuracy *accuracy = &step->usual->accuracy;
    if (accuracy->error > 0 || accuracy->coarse.noise + accuracy->coarse.early_noise > 0 || step->usual->repaired)
        return false;
    for (size_t i = 0; i < step->n_numbers && step->making != FR_MAKE_LAW; i++)
        if (step->numbers[i].row >= 0)
            return false;
    return step->making != FR_MAKE_GIVEN && (step->making != FR_MAKE_REDUCED || strcmp(step->on, "hazard") == 0);
}

bool fr_suits_lanes(const fr_recipe *recipe, const fr_inquiry *inquiry)
{
    bool suits = inquiry->width <= MOST_TIMES &&
                 (inquiry->asked == FR_ASK_SURVIVAL || inquiry->asked == FR_ASK_FAILURE);
    for (size_t i = 0; suits && i < inquiry->width; i++)
        suits = inquiry->at[i] < INFINITY; /* there a program must know the plateau of its laws */
    for (size_t i = 0; suits && i < recipe->n_steps; i++)
        suits = suits_lanes(&recipe->steps[i]);
    return suits;
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    const fr_drawn_law *law = life->state;
    fr_leaf leaf = {fr_laws(compiler->builder.call)->run_drawn, law, .reads_log = law->type->flags & FR_USES_LOG,
                    .nanoseconds = 30};
    return fr_emit_leaf(&compiler->builder, leaf, clock);
}

static const fr_kind drawn_law_kind = {.compile = compile};

/* A law that is that of its own draw in each lane. A constant probability is read straight from the draws. */
static fr_lifetime *drawn_law(fr_call *call, const fr_step *step, const fr_draws *draws, bool *left)
{
    const fr_law_type *type = fr_law_of(step->usual)->type;
    if (type->flags & FR_CONSTANT) {
        bool of_failure = step->numbers[1].row >= 0;
        uint32_t row = (uint32_t)step->numbers[of_failure].row;
        const double *probability = draws->values + row * draws->n;
        for (size_t i = 0; i < draws->n; i++)
            left[i] |= !(probability[i] >= 0 && probability[i] <= 1);
        return fr_supplied(call, row, of_failure);
    }
    fr_lifetime *life = fr_new_lifetime(call, &drawn_law_kind, sizeof(fr_drawn_law), NULL, 0);
    if (life)
        *(fr_drawn_law *)life->state = (fr_drawn_law){type, step->numbers, step->n_numbers, draws, left};
    return life;
}

/* `scratch` has room for one number of each draw. */
static bool solve_design(fr_call *call, const fr_made *made, size_t index, const fr_inquiry *inquiry,
                         const fr_draws *draws, double *scratch, double *values)
{
    fr_lifetime *design = fr_make_design(call, made, index);
    fr_output output = inquiry->asked == FR_ASK_SURVIVAL ? FR_SURVIVAL : FR_FAILURE;
    bool going = design != NULL;
    for (size_t time = 0; going && time < inquiry->width; time++) {
        for (size_t i = 0; i < draws->n; i++)
            scratch[i] = inquiry->at[time];
        going = fr_run(call, design, &(fr_request){output, draws->n, scratch, .supplied = draws->values,
                                                   .first = scratch});
        for (size_t i = 0; i < draws->n; i++)
            values[(i * made->recipe->n_designs + index) * inquiry->width + time] = scratch[i];
    }
    fr_release(design);
    return going;
}

bool fr_solve_in_lanes(fr_call *call, fr_made *made, const fr_inquiry *inquiry, const fr_draws *draws,
                       const fr_answers *answers)
{
    const fr_recipe *recipe = made->recipe;
    double *scratch = fr_alloc(call, draws->n, sizeof *scratch);
    bool going = scratch != NULL;
    for (size_t i = 0; going && i < recipe->n_steps; i++)
        going = recipe->steps[i].making == FR_MAKE_LAW
                    ? (made->of_step[i] = drawn_law(call, &recipe->steps[i], draws, answers->left)) != NULL
                    : fr_make_step(call, made, i, draws, 0);
    for (size_t i = 0; going && i < recipe->n_designs; i++)
        going = solve_design(call, made, i, inquiry, draws, scratch, answers->values);
    free(scratch);
    return going;
}
