/* Lifetimes: immutable nodes, shared by reference count, each of some kind and perhaps made of others.
 *
 * A kind is one file in kinds/, which holds its state, its fr_kind and its constructor. Nothing switches on a kind. */
#ifndef FR_LIFETIME_LIFETIME_H
#define FR_LIFETIME_LIFETIME_H

#include <stdatomic.h>

#include "evaluate/builder.h"
#include "fit/accuracy.h"
#include "laws/law.h"
#include "numerics/position.h"

typedef struct fastrel_lifetime fr_lifetime;
typedef struct fr_compiler fr_compiler;

/* Lifetimes nest no deeper than this, which bounds every recursion over them. */
enum { FR_MAX_NESTING = 200 };

/* What a convolution must know of a lifetime's density, in order to place its panels. */
typedef struct fr_outline {
    double start, end;      /* its support */
    const fr_time *knots;   /* its modes and sharp turns, which an integral must not step over */
    size_t n_knots;
    const double *singular; /* the ends of its support, and any break point that it may not reach smoothly */
    size_t n_singular;
    bool sharp_turns;       /* it may have such turns */
} fr_outline;

/* When a curve's tests are: at `first`, and every `interval` from then. Each is `lasting` so long. */
typedef struct fr_timetable {
    double first, interval, lasting;
} fr_timetable;

/* The operations of a kind. All but the first may be NULL. */
typedef struct fr_kind {
    /* Adds the instructions that compute it on `clock`. Its parts are compiled with fr_compile. */
    fr_value (*compile)(fr_compiler *compiler, const fr_lifetime *life, fr_value clock);
    /* Frees what its state points to. The state may still be all zero. */
    void (*release)(void *state);
    /* The time at which its parts' clock shows `time`, if they run on another than its own. */
    double (*time_of_part)(const fr_lifetime *life, double time);
    /* The hazard's limit at infinity, if there is a better way to find it than to look at late times. */
    bool (*final_hazard)(fr_call *call, const fr_lifetime *life, double *limit);
    /* Its hazard if that is constant, and otherwise 0. A kind that has no outline is asked through its fit. */
    bool (*constant_hazard)(fr_call *call, const fr_lifetime *life, double *rate);
    /* A new lifetime in which the parameter `name` is multiplied by `factor`, or by FR_EACH_LANE. */
    fr_lifetime *(*vary)(fr_call *call, const fr_lifetime *life, const char *name, double factor);
    /* For a kind that is cheap enough to be convolved as it is. Any other is fitted first. */
    fr_outline (*outline)(const fr_lifetime *life);

    /* For what is repaired, or can hold what is: a new curve, as curves.h describes it. It must not refer to `life`. */
    fr_lifetime *(*curve)(fr_call *call, const fr_lifetime *life, bool long_run);
    /* The same with a factor `on` the lives or the "repair" of its repaired parts. */
    fr_lifetime *(*reduce)(fr_call *call, const fr_lifetime *life, double factor, const char *on);
    /* For a curve that has no parts: its tests, if the interval is above 0. */
    fr_timetable (*timetable)(const fr_lifetime *curve);
    /* The same: a time from which it is its long-run curve to 1e-12, or infinity. It need not look past `horizon`. */
    bool (*settling)(fr_call *call, const fr_lifetime *curve, double horizon, double *time);
} fr_kind;

struct fastrel_lifetime {
    atomic_size_t references;
    const fr_kind *kind;
    void *state;                /* the kind's own */
    int nesting;
    bool timeless;              /* its probabilities never change, so `typical` means nothing */
    const char *not_a_lifetime; /* why it is only a probability at each time; or NULL */
    bool repaired;              /* it is the time to a first failure, and its curve is another node */
    const char *no_frequency;   /* why the density of its curve is not the frequency of its failures; or NULL */
    double typical;             /* a rough scale of time, where searches start */
    double first_break;         /* or infinity */
    double plateau;             /* a bound on the cumulative hazard at which it, or a part, can level off */
    fr_accuracy accuracy;
    fr_trend trend; /* of FR_EACH_LANE, where that multiplies parameters */

    _Atomic(fr_program *) program; /* these are made on first use */
    _Atomic(fr_breaks *) breaks;
    _Atomic(fr_lifetime *) curves[2];     /* the second is that of the long run */
    _Atomic(fr_lifetime *) first_failure; /* of what is repaired, where that is a chain */

    size_t n_parts;
    fr_lifetime *parts[];
};

/* Whether units that never fail, or that fail very late, may be too few for a double to show. */
static inline bool fr_has_deep_plateau(const fr_lifetime *life) { return life->plateau > 200; }

/* For the constructors: a node that has inherited what it can from its parts, with `state_size` bytes of zeros. */
fr_lifetime *fr_new_lifetime(fr_call *call, const fr_kind *kind, size_t state_size, fr_lifetime *const *parts,
                             size_t n_parts);

/* The same with one part. */
static inline fr_lifetime *fr_new_around(fr_call *call, const fr_kind *kind, size_t state_size, const fr_lifetime *part)
{
    return fr_new_lifetime(call, kind, state_size, (fr_lifetime *const *)&part, 1);
}

fr_lifetime *fr_retain(const fr_lifetime *life);
void fr_release(fr_lifetime *life); /* accepts NULL */

/* A growing list that holds a reference to each of its lifetimes. It starts as zeros. */
typedef struct fr_lifetimes {
    fr_lifetime **at;
    size_t count, room;
} fr_lifetimes;

/* Takes over a reference, even if it fails, as it does for NULL. */
bool fr_append_lifetime(fr_call *call, fr_lifetimes *list, fr_lifetime *life);
void fr_release_lifetimes(fr_lifetimes *list);

/* For a constructor that may have failed: `life` if it is `ready`; otherwise NULL, and `life` is released. */
fr_lifetime *fr_keep_if(bool ready, fr_lifetime *life);

/* Hands a reference to a cache that was empty, and returns the node that it now holds. It passes on NULL. */
const fr_lifetime *fr_keep_once(_Atomic(fr_lifetime *) *cache, fr_lifetime *made);

/* Fails, saying that `what` needs a lifetime and why this is none, unless it is one. */
bool fr_require_lifetime(fr_call *call, const fr_lifetime *life, const char *what);

/* The end of most reasons for which something is not a lifetime. */
#define FR_WORKS_AGAIN ", so it can work again after failing"
#define FR_IS_REPAIRED "a component is repaired" FR_WORKS_AGAIN
#define FR_NOT_COHERENT "its structure is not coherent" FR_WORKS_AGAIN

/* Fails unless `what`, such as "life", is a lifetime without repairs. */
bool fr_require_unrepaired(fr_call *call, const fr_lifetime *life, const char *what);

/* Fails if it is `repaired`, saying that `what`, such as "minimal repair", is not for such parts. */
bool fr_require_no_repairs(fr_call *call, const fr_lifetime *life, const char *what);

/* Its kind's `vary`, or an error that it has no parameters. */
fr_lifetime *fr_vary(fr_call *call, const fr_lifetime *life, const char *name, double factor);

#endif
