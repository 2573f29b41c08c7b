/* The built-in laws, by name. */
#ifndef FR_LAWS_CATALOGUE_H
#define FR_LAWS_CATALOGUE_H

#include "laws/law.h"

/* A law with one parameter multiplied by the factor of each time. */
typedef struct fr_varied_law {
    fr_law law;
    int parameter;
} fr_varied_law;

/* Many sets of numbers, from each of which a model is made again. */
typedef struct fr_draws {
    size_t n;
    const double *values;                  /* rows of n */
    struct fastrel_lifetime *const *given; /* rows of n lifetimes that the caller has made; NULL where it could not */
} fr_draws;

/* A constant `value` if `row` is negative, and otherwise that row of the draws. */
typedef struct fr_drawn_number {
    double value;
    int row;
} fr_drawn_number;

static inline void fr_numbers_in_draw(const fr_drawn_number *numbers, size_t count, const fr_draws *draws,
                                      size_t draw, double *values)
{
    for (size_t i = 0; i < count; i++)
        values[i] = numbers[i].row < 0 ? numbers[i].value : draws->values[(size_t)numbers[i].row * draws->n + draw];
}

/* A law for a request that has one time for each draw. */
typedef struct fr_drawn_law {
    const fr_law_type *type;
    const fr_drawn_number *parameters;
    size_t n_parameters;
    const fr_draws *draws;
    bool *refused; /* is set for each draw whose parameters make no law */
} fr_drawn_law;

typedef struct fr_catalogue {
    const fr_law_type *const *types; /* ends with NULL */
    /* The leaf of an fr_varied_law. It gives no hazard, and NaN where the parameter leaves its range. */
    fr_leaf_function run_varied;
    fr_leaf_function run_drawn; /* that of an fr_drawn_law, which gives no hazard either */
} fr_catalogue;

/* That of the instruction set in use, or NULL. */
const fr_catalogue *fr_laws(fr_call *call);

const fr_law_type *fr_find_law(fr_call *call, const char *name);

/* The value of a parameter that is left out; NaN if it must be given. */
double fr_law_default(const char *law, const char *parameter);

#endif
