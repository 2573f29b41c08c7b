#include "repair/questions.h"

#include <stdlib.h>

#include "lifetime/curves.h"
#include "lifetime/values.h"
#include "repair/cycles.h"
#include "repair/long_run.h"
#include "solve/queries.h"

enum { BATCH = 256, GROWTH = 16, STEPS = 5 };

typedef struct inquiry {
    const fr_lifetime *life;
    fastrel_question question;
    bool with_failures;
    bool knows_long_run;
    fr_totals long_run; /* in a unit of time */
} inquiry;

static const fr_lifetime *curve_for(fr_call *call, const inquiry *q, bool long_run)
{
    const fr_lifetime *curve = fr_curve_of(call, q->life, long_run);
    if (!curve || !q->with_failures || !curve->no_frequency)
        return curve;
    fr_fail(call, FASTREL_INVALID, "there is no frequency of failures here: %s", curve->no_frequency);
    return NULL;
}

static bool find_long_run(fr_call *call, inquiry *q)
{
    return q->knows_long_run || (q->knows_long_run = curve_for(call, q, true) &&
                                                     fr_long_run(call, q->life, q->with_failures, &q->long_run));
}

static double doubted(fr_call *call, const fr_totals *totals, int which)
{
    if (totals->value[which] > 1e-280)
        fr_doubt(call, "an integral of availability or of failures", totals->error[which] / totals->value[which], 1e-9);
    return totals->value[which];
}

/* The answer from the integrals over some time, in which the times up and down are in a `unit`. */
static double answer_from(fr_call *call, fastrel_question question, const fr_totals *totals, double unit)
{
    double all = totals->value[FR_UP] + totals->value[FR_DOWN];
    switch (question) {
    case FASTREL_AVAILABILITY:
    case FASTREL_MEAN_AVAILABILITY: return doubted(call, totals, FR_UP) / all;
    case FASTREL_UNAVAILABILITY:
    case FASTREL_MEAN_UNAVAILABILITY: return doubted(call, totals, FR_DOWN) / all;
    case FASTREL_MEAN_UP_TIME: return doubted(call, totals, FR_UP) / doubted(call, totals, FR_FAILURES) * unit;
    case FASTREL_MEAN_DOWN_TIME: return doubted(call, totals, FR_DOWN) / doubted(call, totals, FR_FAILURES) * unit;
    default: return doubted(call, totals, FR_FAILURES);
    }
}

/* ---- At a time ---- */

static bool frequencies(fr_call *call, const fr_lifetime *curve, size_t n, const double *times, double *out)
{
    fr_doubt(call, "a frequency of failures", curve->accuracy.error, 1e-9);
    bool going = fr_values(call, curve, FR_DENSITY, n, times, NULL, out);
    for (size_t i = 0; going && i < n; i++)
        going = !isnan(out[i]) || isnan(times[i]) || fr_limit_after(call, curve, FR_DENSITY, times[i], &out[i]);
    return going;
}

static bool at_times(fr_call *call, inquiry *q, size_t n, const double *times, double *out)
{
    double finite[BATCH], values[BATCH];
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        if (times[i] != INFINITY)
            finite[count++] = times[i];
    const fr_lifetime *curve = count ? curve_for(call, q, false) : NULL;
    fr_query query = q->question == FASTREL_AVAILABILITY ? FR_SF : FR_CDF;
    if ((count < n && !find_long_run(call, q)) ||
        (count && !(curve && (q->with_failures ? frequencies(call, curve, count, finite, values)
                                               : fr_evaluate(call, curve, query, count, finite, values)))))
        return false;
    for (size_t i = 0, k = 0; i < n; i++)
        out[i] = times[i] == INFINITY ? answer_from(call, q->question, &q->long_run, 1) : values[k++];
    return true;
}

/* ---- Up to a time ---- */

/* A walk through time from 0, on the curve until it has settled and then on the long-run curve. */
typedef struct walk {
    fr_schedule schedule, late_schedule;
    fr_integrator early, late;
    double time;
    fr_totals totals;
} walk;

static bool begin_walk(fr_call *call, const inquiry *q, double horizon, walk *w)
{
    const fr_lifetime *curve = curve_for(call, q, false);
    if (!curve || !fr_schedule_of(call, curve, horizon, &w->schedule) ||
        !fr_note_cycles(call, q->life, &w->schedule))
        return false;
    double unit = horizon < INFINITY ? fr_clamp(curve->typical, 1e-200 * horizon, horizon) : w->schedule.slowest;
    w->early = (fr_integrator){curve, &w->schedule, .unit = unit, .with_failures = q->with_failures};
    w->late = w->early;
    w->late.schedule = &w->late_schedule;
    double *at_once = &w->totals.value[FR_FAILURES];
    return (!q->with_failures || fr_values(call, curve, FR_FAILURE, 1, &w->time, NULL, at_once)) &&
           (w->schedule.settled >= horizon || ((w->late.curve = curve_for(call, q, true)) &&
                                               fr_schedule_of(call, w->late.curve, 0, &w->late_schedule)));
}

static void end_walk(walk *w)
{
    fr_free_schedule(&w->schedule);
    fr_free_schedule(&w->late_schedule);
    fr_free_quadrature(&w->early.quadrature);
    fr_free_quadrature(&w->late.quadrature);
}

/* Whole periods count by their average, and the rest is integrated in the first. */
static bool add_settled(fr_call *call, inquiry *q, walk *w, double length)
{
    const fr_schedule *late = &w->late_schedule;
    double from = w->time, rest = late->period > 0 ? fmod(length, late->period) : 0;
    if (late->period > 0)
        from = late->begins + fmod(from - late->begins, late->period);
    if (late->period == INFINITY && length * fr_test_rate(late) > FR_MOST_TESTS) {
        fr_doubt(call, "a mean over many proof tests that have no common period",
                 late->tests[late->n_tests - 1].interval / length / 8, 1e-9);
        rest = 0;
    }
    if (rest < length) {
        if (!find_long_run(call, q))
            return false;
        for (int i = 0; i < FR_TOTALS; i++) {
            double weight = (length - rest) / (i == FR_FAILURES ? 1 : w->late.unit);
            w->totals.value[i] += weight * q->long_run.value[i];
            w->totals.error[i] += weight * q->long_run.error[i];
        }
    }
    return rest == 0 || fr_add_span(call, &w->late, from, rest, &w->totals);
}

static bool walk_to(fr_call *call, inquiry *q, walk *w, double time)
{
    double early = fr_min(time, w->schedule.settled);
    if (early > w->time && !fr_add_span(call, &w->early, w->time, early - w->time, &w->totals))
        return false;
    w->time = fr_max(w->time, early);
    if (time > w->time && !add_settled(call, q, w, time - w->time))
        return false;
    w->time = time;
    fr_doubt(call, "an integral of availability or of failures", w->early.curve->accuracy.error, 1e-9);
    return true;
}

/* All the failures that there will ever be, of something that has none in the long run. */
static bool all_failures(fr_call *call, inquiry *q, double *count)
{
    if (!q->life->repaired && !q->life->not_a_lifetime)
        return fr_evaluate(call, q->life, FR_CDF, 1, &(double){INFINITY}, count);
    walk w = {0};
    bool going = begin_walk(call, q, INFINITY, &w), ended = false;
    double *total = &w.totals.value[FR_FAILURES], added = 0, ratio = 0;
    double latest = fr_min(1e14 / fr_test_rate(&w.schedule), 1e300);
    double time = fr_min(w.schedule.slowest, latest / GROWTH / GROWTH);
    /* Failures that grow rarer may still have no end, which shows in what ever longer times add. */
    for (int step = 0; going && !ended && step <= STEPS && time <= latest; step++, time *= GROWTH) {
        fr_totals more = {0};
        going = fr_add_span(call, &w.early, w.time, time - w.time, &more);
        fr_add_totals(&w.totals, 1, &more);
        ratio = more.value[FR_FAILURES] / added, added = more.value[FR_FAILURES], w.time = time;
        ended = time > w.schedule.slowest && added <= 1e-12 * *total;
    }
    w.totals.error[FR_FAILURES] += added / (1 - (ended ? 0 : ratio));
    *count = !going ? NAN : !ended && ratio > 0.99 ? INFINITY : doubted(call, &w.totals, FR_FAILURES);
    end_walk(&w);
    return going;
}

static bool over_no_time_or_all(fr_call *call, inquiry *q, double time, double *out)
{
    if (time == INFINITY) {
        if (!find_long_run(call, q))
            return false;
        *out = answer_from(call, q->question, &q->long_run, 1);
        if (q->question == FASTREL_EXPECTED_FAILURES)
            return *out > 0 ? (*out = INFINITY, true) : all_failures(call, q, out);
        return true;
    }
    const fr_lifetime *curve = curve_for(call, q, false);
    if (q->question >= FASTREL_MEAN_UP_TIME)
        return *out = NAN, curve != NULL;
    return curve && fr_evaluate(call, curve, q->question == FASTREL_MEAN_AVAILABILITY ? FR_SF : FR_CDF, 1, &time, out);
}

typedef struct stop {
    double time;
    size_t index;
} stop;

static int by_time(const void *a, const void *b)
{
    double first = ((const stop *)a)->time, second = ((const stop *)b)->time;
    return (first > second) - (first < second);
}

static bool up_to_times(fr_call *call, inquiry *q, size_t n, const double *times, double *out)
{
    stop *stops = fr_alloc(call, n, sizeof *stops);
    size_t count = 0;
    bool going = stops != NULL;
    for (size_t i = 0; going && i < n; i++)
        if (times[i] > 0 && times[i] < INFINITY)
            stops[count++] = (stop){times[i], i};
        else
            going = over_no_time_or_all(call, q, times[i], &out[i]);
    walk w = {0};
    if (going && count) {
        qsort(stops, count, sizeof *stops, by_time);
        going = begin_walk(call, q, stops[count - 1].time, &w);
    }
    for (size_t i = 0; going && i < count; i++)
        if ((going = walk_to(call, q, &w, stops[i].time) && fr_tick(call, 20)))
            out[stops[i].index] = answer_from(call, q->question, &w.totals, w.early.unit);
    end_walk(&w);
    free(stops);
    return going;
}

bool fr_answer(fr_call *call, const fr_lifetime *life, fastrel_question question, size_t n, const double *times,
               double *out)
{
    inquiry q = {life, question,
                 .with_failures = question == FASTREL_FAILURE_FREQUENCY || question >= FASTREL_EXPECTED_FAILURES};
    if (n && question > FASTREL_FAILURE_FREQUENCY)
        return up_to_times(call, &q, n, times, out);
    for (size_t done = 0; done < n; done += BATCH)
        if (!at_times(call, &q, n - done < BATCH ? n - done : BATCH, times + done, out + done))
            return false;
    return true;
}
