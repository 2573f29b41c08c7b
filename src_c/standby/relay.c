#include "standby/relay.h"

#include <stdlib.h>

#include "evaluate.h"

/* Each convolution rounds the corners of a density by one more derivative. After this many, a fit gets past
 * a corner by itself, and only the outermost of a crowd of break points are kept. */
enum { SMOOTH = 5, CROWD = 48, OUTERMOST = 8, MOST_BREAKS = 1000 };

typedef struct relay {
    const fr_handover *handovers;
    size_t n_handovers;
    const fr_lifetime *lost_anyway;
    double tolerance;
    fr_quadrature workspace;
} relay;

/* Adds one changeover, going from the last back to the first. `ends` is the probability that the group
 * ends if the unit in service fails now, leaving aside a switch that has a lifetime. */
static void add_changeover(fr_sums *sums, double *ends, fr_handed handed, fr_loss loss)
{
    double dead = -expm1(-handed.spare);
    if (loss == FR_REFUSED) {
        handed.sums.value[FR_SUM_OF_DENSITY] *= *ends;
        handed.sums.error[FR_SUM_OF_DENSITY] *= *ends;
        double refused = -expm1(-handed.changeover);
        *ends = refused * exp(-handed.waiting) +
                *ends * (exp(-handed.changeover) * dead - refused * expm1(-handed.waiting));
    } else {
        *ends *= dead;
    }
    fr_add_sums(sums, &handed.sums);
}

/* Adds the first unit's own share, and turns the sums into a sample. */
static void conclude(fr_sums sums, double ends, const fr_handed *first, fr_loss loss, fr_samples *samples, size_t k)
{
    double scale = fabs(samples->offset[k]);
    if (loss != FR_REFUSED)
        ends += (ends - 1) * expm1(-first->changeover);
    fr_add_sums(&sums, &(fr_sums){first->first, {1, ends > 0 ? first->first_rate * scale * ends : 0, 0}, {0}});
    double survival = sums.value[FR_SUM_OF_SURVIVAL], density = sums.value[FR_SUM_OF_DENSITY];
    double failure = sums.value[FR_SUM_OF_FAILURE], exposure = sums.shift - log(survival);
    if (exposure < 0.7)
        exposure = -log1p(-failure);
    samples->exposure[k] = exposure;
    samples->hazard[k] = exposure == INFINITY ? INFINITY : density / survival / scale;
    /* Error estimates are cautious by a factor of ten or more. Survival and failure are separate integrals,
     * so their sum shows any mass that was missed. */
    double error = fr_max(exposure < 230 ? sums.error[FR_SUM_OF_FAILURE] / (failure + 1e-120) : 0,
                          fr_max(sums.error[FR_SUM_OF_SURVIVAL] / survival,
                                 fr_max(sums.error[FR_SUM_OF_DENSITY] / (density + 1e-120 * survival), 0)));
    samples->error[k] = fr_max(error / 10, exposure < 230 ? fabs(survival * exp(-sums.shift) + failure - 1) : 0);
}

static bool sample(fr_call *call, void *context, fr_samples *samples)
{
    relay *r = context;
    fr_sums sums[FR_TERMS];
    fr_handed handed[FR_TERMS];
    double lost[FR_TERMS] = {0}, ends[FR_TERMS];
    fr_request request = {FR_FAILURE, samples->n, samples->anchor, samples->offset, NULL, NULL, lost, NULL};
    if (r->lost_anyway && !fr_run(call, r->lost_anyway, &request))
        return false;
    for (size_t k = 0; k < samples->n; k++) {
        sums[k] = (fr_sums){.shift = INFINITY, .value[FR_SUM_OF_FAILURE] = lost[k]};
        ends[k] = 1;
    }
    for (size_t i = r->n_handovers; i--;) {
        if (!fr_hand_over(call, &r->handovers[i], samples, ends, r->tolerance, &r->workspace, handed))
            return false;
        for (size_t k = 0; k < samples->n; k++)
            add_changeover(&sums[k], &ends[k], handed[k], r->handovers[i].loss);
    }
    for (size_t k = 0; k < samples->n; k++)
        conclude(sums[k], ends[k], &handed[k], r->handovers->loss, samples, k);
    return true;
}

static void inherit(fr_source *source, const fr_lifetime *life)
{
    if (life) {
        source->reach = fr_min(source->reach, life->reach);
        source->error = fr_max(source->error, life->error);
        source->blur = fr_max(source->blur, life->blur);
        source->lumpy |= life->kind == FR_TABLE && life->table->lumpy;
    }
}

static int smoothings_of(const fr_lifetime *life) { return life->kind == FR_TABLE ? life->table->smoothings : 0; }

static bool describe(fr_call *call, const fr_handover *h, fr_source *source)
{
    bool possible;
    double spare_hazard;
    if (!fr_can_hand_over(call, h, &possible) || !fr_final_hazard(call, h->spare, &spare_hazard))
        return false;
    /* A sum has the tail of its longer-lived term. */
    source->final_hazard = fr_min(source->final_hazard, possible ? spare_hazard : INFINITY);
    source->typical = h->first->typical + (h->dormant ? 0 : h->spare->typical);
    source->coarse |= h->drifting;
    inherit(source, h->first);
    inherit(source, h->spare);
    inherit(source, h->dormant);
    inherit(source, h->switch_life);
    bool sure = fr_is_sure(h) && h->first_atom == 0;
    source->smoothings = sure ? smoothings_of(h->first) + smoothings_of(h->spare) + 1 : 0;
    return true;
}

static bool thin_out(fr_call *call, double *breaks, fr_source *source)
{
    size_t count = fr_sort_distinct(breaks, source->n_breaks, FR_SAME_BREAK / 2);
    if (source->smoothings >= SMOOTH && count > CROWD) {
        for (size_t i = 0; i < OUTERMOST; i++)
            breaks[OUTERMOST + i] = breaks[count - OUTERMOST + i];
        count = 2 * OUTERMOST;
    }
    source->breaks = breaks;
    source->n_breaks = count;
    return count <= MOST_BREAKS ||
           fr_fail(call, FASTREL_LIMIT, "the failure-free periods and bounded supports of its units give its density "
                   "%zu corners, and the limit is %d", count, MOST_BREAKS);
}

fr_lifetime *fr_relay(fr_call *call, fr_handover *handovers, size_t n_handovers, const fr_lifetime *lost_anyway,
                      double tolerance, double reach)
{
    relay r = {handovers, n_handovers, lost_anyway, tolerance / 4, {0}};
    fr_source source = {sample, &r, .tolerance = tolerance, .reach = reach};
    double *breaks = NULL;
    size_t room = 0;
    bool going = fr_final_hazard(call, handovers[0].first, &source.final_hazard);
    inherit(&source, lost_anyway);
    for (fr_handover *h = handovers; going && h < handovers + n_handovers; h++)
        going = fr_prepare_handover(call, h) && describe(call, h, &source) &&
                fr_handover_breaks(call, h, &breaks, &source.n_breaks, &room);
    source.blur += handovers[n_handovers - 1].blur;
    fr_lifetime *life = going && thin_out(call, breaks, &source) ? fr_fit(call, &source) : NULL;
    for (size_t i = 0; i < n_handovers; i++)
        fr_free_handover(&handovers[i]);
    fr_free_quadrature(&r.workspace);
    free(breaks);
    return life;
}
