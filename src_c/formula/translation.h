/* From the terms of a formula to expressions, in which a few functions stand for all of the language's. */
#ifndef FR_FORMULA_TRANSLATION_H
#define FR_FORMULA_TRANSLATION_H

#include "formula/algebra.h"
#include "formula/syntax.h"

typedef struct fr_translation {
    fr_algebra *algebra;
    const fr_formula *formula;
    const double *parameters;
    fr_id *nodes; /* one for each term */
    /* For each min, max and abs: the sign of the difference that decides it, or 0 while that is not known. */
    signed char *branches;
} fr_translation;

/* Translates the terms from `first` on, with `time` for t. It stops at one whose branch is needed and not known,
 * gives the difference as its node, and returns its position. Otherwise it returns the number of terms. */
int fr_translate(fr_translation *t, int first, fr_id time);

#endif
