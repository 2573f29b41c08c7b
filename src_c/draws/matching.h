/* The factors of one draw. Python's Matcher has the whole method, of which this is the plain course. */
#ifndef FR_DRAWS_MATCHING_H
#define FR_DRAWS_MATCHING_H

#include "analysis/analysis.h"
#include "draws/answers.h"

typedef struct fr_matching {
    const fr_made *made;
    const fr_inquiry *inquiry;
    fr_analysis *analysis; /* NULL until a second look needs it. It serves every draw, and the caller frees it */

    /* The draw's, as in fr_answers. */
    const double *values;
    fr_factor *factors;
    double error;
    const double *errors; /* relative: of each availability, by design and time */
} fr_matching;

/* False if the pairing must be left, which need not be a failure. */
bool fr_match_designs(fr_call *call, fr_matching *matching, const fr_pairing *pairing);

#endif
