/* The values of a lifetime at many times, and the limits of its hazard. */
#ifndef FR_LIFETIME_VALUES_H
#define FR_LIFETIME_VALUES_H

#include "lifetime/compile.h"

/* The bare evaluator. A density or hazard that is 0 times infinity comes back as NaN. */
static inline bool fr_run(fr_call *call, const fr_lifetime *life, const fr_request *request)
{
    const fr_program *program = fr_program_of(call, life);
    return program && fr_run_program(call, program, request);
}

/* One output at the times time[i] + offset[i]. `offset` may be NULL. */
static inline bool fr_values(fr_call *call, const fr_lifetime *life, fr_output output, size_t n, const double *time,
                             const double *offset, double *values)
{
    return fr_run(call, life, &(fr_request){output, n, time, offset, .first = values});
}

/* The cumulative hazard and the hazard. Either may be NULL. */
static inline bool fr_hazards(fr_call *call, const fr_lifetime *life, size_t n, const double *time,
                              const double *offset, double *cum_hazard, double *hazard)
{
    fr_output output = hazard ? FR_BOTH_HAZARDS : FR_CUM_HAZARD;
    return fr_run(call, life, &(fr_request){output, n, time, offset, .first = cum_hazard, .second = hazard});
}

/* The cumulative hazard at times that are given by their logarithms, as for fr_request's `in_logs`. */
static inline bool fr_late_cum_hazards(fr_call *call, const fr_lifetime *life, size_t n, const double *log_time,
                                       double *cum_hazard)
{
    return fr_run(call, life, &(fr_request){FR_CUM_HAZARD, n, log_time, .first = cum_hazard, .in_logs = true});
}

/* At how many of its break points the cumulative hazard is at most `limit`. */
bool fr_count_breaks_within(fr_call *call, const fr_lifetime *life, double limit, size_t *count);

/* The rate of a lifetime that is known to be exponential, under whatever name; otherwise 0. */
bool fr_constant_hazard(fr_call *call, const fr_lifetime *life, double *rate);

/* The limit of the hazard at infinity. */
bool fr_final_hazard(fr_call *call, const fr_lifetime *life, double *limit);

/* The same, as it is read from the latest times at which survival is still a number. */
bool fr_late_hazard(fr_call *call, const fr_lifetime *life, double *limit);

/* The limit from the right of the density (FR_DENSITY) or the hazard (FR_BOTH_HAZARDS). It is their value where
 * one part's density is infinite and another's failure probability is zero. */
bool fr_limit_after(fr_call *call, const fr_lifetime *life, fr_output output, double time, double *limit);

#endif
