/* Adaptive quadrature of up to three positive integrands at once.
 *
 * The range is cut at its break points into sides. A side runs from a break point, and is integrated in
 * the logarithm of the distance from it. That makes the unit of time irrelevant, and turns a density that
 * is infinite at the break into a smooth, decaying exponential, whose last stretch is summed in closed form.
 *
 * Panels use the 16-point Gauss-Lobatto rule. It samples its ends, so a step or a narrow peak cannot hide
 * between two panels. All the panels of a refinement go to the evaluator together. */
#ifndef FR_QUADRATURE_H
#define FR_QUADRATURE_H

#include "lifetime.h"
#include "position.h"

/* An odd number of panels keeps the arrays of nodes from lying whole pages apart, which stalls loads. */
enum { FR_PANEL_NODES = 16, FR_PANELS_AT_ONCE = 15, FR_NODES = FR_PANEL_NODES * FR_PANELS_AT_ONCE };

/* The first two integrands are weight * exp(-exposure), and are summed relative to exp(-shift), so that
 * they cannot underflow. The third is its weight alone. */
enum { FR_SCALED = 2, FR_INTEGRANDS = 3 };

typedef struct fr_side {
    fr_time x;        /* where it starts */
    fr_time y;        /* for a convolution, the total time less x */
    double direction; /* 1 or -1 */
    double length;
} fr_side;

typedef struct fr_panel {
    size_t side;
    double low, high; /* in log(distance / length) */
    bool innermost;   /* it answers for the rest of the side, below `low` */
    bool divided;     /* other panels have taken its place */
    double value[FR_INTEGRANDS], error[FR_INTEGRANDS];
    double rest[FR_INTEGRANDS], rest_error[FR_INTEGRANDS];
} fr_panel;

typedef struct fr_nodes {
    size_t n;
    _Alignas(64) double distance[FR_NODES]; /* from the start of the side; it is also dx/d(log distance) */
    double x_anchor[FR_NODES], x_offset[FR_NODES], y_anchor[FR_NODES], y_offset[FR_NODES];
    double weight[FR_INTEGRANDS][FR_NODES], exposure[FR_NODES]; /* the integrand fills these */
} fr_nodes;

typedef struct fr_quadrature {
    /* Set by the caller. Weights include the factor `distance`. */
    bool (*integrand)(fr_call *call, void *context, fr_nodes *nodes);
    void *context;
    int n_integrands;
    double tolerance; /* relative */
    bool rough;       /* a small step or corner may lie anywhere, and not only at the knots */
    bool panels_only; /* extend each side until its rest is negligible, in place of summing it */
    /* What the caller will add to the scaled integrals: known * exp(-known_shift). They need be accurate only
     * beside that. If it too is below 1e-100, the third integral is a certain failure, and is not refined. */
    double known_shift, known[FR_SCALED];

    /* Results. */
    double shift, value[FR_INTEGRANDS], error[FR_INTEGRANDS];
    size_t evaluations;

    /* The workspace, kept from one integral to the next. */
    fr_side *sides;
    fr_panel *panels;
    double *marks;
    size_t n_sides, sides_room, n_panels, panels_room, marks_room;
} fr_quadrature;

/* Times at which panels must meet. */
typedef struct fr_knots {
    const fr_time *at;
    size_t count;
} fr_knots;

/* Adds a side to the next integral. Its first panels reach at least as close to its start as `nearest`. */
bool fr_add_side(fr_call *call, fr_quadrature *q, fr_side side, fr_knots x_knots, fr_knots y_knots, double nearest);

/* Adds the sides that cover `length` from `start`. If `to_a_break`, start + length counts as a break point. */
bool fr_add_range(fr_call *call, fr_quadrature *q, double start, double length, bool to_a_break,
                  const fr_breaks *breaks, fr_knots knots, double nearest);

/* Integrates over the sides that were added. An estimate comes back even if the tolerance was missed. */
bool fr_integrate(fr_call *call, fr_quadrature *q);

static inline void fr_clear_sides(fr_quadrature *q) { q->n_sides = q->n_panels = 0; }
void fr_free_quadrature(fr_quadrature *q);

#endif
