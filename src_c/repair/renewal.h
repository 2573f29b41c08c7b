/* The curve of one unit that fails and is repaired by turns. */
#ifndef FR_REPAIR_RENEWAL_H
#define FR_REPAIR_RENEWAL_H

#include "lifetime/lifetime.h"

fr_lifetime *fr_renewal_curve(fr_call *call, const fr_lifetime *life, const fr_lifetime *repair, bool long_run);

#endif
