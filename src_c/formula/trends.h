/* What can be seen from the shape of a formula alone, whatever positive factor multiplies one of its parameters.
 *
 * Each term is given a range, and the directions in which it can move as the time or the factor grows. That settles it
 * for laws that are built by putting one monotone function into another, as most are. */
#ifndef FR_FORMULA_TRENDS_H
#define FR_FORMULA_TRENDS_H

#include "formula/syntax.h"
#include "laws/law.h"

typedef struct fr_verdict {
    fr_trend trend;   /* of the factor; FR_EITHER_WAY if it is not known */
    bool always_a_law;
} fr_verdict;

bool fr_judge_factor(fr_call *call, const fr_formula *formula, const double *parameters, int parameter,
                     fr_verdict *verdict);

#endif
