#include "structure/attempt.h"

#include <stdlib.h>

#include "structure/hash.h"
#include "structure/network.h"

static fr_function *held(const fr_attempt *attempt)
{
    return attempt->bdd.held.data;
}

static fr_function *scratch(const fr_attempt *attempt)
{
    return held(attempt) + attempt->circuit->n_nodes;
}

bool fr_attempt_init(fr_attempt *attempt, fr_budget *budget, const fr_circuit *circuit, uint32_t *order)
{
    *attempt = (fr_attempt){.circuit = circuit, .order = order, .gate = circuit->n_leaves + 1};
    attempt->readers = fr_count_readers(circuit);
    attempt->sorted = fr_alloc(budget->call, circuit->n_inputs, sizeof *attempt->sorted);
    if (!fr_bdd_init(&attempt->bdd, budget, circuit->n_leaves) ||
        !fr_bdd_hold(&attempt->bdd, circuit->n_nodes) || !fr_circuit_ok(circuit))
        return false;
    for (uint32_t level = 0; level < circuit->n_leaves; level++)
        held(attempt)[order[level] + 1] = fr_bdd_variable(level);
    return true;
}

void fr_attempt_free(fr_attempt *attempt)
{
    fr_buffer_free(attempt->bdd.budget, &attempt->sweep.decisions);
    fr_bdd_free(&attempt->bdd);
    free(attempt->order);
    free(attempt->readers);
    free(attempt->sorted);
}

static int descending(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x < y) - (x > y);
}

/* The lowest input goes first: an operation then walks the new input, and not all that came before. */
static void sort_inputs(fr_attempt *attempt, const fr_node *gate)
{
    for (uint32_t i = 0; i < gate->count; i++) {
        fr_literal input = attempt->circuit->inputs[gate->first + i];
        attempt->sorted[i] = fr_pair(fr_bdd_level(&attempt->bdd, held(attempt)[input >> 1]), input);
    }
    qsort(attempt->sorted, gate->count, sizeof *attempt->sorted, descending);
}

/* scratch[out] = input ? scratch[works] : scratch[fails] */
static bool decide(fr_attempt *attempt, fr_literal input, uint32_t works, uint32_t fails, uint32_t out)
{
    fr_function *slots = scratch(attempt);
    fr_function result = fr_bdd_ite(&attempt->bdd, fr_mapped(held(attempt), input), slots[works], slots[fails]);
    if (result == FR_STOPPED)
        return false;
    slots[out] = result;
    attempt->progress++;
    return true;
}

static bool hold_slots(fr_attempt *attempt, uint32_t count)
{
    if (!fr_bdd_hold(&attempt->bdd, (size_t)attempt->circuit->n_nodes + count))
        return false;
    if (attempt->progress == 0)
        scratch(attempt)[FR_WORKS] = FR_TRUE;
    return true;
}

/* Slot 1 + j holds "at least j of the inputs so far work". Only the counts that can still matter are
 * kept up: j runs over a band of n - k + 1 values for each of the k counts, one diagonal at a time. */
static fr_function build_vote(fr_attempt *attempt, const fr_node *gate, uint32_t k)
{
    size_t band = gate->count - k + 1;
    if (!hold_slots(attempt, k + 2))
        return FR_STOPPED;
    if (attempt->progress == 0)
        sort_inputs(attempt, gate);
    while (attempt->progress < band * k) {
        uint32_t failed = (uint32_t)(attempt->progress / k), j = (uint32_t)(attempt->progress % k) + 1;
        if (!decide(attempt, (fr_literal)attempt->sorted[failed + j - 1], j, j + 1, j + 1))
            return FR_STOPPED;
        if (band == 1 && j > 1)
            scratch(attempt)[j] = FR_FALSE;
    }
    return scratch(attempt)[k + 1];
}

/* Sweeps the network as if its inputs were independent, then puts their functions in their place. */
static fr_function build_network(fr_attempt *attempt, const fr_node *gate)
{
    const fr_literal *inputs = attempt->circuit->inputs + gate->first;
    fr_diagram *sweep = &attempt->sweep;
    if ((!sweep->n_slots && !fr_sweep(attempt->bdd.budget, gate->network, inputs, sweep)) ||
        !hold_slots(attempt, sweep->n_slots))
        return FR_STOPPED;
    while (attempt->progress < sweep->n_decisions) {
        const fr_decision *next = (fr_decision *)sweep->decisions.data + attempt->progress;
        if (!decide(attempt, inputs[next->input], next->works, next->fails, next->out))
            return FR_STOPPED;
    }
    fr_function result = scratch(attempt)[sweep->root];
    fr_buffer_free(attempt->bdd.budget, &sweep->decisions);
    *sweep = (fr_diagram){0};
    return result;
}

bool fr_attempt_run(fr_attempt *attempt, uint64_t allowance)
{
    const fr_circuit *circuit = attempt->circuit;
    attempt->bdd.allowance = allowance;
    for (; attempt->gate < circuit->n_nodes; attempt->gate++) {
        const fr_node *gate = &circuit->nodes[attempt->gate];
        fr_function result = gate->kind == FR_NODE_NETWORK
                                 ? build_network(attempt, gate)
                                 : build_vote(attempt, gate, gate->kind == FR_NODE_AND ? gate->count : gate->k);
        if (result == FR_STOPPED)
            return false;
        held(attempt)[attempt->gate] = result;
        attempt->bdd.n_held = circuit->n_nodes;
        attempt->progress = 0;
        for (uint32_t i = 0; i < gate->count; i++) {
            uint32_t input = circuit->inputs[gate->first + i] >> 1;
            if (--attempt->readers[input] == 0)
                held(attempt)[input] = FR_FALSE;
        }
    }
    return true;
}

bool fr_attempt_export(fr_attempt *attempt, fr_diagram *diagram)
{
    return fr_bdd_export(&attempt->bdd, fr_mapped(held(attempt), attempt->circuit->top), attempt->order, diagram);
}
