/* The values of a lifetime at many times. */
#ifndef FR_EVALUATE_H
#define FR_EVALUATE_H

#include "lifetime.h"

/* What a request writes to its `first` and `second` arrays. */
typedef enum fr_output {
    FR_SURVIVAL,
    FR_FAILURE,
    FR_SURVIVAL_AND_FAILURE,
    FR_DENSITY,
    FR_EXPOSURE, /* the cumulative hazard */
    FR_EXPOSURE_AND_HAZARD
} fr_output;

typedef struct fr_request {
    fr_output output;
    size_t n;
    const double *time;   /* may be `first` or `second` itself */
    const double *offset; /* or NULL. The times are time[i] + offset[i], unrounded, so that a point
                           * 1e-30 after a break point is not the break point */
    const double *factor; /* for each time, what FR_EACH_LANE stands for; or NULL */
    const double *given;  /* the n reliabilities of each FR_GIVEN component in turn; or NULL */
    double *first, *second; /* `first` may be NULL if there is a second */
} fr_request;

/* The bare evaluator. A density or hazard that is 0 times infinity comes back as NaN. */
bool fr_run(fr_call *call, const fr_lifetime *life, const fr_request *request);

static inline bool fr_hazards(fr_call *call, const fr_lifetime *life, size_t n, const double *time,
                              const double *offset, double *exposure, double *hazard)
{
    fr_request request = {hazard ? FR_EXPOSURE_AND_HAZARD : FR_EXPOSURE, n, time, offset, NULL, NULL, exposure, hazard};
    return fr_run(call, life, &request);
}

/* The rate of a law that is exponential, under whatever name; otherwise 0. */
bool fr_constant_hazard(fr_call *call, const fr_lifetime *life, double *rate);

/* The limit of the hazard at infinity. */
bool fr_final_hazard(fr_call *call, const fr_lifetime *life, double *limit);

/* The functions that users call. FR_SAMPLE takes standard exponential variates and gives lives. */
typedef enum fr_query {
    FR_SF,
    FR_CDF,
    FR_LOGSF,
    FR_PDF,
    FR_HAZARD,
    FR_CUMULATIVE_HAZARD,
    FR_ISF,
    FR_PPF,
    FR_SAMPLE
} fr_query;

/* `x` and `out` may be the same array. */
bool fr_evaluate(fr_call *call, const fr_lifetime *life, fr_query query, size_t n, const double *x, double *out);

/* The probability that a structure works, for n sets of reliabilities: all of component 0's, then 1's... */
bool fr_probability(fr_call *call, const fr_structure *structure, size_t n, const double *reliabilities, double *out);

#endif
