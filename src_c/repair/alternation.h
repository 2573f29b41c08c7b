/* The renewal equations of a unit that fails and is repaired by turns.
 *
 * With f and S the density and survival of its life, g and G those of its repair, and * a convolution:
 *     failures = f + f * repairs      up   = S + S * repairs
 *     repairs  = g * failures         down = G * failures
 * Every term is positive, so a small unavailability keeps its digits. They are solved by collocation, a slab at a time.
 * The integrals are exact for polynomials, so a slab may be far wider than a repair, or than a whole cycle. That up and
 * down add up to 1 is not imposed, and shows whatever the nodes have missed. */
#ifndef FR_REPAIR_ALTERNATION_H
#define FR_REPAIR_ALTERNATION_H

#include "repair/stage.h"

/* The functions of a solution. Repeats are the failures after the first. */
enum { FR_FAILURES, FR_REPAIRS, FR_UP, FR_DOWN, FR_REPEATS };

typedef struct fr_alternation {
    fr_stage life, repair;
    double starts;     /* how many lives begin at time 0: more than one if both stages can take no time */
    double noise;      /* the relative error of the two laws */
    fr_breaks *breaks; /* of the solution */
} fr_alternation;

/* The caller frees it even after a failure. */
bool fr_prepare_alternation(fr_call *call, const fr_lifetime *const laws[2], const double lengths[2], double horizon,
                            fr_alternation *equations);
void fr_free_alternation(fr_alternation *equations);

/* Adds a slab to a solution, which starts as zeros. */
bool fr_alternate(fr_call *call, const fr_alternation *equations, fr_slabs *solution);

#endif
