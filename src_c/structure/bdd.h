/* Reduced ordered binary decision diagrams with complemented edges and a compacting collector.
 *
 * This is the innermost loop of compiling a fault tree. The established packages (CUDD, BuDDy, Sylvan)
 * recurse on the C stack, so that they are not used here; they are not installable with pip either. */
#ifndef FR_BDD_H
#define FR_BDD_H

#include "structure/diagram.h"

/* A function: twice the index of a node, plus 1 if it is negated. FR_FALSE and FR_TRUE are the constants. */
typedef uint32_t fr_function;

/* The result of an operation that ran out of its allowance, or failed as the call records. */
#define FR_STOPPED UINT32_MAX

typedef struct fr_bdd_node {
    uint32_t level;        /* 0 is the top; the constant lies below all others */
    fr_function low, high; /* with the variable false, and true; `low` is never negated */
    uint32_t next;         /* in the same bucket */
} fr_bdd_node;

typedef struct fr_bdd {
    fr_budget *budget;
    uint32_t n_levels;
    uint32_t n_nodes, capacity;      /* a node comes after its children */
    uint32_t collect_at;             /* the count of nodes at which garbage is next collected */
    uint32_t bucket_mask, memo_mask; /* sizes less one */
    fr_buffer nodes, buckets, memos, stack;
    fr_buffer held; /* the functions that outlive the next operation, which may renumber them */
    size_t n_held;
    uint64_t steps, allowance; /* the work done so far, and the count at which operations stop */
    bool full;                 /* an operation stopped for want of memory within the budget */
} fr_bdd;

/* The diagram must be freed even if this fails. */
bool fr_bdd_init(fr_bdd *bdd, fr_budget *budget, uint32_t n_levels);
void fr_bdd_free(fr_bdd *bdd);

/* Sets the count of held functions. New ones are false. */
bool fr_bdd_hold(fr_bdd *bdd, size_t count);

static inline uint32_t fr_bdd_level(const fr_bdd *bdd, fr_function f)
{
    return ((const fr_bdd_node *)bdd->nodes.data)[f >> 1].level;
}

/* The variables are never collected or renumbered. */
static inline fr_function fr_bdd_variable(uint32_t level)
{
    return 2 * (level + 1);
}

/* If f then g, else h. */
fr_function fr_bdd_ite(fr_bdd *bdd, fr_function f, fr_function g, fr_function h);

/* Writes f out without complemented edges; `inputs` gives each level's input. Only freeing may follow. */
bool fr_bdd_export(fr_bdd *bdd, fr_function f, const uint32_t *inputs, fr_diagram *diagram);

#endif
