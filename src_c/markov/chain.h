/* A Markov chain in continuous time, and the exploration that makes one from the states that it can reach. */
#ifndef FR_MARKOV_CHAIN_H
#define FR_MARKOV_CHAIN_H

#include "base/call.h"

/* The solver works on dense matrices: at this size each takes 8 MB, and its square a tenth of a second. */
enum { FR_MOST_STATES = 1024 };

typedef struct fr_state {
    double start;        /* its probability at time 0 */
    double exit;         /* the rate at which the chain ends from it */
    uint32_t first_move; /* its moves stand together, from here */
    uint32_t marked;     /* 1 or 0, as its maker chose */
} fr_state;

typedef struct fr_move {
    uint32_t from, to;
    double rate;
} fr_move;

typedef struct fr_chain {
    uint32_t n_states, n_moves;
    fr_state *states;
    fr_move *moves;
    double ended;       /* the probability that it is over at time 0 */
    bool ends_at_marks; /* it has no marked states, for the ways into them are its exits */
} fr_chain;

#define FR_EACH_MOVE(move, chain, state)                                                                     \
    for (const fr_move *move = (chain)->n_moves ? (chain)->moves + (chain)->states[state].first_move : NULL; \
         move && move < (chain)->moves + (chain)->n_moves && move->from == (state); move++)

/* Leaves it empty. */
void fr_free_chain(fr_chain *chain);

/* An order in which only chains that are the same, state for state, are equal. */
int fr_compare_chains(const fr_chain *a, const fr_chain *b);

/* The sum of a state's rates. */
double fr_leaving_rate(const fr_chain *chain, uint32_t state);

/* A power of two, in which no state is left more than once on average. */
bool fr_find_step(fr_call *call, const fr_chain *chain, double *step);

/* States are named by keys of `width` numbers, and are numbered as they are met. The maker adds those of time 0, and
 * then the moves of each state in turn, until it has caught up with them. All else starts as zeros. */
typedef struct fr_explorer {
    fr_call *call;
    fr_chain *chain;
    size_t width;
    uint32_t *keys;
    size_t keys_room, states_room, moves_room;
    uint16_t table[2 * FR_MOST_STATES]; /* of states plus 1, by their keys */
} fr_explorer;

/* It lasts until the next state is added. */
static inline const uint32_t *fr_key_of(const fr_explorer *e, uint32_t state) { return e->keys + state * e->width; }

/* These add to what is there, and do nothing for 0. They fail with FASTREL_LIMIT at one state too many. */
bool fr_add_start(fr_explorer *e, const uint32_t *key, bool marked, double probability);
bool fr_add_move(fr_explorer *e, uint32_t from, const uint32_t *key, bool marked, double rate);

/* Frees the explorer, and the chain too unless it is `done`, which it returns. */
bool fr_end_exploring(fr_explorer *e, bool done);

#endif
