/* Survival at a few times, with a draw in each vector lane: one program then serves all the draws. */
#ifndef FR_DRAWS_LANES_H
#define FR_DRAWS_LANES_H

#include "draws/answers.h"

/* Whether it can be done, and pays. The bits are the same either way. */
bool fr_suits_lanes(const fr_recipe *recipe, const fr_inquiry *inquiry);

bool fr_solve_in_lanes(fr_call *call, fr_made *made, const fr_inquiry *inquiry, const fr_draws *draws,
                       const fr_answers *answers);

#endif
