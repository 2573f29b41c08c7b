/* Reads a formula's value and rate at any times: in doubles where they will do, and otherwise with as many digits as it
 * takes. A time at which the formula is no law fails the call. */
#ifndef FR_FORMULA_READINGS_H
#define FR_FORMULA_READINGS_H

#include "formula/stretches.h"

/* Just within what is promised. The bounds are of the worst case, and errors are usually several times smaller. */
#define FR_FORMULA_TOLERANCE 8e-13

typedef struct fr_reader {
    const fr_stretches *law;
    fr_precise *precise; /* on the law's nodes. It has the call */
    double tolerance;
    bool doubles_only; /* these two leave NaN where a value has no digits; otherwise that is a doubt */
    bool surveying;
} fr_reader;

/* `rate` may be NULL. */
bool fr_read_clock(const fr_reader *reader, const fr_clock *clock, double *value, double *rate);

/* The same at up to FR_LONGEST_BLOCK times anchor[i] + offset[i]. */
bool fr_read_times(const fr_reader *reader, size_t n, const double *anchor, const double *offset, double *value,
                   double *rate);

/* The limit of something that is not negative, as x goes to zero or infinity. NaN if it cannot be told. */
double fr_limit_at_end(fr_precise *p, fr_id id, bool at_infinity);

/* The last stretch that starts at or before a time, or the first. */
const fr_stretch *fr_stretch_at(const fr_stretches *law, fr_time time);

/* The straight line on Weibull's paper that carries a cumulative hazard on from a station at the end of a law. */
void fr_extrapolate(const fr_stretch *last, const fr_station *from, fr_time time, double *cum_hazard, double *rate);

#endif
