/* A state counts, for each sort of input, how many are in each of their own states. So the like inputs of a vote are
 * never told apart, whether they are parts or whole modules. */
#include "repair/joint.h"

#include <stdlib.h>
#include <string.h>

size_t fr_count_all_inputs(const fr_module *module)
{
    size_t count = fr_voters(module);
    for (uint32_t c = 0; c < module->n_causes; c++)
        count += module->causes[c].count;
    return count;
}

uint32_t fr_any_input(const fr_module *module, size_t position)
{
    if (position < fr_voters(module))
        return module->inputs[position];
    const fr_cause *cause = module->causes;
    for (position -= fr_voters(module); position >= cause->count; cause++)
        position -= cause->count;
    return cause->first + (uint32_t)position;
}

typedef struct sort {
    const fr_chain *chain;
    uint32_t copies;
    uint32_t *counts; /* its stretch of the key: for each state of its chain, and then for having ended */
    uint32_t working;
} sort;

typedef struct joining {
    const fr_module *module;
    size_t n_sorts;
    sort *sorts;
    uint32_t *key, working; /* of the state in hand */
    bool *slots;            /* scratch for a diagram, or for the voters of a group vote */
    fr_explorer explorer;
} joining;

static bool only_counts(const fr_module *module) { return module->kind != FR_DIAGRAM && module->kind != FR_GROUP_VOTE; }
static bool works_in(const fr_chain *chain, uint32_t i) { return i < chain->n_states && !chain->states[i].marked; }

/* ---- Whether the module is down ---- */

static bool diagram_is_down(const joining *j)
{
    const fr_module *module = j->module;
    j->slots[FR_FAILED] = false, j->slots[FR_WORKS] = true;
    for (size_t i = 0; i < module->n_decisions; i++) {
        fr_decision d = module->decisions[i];
        j->slots[d.out] = j->slots[j->sorts[d.input].working ? d.works : d.fails];
    }
    return !j->slots[module->root];
}

static bool group_vote_is_down(const joining *j)
{
    uint32_t n = fr_voters(j->module), working = 0, set[FR_MOST_MEMBERS];
    const sort *event = j->sorts + n;
    for (uint32_t i = 0; i < n; i++)
        j->slots[i] = j->sorts[i].working;
    for (const fr_cause *cause = j->module->causes; cause < j->module->causes + j->module->n_causes; cause++) {
        for (uint32_t m = 0; m < cause->size; m++)
            set[m] = m;
        for (uint32_t e = 0; e < cause->count; e++, event++) {
            for (uint32_t m = 0; !event->working && m < cause->size; m++)
                j->slots[cause->input[set[m]]] = false;
            uint32_t m = cause->size - 1; /* on to the next set */
            while (m > 0 && set[m] == n - cause->size + m)
                m--;
            for (set[m++]++; m < cause->size; m++)
                set[m] = set[m - 1] + 1;
        }
    }
    for (uint32_t i = 0; i < n; i++)
        working += j->slots[i];
    return working < j->module->k;
}

static bool is_down(const joining *j)
{
    if (only_counts(j->module))
        return j->working < j->module->k;
    j->explorer.call->work += 2 * (j->module->n_decisions + j->n_sorts);
    return j->module->kind == FR_DIAGRAM ? diagram_is_down(j) : group_vote_is_down(j);
}

/* ---- The states ---- */

static void take_in_hand(joining *j, uint32_t state)
{
    memcpy(j->key, fr_key_of(&j->explorer, state), j->explorer.width * sizeof *j->key);
    j->working = 0;
    for (sort *s = j->sorts; s < j->sorts + j->n_sorts; s++) {
        s->working = 0;
        for (uint32_t i = 0; i < s->chain->n_states; i++)
            s->working += works_in(s->chain, i) ? s->counts[i] : 0;
        j->working += s->working;
    }
}

/* Changes the state in hand by moving one input of a sort. */
static void shift(joining *j, sort *s, uint32_t from, uint32_t to)
{
    uint32_t gain = (uint32_t)works_in(s->chain, to) - works_in(s->chain, from);
    s->counts[from]--, s->counts[to]++;
    s->working += gain, j->working += gain;
}

/* Lets one more input of a sort, which has so far been as new, start as its own chain does. Since that is never for the
 * better, a start that is down stays so. */
static bool draw_start(joining *j, sort *s)
{
    fr_chain *joint = j->explorer.chain;
    const fr_chain *own = s->chain;
    double before[FR_MOST_STATES];
    uint32_t n = joint->n_states;
    for (uint32_t i = 0; i < n; i++) {
        before[i] = joint->states[i].start;
        joint->states[i].start *= own->states->start;
    }
    bool going = true;
    for (uint32_t i = 0; going && i < n; i++) {
        take_in_hand(j, i);
        for (uint32_t to = 1; going && before[i] > 0 && to <= own->n_states; to++) {
            double chance = to < own->n_states ? own->states[to].start : own->ended;
            shift(j, s, 0, to);
            going = chance == 0 || fr_add_start(&j->explorer, j->key, is_down(j), before[i] * chance);
            shift(j, s, to, 0);
        }
    }
    return going && fr_tick(j->explorer.call, n * j->explorer.width);
}

static bool add_starts(joining *j)
{
    for (sort *s = j->sorts; s < j->sorts + j->n_sorts; s++) {
        s->counts[0] = s->copies;
        j->working += s->working = works_in(s->chain, 0) ? s->copies : 0;
    }
    bool going = fr_add_start(&j->explorer, j->key, is_down(j), 1);
    for (sort *s = j->sorts; s < j->sorts + j->n_sorts; s++) {
        bool by_chance = s->chain->n_states > 0 && s->chain->ended > 0;
        for (uint32_t i = 1; i < s->chain->n_states; i++)
            by_chance |= s->chain->states[i].start > 0;
        for (uint32_t copy = 0; going && by_chance && copy < s->copies; copy++)
            going = draw_start(j, s);
    }
    return going;
}

static bool add_move(joining *j, uint32_t state, sort *s, uint32_t from, uint32_t to, double rate)
{
    fr_state *now = &j->explorer.chain->states[state];
    rate *= s->counts[from];
    shift(j, s, from, to);
    bool down = works_in(s->chain, from) == works_in(s->chain, to) ? now->marked : is_down(j), going = true;
    if (to == s->chain->n_states && !s->chain->ends_at_marks)
        now->exit += down && !now->marked ? rate : 0;
    else
        going = fr_add_move(&j->explorer, state, j->key, down, rate);
    shift(j, s, to, from);
    return going;
}

static bool add_moves(joining *j, uint32_t state)
{
    bool going = fr_tick(j->explorer.call, j->explorer.width);
    take_in_hand(j, state);
    for (sort *s = j->sorts; s < j->sorts + j->n_sorts; s++)
        for (uint32_t from = 0; going && from < s->chain->n_states; from++) {
            if (s->counts[from] == 0)
                continue;
            double exit = s->chain->states[from].exit;
            going = exit == 0 || add_move(j, state, s, from, s->chain->n_states, exit);
            FR_EACH_MOVE(move, s->chain, from) going = going && add_move(j, state, s, from, move->to, move->rate);
        }
    return going;
}

static int compare_sorts(const void *a, const void *b)
{
    return fr_compare_chains(((const sort *)a)->chain, ((const sort *)b)->chain);
}

bool fr_joint_chain(fr_call *call, const fr_module *module, const fr_chain *const *inputs, bool ends, fr_chain *joint)
{
    size_t n = fr_count_all_inputs(module), width = 0;
    joining j = {module, .sorts = fr_alloc(call, n + 1, sizeof(sort)), .explorer = {.call = call, .chain = joint}};
    *joint = (fr_chain){.ends_at_marks = true};
    if (!j.sorts)
        return false;
    for (size_t i = 0; i < n; i++) {
        j.sorts[i] = (sort){inputs[i], .copies = 1};
        joint->ends_at_marks &= ends || inputs[i]->ends_at_marks;
    }
    if (only_counts(module))
        qsort(j.sorts, n, sizeof *j.sorts, compare_sorts);
    for (size_t i = 0; i < n; i++)
        if (i > 0 && only_counts(module) && compare_sorts(&j.sorts[j.n_sorts - 1], &j.sorts[i]) == 0)
            j.sorts[j.n_sorts - 1].copies++;
        else
            width += (j.sorts[j.n_sorts++] = j.sorts[i]).chain->n_states + 1;
    j.key = fr_alloc(call, width + 1, sizeof *j.key);
    j.slots = fr_alloc(call, module->n_slots + n + 2, sizeof *j.slots);
    bool going = j.key && j.slots;
    for (size_t i = 0; going && i < j.n_sorts; i++) {
        j.sorts[i].counts = j.key + j.explorer.width;
        j.explorer.width += j.sorts[i].chain->n_states + 1;
    }
    going = going && add_starts(&j);
    for (uint32_t state = 0; going && state < joint->n_states; state++)
        going = add_moves(&j, state);
    free(j.sorts);
    free(j.key);
    free(j.slots);
    return fr_end_exploring(&j.explorer, going);
}
