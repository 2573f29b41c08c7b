/* The two ways in which a distribution over a chain's states is moved on in time. Neither subtracts, so every
 * probability keeps its own digits.
 *
 * A row is such a distribution given that the chain has not ended, and so it sums to 1 however late it is. Beside it
 * goes its decay: minus the logarithm of the probability of that condition. */
#ifndef FR_MARKOV_ROWS_H
#define FR_MARKOV_ROWS_H

#include "markov/chain.h"

typedef struct fr_row {
    double *shares; /* by state */
    double decay;
    bool coarse; /* it has come to depend on shares at the edge of underflow, as only a decay past 600 can */
} fr_row;

/* Where a span of time takes each state. The decay from state i is least + excess[i]: in that form the differences
 * between states outlast a decay of any size. */
typedef struct fr_leap {
    double *shares; /* a row for each state, fr_row_width apart */
    double least, *excess;
    double *kept, *lost; /* exp(-excess), and 1 minus that */
} fr_leap;

typedef struct fr_mover {
    fr_call *call;
    const fr_chain *chain;
    double step;         /* from fr_find_step */
    const double *stays; /* by state: 1 minus the step times its rate of leaving */
    int instruction_set;
    double *scratch; /* for twice the rows that are moved at once, and at least 3 */
} fr_mover;

enum { FR_ROWS_AT_ONCE = 64 };

/* Moves a row on by a step or less, by uniformisation. */
bool fr_creep(const fr_mover *mover, double time, fr_row *row);

/* Moves rows on by a leap, but leaves its `least` for the caller to add to their decays. */
bool fr_take_leap(const fr_mover *mover, const fr_leap *leap, size_t count, fr_row *const *rows);

#endif
