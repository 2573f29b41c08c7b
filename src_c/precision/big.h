/* Floating-point numbers of many limbs: the middles of balls.
 *
 * `n` is the number of limbs in use. A result may be one of the arguments. An operation returns whether it has dropped
 * any digits, and is then wrong by less than two units in the last place. */
#ifndef FR_PRECISION_BIG_H
#define FR_PRECISION_BIG_H

#include <stdbool.h>
#include <stdint.h>

#include "base/exact.h"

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

#endif
