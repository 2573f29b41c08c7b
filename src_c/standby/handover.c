#include "standby/handover.h"

#include <string.h>

#include "fractile.h"
#include "kernels.h"

/* K and dK/dy of a spare that starts at the age at which its working law has used up `waiting`. A spare
 * never gets back what it has used: K is at least that, even if no age matches it. */
static bool aged_spare(fr_call *call, const fr_handover *h, const fr_nodes *nodes, fr_handover_values *v)
{
    double anchors[FR_NODES], offsets[FR_NODES], error;
    /* Any wear at all, even too little for a double, uses up a failure-free period. */
    for (size_t i = 0; i < nodes->n; i++) {
        bool worn = (nodes->x_anchor[i] - h->wear_begins) + nodes->x_offset[i] > 0;
        offsets[i] = fr_max(v->waiting[i], worn ? 1e-300 : 0);
    }
    if (!fr_invert(call, h->spare, nodes->n, offsets, anchors, offsets, &error))
        return false;
    for (size_t i = 0; i < nodes->n; i++) {
        fr_exact sum = fr_exact_sum(anchors[i], nodes->y_anchor[i]);
        anchors[i] = sum.high;
        offsets[i] = sum.high < INFINITY ? (offsets[i] + sum.low) + nodes->y_offset[i] : 0;
    }
    if (!fr_hazards(call, h->spare, nodes->n, anchors, offsets, v->spare, v->spare_rate))
        return false;
    for (size_t i = 0; i < nodes->n; i++)
        v->spare[i] = fr_max(v->spare[i], v->waiting[i]);
    return true;
}

/* Without break points every anchor is zero, and the evaluator is spared its two-part sums. */
static bool hazards_at(fr_call *call, const fr_lifetime *life, size_t n, const double *anchors, const double *offsets,
                       bool plain, double *exposure, double *rate)
{
    return fr_hazards(call, life, n, plain ? offsets : anchors, plain ? NULL : offsets, exposure, rate);
}

static bool evaluate(fr_call *call, const fr_handover *h, const fr_nodes *nodes, fr_handover_values *v)
{
    size_t n = nodes->n;
    const double *anchors = nodes->x_anchor, *offsets = nodes->x_offset;
    bool plain = h->n_x_cuts == 1 && h->x_cuts[0] == 0;
    if (!hazards_at(call, h->first, n, anchors, offsets, plain, v->first, v->first_rate) ||
        (h->switch_life && !hazards_at(call, h->switch_life, n, anchors, offsets, plain, v->changeover, NULL)) ||
        (h->dormant && !hazards_at(call, h->dormant, n, anchors, offsets, plain, v->waiting, NULL)))
        return false;
    double refused = h->switch_probability == 1 ? 0 : -log(h->switch_probability);
    for (size_t i = 0; !h->switch_life && i < n; i++)
        v->changeover[i] = refused;
    if (h->equivalent_age)
        return aged_spare(call, h, nodes, v);
    if (!hazards_at(call, h->spare, n, nodes->y_anchor, nodes->y_offset, h->n_y_cuts == 1, v->spare, v->spare_rate))
        return false;
    if (!h->dormant)
        memset(v->waiting, 0, n * sizeof *v->waiting);
    for (size_t i = 0; h->dormant && i < n; i++)
        v->spare[i] += v->waiting[i];
    return true;
}

static void set_node(fr_nodes *nodes, size_t i, fr_time x, fr_time y)
{
    nodes->x_anchor[i] = x.anchor;
    nodes->x_offset[i] = x.offset;
    nodes->y_anchor[i] = y.anchor;
    nodes->y_offset[i] = y.offset;
}

bool fr_can_hand_over(fr_call *call, const fr_handover *h, bool *possible)
{
    fr_nodes nodes;
    fr_handover_values v;
    nodes.n = 1;
    set_node(&nodes, 0, (fr_time){h->x_cuts[0], 0}, (fr_time){0, 0});
    if (!evaluate(call, h, &nodes, &v))
        return false;
    *possible = v.spare[0] + v.changeover[0] < INFINITY;
    return true;
}

/* t - x_cuts[i] - y_cuts[j]. If t is measured from the rounded sum of the two, this is exactly its offset,
 * so that the corner of the result lies where the fit expects it. */
static double gap(const fr_handover *h, fr_time t, size_t i, size_t j)
{
    fr_exact sum = fr_exact_sum(h->x_cuts[i], h->y_cuts[j]);
    double apart = t.anchor - sum.high;
    return (fabs(apart) <= FR_SAME_BREAK * t.anchor ? 0 : apart - sum.low) + t.offset;
}

/* The point at which x is at its i-th cut, or y at its j-th, with the other measured from its nearest cut. */
static fr_side at_x_cut(const fr_handover *h, fr_time t, size_t i)
{
    fr_side point = {.x = {h->x_cuts[i], 0}, .y = {0, INFINITY}};
    for (size_t j = 0; j < h->n_y_cuts; j++)
        if (fabs(gap(h, t, i, j)) < fabs(point.y.offset))
            point.y = (fr_time){h->y_cuts[j], gap(h, t, i, j)};
    return point;
}

static fr_side at_y_cut(const fr_handover *h, fr_time t, size_t j)
{
    fr_side point = {.x = {0, INFINITY}, .y = {h->y_cuts[j], 0}};
    for (size_t i = 0; i < h->n_x_cuts; i++)
        if (fabs(gap(h, t, i, j)) < fabs(point.x.offset))
            point.x = (fr_time){h->x_cuts[i], gap(h, t, i, j)};
    return point;
}

/* A break point just behind a side bends the integrand at that distance, so panels must reach within it. */
static double clearance(fr_side side, double nearest)
{
    double behind = fabs(side.x.offset) + fabs(side.y.offset);
    return fr_min(behind > 0 ? 1e-6 * behind : INFINITY, nearest);
}

/* Walks x from the start of `first` to t, through the cuts of both x and y, adding two sides for each interval. */
static bool add_sides(fr_call *call, const fr_handover *h, fr_time t, double nearest, fr_quadrature *q)
{
    fr_knots x_knots = {h->knots, h->n_x_knots}, y_knots = {h->knots + h->n_x_knots, h->n_y_knots};
    size_t i = 0, ahead = 0; /* the last x cut passed, and how many y cuts are still to come */
    while (ahead < h->n_y_cuts && gap(h, t, 0, ahead) > 0)
        ahead++;
    fr_side from = at_x_cut(h, t, 0), to;
    for (bool from_x_cut = true; ahead > 0 && h->x_cuts[i] < fr_end_of(h->first); from = to) {
        size_t j = ahead - 1;
        bool to_x_cut = i + 1 < h->n_x_cuts && gap(h, t, i + 1, j) > 0;
        double length;
        if (to_x_cut) {
            length = from_x_cut ? h->x_cuts[i + 1] - h->x_cuts[i] : -gap(h, t, i + 1, j + 1);
            to = at_x_cut(h, t, ++i);
        } else {
            length = from_x_cut ? gap(h, t, i, j) : h->y_cuts[j + 1] - h->y_cuts[j];
            to = at_y_cut(h, t, --ahead);
        }
        from_x_cut = to_x_cut;
        from.length = to.length = length / 2;
        from.direction = 1;
        to.direction = -1;
        if (!fr_add_side(call, q, from, x_knots, y_knots, clearance(from, nearest)) ||
            (!h->mirrored && !fr_add_side(call, q, to, x_knots, y_knots, clearance(to, nearest))))
            return false;
    }
    return true;
}

typedef struct integral {
    const fr_handover *handover;
    const fr_kernels *kernels;
    fr_weighing weighing;
} integral;

static bool integrand(fr_call *call, void *context, fr_nodes *nodes)
{
    const integral *in = context;
    fr_handover_values values;
    if (!evaluate(call, in->handover, nodes, &values))
        return false;
    in->kernels->weigh(&values, &in->weighing, nodes);
    return true;
}

/* A term that has vanished stays so, even if its own hazard was infinite. */
static double scaled(double value, double factor) { return factor > 0 ? value * factor : 0; }

void fr_add_sums(fr_sums *to, const fr_sums *more)
{
    double shift = fr_min(to->shift, more->shift), old = exp(shift - to->shift), added = exp(shift - more->shift);
    for (int which = 0; which < FR_INTEGRANDS; which++) {
        if (which == FR_SCALED)
            old = added = 1;
        to->value[which] = scaled(to->value[which], old) + scaled(more->value[which], added);
        to->error[which] = scaled(to->error[which], old) + scaled(more->error[which], added);
    }
    to->shift = shift;
}

/* Adds the changeover at time zero of a `first` that has failed from the start. */
static bool add_atom(fr_call *call, const integral *in, fr_time t, fr_handed *result)
{
    fr_nodes nodes = {.n = FR_PANEL_NODES};
    fr_handover_values v;
    fr_side point = at_x_cut(in->handover, t, 0);
    for (size_t i = 0; i < nodes.n; i++)
        set_node(&nodes, i, point.x, point.y);
    if (!evaluate(call, in->handover, &nodes, &v))
        return false;
    v.first[0] = 0;
    v.first_rate[0] = in->handover->first_atom;
    nodes.distance[0] = 1;
    in->kernels->weigh(&v, &in->weighing, &nodes);
    fr_add_sums(&result->sums,
                &(fr_sums){nodes.exposure[0], {nodes.weight[0][0], nodes.weight[1][0], nodes.weight[2][0]}, {0}});
    return true;
}

/* From the integrals over x < t / 2, with `first` taken at t / 2. Either unit may be the shorter-lived, which
 * doubles them. That leaves out the pairs that both outlast t / 2, and counts twice those in which neither does. */
static void mirror(fr_handed *half)
{
    for (int which = 0; which < FR_INTEGRANDS; which++) {
        half->sums.value[which] *= 2;
        half->sums.error[which] *= 2;
    }
    half->sums.value[FR_SUM_OF_FAILURE] -= expm1(-half->first) * expm1(-half->first);
    half->first *= 2;
}

bool fr_hand_over(fr_call *call, const fr_handover *h, const fr_samples *samples, const double *last_chance,
                  double tolerance, fr_quadrature *q, fr_handed *results)
{
    fr_nodes edge;
    fr_handover_values v;
    edge.n = samples->n;
    for (size_t k = 0; k < samples->n; k++) {
        fr_side point = at_y_cut(h, (fr_time){samples->anchor[k], samples->offset[k]}, 0);
        point.x.offset /= h->mirrored ? 2 : 1;
        set_node(&edge, k, point.x, point.y);
    }
    if (!evaluate(call, h, &edge, &v))
        return false;

    integral in = {h, fr_choose_kernels(call), {.loss = h->loss}};
    q->integrand = integrand;
    q->context = &in;
    q->n_integrands = FR_INTEGRANDS;
    q->rough = h->equivalent_age; /* ageing moves the spare's features away from its knots */
    for (size_t k = 0; k < samples->n; k++) {
        fr_time t = {samples->anchor[k], samples->offset[k]};
        in.weighing.time_scale = fabs(t.offset);
        /* The age is rounded, which blurs the end of the support. */
        bool blurred = h->drifting && fr_end_of(h->first) < INFINITY && t.offset < 0 &&
                       t.anchor >= h->latest * (1 - FR_SAME_BREAK);
        q->tolerance = tolerance + (blurred ? 4e-15 * t.anchor / -t.offset : 0);
        in.weighing.switch_now = v.changeover[k];
        in.weighing.last_chance = last_chance[k];
        if (h->loss == FR_ANY_FAILURE) {
            q->known_shift = h->mirrored ? 2 * v.first[k] : v.first[k];
            q->known[FR_SUM_OF_SURVIVAL] = 1;
            q->known[FR_SUM_OF_DENSITY] =
                v.first_rate[k] * in.weighing.time_scale * -expm1(-v.spare[k] - v.changeover[k]);
        }
        fr_clear_sides(q);
        /* An aged spare may have far less life left than its knots suggest, and so may the group. */
        double nearest = h->drifting ? 1e-4 * fabs(t.offset) : INFINITY;
        if (h->equivalent_age && v.waiting[k] < 700 && v.spare_rate[k] < INFINITY)
            nearest = fr_min(1e-4 / v.spare_rate[k], nearest);
        if (!add_sides(call, h, t, nearest, q) || !fr_integrate(call, q))
            return false;
        results[k] =
            (fr_handed){{q->shift, {q->value[0], q->value[1], q->value[2]}, {q->error[0], q->error[1], q->error[2]}},
                        v.first[k],
                        v.first_rate[k],
                        v.spare[k],
                        v.changeover[k],
                        v.waiting[k]};
        if (h->mirrored)
            mirror(&results[k]);
        if (h->first_atom > 0 && !add_atom(call, &in, t, &results[k]))
            return false;
    }
    return true;
}
