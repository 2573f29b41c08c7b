#include "formula/routine.h"

#include <stdlib.h>

#include "laws/catalogue.h"
#include "simd/instruction_sets.h"

FR_IN_EACH_SET(fr_routine_loop, fr_routine_loops);

bool fr_run_routine(fr_call *call, const fr_routine *routine, double from, double to, fr_answers *answers)
{
    int set = fr_instruction_set(call);
    return set >= 0 && (answers->complete || (*fr_routine_loops[set])(call, routine, from, to, answers));
}

typedef struct compiler {
    fr_algebra *algebra;
    fr_routine *routine;
    size_t room;
    int *step_of; /* for each node, one more than the position of its step; or 0 */
} compiler;

static fr_operand operand(compiler *c, fr_id id);

static fr_exact log_of_constant(fr_algebra *g, fr_id log)
{
    fr_exact x = fr_constant(g, log);
    double high = (x.high + FR_SHORTEN) - FR_SHORTEN;
    return (fr_exact){high, (x.high - high) + x.low};
}

/* Works out what a step needs of the constants. Returns whether doubles can do it. */
static bool prepare(fr_algebra *g, const fr_expression_node *node, fr_step *step)
{
    fr_id a = node->in[0], b = node->in[1], rate;
    switch (node->kind) {
    case FR_POWER:
    case FR_LOG_OF:
        if (node->kind == FR_POWER)
            step->exponent = fr_constant(g, b);
        if ((step->of_distance = (rate = fr_rate_in(g, a)) != FR_NONE))
            step->log_factor = log_of_constant(g, fr_of(g, FR_LOG_OF, rate));
        return true;
    case FR_LOG_GAMMAINCC: {
        fr_call refusal;
        fr_begin(&refusal, NULL, NULL);
        const fr_law_type *type = fr_find_law(g->call, "gamma");
        return type && !fr_varies(g, a) &&
               fr_define_law(&refusal, &step->gamma, type, (double[]){fr_constant(g, a).high, 1});
    }
    case FR_LOG_BETAINC:
        if (fr_varies(g, a) || fr_varies(g, b) || fr_sign_of(g, a) != FR_PLUS || fr_sign_of(g, b) != FR_PLUS)
            return false;
        step->log_factor = fr_constant(g, fr_log_beta(g, a, b));
        return true;
    default: return node->kind != FR_GAMMA_OF && node->kind != FR_LOG_GAMMA && node->kind != FR_SLOPE_OF;
    }
}

/* Appends a step that has its operands. It is apart from the recursion, whose frames should be small. */
__attribute__((noinline)) static void emit(compiler *c, fr_id id)
{
    fr_routine *r = c->routine;
    fr_expression_node node = fr_node_of(c->algebra, id);
    fr_step step = {.kind = node.kind};
    if (!prepare(c->algebra, &node, &step))
        step.kind = FR_SLOPE_OF;
    r->takes_log |= step.of_distance;
    for (int i = 0; i < FR_MOST_INPUTS; i++)
        step.in[i] = operand(c, node.in[i] == FR_NONE || step.of_distance ? FR_NOUGHT : node.in[i]);
    if (fr_reserve(c->algebra->call, &r->steps, &c->room, r->n_steps + 1, sizeof step)) {
        r->steps[r->n_steps++] = step;
        c->step_of[id] = (int)r->n_steps;
    }
}

/* Until slots are given out, an operand's slot is the position of its step. */
static fr_operand operand(compiler *c, fr_id id)
{
    fr_algebra *g = c->algebra;
    if (!fr_varies(g, id)) {
        fr_exact x = fr_constant(g, id);
        return (fr_operand){-1, x.high, id == FR_NOUGHT ? 0 : fabs(x.low) / FR_ROUNDING + FR_UNDERFLOW};
    }
    if (!c->step_of[id] && g->call->status == FASTREL_OK) {
        fr_expression_node node = fr_node_of(g, id);
        bool of_distance = (node.kind == FR_POWER || node.kind == FR_LOG_OF) && fr_rate_in(g, node.in[0]) != FR_NONE;
        for (int i = 0; i < FR_MOST_INPUTS && node.in[i] != FR_NONE && !of_distance; i++)
            operand(c, node.in[i]);
        emit(c, id);
    }
    return (fr_operand){.slot = c->step_of[id] - 1};
}

/* A slot is used again once its last reader has run. */
static bool give_out_slots(fr_call *call, fr_routine *r)
{
    size_t *last_read = fr_alloc(call, 2 * r->n_steps, sizeof *last_read), n_free = 0;
    if (!last_read)
        return false;
    size_t *free_slots = last_read + r->n_steps;
    for (size_t i = 0; i < r->n_steps; i++)
        for (const fr_operand *in = r->steps[i].in; in < r->steps[i].in + FR_MOST_INPUTS; in++)
            if (in->slot >= 0)
                last_read[in->slot] = i;
    for (int k = 0; k < 2; k++)
        if (r->results[k].slot >= 0)
            last_read[r->results[k].slot] = SIZE_MAX;
    for (size_t i = 0; i < r->n_steps; i++) {
        r->steps[i].out = n_free ? (int)free_slots[--n_free] : r->n_slots++;
        for (fr_operand *in = r->steps[i].in; in < r->steps[i].in + FR_MOST_INPUTS; in++)
            if (in->slot >= 0) {
                size_t *last = &last_read[in->slot];
                in->slot = r->steps[in->slot].out;
                if (*last == i)
                    free_slots[n_free++] = (size_t)in->slot, *last = SIZE_MAX;
            }
    }
    for (int k = 0; k < 2; k++)
        if (r->results[k].slot >= 0)
            r->results[k].slot = r->steps[r->results[k].slot].out;
    free(last_read);
    return true;
}

bool fr_compile_routine(fr_algebra *g, fr_routine *r)
{
    compiler c = {g, r, .step_of = fr_alloc(g->call, g->nodes.count, sizeof *c.step_of)};
    if (!c.step_of)
        return false;
    r->results[0] = operand(&c, r->value);
    r->n_for_value = r->n_steps;
    r->results[1] = operand(&c, r->rate);
    free(c.step_of);
    return g->call->status == FASTREL_OK && give_out_slots(g->call, r);
}
