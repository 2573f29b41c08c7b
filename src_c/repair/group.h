/* Repairable units that depend on one another, through spares that wait or crews that they share: a Markov chain. */
#ifndef FR_REPAIR_GROUP_H
#define FR_REPAIR_GROUP_H

#include "markov/chain.h"
#include "repair/parts.h"

/* Fails at once, with the reason, if the group is no chain or has too many states. */
bool fr_check_group(fr_call *call, const fr_repair_plan *plan);

fr_lifetime *fr_group_curve(fr_call *call, const fr_repair_plan *plan, bool long_run);

/* Fails unless its laws are exponential, as its first failure needs them to be. */
bool fr_check_first_failure(fr_call *call, const fr_repair_plan *plan);

/* The chain of any plan whose laws are exponential, as joint.h describes it. */
bool fr_group_chain(fr_call *call, const fr_repair_plan *plan, fr_chain *chain);

/* An unrepaired lifetime that is the time to the first failure of `life`, which has this plan and owns the result. */
const fr_lifetime *fr_group_first_failure(fr_call *call, const fr_lifetime *life, const fr_repair_plan *plan);

#endif
