#include "repair/absorption.h"

#include <stdlib.h>

#include "lifetime/compile.h"
#include "lifetime/curves.h"
#include "lifetime/kinds.h"
#include "markov/ladder.h"
#include "markov/stationary.h"

typedef struct state {
    fr_ladder ladder;
    double final_cum_hazard;
} state;

static bool run(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard, double *hazard)
{
    const state *own = context;
    const fr_chain *chain = &own->ladder.chain;
    double times[FR_LONGEST_BLOCK];
    for (size_t i = 0; i < clock->n; i++) /* at infinity, only the hazard needs the ladder */
        times[i] = clock->time[i] < INFINITY || hazard ? clock->time[i] : 0;
    fr_row *rows = fr_rows_at(call, &own->ladder, clock->n, times);
    if (!rows)
        return false;
    for (size_t i = 0; i < clock->n; i++) {
        cum_hazard[i] = clock->time[i] < INFINITY ? rows[i].decay : own->final_cum_hazard;
        if (hazard)
            hazard[i] = fr_exit_rate(chain, rows[i].shares);
        if (rows[i].coarse && !clock->for_probabilities && !call->integrating)
            fr_doubt(call, "a value far past the underflow of a long chain's survival",
                     chain->n_states * log1p(rows[i].decay) / rows[i].decay, 1e-9); /* a doubling can lose n */
    }
    free(rows);
    return true;
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    return fr_emit_leaf(&compiler->builder, (fr_leaf){run, life->state, .nanoseconds = 50}, clock);
}

static void release(void *own) { fr_free_ladder(&((state *)own)->ladder); }

static const fr_kind absorption_kind = {.compile = compile, .release = release};

fr_lifetime *fr_absorption(fr_call *call, fr_chain *chain)
{
    uint32_t n = chain->n_states;
    if (n == 0)
        return fr_free_chain(chain), fr_ending_at_once(call);
    double *limit = fr_stationary(call, chain), lasting = 0;
    fr_lifetime *life = limit ? fr_new_lifetime(call, &absorption_kind, sizeof(state), NULL, 0) : NULL;
    if (life) {
        state *own = life->state;
        for (uint32_t i = 0; i < n; i++)
            lasting += limit[i];
        own->final_cum_hazard = fr_minus_log_share(lasting, limit[n]);
        life = fr_keep_if(fr_make_ladder(call, &own->ladder, chain), life);
    }
    free(limit);
    fr_free_chain(chain);
    return life;
}

const fr_lifetime *fr_known_first_failure(const fr_lifetime *life)
{
    return atomic_load_explicit(&((fr_lifetime *)life)->first_failure, memory_order_acquire);
}

const fr_lifetime *fr_keep_first_failure(const fr_lifetime *life, fr_lifetime *made)
{
    return fr_keep_once(&((fr_lifetime *)life)->first_failure, made);
}
