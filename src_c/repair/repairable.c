/* Like units that are repaired. Its state is its plan, whose laws are its parts. */
#include "lifetime/curves.h"
#include "lifetime/kinds.h"
#include "lifetime/compile.h"
#include "repair/group.h"
#include "repair/parts.h"
#include "repair/renewal.h"
#include "repair/upkeep.h"

/* Whether each unit goes its own way. */
static bool is_independent(const fr_repair_plan *plan)
{
    return plan->crews == plan->units &&
           (plan->units == plan->active || (plan->waiting == plan->life && plan->switch_probability == 1));
}

static fr_lifetime *curve(fr_call *call, const fr_lifetime *life, bool long_run)
{
    const fr_repair_plan *plan = life->state;
    if (!is_independent(plan))
        return fr_group_curve(call, plan, long_run);
    fr_lifetime *unit = fr_renewal_curve(call, plan->life, plan->repair, long_run);
    if (!unit || plan->units == 1)
        return unit;
    fr_lifetime *vote = fr_copies(call, unit, plan->active, plan->units);
    fr_release(unit);
    return vote;
}

static fr_lifetime *reduce(fr_call *call, const fr_lifetime *life, double factor, const char *on)
{
    fr_repair_plan plan = *(const fr_repair_plan *)life->state;
    bool hot = plan.waiting == plan.life;
    fr_lifetime *changed = fr_reduced_upkeep(call, &plan.life, &plan.repair, factor, on);
    plan.waiting = hot ? plan.life : plan.waiting;
    fr_lifetime *better = changed ? fr_repairable(call, &plan) : NULL;
    fr_release(changed);
    return better;
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    const fr_lifetime *first = fr_group_first_failure(compiler->builder.call, life, life->state);
    return first ? fr_compile(compiler, first, clock) : FR_NO_VALUE;
}

static const fr_kind repairable_kind = {.compile = compile, .curve = curve, .reduce = reduce};

const fr_repair_plan *fr_repair_plan_of(const fr_lifetime *life)
{
    return life->kind == &repairable_kind ? life->state : NULL;
}

static bool check(fr_call *call, const fr_repair_plan *plan)
{
    if (plan->active < 1 || plan->active > plan->units)
        return fr_fail(call, FASTREL_INVALID, "active must be from 1 to the %u units, not %u", (unsigned)plan->units,
                       (unsigned)plan->active);
    if (plan->crews < 1 || plan->crews > plan->units)
        return fr_fail(call, FASTREL_INVALID, "crews must be from 1 to the %u units, not %u", (unsigned)plan->units,
                       (unsigned)plan->crews);
    if (!(plan->switch_probability >= 0 && plan->switch_probability <= 1))
        return fr_fail(call, FASTREL_INVALID, "switch must lie between 0 and 1, not %.15g", plan->switch_probability);
    return fr_check_upkeep(call, plan->life, plan->repair) &&
           (!plan->waiting || fr_require_unrepaired(call, plan->waiting, "standby")) &&
           (is_independent(plan) || fr_check_group(call, plan));
}

fr_lifetime *fr_repairable(fr_call *call, const fr_repair_plan *plan)
{
    const fr_lifetime *parts[] = {plan->life, plan->repair, plan->waiting};
    if (!check(call, plan))
        return NULL;
    fr_lifetime *life = fr_new_lifetime(call, &repairable_kind, sizeof *plan, (fr_lifetime *const *)parts,
                                        plan->waiting ? 3 : 2);
    if (life) {
        *(fr_repair_plan *)life->state = *plan;
        life->repaired = true;
        life->typical = plan->life->typical;
    }
    return life;
}
