/* Builds expressions, and simplifies them on the way so that less can cancel or underflow.
 *
 * After a failure, which is recorded in the call, every function gives some valid node of no meaning. */
#ifndef FR_FORMULA_ALGEBRA_H
#define FR_FORMULA_ALGEBRA_H

#include "formula/precise.h"

typedef struct fr_algebra {
    fr_call *call;
    fr_expressions nodes;
    fr_precise precise; /* for the constants, and for a look at any other node */
    fr_id *table;       /* finds a node by its contents */
    size_t table_size, steps;
} fr_algebra;

/* Ending it frees all but the nodes, which are the caller's even after a failure. */
bool fr_begin_algebra(fr_call *call, fr_algebra *g);
void fr_end_algebra(fr_algebra *g);

static inline fr_expression_node fr_node_of(const fr_algebra *g, fr_id id) { return g->nodes.at[id]; }
static inline bool fr_varies(const fr_algebra *g, fr_id id) { return g->nodes.at[id].varies; }
static inline fr_sign fr_sign_of(const fr_algebra *g, fr_id id) { return g->nodes.at[id].sign; }

/* For each node up to `id`: 1 if it varies and is `id` or goes into it, and otherwise 0. To be released with free(). */
fr_id *fr_inputs_of(fr_algebra *g, fr_id id);

/* The value of a constant. */
fr_exact fr_constant(fr_algebra *g, fr_id id);
bool fr_is_whole(fr_algebra *g, fr_id constant);

/* The constant c in c * x, or FR_NONE if it is no such product. */
fr_id fr_rate_in(const fr_algebra *g, fr_id id);

fr_id fr_number(fr_algebra *g, double x);
fr_id fr_input(fr_algebra *g, double x, int label);
fr_id fr_pi(fr_algebra *g);

fr_id fr_plus(fr_algebra *g, fr_id a, fr_id b);
fr_id fr_times(fr_algebra *g, fr_id a, fr_id b);
fr_id fr_over(fr_algebra *g, fr_id a, fr_id b);
fr_id fr_raised(fr_algebra *g, fr_id base, fr_id exponent);

static inline fr_id fr_negated(fr_algebra *g, fr_id a) { return fr_times(g, FR_MINUS_UNITY, a); }
static inline fr_id fr_minus(fr_algebra *g, fr_id a, fr_id b) { return fr_plus(g, a, fr_negated(g, b)); }
static inline fr_id fr_scaled(fr_algebra *g, double c, fr_id a) { return fr_times(g, fr_number(g, c), a); }

/* A node of any kind that has inputs. */
fr_id fr_combined(fr_algebra *g, fr_node_kind kind, const fr_id in[FR_MOST_INPUTS]);

static inline fr_id fr_of_two(fr_algebra *g, fr_node_kind kind, fr_id a, fr_id b)
{
    return fr_combined(g, kind, (fr_id[]){a, b, FR_NONE, FR_NONE});
}

static inline fr_id fr_of(fr_algebra *g, fr_node_kind kind, fr_id a) { return fr_of_two(g, kind, a, FR_NONE); }

/* The logarithm of the complete beta function. */
fr_id fr_log_beta(fr_algebra *g, fr_id a, fr_id b);

/* Writes the sum a as ratio * b + rest, where `rest` lacks the n-th of the terms that they share. False if they share
 * fewer. If `growing`, expm1 counts as two terms. */
bool fr_divide_sums(fr_algebra *g, fr_id a, fr_id b, int n, bool growing, fr_id *ratio, fr_id *rest);

#endif
