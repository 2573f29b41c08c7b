#include "evaluate.h"

#include <stdlib.h>
#include <string.h>

#include "fractile.h"
#include "kernels.h"
#include "program.h"
#include "standby/table.h"

enum { BATCH = 512 };

bool fr_run(fr_call *call, const fr_lifetime *life, const fr_request *request)
{
    const fr_kernels *kernels = fr_choose_kernels(call);
    const fr_program *program = kernels ? fr_program_of(call, life) : NULL;
    return program && (request->n == 0 || kernels->run(call, program, request));
}

/* The limit of a function that behaves like a power, from a value far from the limit and one near it. */
static double limit_of_power(double far, double near)
{
    return near > far * 1.001 ? INFINITY : near < far * 0.999 ? 0 : near;
}

/* Where one part's density is infinite and another's failure probability zero, the system's density is
 * their product's limit from the right. */
static bool limit_after(fr_call *call, const fr_lifetime *life, fr_output output, double time, double *limit)
{
    double scale = fr_max(life->typical, 1e-80), offsets[] = {1e-180 * scale, 1e-200 * scale}, values[2];
    fr_request request = {output, 2, (double[]){time, time}, offsets, NULL, NULL, NULL, NULL};
    *(output == FR_DENSITY ? &request.first : &request.second) = values;
    if (!fr_run(call, life, &request))
        return false;
    *limit = limit_of_power(values[0], values[1]);
    return true;
}

bool fr_constant_hazard(fr_call *call, const fr_lifetime *life, double *rate)
{
    double hazard[3] = {0};
    if (life->kind == FR_LAW && !fr_hazards(call, life, 3, (double[]){0, life->typical, INFINITY}, NULL, NULL, hazard))
        return false;
    *rate = fabs(hazard[1] / hazard[0] - 1) < 1e-14 && fabs(hazard[2] / hazard[0] - 1) < 1e-14 ? hazard[0] : 0;
    return true;
}

bool fr_final_hazard(fr_call *call, const fr_lifetime *life, double *limit)
{
    if (life->kind == FR_LAW)
        return fr_hazards(call, life, 1, &(double){INFINITY}, NULL, NULL, limit);
    if (life->kind == FR_TABLE) {
        *limit = life->table->final_hazard;
        return true;
    }
    /* Otherwise it is read from the latest times at which survival is still a number. */
    enum { PROBES = 10 };
    double times[PROBES], exposure[PROBES], hazard[PROBES];
    for (int i = 0; i < PROBES; i++)
        times[i] = fr_min(life->typical * pow(10, 0.75 * (1 << i)), 1e280 * pow(10, i));
    if (!fr_hazards(call, life, PROBES, times, NULL, exposure, hazard))
        return false;
    /* Beyond 1e90 the range extension that keeps a hazard apart from its survival runs out. */
    int last = PROBES - 1;
    while (last > 0 && !(exposure[last] < 1e90 && times[last] < 1e90 * life->typical))
        last--;
    *limit = last > 0 && exposure[last] > 0 ? limit_of_power(hazard[last - 1], hazard[last]) : hazard[last];
    if (last < 5 && exposure[last + 1] == INFINITY)
        *limit = INFINITY;
    return true;
}

/* The queries that need a second look at some of their results. */
static bool evaluate_batch(fr_call *call, const fr_lifetime *life, fr_query query, size_t n, const double *x,
                           double *out)
{
    double exposure[BATCH], rate[BATCH];
    bool of_rate = query == FR_PDF || query == FR_HAZARD;
    fr_request request = {.output = query == FR_PDF ? FR_DENSITY : of_rate ? FR_EXPOSURE_AND_HAZARD : FR_EXPOSURE,
                          .n = n, .time = x, .first = query == FR_PDF ? rate : exposure, .second = rate};
    if (!fr_run(call, life, &request))
        return false;
    for (size_t i = 0; i < n && query != FR_PDF && life->reach < INFINITY; i++)
        if (exposure[i] > life->reach && exposure[i] < INFINITY)
            fr_doubt(call, "a value extrapolated beyond the far tail of a standby group", 1e-4, 1e-9);
    for (size_t i = 0; i < n && of_rate; i++) {
        if (query == FR_HAZARD && x[i] == INFINITY) {
            if (!fr_final_hazard(call, life, &rate[i]))
                return false;
        } else if (isnan(rate[i]) && !isnan(x[i]) && !limit_after(call, life, request.output, x[i], &rate[i])) {
            return false;
        }
    }
    if (query == FR_LOGSF)
        for (size_t i = 0; i < n; i++)
            exposure[i] = 0 - exposure[i];
    memcpy(out, of_rate ? rate : exposure, n * sizeof *out);
    return true;
}

/* Just inside an end of the support, a probability is a power of the distance from it, and is no better
 * than that distance. */
static bool doubt_blurred(fr_call *call, const fr_lifetime *life, fr_query query, size_t n, const double *times)
{
    const fr_breaks *breaks = fr_breaks_of(call, life);
    for (size_t i = 0; breaks && breaks->count && i < n; i++) {
        const double *next = breaks->at;
        for (size_t count = breaks->count; count > 1; count -= count / 2)
            next += next[count / 2 - 1] < times[i] * (1 - 1e-5) ? count / 2 : 0;
        double exposure, hazard;
        if (!(fabs(*next - times[i]) < 1e-5 * *next))
            continue;
        if (!fr_hazards(call, life, 1, &times[i], NULL, &exposure, &hazard))
            return false;
        double share = query == FR_SF ? 1 : query == FR_CDF ? 1 / expm1(exposure) : 1 / fr_min(exposure, 1);
        if (exposure > 1e-100 && exposure < 230)
            fr_doubt(call, "a value within rounding of a sum of break points", life->blur * times[i] * hazard * share,
                     1e-9);
    }
    return breaks != NULL;
}

bool fr_evaluate(fr_call *call, const fr_lifetime *life, fr_query query, size_t n, const double *x, double *out)
{
    fr_doubt(call, "a value of this lifetime", life->error, 1e-9);
    if (life->blur > 0 && life->error > 0 && query < FR_ISF && !doubt_blurred(call, life, query, n, x))
        return false;
    if (query == FR_SF || query == FR_CDF) {
        fr_request request = {.output = query == FR_SF ? FR_SURVIVAL : FR_FAILURE, .n = n, .time = x, .first = out};
        return fr_run(call, life, &request);
    }
    if (query >= FR_ISF)
        return fr_fractiles(call, life, query, n, x, out);
    if ((query == FR_PDF || query == FR_HAZARD) && !fr_require_lifetime(call, life, "a density or hazard"))
        return false;
    for (size_t done = 0; done < n; done += BATCH)
        if (!evaluate_batch(call, life, query, n - done < BATCH ? n - done : BATCH, x + done, out + done))
            return false;
    return true;
}

bool fr_probability(fr_call *call, const fr_structure *structure, size_t n, const double *reliabilities, double *out)
{
    uint32_t made = 0;
    fr_lifetime **components = fr_alloc(call, structure->n_components, sizeof *components), *system = NULL;
    for (; components && made < structure->n_components; made++) {
        if (!(components[made] = fr_new_lifetime(call, FR_GIVEN, NULL, 0)))
            break;
        components[made]->index = made;
    }
    if (components && made == structure->n_components)
        system = fr_system(call, structure, components);
    if (n)
        memset(out, 0, n * sizeof *out);
    fr_request request = {.output = FR_SURVIVAL, .n = n, .time = out, .given = reliabilities, .first = out};
    bool done = system && fr_run(call, system, &request);
    fr_release(system);
    while (made--)
        fr_release(components[made]);
    free(components);
    return done;
}
