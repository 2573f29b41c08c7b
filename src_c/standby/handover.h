/* The integrals over one changeover: `first` ends at a time x, and a spare then works for y = t - x.
 *
 * With a(x) the density of `first`, S(x) the chance that the switch works, and exp(-K(x, y)) the chance
 * that the spare has lived through both its wait and y of work, they are
 *     survival  the integral of a S exp(-K)         the spare took over and still works at t
 *     density   the integral of a S exp(-K) dK/dy   it fails at t
 *     failure   as fr_loss says. */
#ifndef FR_HANDOVER_H
#define FR_HANDOVER_H

#include "quadrature.h"
#include "standby/table.h"

typedef enum fr_loss {
    FR_ANY_FAILURE, /* a (1 - S exp(-K)): the spare does not work at t, for whatever reason */
    FR_DEAD_SWITCH, /* a (1 - S) exp(-K): it would work at t but for the switch */
    FR_REFUSED      /* a (1 - S) D, with D its dormant survival: it was alive, and the switch failed */
} fr_loss;

/* Cumulative hazards and hazards at the nodes of an integral. */
typedef struct fr_handover_values {
    _Alignas(64) double first[FR_NODES], first_rate[FR_NODES];
    double spare[FR_NODES], spare_rate[FR_NODES]; /* K and dK/dy */
    double changeover[FR_NODES];                  /* -log S */
    double waiting[FR_NODES];                     /* -log D */
} fr_handover_values;

/* Every lifetime here is a law or a table. */
typedef struct fr_handover {
    const fr_lifetime *first, *spare;
    const fr_lifetime *dormant;     /* or NULL for a cold spare */
    const fr_lifetime *switch_life; /* or NULL, and then S is the constant `switch_probability` */
    double switch_probability;
    bool equivalent_age;
    fr_loss loss;

    /* Made by fr_prepare_handover. */
    double *x_cuts, *y_cuts; /* the break points in x from the start of `first`, and in y from zero */
    size_t n_x_cuts, n_y_cuts;
    fr_time *knots;          /* those in x, then those in y */
    size_t n_x_knots, n_y_knots;
    double first_atom;       /* the chance that `first` ends at time zero */
    double wear_begins;      /* when a waiting spare can first die */
    bool mirrored;           /* two like units with no break point: the halves of each integral are alike */
    bool drifting;           /* an aged spare meets a break point at an x that is not among the cuts */
    double latest;           /* if so, the last time at which the result has a corner */
    double blur;             /* the worst relative rounding of such a time */
} fr_handover;

/* What the integrands need to know of the time t. */
typedef struct fr_weighing {
    fr_loss loss;
    double time_scale; /* the density is multiplied by this, to keep it in range */
    /* With FR_DEAD_SWITCH, only failures that end the group count towards the density: the switch has
     * died since x, or no later spare is alive. */
    double switch_now;  /* -log S(t) */
    double last_chance; /* the probability that no later spare is alive */
} fr_weighing;

/* The three integrals. Survival and density are still to be multiplied by exp(-shift). */
enum { FR_SUM_OF_SURVIVAL, FR_SUM_OF_DENSITY, FR_SUM_OF_FAILURE };
typedef struct fr_sums {
    double shift, value[FR_INTEGRANDS], error[FR_INTEGRANDS];
} fr_sums;

void fr_add_sums(fr_sums *to, const fr_sums *more);

/* What a changeover gives at one time t. */
typedef struct fr_handed {
    fr_sums sums; /* the time scale is the size of the sample's offset */
    /* The values for a changeover at t itself, as in fr_handover_values. */
    double first, first_rate, spare, changeover, waiting;
} fr_handed;

static inline bool fr_is_sure(const fr_handover *h)
{
    return !h->dormant && !h->switch_life && h->switch_probability == 1;
}

bool fr_prepare_handover(fr_call *call, fr_handover *handover);
void fr_free_handover(fr_handover *handover);

/* Appends to a growing array the times at which the result may have a corner. */
bool fr_handover_breaks(fr_call *call, fr_handover *handover, double **breaks, size_t *count, size_t *room);

/* Whether the spare can ever take over. */
bool fr_can_hand_over(fr_call *call, const fr_handover *handover, bool *possible);

/* Integrates at each time of `samples`, with `workspace` for its panels. `last_chance` is as in fr_weighing. */
bool fr_hand_over(fr_call *call, const fr_handover *handover, const fr_samples *samples, const double *last_chance,
                  double tolerance, fr_quadrature *workspace, fr_handed *results);

/* Sums of break points that agree to within this, relative, are one break point. */
#define FR_SAME_BREAK 1e-15

#endif
