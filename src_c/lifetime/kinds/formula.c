/* A law that was typed as a formula. */
#include <stdlib.h>
#include <string.h>

#include "formula/trends.h"
#include "formula/typed_law.h"
#include "lifetime/breaks.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"

typedef struct state {
    fr_formula *formula;
    fr_typed_law law;
    double ends[2]; /* of its support */
    double parameters[];
} state;

/* Writes the parameters, with one of them multiplied by `factor`. */
static bool multiply(fr_call *call, const state *own, int parameter, double factor, double *parameters)
{
    memcpy(parameters, own->parameters, (size_t)own->formula->n_parameters * sizeof *parameters);
    return isfinite(parameters[parameter] *= factor) ||
           fr_fail(call, FASTREL_INVALID, "%.60s must be finite", own->formula->parameters[parameter]);
}

/* A search for a factor that does not exist goes on to absurd ones. There a law is given little more work than it took
 * as it was, and counts as none if that is not enough. */
static int64_t allowance_at(const state *own, double factor)
{
    return factor < 0.01 || factor > 100 ? 1 + 10 * own->law.work : FR_MOST_WORK;
}

/* Nor may a search find its factor at a law that has lost its digits. */
static bool keeps_digits(fr_call *call, const state *own, const fr_typed_law *other)
{
    return other->accuracy.error <= fr_max(1e-9, 10 * own->law.accuracy.error) ||
           fr_fail(call, FASTREL_INVALID, "with this factor, too much of the law lies beyond floating-point times");
}

static void excuse(fr_call *call, int64_t allowance)
{
    if (call->status == FASTREL_LIMIT && allowance != FR_MOST_WORK)
        call->status = FASTREL_INVALID;
}

static fr_lifetime *make(fr_call *call, const fr_formula *formula, const double *parameters, int64_t allowance);

/* ---- With the factor of each lane on a parameter ---- */

typedef struct varied {
    int parameter;
    fr_verdict verdict;
} varied;

/* It gives no hazard, and NaN where the factor leaves no law. */
static bool run_varied(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard, double *hazard)
{
    (void)hazard;
    const fr_lifetime *life = context;
    const state *own = life->parts[0]->state;
    size_t n = clock->n < clock->left ? clock->n : clock->left;
    const varied *which = life->state;
    bool done[FR_LONGEST_BLOCK] = {false}, inside = true;
    for (size_t i = 0; i < n; i++)
        inside = inside && clock->time[i] > 0 && clock->time[i] < INFINITY;
    for (size_t i = 0; i < n && call->status == FASTREL_OK; i++) {
        double parameters[FR_MOST_FORMULA_PARAMETERS], values[FR_LONGEST_BLOCK];
        double time[FR_LONGEST_BLOCK], low[FR_LONGEST_BLOCK];
        size_t lanes[FR_LONGEST_BLOCK], count = 0;
        if (done[i])
            continue;
        bool trusted = which->verdict.always_a_law && inside && clock->factor[i] > 0;
        int64_t allowance = allowance_at(own, clock->factor[i]);
        fr_call trial = *call;
        fr_typed_law law = {0};
        bool valid = multiply(&trial, own, which->parameter, clock->factor[i], parameters) &&
                     fr_make_typed_law(&trial, own->formula, parameters, trusted, allowance, &law) &&
                     keeps_digits(&trial, own, &law);
        for (size_t k = i; k < n; k++)
            if (k == i || clock->factor[k] == clock->factor[i])
                done[k] = true, lanes[count] = k, time[count] = clock->time[k], low[count++] = clock->time_low[k];
        valid = valid && fr_typed_values(&trial, &law, count, time, low, values, NULL);
        fr_free_typed_law(&law);
        excuse(&trial, allowance);
        if (trial.status != FASTREL_INVALID)
            *call = trial;
        while (count--)
            cum_hazard[lanes[count]] = valid ? values[count] : NAN;
    }
    for (size_t i = n; i < clock->n; i++)
        cum_hazard[i] = 0;
    return call->status == FASTREL_OK;
}

static fr_value compile_varied(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    return fr_emit_leaf(&compiler->builder, (fr_leaf){run_varied, life, .nanoseconds = 1e4}, clock);
}

static const fr_kind varied_kind = {.compile = compile_varied};

/* ---- As it is ---- */

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    return fr_emit_leaf(&compiler->builder, fr_typed_leaf(&((const state *)life->state)->law), clock);
}

static void release(void *memory)
{
    state *own = memory;
    fr_release_formula(own->formula);
    fr_free_typed_law(&own->law);
}

static bool final_hazard(fr_call *call, const fr_lifetime *life, double *limit)
{
    *limit = fr_typed_final_hazard(call, &((const state *)life->state)->law);
    return call->status == FASTREL_OK && (!isnan(*limit) || fr_late_hazard(call, life, limit));
}

static bool constant_hazard(fr_call *call, const fr_lifetime *life, double *rate)
{
    const fr_stretches *law = &((const state *)life->state)->law.stretches;
    const fr_stretch *s = law->at;
    bool constant = law->count == 1 && s->start == 0 && s->begun == 0 && !law->nodes.at[s->early.routine.rate].varies;
    return !constant || law->role == FR_IS_DENSITY || fr_hazards(call, life, 1, &life->typical, NULL, NULL, rate);
}

static fr_lifetime *vary(fr_call *call, const fr_lifetime *life, const char *name, double factor)
{
    const state *own = life->state;
    int parameter = fr_find_formula_parameter(own->formula, name);
    if (parameter < 0) {
        char names[120] = "";
        for (int i = 0; i < own->formula->n_parameters; i++)
            if (strlen(names) + strlen(own->formula->parameters[i]) + 2 < sizeof names)
                strcat(strcat(names, ", "), own->formula->parameters[i]);
        fr_fail(call, FASTREL_INVALID, "on='%.40s' names no parameter of the formula (use hazard, time%s)", name,
                names);
        return NULL;
    }
    double parameters[FR_MOST_FORMULA_PARAMETERS];
    if (factor != FR_EACH_LANE) {
        bool finite = multiply(call, own, parameter, factor, parameters);
        fr_lifetime *other = finite ? make(call, own->formula, parameters, allowance_at(own, factor)) : NULL;
        excuse(call, allowance_at(own, factor));
        return fr_keep_if(other && keeps_digits(call, own, &((const state *)other->state)->law), other);
    }
    varied which = {.parameter = parameter};
    fr_lifetime *each = fr_judge_factor(call, own->formula, own->parameters, parameter, &which.verdict)
                            ? fr_new_around(call, &varied_kind, sizeof which, life)
                            : NULL;
    if (each) {
        *(varied *)each->state = which;
        each->trend = which.verdict.trend;
    }
    return each;
}

static fr_outline outline(const fr_lifetime *life)
{
    const state *own = life->state;
    return (fr_outline){own->ends[0], own->ends[1], &own->law.mode, 1, own->ends,
                        .n_singular = own->ends[1] < INFINITY ? 2 : 1};
}

#define OPERATIONS compile, release, .final_hazard = final_hazard, .constant_hazard = constant_hazard, .vary = vary

/* A law that is quick is convolved as it is, and any other is fitted first. */
static const fr_kind formula_kind = {OPERATIONS}, quick_kind = {OPERATIONS, .outline = outline};

static bool set_breaks(fr_call *call, fr_lifetime *life)
{
    state *own = life->state;
    const fr_stretches *law = &own->law.stretches;
    double *ends = fr_alloc(call, law->count + 1 + FR_MOST_PAUSES, sizeof *ends);
    if (!ends)
        return false;
    own->ends[0] = ends[0] = law->at->start;
    for (size_t i = 0; i < law->count; i++)
        own->ends[1] = ends[i + 1] = law->at[i].end;
    memcpy(ends + law->count + 1, own->law.pauses, sizeof own->law.pauses);
    bool done = fr_set_breaks(call, life, ends, law->count + 1 + FR_MOST_PAUSES, 0);
    free(ends);
    return done;
}

static fr_lifetime *make(fr_call *call, const fr_formula *formula, const double *parameters, int64_t allowance)
{
    size_t size = (size_t)formula->n_parameters * sizeof *parameters;
    fr_lifetime *life = fr_new_lifetime(call, &formula_kind, sizeof(state) + size, NULL, 0);
    if (!life)
        return NULL;
    state *own = life->state;
    fr_typed_law *law = &own->law;
    own->formula = fr_retain_formula(formula);
    if (size)
        memcpy(own->parameters, parameters, size);
    if (!fr_keep_if(fr_make_typed_law(call, formula, parameters, false, allowance, law) &&
                    (allowance != FR_MOST_WORK || fr_fit_typed_law(call, law)) && set_breaks(call, life), life))
        return NULL;
    life->kind = law->quick ? &quick_kind : &formula_kind;
    life->typical = fr_usable_scale(fr_time_between(law->mode, (fr_time){own->ends[0], 0}));
    life->timeless = law->stretches.count == 1 && !fr_is_integrated(formula->role) &&
                     !law->stretches.nodes.at[law->stretches.at->early.routine.value].varies;
    life->plateau = law->plateau < INFINITY ? law->plateau : 0;
    life->accuracy = law->accuracy;
    return life;
}

fr_lifetime *fr_formula_lifetime(fr_call *call, const fr_formula *formula, const double *parameters)
{
    return make(call, formula, parameters, FR_MOST_WORK);
}
