/* The moment of order n about a centre c is the integral of n |t - c|^(n-1) times survival after c, plus
 * the same times the failure probability before c. Every term is positive, so a variance keeps its digits
 * however narrow the law.
 *
 * A scan over all floating-point times comes first. Survival only falls, so the scan bounds the integral
 * from below and each stretch from above: no mass can be missed, in any unit of time. */
#include "solve/moments.h"

#include "lifetime/breaks.h"
#include "lifetime/values.h"
#include "numerics/quadrature.h"
#include "simd/map.h"
#include "solve/heavy_tail.h"
#include "solve/series_tree.h"

#define LATEST 1e300
#define NEGLIGIBLE 33 /* exp(-33) is 5e-15 */

enum { MANY_BREAKS = 16 }; /* from here on it pays to see which of them matter */

static const double scan_positions[] = {-1400, -512, -256, -128, -64, -32, -16, -8, -6, -4, -3, -2, -1.5, -1,  -0.5, 0,
                                        0.5,   1,    1.5,  2,    3,   4,   6,   8,  12, 16, 32, 64, 128,  256, 1400};
enum { SCANS = sizeof scan_positions / sizeof *scan_positions };

typedef struct moment {
    const fr_lifetime *life;
    int instruction_set;
    double order, centre;
    double unit;  /* of time, in which the integrand is about 1 at most */
    bool in_logs; /* survival may underflow where it still matters */
    /* The scan: times after the centre (and infinity), their logs, and the cumulative hazard there. */
    double after[SCANS + 1], log_after[SCANS], cum_hazard[SCANS + 1];
    int peak;     /* where after^order * survival is greatest */
    double floor; /* the log of that, which is a lower bound on the moment */
    fr_breaks *cuts;     /* the break points that matter, if there are many */
    fr_series_tree tree; /* a quicker way to the values between them, if it has stretches */
} moment;

static bool scan(fr_call *call, moment *m)
{
    double centres[SCANS + 1];
    for (int i = 0; i <= SCANS; i++)
        centres[i] = m->centre;
    fr_output output = m->in_logs ? FR_CUM_HAZARD : FR_SURVIVAL;
    if (!fr_values(call, m->life, output, SCANS + 1, m->after, m->centre ? centres : NULL, m->cum_hazard))
        return false;
    if (!m->in_logs)
        fr_map(m->instruction_set, FR_LOG, SCANS + 1, m->cum_hazard, m->cum_hazard);
    m->floor = -INFINITY;
    for (int i = 0; i <= SCANS; i++) {
        m->cum_hazard[i] = fabs(m->cum_hazard[i]);
        if (i < SCANS && m->order * m->log_after[i] - m->cum_hazard[i] > m->floor)
            m->floor = m->order * m->log_after[m->peak = i] - m->cum_hazard[i];
    }
    return true;
}

static bool survey(fr_call *call, moment *m)
{
    double log_typical = log(m->life->typical), limit = log(LATEST);
    for (int i = 0; i < SCANS; i++)
        m->log_after[i] = fr_clamp(log_typical + scan_positions[i], -limit, limit);
    fr_map(m->instruction_set, FR_EXP, SCANS, m->log_after, m->after);
    m->after[SCANS] = INFINITY;
    m->in_logs = m->order != 1 && m->order != 2;
    if (!scan(call, m))
        return false;
    int gone = 0;
    while (gone < SCANS - 1 && m->cum_hazard[gone] < 690)
        gone++;
    if (m->in_logs)
        return true;
    if (m->order * m->log_after[gone] - 690 < m->floor - NEGLIGIBLE) {
        while (gone < SCANS && m->cum_hazard[gone] >= 690) /* it falls faster than any power that matters */
            m->cum_hazard[gone++] = INFINITY;
        return true;
    }
    m->in_logs = true;
    return scan(call, m);
}

/* The cumulative hazard into `exponent` or survival into the first weight; before a centre, failure into the second. */
static bool look_up(fr_call *call, const moment *m, fr_nodes *nodes)
{
    double *survival = nodes->weight[0], *failure = nodes->weight[1];
    if (!m->tree.n_stretches) {
        bool plain = m->centre == 0 && m->life->first_break == INFINITY; /* every anchor is zero */
        const double *time = plain ? nodes->x_offset : nodes->x_anchor, *offset = plain ? NULL : nodes->x_offset;
        return (m->in_logs ? fr_values(call, m->life, FR_CUM_HAZARD, nodes->n, time, offset, nodes->exponent)
                           : fr_values(call, m->life, FR_SURVIVAL, nodes->n, time, offset, survival)) &&
               (m->centre == 0 || fr_values(call, m->life, FR_FAILURE, nodes->n, time, offset, failure));
    }
    if (!fr_tree_cum_hazards(call, &m->tree, nodes->n, nodes->x_anchor, nodes->x_offset, nodes->exponent))
        return false;
    for (size_t i = 0; i < nodes->n; i++)
        survival[i] = -nodes->exponent[i];
    if (m->centre > 0) {
        fr_map(m->instruction_set, FR_EXPM1, nodes->n, survival, failure);
        for (size_t i = 0; i < nodes->n; i++)
            failure[i] = 0 - failure[i];
    }
    fr_map(m->instruction_set, FR_EXP, nodes->n, survival, survival);
    return true;
}

static bool integrand(fr_call *call, void *context, fr_nodes *nodes)
{
    const moment *m = context;
    double *failure = nodes->weight[1], *weight = nodes->weight[0], log_unit = m->in_logs ? log(m->unit) : 0;
    if (!look_up(call, m, nodes))
        return false;
    if (m->order == 1 && !m->in_logs) {
        for (size_t i = 0; i < nodes->n; i++) {
            weight[i] *= nodes->distance[i] * (1 / m->unit);
            nodes->exponent[i] = 0;
        }
        return true;
    }
    for (size_t i = 0; i < nodes->n; i++) {
        double past = (nodes->x_anchor[i] - m->centre) + nodes->x_offset[i];
        if (m->in_logs) {
            nodes->exponent[i] = (past < 0 ? -log(failure[i]) : nodes->exponent[i]) -
                                 (m->order - 1) * (log(fabs(past)) - log_unit) - (log(nodes->distance[i]) - log_unit);
            weight[i] = m->order;
        } else {
            /* The other two integrands give the mean's distance from the centre. */
            double first_order = (past < 0 ? failure[i] : weight[i]) * (nodes->distance[i] / m->unit);
            nodes->exponent[i] = 0;
            weight[i] = 2 * first_order * (fabs(past) / m->unit);
            nodes->weight[1][i] = past < 0 ? 0 : first_order;
            nodes->weight[2][i] = past < 0 ? first_order : 0;
        }
    }
    return true;
}

/* Whether the moment may be infinite for the sake of units too few for the scan to show: those that never fail, or
 * that fail no faster than the power of time at which it diverges. */
static bool look_past_plateau(fr_call *call, const moment *m, bool *never_fail, bool *heavy)
{
    double cum_hazard[3];
    if (!fr_hazards(call, m->life, 3, m->after + SCANS - 2, NULL, cum_hazard, NULL))
        return false;
    *never_fail = cum_hazard[2] < INFINITY;
    *heavy |= cum_hazard[1] - cum_hazard[0] < 1.01 * m->order * (m->log_after[SCANS - 1] - m->log_after[SCANS - 2]);
    return true;
}

/* A break point needs no cut while nothing has failed, nor once nothing is left before the time `end`. */
static bool choose_cuts(fr_call *call, moment *m, const fr_breaks *breaks, double end)
{
    /* An error in the failure probability counts for more in a variance, the narrower the law. */
    double least = m->centre > m->unit ? (m->unit / m->centre) * (m->unit / m->centre) : 1, at_zero;
    size_t sure, alive;
    if (!fr_hazards(call, m->life, 1, &(double){0}, NULL, &at_zero, NULL) ||
        !fr_count_breaks_within(call, m->life, at_zero + 1e-17 * least, &sure) ||
        !fr_count_breaks_within(call, m->life, fr_max(m->order * log(end) - m->floor, 0) + NEGLIGIBLE + 3, &alive) ||
        !(m->cuts = fr_new_breaks(call, breaks->count)))
        return false;
    for (size_t i = sure ? sure - 1 : 0; i <= alive && i < breaks->count; i++)
        fr_add_break(m->cuts, breaks->at[i]);
    return m->cuts->count < MANY_BREAKS || fr_make_series_tree(call, m->life, m->cuts, least, &m->tree);
}

/* Where a model has no digits left, survival may be out by its noise or by all of itself, whichever is less. A heavy
 * tail keeps that up for a few times as long. */
static bool add_coarse_error(fr_call *call, const moment *m, fr_integral *result)
{
    fr_coarse_tails tails = m->life->accuracy.coarse;
    double survival;
    if (tails.noise == 0 || tails.lost == INFINITY)
        return true;
    if (!fr_values(call, m->life, FR_SURVIVAL, 1, &tails.lost, NULL, &survival))
        return false;
    result->error += 3 * fr_min(tails.noise, survival) * pow(tails.lost + m->unit, m->order);
    return true;
}

static bool moment_about(fr_call *call, const fr_lifetime *life, double order, double centre, fr_integral *result)
{
    moment m = {.life = life, .instruction_set = fr_instruction_set(call), .order = order, .centre = centre};
    const fr_breaks *breaks = fr_breaks_of(call, life);
    if (m.instruction_set < 0 || !breaks || !survey(call, &m))
        return false;
    int top = SCANS - 1;
    while (top > 0 && !(order * m.log_after[top] - m.cum_hazard[top - 1] > m.floor - NEGLIGIBLE))
        top--;
    bool never_fail = m.cum_hazard[SCANS] < INFINITY, heavy = top == SCANS - 1;
    if (!never_fail && fr_has_deep_plateau(life) && !look_past_plateau(call, &m, &never_fail, &heavy))
        return false;
    *result = (fr_integral){never_fail ? INFINITY : 0, 0, SCANS + 1};
    if (!never_fail && heavy && !fr_heavy_tail(call, life, order, m.log_after[SCANS - 1], m.floor, result))
        return false;
    if (never_fail && life->accuracy.extrapolated_past < fr_min(m.cum_hazard[SCANS], 760))
        fr_doubt(call, "a moment that lies beyond the range of floating-point times", INFINITY, 1e-10);
    if (result->value == INFINITY || (top == 0 && centre == 0))
        return true;

    m.unit = top ? fr_max(exp(m.floor / order), 1 / LATEST) : centre;
    double nearest = fr_max(m.unit * exp(-30 / fr_min(order, 1)), 1e-305);
    fr_knots peak = {&(fr_time){centre, m.after[m.peak]}, 1};
    /* A variance is taken about the mean as rounded, which shows if the law is narrow enough. */
    bool recentre = centre > 1e5 * m.unit && !m.in_logs;
    fr_quadrature q = {.integrand = integrand, .context = &m, .n_integrands = recentre ? 3 : 1, .tolerance = 4e-11,
                       .rough = true};
    bool done = breaks->count < MANY_BREAKS || choose_cuts(call, &m, breaks, centre + m.after[top]);
    const fr_breaks *cuts = m.cuts ? m.cuts : breaks;
    done = done && (centre == 0 || fr_add_range(call, &q, 0, centre, true, cuts, (fr_knots){0}, nearest)) &&
           fr_add_range(call, &q, centre, m.after[top], false, cuts, peak, nearest) && fr_integrate(call, &q);
    fr_free_quadrature(&q);
    if (m.cuts) {
        fr_free_series_tree(&m.tree);
        free(m.cuts);
    }
    if (!done || !add_coarse_error(call, &m, result))
        return false;
    if (recentre)
        q.value[0] = fr_max(q.value[0] - (q.value[1] - q.value[2]) * (q.value[1] - q.value[2]), 0);
    double scale = order == 1 ? m.unit : pow(m.unit, order), shrink = q.shift == 0 ? 1 : exp(-q.shift);
    result->value += q.value[0] * shrink * scale;
    /* The integral has its weight where the cumulative hazard is within a few of that at its peak. */
    double inexact = life->accuracy.error + 2e-16 + (m.tree.error > 0 ? m.tree.error * (m.cum_hazard[m.peak] + 4) : 0);
    result->error += q.error[0] * shrink * scale + inexact * result->value;
    result->evaluations += q.evaluations;
    if (result->value > 0 && result->value < INFINITY)
        fr_doubt(call, order == 1 ? "a mean time to failure" : "a moment",
                 m.cum_hazard[m.peak] + NEGLIGIBLE > life->accuracy.extrapolated_past ? 1e-4
                                                                                      : result->error / result->value,
                 fr_promise(life->accuracy, 1e-10));
    return true;
}

bool fr_moment(fr_call *call, const fr_lifetime *life, double order, fr_integral *result)
{
    if (!(order >= 0 && order < INFINITY))
        return fr_fail(call, FASTREL_INVALID, "the order of a moment must be finite and zero or more, not %g", order);
    *result = (fr_integral){1, 0, 0};
    call->integrating = true;
    return fr_require_lifetime(call, life, order == 1 ? "a mean time to failure" : "a moment") &&
           (order == 0 || moment_about(call, life, order, 0, result));
}

bool fr_variance(fr_call *call, const fr_lifetime *life, fr_integral *result)
{
    return fr_moment(call, life, 1, result) &&
           (result->value == 0 || result->value == INFINITY || moment_about(call, life, 2, result->value, result));
}
