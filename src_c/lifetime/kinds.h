/* The constructors of the kinds in kinds/.
 *
 * Each returns a new reference, or NULL with the reason in `call`. It takes references of its own to its arguments. */
#ifndef FR_LIFETIME_KINDS_H
#define FR_LIFETIME_KINDS_H

#include <string.h>

#include "fit/fit.h"
#include "formula/syntax.h"
#include "laws/law.h"
#include "lifetime/lifetime.h"

/* ---- law.c ---- */

/* `parameters` are in the order of the law's fr_law_type; NaN marks one that is not given. */
fr_lifetime *fr_law_lifetime(fr_call *call, const char *name, const double *parameters, size_t count);
fr_lifetime *fr_never_failing(fr_call *call);
fr_lifetime *fr_ending_at_once(fr_call *call);

/* NULL if it is of another kind. */
const fr_law *fr_law_of(const fr_lifetime *life);

/* ---- formula.c ---- */

/* `parameters` are finite, and in the formula's order. It fails with FASTREL_INVALID if they make no law of it. */
fr_lifetime *fr_formula_lifetime(fr_call *call, const fr_formula *formula, const double *parameters);

/* ---- fitted.c ---- */

fr_lifetime *fr_fitted(fr_call *call, const fr_source *source);

/* `life` itself if it has an outline, and otherwise a fit of it. */
fr_lifetime *fr_with_outline(fr_call *call, const fr_lifetime *life);

/* ---- foreign.c ---- */

/* Writes the cumulative hazard and the hazard at the times time[i] + low[i] >= 0. */
typedef bool (*fr_foreign_hazards)(fr_call *call, void *context, size_t n, const double *time, const double *low,
                                   double *cum_hazard, double *hazard);

typedef struct fr_foreign_model {
    fr_foreign_hazards hazards;
    void (*release)(void *context);
    void *context;
    const double *breaks;
    size_t n_breaks;
    double typical, error;
    const char *not_a_lifetime; /* or NULL. It must last until `release` */
    fr_coarse_tails coarse;
    double plateau; /* as in fr_lifetime; infinity if it is not known */
} fr_foreign_model;

/* A lifetime that other code computes. On success it owns the model's context. */
fr_lifetime *fr_foreign(fr_call *call, const fr_foreign_model *model);

/* ---- mixture.c ---- */

fr_lifetime *fr_mixture(fr_call *call, fr_lifetime *const *parts, const double *weights, size_t count);

/* ---- system.c ---- */

/* No component may be `repaired`: see repair/plant.h. */
fr_lifetime *fr_system(fr_call *call, const fr_structure *structure, fr_lifetime *const *components);
/* n independent copies, of which k must work. */
fr_lifetime *fr_copies(fr_call *call, const fr_lifetime *life, uint32_t k, uint32_t n);

/* The curve of a structure whose components are the parts of `life`. */
fr_lifetime *fr_system_curve(fr_call *call, const fr_structure *structure, const fr_lifetime *life, bool long_run);

/* NULL if it is of another kind. Its components are its parts. */
const fr_structure *fr_structure_of(const fr_lifetime *life);

/* Appends lifetimes that in series are `life`: as many as it can be split into, and otherwise itself. */
bool fr_add_series_terms(fr_call *call, const fr_lifetime *life, fr_lifetimes *terms);

/* ---- supplied.c ---- */

/* A component that works, or has failed, with the probabilities in that row of a request's `supplied`. */
fr_lifetime *fr_supplied(fr_call *call, uint32_t row, bool of_failure);

/* The probability that a structure works, for n sets of reliabilities: all of component 0's, then 1's... */
bool fr_probability(fr_call *call, const fr_structure *structure, size_t n, const double *reliabilities, double *out);

/* ---- retimed.c ---- */

/* `life` with time running `factor` times as fast, and `life` made later `by` a time. */
fr_lifetime *fr_accelerated(fr_call *call, const fr_lifetime *life, double factor);
fr_lifetime *fr_shifted(fr_call *call, const fr_lifetime *life, double by);

/* ---- reduced.c ---- */

/* `on` is "hazard", "time" or the name of a parameter. Only the second of these takes FR_EACH_LANE as its factor. */
fr_lifetime *fr_reduced(fr_call *call, const fr_lifetime *life, double factor, const char *on);
fr_lifetime *fr_reduced_unchecked(fr_call *call, const fr_lifetime *life, double factor, const char *on);
static inline bool fr_is_on_parameter(const char *on) { return strcmp(on, "hazard") != 0 && strcmp(on, "time") != 0; }

/* The same as a factor on availability means it: it also reaches into the repaired laws of fault trees. */
fr_lifetime *fr_reduced_part(fr_call *call, const fr_lifetime *life, double factor, const char *on);

/* Appends that of each of its parts. A factor on "repair" leaves alone those that have none. */
bool fr_reduce_parts(fr_call *call, const fr_lifetime *life, double factor, const char *on, fr_lifetimes *parts);

/* `count` independent copies, all of which must work. */
fr_lifetime *fr_in_series(fr_call *call, const fr_lifetime *life, double count);

/* ---- minimal_repair.c ---- */

fr_lifetime *fr_minimally_repaired(fr_call *call, const fr_lifetime *life, uint32_t repairs);

/* ---- remaining.c ---- */

fr_lifetime *fr_remaining(fr_call *call, const fr_lifetime *life, double age);

#endif
