#include "laws/catalogue.h"

#include "laws/burr.h"
#include "laws/exponential.h"
#include "laws/fixed.h"
#include "laws/gamma.h"
#include "laws/lindley.h"
#include "laws/lognormal.h"
#include "laws/periodic_test.h"
#include "laws/repairable.h"
#include "laws/uniform.h"
#include "laws/weibull.h"

static const fr_law_type *const types[] = {
    &exponential_type,
    &weibull_type,
    &rayleigh_type,
    &linear_exponential_type,
    &modified_weibull_type,
    &lindley_type,
    &gamma_type,
    &lognormal_type,
    &uniform_type,
    &log_logistic_type,
    &burr_xii_type,
    &exponentiated_weibull_type,
    &gompertz_type,
    &fixed_type,
    &repairable_type,
    &periodic_test_type,
    &inspected_type,
    NULL,
};

/* The vector of a clock that starts at its i-th time, as a clock. */
static fr_clock one_vector(const fr_clock *clock, size_t i)
{
    return (fr_clock){LANES, clock->time + i, clock->time_low + i, clock->log_high + i, clock->log_low + i,
                      .in_logs = clock->in_logs};
}

/* Each distinct factor of a vector makes a law of its own. */
static bool run_varied(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard, double *hazard)
{
    (void)hazard;
    const fr_varied_law *varied = context;
    fr_call refusals;
    fr_begin(&refusals, NULL, NULL);
    for (size_t i = 0; i < clock->n; i += LANES) {
        fr_clock one = one_vector(clock, i);
        vd factor = load_some(clock->factor + i, clock->left - i), result = ZERO;
        for (unsigned pending = (1u << LANES) - 1; pending;) {
            int lane = __builtin_ctz(pending);
            vm alike = equal(factor, splat(factor[lane]));
            vd value = splat(NAN);
            fr_law law;
            if (fr_vary_law(&refusals, &law, &varied->law, varied->parameter, factor[lane]))
                law.type->run(call, &law, &one, (double *)&value, NULL);
            result = choose(alike, value, result);
            pending &= ~(lanes_of(alike) | 1u << lane);
        }
        store(cum_hazard + i, result);
    }
    return true;
}

static bool run_drawn(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard, double *hazard)
{
    (void)hazard;
    const fr_drawn_law *drawn = context;
    size_t first = drawn->draws->n - clock->left;
    fr_call refusals;
    fr_begin(&refusals, NULL, NULL);
    for (size_t i = 0; i < clock->n; i++) {
        fr_clock one = one_vector(clock, i - i % LANES);
        double parameters[FR_MAX_PARAMETERS];
        vd value = ZERO;
        fr_law law;
        if (i < clock->left) {
            fr_numbers_in_draw(drawn->parameters, drawn->n_parameters, drawn->draws, first + i, parameters);
            if (fr_define_law(&refusals, &law, drawn->type, parameters))
                law.type->run(call, &law, &one, (double *)&value, NULL);
            else
                drawn->refused[first + i] = true;
        }
        cum_hazard[i] = value[i % LANES];
    }
    return true;
}

const fr_catalogue FR_IN_THIS_SET(fr_catalogues) = {types, run_varied, run_drawn};
