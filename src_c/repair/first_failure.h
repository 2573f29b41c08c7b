/* The time to the first failure of a system whose parts go on being repaired. */
#ifndef FR_REPAIR_FIRST_FAILURE_H
#define FR_REPAIR_FIRST_FAILURE_H

#include "lifetime/lifetime.h"

/* The structure of a lifetime whose parts are its components, or NULL. */
typedef const fr_structure *(*fr_structure_finder)(const fr_lifetime *life);

/* The operation `compile` of such a node. It fails unless all is exponential and coherent. */
fr_value fr_compile_first_failure(fr_compiler *compiler, const fr_lifetime *life, fr_structure_finder structure_of,
                                  fr_value clock);

#endif
