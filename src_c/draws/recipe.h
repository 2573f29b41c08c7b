/* How to make a system and its designs again from other numbers, without compiling any structure again.
 *
 * A draw is one set of such numbers: a sample of uncertain parameters, or a scenario of a sweep. */
#ifndef FR_DRAWS_RECIPE_H
#define FR_DRAWS_RECIPE_H

#include "laws/catalogue.h"
#include "lifetime/lifetime.h"

typedef enum fr_making {
    FR_MAKE_NOTHING,        /* it is `usual` in every draw */
    FR_MAKE_GIVEN,          /* the caller has made it for each draw */
    FR_MAKE_LAW,            /* numbers: its parameters */
    FR_MAKE_REDUCED,        /* one part; number: the factor */
    FR_MAKE_MINIMAL_REPAIR, /* one part; number: the repairs */
    FR_MAKE_MIXTURE,        /* parts; numbers: their weights */
    FR_MAKE_STRUCTURE,      /* parts: the components of the structure of `usual` */
    FR_MAKE_REPAIRABLE      /* parts: the life and the repair, in the plan of `usual`, whose spares are hot or cold */
} fr_making;

typedef struct fr_step {
    fr_making making;
    const fr_lifetime *usual; /* what it makes from the model's own numbers */
    const uint32_t *parts;    /* earlier steps */
    const fr_drawn_number *numbers;
    size_t n_parts, n_numbers;
    const char *on; /* of a reduction */
    size_t given;   /* its row among the lifetimes that are given */
} fr_step;

/* A system with some components changed. */
typedef struct fr_design {
    const uint32_t *positions, *steps;
    size_t n_changes;
} fr_design;

typedef struct fr_recipe {
    const fr_step *steps; /* the last makes the system */
    size_t n_steps;
    const fr_design *designs; /* the first changes nothing */
    size_t n_designs;
} fr_recipe;

/* What the steps have made for one draw, or for all draws at once. */
typedef struct fr_made {
    const fr_recipe *recipe;
    fr_lifetime **of_step; /* a reference for each, or NULL */
    fr_lifetime **parts;   /* scratch */
    double *numbers;       /* scratch */
} fr_made;

/* It must be ended even after a failure. */
bool fr_begin_making(fr_call *call, fr_made *made, const fr_recipe *recipe);
void fr_end_making(fr_made *made);

/* Makes the lifetime of a step for one draw, in place of any that it had. */
bool fr_make_step(fr_call *call, fr_made *made, size_t step, const fr_draws *draws, size_t draw);

/* A new reference, once all the steps are made. */
fr_lifetime *fr_make_design(fr_call *call, const fr_made *made, size_t design);

#endif
