/* The remaining life at an age. Its cumulative hazard is H(age + t) - H(age); where that difference would
 * cancel, the hazard is integrated over the interval instead. */
#include <stdlib.h>

#include "evaluate.h"
#include "quadrature.h"

typedef struct aged {
    double age, exposure;
} aged;

static bool hazard(fr_call *call, void *life, fr_nodes *nodes)
{
    if (!fr_hazards(call, life, nodes->n, nodes->x_anchor, nodes->x_offset, NULL, nodes->weight[0]))
        return false;
    for (size_t i = 0; i < nodes->n; i++) {
        nodes->weight[0][i] *= nodes->distance[i];
        nodes->exposure[i] = 0;
    }
    return true;
}

/* Turns H(age + time) into the remaining life's cumulative hazard. */
static bool subtract(fr_call *call, fr_quadrature *q, const aged *at, double time, double *exposure)
{
    const fr_lifetime *whole = q->context;
    double rounding = 6e-16 * (*exposure + at->exposure) * (1 - log(fr_min(at->exposure, 1)));
    double noise = rounding + 2 * whole->error * fr_max(fr_min(*exposure, 1), *exposure / 230);
    double difference = *exposure = time > 0 ? fr_max(*exposure - at->exposure, 0) : 0;
    double allowed = fr_promise(whole, 1e-12) / 2 * fr_min(difference, fr_max(1, difference / 700));
    if (time == 0 || time == INFINITY || noise <= allowed || difference >= 2 * at->exposure)
        return true;
    const fr_breaks *breaks = fr_breaks_of(call, whole);
    fr_clear_sides(q);
    if (!breaks || !fr_add_range(call, q, at->age, time, false, breaks, (fr_knots){0}, 1e-7 * fr_min(time, at->age)) ||
        !fr_integrate(call, q))
        return false;
    /* If the two disagree, the hazard has a spike that the integral missed, and the difference has not. */
    bool agrees = fabs(q->value[0] - difference) <= 8 * noise + 1e-12 * at->exposure + q->error[0];
    *exposure = agrees ? q->value[0] : difference;
    if (*exposure > 1e-300)
        fr_doubt(call, "a remaining life", (agrees ? q->error[0] : noise) / *exposure, fr_promise(whole, 1e-12));
    return true;
}

static bool remaining(fr_call *call, const fr_lifetime *life, size_t n, const double *time, const double *low,
                      double *exposure, double *rate)
{
    const aged *at = life->context;
    fr_quadrature q = {.integrand = hazard, .context = life->parts[0], .n_integrands = 1,
                       .tolerance = 1e-14 + life->error / 10};
    for (size_t i = 0; i < n; i++)
        rate[i] = at->age;
    bool going = fr_hazards(call, life->parts[0], n, rate, time, exposure, rate);
    for (size_t i = 0; going && i < n; i++)
        if (i > 0 && time[i] == time[0]) /* the spare lanes of a vector */
            exposure[i] = exposure[0];
        else
            going = subtract(call, &q, at, time[i], &exposure[i]);
    for (size_t i = 0; going && i < n; i++)
        if (fabs(low[i] * rate[i]) < exposure[i])
            exposure[i] += low[i] * rate[i];
    fr_free_quadrature(&q);
    return going;
}

fr_lifetime *fr_remaining(fr_call *call, const fr_lifetime *life, double age)
{
    double exposure, rate;
    if (!(age >= 0 && age < INFINITY)) {
        fr_fail(call, FASTREL_INVALID, "age must be finite and zero or more, not %.15g", age);
        return NULL;
    }
    const fr_breaks *breaks = fr_breaks_of(call, life);
    if (!breaks || !fr_require_lifetime(call, life, "a remaining life") ||
        !fr_hazards(call, life, 1, &age, NULL, &exposure, &rate))
        return NULL;
    if (exposure == 0)
        return fr_shifted(call, life, -age);
    if (exposure == INFINITY) {
        fr_fail(call, FASTREL_INVALID, "no unit survives to the age %.15g", age);
        return NULL;
    }
    fr_lifetime *rest = fr_new_lifetime(call, FR_EXTERNAL, (fr_lifetime *const *)&life, 1);
    if (!rest)
        return NULL;
    rest->hazards = remaining;
    rest->release = free;
    rest->context = fr_alloc(call, 1, sizeof(aged));
    if (!rest->context || !fr_set_breaks(call, rest, breaks->at, breaks->count, age)) {
        fr_release(rest);
        return NULL;
    }
    *(aged *)rest->context = (aged){age, exposure};
    rest->coarse = true;
    rest->blur += 1.1e-16;
    if (exposure > 1 && rate > 1e-280 && rate < 1e280)
        rest->typical = 1 / rate;
    if (exposure + 700 < life->reach)
        rest->reach -= exposure;
    else if (life->reach < INFINITY)
        rest->error = 1e-4;
    rest->error *= fr_max(1, exposure / 230);
    return rest;
}
