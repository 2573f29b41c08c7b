/* A structure whose components have lifetimes. Its state is the structure, and its parts are the components. */
#include <stdlib.h>

#include "evaluate/modules.h"
#include "lifetime/compile.h"
#include "lifetime/curves.h"
#include "lifetime/kinds.h"

typedef struct components {
    fr_compiler *compiler;
    const fr_lifetime *system;
    fr_value clock;
} components;

static fr_value compile_component(void *context, uint32_t index)
{
    const components *of = context;
    return fr_compile(of->compiler, of->system->parts[index], of->clock);
}

static fr_value compile_module(fr_compiler *compiler, const fr_lifetime *system, uint32_t module, fr_value clock)
{
    components context = {compiler, system, clock};
    return fr_emit_structure(&compiler->builder, fr_structure_of(system), module, compile_component, &context);
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *system, fr_value clock)
{
    return compile_module(compiler, system, fr_structure_of(system)->n_modules - 1, clock);
}

static void release(void *state) { fr_structure_release(*(fr_structure **)state); }

fr_lifetime *fr_system_curve(fr_call *call, const fr_structure *structure, const fr_lifetime *life, bool long_run)
{
    fr_lifetime **curves = fr_curves_of_parts(call, life, long_run);
    fr_lifetime *whole = curves ? fr_system(call, structure, curves) : NULL;
    free(curves);
    return whole;
}

static fr_lifetime *curve(fr_call *call, const fr_lifetime *life, bool long_run)
{
    return fr_system_curve(call, fr_structure_of(life), life, long_run);
}

static fr_lifetime *reduce(fr_call *call, const fr_lifetime *life, double factor, const char *on)
{
    fr_lifetimes parts = {0};
    fr_lifetime *whole =
        fr_reduce_parts(call, life, factor, on, &parts) ? fr_system(call, fr_structure_of(life), parts.at) : NULL;
    fr_release_lifetimes(&parts);
    return whole;
}

static const fr_kind system_kind = {.compile = compile, .release = release, .curve = curve, .reduce = reduce};

const fr_structure *fr_structure_of(const fr_lifetime *life)
{
    return life->kind == &system_kind ? *(fr_structure **)life->state : NULL;
}

fr_lifetime *fr_system(fr_call *call, const fr_structure *structure, fr_lifetime *const *parts)
{
    fr_lifetime *life = fr_new_lifetime(call, &system_kind, sizeof(fr_structure *), parts, structure->n_components);
    if (life) {
        *(fr_structure **)life->state = fr_structure_retain(structure);
        if (!structure->coherent)
            life->no_frequency = life->not_a_lifetime = FR_NOT_COHERENT;
    }
    return fr_keep_if(life && fr_require_no_repairs(call, life, "a system of first failures"), life);
}

fr_lifetime *fr_copies(fr_call *call, const fr_lifetime *life, uint32_t k, uint32_t n)
{
    fr_structure *vote = fr_structure_vote(call, k, n);
    fr_lifetime **copies = fr_alloc(call, n, sizeof *copies), *group = NULL;
    if (vote && copies) {
        for (uint32_t i = 0; i < n; i++)
            copies[i] = (fr_lifetime *)life;
        group = fr_system(call, vote, copies);
    }
    free(copies);
    fr_structure_release(vote);
    return group;
}

/* One module of a system, as a lifetime. Its parts are the components below it. */
typedef struct subsystem {
    fr_lifetime *system;
    uint32_t module;
} subsystem;

static fr_value compile_subsystem(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    const subsystem *own = life->state;
    return compile_module(compiler, own->system, own->module, clock);
}

static void release_subsystem(void *state) { fr_release(((subsystem *)state)->system); }

static const fr_kind subsystem_kind = {.compile = compile_subsystem, .release = release_subsystem};

/* Replaces each module in a list of inputs by its own inputs, down to the components; or only down through series.
 * Returns the new count. No input has two readers, so the list needs room for each once. */
static size_t expand(const fr_structure *structure, uint32_t *inputs, size_t count, bool only_series)
{
    for (size_t i = 0; i < count;) {
        bool is_module = inputs[i] >= structure->n_components;
        const fr_module *module = is_module ? &structure->modules[inputs[i] - structure->n_components] : NULL;
        if (!module || (only_series && module->kind != FR_SERIES)) {
            i++;
            continue;
        }
        inputs[i] = inputs[--count];
        for (uint32_t k = 0; k < module->n_inputs; k++)
            inputs[count++] = module->inputs[k];
    }
    return count;
}

/* `below` and `parts` are scratch. */
static fr_lifetime *new_subsystem(fr_call *call, const fr_lifetime *system, uint32_t input, uint32_t *below,
                                  fr_lifetime **parts)
{
    const fr_structure *structure = fr_structure_of(system);
    *below = input;
    size_t count = expand(structure, below, 1, false);
    for (size_t i = 0; i < count; i++)
        parts[i] = system->parts[below[i]];
    fr_lifetime *life = fr_new_lifetime(call, &subsystem_kind, sizeof(subsystem), parts, count);
    if (life)
        *(subsystem *)life->state = (subsystem){fr_retain(system), input - structure->n_components};
    return life;
}

bool fr_add_series_terms(fr_call *call, const fr_lifetime *life, fr_lifetimes *terms)
{
    const fr_structure *structure = fr_structure_of(life);
    if (!structure || structure->modules[structure->n_modules - 1].kind != FR_SERIES)
        return fr_append_lifetime(call, terms, fr_retain(life));
    size_t room = (size_t)structure->n_components + structure->n_modules;
    uint32_t *inputs = fr_alloc(call, 2 * room, sizeof *inputs);
    fr_lifetime **parts = inputs ? fr_alloc(call, structure->n_components, sizeof *parts) : NULL;
    bool going = parts != NULL;
    if (going)
        *inputs = (uint32_t)room - 1;
    for (size_t i = 0, count = going ? expand(structure, inputs, 1, true) : 0; going && i < count; i++)
        going = inputs[i] < structure->n_components
                    ? fr_add_series_terms(call, life->parts[inputs[i]], terms)
                    : fr_append_lifetime(call, terms, new_subsystem(call, life, inputs[i], inputs + room, parts));
    free(inputs);
    free(parts);
    return going;
}
