#include "solve/queries.h"

#include <string.h>

#include "lifetime/breaks.h"
#include "lifetime/values.h"
#include "solve/fractile.h"

enum { BATCH = 512 };

/* The queries that need a second look at some of their results. */
static bool evaluate_batch(fr_call *call, const fr_lifetime *life, fr_query query, size_t n, const double *x,
                           double *out)
{
    double cum_hazard[BATCH], rate[BATCH];
    bool of_rate = query == FR_PDF || query == FR_HAZARD;
    fr_request request = {.output = query == FR_PDF ? FR_DENSITY : of_rate ? FR_BOTH_HAZARDS : FR_CUM_HAZARD,
                          .n = n, .time = x, .first = query == FR_PDF ? rate : cum_hazard, .second = rate};
    if (!fr_run(call, life, &request))
        return false;
    for (size_t i = 0; i < n && query != FR_PDF && life->accuracy.extrapolated_past < INFINITY; i++)
        if (cum_hazard[i] > life->accuracy.extrapolated_past && cum_hazard[i] < INFINITY)
            fr_doubt(call, "a value extrapolated beyond the far tail of a standby group or a formula", 1e-4, 1e-9);
    for (size_t i = 0; i < n && of_rate; i++) {
        if (query == FR_HAZARD && x[i] == INFINITY) {
            if (!fr_final_hazard(call, life, &rate[i]))
                return false;
        } else if (isnan(rate[i]) && !isnan(x[i]) && !fr_limit_after(call, life, request.output, x[i], &rate[i])) {
            return false;
        }
    }
    if (query == FR_LOGSF)
        for (size_t i = 0; i < n; i++)
            cum_hazard[i] = 0 - cum_hazard[i];
    memcpy(out, of_rate ? rate : cum_hazard, n * sizeof *out);
    return true;
}

/* Just inside an end of the support, a probability is a power of the distance from it, and is no better
 * than that distance. */
static bool doubt_near_breaks(fr_call *call, const fr_lifetime *life, fr_query query, size_t n, const double *times)
{
    const fr_breaks *breaks = fr_breaks_of(call, life);
    for (size_t i = 0; breaks && breaks->count && i < n; i++) {
        const double *next = breaks->at;
        for (size_t count = breaks->count; count > 1; count -= count / 2)
            next += next[count / 2 - 1] < times[i] * (1 - 1e-5) ? count / 2 : 0;
        double cum_hazard, hazard;
        if (!(fabs(*next - times[i]) < 1e-5 * *next))
            continue;
        if (!fr_hazards(call, life, 1, &times[i], NULL, &cum_hazard, &hazard))
            return false;
        double share = query == FR_SF ? 1 : query == FR_CDF ? 1 / expm1(cum_hazard) : 1 / fr_min(cum_hazard, 1);
        if (cum_hazard > 1e-100 && cum_hazard < 230)
            fr_doubt(call, "a value within rounding of a sum of break points",
                     life->accuracy.break_rounding * times[i] * hazard * share, 1e-9);
    }
    return breaks != NULL;
}

static bool doubt_coarse_tails(fr_call *call, const fr_lifetime *life, fr_query query, size_t n, const double *times)
{
    const fr_coarse_tails tails = life->accuracy.coarse;
    bool of_rate = query == FR_PDF || query == FR_HAZARD;
    for (const double *end = times + n; times < end;) {
        double time[BATCH], cum_hazard[BATCH], hazard[BATCH];
        size_t count = 0;
        for (; times < end && count < BATCH; times++)
            if (*times > 0 && *times < INFINITY && fr_noise_at(tails, *times) > 0)
                time[count++] = *times;
        if (!fr_hazards(call, life, count, time, NULL, cum_hazard, hazard))
            return false;
        for (size_t i = 0; i < count; i++) {
            double error = fr_coarse_error(tails, time[i], cum_hazard[i]);
            if (error == 0 || ((query == FR_SF || query == FR_PDF) && cum_hazard[i] > 690))
                continue;
            /* A slope has the error of its values, over a tenth or so of the time. */
            double share = query == FR_SF    ? 1
                           : query == FR_CDF ? 1 / expm1(cum_hazard[i])
                           : of_rate         ? fr_max(10 / (time[i] * hazard[i]), 1)
                                             : 1 / fr_min(cum_hazard[i], 1);
            fr_doubt(call, "a value in a tail for which its model has too few digits", error * share, 1e-9);
        }
    }
    return true;
}

static bool fractiles(fr_call *call, const fr_lifetime *life, fr_query query, size_t n, const double *x, double *out)
{
    if (!fr_require_lifetime(call, life, query == FR_SAMPLE ? "a random life" : "a fractile"))
        return false;
    for (size_t i = 0; i < n; i++) {
        if (query != FR_SAMPLE && (x[i] < 0 || x[i] > 1))
            return fr_fail(call, FASTREL_INVALID, "%s must lie between 0 and 1, not %.15g",
                           query == FR_ISF ? "level" : "p", x[i]);
        out[i] = query == FR_SAMPLE ? x[i] : 0 - (query == FR_ISF ? log(x[i]) : log1p(-x[i]));
    }
    double error;
    if (!fr_invert(call, life, n, out, NULL, out, &error))
        return false;
    if (query != FR_SAMPLE)
        fr_doubt(call, "a fractile where survival is almost flat", error, fr_promise(life->accuracy, 1e-10));
    return true;
}

bool fr_evaluate(fr_call *call, const fr_lifetime *life, fr_query query, size_t n, const double *x, double *out)
{
    fr_doubt(call, "a value of this lifetime", life->accuracy.error, 1e-9);
    if (life->accuracy.break_rounding > 0 && life->accuracy.error > 0 && query < FR_ISF &&
        !doubt_near_breaks(call, life, query, n, x))
        return false;
    if (life->accuracy.coarse.noise + life->accuracy.coarse.early_noise > 0 && query < FR_ISF &&
        !doubt_coarse_tails(call, life, query, n, x))
        return false;
    if (query == FR_SF || query == FR_CDF)
        return fr_values(call, life, query == FR_SF ? FR_SURVIVAL : FR_FAILURE, n, x, NULL, out);
    if (query >= FR_ISF)
        return fractiles(call, life, query, n, x, out);
    if ((query == FR_PDF || query == FR_HAZARD) && !fr_require_lifetime(call, life, "a density or hazard"))
        return false;
    for (size_t done = 0; done < n; done += BATCH)
        if (!evaluate_batch(call, life, query, n - done < BATCH ? n - done : BATCH, x + done, out + done))
            return false;
    return true;
}
