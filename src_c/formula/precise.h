/* Evaluates expressions in ball arithmetic, one distance at a time. It is slow, and never misjudges its error. */
#ifndef FR_FORMULA_PRECISE_H
#define FR_FORMULA_PRECISE_H

#include "formula/nodes.h"

enum { FR_PRECISIONS = 5 }; /* they are numbered from the lowest */

/* The sum of its parts, times a power of two; or the exponential of that sum. */
typedef struct fr_distance {
    double parts[4];
    int64_t power_of_two;
    bool is_log;
} fr_distance;

/* So near or so far that an expression has come to its limit. */
#define FR_LIMIT_POWER ((int64_t)1 << 30)

typedef struct fr_precise {
    /* Set by the caller. The rest starts as zeros. */
    fr_call *call;
    const fr_expressions *nodes;
    fr_id nudged; /* an input to be moved by a rounding, or 0 */

    fr_distance x;
    int steps;       /* by which a difference quotient has moved x */
    uint64_t moment; /* counts the distances, so that a value that is stamped with it is up to date */
    struct fr_workspace *at[FR_PRECISIONS];
    struct fr_precise *beside;
} fr_precise;

void fr_free_precise(fr_precise *p);
void fr_forget(fr_precise *p); /* all values, which may have been given up when the call failed */
void fr_move_to(fr_precise *p, fr_distance x);

/* What is known of a value. */
typedef struct fr_estimate {
    fr_exact value;             /* NaN if it is unknown or undefined */
    double log_size, log_error; /* in base 2 */
    fr_sign sign;
} fr_estimate;

/* After a failure, which is recorded in the call, it is unknown. */
fr_estimate fr_estimate_at(fr_precise *p, fr_id node, int precision);

/* Whether it has all the digits of a double, or is within a rounding of `floor`. The logarithm of a vast number has a
 * few less, at any precision. */
static inline bool fr_is_sharp(fr_estimate x, double floor)
{
    return x.log_error < fr_max(x.log_size, log2(floor)) - (x.log_size > 40 ? 44 : 52) || x.sign == FR_ZERO ||
           (isinf(x.value.high) && x.sign != FR_UNSURE);
}

/* At the first precision, up to `highest`, at which it is sharp or undefined. */
fr_estimate fr_sharp_estimate(fr_precise *p, fr_id node, double floor, int highest);

/* Whether it is no more than the effect of rounding the input `only`, or all inputs if that is FR_NONE. */
bool fr_is_rounding(fr_precise *p, fr_id node, fr_id only);

#endif
