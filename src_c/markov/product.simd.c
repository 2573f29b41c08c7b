#include "markov/product.h"

#include "simd/vector.h"

/* A tile is eight vectors of sums, which stay in registers; a panel of this depth stays in the first cache. */
enum { ACROSS = FR_PANEL / LANES, DOWN = LANES, DEPTH = 128 };

/* A tile that has fewer rows than DOWN does its last one again. */
INLINE void add_to_tile(size_t count, size_t width, size_t depth, const double *rows, const double *panel, double *out)
{
    vd sums[DOWN][ACROSS];
    size_t at[DOWN];
    for (size_t r = 0; r < DOWN; r++) {
        at[r] = (r < count ? r : count - 1) * width;
        for (int v = 0; v < ACROSS; v++)
            sums[r][v] = load(out + at[r] + v * LANES);
    }
    for (size_t k = 0; k < depth; k++)
#pragma GCC unroll 8
        for (int r = 0; r < DOWN; r++)
#pragma GCC unroll 4
            for (int v = 0; v < ACROSS; v++)
                sums[r][v] = mul_add(splat(rows[at[r] + k]), load(panel + k * FR_PANEL + v * LANES), sums[r][v]);
    for (int r = 0; r < DOWN; r++)
        for (int v = 0; v < ACROSS; v++)
            store(out + at[r] + v * LANES, sums[r][v]);
}

static void multiply(size_t count, size_t n, const double *rows, const double *square, double *out)
{
    _Alignas(64) double panel[DEPTH * FR_PANEL];
    size_t width = fr_row_width(n);
    memset(out, 0, count * width * sizeof *out);
    for (size_t top = 0; top < n; top += DEPTH)
        for (size_t left = 0, depth = n - top < DEPTH ? n - top : DEPTH; left < n; left += FR_PANEL) {
            for (size_t k = 0; k < depth; k++)
                memcpy(panel + k * FR_PANEL, square + (top + k) * width + left, FR_PANEL * sizeof *panel);
            for (size_t i = 0; i < count; i += DOWN)
                add_to_tile(count - i, width, depth, rows + i * width + top, panel, out + i * width + left);
        }
}

const fr_product_loop FR_IN_THIS_SET(fr_product_loops) = multiply;
