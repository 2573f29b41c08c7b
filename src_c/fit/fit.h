/* A cumulative hazard and its hazard as piecewise polynomials, so that a lifetime which is dear to compute, such as
 * a standby group, costs about what a law costs.
 *
 * Time is cut at the break points into spans. Within a span (a, b) the variable is the position
 * u = log((t - a) / (b - t)), or log(t - a) in the last span, and what is fitted is log H and the log of
 * the hazard. That is a Weibull plot: one function holds both tails to a relative accuracy, and it tends
 * to a straight line at each end, so that a few pieces cover all floating-point times.
 *
 * Where a lifetime is smooth right up to a break point, the logarithm only wastes pieces. A linear piece is a
 * polynomial in the time itself. One may close either end of a span, or be the whole of it. */
#ifndef FR_FIT_FIT_H
#define FR_FIT_FIT_H

#include "evaluate/clock.h"
#include "fit/accuracy.h"
#include "numerics/breaks.h"
#include "numerics/position.h"

enum { FR_TERMS = 21 };

/* No fit goes past this time. */
#define FR_LATEST 1e290

typedef struct fr_piece {
    double from;          /* the position at which it starts; the first piece starts at -infinity */
    double centre, scale; /* its polynomials are in (u - centre) * scale */
    bool linear;          /* or else in (t - a - centre) * scale */
    bool unlogged;        /* `cum_hazard` gives H itself, as it is near the end of a bounded support */
    double cum_hazard[FR_TERMS], hazard[FR_TERMS];
} fr_piece;

typedef struct fr_span {
    double start, end;
    size_t first, count; /* its pieces */
} fr_span;

/* What is known of a lifetime before it is fitted. The fit keeps it, with its own error and a better `typical`. */
typedef struct fr_traits {
    fr_accuracy accuracy;
    double typical;      /* a rough scale of time */
    double final_hazard; /* the hazard's limit at infinity */
    bool sharp_turns;    /* its density may have some between its break points */
} fr_traits;

/* Nothing fails before the first span, and nothing survives the last. */
typedef struct fr_fit {
    size_t n_spans, n_pieces, n_knots, n_singular;
    fr_span *spans;
    fr_piece *pieces;
    fr_time *knots;       /* the modes of the density and its sharp turns, which an integral must not step over */
    double *singular;     /* the ends of spans that no linear piece could close */
    double constant_rate; /* its hazard, if every sample was that of one exponential law; otherwise 0 */
    fr_traits traits;
} fr_fit;

/* Times within one span at which a lifetime is wanted, and what was found there. */
typedef struct fr_samples {
    size_t n;
    double anchor[FR_TERMS], offset[FR_TERMS];
    double cum_hazard[FR_TERMS], hazard[FR_TERMS];
    double error[FR_TERMS]; /* relative, of the smaller probability and of the density */
} fr_samples;

/* Something that can be fitted. */
typedef struct fr_source {
    bool (*sample)(fr_call *call, void *context, fr_samples *samples);
    void *context;
    double start;         /* the earliest time at which it can fail */
    const double *breaks; /* those after `start`, in order. The fit drops any that it can pass smoothly */
    size_t n_breaks;
    double tolerance;     /* relative, on probabilities and density */
    fr_traits traits;
    bool without_hazard;  /* only the fit's cumulative hazard will be read */
} fr_source;

void fr_free_fit(fr_fit *fit);

/* The leaf whose context is an fr_fit, for one instruction set; NULL after a failure. */
fr_leaf_function fr_fit_leaf(fr_call *call);

#endif
