/* The elimination of Grassmann, Taksar and Heyman. States are taken out one by one, and the ways through each become
 * rates between those that remain. Its rate of leaving is the sum of its rates to them, so nothing is subtracted.
 * A state that has no such rate stays, and stands for a set that the chain never leaves. */
#include "markov/stationary.h"

#include <float.h>
#include <stdlib.h>

#include "base/exact.h"

typedef struct elimination {
    uint32_t n;
    double *rates;   /* a square of n + 1. Its last column is the exits, and its last row the start */
    double *leaving; /* by state, when it was taken out; 0 if it stays */
    uint32_t *list;  /* scratch for n + 1 states */
} elimination;

static double *row_of(const elimination *e, uint32_t state) { return e->rates + (size_t)state * (e->n + 1); }

/* Whether `other` is still there in the turn of `state`. */
static bool remains(const elimination *e, uint32_t other, uint32_t state)
{
    return other < state || (other > state && e->leaving[other] == 0);
}

static bool take_out(fr_call *call, elimination *e, uint32_t k)
{
    double *onward = row_of(e, k);
    uint32_t count = 0;
    for (uint32_t j = 0; j <= e->n; j++)
        if (onward[j] > 0 && remains(e, j, k))
            e->leaving[k] += onward[e->list[count++] = j];
    for (uint32_t c = 0; c < count; c++)
        onward[e->list[c]] /= e->leaving[k];
    for (uint32_t i = 0; i <= e->n; i++) {
        double *row = row_of(e, i), inward = remains(e, i, k) ? row[k] : 0;
        for (uint32_t c = 0; inward > 0 && c < count; c++) /* a way that underflows is still a way */
            row[e->list[c]] = fr_max(row[e->list[c]] + inward * onward[e->list[c]], DBL_MIN);
    }
    return fr_tick(call, (uint64_t)e->n * (count + 2));
}

/* Adds the probabilities of the set for which `root` stands. `shares` is scratch. */
static void put_back(const elimination *e, uint32_t root, double *shares, double *limit)
{
    uint32_t count = 1;
    double sum = shares[0] = 1;
    e->list[0] = root;
    for (uint32_t k = root + 1; k < e->n; k++) {
        double inflow = 0;
        for (uint32_t c = 0; e->leaving[k] > 0 && c < count; c++)
            inflow += shares[c] * row_of(e, e->list[c])[k];
        if (inflow == 0)
            continue;
        if (inflow > e->leaving[k]) { /* the greatest share stays 1, so that none overflows */
            for (uint32_t c = 0; c < count; c++)
                shares[c] *= e->leaving[k] / inflow;
            sum *= e->leaving[k] / inflow;
        }
        sum += shares[count] = fr_min(inflow / e->leaving[k], 1);
        e->list[count++] = k;
    }
    for (uint32_t c = 0; c < count; c++)
        limit[e->list[c]] = row_of(e, e->n)[root] * (shares[c] / sum);
}

double *fr_stationary(fr_call *call, const fr_chain *chain)
{
    uint32_t n = chain->n_states;
    elimination e = {n, fr_alloc(call, (size_t)(n + 3) * (n + 1), sizeof(double)), NULL,
                     fr_alloc(call, n + 1, sizeof(uint32_t))};
    double *limit = fr_alloc(call, n + 1, sizeof *limit), step;
    bool going = e.rates && e.list && limit && fr_find_step(call, chain, &step);
    if (going) {
        e.leaving = row_of(&e, n + 1);
        for (uint32_t i = 0; i < n; i++) {
            row_of(&e, n)[i] = chain->states[i].start;
            row_of(&e, i)[n] = chain->states[i].exit * step;
            FR_EACH_MOVE(move, chain, i) row_of(&e, i)[move->to] += move->rate * step;
        }
        for (uint32_t k = n; going && k--;)
            going = take_out(call, &e, k);
        for (uint32_t k = 0; going && k < n; k++)
            if (e.leaving[k] == 0)
                put_back(&e, k, row_of(&e, n + 2), limit);
        limit[n] = chain->ended + row_of(&e, n)[n];
    }
    free(e.rates);
    free(e.list);
    if (!going)
        free(limit);
    return going ? limit : NULL;
}
