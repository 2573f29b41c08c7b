/* An expression and its slope as steps over vectors of doubles. Each step also bounds its own error, so that a time at
 * which too much has cancelled is known, and can be left to precise.h. */
#ifndef FR_FORMULA_ROUTINE_H
#define FR_FORMULA_ROUTINE_H

#include "formula/algebra.h"
#include "laws/law.h"

/* Errors are absolute, and counted in roundings of 1. */
#define FR_ROUNDING 0x1p-53
#define FR_UNDERFLOW 0x1p-1021 /* the error of a result that may have underflowed */

/* What a value is, and so what error it may have. */
typedef enum fr_measure {
    FR_AS_CUM_HAZARD, /* not negative; the error of survival is its absolute error */
    FR_AS_LOGARITHM,
    FR_AS_NUMBER
} fr_measure;

typedef struct fr_operand {
    int slot; /* or -1 for a constant */
    double value, error;
} fr_operand;

typedef struct fr_step {
    fr_node_kind kind; /* FR_SLOPE_OF stands for all that only precise.h can do */
    bool of_distance;  /* a power or the logarithm of c * x, where the logarithm of x is at hand */
    int out;
    fr_operand in[FR_MOST_INPUTS];
    fr_exact exponent, log_factor; /* the logarithm is that of c, or of a complete beta function */
    fr_law gamma;                  /* the law whose cumulative hazard is an incomplete gamma function */
} fr_step;

typedef struct fr_routine {
    /* Set by the caller. x is direction * (t - origin). */
    fr_exact origin;
    int direction;
    fr_measure measure;
    fr_id value, rate; /* the rate is a hazard, or FR_NOUGHT */

    fr_step *steps; /* to be released with free() */
    size_t n_steps, n_for_value;
    int n_slots;
    bool takes_log;
    fr_operand results[2];
} fr_routine;

bool fr_compile_routine(fr_algebra *g, fr_routine *routine);

/* Values that are being filled in for a block of times. A value that is NaN is still wanted. */
typedef struct fr_answers {
    const fr_clock *clock; /* it need not have logarithms */
    double tolerance;      /* relative, on probabilities and hazards */
    double *value, *rate;  /* `rate` may be NULL */
    bool begun, complete;  /* until it has begun, the arrays hold anything and all are wanted */
} fr_answers;

/* Answers for the times from `from` up to `to` at which the routine is accurate enough. */
bool fr_run_routine(fr_call *call, const fr_routine *routine, double from, double to, fr_answers *answers);

typedef bool (*fr_routine_loop)(fr_call *call, const fr_routine *routine, double from, double to, fr_answers *answers);

/* An origin that is no double counts as its nearest one for a time in two parts, which was measured from that. */
static inline fr_distance fr_distance_at(const fr_routine *r, double time, double low)
{
    double sign = r->direction, rest = low == 0 && time != r->origin.high ? r->origin.low : 0;
    return (fr_distance){.parts = {sign * time, -sign * r->origin.high, sign * low, -sign * rest}};
}

#endif
