/* A group has `active` places, and is down while any is empty. Its state is the count of failed units and that of empty
 * places. Units go on failing while it is down, as independent ones do, and each failure in a place has its own
 * changeover if a spare is waiting. A repaired unit takes an empty place without one. */
#include "repair/group.h"

#include <stdlib.h>

#include "lifetime/compile.h"
#include "lifetime/curves.h"
#include "markov/ladder.h"
#include "markov/stationary.h"
#include "repair/absorption.h"
#include "repair/upkeep.h"

typedef struct rates {
    double life, repair, waiting;
} rates;

/* Fails, naming the law, unless all are exponential. */
static bool find_rates(fr_call *call, const fr_repair_plan *plan, bool for_first_failure, rates *r)
{
    if (!fr_rate_of(call, plan->life, &r->life) || !fr_rate_of(call, plan->repair, &r->repair) ||
        !fr_rate_of(call, plan->units > plan->active ? plan->waiting : NULL, &r->waiting))
        return false;
    const char *other = isnan(r->life)          ? "life"
                        : isnan(r->repair)      ? "repair"
                        : r->waiting < INFINITY ? NULL
                                                : "standby";
    if (other && for_first_failure)
        return fr_fail(call, FASTREL_INVALID, FR_NEEDS_EXPONENTIALS ", and a part's %s is not one", other);
    return !other || fr_fail(call, FASTREL_INVALID,
                             "%s must be exponential in a group that has cold or warm spares, a switch that can fail "
                             "or fewer crews than units (hot units with a crew each may have any laws)", other);
}

static bool add_move(fr_explorer *e, uint32_t from, uint32_t failed, uint32_t empty, double rate)
{
    return fr_add_move(e, from, (uint32_t[]){failed, empty}, empty > 0, rate);
}

static bool explore(fr_call *call, const fr_repair_plan *plan, rates r, bool ends, fr_chain *chain)
{
    *chain = (fr_chain){.ends_at_marks = ends};
    fr_explorer e = {call, chain, .width = 2};
    bool going = fr_add_start(&e, (uint32_t[]){0, 0}, false, 1);
    for (uint32_t i = 0; going && i < chain->n_states; i++) {
        uint32_t failed = fr_key_of(&e, i)[0], empty = fr_key_of(&e, i)[1];
        uint32_t working = plan->active - empty, spares = plan->units - failed - working;
        double failing = working * r.life, switched = spares ? plan->switch_probability : 0;
        if (r.repair == INFINITY)
            chain->states[i].exit = failing * (1 - switched);
        else
            going = add_move(&e, i, failed + 1, empty, failing * switched + spares * r.waiting) &&
                    add_move(&e, i, failed + 1, empty + 1, failing * (1 - switched)) &&
                    add_move(&e, i, failed - 1, empty - (empty > 0), fr_min(failed, plan->crews) * r.repair);
    }
    return fr_end_exploring(&e, going);
}

bool fr_check_group(fr_call *call, const fr_repair_plan *plan)
{
    rates r;
    fr_chain chain;
    return find_rates(call, plan, false, &r) && explore(call, plan, r, false, &chain) && (fr_free_chain(&chain), true);
}

/* ---- The curve ---- */

typedef struct shares {
    double up, down, frequency;
} shares;

static shares shares_of(const fr_chain *chain, const double *probabilities)
{
    shares s = {0};
    for (uint32_t i = 0; i < chain->n_states; i++) {
        if (chain->states[i].marked) {
            s.down += probabilities[i];
            continue;
        }
        s.up += probabilities[i];
        FR_EACH_MOVE(move, chain, i) s.frequency += chain->states[move->to].marked ? probabilities[i] * move->rate : 0;
    }
    return s;
}

static bool run(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard, double *hazard)
{
    const fr_ladder *ladder = context;
    fr_row *rows = fr_rows_at(call, ladder, clock->n, clock->time);
    if (!rows)
        return false;
    for (size_t i = 0; i < clock->n; i++) {
        shares s = shares_of(&ladder->chain, rows[i].shares);
        cum_hazard[i] = fr_minus_log_share(s.up, s.down);
        if (hazard)
            hazard[i] = s.up > 0 ? s.frequency / s.up : 0;
    }
    free(rows);
    return true;
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *curve, fr_value clock)
{
    return fr_emit_leaf(&compiler->builder, (fr_leaf){run, curve->state, .nanoseconds = 50}, clock);
}

static void release(void *ladder) { fr_free_ladder(ladder); }

static bool settling(fr_call *call, const fr_lifetime *curve, double horizon, double *time)
{
    return fr_settling_time(call, curve->state, horizon, time);
}

static const fr_kind curve_kind = {.compile = compile, .release = release, .settling = settling};

fr_lifetime *fr_group_curve(fr_call *call, const fr_repair_plan *plan, bool long_run)
{
    rates r;
    fr_chain chain;
    fr_lifetime *curve = NULL;
    if (!find_rates(call, plan, false, &r) || !explore(call, plan, r, false, &chain))
        return NULL;
    if (chain.n_states == 1) {
        curve = fr_steady_curve(call, 1, 0, chain.states->exit);
    } else if (long_run) {
        double *limit = fr_stationary(call, &chain);
        if (limit) {
            shares s = shares_of(&chain, limit);
            curve = fr_steady_curve(call, s.up, s.down, s.frequency);
        }
        free(limit);
    } else if ((curve = fr_new_curve(call, &curve_kind, sizeof(fr_ladder)))) {
        curve->typical = fr_usable_scale(1 / (plan->active * r.life + r.waiting + r.repair));
        curve = fr_keep_if(fr_make_ladder(call, curve->state, &chain), curve);
    }
    fr_free_chain(&chain);
    return curve;
}

/* ---- The first failure ---- */

bool fr_check_first_failure(fr_call *call, const fr_repair_plan *plan)
{
    return find_rates(call, plan, true, &(rates){0});
}

bool fr_group_chain(fr_call *call, const fr_repair_plan *plan, fr_chain *chain)
{
    rates r;
    return find_rates(call, plan, true, &r) && explore(call, plan, r, r.repair == 0, chain);
}

const fr_lifetime *fr_group_first_failure(fr_call *call, const fr_lifetime *life, const fr_repair_plan *plan)
{
    const fr_lifetime *known = plan->units == 1 ? plan->life : fr_known_first_failure(life);
    rates r;
    fr_chain chain;
    if (known || !find_rates(call, plan, true, &r) || !explore(call, plan, r, true, &chain))
        return known;
    return fr_keep_first_failure(life, fr_absorption(call, &chain));
}
