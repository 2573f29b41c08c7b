/* A part that is proof-tested. Its state is its plan, whose laws are its parts. */
#include "lifetime/compile.h"
#include "lifetime/curves.h"
#include "lifetime/kinds.h"
#include "repair/inspected_curve.h"
#include "repair/upkeep.h"

static fr_lifetime *exponential_curve(fr_call *call, const fr_test_plan *plan, double rate, double repair_rate)
{
    if (repair_rate == INFINITY && plan->coverage == 1)
        return fr_law_lifetime(call, "periodic_test", (double[]){rate, plan->interval, plan->first}, 3);
    double parameters[] = {rate, 0, fmin(repair_rate, FR_AT_ONCE), plan->interval, plan->first, 0, 0, 1,
                           plan->coverage, 0};
    return fr_law_lifetime(call, "inspected", parameters, sizeof parameters / sizeof *parameters);
}

static fr_lifetime *curve(fr_call *call, const fr_lifetime *life, bool long_run)
{
    fr_test_plan plan = *(const fr_test_plan *)life->state;
    double rate, repair_rate = INFINITY;
    if (!fr_rate_of(call, plan.life, &rate) || (plan.repair && !fr_rate_of(call, plan.repair, &repair_rate)))
        return NULL;
    fr_lifetime *law;
    if (rate == 0 || repair_rate == 0 || plan.coverage == 0) {
        law = fr_retain(plan.life); /* tests change nothing */
    } else if (!isnan(rate) && !isnan(repair_rate)) {
        law = exponential_curve(call, &plan, rate, repair_rate);
    } else {
        plan.repair = repair_rate == INFINITY ? NULL : plan.repair;
        return fr_inspected_curve(call, &plan, long_run);
    }
    const fr_lifetime *own = law ? fr_curve_of(call, law, long_run) : NULL;
    fr_lifetime *kept = own ? fr_retain(own) : NULL;
    fr_release(law);
    return kept;
}

static fr_lifetime *reduce(fr_call *call, const fr_lifetime *life, double factor, const char *on)
{
    fr_test_plan plan = *(const fr_test_plan *)life->state;
    fr_lifetime *changed = fr_reduced_upkeep(call, &plan.life, &plan.repair, factor, on);
    fr_lifetime *better = changed ? fr_inspected(call, &plan) : NULL;
    fr_release(changed);
    return better;
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    return fr_compile(compiler, life->parts[0], clock);
}

static const fr_kind inspected_kind = {.compile = compile, .curve = curve, .reduce = reduce};

static bool check(fr_call *call, const fr_test_plan *plan)
{
    if (!(plan->interval > 0 && plan->interval < INFINITY))
        return fr_fail(call, FASTREL_INVALID, "interval must be positive and finite, not %.15g", plan->interval);
    if (!(plan->first >= 0 && plan->first < INFINITY))
        return fr_fail(call, FASTREL_INVALID, "first must be finite and zero or more, not %.15g", plan->first);
    if (!(plan->coverage >= 0 && plan->coverage <= 1))
        return fr_fail(call, FASTREL_INVALID, "coverage must lie between 0 and 1, not %.15g", plan->coverage);
    return fr_check_upkeep(call, plan->life, plan->repair);
}

fr_lifetime *fr_inspected(fr_call *call, const fr_test_plan *plan)
{
    const fr_lifetime *parts[] = {plan->life, plan->repair};
    if (!check(call, plan))
        return NULL;
    fr_lifetime *life = fr_new_lifetime(call, &inspected_kind, sizeof *plan, (fr_lifetime *const *)parts,
                                        plan->repair ? 2 : 1);
    if (life) {
        *(fr_test_plan *)life->state = *plan;
        life->repaired = true;
        life->typical = plan->life->typical;
    }
    return life;
}
