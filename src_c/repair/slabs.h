/* A few functions of time as polynomials on common slabs of time, which are laid one after another from time 0.
 *
 * Each slab is measured from the nearer break point, so that it can be far narrower than the rounding of the time. */
#ifndef FR_REPAIR_SLABS_H
#define FR_REPAIR_SLABS_H

#include "fit/piece.h"

enum { FR_MOST_FUNCTIONS = 5, FR_LAST_NODE = FR_TERMS - 1 };

/* Densities are held to this relative error, or else to this error in a slab's probability. */
#define FR_SLAB_TOLERANCE 1e-10
#define FR_FAINTEST 1e-13

typedef struct fr_slab {
    double anchor, from, to;                    /* it lies between two offsets from its anchor */
    double powers[FR_MOST_FUNCTIONS][FR_TERMS]; /* in a variable that runs from -1 to 1 */
    double errors[FR_MOST_FUNCTIONS];           /* absolute; fr_set_function gives that of the polynomial alone */
} fr_slab;

typedef struct fr_slabs {
    fr_slab *at;
    size_t count, room;
    size_t passed; /* how many break points lie behind the next slab */
    double width;  /* to try for it */
} fr_slabs;

/* The time of a node. The outer two lie just inside, where a function that jumps has the value of this slab. */
static inline fr_time fr_node_time(const fr_sampler *sampler, const fr_slab *slab, int node)
{
    double share = fr_max((1 - fabs(sampler->cosines[node])) / 2, 1e-13) * (slab->to - slab->from);
    return (fr_time){slab->anchor, node <= FR_LAST_NODE / 2 ? slab->from + share : slab->to - share};
}

/* How far that may be from where it should. It shows in a law that is very narrow, as for a repair of a fixed time. */
static inline double fr_time_rounding(const fr_slab *slab) { return 1e-15 * fr_max(-slab->from, slab->to); }

/* Sets one function from its values at the nodes. Returns its error over what is allowed, of which `floor` is the
 * absolute part. */
double fr_set_function(const fr_sampler *sampler, fr_slab *slab, int which, const double *values, double tolerance,
                       double floor);

/* Fills a slab that has its place, and gives its error over what is allowed. It may first shorten it. */
typedef bool (*fr_slab_filler)(fr_call *call, void *context, fr_slab *slab, double *misfit);

/* Adds the next slab, as wide as it can be. While it is filled, it is already the last. */
bool fr_add_slab(fr_call *call, fr_slabs *slabs, const fr_breaks *breaks, fr_slab_filler fill, void *context);

static inline fr_time fr_end_of(const fr_slabs *slabs)
{
    return slabs->count ? (fr_time){slabs->at[slabs->count - 1].anchor, slabs->at[slabs->count - 1].to} : (fr_time){0};
}

/* The slab that holds a time, or NULL if it is after the last. */
const fr_slab *fr_slab_at(const fr_slabs *slabs, fr_time time);

/* 0 if `slab` is NULL. */
double fr_slab_value(const fr_slab *slab, int which, fr_time time);

#endif
