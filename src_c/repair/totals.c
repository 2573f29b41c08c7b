#include "repair/totals.h"

#include <float.h>

#include "laws/test_times.h"
#include "lifetime/breaks.h"
#include "lifetime/values.h"

#define TOLERANCE 1e-11
#define NEAREST 1e-14 /* of a side's length: a repair that is shorter than this adds nothing */
#define FLOOR 1e-305  /* under the first integrand, since the quadrature drops the second where that is zero */

enum { SIDES_AT_ONCE = 64, LEVELS = 5, SAMPLES = 1 << LEVELS, FINE_KNOTS = 22, PEAKS_IN_A_PIECE = 30 };

static bool integrand(fr_call *call, void *context, fr_nodes *nodes)
{
    const fr_integrator *by = context;
    double *up = nodes->weight[FR_UP], *down = nodes->weight[FR_DOWN], *failures = nodes->weight[FR_FAILURES];
    fr_request request = {FR_SURVIVAL_AND_FAILURE, nodes->n, nodes->x_anchor, nodes->x_offset, .first = up,
                          .second = down};
    if (!fr_run(call, by->curve, &request) ||
        (by->with_failures &&
         !fr_values(call, by->curve, FR_DENSITY, nodes->n, nodes->x_anchor, nodes->x_offset, failures)))
        return false;
    for (size_t i = 0; i < nodes->n; i++) {
        up[i] = fr_max(FLOOR, up[i] * (nodes->distance[i] / by->unit));
        down[i] *= nodes->distance[i] / by->unit;
        failures[i] = by->with_failures ? failures[i] * nodes->distance[i] : 0;
        nodes->exponent[i] = 0;
    }
    return true;
}

static double next_break(const fr_breaks *breaks, fr_time time)
{
    size_t i = fr_breaks_before(breaks, time.anchor);
    i += i < breaks->count && fr_time_between((fr_time){breaks->at[i], 0}, time) <= 0;
    return i < breaks->count ? breaks->at[i] : INFINITY;
}

/* The nodes of a piece must not step over a cycle of failure and repair, nor over a peak. */
static double longest_piece(const fr_schedule *s, double time)
{
    if (time >= s->steady)
        return INFINITY;
    if (time >= s->peaked)
        return fr_max(s->cycle, time / 32);
    return fr_min(s->cycle, PEAKS_IN_A_PIECE * sqrt(fr_max(time, s->cycle)) / s->sharpness);
}

/* Adds the sides from `at` to the next cut or to `end`, and moves `at` there. */
static bool add_piece(fr_call *call, fr_integrator *by, const fr_breaks *breaks, fr_time *at, fr_time end, bool fine)
{
    const fr_schedule *schedule = by->schedule;
    double cycle = longest_piece(schedule, at->anchor);
    fr_time from = *at, a_break = {next_break(breaks, from), 0}, test = fr_next_test(schedule, from);
    *at = fr_time_between(end, from) > 1.25 * cycle ? fr_moved(from, cycle) : end;
    *at = fr_time_between(test, *at) < 0 ? test : *at;
    bool to_a_break = fr_time_between(a_break, *at) <= 0;
    *at = to_a_break ? a_break : *at;

    /* The last node must not round to the far side of a test. */
    double length = fr_time_between(*at, from) * (to_a_break ? 0.5 : 1 - 4 * DBL_EPSILON);
    fr_time before = fr_moved(from, -length), knots[FINE_KNOTS];
    bool smooth = before.anchor >= 0 && next_break(breaks, before) > from.anchor &&
                  fr_time_between(fr_next_test(schedule, before), from) > 0;
    double nearest = smooth ? INFINITY : NEAREST * fr_min(length, fr_max(from.anchor, by->curve->typical));
    for (int i = 0; fine && i < FINE_KNOTS; i++)
        knots[i] = (fr_time){from.anchor, from.offset + length * exp(-1.5 * (i + 1))};
    fr_side rising = {.x = from, .direction = 1, .length = length, .smooth = smooth};
    fr_side falling = {.x = *at, .direction = -1, .length = to_a_break ? length : 0};
    fr_knots none = {0}, marked = {knots, fine && !smooth ? FINE_KNOTS : 0};
    return fr_add_side(call, &by->quadrature, rising, marked, none, nearest) &&
           fr_add_side(call, &by->quadrature, falling, none, none, INFINITY);
}

/* Integrates test by test. If it is `fine`, the quadrature is left with all the panels. */
static bool add_stretch(fr_call *call, fr_integrator *by, fr_time at, double length, bool fine, fr_totals *sum)
{
    fr_quadrature *q = &by->quadrature;
    q->integrand = integrand, q->context = by, q->n_integrands = 2 + by->with_failures, q->tolerance = TOLERANCE;
    q->panels_only = fine;
    const fr_breaks *breaks = fr_breaks_of(call, by->curve);
    for (fr_time end = fr_moved(at, length); breaks && fr_time_between(end, at) > 0;) {
        fr_clear_sides(q);
        while (fr_time_between(end, at) > 0 && (fine || q->n_sides < SIDES_AT_ONCE))
            if (!add_piece(call, by, breaks, &at, end, fine))
                return false;
        bool was_integrating = call->integrating;
        call->integrating = true;
        bool done = fr_integrate(call, q);
        call->integrating = was_integrating;
        if (!done)
            return false;
        for (int i = 0; i < q->n_integrands; i++)
            if (!(q->value[i] < 1e10 * FLOOR)) {
                sum->value[i] += q->value[i];
                sum->error[i] += q->error[i];
            }
    }
    return breaks != NULL;
}

/* ---- Many periods ----
 *
 * While something changes slowly beside the tests, the integral over a period is a smooth function of its number.
 * Trapezoidal sums over every h-th period are then a series in h^2, as in Romberg's method, to be read at h = 1. */

static bool add_periods(fr_call *call, fr_integrator *by, double from, double first, double count, fr_totals *sum)
{
    double period = by->schedule->period, product = first * period;
    fr_time start = fr_moved((fr_time){product, fma(first, period, -product)}, from);
    return add_stretch(call, by, start, count * period, false, sum);
}

/* The sum of one total over the periods before the last sample, and its error. */
static double extrapolate(const fr_totals *samples, int which, double stride, double *error)
{
    double sums[LEVELS + 1], squares[LEVELS + 1], best = 0;
    for (int level = 0, step = SAMPLES; level <= LEVELS; level++, step /= 2) {
        double ends = (samples[0].value[which] + samples[SAMPLES].value[which]) / 2, sum = ends;
        for (int k = step; k < SAMPLES; k += step)
            sum += samples[k].value[which];
        sums[level] = sum * step * stride;
        squares[level] = step * stride * step * stride;
        for (int j = level; j-- > 0;)
            sums[j] = sums[j + 1] + (sums[j + 1] - sums[j]) * (squares[level] - 1) / (squares[j] - squares[level]);
        *error = fabs(sums[0] - best);
        best = sums[0];
    }
    return best + (samples[0].value[which] - samples[SAMPLES].value[which]) / 2;
}

/* Adds SAMPLES * stride periods, where the stride is a power of 2. */
static bool add_many_periods(fr_call *call, fr_integrator *by, double from, double first, double stride, fr_totals *sum)
{
    if (stride == 1)
        return add_periods(call, by, from, first, SAMPLES, sum);
    fr_totals samples[SAMPLES + 1] = {0}, second = {0}, found;
    for (int k = 0; k <= SAMPLES; k++)
        if (!add_periods(call, by, from, first + k * stride, 1, &samples[k]))
            return false;
    if (!add_periods(call, by, from, first + 1, 1, &second))
        return false;
    bool smooth = true;
    for (int i = 0; i < FR_TOTALS; i++) {
        double steepest = 0, noise = 0, error;
        for (int k = 0; k < SAMPLES; k++) {
            steepest = fr_max(steepest, fabs(samples[k + 1].value[i] - samples[k].value[i]) / stride);
            noise += samples[k].error[i] * stride;
        }
        found.value[i] = extrapolate(samples, i, stride, &error);
        found.error[i] = error + noise;
        double allowed = (TOLERANCE + by->curve->accuracy.error) * (sum->value[i] + found.value[i]) + noise;
        /* An oscillation that keeps step with the samples would look smooth, but for the period beside the first. */
        double aliased = (fabs(second.value[i] - samples[0].value[i]) - 4 * steepest) * SAMPLES * stride;
        smooth &= !(error > allowed || aliased > allowed);
    }
    if (smooth)
        return fr_add_totals(sum, 1, &found), true;
    return add_many_periods(call, by, from, first, stride / 2, sum) &&
           add_many_periods(call, by, from, first + SAMPLES * stride / 2, stride / 2, sum);
}

bool fr_add_span(fr_call *call, fr_integrator *by, double from, double length, fr_totals *sum)
{
    double period = by->schedule->period, rate = fr_test_rate(by->schedule);
    if (period == INFINITY && length * rate > FR_MOST_TESTS)
        return fr_fail(call, FASTREL_LIMIT, "so long a time has more than %d proof tests (the limit) whose intervals "
                       "have no common period", FR_MOST_TESTS);
    if ((from + length) * rate > 1e15)
        return fr_fail(call, FASTREL_LIMIT, "a part is still changing after 1e15 proof tests (the limit)");
    double peaked = fr_min(from + length, fr_min(by->schedule->peaked, by->schedule->steady));
    if (peaked - from > 1e7 * longest_piece(by->schedule, peaked / 2))
        return fr_fail(call, FASTREL_LIMIT, "a life and its repair vary too little to integrate over so many cycles");
    if (period == 0 || period == INFINITY)
        return add_stretch(call, by, (fr_time){from, 0}, length, false, sum);
    double rest = fmod(length, period), count = round((length - rest) / period), done = 0;
    while (count - done >= SAMPLES) {
        /* What is left of a transient changes no faster than the time since 0. */
        double most = fr_min(count - done, fr_max(from / period + done, SAMPLES));
        double stride = ldexp(1, ilogb(most / SAMPLES));
        if (!add_many_periods(call, by, from, done, stride, sum))
            return false;
        done += SAMPLES * stride;
    }
    return add_periods(call, by, from, done, count - done + rest / period, sum);
}

bool fr_rule_over(fr_call *call, fr_integrator *by, double from, double length, fr_rule *rule)
{
    return add_stretch(call, by, (fr_time){from, 0}, length, true, &(fr_totals){0}) &&
           fr_rule_of(call, &by->quadrature, rule);
}
