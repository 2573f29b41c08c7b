#include "structure/bdd.h"

#include <string.h>

#include "structure/hash.h"

enum {
    FIRST_COLLECTION = 1 << 16, /* fewer nodes than this fit in the cache, garbage and all */
    MOST_NODES = 1 << 30,       /* keeps the names of exported decisions within 32 bits */
    MOST_MEMOS = 1 << 22,
    STEPS_PER_CHECK = 1 << 10,
};

/* A remembered result. A newer one with the same hash replaces it. */
typedef struct memo {
    fr_function f, g, h, result;
} memo;

/* An operation that waits for its two halves. */
typedef struct frame {
    memo key;             /* `result` is the low half, or FR_STOPPED until that is known */
    fr_function high[3];  /* the operands of the high half */
    uint32_t level, hash; /* the variable that it splits on, and the hash of its operands */
    uint32_t negated;
} frame;

static inline uint32_t hash_of(uint32_t a, uint32_t b, uint32_t c)
{
    return (uint32_t)fr_hash(fr_pair(a, b) + c * 0xD6E8FEB86659FD93u);
}

static size_t memos_for(size_t n_buckets)
{
    return n_buckets / 2 < MOST_MEMOS ? n_buckets / 2 : MOST_MEMOS;
}

static size_t buckets_for(size_t capacity)
{
    return fr_table_size(capacity / 2);
}

static size_t bytes_for(size_t capacity)
{
    size_t n_buckets = buckets_for(capacity);
    return capacity * sizeof(fr_bdd_node) + n_buckets * sizeof(uint32_t) + memos_for(n_buckets) * sizeof(memo);
}

/* Makes the buckets afresh, and forgets all results. */
static bool rehash(fr_bdd *bdd)
{
    size_t n_buckets = buckets_for(bdd->capacity), n_memos = memos_for(n_buckets);
    if (!fr_buffer_zero(bdd->budget, &bdd->buckets, n_buckets * sizeof(uint32_t)) ||
        !fr_buffer_zero(bdd->budget, &bdd->memos, n_memos * sizeof(memo)))
        return false;
    bdd->bucket_mask = (uint32_t)n_buckets - 1;
    bdd->memo_mask = (uint32_t)n_memos - 1;
    fr_bdd_node *nodes = bdd->nodes.data;
    uint32_t *buckets = bdd->buckets.data;
    for (uint32_t i = 1; i < bdd->n_nodes; i++) {
        uint32_t *bucket = &buckets[hash_of(nodes[i].low, nodes[i].high, nodes[i].level) & bdd->bucket_mask];
        nodes[i].next = *bucket;
        *bucket = i;
        if (!fr_tick(bdd->budget->call, 20))
            return false;
    }
    return true;
}

/* Doubles the room for nodes, or takes what the budget has left. Sets `full` if that is too little. */
static bool grow(fr_bdd *bdd)
{
    size_t affordable = fr_budget_left(bdd->budget) + bytes_for(bdd->capacity), extra = bdd->capacity;
    while (bytes_for(bdd->capacity + extra) > affordable || bdd->capacity + extra > MOST_NODES) {
        extra /= 2;
        if (extra <= bdd->capacity / 16) {
            bdd->full = true;
            return false;
        }
    }
    if (!fr_buffer_resize(bdd->budget, &bdd->nodes, (bdd->capacity + extra) * sizeof(fr_bdd_node)))
        return false;
    bdd->capacity += (uint32_t)extra;
    return rehash(bdd);
}

bool fr_bdd_init(fr_bdd *bdd, fr_budget *budget, uint32_t n_levels)
{
    *bdd = (fr_bdd){.budget = budget, .n_levels = n_levels, .n_nodes = n_levels + 1,
                    .capacity = (uint32_t)fr_table_size(2 * (size_t)n_levels + 16),
                    .collect_at = FIRST_COLLECTION + 2 * n_levels};
    if (!fr_buffer_resize(budget, &bdd->nodes, bdd->capacity * sizeof(fr_bdd_node)) ||
        !fr_buffer_resize(budget, &bdd->stack, n_levels * sizeof(frame)))
        return false;
    fr_bdd_node *nodes = bdd->nodes.data;
    nodes[0] = (fr_bdd_node){.level = UINT32_MAX};
    for (uint32_t level = 0; level < n_levels; level++)
        nodes[level + 1] = (fr_bdd_node){.level = level, .low = FR_FALSE, .high = FR_TRUE};
    return rehash(bdd);
}

void fr_bdd_free(fr_bdd *bdd)
{
    fr_buffer *buffers[] = {&bdd->nodes, &bdd->buckets, &bdd->memos, &bdd->stack, &bdd->held};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        fr_buffer_free(bdd->budget, buffers[i]);
}

bool fr_bdd_hold(fr_bdd *bdd, size_t count)
{
    if (!fr_buffer_reserve(bdd->budget, &bdd->held, count * sizeof(fr_function)))
        return false;
    if (count > bdd->n_held)
        memset((fr_function *)bdd->held.data + bdd->n_held, 0, (count - bdd->n_held) * sizeof(fr_function));
    bdd->n_held = count;
    return true;
}

static fr_function moved(const uint32_t *new_index, fr_function f)
{
    return 2 * new_index[f >> 1] | (f & 1);
}

/* Keeps the nodes under the held functions and the `extra` ones, in their order. Since children come
 * first, one pass down the array marks and one pass up moves. The buckets serve as scratch. */
static bool compact(fr_bdd *bdd, fr_function *extra, size_t n_extra)
{
    fr_bdd_node *nodes = bdd->nodes.data;
    fr_function *held = bdd->held.data;
    if (!fr_buffer_zero(bdd->budget, &bdd->buckets, bdd->n_nodes * sizeof(uint32_t)))
        return false;
    uint32_t *new_index = bdd->buckets.data, count = 0;
    for (size_t i = 0; i < bdd->n_held + n_extra; i++)
        new_index[(i < n_extra ? extra[i] : held[i - n_extra]) >> 1] = 1;
    for (uint32_t i = bdd->n_nodes; i-- > 0;) {
        if (new_index[i])
            new_index[nodes[i].low >> 1] = new_index[nodes[i].high >> 1] = 1;
        if (!fr_tick(bdd->budget->call, 5))
            return false;
    }
    for (uint32_t i = 0; i < bdd->n_nodes; i++) {
        if (!new_index[i] && i > bdd->n_levels)
            continue;
        new_index[i] = count;
        nodes[count++] = (fr_bdd_node){nodes[i].level, moved(new_index, nodes[i].low),
                                       moved(new_index, nodes[i].high), 0};
        if (!fr_tick(bdd->budget->call, 20))
            return false;
    }
    for (size_t i = 0; i < bdd->n_held + n_extra; i++) {
        fr_function *f = i < n_extra ? &extra[i] : &held[i - n_extra];
        *f = moved(new_index, *f);
    }
    bdd->n_nodes = count;
    return true;
}

static bool collect(fr_bdd *bdd, fr_function operands[3])
{
    if (!compact(bdd, operands, 3))
        return false;
    /* The next collection waits for enough new nodes to pay for it. */
    size_t next = 2 * (size_t)bdd->n_nodes + bdd->n_held + FIRST_COLLECTION;
    if (next < bdd->capacity - bdd->capacity / 4)
        next = bdd->capacity - bdd->capacity / 4;
    bdd->collect_at = next < MOST_NODES ? (uint32_t)next : MOST_NODES;
    return rehash(bdd);
}

static inline fr_function make_node(fr_bdd *bdd, uint32_t level, fr_function low, fr_function high)
{
    if (low == high)
        return low;
    uint32_t negated = low & 1;
    low ^= negated;
    high ^= negated;
    if (bdd->n_nodes == bdd->capacity && !grow(bdd))
        return FR_STOPPED;
    fr_bdd_node *nodes = bdd->nodes.data;
    uint32_t *bucket = (uint32_t *)bdd->buckets.data + (hash_of(low, high, level) & bdd->bucket_mask);
    for (uint32_t i = *bucket; i; i = nodes[i].next)
        if (nodes[i].low == low && nodes[i].high == high && nodes[i].level == level)
            return 2 * i | negated;
    nodes[bdd->n_nodes] = (fr_bdd_node){level, low, high, *bucket};
    *bucket = bdd->n_nodes++;
    return 2 * *bucket | negated;
}

static inline void swap(fr_function *a, fr_function *b)
{
    fr_function first = *a;
    *a = *b;
    *b = first;
}

/* The result if it is plain. If not, FR_STOPPED, and the operands in a standard form: an "and" of any
 * two functions is ite(f, g, false) with f < g, and otherwise neither f nor h is negated. */
static inline fr_function standardise(memo *op, uint32_t *negated)
{
    fr_function f = op->f, g = op->g, h = op->h;
    *negated = 0;
    if (h != FR_FALSE) {
        if (f <= FR_TRUE)
            return f ? g : h;
        g = g >> 1 == f >> 1 ? g == f : g;
        h = h >> 1 == f >> 1 ? h != f : h;
        if (g == h)
            return g;
        if (h > FR_TRUE && (g <= FR_TRUE || f & 1)) {
            f ^= 1;
            swap(&g, &h);
        }
        *negated = h & 1;
        g ^= *negated;
        h ^= *negated;
    }
    if (h == FR_FALSE) {
        if (f > g)
            swap(&f, &g);
        if (f == FR_TRUE || f == g)
            return g ^ *negated;
        if (f == FR_FALSE || (f ^ g) == 1)
            return FR_FALSE ^ *negated;
    }
    *op = (memo){f, g, h, FR_STOPPED};
    return FR_STOPPED;
}

static inline void split(const fr_bdd_node *nodes, uint32_t level, fr_function *f, fr_function *high)
{
    const fr_bdd_node *node = &nodes[*f >> 1];
    bool here = node->level == level;
    *high = here ? node->high ^ (*f & 1) : *f;
    *f = here ? node->low ^ (*f & 1) : *f;
}

static inline uint32_t smaller(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

/* Shannon expansion on an explicit stack, which is never deeper than the count of levels. */
static fr_function expand(fr_bdd *bdd, memo op)
{
    frame *bottom = bdd->stack.data, *top = bottom;
    for (;;) {
        uint32_t negated;
        fr_function result = standardise(&op, &negated);
        if (result == FR_STOPPED) {
            const fr_bdd_node *nodes = bdd->nodes.data;
            uint32_t hash = hash_of(op.f, op.g, op.h);
            const memo *known = (memo *)bdd->memos.data + (hash & bdd->memo_mask);
            uint32_t level = smaller(smaller(nodes[op.f >> 1].level, nodes[op.g >> 1].level),
                                     nodes[op.h >> 1].level);
            if (known->f != op.f || known->g != op.g || known->h != op.h) {
                if (++bdd->steps % STEPS_PER_CHECK == 0 &&
                    (!fr_tick(bdd->budget->call, 200 * STEPS_PER_CHECK) || bdd->steps > bdd->allowance))
                    return FR_STOPPED;
                *top = (frame){.key = op, .level = level, .hash = hash, .negated = negated};
                split(nodes, level, &op.f, &top->high[0]);
                split(nodes, level, &op.g, &top->high[1]);
                split(nodes, level, &op.h, &top->high[2]);
                top++;
                continue;
            }
            result = known->result ^ negated;
        }
        while (top > bottom && top[-1].key.result != FR_STOPPED) {
            top--;
            top->key.result = make_node(bdd, top->level, top->key.result, result);
            if (top->key.result == FR_STOPPED)
                return FR_STOPPED;
            ((memo *)bdd->memos.data)[top->hash & bdd->memo_mask] = top->key;
            result = top->key.result ^ top->negated;
        }
        if (top == bottom)
            return result;
        top[-1].key.result = result;
        op = (memo){top[-1].high[0], top[-1].high[1], top[-1].high[2], FR_STOPPED};
    }
}

fr_function fr_bdd_ite(fr_bdd *bdd, fr_function f, fr_function g, fr_function h)
{
    fr_function operands[3] = {f, g, h};
    if (!fr_tick(bdd->budget->call, 20))
        return FR_STOPPED;
    for (bool tidy = bdd->n_nodes >= bdd->collect_at;; tidy = true) {
        if (tidy && !collect(bdd, operands))
            return FR_STOPPED;
        /* To go on with next to no room would be to collect at every step. */
        if (bdd->full && bdd->n_nodes > bdd->capacity - bdd->capacity / 4)
            return FR_STOPPED;
        bdd->full = false;
        fr_function result = expand(bdd, (memo){operands[0], operands[1], operands[2], FR_STOPPED});
        if (!bdd->full || tidy)
            return result;
    }
}

/* Marks each function under f in `names`, and counts them by level. */
static bool count_by_level(fr_bdd *bdd, fr_function f, uint32_t *names, uint32_t *counts)
{
    const fr_bdd_node *nodes = bdd->nodes.data;
    names[f] = 1;
    for (fr_function g = f | 1; g > FR_TRUE; g--) {
        if (!names[g])
            continue;
        counts[nodes[g >> 1].level]++;
        names[nodes[g >> 1].low ^ (g & 1)] = names[nodes[g >> 1].high ^ (g & 1)] = 1;
        if (!fr_tick(bdd->budget->call, 20))
            return false;
    }
    return true;
}

bool fr_bdd_export(fr_bdd *bdd, fr_function f, const uint32_t *inputs, fr_diagram *diagram)
{
    fr_budget *budget = bdd->budget;
    bdd->n_held = 0;
    fr_buffer_free(budget, &bdd->memos);
    if (!compact(bdd, &f, 1) || !fr_buffer_resize(budget, &bdd->nodes, bdd->n_nodes * sizeof(fr_bdd_node)) ||
        !fr_buffer_zero(budget, &bdd->buckets, 2 * (size_t)bdd->n_nodes * sizeof(uint32_t)) ||
        !fr_buffer_zero(budget, &bdd->stack, bdd->n_levels * sizeof(uint32_t)))
        return false;
    const fr_bdd_node *nodes = bdd->nodes.data;
    uint32_t *names = bdd->buckets.data, *next = bdd->stack.data, total = 0;
    if (!count_by_level(bdd, f, names, next))
        return false;
    for (uint32_t level = bdd->n_levels; level-- > 0;) {
        total += next[level];
        next[level] = total - next[level];
    }
    if (!fr_buffer_resize(budget, &diagram->decisions, total * sizeof(fr_decision)))
        return false;
    fr_decision *decisions = diagram->decisions.data;
    names[FR_FALSE] = FR_FAILED;
    names[FR_TRUE] = FR_WORKS;
    for (fr_function g = FR_TRUE + 1; g <= (f | 1); g++) {
        if (!names[g])
            continue;
        const fr_bdd_node *node = &nodes[g >> 1];
        decisions[next[node->level]] = (fr_decision){
            .input = inputs[node->level], .works = names[node->high ^ (g & 1)], .fails = names[node->low ^ (g & 1)]};
        names[g] = 2 + next[node->level]++;
        if (!fr_tick(budget->call, 30))
            return false;
    }
    diagram->n_decisions = total;
    diagram->root = names[f];
    return true;
}
