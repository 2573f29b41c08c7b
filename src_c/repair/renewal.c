#include "repair/renewal.h"

#include "lifetime/curves.h"
#include "lifetime/kinds.h"
#include "repair/upkeep.h"
#include "solve/moments.h"

fr_lifetime *fr_renewal_curve(fr_call *call, const fr_lifetime *life, const fr_lifetime *repair, bool long_run)
{
    double rates[2];
    fr_integral up, down;
    if (!fr_rate_of(call, life, rates) || !fr_rate_of(call, repair, rates + 1))
        return NULL;
    if (!long_run)
        return fr_law_lifetime(call, "repairable", (double[]){0, rates[0], rates[1]}, 3);
    return fr_moment(call, life, 1, &up) && fr_moment(call, repair, 1, &down)
               ? fr_steady_curve(call, up.value, down.value, 1)
               : NULL;
}
