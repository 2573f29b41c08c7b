/* The cumulative hazard of a law that is given by its hazard or its density.
 *
 * The integrals between the stations of its survey are summed once, from both ends. Any other time then needs one short
 * integral, from the station beside it. All are kept as logarithms. */
#ifndef FR_FORMULA_INTEGRAL_H
#define FR_FORMULA_INTEGRAL_H

#include "formula/survey.h"

typedef struct fr_running_sums {
    double before, after;
} fr_running_sums;

typedef struct fr_integrals {
    fr_stations stations;
    fr_running_sums *sums; /* at each station */
    double total, error;   /* the error is relative */
    double first_error;    /* that of the integral up to the first station, which is extrapolated */
    double unsure_past;    /* the cumulative hazard at the last station, if what follows is in doubt; or 0 */
    fr_station horizon;    /* as in fr_stretches, for a hazard that is too rough to be followed further */
} fr_integrals;

/* Takes over the stations. The caller frees `integrals` even after a failure. */
bool fr_make_integrals(const fr_reader *reader, fr_stations *stations, fr_integrals *integrals);
void fr_free_integrals(fr_integrals *integrals);

/* Fills in those of the cumulative hazards that are NaN, and all the hazards unless `hazard` is NULL. */
bool fr_read_integrals(const fr_reader *reader, const fr_integrals *integrals, const fr_clock *clock, size_t n,
                       double *cum_hazard, double *hazard);

#endif
