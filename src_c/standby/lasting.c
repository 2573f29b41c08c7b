#include "standby/lasting.h"

#include "lifetime/kinds.h"
#include "lifetime/values.h"

/* `life` in parallel with a part that works for ever, with the probability exp(-plateau). */
static fr_lifetime *levelled_off(fr_call *call, fr_lifetime *life, double plateau)
{
    fr_lifetime *one = fr_law_lifetime(call, "fixed", (double[]){exp(-1), NAN}, 2);
    fr_lifetime *parts[] = {life, one ? fr_reduced(call, one, plateau, "hazard") : NULL};
    fr_structure *parallel = parts[1] ? fr_structure_vote(call, 1, 2) : NULL;
    fr_lifetime *whole = parallel ? fr_system(call, parallel, parts) : NULL;
    fr_structure_release(parallel);
    fr_release(parts[1]);
    fr_release(one);
    fr_release(life);
    return whole;
}

fr_lifetime *fr_with_lasting_units(fr_call *call, fr_lifetime *fitted, fr_lifetime *const *units, size_t n_units,
                                   size_t active)
{
    if (!fitted || fitted->accuracy.extrapolated_past == INFINITY)
        return fitted;
    double reach = fitted->accuracy.extrapolated_past, plateau = INFINITY;
    for (size_t i = 0; i < n_units; i++) {
        double own;
        if (!fr_keep_if(fr_hazards(call, units[i], 1, &(double){INFINITY}, NULL, &own, NULL), fitted))
            return NULL;
        own *= (double)active;
        plateau = own > reach / 2 ? fr_min(own, plateau) : plateau; /* the fit has seen any that is lower */
    }
    /* The level is rough, and lies where every value is known to be extrapolated. */
    return plateau < INFINITY ? levelled_off(call, fitted, fr_max(plateau, reach + 40)) : fitted;
}
