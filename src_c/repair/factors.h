/* Equivalence factors of systems whose parts may be repaired. */
#ifndef FR_REPAIR_FACTORS_H
#define FR_REPAIR_FACTORS_H

#include "analysis/analysis.h"
#include "numerics/quadrature.h"
#include "solve/reduction.h"

/* When an availability is judged. */
typedef struct fr_occasion {
    double time;         /* infinity is the long run */
    const fr_rule *rule; /* or NULL. With it, the long-run curve is averaged by its weights, which sum to 1 */
} fr_occasion;

/* The availability and the unavailability, and their relative error beyond rounding. */
bool fr_chance_on(fr_call *call, const fr_lifetime *life, fr_occasion occasion, fr_chance *chance, double *error);

/* The factor with which the system has the `wanted` chances. Here a reduction's system may be made by fr_plant; and if
 * it has no components, its system is a single part of any kind. */
bool fr_availability_factor(fr_call *call, const fr_reduction *reduction, fr_occasion occasion, fr_chance wanted,
                            fr_factor *factor);

/* fr_survival_factors for the first failure of a plant; or fr_mean_factors, if `cum_hazards` is NULL. */
bool fr_first_failure_factors(fr_call *call, const fr_reduction *reduction, size_t n, const double *lives,
                              const double *cum_hazards, fr_factor *factors);

/* Whether all the lives and repairs of its repaired parts are exponential. */
bool fr_has_constant_rates(fr_call *call, const fr_lifetime *life, bool *constant);

#endif
