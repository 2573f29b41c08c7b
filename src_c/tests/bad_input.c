/* Null pointers and bad parameters give a status and a message that names the cause. */
#include <limits.h>
#include <stdint.h>
#include <string.h>

#include "check.h"

/* The call is made with and without a place for the message. */
#define FAILS(status, word, function, ...)                                                        \
    do {                                                                                          \
        fastrel_error error;                                                                      \
        CHECK(function(__VA_ARGS__, NULL) == (status), "%s", #__VA_ARGS__);                       \
        CHECK(function(__VA_ARGS__, &error) == (status), "%s", #__VA_ARGS__);                     \
        CHECK(strstr(error.message, word), "%s: \"%s\"", #__VA_ARGS__, error.message);            \
    } while (0)
#define REFUSES(...) FAILS(FASTREL_INVALID, __VA_ARGS__)
#define MAKES_NOTHING(...)                      \
    do {                                        \
        fastrel_lifetime *made = unit;          \
        REFUSES(__VA_ARGS__, &made);            \
        CHECK(!made, "%s", #__VA_ARGS__);       \
    } while (0)

typedef fastrel_parameter parameters[];
typedef fastrel_standby_options options;

static fastrel_lifetime *unit, *pair[2], *gap[2];

static void test_laws(void)
{
    MAKES_NOTHING("NULL", fastrel_law, NULL, 0, NULL);
    MAKES_NOTHING("NULL", fastrel_law, "weibull", 2, NULL);
    MAKES_NOTHING("NULL", fastrel_law, "rayleigh", 1, (parameters){{NULL, 1}});
    MAKES_NOTHING("wiebull", fastrel_law, "wiebull", 0, NULL);
    MAKES_NOTHING("scale", fastrel_law, "weibull", 1, (parameters){{"shape", 1}});
    MAKES_NOTHING("size", fastrel_law, "rayleigh", 1, (parameters){{"size", 1}});
    MAKES_NOTHING("twice", fastrel_law, "rayleigh", 2, (parameters){{"scale", 1}, {"scale", 2}});
    MAKES_NOTHING("scale", fastrel_law, "rayleigh", 1, (parameters){{"scale", -1}});
    MAKES_NOTHING("scale", fastrel_law, "rayleigh", 1, (parameters){{"scale", INFINITY}});
    MAKES_NOTHING("alpha", fastrel_law, "lindley", 2, (parameters){{"theta", 1}, {"alpha", NAN}});
    REFUSES("NULL", fastrel_law, "rayleigh", 1, (parameters){{"scale", 1}}, NULL);

    const double halves[] = {0.5, 0.5};
    MAKES_NOTHING("at least one", fastrel_mixture, 0, pair, halves);
    MAKES_NOTHING("NULL", fastrel_mixture, 2, NULL, halves);
    MAKES_NOTHING("laws[1]", fastrel_mixture, 2, gap, halves);
    MAKES_NOTHING("NULL", fastrel_mixture, 2, pair, NULL);
    MAKES_NOTHING("weight", fastrel_mixture, 2, pair, (double[]){0.5, 0.7});
    MAKES_NOTHING("weight", fastrel_mixture, 2, pair, (double[]){0.5, NAN});
    REFUSES("NULL", fastrel_mixture, 2, pair, halves, NULL);

    MAKES_NOTHING("NULL", fastrel_reduce, NULL, 0.5, NULL);
    MAKES_NOTHING("factor", fastrel_reduce, unit, -1, NULL);
    MAKES_NOTHING("factor", fastrel_reduce, unit, NAN, NULL);
    MAKES_NOTHING("theta", fastrel_reduce, unit, 0.5, "theta");
    REFUSES("NULL", fastrel_reduce, unit, 0.5, NULL, NULL);
}

static void test_formulas(void)
{
    const parameters one = {{"a", 1}};
    MAKES_NOTHING("role is NULL", fastrel_formula_law, NULL, "t", NULL, NULL, 0, NULL);
    MAKES_NOTHING("formula is NULL", fastrel_formula_law, "hazard", NULL, NULL, NULL, 0, NULL);
    MAKES_NOTHING("'pdf'", fastrel_formula_law, "pdf", "t", NULL, NULL, 0, NULL);
    MAKES_NOTHING("empty", fastrel_formula_law, "hazard", "", NULL, NULL, 0, NULL);
    MAKES_NOTHING("column 4 of the hazard", fastrel_formula_law, "hazard", "λ*2t", NULL, NULL, 0, NULL);
    MAKES_NOTHING("support's start", fastrel_formula_law, "hazard", "a", "inf", NULL, 1, one);
    MAKES_NOTHING("support's end", fastrel_formula_law, "hazard", "a", NULL, "a + t", 1, one);
    const char *broken[] = {"a*\xff", "a*\x80", "a*\xce", "a*\xe2\x88", "a*\xc0\x80", "a*\xed\xa0\x80",
                            "a*\xf4\x90\x80\x80"};
    for (size_t i = 0; i < COUNT(broken); i++)
        MAKES_NOTHING("column 3 of the hazard: the text is not valid UTF-8", fastrel_formula_law, "hazard", broken[i],
                      NULL, NULL, 1, one);
    static char deep[4000];
    memset(deep, '(', sizeof deep - 1);
    MAKES_NOTHING("limit", fastrel_formula_law, "hazard", deep, NULL, NULL, 0, NULL);

    MAKES_NOTHING("NULL", fastrel_formula_law, "hazard", "a", NULL, NULL, 1, NULL);
    MAKES_NOTHING("NULL", fastrel_formula_law, "hazard", "a", NULL, NULL, 1, (parameters){{NULL, 1}});
    MAKES_NOTHING("b is missing", fastrel_formula_law, "hazard", "a", NULL, "b", 1, one);
    MAKES_NOTHING("no parameter 'a'", fastrel_formula_law, "hazard", "t", NULL, NULL, 1, one);
    MAKES_NOTHING("no parameter", fastrel_formula_law, "hazard", "a", NULL, NULL, 1, (parameters){{deep, 1}});
    MAKES_NOTHING("twice", fastrel_formula_law, "hazard", "if", NULL, NULL, 2, (parameters){{"if", 1}, {"if_", 1}});
    MAKES_NOTHING("a is NaN", fastrel_formula_law, "hazard", "a", NULL, NULL, 1, (parameters){{"a", NAN}});
    MAKES_NOTHING("a must be finite", fastrel_formula_law, "hazard", "a", NULL, NULL, 1, (parameters){{"a", INFINITY}});
    MAKES_NOTHING("negative", fastrel_formula_law, "hazard", "a - t", NULL, NULL, 1, one);
    MAKES_NOTHING("density", fastrel_formula_law, "density", "2*exp(-a*t)", NULL, NULL, 1, one);
    REFUSES("NULL", fastrel_formula_law, "hazard", "a", NULL, NULL, 1, one, NULL);
}

static void test_standby(void)
{
    MAKES_NOTHING("at least one", fastrel_standby, 0, pair, NULL);
    MAKES_NOTHING("NULL", fastrel_standby, 2, NULL, NULL);
    MAKES_NOTHING("units[1]", fastrel_standby, 2, gap, NULL);
    MAKES_NOTHING("switch", fastrel_standby, 2, pair, &(options){.switch_failure = 1.5});
    MAKES_NOTHING("switch", fastrel_standby, 2, pair, &(options){.switch_failure = NAN});
    MAKES_NOTHING("switch", fastrel_standby, 2, pair, &(options){.switch_failure = 0.1, .switch_life = unit});
    MAKES_NOTHING("dormant[0]", fastrel_standby, 2, pair, &(options){.dormant = gap + 1});
    MAKES_NOTHING("active", fastrel_standby, 2, pair, &(options){.active = 3});
    MAKES_NOTHING("aging", fastrel_standby, 2, pair, &(options){.aging = (fastrel_aging)2});
    REFUSES("NULL", fastrel_standby, 2, pair, NULL, NULL);
}

static void test_systems(void)
{
    const fastrel_block series[] = {VOTE(2, 0, 1)};
    MAKES_NOTHING("NULL", fastrel_system, 2, NULL, 1, series, 0);
    MAKES_NOTHING("components[1]", fastrel_system, 2, gap, 1, series, 0);
    MAKES_NOTHING("NULL", fastrel_system, 2, pair, 1, NULL, 0);
    MAKES_NOTHING("at least one", fastrel_system, 2, pair, 0, series, 0);
    MAKES_NOTHING("NULL", fastrel_system, 2, pair, 1, (fastrel_block[]){{1, 2, NULL}}, 0);
    MAKES_NOTHING("k", fastrel_system, 2, pair, 1, (fastrel_block[]){VOTE(3, 0, 1)}, 0);
    MAKES_NOTHING("k", fastrel_system, 2, pair, 1, (fastrel_block[]){VOTE(0, 0, 1)}, 0);
    MAKES_NOTHING("component 2", fastrel_system, 2, pair, 1, (fastrel_block[]){VOTE(1, 0, 2)}, 0);
    MAKES_NOTHING("earlier", fastrel_system, 2, pair, 1, (fastrel_block[]){VOTE(1, 0, FASTREL_BLOCK(0))}, 0);
    MAKES_NOTHING("earlier", fastrel_system, 2, pair, 1, (fastrel_block[]){VOTE(1, 0, INT_MIN)}, 0);
    REFUSES("NULL", fastrel_system, 2, pair, 1, series, 0, NULL);

    fastrel_lifetime *five[] = {unit, unit, unit, unit, unit}, *system;
    FAILS(FASTREL_LIMIT, "limit", fastrel_system, 5, five, 5, (fastrel_block[])BRIDGE, 1, &system);
    FAILS(FASTREL_LIMIT, "limit", fastrel_system, 2, pair, SIZE_MAX, series, 0, &system);
}

static void test_questions(void)
{
    fastrel_lifetime *system;
    const int first[] = {0};
    double x = 1;
    OK(fastrel_system(2, pair, 1, (fastrel_block[]){VOTE(2, 0, 1)}, 0, &system, &error));

    REFUSES("NULL", fastrel_evaluate, NULL, FASTREL_SF, 1, &x, &x);
    REFUSES("NULL", fastrel_evaluate, unit, FASTREL_SF, 1, NULL, &x);
    REFUSES("NULL", fastrel_evaluate, unit, FASTREL_SF, 1, &x, NULL);
    REFUSES("function", fastrel_evaluate, unit, (fastrel_function)8, 1, &x, &x);
    REFUSES("NULL", fastrel_mttf, unit, NULL);
    REFUSES("NULL", fastrel_mttf, NULL, &x);
    CHECK(isnan(x), "a result that failed is NaN, not %g", x);

    REFUSES("NULL", fastrel_sref, NULL, 1, first, NULL, 1, 0.5, &x);
    REFUSES("NULL", fastrel_sref, system, 1, NULL, NULL, 1, 0.5, &x);
    REFUSES("NULL", fastrel_sref, system, 1, first, NULL, 1, 0.5, NULL);
    REFUSES("level", fastrel_sref, system, 1, first, NULL, 1, 1.5, &x);
    REFUSES("level", fastrel_sref, system, 1, first, NULL, 1, NAN, &x);
    REFUSES("life", fastrel_sref, system, 1, first, NULL, -1, 0.5, &x);
    REFUSES("system", fastrel_mref, unit, 1, first, NULL, 1, &x);
    REFUSES("at least one", fastrel_mref, system, 0, first, NULL, 1, &x);
    REFUSES("component 2", fastrel_mref, system, 1, (int[]){2}, NULL, 1, &x);
    REFUSES("component -1", fastrel_mref, system, 1, (int[]){-1}, NULL, 1, &x);
    REFUSES("theta", fastrel_mref, system, 1, first, "theta", 1, &x);
    REFUSES("mean", fastrel_mref, system, 1, first, NULL, NAN, &x);
    REFUSES("NULL", fastrel_mref, system, 1, first, NULL, 1, NULL);
    fastrel_release(system);
}

static void test_repair(void)
{
    typedef fastrel_repair_options plan;
    fastrel_lifetime *part, *system, *made;
    const int first[] = {0};
    double x = 1;
    OK(fastrel_repairable(unit, unit, &(plan){.units = 2, .crews = 5}, &part, &error));
    OK(fastrel_system(2, (fastrel_lifetime *[]){part, unit}, 1, (fastrel_block[]){VOTE(2, 0, 1)}, 0, &system, &error));

    REFUSES("NULL", fastrel_repairable, NULL, unit, NULL, &made);
    REFUSES("NULL", fastrel_repairable, unit, NULL, NULL, &made);
    REFUSES("NULL", fastrel_repairable, unit, unit, NULL, NULL);
    REFUSES("repaired", fastrel_repairable, part, unit, NULL, &made);
    REFUSES("active", fastrel_repairable, unit, unit, &(plan){.active = 2}, &made);
    REFUSES("dormant", fastrel_repairable, unit, unit, &(plan){.units = 2, .spares = FASTREL_WARM}, &made);
    REFUSES("dormant", fastrel_repairable, unit, unit, &(plan){.units = 2, .dormant = unit}, &made);
    REFUSES("kind", fastrel_repairable, unit, unit, &(plan){.spares = (fastrel_spares)3}, &made);
    REFUSES("switch_failure", fastrel_repairable, unit, unit, &(plan){.switch_failure = NAN}, &made);
    FAILS(FASTREL_LIMIT, "limit", fastrel_repairable, unit, unit, &(plan){.units = SIZE_MAX}, &made);
    REFUSES("NULL", fastrel_inspected, NULL, NULL, 1, 1, 1, &made);
    REFUSES("interval", fastrel_inspected, unit, NULL, 0, 1, 1, &made);
    REFUSES("coverage", fastrel_inspected, unit, NULL, 1, 1, NAN, &made);
    REFUSES("repaired", fastrel_standby, 2, (fastrel_lifetime *[]){unit, part}, NULL, &made);

    REFUSES("NULL", fastrel_availability, NULL, FASTREL_AVAILABILITY, 1, &x, &x);
    REFUSES("NULL", fastrel_availability, part, FASTREL_AVAILABILITY, 1, NULL, &x);
    REFUSES("NULL", fastrel_availability, part, FASTREL_AVAILABILITY, 1, &x, NULL);
    REFUSES("question", fastrel_availability, part, (fastrel_question)8, 1, &x, &x);
    REFUSES("NULL", fastrel_aref, NULL, 1, first, NULL, 1, 0.5, &x);
    REFUSES("system", fastrel_aref, part, 1, first, NULL, 1, 0.5, &x);
    REFUSES("at least one", fastrel_aref, system, 0, first, NULL, 1, 0.5, &x);
    REFUSES("component 2", fastrel_aref, system, 1, (int[]){2}, NULL, 1, 0.5, &x);
    REFUSES("repaired", fastrel_aref, system, 1, (int[]){1}, "repair", 1, 0.5, &x);
    REFUSES("theta", fastrel_aref, system, 1, first, "theta", 1, 0.5, &x);
    REFUSES("time", fastrel_aref, system, 1, first, NULL, NAN, 0.5, &x);
    REFUSES("unavailability", fastrel_aref, system, 1, first, NULL, 1, 2, &x);
    fastrel_release(system);
    fastrel_release(part);
}

int main(void)
{
    pair[0] = pair[1] = gap[0] = unit = LAW("exponential", {"rate", 1});
    test_laws();
    test_formulas();
    test_standby();
    test_systems();
    test_questions();
    test_repair();
    fastrel_release(unit);
    fastrel_release(fastrel_retain(NULL));
    for (int status = FASTREL_OK; status <= FASTREL_INTERRUPTED; status++)
        CHECK(strcmp(fastrel_status_text(status), fastrel_status_text(status + 1)), "status %d", status);
    return 0;
}
