/* A compiled structure: a Boolean function of components, as a tree of independent modules.
 *
 * Series, parallel and voting modules are evaluated directly; whatever is left is a binary decision
 * diagram. "True" always means "works". A structure is immutable and shared by reference count. */
#ifndef FR_STRUCTURE_STRUCTURE_H
#define FR_STRUCTURE_STRUCTURE_H

#include <stdatomic.h>

#include "base/call.h"
#include "structure/cause.h"

/* The slots of a diagram that hold its two terminals. */
enum { FR_FAILED = 0, FR_WORKS = 1 };

/* One node of a diagram: slot[out] = input works ? slot[works] : slot[fails]. Nodes are stored in an
 * order of evaluation, and a slot is used again once its last reader has run, so that an evaluation
 * needs memory for the diagram's width and not its size. `out` may be one of the two slots read.
 * A diagram is ordered and reduced, and stored level by level from the bottom: `input` never falls. */
typedef struct fr_decision {
    uint32_t input; /* position in the module's `inputs` */
    uint32_t works, fails, out;
} fr_decision;

/* FR_GROUP_VOTE is a vote with common causes. Its voters are followed among its inputs by the first event of each. */
typedef enum fr_module_kind { FR_SERIES, FR_PARALLEL, FR_VOTE, FR_GROUP_VOTE, FR_DIAGRAM } fr_module_kind;

/* The kind of the module in which k of n inputs must work, 1 <= k <= n. */
static inline fr_module_kind fr_kind_of_vote(uint32_t k, uint32_t n)
{
    return k == n ? FR_SERIES : k == 1 ? FR_PARALLEL : FR_VOTE;
}

typedef struct fr_module {
    fr_module_kind kind;
    uint32_t n_inputs; /* at least 1, except in a diagram that is constant; only the top can be */
    uint32_t *inputs;  /* below n_components: that component; otherwise module (input - n_components) */
    uint32_t k;        /* all but a diagram: how many inputs must work */
    uint32_t n_slots;  /* diagram: slots used, the terminals included */
    uint32_t root;     /* diagram: the slot that holds the result; a terminal if it is constant */
    uint32_t n_causes;
    fr_cause *causes;
    size_t n_decisions;
    fr_decision *decisions;
} fr_module;

static inline uint32_t fr_voters(const fr_module *vote)
{
    return vote->n_inputs - vote->n_causes;
}

typedef struct fr_structure {
    atomic_size_t references;
    uint32_t n_components; /* each is an input or a shared event of one module, or of none if it is irrelevant */
    uint32_t n_modules;    /* at least 1; inputs come before their readers, and the last is the top */
    fr_module *modules;
    bool coherent; /* no module can be mended by the failure of an input */
    bool counts;   /* some module is an FR_GROUP_VOTE */
} fr_structure;

/* A coherent structure that has no modules yet, with one reference. */
fr_structure *fr_structure_new(fr_call *call, uint32_t n_components);
fr_structure *fr_structure_retain(const fr_structure *structure);
void fr_structure_release(fr_structure *structure); /* accepts NULL */

/* The size of all its diagrams together. */
size_t fr_structure_decisions(const fr_structure *structure);

/* The structure of n components of which k must work, 1 <= k <= n. */
fr_structure *fr_structure_vote(fr_call *call, uint32_t k, uint32_t n);

#endif
