#include "lifetime/values.h"

#include "lifetime/breaks.h"

/* The limit of a function that behaves like a power, from a value far from the limit and one near it. */
static double limit_of_power(double far, double near)
{
    return near > far * 1.001 ? INFINITY : near < far * 0.999 ? 0 : near;
}

bool fr_limit_after(fr_call *call, const fr_lifetime *life, fr_output output, double time, double *limit)
{
    double scale = fr_max(life->typical, 1e-80), offsets[] = {1e-180 * scale, 1e-200 * scale}, values[2];
    fr_request request = {output, 2, (double[]){time, time}, .offset = offsets};
    *(output == FR_DENSITY ? &request.first : &request.second) = values;
    if (!fr_run(call, life, &request))
        return false;
    *limit = limit_of_power(values[0], values[1]);
    return true;
}

bool fr_count_breaks_within(fr_call *call, const fr_lifetime *life, double limit, size_t *count)
{
    const fr_breaks *breaks = fr_breaks_of(call, life);
    *count = 0;
    for (size_t high = breaks ? breaks->count : 0; *count < high;) {
        size_t middle = (*count + high) / 2;
        double cum_hazard;
        if (!fr_hazards(call, life, 1, &breaks->at[middle], &(double){0}, &cum_hazard, NULL))
            return false;
        if (cum_hazard <= limit)
            *count = middle + 1;
        else
            high = middle;
    }
    return breaks != NULL;
}

bool fr_constant_hazard(fr_call *call, const fr_lifetime *life, double *rate)
{
    *rate = 0;
    return !life->kind->constant_hazard || life->kind->constant_hazard(call, life, rate);
}

bool fr_final_hazard(fr_call *call, const fr_lifetime *life, double *limit)
{
    return (life->kind->final_hazard ? life->kind->final_hazard : fr_late_hazard)(call, life, limit);
}

bool fr_late_hazard(fr_call *call, const fr_lifetime *life, double *limit)
{
    enum { PROBES = 10 };
    double times[PROBES], cum_hazard[PROBES], hazard[PROBES];
    for (int i = 0; i < PROBES; i++)
        times[i] = fr_min(life->typical * pow(10, 0.75 * (1 << i)), 1e280 * pow(10, i));
    if (!fr_hazards(call, life, PROBES, times, NULL, cum_hazard, hazard))
        return false;
    /* By 1e90 the hazard has settled, and later a fit or foreign code may have lost it. */
    int last = PROBES - 1;
    while (last > 0 && !(cum_hazard[last] < 1e90 && times[last] < 1e90 * life->typical))
        last--;
    *limit = last > 0 && cum_hazard[last] > 0 ? limit_of_power(hazard[last - 1], hazard[last]) : hazard[last];
    if (last < 5 && cum_hazard[last + 1] == INFINITY)
        *limit = INFINITY;
    return true;
}
