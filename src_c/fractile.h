/* The inverse of a lifetime's cumulative hazard. */
#ifndef FR_FRACTILE_H
#define FR_FRACTILE_H

#include "evaluate.h"
#include "position.h"

/* The earliest times at which the cumulative hazard reaches `exposures`, as anchors and offsets.
 * `offsets` may be `exposures` itself. `anchors` may be NULL, and then `offsets` are the whole times.
 * `error` receives the worst estimate of a time's relative error. */
bool fr_invert(fr_call *call, const fr_lifetime *life, size_t n, const double *exposures, double *anchors,
               double *offsets, double *error);

/* fr_evaluate for FR_ISF, FR_PPF and FR_SAMPLE. */
bool fr_fractiles(fr_call *call, const fr_lifetime *life, fr_query query, size_t n, const double *x, double *out);

#endif
