/* Repairable units that depend on one another, through spares that wait or crews that they share: a Markov chain. */
#ifndef FR_REPAIR_GROUP_H
#define FR_REPAIR_GROUP_H

#include "repair/parts.h"

/* Fails at once, with the reason, if the group is no chain or has too many states. */
bool fr_check_group(fr_call *call, const fr_repair_plan *plan);

fr_lifetime *fr_group_curve(fr_call *call, const fr_repair_plan *plan, bool long_run);

#endif
