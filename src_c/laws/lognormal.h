/* The lognormal law. */
#ifndef FR_LAWS_LOGNORMAL_H
#define FR_LAWS_LOGNORMAL_H

#include "laws/normal.h"
#include "laws/power.h"

static const char *prepare_lognormal(fr_law *law)
{
    double mu = law->p[0], median = exp(mu);
    if (fabs(mu) > 700)
        return "mu must lie between -700 and 700: it is the logarithm of the median life";
    law->typical = median;
    law->power.log_scale.high = mu;
    if (law->p[1] < 1.0 / STEEP) {
        fr_exact rounded = fr_exact_log(median);
        law->power.pivot = median;
        law->power.log_scale = (fr_exact){0, (mu - rounded.high) - rounded.low};
    }
    return NULL;
}

INLINE hazards lognormal(const fr_law *law, instant t, bool with_rate)
{
    v2 ratio = log_ratio(&law->power, t);
    vd z = (ratio.high + ratio.low) / law->p[1], half_square = 0.5 * z * z, scaled = scaled_normal_tail(z);
    vm early = below(z, ZERO), never = is_never(t);
    vd failure = choose(early, scaled * v_exp(-half_square), ONE);
    vd cum_hazard = cum_hazard_of(choose(early, 1 - failure, scaled), failure) + choose(early, ZERO, half_square);
    hazards result = {choose(never, INF, cum_hazard), ZERO};
    if (with_rate) {
        vd kernel = v_exp2part(-t.log.high, choose(early, -half_square, ZERO) - t.log.low);
        result.rate = kernel / (choose(early, 1 - failure, scaled) * (law->p[1] * 2.5066282746310002));
    }
    return result;
}

OVER_A_BLOCK(lognormal)

static const fr_law_type lognormal_type = {
    .name = "lognormal",
    .parameters = {FINITE("mu"), POSITIVE("sigma")},
    .trends = {FR_IMPROVES, FR_EITHER_WAY},
    .flags = FR_USES_LOG,
    .prepare = prepare_lognormal,
    .run = run_lognormal,
};

#endif
