/* Where expressions change their sign, between two times. Their x is the time since the first.
 *
 * A grid alone would miss a narrow bump, such as that of exp(-(t - 1000)^2). But some part of the expression goes
 * through zero there, so the zeros of the parts are found first, from the inside out, and join the grid. */
#ifndef FR_FORMULA_ZEROS_H
#define FR_FORMULA_ZEROS_H

#include "formula/algebra.h"

enum { FR_MOST_LANDMARKS = 64 };

/* The values of x at which some part of `id` changes its sign. Returns their number. */
size_t fr_landmarks(fr_algebra *g, fr_id id, double start, double end, double x[FR_MOST_LANDMARKS]);

/* The sign with which `id` starts. `change` receives the x at which that ends, to 30 digits; or infinity. */
fr_sign fr_first_sign(fr_algebra *g, fr_id id, double start, double end, fr_exact *change);

#endif
