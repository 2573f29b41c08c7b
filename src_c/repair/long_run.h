/* The long run: the average of a long-run curve over the common period of its tests.
 *
 * Tests whose intervals have no common period drift through all phases of one another, as if they were independent. A
 * structure is linear in each part, so a part whose tests drift past all the others counts by its own average. */
#ifndef FR_REPAIR_LONG_RUN_H
#define FR_REPAIR_LONG_RUN_H

#include "repair/totals.h"

/* The availability, the unavailability and, if it is asked for, the frequency of failures. */
bool fr_long_run(fr_call *call, const fr_lifetime *life, bool with_failures, fr_totals *rates);

/* A new long-run curve with the same average, in which all the tests have a common period; and a rule whose weights
 * sum to 1, which averages it, its parts, and others that are tested when they are. A system keeps its structure. */
fr_lifetime *fr_long_run_rule(fr_call *call, const fr_lifetime *life, fr_rule *rule);

/* Whether a curve has tests. */
bool fr_is_tested(fr_call *call, const fr_lifetime *curve, bool *tested);

#endif
