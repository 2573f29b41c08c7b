/* A lifetime held as piecewise polynomials, so that a standby group costs about what a law costs.
 *
 * Time is cut at the break points into spans. Within a span (a, b) the variable is the position
 * u = log((t - a) / (b - t)), or log(t - a) in the last span, and what is fitted is log H and the log of
 * the hazard. That is a Weibull plot: one function holds both tails to a relative accuracy, and it tends
 * to a straight line at each end, so that a few pieces cover all floating-point times. */
#ifndef FR_TABLE_H
#define FR_TABLE_H

#include "lifetime.h"
#include "position.h"

enum { FR_TERMS = 21 };

typedef struct fr_piece {
    double from;          /* the position at which it starts; the first piece starts at -infinity */
    double centre, scale; /* its polynomials are in (u - centre) * scale */
    bool unlogged;        /* `exposure` gives H itself, as it is near the end of a bounded support */
    double exposure[FR_TERMS], hazard[FR_TERMS];
} fr_piece;

typedef struct fr_span {
    double start, end;
    size_t first, count; /* its pieces */
} fr_span;

/* Nothing fails before the first span, and nothing survives the last. */
typedef struct fr_table {
    size_t n_spans, n_pieces, n_knots;
    fr_span *spans;
    fr_piece *pieces;
    fr_time *knots; /* the modes of the density and its sharp turns, which an integral must not step over */
    bool lumpy;     /* it may have such turns */
    int smoothings; /* how many convolutions have rounded its corners */
    double final_hazard; /* the hazard's limit at infinity */
} fr_table;

/* Times within one span at which a lifetime is wanted, and what was found there. */
typedef struct fr_samples {
    size_t n;
    double anchor[FR_TERMS], offset[FR_TERMS];
    double exposure[FR_TERMS], hazard[FR_TERMS];
    double error[FR_TERMS]; /* relative, of the smaller probability and of the density */
} fr_samples;

/* Something that can be fitted. */
typedef struct fr_source {
    bool (*sample)(fr_call *call, void *context, fr_samples *samples);
    void *context;
    const double *breaks; /* in order; the first is the earliest time at which it can fail */
    size_t n_breaks;
    double tolerance;     /* relative, on probabilities and density */
    double typical, error, reach, blur; /* as in a lifetime; `error` is what its inputs bring */
    double final_hazard;  /* the hazard's limit at infinity */
    bool coarse, lumpy;
    int smoothings;
} fr_source;

fr_lifetime *fr_fit(fr_call *call, const fr_source *source);

/* `life` as a law or a table, whose modes are known and whose values are cheap. */
fr_lifetime *fr_tabulated(fr_call *call, const fr_lifetime *life);

/* The ends of the support of a law or a table. */
static inline double fr_start_of(const fr_lifetime *life)
{
    return life->kind == FR_LAW ? life->law.start : life->table->spans[0].start;
}

static inline double fr_end_of(const fr_lifetime *life)
{
    return life->kind == FR_LAW ? life->law.end : life->table->spans[life->table->n_spans - 1].end;
}

void fr_free_table(fr_table *table);

#endif
