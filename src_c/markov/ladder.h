/* A Markov chain at any time.
 *
 * The rungs of a ladder are the leaps over 1, 4, 16... steps, each made by squaring the one before twice. A time is a
 * few leaps and a remainder, so the work grows only with the logarithm of the ratio between the rates. The ladder ends
 * where the chain has settled. Rungs are made when they are first needed, by any thread, and are always the same. */
#ifndef FR_MARKOV_LADDER_H
#define FR_MARKOV_LADDER_H

#include <stdatomic.h>

#include "markov/rows.h"

typedef struct fr_ladder {
    fr_chain chain;
    double step, *stays;
    _Atomic(struct fr_rung *) lowest;
} fr_ladder;

/* It takes over the chain, which must have a chance to start. It must be freed even if this fails. */
bool fr_make_ladder(fr_call *call, fr_ladder *ladder, fr_chain *chain);
void fr_free_ladder(fr_ladder *ladder);

/* The rows at `count` times, in one block to be released with free(). At infinity the shares are their limit, but the
 * decay is only that of the last rung: see stationary.h. */
fr_row *fr_rows_at(fr_call *call, const fr_ladder *ladder, size_t count, const double *times);

/* The rate at which the chain ends, given a row's shares. */
double fr_exit_rate(const fr_chain *chain, const double *shares);

/* The time from which the shares no longer change, or infinity if that is after `horizon`. */
bool fr_settling_time(fr_call *call, const fr_ladder *ladder, double horizon, double *time);

#endif
