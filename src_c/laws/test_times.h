/* Where a time lies among periodic tests. At the instant of a test a part is not yet renewed. */
#ifndef FR_LAWS_TEST_TIMES_H
#define FR_LAWS_TEST_TIMES_H

#include <float.h>
#include <stdbool.h>

#include "numerics/position.h"

typedef struct fr_tests {
    double first, interval;
    bool long_run; /* they have been going on for ever, in step with `first` */
    bool exact;    /* times are taken as they are, as an integral needs, and not as someone meant them */
} fr_tests;

/* How far after an instant t may lie and still be that instant. The time, the interval and the first test
 * have each been rounded, perhaps several times: ten intervals of 0.3 end just before 3. The cap keeps
 * the periods apart at times so late that rounding would span them. */
static inline double fr_test_slack(fr_tests tests, double t)
{
    return tests.exact ? 0 : fmin(8 * DBL_EPSILON * fmax(t, tests.long_run * tests.first), tests.interval / 1024);
}

static inline fr_time fr_moved(fr_time time, double by)
{
    fr_exact sum = fr_exact_sum(time.anchor, by);
    sum = fr_exact_sum(sum.high, sum.low + time.offset);
    return (fr_time){sum.high, sum.low};
}

/* The time from the start of the last test before t: 0 if there was none, and NaN at infinity. A test that starts
 * within the slack of t is still to come. */
static inline fr_time fr_since_test(fr_tests tests, fr_time t)
{
    double slack = fr_test_slack(tests, t.anchor), past_first = t.anchor - tests.first + (tests.exact ? t.offset : 0);
    if (past_first <= slack && !tests.long_run)
        return (fr_time){0};
    if (!tests.exact && !tests.long_run) {
        double since = fmod(past_first, tests.interval);
        return (fr_time){since <= slack ? tests.interval : since, 0};
    }
    fr_time since = {fmod(t.anchor, tests.interval), fmod(t.offset, tests.interval)};
    for (since = fr_moved(since, -fmod(tests.first, tests.interval)); since.anchor <= slack;)
        since = fr_moved(since, tests.interval);
    while (since.anchor - tests.interval + since.offset > slack)
        since = fr_moved(since, -tests.interval);
    return since.anchor > tests.interval ? (fr_time){tests.interval, 0} : since;
}

/* How many tests came before that one. */
static inline double fr_earlier_tests(fr_tests tests, double t, double since)
{
    return fmin(round((t - tests.first - since) / tests.interval), DBL_MAX);
}

#endif
