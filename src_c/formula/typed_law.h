/* The law that a formula gives at some parameters. */
#ifndef FR_FORMULA_TYPED_LAW_H
#define FR_FORMULA_TYPED_LAW_H

#include "fit/fit.h"
#include "formula/integral.h"

enum { FR_MOST_PAUSES = 8 };

/* The usual allowance for making one, as in fr_call. */
#define FR_MOST_WORK ((int64_t)4e9)

typedef struct fr_typed_law {
    fr_stretches stretches;
    fr_integrals integrals; /* of a hazard or a density */
    fr_fit fit;             /* of those integrals, if it has pieces */
    fr_time mode;           /* roughly */
    double plateau;         /* the cumulative hazard at infinity */
    bool quick;             /* it has one mode and no corner, and doubles are enough for all of it */
    int64_t work;           /* that it took to make */
    fr_accuracy accuracy;
    double pauses[FR_MOST_PAUSES]; /* times at which its hazard touches zero, and a fit of it must break; or zeros */
} fr_typed_law;

/* Fails with FASTREL_INVALID if it is no law. The caller frees `law` even then. One that is `trusted` is known to be a
 * law in closed form, and is not surveyed: it has only its leaf, and that only between the times 0 and infinity. */
bool fr_make_typed_law(fr_call *call, const fr_formula *formula, const double *parameters, bool trusted,
                       int64_t allowance, fr_typed_law *law);
void fr_free_typed_law(fr_typed_law *law);

/* Fits a law that is integrated, which pays if it is to be asked at more than some hundreds of times. */
bool fr_fit_typed_law(fr_call *call, fr_typed_law *law);

fr_leaf fr_typed_leaf(const fr_typed_law *law);

/* The same for a law that has no fit, at up to FR_LONGEST_BLOCK times in two parts. `hazard` may be NULL. */
bool fr_typed_values(fr_call *call, const fr_typed_law *law, size_t n, const double *time, const double *low,
                     double *cum_hazard, double *hazard);

/* The limit of its hazard at infinity; NaN if that is not known, or after a failure. */
double fr_typed_final_hazard(fr_call *call, const fr_typed_law *law);

#endif
