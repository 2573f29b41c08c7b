/* Lifetimes: immutable nodes, shared by reference count, each made from laws or from other lifetimes.
 *
 * A constructor returns a new reference, or NULL with the reason in `call`. It takes references of its
 * own to its arguments. */
#ifndef FR_LIFETIME_H
#define FR_LIFETIME_H

#include "law.h"
#include "structure/structure.h"

typedef struct fastrel_lifetime fr_lifetime;

/* Lifetimes nest no deeper than this, which bounds every recursion over them. */
enum { FR_MAX_NESTING = 200 };

typedef enum fr_kind {
    FR_LAW,
    FR_TABLE,       /* a piecewise polynomial fit: what a standby group becomes */
    FR_EXTERNAL,    /* computed by a function */
    FR_GIVEN,       /* a component whose reliability the caller of fr_run supplies */
    FR_MIXTURE,
    FR_HAZARD_TIMES, /* its part with the hazard multiplied */
    FR_RETIMED,     /* its part on another clock */
    FR_COMPOSED,    /* its second part, on a clock that runs at the hazard of its first */
    FR_SYSTEM
} fr_kind;

/* Writes the cumulative hazard and the hazard at the times time[i] + low[i] >= 0. */
typedef bool (*fr_hazards_function)(fr_call *call, const fr_lifetime *life, size_t n, const double *time,
                                    const double *low, double *exposure, double *hazard);

typedef void (*fr_release_function)(void *context);

/* The times above zero, in order, at which a density may jump or be infinite. */
typedef struct fr_breaks {
    size_t count;
    double at[];
} fr_breaks;

/* As a factor, this stands for the factor that each lane of a request brings (see fr_request). */
#define FR_EACH_LANE (-1.0)

struct fastrel_lifetime {
    atomic_size_t references;
    fr_kind kind;
    int nesting;
    const char *flaw;   /* why this is only a probability at each time and no lifetime; or NULL */
    double typical;     /* a rough scale of time, where searches start */
    double first_break; /* or infinity */
    double error;       /* of its probabilities, relative and beyond rounding: 0 unless fitted or external */
    double reach;       /* the cumulative hazard past which a fit is extrapolated; or infinity */
    double blur;        /* the relative rounding of its break points, which matters in a fit */
    bool coarse;        /* some part sees times only to the nearest double */

    _Atomic(struct fr_program *) program; /* these two are made on first use */
    _Atomic(fr_breaks *) breaks;

    union {
        struct {
            fr_law law;
            int varied; /* the parameter that each lane's factor multiplies, or -1 */
        };
        struct fr_table *table;
        struct {
            fr_hazards_function hazards;
            void *context;
            fr_release_function release; /* may be NULL */
        };
        uint32_t index;  /* FR_GIVEN */
        double *weights; /* FR_MIXTURE */
        struct {
            double factor, shift; /* FR_HAZARD_TIMES, and FR_RETIMED: its part's clock is factor * t - shift */
        };
        fr_structure *structure;
    };
    size_t n_parts;
    fr_lifetime *parts[];
};

fr_lifetime *fr_retain(const fr_lifetime *life);
void fr_release(fr_lifetime *life); /* accepts NULL */

/* `parameters` are in the order of the law's row in simd/laws.h; NaN marks one that is not given. */
fr_lifetime *fr_law_lifetime(fr_call *call, const char *name, const double *parameters, size_t count);
fr_lifetime *fr_mixture(fr_call *call, fr_lifetime *const *parts, const double *weights, size_t count);
fr_lifetime *fr_system(fr_call *call, const fr_structure *structure, fr_lifetime *const *components);

/* `on` is "hazard", "time" or the name of a parameter. */
fr_lifetime *fr_reduced(fr_call *call, const fr_lifetime *life, double factor, const char *on);
fr_lifetime *fr_duplicated(fr_call *call, const fr_lifetime *life, uint32_t spares);
fr_lifetime *fr_repaired(fr_call *call, const fr_lifetime *life, uint32_t repairs);
fr_lifetime *fr_shifted(fr_call *call, const fr_lifetime *life, double by);
fr_lifetime *fr_remaining(fr_call *call, const fr_lifetime *life, double age);

/* A lifetime computed by foreign code. On success it owns `context`. */
fr_lifetime *fr_external(fr_call *call, fr_hazards_function hazards, void *context, fr_release_function release,
                         const double *breaks, size_t n_breaks, double typical, double error);

/* For the constructors: a node that has inherited what it can from its parts. */
fr_lifetime *fr_new_lifetime(fr_call *call, fr_kind kind, fr_lifetime *const *parts, size_t n_parts);
fr_lifetime *fr_scaled(fr_call *call, const fr_lifetime *life, double factor, const char *on);

/* Fails, saying that `what` needs a lifetime and why this is none, unless it is one. */
bool fr_require_lifetime(fr_call *call, const fr_lifetime *life, const char *what);

/* The accuracy that is promised: `exact` for laws and structures, and 1e-9 through a fit. */
static inline double fr_promise(const fr_lifetime *life, double exact) { return life->error > 0 ? 1e-9 : exact; }

const fr_breaks *fr_breaks_of(fr_call *call, const fr_lifetime *life);

/* Gives a new lifetime the breaks times[i] - age. */
bool fr_set_breaks(fr_call *call, fr_lifetime *life, const double *times, size_t count, double age);

/* Sorts, and keeps the first of values that agree to within `closeness`, relative. Returns how many. */
size_t fr_sort_distinct(double *values, size_t count, double closeness);

#endif
