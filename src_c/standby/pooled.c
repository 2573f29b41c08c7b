/* While spares last, each position is a renewal process of its own, so the count of all failures is the
 * sum of independent counts. Distributions of counts are held as logarithms, with one last entry for
 * "too many", so that both tails are sums of positive terms. */
#include "standby/pooled.h"

#include <stdlib.h>
#include <string.h>

#include "lifetime/breaks.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"

typedef struct pool {
    fr_lifetime *const *sums;
    size_t count, active;
    double error;
    double *cum_hazard, *hazard;   /* of sums[j] at sample k, in [j * FR_TERMS + k] */
    double *one, *others, *all, *square, *scratch, *tail; /* count + 1 entries each */
} pool;

static double log_add(double a, double b)
{
    double top = fr_max(a, b);
    return top == -INFINITY ? top : top + log1p(exp(fr_min(a, b) - top));
}

/* The log of the sum of exp(a[i] + b[n - i]) over i <= n. */
static double log_product(const double *a, const double *b, size_t n)
{
    double top = -INFINITY, sum = 0;
    for (size_t i = 0; i <= n; i++)
        top = fr_max(a[i] + b[n - i], top);
    for (size_t i = 0; i <= n && top > -INFINITY; i++)
        sum += a[i] + b[n - i] > top - 45 ? exp(a[i] + b[n - i] - top) : 0;
    return top + log(sum);
}

/* The distribution of the sum of two counts. `out` may be either. */
static void add_counts(const pool *p, const double *a, const double *b, double *out)
{
    size_t last = p->count;
    p->tail[last] = b[last];
    for (size_t j = last; j--;) {
        p->tail[j] = j ? log_add(b[j], p->tail[j + 1]) : 0;
        p->scratch[j] = log_product(a, b, j);
    }
    p->scratch[last] = log_product(a, p->tail, last);
    memcpy(out, p->scratch, (last + 1) * sizeof *out);
}

static void sample_one(const pool *p, size_t k, fr_samples *samples)
{
    size_t last = p->count;
    /* A position has had exactly j failures if sums[j] still runs and sums[j - 1] has ended. */
    double before = INFINITY;
    for (size_t j = 0; j <= last; j++) {
        double cum_hazard = j < last ? p->cum_hazard[j * FR_TERMS + k] : 0;
        p->square[j] = p->one[j] = before > cum_hazard ? log(-expm1(cum_hazard - before)) - cum_hazard : -INFINITY;
        p->others[j] = j ? -INFINITY : 0;
        before = cum_hazard;
    }
    for (size_t power = p->active - 1; power; power /= 2) {
        if (power % 2)
            add_counts(p, p->others, p->square, p->others);
        if (power > 1)
            add_counts(p, p->square, p->square, p->square);
    }
    add_counts(p, p->others, p->one, p->all);
    double survival = -INFINITY;
    for (size_t j = 0; j < last; j++) {
        double cum_hazard = p->cum_hazard[j * FR_TERMS + k];
        survival = log_add(survival, p->all[j]);
        p->scratch[j] = cum_hazard < INFINITY ? log(p->hazard[j * FR_TERMS + k]) - cum_hazard : -INFINITY;
    }
    samples->cum_hazard[k] = p->all[last] < survival ? -log1p(-exp(p->all[last])) : -survival;
    samples->hazard[k] = survival == -INFINITY
                             ? INFINITY
                             : (double)p->active * exp(log_product(p->scratch, p->others, last - 1) - survival);
    samples->error[k] = p->error;
}

static bool sample(fr_call *call, void *context, fr_samples *samples)
{
    const pool *p = context;
    for (size_t j = 0; j < p->count; j++)
        if (!fr_hazards(call, p->sums[j], samples->n, samples->anchor, samples->offset, p->cum_hazard + j * FR_TERMS,
                        p->hazard + j * FR_TERMS))
            return false;
    for (size_t k = 0; k < samples->n; k++) {
        sample_one(p, k, samples);
        if (!fr_tick(call, 30 * p->count * p->count))
            return false;
    }
    return true;
}

fr_lifetime *fr_pooled_failure(fr_call *call, fr_lifetime *const *sums, size_t count, size_t active, double tolerance)
{
    fr_traits traits = {FR_EXACT, sums[(count - 1) / active]->typical, .sharp_turns = true};
    for (size_t j = 0; j < count; j++)
        fr_inherit(&traits.accuracy, sums[j]->accuracy);
    /* A failure probability is a product of up to this many of the sums' probabilities. */
    traits.accuracy.error *= sqrt((double)(active < count ? active : count));

    size_t row = count + 1, samples = count * FR_TERMS;
    fr_breaks *breaks = fr_merged_breaks(call, sums, count);
    double *memory = breaks ? fr_alloc(call, 2 * samples + 6 * row, sizeof *memory) : NULL;
    fr_lifetime *life = NULL;
    if (memory && fr_final_hazard(call, sums[0], &traits.final_hazard)) {
        traits.final_hazard *= (double)active;
        double *rows = memory + 2 * samples;
        pool p = {sums, count, active, traits.accuracy.error, memory, memory + samples,
                  rows, rows + row, rows + 2 * row, rows + 3 * row, rows + 4 * row, rows + 5 * row};
        life = fr_fitted(call, &(fr_source){sample, &p, 0, breaks->at, breaks->count, tolerance, .traits = traits});
    }
    free(memory);
    free(breaks);
    return life;
}
