/* Integrals of a curve over time: how long it is up, how long it is down, and how often it fails. */
#ifndef FR_REPAIR_TOTALS_H
#define FR_REPAIR_TOTALS_H

#include "numerics/quadrature.h"
#include "repair/schedule.h"

enum { FR_UP, FR_DOWN, FR_FAILURES, FR_TOTALS };

typedef struct fr_totals {
    double value[FR_TOTALS], error[FR_TOTALS];
} fr_totals;

static inline void fr_add_totals(fr_totals *sum, double weight, const fr_totals *term)
{
    for (int i = 0; i < FR_TOTALS; i++) {
        sum->value[i] += weight * term->value[i];
        sum->error[i] += weight * term->error[i];
    }
}

/* The caller sets the first four, and frees the quadrature. */
typedef struct fr_integrator {
    const fr_lifetime *curve;
    const fr_schedule *schedule;
    double unit; /* of the times up and down, which keeps them from underflow */
    bool with_failures;
    fr_quadrature quadrature;
} fr_integrator;

/* Adds the integrals over `length` from the time `from`. The failures are those of the density alone. */
bool fr_add_span(fr_call *call, fr_integrator *integrator, double from, double length, fr_totals *sum);

/* A rule for the same range, fine enough for other curves that have the same tests. Its weights are times. */
bool fr_rule_over(fr_call *call, fr_integrator *integrator, double from, double length, fr_rule *rule);

#endif
