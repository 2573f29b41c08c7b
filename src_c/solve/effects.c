#include "solve/effects.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/importance.h"
#include "lifetime/breaks.h"
#include "lifetime/values.h"
#include "solve/fractile.h"

/* The logs of the times, over the system's median, at which an integrand is first looked at. */
static const double scan_positions[] = {-8, -4, -2, -1, 0, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 32, 64, 128, 256, 1400};
enum { SCANS = sizeof scan_positions / sizeof *scan_positions };

typedef struct comparison {
    fr_effects *effects;
    const fr_change *changes;
    size_t n_changes;
    bool lost; /* the table had no value at some time */
} comparison;

bool fr_begin_effects(fr_call *call, fr_effects *e, const fr_lifetime *system, const fr_analysis *analysis,
                      bool with_table)
{
    double anchors[FR_SYSTEM_KNOTS], offsets[FR_SYSTEM_KNOTS] = {1e-3, 0.1, 0.7, 2.3, 7}, at_zero, error;
    *e = (fr_effects){.system = system, .analysis = analysis};
    if (!fr_require_lifetime(call, system, "a factor") || !fr_require_no_repairs(call, system, "a design's effect") ||
        !fr_hazards(call, system, 1, &(double){0}, NULL, &at_zero, NULL))
        return false;
    for (int i = 0; i < FR_SYSTEM_KNOTS; i++)
        offsets[i] += at_zero;
    if (!fr_invert(call, system, FR_SYSTEM_KNOTS, offsets, anchors, offsets, &error))
        return false;
    for (int i = 0; i < FR_SYSTEM_KNOTS; i++)
        e->knots[i] = (fr_time){anchors[i], offsets[i]};
    return !with_table || (e->table = fr_new_birnbaum_table(call, system, analysis));
}

void fr_end_effects(fr_effects *e)
{
    fr_free_birnbaum_table(e->table);
    fr_free_quadrature(&e->quadrature);
}

static bool is_in_table(const comparison *c) { return c->effects->table && c->n_changes == 1; }

static bool from_table(fr_call *call, comparison *c, size_t n, const double *anchors, const double *offsets,
                       double *gain, double *loss)
{
    fr_chance from[FR_NODES], to[FR_NODES];
    if (!fr_chances(call, c->changes->from, n, anchors, offsets, from, 1) ||
        !fr_chances(call, c->changes->to, n, anchors, offsets, to, 1))
        return false;
    for (size_t i = 0; i < n; i++) {
        double birnbaum = 0;
        gain[i] = from[i].fails * to[i].works;
        loss[i] = to[i].fails * from[i].works;
        if (!c->lost && gain[i] + loss[i] > 0 &&
            !fr_look_up(call, c->effects->table, c->changes->position, (fr_time){anchors[i], offsets[i]}, &birnbaum))
            return false;
        c->lost |= isnan(birnbaum);
        gain[i] *= c->lost ? 0 : birnbaum;
        loss[i] *= c->lost ? 0 : birnbaum;
    }
    return true;
}

/* `from`, `to` and `birnbaums` have a row of components for each time. */
static bool add_up_changes(fr_call *call, const comparison *c, size_t n, const double *anchors, const double *offsets,
                           fr_chance *from, fr_chance *to, double *birnbaums, double *gain, double *loss)
{
    const fr_effects *e = c->effects;
    size_t row = e->system->n_parts;
    const fr_change *end = c->changes + c->n_changes;
    if (!fr_chances_of_parts(call, e->system, n, anchors, offsets, from))
        return false;
    memcpy(to, from, n * row * sizeof *to);
    for (const fr_change *change = c->changes; change < end; change++)
        if (!fr_chances(call, change->from, n, anchors, offsets, from + change->position, row) ||
            !fr_chances(call, change->to, n, anchors, offsets, to + change->position, row))
            return false;
    if (!fr_birnbaums(call, e->analysis, n, from, c->n_changes > 1 ? to : NULL, birnbaums))
        return false;
    for (size_t i = 0; i < n; i++) {
        gain[i] = loss[i] = 0;
        for (const fr_change *change = c->changes; change < end; change++) {
            size_t at = i * row + change->position;
            gain[i] += birnbaums[at] * from[at].fails * to[at].works;
            loss[i] += birnbaums[at] * to[at].fails * from[at].works;
        }
    }
    return true;
}

static bool effect_at(fr_call *call, comparison *c, size_t n, const double *anchors, const double *offsets,
                      double *gain, double *loss)
{
    if (is_in_table(c))
        return from_table(call, c, n, anchors, offsets, gain, loss);
    size_t step = n < FR_PANEL_NODES ? n : FR_PANEL_NODES, cells = step * c->effects->system->n_parts;
    fr_chance *chances = fr_alloc(call, 2 * cells, sizeof *chances);
    double *birnbaums = fr_alloc(call, cells, sizeof *birnbaums);
    bool going = chances && birnbaums;
    for (size_t i = 0; going && i < n; i += step)
        going = add_up_changes(call, c, n - i < step ? n - i : step, anchors + i, offsets + i, chances, chances + cells,
                               birnbaums, gain + i, loss + i);
    free(chances);
    free(birnbaums);
    return going;
}

static bool integrand(fr_call *call, void *context, fr_nodes *nodes)
{
    if (!effect_at(call, context, nodes->n, nodes->x_anchor, nodes->x_offset, nodes->weight[0], nodes->weight[1]))
        return false;
    for (size_t i = 0; i < nodes->n; i++) {
        /* The quadrature takes a first weight of zero to mean that the exponent is of no account. */
        nodes->weight[0][i] = fr_max(nodes->weight[0][i] * nodes->distance[i], 1e-305);
        nodes->weight[1][i] *= nodes->distance[i];
        nodes->exponent[i] = 0;
    }
    return true;
}

static bool system_survival(fr_call *call, comparison *c, const double *times, double *survival)
{
    const fr_effects *e = c->effects;
    if (!is_in_table(c))
        return fr_values(call, e->system, FR_SURVIVAL, SCANS, times, NULL, survival);
    for (int i = 0; i < SCANS; i++) {
        double cum_hazard = INFINITY;
        if ((i == 0 || survival[i - 1] > 0) &&
            !fr_look_up(call, e->table, e->system->n_parts, (fr_time){0, times[i]}, &cum_hazard))
            return false;
        c->lost |= isnan(cum_hazard);
        survival[i] = exp(-cum_hazard);
    }
    return true;
}

/* The time after which the effect is negligible, or infinity; and where it is greatest. The survivals of both changed
 * systems only fall, and are at most the system's plus the gain and the loss. */
static bool survey(fr_call *call, comparison *c, double *end, fr_time *peak)
{
    double times[SCANS], zeros[SCANS] = {0}, gain[SCANS], loss[SCANS], survival[SCANS], most = 0;
    double median = fr_time_between(c->effects->knots[FR_SYSTEM_KNOTS / 2], (fr_time){0, 0});
    for (int i = 0; i < SCANS; i++)
        times[i] = fr_min(fr_usable_scale(median) * exp(fr_min(scan_positions[i], 700)), 1e299);
    if (!effect_at(call, c, SCANS, zeros, times, gain, loss) || !system_survival(call, c, times, survival))
        return false;
    *peak = (fr_time){0, median};
    for (int i = 0; i < SCANS; i++)
        if (times[i] * (gain[i] + loss[i]) > most)
            most = (peak->offset = times[i]) * (gain[i] + loss[i]);
    int top = SCANS - 1;
    while (top > 0 && times[top] * (survival[top - 1] + gain[top - 1] + loss[top - 1]) <= 1e-15 * most)
        top--;
    bool ends = top < SCANS - 1 || times[top] * (survival[top] + gain[top] + loss[top]) <= 1e-15 * most;
    *end = ends && median < INFINITY ? times[top] : INFINITY;
    return true;
}

static bool integrate(fr_call *call, comparison *c, double end, fr_time peak, const fr_lifetime **lives, fr_time *knots)
{
    fr_effects *e = c->effects;
    size_t n_lives = 0, n_knots = FR_SYSTEM_KNOTS;
    double nearest = peak.offset;
    memcpy(knots, e->knots, sizeof e->knots);
    knots[n_knots++] = peak;
    for (size_t i = 0; i < 2 * c->n_changes; i++) {
        const fr_lifetime *life = lives[n_lives++] = i % 2 ? c->changes[i / 2].to : c->changes[i / 2].from;
        knots[n_knots++] = (fr_time){life->first_break < INFINITY ? life->first_break : 0, life->typical};
        nearest = fr_min(nearest, life->typical);
    }
    lives[n_lives++] = e->system;
    fr_breaks *breaks = fr_merged_breaks(call, (fr_lifetime *const *)lives, n_lives);
    fr_quadrature *q = &e->quadrature;
    q->integrand = integrand, q->context = c, q->n_integrands = 2, q->tolerance = 4e-11, q->rough = true;
    fr_clear_sides(q);
    bool done = breaks && fr_add_range(call, q, 0, end, false, breaks, (fr_knots){knots, n_knots}, 1e-6 * nearest) &&
                fr_integrate(call, q);
    free(breaks);
    return done;
}

static bool effect_on_mean(fr_call *call, comparison *c, fr_effect *effect)
{
    double end;
    fr_time peak;
    call->integrating = true;
    if (!survey(call, c, &end, &peak))
        return false;
    if (end == INFINITY || c->lost)
        return true;
    const fr_lifetime **lives = fr_alloc(call, 2 * c->n_changes + 1, sizeof *lives);
    fr_time *knots = fr_alloc(call, 2 * c->n_changes + 1 + FR_SYSTEM_KNOTS, sizeof *knots);
    bool done = lives && knots && integrate(call, c, end, peak, lives, knots);
    free(lives);
    free(knots);
    const fr_quadrature *q = &c->effects->quadrature;
    if (done)
        *effect = (fr_effect){q->value[0] < 1e-295 ? 0 : q->value[0], q->value[1] < 1e-295 ? 0 : q->value[1],
                              (q->error[0] + q->error[1]) / (q->value[0] + q->value[1] + 1e-280)};
    return done;
}

bool fr_effect_of(fr_call *call, fr_effects *effects, const fr_change *changes, size_t n_changes, double time,
                  fr_effect *effect)
{
    comparison c = {effects, changes, n_changes, false};
    *effect = (fr_effect){NAN, NAN, 0};
    bool done = isnan(time) ? effect_on_mean(call, &c, effect)
                            : effect_at(call, &c, 1, &(double){0}, &time, &effect->gain, &effect->loss);
    if (c.lost)
        effect->gain = effect->loss = NAN;
    return done;
}
