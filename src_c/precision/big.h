/* Floating-point numbers of many limbs: the middles of balls.
 *
 * `n` is the number of limbs in use. A result may be one of the arguments. An operation returns whether it has dropped
 * any digits, and is then wrong by less than two units in the last place. */
#ifndef FR_PRECISION_BIG_H
#define FR_PRECISION_BIG_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/exact.h"

#define FR_LOG2_E 1.4426950408889634

enum { FR_FEWEST_BITS = 128, FR_MOST_BITS = 3072 };

/* One limb more than is asked for takes up the roundings of long sums, so that no function needs a wider type. */
#define FR_LIMBS(bits) ((bits) / 64 + 1)

/* sign * 0.limbs * 2^exponent. The first limb is the highest, and its top bit is set. Zero is all zeros. */
typedef struct fr_big {
    int64_t exponent;
    int sign;
    uint64_t limbs[FR_LIMBS(FR_MOST_BITS)];
} fr_big;

extern const fr_big fr_big_ln2, fr_big_pi; /* to within a unit in the last place, for any n */

void fr_big_set(int n, fr_big *to, double x);
void fr_big_copy(int n, fr_big *to, const fr_big *x);
fr_exact fr_big_value(const fr_big *x, int64_t power_of_two); /* of x times that power */

bool fr_big_add(int n, fr_big *to, const fr_big *a, const fr_big *b, int sign); /* a + sign * b */
bool fr_big_multiply(int n, fr_big *to, const fr_big *a, const fr_big *b);
bool fr_big_divide(int n, fr_big *to, const fr_big *a, const fr_big *b); /* b is not zero */
bool fr_big_truncate(int n, fr_big *to, const fr_big *x);                /* to a whole number, towards zero */

/* ldexp for any power. */
static inline double fr_scale(double x, int64_t power_of_two)
{
    return ldexp(x, (int)fr_clamp((double)power_of_two, -4000, 4000));
}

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

#endif
