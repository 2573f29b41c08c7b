/* The remaining life at an age. Its cumulative hazard is H(age + t) - H(age); where that difference would
 * cancel, the hazard is integrated over the interval instead. */
#include "lifetime/breaks.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"
#include "numerics/quadrature.h"

#define LATEST 1e300 /* an integral to infinity ends here */

enum { MOST_MODES = 32, MOST_VISITS = 2000 };

typedef struct aged {
    double age, cum_hazard;
    fr_time modes[MOST_MODES]; /* later times at which some of its laws fail, which an integral must not step over */
    size_t n_modes;
} aged;

/* The way from the whole lifetime down to a part. */
typedef struct descent {
    const fr_lifetime *life;
    const struct descent *from;
} descent;

/* Returns how many `visits` are left. */
static int find_modes(aged *at, descent here, int visits)
{
    const fr_lifetime *life = here.life;
    for (size_t i = 0; i < life->n_parts && visits > 0; i++)
        visits = find_modes(at, (descent){life->parts[i], &here}, visits - 1);
    if (life->n_parts || life->timeless)
        return visits;
    double time = life->typical;
    for (const descent *above = here.from; above; above = above->from)
        if (above->life->kind->time_of_part)
            time = above->life->kind->time_of_part(above->life, time);
    bool wanted = time > at->age && time < LATEST && at->n_modes < MOST_MODES;
    for (size_t i = 0; wanted && i < at->n_modes; i++)
        wanted = time < at->modes[i].anchor / 2 || time > at->modes[i].anchor * 2;
    if (wanted)
        at->modes[at->n_modes++] = (fr_time){time, 0};
    return visits;
}

static bool hazard(fr_call *call, void *life, fr_nodes *nodes)
{
    if (!fr_hazards(call, life, nodes->n, nodes->x_anchor, nodes->x_offset, NULL, nodes->weight[0]))
        return false;
    for (size_t i = 0; i < nodes->n; i++) {
        nodes->weight[0][i] *= nodes->distance[i];
        nodes->exponent[i] = 0;
    }
    return true;
}

/* Turns H(age + time) into the remaining life's cumulative hazard. */
static bool subtract(fr_call *call, fr_quadrature *q, const aged *at, double time, double *cum_hazard)
{
    const fr_lifetime *whole = q->context;
    double rounding = 6e-16 * (*cum_hazard + at->cum_hazard) * (1 - log(fr_min(at->cum_hazard, 1)));
    double noise = rounding + 2 * whole->accuracy.error * fr_max(fr_min(*cum_hazard, 1), *cum_hazard / 230);
    double difference = *cum_hazard = time > 0 ? fr_max(*cum_hazard - at->cum_hazard, 0) : 0;
    double allowed = fr_promise(whole->accuracy, 1e-12) / 2 * fr_min(difference, fr_max(1, difference / 700));
    if (time == 0 || noise <= allowed || difference >= 2 * at->cum_hazard)
        return true;
    double beyond = 0;
    if (time == INFINITY) { /* some units never fail, and few others are left */
        time = LATEST;
        if (!fr_hazards(call, whole, 1, &time, NULL, NULL, &beyond))
            return false;
        beyond *= LATEST * log(LATEST); /* more than the rest of any power tail that has fallen by then */
    }
    const fr_breaks *breaks = fr_breaks_of(call, whole);
    fr_clear_sides(q);
    fr_knots modes = {at->modes, at->n_modes};
    if (!breaks || !fr_add_range(call, q, at->age, time, false, breaks, modes, 1e-7 * fr_min(time, at->age)) ||
        !fr_integrate(call, q))
        return false;
    /* If the two disagree, the hazard has a spike that the integral missed, and the difference has not. */
    bool agrees = fabs(q->value[0] - difference) <= 8 * noise + 1e-12 * at->cum_hazard + q->error[0];
    *cum_hazard = agrees ? q->value[0] : difference;
    if (*cum_hazard > 1e-300)
        fr_doubt(call, "a remaining life", (agrees ? q->error[0] + beyond : noise) / *cum_hazard,
                 fr_promise(whole->accuracy, 1e-12));
    return true;
}

static bool run(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard, double *wanted_rate)
{
    const fr_lifetime *life = context;
    const aged *at = life->state;
    const double *time = clock->time, *low = clock->time_low;
    double unwanted[FR_LONGEST_BLOCK], *rate = wanted_rate ? wanted_rate : unwanted;
    size_t n = clock->n;
    if (clock->in_logs) { /* so late, the age is nothing */
        for (size_t i = 0; i < n; i++)
            rate[i] = clock->log_high[i] + clock->log_low[i];
        bool done = fr_late_cum_hazards(call, life->parts[0], n, rate, cum_hazard);
        for (size_t i = 0; i < n; i++)
            cum_hazard[i] = fr_max(cum_hazard[i] - at->cum_hazard, 0);
        return done;
    }
    fr_quadrature q = {.integrand = hazard, .context = life->parts[0], .n_integrands = 1,
                       .tolerance = 1e-14 + life->accuracy.error / 10};
    for (size_t i = 0; i < n; i++)
        rate[i] = at->age;
    bool going = fr_hazards(call, life->parts[0], n, rate, time, cum_hazard, rate);
    for (size_t i = 0; going && i < n; i++)
        if (i > 0 && time[i] == time[0]) /* the spare lanes of a vector */
            cum_hazard[i] = cum_hazard[0];
        else
            going = subtract(call, &q, at, time[i], &cum_hazard[i]);
    for (size_t i = 0; going && i < n; i++)
        if (fabs(low[i] * rate[i]) < cum_hazard[i])
            cum_hazard[i] += low[i] * rate[i];
    fr_free_quadrature(&q);
    return going;
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    return fr_emit_leaf(&compiler->builder, (fr_leaf){run, life, .nanoseconds = 200}, clock);
}

static const fr_kind remaining_kind = {.compile = compile};

fr_lifetime *fr_remaining(fr_call *call, const fr_lifetime *life, double age)
{
    double cum_hazard, rate;
    if (!(age >= 0 && age < INFINITY)) {
        fr_fail(call, FASTREL_INVALID, "age must be finite and zero or more, not %.15g", age);
        return NULL;
    }
    const fr_breaks *breaks = fr_breaks_of(call, life);
    if (!breaks || !fr_require_lifetime(call, life, "a remaining life") ||
        !fr_require_no_repairs(call, life, "a remaining life") ||
        !fr_hazards(call, life, 1, &age, NULL, &cum_hazard, &rate))
        return NULL;
    if (cum_hazard == 0)
        return fr_shifted(call, life, -age);
    if (cum_hazard == INFINITY) {
        fr_fail(call, FASTREL_INVALID, "no unit survives to the age %.15g", age);
        return NULL;
    }
    fr_lifetime *rest = fr_new_around(call, &remaining_kind, sizeof(aged), life);
    if (!fr_keep_if(rest && fr_set_breaks(call, rest, breaks->at, breaks->count, age), rest))
        return NULL;
    *(aged *)rest->state = (aged){.age = age, .cum_hazard = cum_hazard};
    find_modes(rest->state, (descent){life, NULL}, MOST_VISITS);
    rest->accuracy.rounds_times = true;
    fr_retime_tails(&rest->accuracy.coarse, -age, 1);
    rest->accuracy.coarse.noise *= exp(fr_min(cum_hazard, 700));
    rest->accuracy.break_rounding += 1.1e-16;
    if (cum_hazard > 1 && rate > 1e-280 && rate < 1e280)
        rest->typical = 1 / rate;
    if (cum_hazard + 700 < life->accuracy.extrapolated_past)
        rest->accuracy.extrapolated_past -= cum_hazard;
    else if (life->accuracy.extrapolated_past < INFINITY)
        rest->accuracy.error = 1e-4;
    rest->accuracy.error *= fr_max(1, cum_hazard / 230);
    return rest;
}
