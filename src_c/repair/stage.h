/* A life or a repair as the kernel of a renewal equation: its density and its survival on slabs. */
#ifndef FR_REPAIR_STAGE_H
#define FR_REPAIR_STAGE_H

#include "lifetime/lifetime.h"
#include "repair/slabs.h"

enum { FR_ENDING, FR_LASTING }; /* its two functions, which are zero after its last slab */

typedef struct fr_stage {
    fr_slabs slabs;
    double atom, not_atom; /* the chance that it ends at once, and the other */
    double mass;           /* that it ends later */
    double length;         /* its mean, or a typical time if that is infinite */
} fr_stage;

/* The slabs reach at least to `horizon`, unless nothing is left before. The caller frees them even after a failure. */
bool fr_make_stage(fr_call *call, const fr_lifetime *law, double length, double horizon, fr_stage *stage);

/* Integrals over x of a function at x, times each of a stage's functions at t - x. */
typedef struct fr_fold {
    double known[2];
    double moments[2][FR_TERMS]; /* over the open slab, of the Chebyshev polynomials */
} fr_fold;

/* `slab` holds t, and is one of `slabs`. If it is `open`, its function is not known yet. */
typedef void (*fr_folding)(const fr_stage *stage, const fr_slabs *slabs, const fr_slab *slab, bool open, int which,
                           fr_time t, fr_fold *fold);

/* That of the instruction set in use, or NULL. */
fr_folding fr_folding_loop(fr_call *call);

#endif
