/* A renewal equation over the tests. With c the coverage, and hidden[k] the chance of a hidden failure at test k,
 *     found[k]  = c hidden[k]
 *     hidden[k] = (1 - c) hidden[k - 1] + the first life's end in period k + the sum of found[k - 1 - m] ends[m]
 * where ends[m] is the chance that a cycle ends in its period m. Between tests the part is down if a failure was
 * missed, if a repair goes on, or if a life has ended since. Every term is positive. In the long run `found` is
 * constant. */
#include "repair/inspected_curve.h"

#include <stdlib.h>
#include <string.h>

#include "laws/test_times.h"
#include "lifetime/breaks.h"
#include "lifetime/curves.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"
#include "repair/inspected_cycle.h"
#include "repair/renewal.h"

#define PROMISE 1e-8

/* Each level follows twice as many tests as the one before. The work goes as their square. */
enum { FEWEST_TESTS = 16, LEVELS = 14, MOST_TESTS = FEWEST_TESTS << (LEVELS - 1) };

typedef struct history {
    size_t count;
    bool settled; /* from then on it is as in the long run */
    double found[];
} history;

typedef struct state {
    fr_cycle cycle;
    fr_tests tests;
    double coverage, corner;
    double mass;          /* the computed chance that a cycle ends, which should be 1 */
    double found;         /* in the long run; 0 if a cycle has no finite mean */
    fr_polynomials limit; /* the smooth sum with weights of 1 */
    _Atomic(history *) levels[LEVELS];
} state;

static const fr_cycle_weights all_ones = {NULL, INFINITY, 1};

static void release(void *memory)
{
    state *own = memory;
    fr_free_cycle(&own->cycle);
    for (int i = 0; i < LEVELS; i++)
        free(atomic_load(&own->levels[i]));
}

/* The hidden failures that are left for each that is found. */
static double missed(const state *own) { return (1 - own->coverage) / own->coverage; }

/* ---- Test by test ---- */

static double convolved(const double *found, const double *ends, size_t count)
{
    double sums[4] = {0};
    size_t m = 0;
    for (; m + 4 <= count; m += 4)
        for (size_t i = 0; i < 4; i++)
            sums[i] += *(found - m - i) * ends[m + i];
    for (; m < count; m++)
        sums[0] += *(found - m) * ends[m];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static bool follow(fr_call *call, const state *own, size_t from, history *h, double *ends)
{
    const fr_cycle *c = &own->cycle;
    if (!fr_cycle_ends(call, c, h->count, ends))
        return false;
    for (size_t k = from; k < h->count; k++) {
        double first[1][FR_PHASES] = {{0}};
        size_t terms = (size_t)fr_min((double)k, c->reach);
        fr_time end = {k ? c->interval : own->tests.first, 0};
        if (!fr_add_first_life(call, c, k ? (double)k - 1 : 0, k ? own->tests.first : 0, k == 0, 1, &end, first) ||
            !fr_tick(call, terms))
            return false;
        double again = k ? convolved(h->found + k - 1, ends, terms) / own->mass : 0;
        h->found[k] = own->coverage * (first[0][FR_ENDED] + again) + (k ? (1 - own->coverage) * h->found[k - 1] : 0);
    }
    return true;
}

/* It has settled if its later half is at the limit, and the earlier is forgotten. An exponential life has no memory. */
static bool judge(fr_call *call, const state *own, history *h)
{
    const fr_cycle *c = &own->cycle;
    double remembered;
    if (!fr_values(call, c->rate > 0 ? c->repair : c->whole, FR_SURVIVAL, 1,
                   &(double){(double)(h->count / 2) * c->interval}, NULL, &remembered))
        return false;
    h->settled = own->found > 0 && remembered < 1e-16 * own->found;
    for (size_t k = h->count / 2; k < h->count; k++)
        h->settled &= fabs(h->found[k] - own->found) <= (3e-12 + 3 * c->whole->accuracy.error) * own->found;
    return true;
}

/* The first level that holds the test `index`, or has settled, or else the last. */
static const history *history_past(fr_call *call, const state *own, double index)
{
    history *known = NULL;
    for (int level = 0; level < LEVELS && !(known && (known->settled || index < (double)known->count)); level++) {
        _Atomic(history *) *shared = &((state *)own)->levels[level];
        const history *shorter = known;
        if ((known = atomic_load_explicit(shared, memory_order_acquire)))
            continue;
        size_t count = (size_t)FEWEST_TESTS << level;
        history *made = fr_alloc(call, 1, sizeof *made + count * sizeof(double));
        double *ends = made ? fr_alloc(call, count, sizeof *ends) : NULL;
        if (ends && shorter)
            memcpy(made->found, shorter->found, shorter->count * sizeof(double));
        if (ends)
            made->count = count;
        bool done = ends && follow(call, own, shorter ? shorter->count : 0, made, ends) && judge(call, own, made);
        free(ends);
        if (done && atomic_compare_exchange_strong(shared, &known, made))
            known = made;
        else
            free(made); /* it failed, or another thread was first */
        if (!done)
            return NULL;
    }
    return known;
}

/* ---- The curve ---- */

/* The sums at times that follow the test `index`: -1 is before any, and infinity the long run. What the last test
 * missed counts as ended. */
static bool sum_period(fr_call *call, const state *own, double index, size_t n, const fr_time *since,
                       double (*sums)[FR_PHASES])
{
    const fr_cycle *c = &own->cycle;
    if (index < 0)
        return fr_add_first_life(call, c, 0, 0, true, n, since, sums);
    const history *h = index < INFINITY ? history_past(call, own, index) : NULL;
    if (index < INFINITY && !h)
        return false;
    bool followed = h && index < (double)h->count;
    if (h && !followed && !h->settled)
        return fr_fail(call, FASTREL_LIMIT, "an inspected part with these laws is followed through at most %d tests "
                       "(the limit), and has not settled by then: ask for an earlier time, or for the long run",
                       MOST_TESTS);
    for (size_t i = 0; i < n; i++)
        sums[i][FR_ENDED] = missed(own) * (followed ? h->found[(size_t)index] : 1);
    if (!followed)
        return fr_add_cycles(call, c, all_ones, &own->limit, n, since, sums);
    fr_cycle_weights weights = {h->found, .count = index + 1};
    fr_polynomials smooth;
    return fr_sum_smooth(call, c, weights, &smooth) && fr_add_cycles(call, c, weights, &smooth, n, since, sums) &&
           fr_add_first_life(call, c, index, own->tests.first, false, n, since, sums);
}

static bool run(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard, double *hazard)
{
    const state *own = context;
    const fr_cycle *c = &own->cycle;
    fr_tests tests = own->tests;
    tests.exact = call->integrating;
    fr_time since[FR_LONGEST_BLOCK];
    double index[FR_LONGEST_BLOCK], sums[FR_LONGEST_BLOCK][FR_PHASES];
    memset(sums, 0, clock->n * sizeof *sums);
    for (size_t i = 0; i < clock->n; i++) {
        fr_time t = {clock->time[i], clock->time_low[i]}, after = fr_since_test(tests, t);
        index[i] = isnan(after.anchor) ? NAN
                   : tests.long_run    ? INFINITY
                   : after.anchor == 0 ? -1
                                       : fr_max(fr_earlier_tests(tests, t.anchor, after.anchor), 0);
        since[i] = index[i] < 0 ? t : after;
    }
    for (size_t i = 0, end; i < clock->n; i = end) {
        for (end = i + 1; end < clock->n && index[end] == index[i];)
            end++;
        if (!isnan(index[i]) && !sum_period(call, own, index[i], end - i, since + i, sums + i))
            return false;
    }
    /* An integral is harmed only by an error beside the usual availability. */
    double usual = call->integrating && c->repair ? 1 / (1 + (c->repair->typical + c->interval) / c->life->typical) : 0;
    for (size_t i = 0; i < clock->n; i++) {
        double up = sums[i][FR_WORKING], down = sums[i][FR_REPAIRING] + sums[i][FR_ENDED];
        if (sums[i][FR_CANCELLED] > 0)
            fr_doubt(call, "the availability of an inspected part whose repair is far longer than its life",
                     c->whole->accuracy.error * sums[i][FR_CANCELLED] / (up + usual * (up + down)), PROMISE);
        cum_hazard[i] = isnan(index[i]) ? NAN : fr_minus_log_share(up, down); /* at infinity it swings for ever */
        if (hazard)
            hazard[i] = up > 0 ? sums[i][FR_FAILING] / up / c->interval : 0;
    }
    return true;
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *curve, fr_value clock)
{
    return fr_emit_leaf(&compiler->builder, (fr_leaf){run, curve->state, .nanoseconds = 500}, clock);
}

static fr_timetable timetable(const fr_lifetime *curve)
{
    const state *own = curve->state;
    return (fr_timetable){own->tests.first, own->tests.interval, .lasting = own->corner};
}

static bool settling(fr_call *call, const fr_lifetime *curve, double horizon, double *time)
{
    const state *own = curve->state;
    *time = own->tests.long_run ? 0 : INFINITY;
    if (own->tests.long_run || own->found == 0)
        return true;
    const history *h = history_past(call, own, (horizon - own->tests.first) / own->tests.interval);
    if (h && h->settled)
        *time = own->tests.first + (double)h->count * own->tests.interval;
    return h != NULL;
}

static const fr_kind curve_kind = {
    .compile = compile,
    .release = release,
    .timetable = timetable,
    .settling = settling,
};

static bool find_limit(fr_call *call, state *own)
{
    double at[1][FR_PHASES] = {{0}};
    own->mass = 1;
    if (!fr_sum_smooth(call, &own->cycle, all_ones, &own->limit))
        return false;
    if (own->limit.powers[FR_WORKING][0] + own->limit.powers[FR_REPAIRING][0] == INFINITY)
        return true;
    if (!fr_add_cycles(call, &own->cycle, all_ones, &own->limit, 1, &(fr_time){own->tests.interval, 0}, at))
        return false;
    own->mass = at[0][FR_ENDED];
    own->found = 1 / (at[0][FR_WORKING] + at[0][FR_REPAIRING] + 1 + missed(own));
    fr_doubt(call, "a sum over the tests of an inspected part", fabs(own->mass - 1), PROMISE);
    return true;
}

/* The first life's break points are the curve's. Those of a cycle come back after every test, and a timetable has
 * room for one. An integral finds the others by itself, unless the density is infinite there. */
static bool place_breaks(fr_call *call, fr_lifetime *curve)
{
    state *own = curve->state;
    const fr_breaks *first = fr_breaks_of(call, own->cycle.life), *later = fr_breaks_of(call, own->cycle.whole);
    if (!first || !later)
        return false;
    bool has_pole = false;
    for (size_t i = 0; i < later->count; i++) {
        double at = later->at[i], corner = fmod(at, own->tests.interval), density[4];
        if (!fr_values(call, own->cycle.whole, FR_DENSITY, 4, (double[]){at, at, at, at},
                       (double[]){1e-13 * at, 1e-10 * at, -1e-13 * at, -1e-10 * at}, density))
            return false;
        bool is_pole = corner > 0 && (density[0] > 1.01 * density[1] || density[2] > 1.01 * density[3]);
        if (is_pole && has_pole && corner != own->corner)
            curve->no_frequency = "an inspected part's density is infinite at several times between its tests";
        own->corner = is_pole || own->corner == 0 ? corner : own->corner;
        has_pole |= is_pole;
    }
    return own->tests.long_run || fr_set_breaks(call, curve, first->at, first->count, 0);
}

fr_lifetime *fr_inspected_curve(fr_call *call, const fr_test_plan *plan, bool long_run)
{
    fr_lifetime *curve = fr_new_curve(call, &curve_kind, sizeof(state));
    if (!curve)
        return NULL;
    state *own = curve->state;
    for (int i = 0; i < LEVELS; i++)
        atomic_init(&own->levels[i], NULL);
    own->tests = (fr_tests){plan->first, plan->interval, .long_run = long_run};
    own->coverage = plan->coverage;
    if (!fr_keep_if(fr_make_cycle(call, plan->life, plan->repair, plan->interval, &own->cycle) &&
                    find_limit(call, own) && place_breaks(call, curve), curve))
        return NULL;
    if (long_run && own->found == 0) { /* beside an endless cycle, the wait for a test is nothing */
        fr_release(curve);
        fr_lifetime *repair = plan->repair ? fr_retain(plan->repair) : fr_ending_at_once(call);
        curve = repair ? fr_renewal_curve(call, plan->life, repair, true) : NULL;
        fr_release(repair);
        return curve;
    }
    double dead_on_arrival;
    if (!fr_keep_if(fr_hazards(call, plan->life, 1, &(double){0}, NULL, &dead_on_arrival, NULL), curve))
        return NULL;
    if (dead_on_arrival > 0)
        curve->no_frequency = "an inspected part can fail at the very instant of its renewal";
    curve->typical = fr_usable_scale(plan->interval);
    curve->accuracy.error = 1e-12 + own->cycle.whole->accuracy.error;
    return curve;
}
