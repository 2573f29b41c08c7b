/* A component whose probabilities the caller supplies, as a row of the request. */
#include <stdlib.h>
#include <string.h>

#include "lifetime/kinds.h"
#include "lifetime/values.h"

typedef struct state {
    uint32_t row;
    bool of_failure;
} state;

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    (void)clock;
    const state *own = life->state;
    return fr_emit_supplied(&compiler->builder, own->row, own->of_failure);
}

static const fr_kind supplied_kind = {.compile = compile};

fr_lifetime *fr_supplied(fr_call *call, uint32_t row, bool of_failure)
{
    fr_lifetime *life = fr_new_lifetime(call, &supplied_kind, sizeof(state), NULL, 0);
    if (life)
        *(state *)life->state = (state){row, of_failure};
    return life;
}

bool fr_probability(fr_call *call, const fr_structure *structure, size_t n, const double *reliabilities, double *out)
{
    uint32_t made = 0;
    fr_lifetime **components = fr_alloc(call, structure->n_components, sizeof *components), *system = NULL;
    for (; components && made < structure->n_components; made++) {
        /* Like rows are one lifetime, as the shared events of a group vote must be. */
        if (structure->counts && made &&
            (!n || !memcmp(reliabilities + made * n, reliabilities + (made - 1) * n, n * sizeof *reliabilities))) {
            components[made] = fr_retain(components[made - 1]);
            continue;
        }
        if (!(components[made] = fr_supplied(call, made, false)))
            break;
    }
    if (components && made == structure->n_components)
        system = fr_system(call, structure, components);
    if (n)
        memset(out, 0, n * sizeof *out);
    fr_request request = {.output = FR_SURVIVAL, .n = n, .time = out, .supplied = reliabilities, .first = out};
    bool done = system && fr_run(call, system, &request);
    fr_release(system);
    while (made--)
        fr_release(components[made]);
    free(components);
    return done;
}
