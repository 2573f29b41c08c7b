/* Systems whose parts may be repaired. */
#ifndef FR_REPAIR_PLANT_H
#define FR_REPAIR_PLANT_H

#include "lifetime/lifetime.h"

/* fr_system, if no part is `repaired`. Otherwise the parts' first failures are not enough to give the system's, so
 * it is of another kind, for which fr_structure_of is NULL. */
fr_lifetime *fr_plant(fr_call *call, const fr_structure *structure, fr_lifetime *const *parts);

/* The structure of either kind, or NULL. Its components are its parts. */
const fr_structure *fr_structure_of_plant(const fr_lifetime *life);

#endif
