/* What an integral over time must know of a curve: when its tests are, and when it has settled. */
#ifndef FR_REPAIR_SCHEDULE_H
#define FR_REPAIR_SCHEDULE_H

#include "lifetime/lifetime.h"

/* The most tests in a common period, or in a stretch that is integrated test by test. */
enum { FR_MOST_TESTS = 200000 };

/* It starts as zeros. */
typedef struct fr_schedule {
    fr_timetable *tests; /* distinct, on the curve's own clock, and in the order of their intervals */
    size_t n_tests, room;
    double period;  /* with which all the tests repeat: 0 if there are none, and infinity if it has too many */
    double begins;  /* the time by which every part's clock has started */
    double cycle;   /* the shortest typical time of a repaired part that is not tested, or infinity */
    double steady;  /* from when the repaired parts are as in the long run */
    double settled; /* from when all parts are */
    double slowest; /* the longest typical time of a repaired part, or time in which another wears out */
    double peaked, sharpness; /* until then, failures at a time t may come in peaks as narrow as sqrt(t) / sharpness */
} fr_schedule;

/* `steady` and `settled` are found only as far as `horizon`, and are infinite beyond it. A horizon of infinity finds
 * `slowest` in their place. */
bool fr_schedule_of(fr_call *call, const fr_lifetime *curve, double horizon, fr_schedule *schedule);
void fr_free_schedule(fr_schedule *schedule);

/* The least whole numbers with count[0] * a = count[1] * b, to within rounding. They are infinite if they are so large
 * that any two intervals would have them. */
void fr_commensurate(double a, double b, double count[2]);

/* How many tests there are in a unit of time. */
double fr_test_rate(const fr_schedule *schedule);

/* The first start or end of a test after `time`, unrounded. Its anchor is infinite if there is none. */
fr_time fr_next_test(const fr_schedule *schedule, fr_time time);

#endif
