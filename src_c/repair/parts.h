/* Parts that are repaired.
 *
 * As a lifetime, such a part or a system of them is the time to its first failure. All else is asked of its curve: see
 * lifetime/curves.h. Each constructor returns a new reference, or NULL with the reason in `call`. */
#ifndef FR_REPAIR_PARTS_H
#define FR_REPAIR_PARTS_H

#include "lifetime/lifetime.h"

/* Like units, of which `active` must work. A repair makes a unit as new. */
typedef struct fr_repair_plan {
    const fr_lifetime *life, *repair;
    const fr_lifetime *waiting; /* the life of a spare while it waits: `life` itself if it is hot, and NULL if cold */
    uint32_t units, active, crews;
    double switch_probability;
} fr_repair_plan;

fr_lifetime *fr_repairable(fr_call *call, const fr_repair_plan *plan);

/* NULL if it is of another kind. */
const fr_repair_plan *fr_repair_plan_of(const fr_lifetime *life);

/* A unit whose failure stays hidden until a test finds it. */
typedef struct fr_test_plan {
    const fr_lifetime *life, *repair; /* a repair of NULL takes no time */
    double interval, first, coverage;
} fr_test_plan;

fr_lifetime *fr_inspected(fr_call *call, const fr_test_plan *plan);

#endif
