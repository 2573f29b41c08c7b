#include "formula/integral.h"

#include <stdlib.h>

#include "numerics/quadrature.h"

/* Beyond this minus logarithm, the rounding of a density harms its hazard more than the asymptotic form does. */
#define DEEP 1.5e5
#define NOTHING -800.0

typedef struct integrator {
    const fr_reader *reader;
    fr_quadrature quadrature;
    double unit;  /* of the integral */
    double error; /* relative, of the last integral */
} integrator;

void fr_free_integrals(fr_integrals *integrals)
{
    free(integrals->stations.at);
    free(integrals->sums);
}

static double log_of_sum(double a, double b) { return fr_max(a, b) + log1p(a == b ? 1 : exp(-fabs(a - b))); }

static bool integrand(fr_call *call, void *context, fr_nodes *nodes)
{
    (void)call;
    const integrator *it = context;
    bool of_hazard = it->reader->law->role == FR_IS_HAZARD;
    double *weight = nodes->weight[0], *rate = of_hazard ? weight : NULL;
    fr_reader reader = *it->reader; /* the error of a hazard counts H times in survival */
    reader.tolerance /= of_hazard ? 8 : 1;
    if (!fr_read_times(&reader, nodes->n, nodes->x_anchor, nodes->x_offset, nodes->exponent, rate))
        return false;
    for (size_t i = 0; i < nodes->n; i++)
        if (of_hazard)
            weight[i] = weight[i] * nodes->distance[i] / it->unit;
        else
            weight[i] = 1, nodes->exponent[i] -= log(nodes->distance[i] / it->unit);
    return true;
}

static integrator begin(const fr_reader *reader)
{
    return (integrator){reader, .quadrature = {.integrand = integrand, .n_integrands = 1, .tolerance = 3e-14}};
}

/* The rate at which the flow grows with the position, from one station to another. */
static double growth(const fr_station *a, const fr_station *b) { return (b->flow - a->flow) / (b->u - a->u); }

/* Past the outermost station `edge`, which is `outward` of the others, the flow goes on as it does before it. */
static double beyond(integrator *it, const fr_station *edge, int outward, double from, double to)
{
    const fr_station *inner = edge - outward, *third = inner - outward;
    double k = growth(inner, edge), width = to - from;
    it->error = 0;
    if (isinf(edge->flow) || !(width > 0))
        return width > 0 ? edge->flow : -INFINITY;
    if (fr_stops_short(edge))
        it->error = 2;
    else if (isfinite(third->u) && fabs(k) > 1e-12)
        it->error = fr_min(8 * fabs((growth(third, inner) - k) / (edge->u - third->u)) / (k * k), 2);
    if (fabs(k) <= 1e-12)
        return edge->flow + log(width);
    return edge->flow + k * ((k > 0 ? to : from) - edge->u) + log(-expm1(-fabs(k) * width) / fabs(k));
}

/* The integrand may change within a small share of the distance from the nearest end of the stretch. */
static bool add_side(fr_call *call, fr_quadrature *q, fr_side side)
{
    double nearest = side.smooth ? INFINITY : fr_min(1e-9 * side.length, 1e-7 * fabs(side.x.offset));
    fr_exact start = fr_exact_sum(side.x.anchor, side.x.offset); /* so that no node near it is rounded */
    side.x = (fr_time){start.high, start.low};
    return fr_add_side(call, q, side, (fr_knots){0}, (fr_knots){0}, nearest);
}

/* The integral between two points that lie from the station `a` to the next. They need only a time and a position. */
static bool integrate(integrator *it, const fr_station *a, const fr_station *from, const fr_station *to, double *result)
{
    const fr_station *b = a + 1;
    *result = -INFINITY, it->error = 0;
    if (isinf(a->u) || isinf(b->u)) {
        if (a->u < b->u)
            *result = isinf(a->u) ? beyond(it, b, -1, from->u, to->u) : beyond(it, a, 1, from->u, to->u);
        return true;
    }
    fr_quadrature *q = &it->quadrature;
    fr_call *call = it->reader->precise->call;
    double length = fr_time_between(to->time, from->time);
    if (!(length > 0))
        return true;
    bool of_hazard = it->reader->law->role == FR_IS_HAZARD;
    it->unit = of_hazard ? exp(fr_clamp(fr_max(a->flow, b->flow), -690, 0)) : length;
    fr_clear_sides(q);
    q->context = it;
    bool smooth = to->u - from->u <= 1 && fabs(b->flow - a->flow) < 10;
    fr_side rising = {from->time, .direction = 1, .length = length / (smooth ? 1 : 2), .smooth = smooth};
    fr_side falling = {to->time, .direction = -1, .length = smooth ? 0 : length / 2};
    if (!add_side(call, q, rising) || !add_side(call, q, falling) || !fr_integrate(call, q))
        return false;
    if (q->value[0] > 0) {
        *result = log(q->value[0]) + log(it->unit) - q->shift;
        it->error = q->error[0] / q->value[0] / fr_max(q->shift / 230, 1);
    } else if (isnan(q->value[0])) { /* the hazard has overflowed */
        *result = INFINITY;
    }
    return true;
}

/* The hazard of a density that is deep in its last tail, or NaN. */
static double far_hazard(const fr_reader *reader, fr_time time)
{
    const fr_stretch *last = reader->law->at + reader->law->count - 1;
    if (fr_stretch_at(reader->law, time) != last || last->empty)
        return NAN;
    fr_exact sum = fr_exact_sum(time.anchor, time.offset);
    fr_move_to(reader->precise, fr_distance_at(&last->late.routine, sum.high, sum.low));
    if (!(fabs(fr_sharp_estimate(reader->precise, reader->law->far_change, 1, FR_PRECISIONS - 1).value.high) < 1e-4))
        return NAN;
    fr_estimate x = fr_sharp_estimate(reader->precise, reader->law->far_hazard, 0, FR_PRECISIONS - 1);
    return x.sign == FR_PLUS && fr_is_sharp(x, 0) ? x.value.high : NAN;
}

static bool too_rough(const integrator *it, const fr_station *at)
{
    return fr_fail(it->reader->precise->call, FASTREL_LIMIT,
                   "its %s is too rough to be integrated after the time %.6g; give its cumulative_hazard or its cdf",
                   fr_role_name(it->reader->law->role), fr_time_of(at));
}

/* An integral that is not worth much work, since survival has underflowed. If it takes more, its error is infinite. */
static bool try_to_integrate(integrator *it, const fr_station *a, double *result)
{
    fr_call *call = it->reader->precise->call, before = *call;
    call->allowance = 1;
    call->work = 0;
    if (!integrate(it, a, a, a + 1, result) && call->status != FASTREL_LIMIT)
        return false;
    if (call->status != FASTREL_OK || call->doubted != before.doubted)
        *result = 0, it->error = INFINITY;
    if (call->status != FASTREL_OK)
        fr_forget(it->reader->precise);
    *call = before;
    return true;
}

static bool sum_hazard(integrator *it, fr_integrals *all)
{
    fr_station *at = all->stations.at;
    fr_call *call = it->reader->precise->call;
    size_t last = all->stations.count - 1;
    double sum = -INFINITY;
    for (size_t i = 0; all->sums[i].before = sum, i < last; i++) {
        double part = INFINITY, before = exp(sum);
        if (before < FR_SPENT ? !integrate(it, at + i, at + i, at + i + 1, &part)
                              : before < INFINITY && !try_to_integrate(it, at + i, &part))
            return false;
        if (part == INFINITY && at[i].u == -INFINITY && before < INFINITY)
            return fr_fail(call, FASTREL_INVALID, FR_NO_LAW "its hazard has an infinite integral at the time %.6g",
                           fr_time_of(at + i));
        sum = log_of_sum(sum, part);
        double error = part < INFINITY ? it->error * exp(part - fr_max(sum, -690)) : 0;
        if (error > 1e-11 && isfinite(at[i].u) && (isfinite(at[i + 1].u) || fr_stops_short(at + i))) {
            if (before < FR_SPENT)
                return too_rough(it, at + i);
            all->horizon = at[i];
            all->horizon.value = before;
            sum = INFINITY;
        } else if (i + 1 == last && at[last].time.anchor == INFINITY) { /* which no earlier time depends on */
            all->unsure_past = error > 1e-10 && before < FR_SPENT ? before : 0;
        } else if (i == 0) { /* which is soon a small share of the rest */
            all->first_error = error;
            all->error = fr_max(all->error, error * exp(part));
        } else if (before < FR_SPENT) {
            all->error = fr_max(all->error, error);
        }
    }
    all->total = sum;
    return true;
}

static bool check_total(fr_call *call, const fr_integrals *all)
{
    if (fabs(all->total) < 1e-9 + 2 * all->error)
        return true;
    size_t i = 0;
    double mark = all->total > 0 ? fr_min(all->total / 2, 0.01) : all->total - 1e-6;
    while (i + 2 < all->stations.count && !(all->sums[i].before > mark))
        i++;
    return fr_fail(call, FASTREL_INVALID,
                   FR_NO_LAW "the integral of its density is %.10g, not 1: it %s by the time %.6g", exp(all->total),
                   all->total > 0 ? "is above 1" : "has stopped growing", fr_time_of(all->stations.at + i));
}

static bool sum_density(integrator *it, fr_integrals *all)
{
    const fr_station *at = all->stations.at;
    size_t last = all->stations.count - 1;
    double sum = all->sums[last].after = -INFINITY;
    for (size_t i = last; i--; all->sums[i].after = sum) {
        double *part = &all->sums[i + 1].before, rate = NAN; /* the parts are summed below */
        bool inside = isfinite(at[i].u) && isfinite(at[i + 1].u);
        *part = -INFINITY;
        if (isfinite(at[i].u) && ((at[i].value > DEEP && sum < -DEEP / 2) || (i + 1 == last && at[i].flow < NOTHING)))
            rate = at[i].value < INFINITY ? far_hazard(it->reader, at[i].time) : INFINITY;
        if (!isnan(rate))
            sum = -at[i].value - log(rate);
        if (!isnan(rate) || (inside && fr_max(at[i].flow, at[i + 1].flow) < fr_min(NOTHING, sum - 60)))
            continue;
        if (!integrate(it, at + i, at + i, at + i + 1, part))
            return false;
        if (inside && it->error > 1e-10 && *part > NOTHING)
            return too_rough(it, at + i);
        sum = log_of_sum(sum, *part);
        if (*part > NOTHING && *part < INFINITY)
            all->error = fr_max(all->error, it->error * (inside ? 1 : exp(*part)));
        if (i + 1 == last && it->error > 1e-10 && at[last].time.anchor == INFINITY)
            all->unsure_past = -*part;
        all->first_error = *part > NOTHING ? it->error : 0;
    }
    all->total = sum;
    all->sums[0].before = -INFINITY;
    for (size_t i = 1; i <= last; i++)
        all->sums[i].before = log_of_sum(all->sums[i - 1].before, all->sums[i].before);
    return check_total(it->reader->precise->call, all);
}

bool fr_make_integrals(const fr_reader *reader, fr_stations *stations, fr_integrals *all)
{
    *all = (fr_integrals){*stations, .error = 1e-13};
    all->sums = fr_alloc(reader->precise->call, stations->count, sizeof *all->sums);
    *stations = (fr_stations){0};
    integrator it = begin(reader);
    bool done = all->sums && (reader->law->role == FR_IS_HAZARD ? sum_hazard(&it, all) : sum_density(&it, all));
    fr_free_quadrature(&it.quadrature);
    return done;
}

/* The last station at or before a time, which is within the support. */
static size_t station_before(const fr_stations *stations, fr_time time)
{
    size_t i = 0;
    for (size_t count = stations->count - 1; count > 1; count -= count / 2)
        i += fr_time_between(time, stations->at[i + count / 2].time) >= 0 ? count / 2 : 0;
    return i;
}

/* `here` has the time, and the formula's value. It receives the cumulative hazard, and a hazard that is asymptotic.
 * `log_time` is read only if the time is infinite. */
static bool read_one(integrator *it, const fr_integrals *all, fr_station *here, double log_time)
{
    const fr_stretches *law = it->reader->law;
    const fr_stretch *s = fr_stretch_at(law, here->time);
    double since = fr_time_between(here->time, (fr_time){s->start, 0});
    double left = s->end < INFINITY ? fr_time_between((fr_time){s->end, 0}, here->time) : log_time < INFINITY;
    bool of_hazard = law->role == FR_IS_HAZARD;
    if (since < 0 || !(left > 0))
        return here->value = since < 0 ? 0 : of_hazard ? exp(all->total) : INFINITY, true;
    if (all->horizon.value > 0 && fr_time_between(here->time, all->horizon.time) > 0)
        return fr_extrapolate(s, &all->horizon, here->time, &here->value, &(double){0}), true;
    here->u = since < INFINITY ? log(since) - log(left) : log_time;
    size_t i = station_before(&all->stations, here->time);
    const fr_station *a = all->stations.at + i;
    const fr_running_sums *sums = all->sums + i;
    double part = -INFINITY;
    if (!of_hazard && since == 0 && sums->before > log(0.5))
        return here->value = all->total - sums->after, true;
    if (of_hazard || sums[1].before < log(0.5) || since == 0) {
        bool settled = sums[1].before < NOTHING || sums->before == INFINITY;
        if (!settled && !integrate(it, a, a, here, &part))
            return false;
        part = log_of_sum(sums->before, part);
        if (part > -690 && !it->reader->precise->call->integrating)
            fr_doubt(it->reader->precise->call, "a value so soon after the start of a formula",
                     all->first_error * fr_min(exp(all->sums[1].before - part), 1), 1e-10);
        here->value = of_hazard ? exp(part) : -log1p(-exp(part - all->total));
        return true;
    }
    bool deep = (here->value > DEEP && sums[1].after < -DEEP / 2) || (isinf(a[1].u) && a->flow < NOTHING);
    if (since < INFINITY && deep &&
        (here->value == INFINITY || !isnan(here->rate = far_hazard(it->reader, here->time))))
        return here->value += here->value < INFINITY ? log(here->rate) + all->total : 0, true;
    if (!integrate(it, a, here, a + 1, &part))
        return false;
    here->value = fr_max(all->total - log_of_sum(sums[1].after, part), 0);
    return true;
}

bool fr_read_integrals(const fr_reader *reader, const fr_integrals *all, const fr_clock *clock, size_t n,
                       double *cum_hazard, double *hazard)
{
    bool of_hazard = reader->law->role == FR_IS_HAZARD, going = true, wanted = false;
    double value[FR_LONGEST_BLOCK];
    for (size_t i = 0; i < n; i++)
        wanted |= isnan(cum_hazard[i]);
    if ((hazard || (wanted && !of_hazard)) &&
        !fr_read_times(reader, n, clock->time, clock->time_low, value, of_hazard ? hazard : NULL))
        return false;
    integrator it = begin(reader);
    for (size_t i = 0; going && i < n && (wanted || hazard); i++) {
        fr_station here = {{clock->time[i], clock->time_low[i]}, .value = of_hazard ? 0 : value[i], .rate = NAN};
        double log_time = clock->in_logs ? clock->log_high[i] + clock->log_low[i] : clock->time[i];
        if (of_hazard && all->unsure_past > 0 && clock->for_probabilities && clock->time[i] > 1e300 &&
            !reader->precise->call->integrating)
            fr_doubt(reader->precise->call, "a probability that is extrapolated beyond all floating-point times",
                     1, 1e-10);
        if (isnan(cum_hazard[i])) {
            going = read_one(&it, all, &here, log_time);
            cum_hazard[i] = here.value;
        }
        if (hazard && !of_hazard)
            hazard[i] = !isnan(here.rate)             ? here.rate
                        : cum_hazard[i] == INFINITY ? INFINITY
                                                    : exp((cum_hazard[i] - value[i]) - all->total);
    }
    fr_free_quadrature(&it.quadrature);
    return going;
}
