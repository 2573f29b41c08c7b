/* One table of a study, for each of many draws.
 *
 * This takes the steps that a single study takes where all goes plainly, and so gives the same bits. Where anything
 * fails, is doubted or needs special care, the draw or the pairing is left to the caller, to solve as a study does. */
#ifndef FR_DRAWS_ANSWERS_H
#define FR_DRAWS_ANSWERS_H

#include "draws/recipe.h"
#include "solve/factor_search.h"

typedef enum fr_asked {
    FR_ASK_MEAN,
    FR_ASK_FRACTILE,
    FR_ASK_SURVIVAL,
    FR_ASK_FAILURE,
    FR_ASK_AVAILABILITY /* two values: the availability and the unavailability */
} fr_asked;

/* A reduced set, and the designs that it must match. */
typedef struct fr_pairing {
    const uint32_t *components;
    size_t n_components;
    size_t first, end; /* designs */
    size_t place;      /* among the reduced sets of each */
} fr_pairing;

typedef struct fr_inquiry {
    fr_asked asked;
    size_t width;              /* the levels or times; 1 for the mean */
    const double *at;
    const double *cum_hazards; /* of the levels */

    const fr_pairing *pairings; /* none, unless factors are wanted */
    size_t n_pairings, n_sets;  /* the second: for each design */
    const char *on;
    double sure;                /* a factor whose error is within this needs no second look */
    double clear_effect;        /* a relative change of life that is beyond the error of any fractile */
    size_t memory_limit;        /* of a second look */
} fr_inquiry;

/* Each array has a row for each draw. Those of a draw that is `left` mean nothing. */
typedef struct fr_answers {
    double *values;     /* by design, then by kind of value, then by level or time */
    fr_factor *factors; /* by design after the first, then by reduced set, then by level or time */
    bool *unmatched;    /* by pairing: its factors are left */
    double *errors;     /* one for each draw: the greatest relative error of a design's life */
    double *rates;      /* NULL, unless all components are exponential and their rates are wanted */
    bool *left;         /* set beforehand for the draws that are not to be tried */
} fr_answers;

static inline size_t fr_values_of_design(const fr_inquiry *inquiry)
{
    return inquiry->width * (inquiry->asked == FR_ASK_AVAILABILITY ? 2 : 1);
}

#endif
