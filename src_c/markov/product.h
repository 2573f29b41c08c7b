/* The product of two dense matrices. */
#ifndef FR_MARKOV_PRODUCT_H
#define FR_MARKOV_PRODUCT_H

#include "simd/instruction_sets.h"

enum { FR_PANEL = 8 }; /* columns */

/* The distance between rows of n numbers. It is an odd number of panels, or they would fall on the same cache sets. */
static inline size_t fr_row_width(size_t n) { return (n + FR_PANEL - 1) / FR_PANEL * FR_PANEL | FR_PANEL; }

/* out = rows * square, for `count` rows and a square of n. No row's result depends on the others. */
typedef void (*fr_product_loop)(size_t count, size_t n, const double *rows, const double *square, double *out);

static inline void fr_multiply(int set, size_t count, size_t n, const double *rows, const double *square, double *out)
{
    FR_IN_EACH_SET(fr_product_loop, fr_product_loops);
    (*fr_product_loops[set])(count, n, rows, square, out);
}

#endif
