/* What all repaired parts share: a life and a repair. */
#ifndef FR_REPAIR_UPKEEP_H
#define FR_REPAIR_UPKEEP_H

#include "lifetime/lifetime.h"

/* The rate of a life or a repair that is exponential: 0 if it never ends, infinity if it takes no time, and NaN if it
 * is of any other law. NULL never ends. */
bool fr_rate_of(fr_call *call, const fr_lifetime *life, double *rate);

/* `repair` may be NULL. */
bool fr_check_upkeep(fr_call *call, const fr_lifetime *life, const fr_lifetime *repair);

/* Applies a factor `on` the repair, whose times it multiplies, or else on the life as fr_reduced does. It points that
 * one at the new law, which it returns. A repair of NULL takes no time, and stays so. */
fr_lifetime *fr_reduced_upkeep(fr_call *call, const fr_lifetime **life, const fr_lifetime **repair, double factor,
                               const char *on);

#endif
