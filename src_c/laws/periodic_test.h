/* The unavailability of a component whose failures stay hidden until a periodic test, as Open-PSA defines it.
 *
 * In the general form it is up, down unnoticed, or in repair. Each phase is a matrix of transition probabilities,
 * and n periods are its power. Every entry is a sum of products of positive terms, so small probabilities keep
 * their digits. */
#ifndef FR_LAWS_PERIODIC_TEST_H
#define FR_LAWS_PERIODIC_TEST_H

#include "laws/formula.h"
#include "laws/test_times.h"

enum { RATE, TEST_RATE, REPAIR_RATE, INTERVAL, FIRST_TEST, GAMMA, DURATION, AVAILABLE, COVERAGE, OMEGA };
enum { UP, DOWN, REPAIR, STATES };

typedef struct phase {
    double to[STATES][STATES]; /* [from][to] */
} phase;

static const char *prepare_inspected(fr_law *law)
{
    law->typical = law->p[INTERVAL];
    if (law->p[AVAILABLE] != 0 && law->p[AVAILABLE] != 1)
        return "available must be 0 or 1";
    return law->p[DURATION] <= law->p[INTERVAL] ? NULL : "a test cannot last longer than the interval";
}

/* The chance that two exponential stages have both ended, given their rates times the time, a <= b <= 1. */
static double both_ended(double a, double b)
{
    double sum = 0, symmetric = 1, power = 1, weight = 0.5;
    for (int k = 0; k < 20; k++) { /* the next term is below 21 / 22! */
        sum += weight * symmetric;
        power *= a;
        symmetric = symmetric * b + power;
        weight /= -(k + 3);
    }
    return a * b * sum;
}

static phase waiting(const double *p, double t)
{
    double lasts = exp(-p[RATE] * t), fails = -expm1(-p[RATE] * t), restarts = 1 - p[OMEGA];
    if (p[REPAIR_RATE] == FR_AT_ONCE)
        return (phase){{{lasts, fails}, {[DOWN] = 1}, {restarts * lasts, p[OMEGA] + restarts * fails}}};
    double slow = fmin(p[RATE], p[REPAIR_RATE]), fast = fmax(p[RATE], p[REPAIR_RATE]), gap = fast - slow;
    /* Times the repair rate, this is the chance of having been repaired and not having failed since. */
    double between = exp(-slow * t) * (gap * t > DBL_EPSILON ? -expm1(-gap * t) / gap : t);
    double failed_again = fast * t <= 1 ? both_ended(slow * t, fast * t) : -expm1(-slow * t) - slow * between;
    return (phase){{
        [UP] = {[UP] = lasts, [DOWN] = fails},
        [DOWN] = {[DOWN] = 1},
        [REPAIR] = {[UP] = restarts * p[REPAIR_RATE] * between,
                    [DOWN] = p[OMEGA] * -expm1(-p[REPAIR_RATE] * t) + restarts * failed_again,
                    [REPAIR] = exp(-p[REPAIR_RATE] * t)},
    }};
}

/* A component in repair is not tested. What a test finds goes into repair when the test ends. */
static phase testing(const double *p, double t)
{
    phase test = waiting(p, t);
    double fails = p[GAMMA] + (1 - p[GAMMA]) * -expm1(-p[TEST_RATE] * t);
    test.to[UP][UP] = (1 - p[GAMMA]) * exp(-p[TEST_RATE] * t);
    test.to[UP][DOWN] = fails * (1 - p[COVERAGE]);
    test.to[UP][REPAIR] = fails * p[COVERAGE];
    test.to[DOWN][DOWN] = 1 - p[COVERAGE];
    test.to[DOWN][REPAIR] = p[COVERAGE];
    return test;
}

/* One phase and then another. Rows are scaled to sum to 1, or rounding would compound in a power. */
static phase then(phase first, phase second)
{
    phase both = {{{0}}};
    for (int from = 0; from < STATES; from++) {
        double *row = both.to[from];
        for (int to = 0; to < STATES; to++)
            for (int via = 0; via < STATES; via++)
                row[to] += first.to[from][via] * second.to[via][to];
        double total = row[UP] + row[DOWN] + row[REPAIR];
        for (int to = 0; to < STATES; to++)
            row[to] /= total;
    }
    return both;
}

static phase whole_period(const double *p)
{
    return then(testing(p, p[DURATION]), waiting(p, p[INTERVAL] - p[DURATION]));
}

/* Its first row is the state at the start of a test, after so many others. */
static phase before_test(const fr_law *law, double periods)
{
    if (law->long_run)
        return (phase){{{law->c[UP], law->c[DOWN], law->c[REPAIR]}, {[DOWN] = 1}, {[REPAIR] = 1}}};
    phase past = waiting(law->p, law->p[FIRST_TEST]);
    for (phase power = whole_period(law->p); periods > 0; power = then(power, power)) {
        if (fmod(periods, 2) == 1)
            past = then(past, power);
        periods = floor(periods / 2);
    }
    return past;
}

static bool same_state(const double *a, const double *b)
{
    for (int i = 0; i < STATES; i++)
        if (!(fabs(a[i] - b[i]) <= 1e-13 * b[i]))
            return false;
    return true;
}

/* The limit is found by squaring, which subtracts nothing, and serves chains with several ends too. Once every
 * probability is near its limit, relatively, it stays so. */
static double settle_inspected(fr_law *law)
{
    enum { DOUBLINGS = 1100 }; /* they take the least double to 1 */
    phase first = waiting(law->p, law->p[FIRST_TEST]), power = whole_period(law->p), limit = power;
    for (int i = 0; i < STATES; i++) /* a chain that may stand still cannot go round in step */
        for (int j = 0; j < STATES; j++)
            limit.to[i][j] = (limit.to[i][j] + (i == j)) / 2;
    for (int k = 0, alike = 0; k < DOUBLINGS && alike < STATES; k++) {
        phase shorter = limit;
        limit = then(limit, limit);
        for (int i = alike = 0; i < STATES; i++)
            alike += same_state(shorter.to[i], limit.to[i]);
    }
    limit = then(first, limit);
    for (int i = 0; i < STATES; i++)
        law->c[i] = limit.to[UP][i];
    law->long_run = true;
    for (int k = 0; k < DOUBLINGS; k++, power = then(power, power)) {
        phase past = then(first, power);
        if (same_state(past.to[UP], law->c))
            return law->p[FIRST_TEST] + ldexp(law->p[INTERVAL], k);
    }
    return INFINITY;
}

/* Minus the logarithm of the availability, some time after the start of a `test` that followed the `past`. */
static double inspected_at(const double *p, const phase *past, const phase *test, double since)
{
    phase last = since > p[DURATION] ? then(*test, waiting(p, since - p[DURATION])) : testing(p, since);
    if (since <= p[DURATION] && !p[AVAILABLE]) {
        last.to[UP][DOWN] += last.to[UP][UP];
        last.to[UP][UP] = 0;
    }
    last = then(*past, last);
    double unavailability = last.to[UP][DOWN] + last.to[UP][REPAIR];
    return unavailability < 0.5 ? -log1p(-unavailability) : -log(last.to[UP][UP]);
}

static bool run_inspected(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard, double *hazard)
{
    const fr_law *law = context;
    const double *p = law->p;
    fr_tests tests = {p[FIRST_TEST], p[INTERVAL], law->long_run, call->integrating};
    phase test = testing(p, p[DURATION]), past = test;
    double known = NAN; /* the periods of `past`, which times in one period share */
    for (size_t i = 0; i < clock->n; i++) {
        double t = clock->time[i];
        fr_time after = fr_since_test(tests, (fr_time){t, clock->time_low[i]});
        double since = after.anchor, beyond = since - p[DURATION] + after.offset;
        bool in_test = since > 0 && p[DURATION] > 0 && beyond <= fr_test_slack(tests, t);
        if (hazard)
            hazard[i] = p[in_test ? TEST_RATE : RATE];
        if (!(since > 0)) { /* at infinity it swings for ever */
            cum_hazard[i] = since == 0 ? p[RATE] * t : NAN;
            continue;
        }
        double periods = law->long_run ? 0 : fr_earlier_tests(tests, t, since);
        if (periods != known)
            past = before_test(law, known = periods);
        since = in_test ? fmin(since, p[DURATION]) : since > p[DURATION] ? since : nextafter(p[DURATION], INFINITY);
        cum_hazard[i] = inspected_at(p, &past, &test, since);
    }
    return fr_tick(call, 200 * clock->n);
}

static const fr_law_type inspected_type = {
    .name = "inspected",
    .parameters = {NOT_NEGATIVE("rate"), NOT_NEGATIVE("test_rate"), NOT_NEGATIVE("repair_rate"),
                   POSITIVE("interval"), NOT_NEGATIVE("first_test"), PROBABILITY("gamma"),
                   NOT_NEGATIVE("duration"), PROBABILITY("available"), PROBABILITY("coverage"),
                   PROBABILITY("omega")},
    .flags = FR_REPAIRED,
    .prepare = prepare_inspected,
    .run = run_inspected,
    .settle = settle_inspected,
};

/* ---- The short form: a test takes no time, finds every failure, and renews at once ---- */

static const char *prepare_periodic_test(fr_law *law)
{
    law->typical = law->p[1];
    return NULL;
}

static bool run_periodic_test(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard,
                              double *hazard)
{
    const fr_law *law = context;
    fr_tests tests = {law->p[2], law->p[1], law->long_run, call->integrating};
    for (size_t i = 0; i < clock->n; i++) {
        double since = fr_since_test(tests, (fr_time){clock->time[i], clock->time_low[i]}).anchor;
        cum_hazard[i] = law->p[0] == 0 ? 0 : law->p[0] * (since == 0 ? clock->time[i] : since);
        if (hazard)
            hazard[i] = law->p[0];
    }
    return true;
}

static double settle_periodic_test(fr_law *law)
{
    law->long_run = true;
    return law->p[2] == law->p[1] ? 0 : law->p[2];
}

static const fr_law_type periodic_test_type = {
    .name = "periodic_test",
    .parameters = {NOT_NEGATIVE("rate"), POSITIVE("interval"), NOT_NEGATIVE("first_test")},
    .flags = FR_REPAIRED,
    .prepare = prepare_periodic_test,
    .run = run_periodic_test,
    .settle = settle_periodic_test,
};

#endif
