/* The functions of fastrel.h. They check what C can get wrong and Python cannot, such as null pointers
 * and indices, and leave the rest to the core. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "laws/catalogue.h"
#include "lifetime/kinds.h"
#include "repair/factors.h"
#include "repair/parts.h"
#include "repair/plant.h"
#include "repair/questions.h"
#include "solve/factors.h"
#include "solve/moments.h"
#include "solve/queries.h"
#include "standby/group.h"
#include "structure/compile/compile.h"

/* Components and blocks together must be countable in the engine's 32 bits. */
enum { MOST_ITEMS = INT_MAX, MOST_UNITS = 1000000 };

const char *fastrel_version(void)
{
    return FASTREL_VERSION;
}

const char *fastrel_status_text(fastrel_status status)
{
    switch (status) {
    case FASTREL_OK: return "success";
    case FASTREL_INACCURATE: return "the result may be inaccurate";
    case FASTREL_INVALID: return "bad input";
    case FASTREL_NO_MEMORY: return "out of memory";
    case FASTREL_LIMIT: return "a limit on size was reached";
    case FASTREL_INTERRUPTED: return "interrupted by a callback";
    }
    return "unknown status";
}

fastrel_lifetime *fastrel_retain(const fastrel_lifetime *lifetime)
{
    return lifetime ? fr_retain(lifetime) : NULL;
}

void fastrel_release(fastrel_lifetime *lifetime)
{
    fr_release(lifetime);
}

/* ---- Arguments and outcomes ---- */

static bool given(fr_call *call, const void *pointer, const char *name)
{
    return pointer || fr_fail(call, FASTREL_INVALID, "%s is NULL", name);
}

static bool listed(fr_call *call, const void *items, size_t n, const char *name)
{
    if (n == 0)
        return fr_fail(call, FASTREL_INVALID, "%s needs at least one item", name);
    if (n > MOST_ITEMS)
        return fr_fail(call, FASTREL_LIMIT, "%s has more than %d items (the limit)", name, MOST_ITEMS);
    return given(call, items, name);
}

static bool all_given(fr_call *call, fr_lifetime *const *lifetimes, size_t n, const char *name)
{
    if (!listed(call, lifetimes, n, name))
        return false;
    for (size_t i = 0; i < n; i++)
        if (!lifetimes[i])
            return fr_fail(call, FASTREL_INVALID, "%s[%zu] is NULL", name, i);
    return true;
}

static fastrel_status outcome(fr_call *call, fastrel_error *error)
{
    if (call->doubted)
        fr_fail(call, FASTREL_INACCURATE, "%s has an estimated error of %.1e, against an aim of %.0e",
                call->doubted, call->doubt, call->allowed);
    if (error)
        strcpy(error->message, call->message);
    return call->status;
}

static fastrel_status lifetime_outcome(fr_call *call, fr_lifetime *made, fr_lifetime **result, fastrel_error *error)
{
    if (given(call, result, "result"))
        *result = made;
    else
        fr_release(made);
    return outcome(call, error);
}

static fastrel_status number_outcome(fr_call *call, double value, double *result, fastrel_error *error)
{
    if (given(call, result, "the place for the result"))
        *result = call->status == FASTREL_OK ? value : NAN;
    return outcome(call, error);
}

static fastrel_status array_outcome(fr_call *call, size_t n, double *results, fastrel_error *error)
{
    for (size_t i = 0; call->status != FASTREL_OK && results && i < n; i++)
        results[i] = NAN;
    return outcome(call, error);
}

/* ---- Laws ---- */

/* Puts named parameters in the order of `type`, or else of `formula`. The values of the others stay as they are. */
static bool arrange(fr_call *call, const fr_law_type *type, const fr_formula *formula, size_t n,
                    const fastrel_parameter *named, double *values)
{
    _Static_assert((int)FR_MAX_PARAMETERS <= (int)FR_MOST_FORMULA_PARAMETERS, "`seen` has room for either");
    bool seen[FR_MOST_FORMULA_PARAMETERS] = {false};
    for (size_t i = 0; i < n; i++) {
        if (!given(call, named, "parameters") || !given(call, named[i].name, "the name of a parameter"))
            return false;
        int at = type ? fr_find_parameter(type, named[i].name) : fr_find_formula_parameter(formula, named[i].name);
        if (at < 0)
            return fr_fail(call, FASTREL_INVALID, "%s has no parameter '%.60s'", type ? type->name : "the formula",
                           named[i].name);
        if (seen[at] || isnan(named[i].value))
            return fr_fail(call, FASTREL_INVALID, "%s is %s", named[i].name, seen[at] ? "given twice" : "NaN");
        seen[at] = true;
        values[at] = named[i].value;
    }
    return true;
}

fastrel_status fastrel_law(const char *name, size_t n, const fastrel_parameter *parameters,
                           fastrel_lifetime **result, fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    const fr_law_type *type = given(&call, name, "name") ? fr_find_law(&call, name) : NULL;
    double values[FR_MAX_PARAMETERS];
    int count = type ? fr_parameter_count(type) : 0;
    for (int at = 0; at < count; at++)
        values[at] = fr_law_default(type->name, type->parameters[at].name);
    bool ready = type && arrange(&call, type, NULL, n, parameters, values);
    return lifetime_outcome(&call, ready ? fr_law_lifetime(&call, name, values, (size_t)count) : NULL, result, error);
}

fastrel_status fastrel_formula_law(const char *role, const char *formula, const char *start, const char *end,
                                   size_t n, const fastrel_parameter *parameters, fastrel_lifetime **result,
                                   fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    fr_formula *parsed = NULL;
    if (given(&call, role, "role") && given(&call, formula, "formula"))
        parsed = fr_parse_formula(&call, role, formula, start, end);
    double values[FR_MOST_FORMULA_PARAMETERS];
    for (int at = 0; at < FR_MOST_FORMULA_PARAMETERS; at++)
        values[at] = NAN;
    bool ready = parsed && arrange(&call, NULL, parsed, n, parameters, values);
    for (int at = 0; ready && at < parsed->n_parameters; at++)
        ready = isfinite(values[at]) || fr_fail(&call, FASTREL_INVALID, "%s %s", parsed->parameters[at],
                                                isnan(values[at]) ? "is missing" : "must be finite");
    fr_lifetime *made = ready ? fr_formula_lifetime(&call, parsed, values) : NULL;
    fr_release_formula(parsed);
    return lifetime_outcome(&call, made, result, error);
}

fastrel_status fastrel_mixture(size_t n, fastrel_lifetime *const *laws, const double *weights,
                               fastrel_lifetime **result, fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    bool ready = all_given(&call, laws, n, "laws") && given(&call, weights, "weights");
    return lifetime_outcome(&call, ready ? fr_mixture(&call, laws, weights, n) : NULL, result, error);
}

fastrel_status fastrel_reduce(const fastrel_lifetime *law, double factor, const char *on,
                              fastrel_lifetime **result, fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    fr_lifetime *made = given(&call, law, "law") ? fr_reduced(&call, law, factor, on ? on : "hazard") : NULL;
    return lifetime_outcome(&call, made, result, error);
}

/* ---- Standby groups ---- */

static bool is_probability(fr_call *call, double value, const char *name)
{
    return (value >= 0 && value <= 1) ||
           fr_fail(call, FASTREL_INVALID, "%s must be between 0 and 1, not %.15g", name, value);
}

static bool check_options(fr_call *call, const fastrel_standby_options *options, size_t spares)
{
    if (!is_probability(call, options->switch_failure, "switch_failure"))
        return false;
    if (options->switch_failure > 0 && options->switch_life)
        return fr_fail(call, FASTREL_INVALID, "give switch_failure or switch_life, not both");
    if (options->aging != FASTREL_AGING_EQUIVALENT && options->aging != FASTREL_AGING_NONE)
        return fr_fail(call, FASTREL_INVALID, "there is no aging %d", (int)options->aging);
    return !options->dormant || !spares || all_given(call, options->dormant, spares, "dormant");
}

fastrel_status fastrel_standby(size_t n, fastrel_lifetime *const *units, const fastrel_standby_options *options,
                               fastrel_lifetime **result, fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    const fastrel_standby_options chosen = options ? *options : (fastrel_standby_options){0};
    const fr_group group = {.units = units,
                            .n_units = n,
                            .active = chosen.active ? chosen.active : 1,
                            .switch_life = chosen.switch_life,
                            .switch_probability = 1 - chosen.switch_failure,
                            .dormant = chosen.dormant,
                            .equivalent_age = chosen.aging == FASTREL_AGING_EQUIVALENT};
    size_t spares = n > group.active ? n - group.active : 0;
    bool ready = all_given(&call, units, n, "units") && check_options(&call, &chosen, spares);
    return lifetime_outcome(&call, ready ? fr_standby(&call, &group) : NULL, result, error);
}

/* ---- Systems ---- */

static bool is_component(fr_call *call, int index, size_t n_components)
{
    return (index >= 0 && (size_t)index < n_components) ||
           fr_fail(call, FASTREL_INVALID, "there is no component %d; the first is 0 and there are %zu", index,
                   n_components);
}

/* Turns block number `index` into a gate, whose inputs the caller frees. */
static bool lower(fr_call *call, const fastrel_block *block, size_t index, size_t n_components, fr_gate *gate)
{
    if (!listed(call, block->parts, block->n, "a block's parts"))
        return false;
    if (block->k < 1 || block->k > block->n)
        return fr_fail(call, FASTREL_INVALID, "block %zu: k must be from 1 to n = %zu, not %zu", index, block->n,
                       block->k);
    uint32_t *inputs = fr_alloc(call, block->n, sizeof *inputs);
    *gate = (fr_gate){.kind = FR_GATE_VOTE, .k = (uint32_t)block->k, .n_inputs = (uint32_t)block->n, .inputs = inputs};
    for (size_t i = 0; inputs && i < block->n; i++) {
        int part = block->parts[i], other = FASTREL_BLOCK(part); /* the macro is its own inverse */
        if (part >= 0 && !is_component(call, part, n_components))
            return false;
        if (part < 0 && (size_t)other >= index)
            return fr_fail(call, FASTREL_INVALID, "block %zu uses block %d, which is not earlier", index, other);
        inputs[i] = part >= 0 ? (uint32_t)part : (uint32_t)n_components + (uint32_t)other;
    }
    return inputs != NULL;
}

static fr_structure *compile(fr_call *call, size_t n_components, size_t n_blocks, const fastrel_block *blocks,
                             size_t memory_limit)
{
    fr_gate *gates = fr_alloc(call, n_blocks, sizeof *gates);
    if (!gates)
        return NULL;
    size_t lowered = 0;
    while (lowered < n_blocks && lower(call, &blocks[lowered], lowered, n_components, &gates[lowered]))
        lowered++;
    fr_structure *structure = NULL;
    if (lowered == n_blocks)
        structure = fr_structure_compile(call, (uint32_t)n_components, gates, (uint32_t)n_blocks, memory_limit);
    for (size_t i = 0; i < n_blocks; i++)
        free((void *)gates[i].inputs);
    free(gates);
    return structure;
}

fastrel_status fastrel_system(size_t n_components, fastrel_lifetime *const *components, size_t n_blocks,
                              const fastrel_block *blocks, size_t memory_limit, fastrel_lifetime **result,
                              fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    fr_structure *structure = NULL;
    if (all_given(&call, components, n_components, "components") && listed(&call, blocks, n_blocks, "blocks"))
        structure = compile(&call, n_components, n_blocks, blocks, memory_limit);
    fr_lifetime *made = structure ? fr_plant(&call, structure, components) : NULL;
    fr_structure_release(structure);
    return lifetime_outcome(&call, made, result, error);
}

/* ---- Questions ---- */

fastrel_status fastrel_evaluate(const fastrel_lifetime *lifetime, fastrel_function function, size_t n,
                                const double *x, double *results, fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    if ((size_t)function > FASTREL_PPF)
        fr_fail(&call, FASTREL_INVALID, "there is no function %d", (int)function);
    else if (given(&call, lifetime, "lifetime") && n && given(&call, x, "x") && given(&call, results, "results"))
        fr_evaluate(&call, lifetime, (fr_query)function, n, x, results);
    return array_outcome(&call, n, results, error);
}

fastrel_status fastrel_mttf(const fastrel_lifetime *lifetime, double *mttf, fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    fr_integral mean = {0};
    if (given(&call, lifetime, "lifetime"))
        fr_moment(&call, lifetime, 1, &mean);
    return number_outcome(&call, mean.value, mttf, error);
}

static bool set_out(fr_call *call, const fr_lifetime *system, size_t n, const int *reduced, const char *on,
                    fr_reduction *reduction)
{
    bool ready = given(call, system, "system") && listed(call, reduced, n, "reduced");
    for (size_t i = 0; ready && fr_structure_of_plant(system) && i < n; i++)
        ready = is_component(call, reduced[i], system->n_parts);
    _Static_assert(_Generic((uint32_t)0, unsigned: 1), "indices are passed on as their unsigned selves");
    *reduction = (fr_reduction){system, (const uint32_t *)reduced, n, on ? on : "hazard", 0, 0};
    return ready;
}

/* The survival factor, or the mean factor if there is no `level`. */
static fastrel_status solve(const fr_lifetime *system, size_t n, const int *reduced, const char *on, double target,
                            const double *level, double *factor, fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    fr_reduction reduction;
    bool ready = set_out(&call, system, n, reduced, on, &reduction);
    fr_factor found = {.value = NAN};
    if (ready && level && !(*level > 0 && *level < 1))
        fr_fail(&call, FASTREL_INVALID, "level must lie strictly between 0 and 1, not %.15g", *level);
    else if (ready && system->repaired)
        fr_first_failure_factors(&call, &reduction, 1, &target, level ? &(double){-log(*level)} : NULL, &found);
    else if (ready && level)
        fr_survival_factors(&call, &reduction, 1, &target, &(double){-log(*level)}, &found);
    else if (ready)
        fr_mean_factors(&call, &reduction, 1, &target, &found);
    fr_doubt_factor(&call, found.error);
    return number_outcome(&call, found.value, factor, error);
}

fastrel_status fastrel_sref(const fastrel_lifetime *system, size_t n, const int *reduced, const char *on,
                            double time, double level, double *factor, fastrel_error *error)
{
    return solve(system, n, reduced, on, time, &level, factor, error);
}

fastrel_status fastrel_mref(const fastrel_lifetime *system, size_t n, const int *reduced, const char *on,
                            double mttf, double *factor, fastrel_error *error)
{
    return solve(system, n, reduced, on, mttf, NULL, factor, error);
}

/* ---- Repair ---- */

static bool check_repair_options(fr_call *call, const fastrel_repair_options *options)
{
    if (options->units > MOST_UNITS || options->active > MOST_UNITS)
        return fr_fail(call, FASTREL_LIMIT, "a repairable part has more than %d units (the limit)", MOST_UNITS);
    if ((size_t)options->spares > FASTREL_WARM)
        return fr_fail(call, FASTREL_INVALID, "there are no spares of kind %d", (int)options->spares);
    if ((options->spares == FASTREL_WARM) != (options->dormant != NULL))
        return fr_fail(call, FASTREL_INVALID, "give a dormant law for FASTREL_WARM spares, and for no others");
    return is_probability(call, options->switch_failure, "switch_failure");
}

fastrel_status fastrel_repairable(const fastrel_lifetime *life, const fastrel_lifetime *repair,
                                  const fastrel_repair_options *options, fastrel_lifetime **result,
                                  fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    const fastrel_repair_options chosen = options ? *options : (fastrel_repair_options){0};
    size_t units = chosen.units ? chosen.units : 1;
    const fr_repair_plan plan = {.life = life,
                                 .repair = repair,
                                 .waiting = chosen.spares == FASTREL_HOT ? life : chosen.dormant,
                                 .units = (uint32_t)units,
                                 .active = chosen.active ? (uint32_t)chosen.active : 1,
                                 .crews = (uint32_t)(chosen.crews && chosen.crews < units ? chosen.crews : units),
                                 .switch_probability = 1 - chosen.switch_failure};
    bool ready = given(&call, life, "life") && given(&call, repair, "repair") && check_repair_options(&call, &chosen);
    return lifetime_outcome(&call, ready ? fr_repairable(&call, &plan) : NULL, result, error);
}

fastrel_status fastrel_inspected(const fastrel_lifetime *life, const fastrel_lifetime *repair, double interval,
                                 double first, double coverage, fastrel_lifetime **result, fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    const fr_test_plan plan = {life, repair, interval, first, coverage};
    return lifetime_outcome(&call, given(&call, life, "life") ? fr_inspected(&call, &plan) : NULL, result, error);
}

fastrel_status fastrel_availability(const fastrel_lifetime *lifetime, fastrel_question question, size_t n,
                                    const double *times, double *results, fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    if ((size_t)question > FASTREL_MEAN_DOWN_TIME)
        fr_fail(&call, FASTREL_INVALID, "there is no question %d", (int)question);
    else if (given(&call, lifetime, "lifetime") && n && given(&call, times, "times") &&
             given(&call, results, "results"))
        fr_answer(&call, lifetime, question, n, times, results);
    return array_outcome(&call, n, results, error);
}

fastrel_status fastrel_aref(const fastrel_lifetime *system, size_t n, const int *reduced, const char *on, double time,
                            double unavailability, double *factor, fastrel_error *error)
{
    fr_call call;
    fr_begin(&call, NULL, NULL);
    fr_reduction reduction;
    fr_factor found = {.value = NAN};
    if (set_out(&call, system, n, reduced, on, &reduction) && is_probability(&call, unavailability, "unavailability"))
        fr_availability_factor(&call, &reduction, (fr_occasion){time, NULL},
                               (fr_chance){1 - unavailability, unavailability}, &found);
    fr_doubt_factor(&call, found.error);
    return number_outcome(&call, found.value, factor, error);
}
