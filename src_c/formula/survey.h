/* Walks over all the times of a formula, to see that it is a law, and to learn its shape.
 *
 * Stations are first laid far apart, and at the formula's landmarks. More are put wherever the rate of failures changes
 * fast, so that a hazard that dips towards zero is followed down. */
#ifndef FR_FORMULA_SURVEY_H
#define FR_FORMULA_SURVEY_H

#include "formula/readings.h"

/* In order of time. Each stretch starts and ends with one at an infinite position, which is not read. */
typedef struct fr_stations {
    fr_station *at;
    size_t count, room;
} fr_stations;

/* Whether the outermost station of a stretch is not as far out as it should be, for want of digits. */
static inline bool fr_stops_short(const fr_station *edge) { return edge->speed > 1e-250 && fabs(edge->u) < 600; }

/* Also sets the law's limits, middles, horizon and overflow. The caller frees the stations even after a failure. */
bool fr_survey(fr_algebra *g, fr_stretches *law, fr_stations *stations);

/* Whether doubles are enough at all the times that a convolution will ask for. */
bool fr_is_quick(const fr_reader *reader, const fr_stations *stations);

#endif
