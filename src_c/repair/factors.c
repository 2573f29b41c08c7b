/* For an availability, the shortfall is the log of the odds of being down over the target's. */
#include "repair/factors.h"

#include <string.h>

#include "lifetime/curves.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"
#include "repair/long_run.h"
#include "repair/plant.h"
#include "repair/upkeep.h"
#include "solve/moments.h"

#define ROUNDING 4e-15 /* of a shortfall */

enum { BATCH = 256 };

static bool weigh(fr_call *call, const fr_lifetime *curve, const fr_rule *rule, fr_chance *chance)
{
    *chance = (fr_chance){0, 0};
    for (size_t done = 0; done < rule->n; done += BATCH) {
        double up[BATCH], down[BATCH];
        fr_request request = {FR_SURVIVAL_AND_FAILURE, rule->n - done < BATCH ? rule->n - done : BATCH,
                              rule->anchors + done, rule->offsets ? rule->offsets + done : NULL, .first = up,
                              .second = down};
        if (!fr_run(call, curve, &request))
            return false;
        fr_chance sum = {0, 0};
        for (size_t i = 0; i < request.n; i++) {
            sum.works += rule->weights[done + i] * up[i];
            sum.fails += rule->weights[done + i] * down[i];
        }
        chance->works += sum.works, chance->fails += sum.fails;
    }
    return true;
}

bool fr_chance_on(fr_call *call, const fr_lifetime *life, fr_occasion on, fr_chance *chance, double *error)
{
    const fr_lifetime *curve = fr_curve_of(call, life, on.time == INFINITY);
    if (!curve)
        return false;
    *error = curve->accuracy.error;
    fr_doubt(call, "an availability", *error, 1e-9);
    call->integrating = on.rule != NULL;
    if (on.rule || on.time < INFINITY)
        return weigh(call, curve, on.rule ? on.rule : &(fr_rule){1, &on.time, NULL, &(double){1}}, chance);
    fr_totals rates;
    if (!fr_long_run(call, life, false, &rates))
        return false;
    *chance = (fr_chance){rates.value[FR_UP], rates.value[FR_DOWN]};
    double estimate = fr_max(rates.error[FR_UP] / chance->works, fr_max(rates.error[FR_DOWN] / chance->fails, 0));
    fr_doubt(call, "an availability", estimate, 1e-9);
    *error += estimate / 100; /* an integral's estimate is that cautious */
    return true;
}

bool fr_has_constant_rates(fr_call *call, const fr_lifetime *life, bool *constant)
{
    *constant = true;
    for (size_t i = 0; life->repaired && *constant && i < life->n_parts; i++) {
        const fr_lifetime *part = life->parts[i];
        double rate = 0;
        if (i && part == life->parts[i - 1])
            continue;
        if (!(part->repaired ? fr_has_constant_rates(call, part, constant) : fr_rate_of(call, part, &rate)))
            return false;
        *constant &= !isnan(rate);
    }
    return true;
}

typedef struct problem {
    const fr_reduction *reduction;
    bool (*shortfall)(fr_call *call, struct problem *problem, const fr_lifetime *system, double *value);
    fr_occasion occasion; /* for a first failure, its time is the life that is wanted */
    fr_chance wanted;
    double cum_hazard;
    double error; /* of the latest shortfall */
    /* Below 1 and above it: the size of the farthest log factor so far, and whether the next took too much work. */
    double reached[2];
    bool fenced[2], is_scan;
} problem;

static double log_ratio(double a, double b)
{
    return a == b ? 0 : a / b > 1e-300 && a / b < 1e300 ? log(a / b) : log(a) - log(b);
}

static bool in_availability(fr_call *call, problem *p, const fr_lifetime *system, double *value)
{
    fr_chance own;
    if (!fr_chance_on(call, system, p->occasion, &own, &p->error))
        return false;
    *value = log_ratio(own.fails, p->wanted.fails) - log_ratio(own.works, p->wanted.works);
    return true;
}

static bool in_survival(fr_call *call, problem *p, const fr_lifetime *system, double *value)
{
    double own;
    if (!fr_hazards(call, system, 1, &p->occasion.time, NULL, &own, NULL))
        return false;
    *value = p->occasion.time == 0 && own > p->cum_hazard ? 0 : log_ratio(own, p->cum_hazard);
    p->error = system->accuracy.error + 1e-13;
    return true;
}

static bool in_mean(fr_call *call, problem *p, const fr_lifetime *system, double *value)
{
    fr_integral mean;
    if (!fr_moment(call, system, 1, &mean))
        return false;
    *value = log_ratio(p->occasion.time, mean.value);
    p->error = system->accuracy.error + 1e-13;
    return true;
}

static fr_lifetime *reassemble(fr_call *call, const fr_lifetime *system, fr_lifetime *const *parts)
{
    return fr_plant(call, fr_structure_of_plant(system), parts);
}

static fr_lifetime *reduced_by(fr_call *call, const fr_reduction *reduction, double factor)
{
    return reduction->n_components ? fr_reassembled(call, reduction, &factor, 0, reassemble)
                                   : fr_reduced_part(call, reduction->system, factor, reduction->on);
}

static bool shortfall_at(fr_call *call, void *context, double x, double *value)
{
    problem *p = context;
    *value = NAN;
    if (p->fenced[x > 0] && fabs(x) > p->reached[x > 0])
        return true;
    /* A scan for a factor that does not exist goes on to absurd shapes, whose curves may take very long. */
    bool absurd = p->is_scan && fabs(x) > fr_max(p->reached[x > 0], log(10));
    fr_call trial = fr_begin_trial(call);
    trial.allowance = absurd ? 200000000 : 0;
    trial.work = absurd ? 0 : trial.work;
    fr_lifetime *system = reduced_by(&trial, p->reduction, exp(x));
    if (system)
        p->shortfall(&trial, p, system, value);
    fr_release(system);
    if (absurd && trial.status == FASTREL_LIMIT)
        return *value = NAN, p->fenced[x > 0] = true;
    p->reached[x > 0] = fr_max(fabs(x), p->reached[x > 0]);
    return fr_end_trial(call, &trial, !system) && fr_tick(call, 0);
}

/* Checks a reduction. `constant` and `tested` tell of its parts. */
static bool inspect(fr_call *call, const fr_reduction *reduction, bool *constant, bool *tested)
{
    const fr_lifetime *system = reduction->system;
    size_t n = reduction->n_components;
    if (n && !fr_structure_of_plant(system))
        return fr_fail(call, FASTREL_INVALID, "a factor needs a system");
    *constant = true, *tested = false;
    for (size_t i = 0; i < n || i == 0; i++) {
        if (n && reduction->components[i] >= system->n_parts)
            return fr_fail(call, FASTREL_INVALID, "the system has no component %u", (unsigned)reduction->components[i]);
        const fr_lifetime *part = n ? system->parts[reduction->components[i]] : system;
        if (!part->repaired && !part->not_a_lifetime && strcmp(reduction->on, "repair") == 0)
            return fr_fail(call, FASTREL_INVALID, "on='repair' needs a part that is repaired");
        fr_lifetime *same = fr_reduced_part(call, part, 1, reduction->on);
        fr_release(same);
        if (!same || (*constant && !fr_has_constant_rates(call, part, constant)))
            return false;
        const fr_lifetime *curve = part->repaired ? fr_curve_of(call, part, true) : part;
        if (!curve || (!*tested && !fr_is_tested(call, curve, tested)))
            return false;
    }
    return true;
}

static bool solve(fr_call *call, problem *p, bool monotone, fr_factor *factor)
{
    const fr_reduction *reduction = p->reduction;
    fr_factor_search search = {.on_parameter = fr_is_on_parameter(reduction->on) && strcmp(reduction->on, "repair")};
    double stepped, perfect;
    if (!p->shortfall(call, p, reduction->system, &search.as_it_is))
        return false;
    search.noise = ROUNDING + p->error + reduction->target_error;
    search.trend = monotone && !search.on_parameter ? FR_WORSENS : FR_EITHER_WAY;
    /* Better parts are sought for a target that is missed, and worse ones for one that is met. */
    if (!search.on_parameter && !reduction->system->no_frequency)
        search.side = search.as_it_is > 0 ? -1 : 1;
    p->is_scan = search.on_parameter && p->occasion.time < INFINITY;
    if (!shortfall_at(call, p, FR_FIRST_STEP, &stepped))
        return false;
    if (isinf(search.as_it_is) && search.as_it_is == stepped && (p->wanted.fails == 0) != (p->wanted.works == 0))
        search.result = (fr_factor){stepped > 0 ? NAN : INFINITY, 0, stepped < 0}; /* only a limit is certain */
    else if (fr_begin_factor_search(&search, stepped) && !fr_finish_factor_search(call, &search, shortfall_at, p))
        return false;
    *factor = search.result;
    if (!isfinite(factor->value) && (p->fenced[0] || p->fenced[1]))
        fr_doubt(call, "a factor that was sought only as far as its law could be computed", 1, FR_FACTOR_PROMISE);
    if (!isnan(factor->value) || search.on_parameter)
        return true;
    /* In the long run, a part that is never repaired must be perfect to be of any use. */
    if (!shortfall_at(call, p, -INFINITY, &perfect))
        return false;
    if (perfect <= FR_TIE)
        *factor = (fr_factor){0, 0, false};
    return true;
}

bool fr_availability_factor(fr_call *call, const fr_reduction *reduction, fr_occasion occasion, fr_chance wanted,
                            fr_factor *factor)
{
    bool constant = false, tested = false;
    if (!(occasion.time >= 0))
        return fr_fail(call, FASTREL_INVALID, "time must be zero or more, not %.15g", occasion.time);
    if (!inspect(call, reduction, &constant, &tested))
        return false;
    /* A life that ages may end at a worse moment by being longer: in a repair that spans the time, or after a test.
     * And a slower repair of a tested part leaves it newer at a given time. */
    bool monotone = !reduction->system->no_frequency &&
                    (occasion.time < INFINITY ? constant && !tested : constant || !tested);
    return solve(call, &(problem){reduction, in_availability, occasion, .wanted = wanted}, monotone, factor);
}

bool fr_first_failure_factors(fr_call *call, const fr_reduction *reduction, size_t n, const double *lives,
                              const double *cum_hazards, fr_factor *factors)
{
    bool constant, tested;
    bool going = fr_require_lifetime(call, reduction->system, "a factor") &&
                 inspect(call, reduction, &constant, &tested);
    for (size_t i = 0; going && i < n; i++) {
        problem p = {reduction, cum_hazards ? in_survival : in_mean, {lives[i], NULL},
                     .cum_hazard = cum_hazards ? cum_hazards[i] : 0};
        going = lives[i] >= 0 ? solve(call, &p, true, &factors[i])
                              : fr_fail(call, FASTREL_INVALID, "the required life must be zero or more, not %.15g",
                                        lives[i]);
    }
    return going;
}
