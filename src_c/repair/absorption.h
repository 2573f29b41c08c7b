/* The time at which a Markov chain ends, as a lifetime. */
#ifndef FR_REPAIR_ABSORPTION_H
#define FR_REPAIR_ABSORPTION_H

#include "lifetime/lifetime.h"
#include "markov/chain.h"

/* It takes over the chain, even if it fails. It is only to be compiled: it has no typical time of its own. */
fr_lifetime *fr_absorption(fr_call *call, fr_chain *chain);

/* The node that computes the first failure of `life`, if one has been kept; and the keeping of a new one, which takes
 * over the reference and passes on NULL. */
const fr_lifetime *fr_known_first_failure(const fr_lifetime *life);
const fr_lifetime *fr_keep_first_failure(const fr_lifetime *life, fr_lifetime *made);

/* The start of the reasons for which a first failure is refused. */
#define FR_NEEDS_EXPONENTIALS "the time to the first failure, with repairs going on, needs exponential laws"

#endif
