#include "markov/chain.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/exact.h"
#include "base/hash.h"

/* Of all keys together. Keys so wide that this comes before FR_MOST_STATES tell far more states than that apart. */
#define MOST_NUMBERS 2e7

void fr_free_chain(fr_chain *chain)
{
    free(chain->states);
    free(chain->moves);
    *chain = (fr_chain){0};
}

int fr_compare_chains(const fr_chain *a, const fr_chain *b)
{
    const double outlines[2][4] = {{a->n_states, a->n_moves, a->ended, a->ends_at_marks},
                                   {b->n_states, b->n_moves, b->ended, b->ends_at_marks}};
    int order = memcmp(outlines[0], outlines[1], sizeof *outlines);
    if (!order && a->n_states)
        order = memcmp(a->states, b->states, a->n_states * sizeof *a->states);
    return !order && a->n_moves ? memcmp(a->moves, b->moves, a->n_moves * sizeof *a->moves) : order;
}

double fr_leaving_rate(const fr_chain *chain, uint32_t state)
{
    double rate = chain->states[state].exit;
    FR_EACH_MOVE(move, chain, state) rate += move->rate;
    return rate;
}

bool fr_find_step(fr_call *call, const fr_chain *chain, double *step)
{
    double fastest = 0x1p-1000;
    for (uint32_t i = 0; i < chain->n_states; i++)
        fastest = fr_max(fr_leaving_rate(chain, i), fastest);
    if (fastest > 0x1p1020)
        return fr_fail(call, FASTREL_LIMIT, "the rates of a Markov chain add up to more than 1e307 (the limit)");
    *step = ldexp(0.5, -ilogb(fastest));
    return true;
}

/* The state that has this key, which may be a new one; or NULL. */
static fr_state *reach(fr_explorer *e, const uint32_t *key, bool marked)
{
    fr_chain *chain = e->chain;
    size_t bytes = e->width * sizeof *key, n = chain->n_states;
    uint64_t hash = 0;
    for (size_t i = 0; i < e->width; i++)
        hash = key[i] ? fr_hash(hash + fr_pair((uint32_t)i, key[i])) : hash;
    uint16_t *place;
    while (*(place = &e->table[hash++ % (2 * FR_MOST_STATES)]))
        if (memcmp(fr_key_of(e, *place - 1u), key, bytes) == 0)
            return &chain->states[*place - 1];
    if (n == FR_MOST_STATES || (double)(n * e->width) > MOST_NUMBERS) {
        fr_fail(e->call, FASTREL_LIMIT, "the Markov chain has more than %d states (the limit)", FR_MOST_STATES);
        return NULL;
    }
    if (!fr_reserve(e->call, &e->keys, &e->keys_room, (n + 1) * e->width + 1, sizeof *key) ||
        !fr_reserve(e->call, &chain->states, &e->states_room, n + 1, sizeof *chain->states))
        return NULL;
    memcpy(e->keys + n * e->width, key, bytes);
    chain->states[n] = (fr_state){.marked = marked};
    *place = (uint16_t)++chain->n_states;
    return &chain->states[n];
}

bool fr_add_start(fr_explorer *e, const uint32_t *key, bool marked, double probability)
{
    if (probability == 0 || (marked && e->chain->ends_at_marks))
        return e->chain->ended += probability, true;
    fr_state *state = reach(e, key, marked);
    if (state)
        state->start += probability;
    return state && fr_tick(e->call, e->width);
}

bool fr_add_move(fr_explorer *e, uint32_t from, const uint32_t *key, bool marked, double rate)
{
    fr_chain *chain = e->chain;
    if (rate == 0 || (marked && chain->ends_at_marks))
        return chain->states[from].exit += rate, true;
    const fr_state *to = reach(e, key, marked);
    if (!to || !fr_reserve(e->call, &chain->moves, &e->moves_room, chain->n_moves + 1, sizeof *chain->moves))
        return false;
    if (chain->n_moves == 0 || chain->moves[chain->n_moves - 1].from != from)
        chain->states[from].first_move = chain->n_moves;
    chain->moves[chain->n_moves++] = (fr_move){from, (uint32_t)(to - chain->states), rate};
    return fr_tick(e->call, e->width);
}

bool fr_end_exploring(fr_explorer *e, bool done)
{
    free(e->keys);
    if (!done)
        fr_free_chain(e->chain);
    return done;
}
