/* The loop over draws. */
#ifndef FR_DRAWS_LOOP_H
#define FR_DRAWS_LOOP_H

#include "draws/answers.h"

/* It fails only if it is interrupted or runs out of memory. */
bool fr_solve_draws(fr_call *call, const fr_recipe *recipe, const fr_inquiry *inquiry, const fr_draws *draws,
                    const fr_answers *answers);

#endif
