/* The shortfall here is the log of the system's cumulative hazard over the target's, or of the target's mean over the
 * system's. */
#include "solve/factors.h"

#include <stdlib.h>

#include "lifetime/values.h"
#include "solve/moments.h"

#define ROUNDING 2e-15 /* of a shortfall */

enum { CELLS_AT_ONCE = 256, REMEMBERED = 128 };

static bool plan(fr_call *call, const fr_reduction *reduction, fr_factor_search *search)
{
    return fr_plan_factor_search(call, reduction, search) &&
           (reduction->n_components > 0 ||
            fr_fail(call, FASTREL_INVALID, "a factor needs at least one component to reduce"));
}

static void set_out(fr_factor_search *search, const fr_reduction *reduction, double as_it_is, double cum_hazard)
{
    double fitted = reduction->target_error + reduction->system->accuracy.error;
    /* A fitted target is the system with spares. If they gain little, their share of it is small, and so is
     * the effect of their error; the system's own fits are the same on both sides. */
    if (reduction->target_error > 0)
        fitted *= fr_min(10 * fabs(as_it_is), 1);
    search->as_it_is = as_it_is;
    search->noise = ROUNDING + fitted / fr_max(cum_hazard, 1);
}

/* ---- At a time ---- */

typedef struct survival_targets {
    const fr_lifetime *varied; /* the system, with FR_EACH_LANE as its factor */
    const double *times, *cum_hazards;
} survival_targets;

/* The shortfalls of the targets `which`, each in a lane of its own with its own factor. */
static bool survival_shortfalls(fr_call *call, const survival_targets *targets, size_t n, const size_t *which,
                                double *factors_then_shortfalls)
{
    double at[CELLS_AT_ONCE], cum_hazard[CELLS_AT_ONCE];
    for (size_t i = 0; i < n; i++)
        at[i] = targets->times[which[i]];
    fr_request request = {FR_CUM_HAZARD, n, at, .factor = factors_then_shortfalls, .first = cum_hazard};
    if (!fr_run(call, targets->varied, &request))
        return false;
    for (size_t i = 0; i < n; i++)
        factors_then_shortfalls[i] = log(cum_hazard[i] / targets->cum_hazards[which[i]]);
    return true;
}

/* One target by itself, for a scan. */
typedef struct one_target {
    const survival_targets *all;
    size_t which;
} one_target;

static bool survival_shortfall(fr_call *call, void *context, double x, double *shortfall)
{
    const one_target *target = context;
    fr_call trial = fr_begin_trial(call);
    *shortfall = exp(x);
    survival_shortfalls(&trial, target->all, 1, &target->which, shortfall);
    return fr_end_trial(call, &trial, false);
}

static bool solve_survival(fr_call *call, const fr_reduction *reduction, const survival_targets *targets,
                           fr_factor_search *searches, size_t n)
{
    double plain[CELLS_AT_ONCE], values[CELLS_AT_ONCE];
    size_t which[CELLS_AT_ONCE], active = 0;
    for (size_t i = 0; i < n; i++) {
        if (!(targets->times[i] >= 0))
            return fr_fail(call, FASTREL_INVALID, "the required life must be zero or more, not %.15g",
                           targets->times[i]);
        plain[i] = 1;
        values[i] = exp(FR_FIRST_STEP);
        which[i] = i;
    }
    if (!survival_shortfalls(call, targets, n, which, plain) || !survival_shortfalls(call, targets, n, which, values))
        return false;
    for (size_t i = 0; i < n; i++) {
        /* A life of zero is reached even by a system that starts below the level. */
        bool trivial = targets->times[i] == 0 && plain[i] > 0;
        set_out(&searches[i], reduction, trivial ? 0 : plain[i], targets->cum_hazards[i]);
        if (!fr_begin_factor_search(&searches[i], trivial ? 0 : values[i]))
            continue;
        if (searches[i].trend != FR_EITHER_WAY) {
            fr_advance(&searches[i].root, NAN);
            which[active++] = i;
        } else if (!fr_finish_factor_search(call, &searches[i], survival_shortfall, &(one_target){targets, i})) {
            return false;
        }
    }
    for (;;) {
        size_t kept = 0;
        for (size_t i = 0; i < active; i++) {
            fr_factor_search *search = &searches[which[i]];
            if (fr_factor_search_goes_on(search)) {
                values[kept] = exp(fr_direction(search) * search->root.x);
                which[kept++] = which[i];
            }
        }
        if (!(active = kept))
            return true;
        if (!survival_shortfalls(call, targets, active, which, values))
            return false;
        for (size_t i = 0; i < active; i++)
            fr_report(&searches[which[i]].root, values[i], NAN);
    }
}

bool fr_survival_factors(fr_call *call, const fr_reduction *reduction, size_t n, const double *times,
                         const double *cum_hazards, fr_factor *factors)
{
    fr_factor_search planned, *searches = NULL;
    fr_lifetime *varied =
        plan(call, reduction, &planned) ? fr_reduced_system(call, reduction, &(double){FR_EACH_LANE}, 0) : NULL;
    bool going = varied && (searches = fr_alloc(call, n < CELLS_AT_ONCE ? n : CELLS_AT_ONCE, sizeof *searches));
    for (size_t done = 0; going && done < n; done += CELLS_AT_ONCE) {
        size_t count = n - done < CELLS_AT_ONCE ? n - done : CELLS_AT_ONCE;
        for (size_t i = 0; i < count; i++)
            searches[i] = planned;
        going = solve_survival(call, reduction, &(survival_targets){varied, times + done, cum_hazards + done}, searches,
                               count);
        for (size_t i = 0; going && i < count; i++)
            factors[done + i] = searches[i].result;
    }
    free(searches);
    fr_release(varied);
    return going;
}

/* ---- In the mean ---- */

/* The mean as a function of x is the same for every target, so its values are kept to start the next. */
typedef struct mean_curve {
    const fr_reduction *reduction;
    double target;
    size_t count;
    double x[REMEMBERED], mean[REMEMBERED];
    double error; /* relative: the worst of the means near the target that missed their accuracy */
} mean_curve;

static bool mean_at(fr_call *call, mean_curve *curve, double x, double *mean)
{
    bool crowded = curve->count == REMEMBERED;
    for (size_t i = 0; i < curve->count; i++) {
        if (curve->x[i] == x)
            return *mean = curve->mean[i], true;
        crowded |= fabs(curve->x[i] - x) < 1e-3;
    }
    fr_call trial = fr_begin_trial(call);
    fr_integral integral = {NAN, 0, 0};
    fr_lifetime *system = x == 0 ? fr_retain(curve->reduction->system)
                                 : fr_reduced_system(&trial, curve->reduction, &(double){exp(x)}, 0);
    if (system)
        fr_moment(&trial, system, 1, &integral);
    fr_release(system);
    *mean = integral.value;
    if (fabs(*mean / curve->target - 1) < 1e-6)
        curve->error = fr_max(curve->error, trial.doubt);
    if (!crowded && !isnan(*mean)) {
        curve->x[curve->count] = x;
        curve->mean[curve->count++] = *mean;
    }
    return fr_end_trial(call, &trial, !system);
}

static double mean_shortfall(double target, double mean) { return target == mean ? 0 : log(target / mean); }

static bool shortfall_of_mean(fr_call *call, void *context, double x, double *shortfall)
{
    mean_curve *curve = context;
    if (!mean_at(call, curve, x, shortfall))
        return false;
    *shortfall = mean_shortfall(curve->target, *shortfall);
    return true;
}

/* Tells a search the known points, the nearest to its root last. */
static void recall(const mean_curve *curve, fr_factor_search *c)
{
    enum { NEAREST = 3 };
    size_t best[NEAREST], count = 0;
    double gaps[NEAREST];
    for (size_t i = 0; i < curve->count; i++) {
        double gap = fabs(curve->target - curve->mean[i]);
        /* Far out the curve is flat, and says little of where the root is. */
        if (!(gap < INFINITY) || fabs(curve->x[i]) > 4 || (count == NEAREST && gap >= gaps[NEAREST - 1]))
            continue;
        size_t place = count < NEAREST ? count++ : NEAREST - 1;
        for (; place > 0 && gaps[place - 1] > gap; place--)
            best[place] = best[place - 1], gaps[place] = gaps[place - 1];
        best[place] = i;
        gaps[place] = gap;
    }
    while (count--) {
        double x = fr_direction(c) * curve->x[best[count]];
        if ((x <= 0) == (c->as_it_is > 0) && x != c->root.xs[0])
            fr_observe(&c->root, x, mean_shortfall(curve->target, curve->mean[best[count]]));
    }
}

static bool solve_mean(fr_call *call, mean_curve *curve, fr_factor_search *search)
{
    double plain, stepped, at_infinity = INFINITY;
    if (!(curve->target >= 0))
        return fr_fail(call, FASTREL_INVALID, "the required mean must be zero or more, not %.15g", curve->target);
    if (!mean_at(call, curve, 0, &plain) || !shortfall_of_mean(call, curve, FR_FIRST_STEP, &stepped))
        return false;
    set_out(search, curve->reduction, mean_shortfall(curve->target, plain), 1);
    if (!fr_begin_factor_search(search, stepped))
        return true;
    if (plain == INFINITY && !search->on_parameter &&
        !fr_hazards(call, curve->reduction->system, 1, &at_infinity, NULL, &at_infinity, NULL))
        return false;
    /* No one factor matches an infinite mean; and none on the hazard or on time makes every unit fail. */
    if (curve->target == INFINITY || at_infinity < INFINITY) {
        search->result.value = search->result.met ? INFINITY : NAN;
        return true;
    }
    recall(curve, search);
    curve->error = 0;
    if (!fr_finish_factor_search(call, search, shortfall_of_mean, curve))
        return false;
    if (isfinite(search->result.value) && curve->error > 0)
        fr_doubt(call, "a factor on the mean", search->result.error * curve->error / search->noise, FR_FACTOR_PROMISE);
    return true;
}

bool fr_mean_factors(fr_call *call, const fr_reduction *reduction, size_t n, const double *means, fr_factor *factors)
{
    fr_factor_search planned;
    if (!plan(call, reduction, &planned))
        return false;
    mean_curve curve = {.reduction = reduction};
    for (size_t i = 0; i < n; i++) {
        fr_factor_search search = planned;
        curve.target = means[i];
        if (!solve_mean(call, &curve, &search))
            return false;
        factors[i] = search.result;
    }
    return true;
}
