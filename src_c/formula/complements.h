/* Rewrites an expression so that it keeps its digits as x goes to 0, or to infinity.
 *
 * Each part is split into its limit there, which is a constant, and the rest, which vanishes. The rest of a function
 * follows from the rest of its argument without a subtraction: that of exp(c + r) is exp(c) expm1(r). Where the formula
 * takes one thing from another, the limits then cancel exactly, and the rests are left with all their digits. Every
 * rule holds at all x, so a limit that is missed or misjudged costs only speed. */
#ifndef FR_FORMULA_COMPLEMENTS_H
#define FR_FORMULA_COMPLEMENTS_H

#include "formula/algebra.h"

/* whole = limit + rest. The limit is 0 unless it is finite and known. */
typedef struct fr_split {
    fr_id limit, rest, whole;
} fr_split;

/* `origin` is the input from which x is measured, or FR_NONE. A limit that its rounding explains is taken as zero. */
fr_split fr_split_at_end(fr_algebra *g, fr_id id, bool at_infinity, fr_id origin);

/* The logarithm of a rest that has just been split off, in a form that goes on where its parts leave the doubles. It
 * leaves out terms that are small only there. FR_NONE if the plain logarithm does as well, unless it is wanted
 * `anyway`. */
fr_id fr_far_log(fr_algebra *g, fr_id rest, bool anyway);

#endif
