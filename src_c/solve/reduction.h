/* Which components of a system a factor acts on, and how. */
#ifndef FR_SOLVE_REDUCTION_H
#define FR_SOLVE_REDUCTION_H

#include "lifetime/lifetime.h"
#include "solve/factor_search.h"

typedef struct fr_reduction {
    const fr_lifetime *system; /* made by fr_system */
    const uint32_t *components;
    size_t n_components;
    const char *on;      /* as in fr_reduced */
    double target_error; /* relative: the `error` of the lifetime that the targets came from, or 0 */
    int side;            /* as in fr_factor_search */
} fr_reduction;

/* Checks a reduction, and prepares a search for its factor. */
bool fr_plan_factor_search(fr_call *call, const fr_reduction *reduction, fr_factor_search *search);

/* The system with its components reduced by factors[0], factors[step], factors[2 * step] and so on. */
fr_lifetime *fr_reduced_system(fr_call *call, const fr_reduction *reduction, const double *factors, size_t step);

/* The same for a system of another kind, which `assemble` makes again from new parts. */
typedef fr_lifetime *(*fr_assembler)(fr_call *call, const fr_lifetime *system, fr_lifetime *const *parts);
fr_lifetime *fr_reassembled(fr_call *call, const fr_reduction *reduction, const double *factors, size_t step,
                            fr_assembler assemble);

/* A trial factor may be out of a parameter's range, or give an inaccurate result, and no harm done. So it is tried in a
 * call of its own. Ending that returns whether `call` can go on. */
fr_call fr_begin_trial(const fr_call *call);
bool fr_end_trial(fr_call *call, const fr_call *trial, bool out_of_range);

#endif
