/* What the evaluator hands to a leaf of a program, such as a law: a block of times. */
#ifndef FR_EVALUATE_CLOCK_H
#define FR_EVALUATE_CLOCK_H

#include "base/call.h"

enum { FR_LONGEST_BLOCK = 256 }; /* times */

/* As a factor, this stands for the factor that each time of a request brings with it. */
#define FR_EACH_LANE (-1.0)

typedef struct fr_clock {
    size_t n;                          /* a whole number of vectors; spare lanes repeat the first of their vector */
    const double *time, *time_low;     /* each time is the sum of the two, and is not negative */
    const double *log_high, *log_low;  /* its logarithm in two parts, if the leaf `reads_log` */
    const double *factor;              /* what FR_EACH_LANE stands for, or NULL */
    size_t left;                       /* the request's times, and so factors, from here on; it may be less than n */
    bool in_logs;                      /* the logarithm is there, and an infinite time may only have overflowed */
    bool for_probabilities;            /* a cumulative hazard at which no density is left may be given as infinity */
} fr_clock;

/* Writes the cumulative hazard and, unless `hazard` is NULL, the hazard. */
typedef bool (*fr_leaf_function)(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard,
                                 double *hazard);

typedef struct fr_leaf {
    fr_leaf_function run;
    const void *context; /* it must outlive the program */
    bool reads_log;
    double nanoseconds;  /* a rough cost of one time */
} fr_leaf;

#endif
