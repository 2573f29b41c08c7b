/* A formula at given parameters, ready to be evaluated.
 *
 * Its support is cut into stretches wherever a min, a max or an abs changes its branch. Each stretch has the formula
 * in two forms, rewritten for its two ends. A form's routine gives, by the role of the formula:
 *   cdf, survival, cumulative_hazard   the cumulative hazard, and the hazard;
 *   hazard                             zero, and the hazard;
 *   density                            minus its logarithm, and zero. */
#ifndef FR_FORMULA_STRETCHES_H
#define FR_FORMULA_STRETCHES_H

#include "formula/routine.h"
#include "formula/syntax.h"
#include "numerics/position.h"

/* A cumulative hazard at which survival has underflowed. */
#define FR_SPENT 760.0

typedef struct fr_form {
    fr_routine routine;
    fr_id typed, rewritten; /* the formula itself */
} fr_form;

typedef struct fr_stretch {
    double start, end;
    double middle;       /* from here on the late form is tried first */
    fr_form early, late; /* the late one has no steps of its own if the two are `alike` */
    bool alike;
    fr_form far;         /* for where survival underflows; it has no direction if it is not needed */
    bool empty;          /* survival or the density is zero throughout, so the value is infinite */
    double begun, ended; /* the limits of a cumulative hazard */
} fr_stretch;

/* The law at one time. */
typedef struct fr_station {
    fr_time time;
    double u, speed;    /* its position in its stretch, and dt/du */
    double value, rate; /* as the forms give them */
    double flow;        /* the logarithm of the hazard, or of the density, over u */
} fr_station;

static inline double fr_time_of(const fr_station *station) { return station->time.anchor + station->time.offset; }

typedef struct fr_stretches {
    fr_role role;
    fr_expressions nodes;
    fr_stretch *at;
    size_t count, room;
    fr_id far_hazard;   /* of a density, in the x of the last late form: its asymptotic form */
    fr_id far_change;   /* the share of its last term, which must be small */
    fr_station horizon; /* if its value is not 0: the last time that has digits, long after survival has underflowed */
    double spent;       /* a time after which survival and density are known to have underflowed */
    double overflow;    /* and one after which their logarithms have */
} fr_stretches;

static inline bool fr_is_integrated(fr_role role) { return role == FR_IS_HAZARD || role == FR_IS_DENSITY; }

/* Fills all of `law` but its nodes, which are the algebra's. The caller frees it even after a failure. */
bool fr_make_stretches(fr_algebra *g, const fr_formula *formula, const double *parameters, fr_stretches *law);
void fr_free_stretches(fr_stretches *law);

/* The start of every refusal. */
#define FR_NO_LAW "this is no law at these parameters: "

#endif
