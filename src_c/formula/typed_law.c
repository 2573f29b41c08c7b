#include "formula/typed_law.h"

#include <float.h>
#include <stdlib.h>

#include "fit/march.h"

/* Below this cumulative hazard a fit has no relative accuracy. */
#define FITTED_FROM 1e-225
/* Above this it has too little for a density to be divided by its survival. */
#define DIVIDED_TO 1500.0

void fr_free_typed_law(fr_typed_law *law)
{
    fr_free_stretches(&law->stretches);
    fr_free_integrals(&law->integrals);
    fr_free_fit(&law->fit);
}

/* Sets the mode of the density over the position, and returns how many it has. */
static int find_modes(fr_typed_law *law, const fr_stations *stations)
{
    fr_role role = law->stretches.role;
    double highest = -INFINITY, last = -INFINITY;
    int modes = 0;
    bool rising = false;
    law->mode = (fr_time){law->stretches.at->start, 1};
    for (size_t i = 0; i < stations->count; i++) {
        const fr_station *a = stations->at + i;
        double cum_hazard = role == FR_IS_HAZARD ? exp(law->integrals.sums[i].before) : a->value;
        double height = role == FR_IS_DENSITY ? a->flow : a->flow - cum_hazard;
        if (isinf(a->u) || !isfinite(height))
            continue;
        if (height > highest)
            highest = height, law->mode = a->time;
        modes += rising && height < last;
        rising = height > last;
        last = height;
    }
    return modes;
}

/* The survey has followed such a dip only part of the way down, but has a station at its landmark. */
static void find_pauses(fr_typed_law *law, const fr_stations *stations)
{
    const fr_station *a = stations->at + 1;
    for (int n = 0; a + 1 < stations->at + stations->count && n < FR_MOST_PAUSES; a++)
        if (isfinite(a[-1].u + a[1].u) && a[1].u - a[-1].u < 1 && a->flow < fr_min(a[-1].flow, a[1].flow) - 10)
            law->pauses[n++] = fr_time_of(a);
}

/* Checks the law, and finds all that it has beside its stretches. */
static void examine(fr_algebra *g, fr_typed_law *law, fr_stations *stations)
{
    fr_stretches *stretches = &law->stretches;
    const fr_stretch *last = stretches->at + stretches->count - 1;
    fr_reader reader = {stretches, &g->precise, .tolerance = FR_FORMULA_TOLERANCE};
    bool integrated = fr_is_integrated(stretches->role);
    if (!fr_survey(g, stretches, stations) || (integrated && !fr_make_integrals(&reader, stations, &law->integrals)))
        return;
    law->plateau = !integrated ? last->ended : stretches->role == FR_IS_HAZARD ? exp(law->integrals.total) : INFINITY;
    if (last->end < INFINITY && law->plateau < INFINITY)
        fr_fail(g->call, FASTREL_INVALID, FR_NO_LAW "survival is still %.6g at the time %.6g, where its support ends",
                exp(-law->plateau), last->end);
    int modes = find_modes(law, integrated ? &law->integrals.stations : stations);
    find_pauses(law, integrated ? &law->integrals.stations : stations);
    double horizon = fr_max(fr_max(stretches->horizon.value, law->integrals.horizon.value), law->integrals.unsure_past);
    law->accuracy = (fr_accuracy){law->integrals.error, .extrapolated_past = horizon > 0 ? horizon : INFINITY};
    reader.doubles_only = true;
    reader.tolerance *= 0.6; /* for the times between the stations */
    law->quick = !integrated && stretches->count == 1 && modes == 1 && !law->pauses[0] &&
                 fr_is_quick(&reader, stations);
}

bool fr_make_typed_law(fr_call *call, const fr_formula *formula, const double *parameters, bool trusted,
                       int64_t allowance, fr_typed_law *law)
{
    fr_algebra algebra;
    fr_stations stations = {0};
    *law = (fr_typed_law){0};
    uint64_t earlier = call->work; /* which must not count, or the outcome would depend on it */
    call->work = 0;
    call->allowance = allowance;
    if (fr_begin_algebra(call, &algebra) && fr_make_stretches(&algebra, formula, parameters, &law->stretches) &&
        !(trusted && law->stretches.count == 1))
        examine(&algebra, law, &stations);
    law->stretches.nodes = algebra.nodes;
    fr_end_algebra(&algebra);
    free(stations.at);
    law->work = allowance - call->allowance + (int64_t)call->work;
    call->work += earlier;
    call->allowance = 0;
    return call->status == FASTREL_OK && fr_tick(call, 50000);
}

/* At the `n` times of a clock. If that is not its own count, it has only times, and the law must have no fit. */
static bool evaluate(fr_call *call, const fr_typed_law *law, const fr_clock *clock, size_t n, double *cum_hazard,
                     double *hazard)
{
    fr_precise precise = {call, .nodes = &law->stretches.nodes};
    fr_reader reader = {&law->stretches, &precise, .tolerance = FR_FORMULA_TOLERANCE};
    bool done;
    if (fr_is_integrated(law->stretches.role)) {
        bool fitted = law->fit.n_pieces > 0;
        double highest = hazard && law->stretches.role == FR_IS_DENSITY ? DIVIDED_TO : DBL_MAX;
        highest = fr_min(highest, law->fit.traits.accuracy.extrapolated_past);
        if (clock->for_probabilities && !hazard && highest > FR_SPENT)
            highest = INFINITY;
        if (fitted)
            fr_fit_leaf(call)(call, &law->fit, clock, cum_hazard, NULL);
        for (size_t i = 0; i < n; i++)
            if (!(fitted && cum_hazard[i] > FITTED_FROM && cum_hazard[i] <= highest && clock->time[i] < FR_LATEST))
                cum_hazard[i] = NAN;
        done = fr_read_integrals(&reader, &law->integrals, clock, n, cum_hazard, hazard);
    } else {
        done = n == clock->n ? fr_read_clock(&reader, clock, cum_hazard, hazard)
                             : fr_read_times(&reader, n, clock->time, clock->time_low, cum_hazard, hazard);
    }
    fr_free_precise(&precise);
    return done;
}

static bool run(fr_call *call, const void *law, const fr_clock *clock, double *cum_hazard, double *hazard)
{
    return evaluate(call, law, clock, clock->n, cum_hazard, hazard);
}

bool fr_typed_values(fr_call *call, const fr_typed_law *law, size_t n, const double *time, const double *low,
                     double *cum_hazard, double *hazard)
{
    return evaluate(call, law, &(fr_clock){.time = time, .time_low = low}, n, cum_hazard, hazard);
}

fr_leaf fr_typed_leaf(const fr_typed_law *law)
{
    const fr_stretch *first = law->stretches.at;
    bool reads_log = first->start == 0 && (first->early.routine.takes_log || first->late.routine.takes_log ||
                                           first->far.routine.takes_log);
    return (fr_leaf){run, law, reads_log || law->fit.n_pieces, 2 + (double)first->early.routine.n_for_value};
}

static bool sample(fr_call *call, void *law, fr_samples *samples)
{
    double time[FR_TERMS], low[FR_TERMS];
    for (size_t i = 0; i < samples->n; i++) {
        fr_exact sum = fr_exact_sum(samples->anchor[i], samples->offset[i]);
        time[i] = sum.high, low[i] = sum.low;
        samples->error[i] = 1e-13;
    }
    return fr_typed_values(call, law, samples->n, time, low, samples->cum_hazard, samples->hazard);
}

/* A fit sees times only to a rounding, which a steep law magnifies. */
static bool is_steep(const fr_typed_law *law)
{
    const fr_integrals *all = &law->integrals;
    bool of_hazard = law->stretches.role == FR_IS_HAZARD;
    for (size_t i = 0; i < all->stations.count; i++) {
        double cum_hazard = of_hazard ? exp(all->sums[i].before) : -all->sums[i].after;
        const fr_station *a = all->stations.at + i;
        if (isfinite(a->u) && cum_hazard > 0.1 && cum_hazard < FR_SPENT &&
            a->flow + (of_hazard ? 0 : cum_hazard) > log(60 * cum_hazard))
            return true;
    }
    return false;
}

bool fr_fit_typed_law(fr_call *call, fr_typed_law *law)
{
    const fr_stretches *stretches = &law->stretches;
    if (!fr_is_integrated(stretches->role) || is_steep(law))
        return true;
    double *breaks = fr_alloc(call, stretches->count, sizeof *breaks);
    if (!breaks)
        return false;
    fr_source source = {sample, law, stretches->at->start, breaks, .tolerance = 4e-12, .without_hazard = true,
                        .traits = {{.extrapolated_past = 2e4}, fr_usable_scale(fabs(law->mode.offset)),
                                   .final_hazard = NAN}};
    for (const fr_stretch *s = stretches->at; s < stretches->at + stretches->count && s->end < INFINITY; s++)
        breaks[source.n_breaks++] = s->end;
    fr_call attempt = *call; /* what is too rough for a fit is integrated at each time */
    attempt.allowance = FR_MOST_WORK / 16;
    attempt.work = 0;
    attempt.integrating = true;
    fr_fit fit;
    if (fr_make_fit(&attempt, &source, &fit) && fit.traits.accuracy.error < 2e-11 && attempt.doubt == call->doubt) {
        law->fit = fit;
        law->accuracy.error += fit.traits.accuracy.error;
    } else {
        fr_free_fit(&fit);
    }
    free(breaks);
    return attempt.status == FASTREL_OK || attempt.status == FASTREL_LIMIT ||
           fr_fail(call, attempt.status, "%s", attempt.message);
}

double fr_typed_final_hazard(fr_call *call, const fr_typed_law *law)
{
    const fr_stretches *stretches = &law->stretches;
    const fr_stretch *last = stretches->at + stretches->count - 1;
    if (last->end < INFINITY || last->empty)
        return INFINITY;
    fr_precise precise = {call, .nodes = &stretches->nodes};
    fr_id rate = (last->far.routine.direction ? last->far : last->late).routine.rate;
    double limit = fr_limit_at_end(&precise, stretches->role == FR_IS_DENSITY ? stretches->far_hazard : rate, true);
    fr_free_precise(&precise);
    return limit;
}
