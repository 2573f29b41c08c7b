/* What stands in series at the top fails first independently, so the hazards of those terms add. A part among them is
 * its own first failure. A module fails at the end of a chain, which is joined from those of its inputs. */
#include "repair/first_failure.h"

#include <stdlib.h>

#include "lifetime/compile.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"
#include "repair/absorption.h"
#include "repair/group.h"
#include "repair/joint.h"
#include "repair/upkeep.h"

/* The memory of a system's chains goes by the squares of their sizes. Together they may have that of so many chains. */
enum { LARGEST_CHAINS = 4 };

/* A part that is never repaired: it works at first by chance, and then fails at a rate. */
typedef struct plain {
    double works, fails, rate;
} plain;

static bool read_plain(fr_call *call, const fr_lifetime *part, plain *p)
{
    double works[2], fails[2];
    if (part->repaired)
        return fr_fail(call, FASTREL_INVALID, FR_NEEDS_EXPONENTIALS " and repairs that begin at once, and a part is "
                       "inspected, or is a repaired part inside another law");
    if (part->not_a_lifetime)
        return fr_fail(call, FASTREL_INVALID, FR_NEEDS_EXPONENTIALS ", and a part is only an unavailability");
    if (!fr_run(call, part, &(fr_request){FR_SURVIVAL_AND_FAILURE, 2, (double[]){0, INFINITY}, .first = works,
                                          .second = fails}))
        return false;
    *p = (plain){works[0], fails[0], 0};
    if ((works[0] != works[1] || fails[0] != fails[1]) && !fr_rate_of(call, part, &p->rate))
        return false;
    return !isnan(p->rate) || fr_fail(call, FASTREL_INVALID, FR_NEEDS_EXPONENTIALS ", and a part's life is not one");
}

static bool check(fr_call *call, const fr_lifetime *life, fr_structure_finder structure_of)
{
    const fr_structure *structure = structure_of(life);
    const fr_repair_plan *plan = fr_repair_plan_of(life);
    if (!structure)
        return plan ? fr_check_first_failure(call, plan) : read_plain(call, life, &(plain){0});
    if (!structure->coherent)
        return fr_fail(call, FASTREL_INVALID, "the time to the first failure, with repairs going on, needs a structure "
                       "that is coherent");
    for (size_t i = 0; i < life->n_parts; i++)
        if ((i == 0 || life->parts[i] != life->parts[i - 1]) &&
            !(check(call, life->parts[i], structure_of) && fr_tick(call, 500)))
            return false;
    return true;
}

/* ---- Chains ---- */

/* A system's components and then its modules, as the modules number their inputs. */
typedef struct assembly {
    fr_call *call;
    const fr_lifetime *system;
    fr_structure_finder structure_of;
    const fr_structure *structure;
    size_t count;
    fr_chain *chains; /* each is freed once its reader has been made */
} assembly;

static bool begin(assembly *a, fr_call *call, const fr_lifetime *system, fr_structure_finder structure_of)
{
    const fr_structure *structure = structure_of(system);
    size_t count = (size_t)structure->n_components + structure->n_modules;
    *a = (assembly){call, system, structure_of, structure, count, fr_alloc(call, count, sizeof(fr_chain))};
    return a->chains != NULL;
}

static void end(assembly *a)
{
    for (size_t i = 0; a->chains && i < a->count; i++)
        fr_free_chain(&a->chains[i]);
    free(a->chains);
}

static bool chain_of_part(fr_call *call, const fr_lifetime *part, fr_structure_finder structure_of, fr_chain *chain);

/* Makes the chain of a module, once those of the modules that it reads are there. */
static bool join(assembly *a, uint32_t index, bool ends)
{
    const fr_module *module = &a->structure->modules[index];
    uint32_t n_components = a->structure->n_components;
    size_t n = fr_count_all_inputs(module);
    const fr_chain **inputs = fr_alloc(a->call, n + 1, sizeof *inputs);
    const fr_lifetime *previous = NULL;
    bool going = inputs != NULL;
    for (size_t i = 0; going && i < n; i++) {
        uint32_t input = fr_any_input(module, i);
        const fr_lifetime *part = input < n_components ? a->system->parts[input] : NULL;
        bool again = part && part == previous;
        inputs[i] = again ? inputs[i - 1] : &a->chains[input];
        going = !part || again || chain_of_part(a->call, part, a->structure_of, &a->chains[input]);
        previous = part;
    }
    going = going && fr_joint_chain(a->call, module, inputs, ends, &a->chains[n_components + index]);
    for (size_t i = 0; i < n; i++)
        fr_free_chain(&a->chains[fr_any_input(module, i)]);
    free(inputs);
    return going;
}

static bool chain_of_part(fr_call *call, const fr_lifetime *part, fr_structure_finder structure_of, fr_chain *chain)
{
    if (fr_repair_plan_of(part))
        return fr_group_chain(call, fr_repair_plan_of(part), chain);
    if (structure_of(part)) {
        assembly a;
        bool going = begin(&a, call, part, structure_of);
        for (uint32_t m = 0; going && m < a.structure->n_modules; m++)
            going = join(&a, m, false);
        if (going)
            *chain = a.chains[--a.count];
        end(&a);
        return going;
    }
    plain p;
    if (!read_plain(call, part, &p))
        return false;
    *chain = (fr_chain){.ended = p.fails, .ends_at_marks = true};
    if (p.works > 0 && (chain->states = fr_alloc(call, 1, sizeof *chain->states)))
        chain->states[chain->n_states++] = (fr_state){.start = p.works, .exit = p.rate};
    return p.works == 0 || chain->states;
}

/* ---- The terms in series ---- */

static int compare_chains(const void *a, const void *b)
{
    return fr_compare_chains(*(fr_chain *const *)a, *(fr_chain *const *)b);
}

/* Like chains become one node, which is then computed once. */
static bool add_absorptions(fr_call *call, fr_chain **chains, size_t count, fr_lifetimes *terms)
{
    double squares = 0;
    qsort(chains, count, sizeof *chains, compare_chains);
    for (size_t first = 0, next = 0; first < count; first = next) {
        while (next < count && compare_chains(chains + first, chains + next) == 0)
            next++;
        squares += (double)chains[first]->n_states * chains[first]->n_states;
        if (squares > LARGEST_CHAINS * FR_MOST_STATES * FR_MOST_STATES)
            return fr_fail(call, FASTREL_LIMIT, "the Markov chains of the modules in series are larger together than "
                           "%d of %d states (the limit)", LARGEST_CHAINS, FR_MOST_STATES);
        for (size_t i = first; i < next; i++)
            if (!fr_append_lifetime(call, terms, i > first ? fr_retain(terms->at[terms->count - 1])
                                                           : fr_absorption(call, chains[i])))
                return false;
    }
    return true;
}

static const fr_lifetime *first_failure(fr_call *call, const fr_lifetime *life, fr_structure_finder structure_of);

/* `at_top` and `ending` are scratch, for each component and module. */
static bool add_terms(assembly *a, bool *at_top, fr_chain **ending, fr_lifetimes *terms)
{
    const fr_structure *structure = a->structure;
    size_t n_ending = 0;
    bool *module_at_top = at_top + structure->n_components, going = at_top[a->count - 1] = true;
    for (uint32_t m = structure->n_modules; m--;)
        for (uint32_t i = 0; structure->modules[m].kind == FR_SERIES && i < structure->modules[m].n_inputs; i++)
            at_top[structure->modules[m].inputs[i]] = module_at_top[m];
    for (uint32_t m = 0; going && m < structure->n_modules; m++) {
        if (module_at_top[m] && structure->modules[m].kind == FR_SERIES)
            continue;
        going = join(a, m, module_at_top[m]);
        if (module_at_top[m])
            ending[n_ending++] = &a->chains[structure->n_components + m];
    }
    for (uint32_t i = 0; going && i < structure->n_components; i++)
        if (at_top[i]) {
            const fr_lifetime *term = first_failure(a->call, a->system->parts[i], a->structure_of);
            going = term && fr_append_lifetime(a->call, terms, fr_retain(term));
        }
    return going && add_absorptions(a->call, ending, n_ending, terms);
}

static fr_lifetime *series_of_terms(fr_call *call, const fr_lifetime *system, fr_structure_finder structure_of)
{
    assembly a;
    if (!begin(&a, call, system, structure_of))
        return NULL;
    bool *at_top = fr_alloc(call, a.count, sizeof *at_top);
    fr_chain **ending = fr_alloc(call, a.count, sizeof *ending);
    fr_lifetimes terms = {0};
    bool going = at_top && ending && add_terms(&a, at_top, ending, &terms);
    fr_structure *series = going ? fr_structure_vote(call, (uint32_t)terms.count, (uint32_t)terms.count) : NULL;
    fr_lifetime *first = series ? fr_system(call, series, terms.at) : NULL;
    fr_structure_release(series);
    fr_release_lifetimes(&terms);
    free(at_top);
    free(ending);
    end(&a);
    return first;
}

/* It belongs to `life`, which has been checked. */
static const fr_lifetime *first_failure(fr_call *call, const fr_lifetime *life, fr_structure_finder structure_of)
{
    if (fr_repair_plan_of(life))
        return fr_group_first_failure(call, life, fr_repair_plan_of(life));
    const fr_lifetime *known = life->repaired ? fr_known_first_failure(life) : life;
    return known ? known : fr_keep_first_failure(life, series_of_terms(call, life, structure_of));
}

fr_value fr_compile_first_failure(fr_compiler *compiler, const fr_lifetime *life, fr_structure_finder structure_of,
                                  fr_value clock)
{
    fr_call *call = compiler->builder.call;
    const fr_lifetime *first = check(call, life, structure_of) ? first_failure(call, life, structure_of) : NULL;
    return first ? fr_compile(compiler, first, clock) : FR_NO_VALUE;
}
