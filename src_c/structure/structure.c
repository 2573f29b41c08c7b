/* Makes, shares and frees compiled structures. */
#include "structure/structure.h"

#include <stdlib.h>

fr_structure *fr_structure_new(fr_call *call, uint32_t n_components)
{
    fr_structure *structure = fr_alloc(call, 1, sizeof *structure);
    if (structure) {
        atomic_init(&structure->references, 1);
        structure->n_components = n_components;
        structure->coherent = true;
    }
    return structure;
}

fr_structure *fr_structure_retain(const fr_structure *structure)
{
    fr_structure *shared = (fr_structure *)structure;
    atomic_fetch_add_explicit(&shared->references, 1, memory_order_relaxed);
    return shared;
}

void fr_structure_release(fr_structure *structure)
{
    if (!structure || atomic_fetch_sub_explicit(&structure->references, 1, memory_order_acq_rel) > 1)
        return;
    for (uint32_t i = 0; i < structure->n_modules; i++) {
        free(structure->modules[i].inputs);
        free(structure->modules[i].causes);
        free(structure->modules[i].decisions);
    }
    free(structure->modules);
    free(structure);
}

size_t fr_structure_decisions(const fr_structure *structure)
{
    size_t count = 0;
    for (uint32_t i = 0; i < structure->n_modules; i++)
        count += structure->modules[i].n_decisions;
    return count;
}

fr_structure *fr_structure_vote(fr_call *call, uint32_t k, uint32_t n)
{
    fr_structure *structure = fr_structure_new(call, n);
    fr_module *module = fr_alloc(call, 1, sizeof *module);
    uint32_t *inputs = fr_alloc(call, n, sizeof *inputs);
    if (!structure || !module || !inputs) {
        free(structure);
        free(module);
        free(inputs);
        return NULL;
    }
    for (uint32_t i = 0; i < n; i++)
        inputs[i] = i;
    *module = (fr_module){.kind = fr_kind_of_vote(k, n), .n_inputs = n, .inputs = inputs, .k = k};
    structure->n_modules = 1;
    structure->modules = module;
    return structure;
}
