/* Analysis of a compiled structure: importance, minimal cuts and paths, and counts of states.
 *
 * The evaluator's layout reuses its slots, so it cannot be walked backwards. An fr_analysis unfolds
 * every module, votes included, into a graph whose nodes all stay addressable. Each algorithm is then
 * written once, for graphs. An fr_analysis is immutable. */
#ifndef FR_ANALYSIS_H
#define FR_ANALYSIS_H

#include "structure/structure.h"

/* The level of the terminals FR_FAILED and FR_WORKS, which are the first two nodes. */
#define FR_BOTTOM UINT32_MAX

typedef struct fr_branch {
    uint32_t level;        /* grows along every path; each level tests one input of one module */
    uint32_t works, fails; /* the node that follows in each case */
} fr_branch;

typedef struct fr_graph {
    uint32_t first_level, end_level;
    uint32_t first_node, end_node; /* deepest level first, so a node comes after those it leads to */
    uint32_t root;
    bool is_vote; /* series and parallel included */
} fr_graph;

/* A "unit" is a component, or a module numbered after the components. */
typedef struct fr_analysis {
    uint32_t n_components, n_graphs, n_levels, n_nodes;
    bool coherent;
    fr_graph *graphs; /* one for each module, in the same order */
    fr_branch *nodes;
    uint32_t *unit_at; /* the unit that each level tests */
    size_t memory_limit;
} fr_analysis;

fr_analysis *fr_analysis_new(fr_call *call, const fr_structure *structure, size_t memory_limit);
void fr_analysis_free(fr_analysis *analysis); /* accepts NULL */

/* Fails with FASTREL_LIMIT unless `bytes` fit beside the graphs. */
bool fr_analysis_afford(fr_call *call, const fr_analysis *analysis, double bytes);

/* Both halves are kept, so that neither is ever found by subtraction from 1. */
typedef struct fr_chance {
    double works, fails;
} fr_chance;

typedef struct fr_importance {
    double birnbaum;
    double risk_if_works, risk_if_fails; /* the system's failure probability, given this unit's state */
    double completes_cut; /* the probability that the rest of some minimal cut with this unit has failed */
} fr_importance;

/* Writes the importance of each component, and the probability that the system has failed.
 * `completes_cut` is NaN if the structure is not coherent, or if it takes more than `max_steps`. */
bool fr_importances(fr_call *call, const fr_analysis *analysis, const fr_chance *components,
                    uint64_t max_steps, fr_importance *importances, double *risk);

/* Adds to each component's share the sum over points of its Birnbaum importance times its `mass`.
 * The three arrays have a row of `n_points` for each component. */
bool fr_critical_failures(fr_call *call, const fr_analysis *analysis, size_t n_points, const double *works,
                          const double *fails, const double *mass, double *shares);

/* Writes for each level of one diagram the probability that the rest of some minimal cut of that diagram
 * through that level has failed. Levels that `steps` or the memory limit leave no room for get NaN. */
bool fr_cut_completions(fr_call *call, const fr_analysis *analysis, const fr_graph *graph,
                        const fr_chance *units, uint64_t *steps, double *completions);

/* Each set is its size followed by its components, ascending. Smaller sets come first. */
typedef struct fr_sets {
    size_t count;
    uint32_t **sets;
    uint32_t *storage;
} fr_sets;

/* The minimal cuts, or else paths, of at most `max_order` components. Free `found` even on failure. */
bool fr_minimal_sets(fr_call *call, const fr_analysis *analysis, bool cuts, uint32_t max_order,
                     size_t max_count, fr_sets *found);
void fr_sets_free(fr_sets *sets);

/* Groups the states by the sum of `strides` over their working components, and writes for each sum the
 * fractions of its states in which the system works and fails. `table` has 1 + sum(strides) entries. */
bool fr_survival_signature(fr_call *call, const fr_analysis *analysis, const uint32_t *strides,
                           fr_chance *table);

#endif
