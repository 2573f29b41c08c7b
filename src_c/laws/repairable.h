/* The unavailability of a component with constant rates of failure and repair: Open-PSA's GLM. */
#ifndef FR_LAWS_REPAIRABLE_H
#define FR_LAWS_REPAIRABLE_H

#include "laws/formula.h"

static const char *prepare_repairable(fr_law *law)
{
    law->typical = law->p[1] + law->p[2] > 0 ? 1 / (law->p[1] + law->p[2]) : 1;
    return NULL;
}

/* The state at time zero fades into the long-run shares of time up and down. */
INLINE hazards repairable(const fr_law *law, instant t, bool with_rate)
{
    (void)with_rate;
    double speed = law->p[1] + law->p[2], felt_rate = law->p[2] == FR_AT_ONCE ? 0 : law->p[1];
    vd spent = term(speed, law->long_run ? INF : t.time.high), old = v_exp(-spent);
    vd settled = speed > 0 ? failed_by(spent) / speed : ZERO;
    return (hazards){cum_hazard_of((1 - law->p[0]) * old + law->p[2] * settled, law->p[0] * old + felt_rate * settled),
                     splat(law->p[1])};
}

/* What is left of the state at time zero must be small beside both shares, or else underflow. */
static double settle_repairable(fr_law *law)
{
    double gamma = law->p[0], speed = law->p[1] + law->p[2];
    law->long_run = law->timeless = true;
    if (speed == 0)
        return 0;
    double excess = fmax(gamma > 0 ? gamma * speed / law->p[1] : 0, gamma < 1 ? (1 - gamma) * speed / law->p[2] : 0);
    return fmin(30 + log(fmax(excess, 1)), 750) / speed;
}

OVER_A_BLOCK(repairable)

static const fr_law_type repairable_type = {
    .name = "repairable",
    .parameters = {PROBABILITY("gamma"), NOT_NEGATIVE("failure_rate"), NOT_NEGATIVE("repair_rate")},
    .flags = FR_REPAIRED,
    .prepare = prepare_repairable,
    .run = run_repairable,
    .settle = settle_repairable,
};

#endif
