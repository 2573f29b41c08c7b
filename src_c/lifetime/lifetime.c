#include "lifetime/lifetime.h"

#include <stdlib.h>

fr_lifetime *fr_retain(const fr_lifetime *life)
{
    fr_lifetime *shared = (fr_lifetime *)life;
    atomic_fetch_add_explicit(&shared->references, 1, memory_order_relaxed);
    return shared;
}

void fr_release(fr_lifetime *life)
{
    if (!life || atomic_fetch_sub_explicit(&life->references, 1, memory_order_acq_rel) > 1)
        return;
    if (life->kind->release)
        life->kind->release(life->state);
    for (size_t i = 0; i < life->n_parts; i++)
        fr_release(life->parts[i]);
    fr_free_program(atomic_load_explicit(&life->program, memory_order_acquire));
    free(atomic_load_explicit(&life->breaks, memory_order_acquire));
    for (int i = 0; i < 2; i++)
        fr_release(atomic_load_explicit(&life->curves[i], memory_order_acquire));
    fr_release(atomic_load_explicit(&life->first_failure, memory_order_acquire));
    free(life);
}

fr_lifetime *fr_new_lifetime(fr_call *call, const fr_kind *kind, size_t state_size, fr_lifetime *const *parts,
                             size_t n_parts)
{
    for (size_t i = 0; i < n_parts; i++)
        if (parts[i]->nesting >= FR_MAX_NESTING) {
            fr_fail(call, FASTREL_LIMIT, "lifetimes are nested more than %d deep (the limit)", FR_MAX_NESTING);
            return NULL;
        }
    fr_lifetime *life = fr_alloc(call, 1, sizeof *life + n_parts * sizeof *parts + state_size);
    if (!life)
        return NULL;
    atomic_init(&life->references, 1);
    atomic_init(&life->program, NULL);
    atomic_init(&life->breaks, NULL);
    atomic_init(&life->curves[0], NULL);
    atomic_init(&life->curves[1], NULL);
    atomic_init(&life->first_failure, NULL);
    life->kind = kind;
    life->state = life->parts + n_parts;
    life->first_break = INFINITY;
    life->plateau = n_parts ? 0 : INFINITY;
    life->accuracy = FR_EXACT;
    life->n_parts = n_parts;
    double shortest = INFINITY, longest = 0;
    for (size_t i = 0; i < n_parts; i++) {
        const fr_lifetime *part = life->parts[i] = fr_retain(parts[i]);
        life->nesting = part->nesting >= life->nesting ? part->nesting + 1 : life->nesting;
        life->not_a_lifetime = life->not_a_lifetime ? life->not_a_lifetime : part->not_a_lifetime;
        life->no_frequency = life->no_frequency ? life->no_frequency : part->no_frequency;
        life->repaired |= part->repaired;
        life->first_break = fr_min(life->first_break, part->first_break);
        life->trend |= part->trend;
        life->plateau += part->plateau;
        fr_inherit(&life->accuracy, part->accuracy);
        if (!part->timeless) {
            shortest = fr_min(shortest, part->typical);
            longest = fr_max(longest, part->typical);
        }
    }
    life->typical = longest > 0 ? sqrt(shortest) * sqrt(longest) : 1;
    return life;
}

fr_lifetime *fr_keep_if(bool ready, fr_lifetime *life)
{
    if (!ready)
        fr_release(life);
    return ready ? life : NULL;
}

bool fr_append_lifetime(fr_call *call, fr_lifetimes *list, fr_lifetime *life)
{
    if (!fr_keep_if(life && fr_reserve(call, &list->at, &list->room, list->count + 1, sizeof life), life))
        return false;
    list->at[list->count++] = life;
    return true;
}

void fr_release_lifetimes(fr_lifetimes *list)
{
    while (list->count)
        fr_release(list->at[--list->count]);
    free(list->at);
}

const fr_lifetime *fr_keep_once(_Atomic(fr_lifetime *) *cache, fr_lifetime *made)
{
    fr_lifetime *known = NULL;
    if (!made || atomic_compare_exchange_strong(cache, &known, made))
        return made;
    fr_release(made); /* another thread was first */
    return known;
}

bool fr_require_lifetime(fr_call *call, const fr_lifetime *life, const char *what)
{
    return !life->not_a_lifetime ||
           fr_fail(call, FASTREL_INVALID,
                   "%s needs a lifetime, and this model is none: %s (cdf still gives its probability of being failed)",
                   what, life->not_a_lifetime);
}

bool fr_require_unrepaired(fr_call *call, const fr_lifetime *life, const char *what)
{
    return !(life->repaired || life->not_a_lifetime) ||
           fr_fail(call, FASTREL_INVALID, "%s must be a lifetime that is not repaired itself", what);
}

bool fr_require_no_repairs(fr_call *call, const fr_lifetime *life, const char *what)
{
    return !life->repaired || fr_fail(call, FASTREL_INVALID, "%s is not defined for a part that is repaired: apply it "
                                      "to the part's life, or give the part more units", what);
}

fr_lifetime *fr_vary(fr_call *call, const fr_lifetime *life, const char *name, double factor)
{
    if (life->kind->vary)
        return life->kind->vary(call, life, name, factor);
    fr_fail(call, FASTREL_INVALID,
            "on='%.40s' names no parameter: only a plain law has parameters (use on='hazard' or on='time')", name);
    return NULL;
}
