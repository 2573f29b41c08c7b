#include "repair/schedule.h"

#include <float.h>
#include <stdlib.h>

#include "lifetime/values.h"

enum { PROBES = 64 };

/* Where a part's clock shows x, the whole curve's shows zero + pace * x. */
typedef struct timing {
    double zero, pace;
} timing;

/* A part that is never repaired only wears out, so the first time at which it is near its limit will do. */
static bool worn_out(fr_call *call, const fr_lifetime *life, double horizon, double *time)
{
    double times[PROBES + 1] = {[PROBES] = INFINITY}, cum_hazard[PROBES + 1];
    for (int i = 0; i < PROBES; i++)
        times[i] = fr_min(ldexp(life->typical, i), horizon);
    if (!fr_hazards(call, life, PROBES + 1, times, NULL, cum_hazard, NULL))
        return false;
    double limit = cum_hazard[PROBES], enough = fr_min(limit - 1e-13 * fr_min(limit, 1), 750);
    *time = INFINITY;
    for (int i = PROBES; i-- > 0 && cum_hazard[i] >= enough;)
        *time = limit > 0 ? times[i] : 0;
    return true;
}

static bool add_leaf(fr_call *call, const fr_lifetime *leaf, timing on, double horizon, fr_schedule *s)
{
    double time = INFINITY, own_horizon = (horizon - on.zero) / on.pace;
    if (!leaf->not_a_lifetime) {
        if (own_horizon > 0 && !worn_out(call, leaf, own_horizon, &time))
            return false;
        s->settled = fr_max(s->settled, on.zero + on.pace * time);
        s->slowest = fr_max(s->slowest, on.zero + on.pace * fr_min(time, ldexp(leaf->typical, PROBES)));
        return true;
    }
    s->slowest = fr_max(s->slowest, on.zero + on.pace * leaf->typical);
    if (own_horizon > 0 && horizon < INFINITY && s->steady < INFINITY && leaf->kind->settling &&
        !leaf->kind->settling(call, leaf, own_horizon, &time))
        return false;
    s->steady = fr_max(s->steady, on.zero + on.pace * time);
    fr_timetable tests = leaf->kind->timetable ? leaf->kind->timetable(leaf) : (fr_timetable){0};
    if (!(tests.interval > 0)) {
        s->cycle = fr_min(s->cycle, on.pace * leaf->typical);
        return true;
    }
    if (!fr_reserve(call, &s->tests, &s->room, s->n_tests + 1, sizeof tests))
        return false;
    s->tests[s->n_tests++] =
        (fr_timetable){on.zero + on.pace * tests.first, on.pace * tests.interval, on.pace * tests.lasting};
    return true;
}

static bool add_node(fr_call *call, const fr_lifetime *node, timing on, double horizon, fr_schedule *s)
{
    if (node->timeless)
        return true;
    if (!node->not_a_lifetime || !node->n_parts)
        return add_leaf(call, node, on, horizon, s) && fr_tick(call, 1000);
    if (node->kind->time_of_part) {
        double zero = node->kind->time_of_part(node, 0);
        /* A clock is either shifted or runs at another pace, and this keeps either exact. */
        on = (timing){on.zero + on.pace * zero, on.pace * (zero != 0 ? 1 : node->kind->time_of_part(node, 1))};
        s->begins = fr_max(s->begins, on.zero);
    }
    for (size_t i = 0; i < node->n_parts; i++)
        if ((i == 0 || node->parts[i] != node->parts[i - 1]) && !add_node(call, node->parts[i], on, horizon, s))
            return false;
    return true;
}

static int in_order(const void *first, const void *second)
{
    const fr_timetable *a = first, *b = second;
    double gap = a->interval != b->interval ? a->interval - b->interval
                 : a->first != b->first     ? a->first - b->first
                                            : a->lasting - b->lasting;
    return (gap > 0) - (gap < 0);
}

void fr_commensurate(double a, double b, double count[2])
{
    /* The convergents of a continued fraction, whose remainders are exact. */
    double before[2] = {0, 1}, next;
    count[0] = 1, count[1] = 0;
    for (double larger = b, smaller = a; smaller > 0; larger = smaller, smaller = next) {
        next = fmod(larger, smaller);
        double times = round((larger - next) / smaller);
        for (int i = 0; i < 2; i++) {
            double grown = times * count[i] + before[i];
            before[i] = count[i], count[i] = grown;
        }
        if (!(count[0] * count[1] <= 1e12))
            break;
        if (next <= 8 * DBL_EPSILON * count[0] * a)
            return;
    }
    count[0] = count[1] = INFINITY;
}

double fr_test_rate(const fr_schedule *s)
{
    double rate = 0;
    for (size_t i = 0; i < s->n_tests; i++)
        rate += 1 / s->tests[i].interval;
    return rate;
}

static double common_period(const fr_schedule *s)
{
    double period = s->n_tests ? s->tests[s->n_tests - 1].interval : 0, rate = fr_test_rate(s), count[2];
    for (size_t i = 0; i < s->n_tests && period < INFINITY; i++) {
        fr_commensurate(s->tests[i].interval, period, count);
        period *= period * count[1] * rate <= FR_MOST_TESTS ? count[1] : INFINITY;
    }
    return period;
}

bool fr_schedule_of(fr_call *call, const fr_lifetime *curve, double horizon, fr_schedule *s)
{
    s->cycle = INFINITY;
    if (!add_node(call, curve, (timing){0, 1}, horizon, s))
        return false;
    size_t count = s->n_tests;
    if (count)
        qsort(s->tests, count, sizeof *s->tests, in_order);
    for (size_t i = s->n_tests = 0; i < count; i++)
        if (i == 0 || in_order(&s->tests[s->n_tests - 1], &s->tests[i]) != 0)
            s->tests[s->n_tests++] = s->tests[i];
    s->period = common_period(s);
    s->steady = fr_max(s->steady, s->begins);
    s->settled = fr_max(s->settled, s->steady);
    return true;
}

void fr_free_schedule(fr_schedule *s) { free(s->tests); }

/* first + count * interval + later */
static fr_time test_time(const fr_timetable *tests, double count, double later)
{
    double product = count * tests->interval;
    fr_exact start = fr_exact_sum(tests->first, product), whole = fr_exact_sum(start.high, later);
    return (fr_time){whole.high, whole.low + start.low + fma(count, tests->interval, -product)};
}

fr_time fr_next_test(const fr_schedule *s, fr_time time)
{
    fr_time next = {INFINITY, 0};
    for (size_t i = 0; i < s->n_tests; i++)
        for (int end = 0; end <= (s->tests[i].lasting > 0); end++) {
            const fr_timetable *tests = &s->tests[i];
            double later = end * tests->lasting, count = round((time.anchor - tests->first - later) / tests->interval);
            fr_time at = test_time(tests, count, later);
            if (fr_time_between(at, time) <= 0)
                at = test_time(tests, count + 1, later);
            if (fr_time_between(at, next) < 0)
                next = at;
        }
    return next;
}
