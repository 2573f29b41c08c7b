/* Where a Markov chain is in the long run. */
#ifndef FR_MARKOV_STATIONARY_H
#define FR_MARKOV_STATIONARY_H

#include "markov/chain.h"

/* The limit of each state's probability, and after them that of having ended, each to its own digits. The chain may
 * have states that it leaves for good, and several sets that it never leaves. The result is released with free(). */
double *fr_stationary(fr_call *call, const fr_chain *chain);

#endif
