/* Availability curves.
 *
 * A curve is a node like a lifetime's, so the evaluator and the structures serve it as they are. Its survival is the
 * probability of working at each time, and its hazard is the rate of failures given that it works. So the density of a
 * coherent system of curves is the frequency of its failures. A lifetime that is never repaired is its own curve, and
 * so are the repaired laws of fault trees.
 *
 * A long-run curve is what a curve tends to. It is constant, or repeats with its tests, in step with the curve itself
 * and from time 0 on; or, under a clock that starts later, from then on. */
#ifndef FR_LIFETIME_CURVES_H
#define FR_LIFETIME_CURVES_H

#include "lifetime/lifetime.h"

/* It belongs to `life`, which makes it on first use. */
const fr_lifetime *fr_curve_of(fr_call *call, const fr_lifetime *life, bool long_run);

/* For the kinds: the curves of all its parts, in an array to be released with free(). */
fr_lifetime **fr_curves_of_parts(fr_call *call, const fr_lifetime *life, bool long_run);

/* For the kinds: a node of a curve that has no parts. */
fr_lifetime *fr_new_curve(fr_call *call, const fr_kind *kind, size_t state_size);

/* A constant curve. The two shares of time need be right only in their ratio, and the frequency is in their unit. */
fr_lifetime *fr_steady_curve(fr_call *call, double up, double down, double frequency);

/* Minus the logarithm of up / (up + down), with the digits of the smaller. */
static inline double fr_minus_log_share(double up, double down) { return down > 0 ? log1p(down / up) : 0; }

#endif
