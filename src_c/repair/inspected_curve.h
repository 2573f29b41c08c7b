/* The curve of a part with any life and any repair, whose failures stay hidden until a test finds them. */
#ifndef FR_REPAIR_INSPECTED_CURVE_H
#define FR_REPAIR_INSPECTED_CURVE_H

#include "repair/parts.h"

/* Its coverage is above 0. A repair that takes no time is NULL. */
fr_lifetime *fr_inspected_curve(fr_call *call, const fr_test_plan *plan, bool long_run);

#endif
