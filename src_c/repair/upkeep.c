#include "repair/upkeep.h"

#include <string.h>

#include "lifetime/kinds.h"
#include "lifetime/values.h"

bool fr_rate_of(fr_call *call, const fr_lifetime *life, double *rate)
{
    double ends[2] = {0, 0};
    if (life && !fr_hazards(call, life, 2, (double[]){0, INFINITY}, NULL, ends, NULL))
        return false;
    if (ends[0] == INFINITY || ends[1] == 0)
        return *rate = ends[0], true;
    if (!fr_constant_hazard(call, life, rate))
        return false;
    *rate = *rate > 0 && ends[0] == 0 ? *rate : NAN;
    return true;
}

bool fr_check_upkeep(fr_call *call, const fr_lifetime *life, const fr_lifetime *repair)
{
    double at_once;
    return fr_require_unrepaired(call, life, "life") && (!repair || fr_require_unrepaired(call, repair, "repair")) &&
           fr_hazards(call, life, 1, &(double){0}, NULL, &at_once, NULL) &&
           (at_once < INFINITY || fr_fail(call, FASTREL_INVALID, "life must last some time, but it ends at 0"));
}

fr_lifetime *fr_reduced_upkeep(fr_call *call, const fr_lifetime **life, const fr_lifetime **repair, double factor,
                               const char *on)
{
    fr_lifetime *changed;
    if (strcmp(on, "repair") != 0)
        *life = changed = fr_reduced_unchecked(call, *life, factor, on);
    else if (*repair && 1 / factor < INFINITY)
        *repair = changed = fr_accelerated(call, *repair, 1 / factor);
    else
        *repair = changed = fr_ending_at_once(call);
    return changed;
}
