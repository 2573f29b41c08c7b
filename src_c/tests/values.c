/* Every function of the interface against closed forms. */
#include <string.h>

#include "check.h"

static void test_laws(void)
{
    const double t = 1.7;
    struct {
        fastrel_lifetime *law;
        double survival;
    } rows[] = {
        {LAW("exponential", {"rate", 0.5}), exp(-0.5 * t)},
        {LAW("exponential", {"mean", 4}), exp(-t / 4)},
        {LAW("weibull", {"scale", 3}, {"shape", 1.5}), exp(-pow(t / 3, 1.5))},
        {LAW("weibull", {"shape", 0.5}, {"scale", 3}, {"location", 1}), exp(-sqrt((t - 1) / 3))},
        {LAW("rayleigh", {"scale", 2}), exp(-t * t / 8)},
        {LAW("linear_exponential", {"a", 0.2}, {"b", 0.3}), exp(-0.2 * t - 0.3 * t * t)},
        {LAW("modified_weibull", {"alpha", 0.2}, {"beta", 0.3}, {"mu", 3}), exp(-0.2 * t - 0.3 * t * t * t)},
        {LAW("lindley", {"theta", 0.7}), (1 + 0.7 * t / 1.7) * exp(-0.7 * t)},
        {LAW("gamma", {"shape", 0.5}, {"scale", 2}), erfc(sqrt(t / 2))},
        {LAW("lognormal", {"mu", 0.1}, {"sigma", 0.6}), erfc((log(t) - 0.1) / 0.6 / sqrt(2)) / 2},
        {LAW("uniform", {"low", 1}, {"high", 3}), (3 - t) / 2},
        {LAW("log_logistic", {"shape", 2}, {"scale", 3}), 1 / (1 + t * t / 9)},
        {LAW("burr_xii", {"c", 2}, {"k", 1.5}, {"scale", 3}), pow(1 + t * t / 9, -1.5)},
        {LAW("exponentiated_weibull", {"shape", 2}, {"scale", 1}, {"power", 3}), 1 - pow(1 - exp(-t * t), 3)},
        {LAW("gompertz", {"a", 0.1}, {"b", 0.5}), exp(-0.2 * expm1(0.5 * t))},
    };
    for (size_t i = 0; i < COUNT(rows); i++) {
        CLOSE(at(rows[i].law, FASTREL_SF, t), rows[i].survival, 1e-12);
        CLOSE(at(rows[i].law, FASTREL_ISF, rows[i].survival), t, 1e-10);
        fastrel_release(rows[i].law);
    }
}

static void test_formulas(void)
{
    const double t = 1.7, x = pow(t / 3, 1.5);
    struct {
        fastrel_lifetime *law;
        double survival, hazard, tolerance;
    } rows[] = {
        {FORMULA("cdf", "1 - exp(-(t/s)**k)", NULL, NULL, {"k", 1.5}, {"s", 3}), exp(-x), 1.5 * x / t, 1e-12},
        {FORMULA("survival", "exp{−λ·t}", "0", "inf", {"λ", 0.5}), exp(-0.5 * t), 0.5, 1e-12},
        {FORMULA("survival", "(low/t)^a", "low", NULL, {"low", 1.5}, {"a", 2}), 2.25 / t / t, 2 / t, 1e-12},
        {FORMULA("cdf", "erfc((m - t)/sqrt(2))/2", "-inf", NULL, {"m", t}), 0.5, sqrt(2 / acos(-1)), 1e-12},
        {FORMULA("cdf", "gammainc(k, t)", NULL, NULL, {"k", 2}), (1 + t) * exp(-t), t / (1 + t), 1e-12},
        {FORMULA("hazard", "lambda + 0.25*t", NULL, NULL, {"lambda_", 2}), exp(-2 * t - t * t / 8), 2 + t / 4, 1e-10},
        {FORMULA("density", "1/(b - a)", "a", "b", {"a", 1}, {"b", 3}), (3 - t) / 2, 1 / (3 - t), 1e-10},
        {formula_of("cumulative_hazard", "t^2", NULL, NULL, 0, NULL), exp(-t * t), 2 * t, 1e-12},
    };
    for (size_t i = 0; i < COUNT(rows); i++) {
        CLOSE(at(rows[i].law, FASTREL_SF, t), rows[i].survival, rows[i].tolerance);
        CLOSE(at(rows[i].law, FASTREL_HAZARD, t), rows[i].hazard, rows[i].tolerance);
        CLOSE(at(rows[i].law, FASTREL_ISF, rows[i].survival), t, 1e-10);
    }
    CLOSE(at(rows[0].law, FASTREL_CDF, 3e-100), 1e-150, 1e-12);
    CLOSE(at(rows[0].law, FASTREL_LOGSF, 3e4), -1e6, 1e-12);
    CLOSE(mean_of(rows[0].law), 3 * tgamma(1 + 1 / 1.5), 1e-10);
    CLOSE(mean_of(rows[6].law), 2, 1e-10);
    for (size_t i = 0; i < COUNT(rows); i++)
        fastrel_release(rows[i].law);
}

static void test_a_formula_reduced_on_a_parameter(void)
{
    const fastrel_parameter parameters[] = {{"lambda", 0.1}, {"beta", 0.7}};
    fastrel_lifetime *chen;
    fastrel_error error;
    fastrel_status status = fastrel_formula_law("cumulative_hazard", "lambda*(exp(t^beta) - 1)", NULL, NULL,
                                                2, parameters, &chen, &error);
    CHECK(status == FASTREL_OK, "%s", error.message);
    fastrel_lifetime *better;
    CHECK(fastrel_reduce(chen, 0.5, "lambda", &better, &error) == FASTREL_OK, "%s", error.message);
    fastrel_release(chen);
    CLOSE(at(better, FASTREL_CUMULATIVE_HAZARD, 2), 0.05 * expm1(pow(2, 0.7)), 1e-12);
    fastrel_release(better);
}

static void test_functions(void)
{
    enum { N = 1003 }; /* several blocks, and no multiple of a vector's width */
    fastrel_lifetime *law = LAW("weibull", {"shape", 2}, {"scale", 1});
    double times[N], results[FASTREL_CUMULATIVE_HAZARD + 1][N];
    for (int i = 0; i < N; i++)
        times[i] = 1e-20 * pow(1.05, i);
    for (int function = 0; function <= FASTREL_CUMULATIVE_HAZARD; function++)
        OK(fastrel_evaluate(law, function, N, times, results[function], &error));
    for (int i = 0; i < N; i++) {
        double t = times[i];
        CLOSE(results[FASTREL_SF][i], exp(-t * t), 1e-12);
        CLOSE(results[FASTREL_CDF][i], -expm1(-t * t), 1e-12);
        CLOSE(results[FASTREL_LOGSF][i], -t * t, 1e-12);
        CLOSE(results[FASTREL_PDF][i], 2 * t * exp(-t * t), 1e-12);
        CLOSE(results[FASTREL_HAZARD][i], 2 * t, 1e-12);
        CLOSE(results[FASTREL_CUMULATIVE_HAZARD][i], t * t, 1e-12);
    }
    OK(fastrel_evaluate(law, FASTREL_SF, N, times, times, &error));
    CHECK(!memcmp(times, results[FASTREL_SF], sizeof times), "in place");
    OK(fastrel_evaluate(law, FASTREL_SF, 0, NULL, NULL, &error));
    CLOSE(at(law, FASTREL_PPF, 1e-30), 1e-15, 1e-10);
    CLOSE(mean_of(law), tgamma(1.5), 1e-10);
    CHECK(at(law, FASTREL_SF, -1) == 1 && at(law, FASTREL_SF, INFINITY) == 0, "the ends");
    CHECK(isnan(at(law, FASTREL_SF, NAN)), "NaN");
    fastrel_release(law);
}

static void test_mixture_and_reduction(void)
{
    fastrel_lifetime *laws[] = {LAW("rayleigh", {"scale", 1}), LAW("fixed", {"reliability", 1})}, *made;
    OK(fastrel_mixture(2, laws, (double[]){0.75, 0.25}, &made, &error));
    CLOSE(at(made, FASTREL_SF, 2), 0.25 + 0.75 * exp(-2), 1e-12);
    CHECK(mean_of(made) == INFINITY, "some units never fail");
    fastrel_release(made);

    const char *on[] = {NULL, "hazard", "time", "scale"};
    const double hazards[] = {1, 1, 0.5, 8};
    for (size_t i = 0; i < COUNT(on); i++) {
        OK(fastrel_reduce(laws[0], 0.5, on[i], &made, &error));
        CLOSE(at(made, FASTREL_CUMULATIVE_HAZARD, 2), hazards[i], 1e-12);
        fastrel_release(made);
    }
    fastrel_release(laws[0]);
    fastrel_release(laws[1]);
}

static void test_standby(void)
{
    fastrel_lifetime *unit = LAW("exponential", {"rate", 2}), *slow = LAW("exponential", {"rate", 0.5});
    fastrel_lifetime *units[] = {unit, unit, unit}, *group;
    const struct {
        size_t n;
        fastrel_standby_options options;
        double mean;
    } rows[] = {
        {3, {.active = 0}, 1.5},
        {3, {.switch_failure = 0.1}, 0.5 * (1 + 0.9 + 0.81)},
        {2, {.switch_life = slow}, 0.5 + 0.5 * 2 / 2.5},
        {2, {.dormant = &slow}, 1 / 2.5 + 0.5},
        {2, {.dormant = &slow, .aging = FASTREL_AGING_NONE}, 1 / 2.5 + 0.5},
        {3, {.active = 2}, 0.5},
    };
    for (size_t i = 0; i < COUNT(rows); i++) {
        OK(fastrel_standby(rows[i].n, units, &rows[i].options, &group, &error));
        CLOSE(mean_of(group), rows[i].mean, 1e-9);
        fastrel_release(group);
    }

    /* Gamma lives of one scale add their shapes. The group keeps its units alive. */
    units[0] = LAW("gamma", {"shape", 0.6}, {"scale", 1});
    units[1] = LAW("gamma", {"shape", 1.4}, {"scale", 1});
    OK(fastrel_standby(2, units, NULL, &group, &error));
    fastrel_release(units[0]);
    fastrel_release(units[1]);
    for (double t = 0.01; t < 200; t *= 2)
        CLOSE(at(group, FASTREL_SF, t), (1 + t) * exp(-t), 1e-9);
    fastrel_release(group);
    fastrel_release(slow);
    fastrel_release(unit);
}

static void test_systems_and_factors(void)
{
    fastrel_lifetime *unit = LAW("exponential", {"rate", 1}), *system;
    fastrel_lifetime *units[] = {unit, unit, unit, unit, unit};
    const double r = exp(-0.4);
    double factor;

    OK(fastrel_system(5, units, 5, (fastrel_block[])BRIDGE, 0, &system, &error));
    CLOSE(at(system, FASTREL_SF, 0.4), r * r * (2 + r * (2 + r * (-5 + 2 * r))), 1e-12);
    CLOSE(mean_of(system), 49.0 / 60, 1e-10);
    OK(fastrel_mref(system, 5, (int[]){0, 1, 2, 3, 4}, "rate", 49.0 / 15, &factor, &error));
    CLOSE(factor, 0.25, 1e-8);
    fastrel_release(system);

    OK(fastrel_system(3, units, 1, (fastrel_block[]){VOTE(2, 0, 1, 2)}, 0, &system, &error));
    CLOSE(at(system, FASTREL_SF, 0.4), r * r * (3 - 2 * r), 1e-12);
    fastrel_release(system);

    OK(fastrel_system(2, units, 1, (fastrel_block[]){VOTE(2, 0, 1)}, 0, &system, &error));
    OK(fastrel_sref(system, 1, (int[]){1}, NULL, 0.5, 0.5, &factor, &error));
    CLOSE(factor, 2 * log(2) - 1, 1e-8);
    OK(fastrel_mref(system, 2, (int[]){0, 0}, "time", 0.8, &factor, &error));
    CLOSE(factor, 0.25, 1e-8);
    OK(fastrel_mref(system, 1, (int[]){0}, "hazard", 0.25, &factor, &error));
    CLOSE(factor, 3, 1e-8);
    OK(fastrel_mref(system, 1, (int[]){0}, "hazard", 1.5, &factor, &error));
    CHECK(isnan(factor), "the other component alone falls short, but the factor is %g", factor);

    fastrel_lifetime *kept = fastrel_retain(system);
    fastrel_release(system);
    fastrel_release(unit);
    CLOSE(mean_of(kept), 0.5, 1e-10);
    fastrel_release(kept);
}

static void test_repair(void)
{
    fastrel_lifetime *life = LAW("exponential", {"rate", 0.01}), *repair = LAW("exponential", {"rate", 0.1});
    fastrel_lifetime *rare = LAW("exponential", {"rate", 5e-6}), *unit, *system;
    const fastrel_repair_options pair = {.units = 2, .spares = FASTREL_COLD, .crews = 1};
    fastrel_lifetime *parts[2] = {NULL, NULL}, *plant = NULL;
    fastrel_error error;
    double down, factor;
    int failed = fastrel_repairable(life, repair, &pair, &parts[0], &error) ||
                 fastrel_inspected(rare, NULL, 8760, 8760, 1, &parts[1], &error) ||
                 fastrel_system(2, parts, 1, &(fastrel_block){2, 2, (int[]){0, 1}}, 0, &plant, &error) ||
                 fastrel_availability(plant, FASTREL_UNAVAILABILITY, 1, &(double){INFINITY}, &down, &error) ||
                 fastrel_aref(plant, 1, (int[]){0}, "repair", INFINITY, 0.025, &factor, &error);
    CHECK(!failed, "%s", error.message);
    /* The pair has 0, 1 or 2 units down in the ratio 1 : r : r^2. */
    const double tested = -expm1(-0.0438) / 0.0438, r = 0.1 * factor;
    CLOSE(down, 1 - tested * 1.1 / 1.11, 1e-10);
    CLOSE(tested * (1 + r) / (1 + r + r * r), 0.975, 1e-10);
    CLOSE(mean_of(parts[0]), 1200, 1e-10);

    failed = fastrel_repairable(life, repair, NULL, &unit, &error) ||
             fastrel_system(2, (fastrel_lifetime *[]){unit, unit}, 1, &(fastrel_block)VOTE(1, 0, 1), 0, &system,
                            &error) ||
             fastrel_mref(system, 2, (int[]){0, 1}, "repair", 1150, &factor, &error);
    CHECK(!failed, "%s", error.message);
    CLOSE(factor, 0.5, 1e-8);
    const double q = -expm1(-2.2) / 11, mean = (1 - q / 0.2) / 11;
    const double expected[] = {1 - q, q, 0.01 * (1 - q), 1 - mean, mean, 0.2 * (1 - mean), 100,
                               mean / (1 - mean) * 100};
    for (int question = FASTREL_AVAILABILITY; question <= FASTREL_MEAN_DOWN_TIME; question++) {
        double value = 20;
        CHECK(!fastrel_availability(unit, question, 1, &value, &value, &error), "%s", error.message);
        CLOSE(value, expected[question], 1e-10);
    }
    fastrel_lifetime *all[] = {life, repair, rare, unit, system, parts[0], parts[1], plant};
    for (size_t i = 0; i < COUNT(all); i++)
        fastrel_release(all[i]);
}

int main(void)
{
    CHECK(!strcmp(fastrel_version(), FASTREL_VERSION), "%s", fastrel_version());
    test_laws();
    test_formulas();
    test_a_formula_reduced_on_a_parameter();
    test_functions();
    test_mixture_and_reduction();
    test_standby();
    test_systems_and_factors();
    test_repair();
    return 0;
}
