#include "repair/long_run.h"

#include <stdlib.h>

#include "lifetime/curves.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"

/* Two sawteeth that repeat together after p and q teeth have a correlation of 1 / (p q). Tests are taken to drift only
 * if that product is above this. */
#define LEAST_DRIFT 1e3

static bool average(fr_call *call, const fr_lifetime *curve, bool with_failures, fr_totals *rates);

typedef struct beat {
    double interval;
    size_t part;
} beat;

typedef struct beats {
    beat *at;
    size_t count, room;
} beats;

static bool add_beats(fr_call *call, const fr_lifetime *curve, size_t part, beats *all)
{
    fr_schedule own = {0};
    bool going = fr_schedule_of(call, curve, 0, &own) &&
                 fr_reserve(call, &all->at, &all->room, all->count + own.n_tests + 1, sizeof *all->at);
    for (size_t i = 0; going && i < own.n_tests; i++)
        all->at[all->count++] = (beat){own.tests[i].interval, part};
    fr_free_schedule(&own);
    return going;
}

/* Lowers each part's drift to the least such product with any other part. */
static bool find_drifts(fr_call *call, const beats *all, double *drifts)
{
    for (size_t i = 0; i < all->count; i++) {
        for (size_t j = 0; j < i; j++) {
            const beat *a = &all->at[i], *b = &all->at[j];
            double count[2];
            if (a->part == b->part || fr_max(drifts[a->part], drifts[b->part]) == 1)
                continue;
            fr_commensurate(a->interval, b->interval, count);
            drifts[a->part] = fr_min(drifts[a->part], count[0] * count[1]);
            drifts[b->part] = fr_min(drifts[b->part], count[0] * count[1]);
        }
        if (!fr_tick(call, 200 * i))
            return false;
    }
    return true;
}

static fr_lifetime *averaged(fr_call *call, const fr_lifetime *curve, bool with_failures)
{
    fr_totals rates;
    if (!average(call, curve, with_failures, &rates))
        return NULL;
    fr_lifetime *mean = fr_steady_curve(call, rates.value[FR_UP], rates.value[FR_DOWN], rates.value[FR_FAILURES]);
    if (mean)
        mean->accuracy.error = curve->accuracy.error;
    return mean;
}

/* The system with the parts that drift by more than `least` averaged. */
static fr_lifetime *without_drifting(fr_call *call, const fr_lifetime *curve, const double *drifts, double least,
                                     bool with_failures)
{
    fr_lifetimes parts = {0};
    bool going = true;
    for (size_t i = 0; going && i < curve->n_parts; i++) {
        const fr_lifetime *part = curve->parts[i];
        if (drifts[i] > least)
            fr_doubt(call, "an average over proof tests whose common period is too long", 1 / drifts[i], 1e-9);
        going = fr_append_lifetime(call, &parts,
                                   drifts[i] > least ? averaged(call, part, with_failures) : fr_retain(part));
    }
    fr_lifetime *whole = going ? fr_system(call, fr_structure_of(curve), parts.at) : NULL;
    fr_release_lifetimes(&parts);
    return whole;
}

static bool reschedule(fr_call *call, const fr_lifetime *curve, fr_schedule *schedule)
{
    fr_free_schedule(schedule);
    *schedule = (fr_schedule){0};
    return curve && fr_schedule_of(call, curve, 0, schedule);
}

/* A new curve with the same average and a common period, and its schedule. */
static fr_lifetime *aligned(fr_call *call, const fr_lifetime *curve, bool with_failures, fr_schedule *schedule)
{
    if (!reschedule(call, curve, schedule))
        return NULL;
    if (schedule->period < INFINITY)
        return fr_retain(curve);
    beats all = {0};
    size_t n = fr_structure_of(curve) ? curve->n_parts : 0;
    double *drifts = n ? fr_alloc(call, n, sizeof *drifts) : NULL;
    bool going = drifts != NULL;
    for (size_t i = 0, before = 0; going && i < n; i++, before = all.count) {
        going = add_beats(call, curve->parts[i], i, &all);
        drifts[i] = all.count > before ? INFINITY : 0;
    }
    going = going && find_drifts(call, &all, drifts);
    fr_lifetime *whole = NULL;
    for (double least = 1e10; going && schedule->period == INFINITY && least >= LEAST_DRIFT; least /= 10) {
        fr_release(whole);
        going = reschedule(call, whole = without_drifting(call, curve, drifts, least, with_failures), schedule);
    }
    free(all.at);
    free(drifts);
    return fr_keep_if((going && schedule->period < INFINITY) ||
                          fr_fail(call, FASTREL_LIMIT, "the proof tests repeat only after more than %d of them (the "
                                  "limit), which is too long to average over: ask for the mean up to a time, or make "
                                  "the intervals multiples of one another", FR_MOST_TESTS),
                      whole);
}

static bool average(fr_call *call, const fr_lifetime *curve, bool with_failures, fr_totals *rates)
{
    fr_schedule schedule = {0};
    fr_lifetime *whole = aligned(call, curve, with_failures, &schedule);
    fr_integrator by = {whole, &schedule, .unit = schedule.period, .with_failures = with_failures};
    double *value = rates->value;
    *rates = (fr_totals){0};
    bool done = whole != NULL;
    if (done && schedule.period > 0) {
        done = fr_add_span(call, &by, schedule.begins, schedule.period, rates);
        double all = value[FR_UP] + value[FR_DOWN];
        value[FR_UP] /= all, value[FR_DOWN] /= all;
        value[FR_FAILURES] /= schedule.period, rates->error[FR_FAILURES] /= schedule.period;
    } else if (done) {
        fr_request request = {FR_SURVIVAL_AND_FAILURE, 1, &schedule.begins, .first = value, .second = value + FR_DOWN};
        done = fr_run(call, whole, &request) &&
               (!with_failures || fr_values(call, whole, FR_DENSITY, 1, &schedule.begins, NULL, value + FR_FAILURES));
    }
    for (int i = 0; done && i < FR_TOTALS; i++)
        rates->error[i] += whole->accuracy.error * value[i];
    fr_free_quadrature(&by.quadrature);
    fr_free_schedule(&schedule);
    fr_release(whole);
    return done;
}

bool fr_long_run(fr_call *call, const fr_lifetime *life, bool with_failures, fr_totals *rates)
{
    return average(call, fr_curve_of(call, life, true), with_failures, rates);
}

fr_lifetime *fr_long_run_rule(fr_call *call, const fr_lifetime *life, fr_rule *rule)
{
    fr_schedule schedule = {0};
    const fr_lifetime *curve = fr_curve_of(call, life, true);
    bool with_failures = curve && !curve->no_frequency;
    fr_lifetime *whole = aligned(call, curve, with_failures, &schedule);
    fr_integrator by = {whole, &schedule, .unit = schedule.period, .with_failures = with_failures};
    *rule = (fr_rule){0};
    if (whole && schedule.period * fr_test_rate(&schedule) > FR_MOST_TESTS / 10) {
        fr_fail(call, FASTREL_LIMIT, "the proof tests repeat only after more than %d of them (the limit for importance "
                "in the long run)", FR_MOST_TESTS / 10);
        whole = fr_keep_if(false, whole);
    }
    double *one = whole && schedule.period == 0 ? fr_alloc(call, 3, sizeof *one) : NULL;
    if (one) {
        *rule = (fr_rule){1, one, one + 1, one + 2};
        one[0] = schedule.begins, one[2] = 1;
    } else if (whole && schedule.period > 0 && fr_rule_over(call, &by, schedule.begins, schedule.period, rule)) {
        for (size_t i = 0; i < rule->n; i++)
            rule->weights[i] /= schedule.period;
    }
    fr_free_quadrature(&by.quadrature);
    fr_free_schedule(&schedule);
    return fr_keep_if(rule->anchors != NULL, whole);
}

bool fr_is_tested(fr_call *call, const fr_lifetime *curve, bool *tested)
{
    fr_schedule schedule = {0};
    bool done = fr_schedule_of(call, curve, 0, &schedule);
    *tested = schedule.n_tests > 0;
    fr_free_schedule(&schedule);
    return done;
}
