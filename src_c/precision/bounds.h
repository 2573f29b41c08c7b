/* What the operations on balls share: bounds on sizes and errors, all as base-2 logarithms. */
#ifndef FR_PRECISION_BOUNDS_H
#define FR_PRECISION_BOUNDS_H

#include <string.h>

#include "precision/ball.h"

#define FR_LOG2_E 1.4426950408889634

static inline int fr_limbs(const fr_arithmetic *m) { return FR_LIMBS(m->bits); }

/* The bits that a series is summed to. The rest of the spare limb is left to its roundings. */
static inline int fr_series_bits(const fr_arithmetic *m) { return m->bits + 44; }

/* At least log2(2^a + 2^b), but for roundings. A chord bounds the power, and a parabola the logarithm. */
static inline double fr_bound_sum(double a, double b)
{
    double larger = fr_max(a, b), gap = -fabs(a - b), ratio;
    if (!(gap > -40))
        return larger;
    int64_t bits = (int64_t)((gap + 1023) * 0x1p52);
    memcpy(&ratio, &bits, sizeof ratio);
    return larger + ratio * (1.4427 - 0.4427 * ratio);
}

/* log2 |x|, from above if `side` is 1 and from below if it is -1. It is close because long products compound it. */
static inline double fr_big_size(const fr_big *x, int side)
{
    if (!x->sign)
        return -INFINITY;
    double top = (double)(int64_t)(x->limbs[0] >> 1) * 0x1p-62, s = (top - sqrt(2)) / (top + sqrt(2)), square = s * s;
    double exponent = (double)x->exponent, fraction = 2 * FR_LOG2_E * s * (1 + square * (1.0 / 3 + square * 0.2)) - 0.5;
    return exponent + (fraction + side * (2e-6 + fabs(exponent) * 0x1p-50));
}

/* The largest and the smallest size in a ball, without its vast factor. The smallest is -infinity if it holds zero. */
static inline double fr_ball_most(const fr_ball *x) { return fr_bound_sum(fr_big_size(&x->middle, 1), x->log_radius); }
double fr_ball_least(const fr_ball *x);

/* The largest size in a ball, with its vast factor; infinity if it is unknown or undefined. */
double fr_ball_bound(const fr_ball *x);

/* Makes a ball around zero: exactly zero, unknown or undefined if the radius is -infinity, infinity or NaN. */
void fr_ball_around_zero(const fr_arithmetic *m, fr_ball *to, double log_radius);

/* Adds to the radius, in units of the vast factor. */
void fr_ball_widen(const fr_arithmetic *m, fr_ball *x, double log_error);

/* Ends an operation: rounds the radius up, and moves what is out of range into the vast factor, or back. */
void fr_ball_settle(const fr_arithmetic *m, fr_ball *x);

/* An origin that no other factor has, however many one operation makes. */
uint64_t fr_new_origin(fr_arithmetic *m);

/* An operation whose second argument is a double. */
static inline void fr_ball_with(fr_arithmetic *m, fr_binary *operation, fr_ball *to, const fr_ball *a, double b)
{
    fr_ball second;
    fr_ball_set(m, &second, b, 0);
    operation(m, to, a, &second);
}

#endif
