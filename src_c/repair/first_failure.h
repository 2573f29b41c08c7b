/* The time to the first failure of a group or a system whose parts go on being repaired. */
#ifndef FR_REPAIR_FIRST_FAILURE_H
#define FR_REPAIR_FIRST_FAILURE_H

#include "lifetime/lifetime.h"

/* The operation `compile` of such a node. It fails unless all is exponential. */
fr_value fr_compile_first_failure(fr_compiler *compiler, const fr_lifetime *life, fr_value clock);

#endif
