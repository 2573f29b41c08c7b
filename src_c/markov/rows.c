#include "markov/rows.h"

#include <float.h>
#include <string.h>

#include "base/exact.h"
#include "markov/product.h"

/* Shares are multiplied by this while they are worked on, since arithmetic on subnormal numbers is very slow. */
#define LIFT 0x1p1000

/* Returns their sum. */
static double normalise(uint32_t n, const double *weights, double *shares)
{
    double sum = 0;
    for (uint32_t j = 0; j < n; j++)
        sum += weights[j];
    for (uint32_t j = 0; j < n; j++)
        shares[j] = weights[j] > DBL_MIN * sum ? weights[j] / sum : 0;
    return sum;
}

bool fr_creep(const fr_mover *m, double time, fr_row *row)
{
    const fr_chain *chain = m->chain;
    uint32_t n = chain->n_states, order = 0;
    double *sum = m->scratch, *term = sum + n, *next = term + n, ended = 0, ending = 0;
    for (uint32_t i = 0; i < n; i++)
        sum[i] = term[i] = row->shares[i] * LIFT, next[i] = 0;
    for (bool growing = time > 0; growing;) {
        double span = time / ++order, part = time / m->step / order;
        ending *= part;
        for (uint32_t i = 0; i < n; i++)
            if (term[i] > 0x1p-60 * LIFT * DBL_MIN) {
                next[i] += term[i] * (m->stays[i] * part);
                ending += term[i] * (chain->states[i].exit * span);
                FR_EACH_MOVE(move, chain, i) next[move->to] += term[i] * (move->rate * span);
            }
        growing = ending > 0x1p-56 * (ended += ending);
        for (uint32_t i = 0; i < n; i++) {
            growing |= next[i] > 0x1p-56 * (sum[i] += next[i]);
            term[i] = next[i], next[i] = 0;
        }
    }
    row->decay += log1p(ended / normalise(n, sum, row->shares));
    return fr_tick(m->call, (uint64_t)order * (2 * n + chain->n_moves));
}

/* Weighs a row's states by their chances to outlast a leap. */
static void weigh(uint32_t n, const fr_leap *leap, fr_row *row, double *weights)
{
    const double *shares = row->shares;
    double kept = 0, lost = 0;
    for (uint32_t j = 0; j < n; j++) {
        kept += weights[j] = shares[j] * LIFT * leap->kept[j];
        lost += shares[j] * LIFT * leap->lost[j];
    }
    if (kept > 1e-200 * LIFT) {
        row->decay += log1p(lost / kept);
        return;
    }
    double least = INFINITY, at_edge = kept = 0; /* the row has all but none of the states that last best */
    for (uint32_t j = 0; j < n; j++)
        least = shares[j] > 0 ? fr_min(leap->excess[j], least) : least;
    for (uint32_t j = 0; j < n; j++) {
        kept += weights[j] = shares[j] > 0 ? shares[j] * LIFT * exp(least - leap->excess[j]) : 0;
        at_edge += shares[j] < 1e-295 ? weights[j] : 0;
    }
    row->decay += least - log(kept / LIFT);
    row->coarse |= at_edge > 1e-12 * kept;
    for (uint32_t j = 0; j < n; j++)
        weights[j] = weights[j] / kept * LIFT;
}

bool fr_take_leap(const fr_mover *m, const fr_leap *leap, size_t count, fr_row *const *rows)
{
    uint32_t n = m->chain->n_states;
    size_t width = fr_row_width(n);
    for (size_t some; count > 0; count -= some, rows += some) {
        some = count < FR_ROWS_AT_ONCE ? count : FR_ROWS_AT_ONCE;
        double *weights = m->scratch, *moved = weights + some * width;
        for (size_t i = 0; i < some; i++)
            weigh(n, leap, rows[i], weights + i * width);
        fr_multiply(m->instruction_set, some, n, weights, leap->shares, moved);
        for (size_t i = 0; i < some; i++)
            normalise(n, moved + i * width, rows[i]->shares);
        if (!fr_tick(m->call, some * n * (n / 8 + 8)))
            return false;
    }
    return true;
}
