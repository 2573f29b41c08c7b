#include "repair/inspected_cycle.h"

#include <stdlib.h>

#include "fit/piece.h"
#include "laws/test_times.h"
#include "lifetime/breaks.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"
#include "numerics/chebyshev.h"
#include "repair/upkeep.h"
#include "solve/moments.h"
#include "standby/group.h"

#define MOST_PERIODS 0x1p50 /* beyond so many, a sum is its integral */
#define TOLERANCE 1e-12
enum { MOST_RUNS = 20000 };

static fr_time after_periods(const fr_cycle *c, double periods, fr_time more)
{
    double product = periods * c->interval;
    return fr_moved((fr_time){more.anchor, more.offset + fma(periods, c->interval, -product)}, product);
}

/* ---- From the laws ---- */

/* The chance of an end between two ages. Where the cumulative hazards all but cancel, the hazards have more digits. */
static double ended_between(const double cum_hazard[2], const double hazard[2], double width, double noise)
{
    double rise = cum_hazard[1] - cum_hazard[0], trapezium = width * (hazard[0] + hazard[1]) / 2;
    if (fabs(hazard[1] - hazard[0]) < 1e-5 * hazard[0] && fabs(trapezium - rise) < (1e-14 + noise) * cum_hazard[0])
        rise = trapezium;
    return rise > 0 ? exp(-cum_hazard[0]) * -expm1(-rise) : 0;
}

/* Adds `weight` times the functions at the ages start + since[i], of a cycle or else of a life alone. */
static bool add_ages(fr_call *call, const fr_cycle *c, bool repaired, fr_time start, bool from_birth, double weight,
                     size_t n, const fr_time *since, double (*sums)[FR_PHASES])
{
    enum { ROOM = FR_LONGEST_BLOCK + 1 };
    const fr_lifetime *whole = repaired ? c->whole : c->life;
    double anchors[ROOM], offsets[ROOM], cum_hazard[ROOM], hazard[ROOM], of_repair[ROOM];
    for (size_t i = 0; i <= n; i++) {
        fr_time more = i < n ? since[i] : (fr_time){0};
        fr_time age = fr_moved((fr_time){start.anchor, start.offset + more.offset}, more.anchor);
        anchors[i] = age.anchor, offsets[i] = age.offset, of_repair[i] = INFINITY;
    }
    repaired = repaired && c->repair;
    if (!fr_hazards(call, whole, n + 1, anchors, offsets, cum_hazard, hazard) ||
        (repaired && !fr_hazards(call, c->repair, n, anchors, offsets, of_repair, NULL)))
        return false;
    for (size_t i = 0; i < n; i++) {
        double lasting = exp(-cum_hazard[i]), rate = lasting > 0 ? hazard[i] : 0, *sum = sums[i];
        sum[FR_FAILING] += weight * (rate * c->interval * lasting);
        sum[FR_REPAIRING] += weight * exp(-of_repair[i]);
        if (repaired && c->rate > 0) {
            sum[FR_WORKING] += weight * (rate / c->rate * lasting);
        } else if (lasting > 0) {
            sum[FR_WORKING] += weight * lasting * -expm1(fr_min(cum_hazard[i] - of_repair[i], 0));
            sum[FR_CANCELLED] += repaired ? weight * lasting * -expm1(-of_repair[i]) : 0;
        }
        sum[FR_ENDED] += weight * (from_birth ? -expm1(-cum_hazard[i])
                                              : ended_between((double[]){cum_hazard[n], cum_hazard[i]},
                                                              (double[]){hazard[n], hazard[i]}, since[i].anchor,
                                                              whole->accuracy.error));
    }
    return fr_tick(call, 100 * n);
}

bool fr_add_first_life(fr_call *call, const fr_cycle *c, double periods, double earlier, bool from_birth, size_t n,
                       const fr_time *since, double (*sums)[FR_PHASES])
{
    return add_ages(call, c, false, after_periods(c, periods, (fr_time){earlier, 0}), from_birth, 1, n, since, sums);
}

static bool add_period(fr_call *call, const fr_cycle *c, double period, double weight, size_t n, const fr_time *since,
                       double (*sums)[FR_PHASES])
{
    return add_ages(call, c, true, after_periods(c, period, (fr_time){0}), period == 0, weight, n, since, sums);
}

/* ---- The runs ---- */

/* Fills a run that has its place, and says whether it is rough. `left` receives the survival at its end. */
static bool try_run(fr_call *call, const fr_cycle *c, const fr_sampler *sampler, fr_periods *run, double *left)
{
    fr_time since[FR_TERMS];
    double at[FR_TERMS][FR_PHASES] = {{0}}, unused[FR_TERMS];
    for (int i = 0; i < FR_TERMS; i++)
        since[i] = (fr_time){run->count * c->interval * (1 - sampler->cosines[i]) / 2, 0};
    /* The whole probability of an end is fitted too, since it shows a peak that lies between the nodes. */
    if (!add_ages(call, c, true, after_periods(c, run->from, (fr_time){0}), true, 1, FR_TERMS, since, at))
        return false;
    *left = at[FR_TERMS - 1][FR_REPAIRING] + at[FR_TERMS - 1][FR_WORKING];
    double noise = c->whole->accuracy.error;
    double faint = fr_max(1e-300 * fr_max(1 / c->rate, c->interval), FR_NEGLIGIBLE); /* a hazard may underflow */
    run->rough = false;
    for (int which = 0; which < FR_PHASES; which++) {
        double values[FR_TERMS], least = INFINITY, most = 0, cancelled = 0;
        for (int i = 0; i < FR_TERMS; i++) {
            least = fr_min(values[i] = at[i][which], least);
            most = fr_max(values[i], most);
            cancelled = fr_max(which == FR_WORKING ? at[i][FR_CANCELLED] : 0, cancelled);
        }
        double error = fr_interpolate(sampler, values, which < FR_ENDED ? run->smooth.powers[which] : unused);
        /* A value far below 1 has the relative error of its logarithm. */
        double depth = 1 + fabs(log(most + faint)) / 30, vague = (noise + 1e-14) * cancelled + faint;
        run->rough |= !(error <= depth * ((TOLERANCE + noise) * least + vague) && most <= 1e3 * (least + vague));
    }
    return true;
}

static bool lay_runs(fr_call *call, fr_cycle *c, const fr_breaks *breaks)
{
    fr_sampler sampler;
    fr_chebyshev_cosines(FR_TERMS - 1, sampler.cosines);
    double most = fr_min(MOST_PERIODS, floor(FR_LATEST / c->interval)), left = 1;
    for (double width = 1; c->reach < most && left > FR_NEGLIGIBLE;) {
        if (c->n_runs == MOST_RUNS)
            return fr_fail(call, FASTREL_LIMIT, "the laws of an inspected part are too uneven to be summed over its "
                           "tests: they need more than %d pieces (the limit)", MOST_RUNS);
        if (!fr_reserve(call, &c->runs, &c->room, c->n_runs + 1, sizeof *c->runs))
            return false;
        /* No run may touch a break point, nor age 0. */
        size_t next = fr_breaks_before(breaks, c->reach * c->interval * (1 - 1e-15));
        double clear = next < breaks->count ? ceil(breaks->at[next] / c->interval * (1 - 1e-15)) - 1 : most;
        double room = c->reach > 0 ? fr_min(clear, most) - c->reach : 0, after;
        fr_periods *run = &c->runs[c->n_runs];
        *run = (fr_periods){c->reach, .count = fr_max(fr_min(width, room), 1)};
        if (!try_run(call, c, &sampler, run, &after))
            return false;
        run->rough |= room < 1;
        width = run->rough ? ceil(run->count / 2) : ceil(run->count * 1.5);
        if (!run->rough || run->count == 1)
            c->n_runs++, c->reach += run->count, left = after;
    }
    return true;
}

bool fr_make_cycle(fr_call *call, const fr_lifetime *life, const fr_lifetime *repair, double interval, fr_cycle *c)
{
    *c = (fr_cycle){fr_retain(life), repair ? fr_retain(repair) : NULL, .interval = interval};
    fr_group both = {(fr_lifetime *[]){c->repair, c->life}, 2, 1, .switch_probability = 1};
    if (!fr_rate_of(call, life, &c->rate) || !(c->whole = repair ? fr_standby(call, &both) : fr_retain(life)))
        return false;
    fr_breaks *breaks = fr_merged_breaks(call, (fr_lifetime *[]){c->whole, c->repair}, repair ? 2 : 1);
    bool laid = breaks && lay_runs(call, c, breaks);
    free(breaks);
    return laid;
}

void fr_free_cycle(fr_cycle *c)
{
    fr_release(c->life), fr_release(c->repair), fr_release(c->whole);
    free(c->runs);
}

/* ---- Sums ---- */

static double weight_of(fr_cycle_weights w, double period)
{
    return w.weights ? w.weights[(size_t)(w.count - 1 - period)] : w.constant;
}

/* Where the middle of one of its periods is, in a run's variable. */
static double middle_of(const fr_periods *run, double index) { return (2 * index + 1) / run->count - 1; }

static void find_moments(const fr_periods *run, fr_cycle_weights w, double moments[FR_TERMS])
{
    if (w.weights || run->count < 64) {
        enum { ABREAST = 8 }; /* so that the products do not wait for one another */
        double count = fr_min(run->count, w.count - run->from), sums[FR_TERMS][ABREAST] = {{0}};
        for (double first = 0; first < count; first += ABREAST) {
            double term[ABREAST], middle[ABREAST];
            for (int i = 0; i < ABREAST; i++) {
                term[i] = first + i < count ? weight_of(w, run->from + first + i) : 0;
                middle[i] = middle_of(run, first + i);
            }
            for (int k = 0; k < FR_TERMS; k++)
                for (int i = 0; i < ABREAST; i++)
                    sums[k][i] += term[i], term[i] *= middle[i];
        }
        for (int k = 0; k < FR_TERMS; k++)
            for (int i = 0; i < ABREAST; i++)
                moments[k] += sums[k][i];
        return;
    }
    /* The integrals of y^k over the periods add up to that over the run. Each is its middle value and less terms. */
    for (int k = 0; k < FR_TERMS; k += 2) {
        double factor = 1;
        moments[k] = w.constant * run->count / (k + 1);
        for (int j = 2; j <= k; j += 2) {
            factor *= (k - j + 2) * (k - j + 1) / (j * (j + 1) * run->count * run->count);
            moments[k] -= factor * moments[k - j];
        }
    }
}

/* The integral of a law's survival beyond the runs, in intervals. */
static bool tail_of(fr_call *call, const fr_cycle *c, const fr_lifetime *law, double *survival, double *tail)
{
    double age = c->reach * c->interval, at[2];
    if (!fr_values(call, law, FR_SURVIVAL, 2, (double[]){age, INFINITY}, NULL, at))
        return false;
    *survival = at[0];
    if (at[1] > 0 || at[0] < 1e-60)
        return *tail = at[1] > 0 ? INFINITY : 0, true;
    fr_integral mean;
    fr_lifetime *rest = fr_remaining(call, law, age);
    bool found = rest && fr_moment(call, rest, 1, &mean);
    fr_release(rest);
    *tail = found ? at[0] * mean.value / c->interval : 0;
    return found;
}

bool fr_sum_smooth(fr_call *call, const fr_cycle *c, fr_cycle_weights w, fr_polynomials *sum)
{
    *sum = (fr_polynomials){{{0}}};
    for (const fr_periods *run = c->runs; run < c->runs + c->n_runs && run->from < w.count; run++) {
        if (run->rough)
            continue;
        double moments[FR_TERMS] = {0}, scale = 1;
        find_moments(run, w, moments);
        /* Each power of the run's variable is expanded about the middle of each period. */
        double binomials[FR_TERMS];
        for (int j = 0; j < FR_TERMS && scale > 1e-25; j++, scale /= run->count)
            for (int k = FR_TERMS - 1 - j; k >= 0; k--) {
                binomials[k] = j ? binomials[k] * (k + j) / j : 1;
                for (int which = 0; which < FR_ENDED; which++)
                    sum->powers[which][j] += run->smooth.powers[which][k + j] * (binomials[k] * scale * moments[k]);
            }
        if (!fr_tick(call, 1000 + (w.weights ? 10 * (uint64_t)fr_min(run->count, w.count) : 0)))
            return false;
    }
    if (w.weights)
        return true;
    double alive, working, in_repair = 0, repairing = 0;
    if (!tail_of(call, c, c->life, &alive, &working) ||
        (c->repair && !tail_of(call, c, c->repair, &in_repair, &repairing)))
        return false;
    if (working + repairing < INFINITY) /* the lives after such repairs are left out */
        fr_doubt(call, "an availability with a repair of very many test intervals", in_repair, 1e-9);
    sum->powers[FR_FAILING][0] += w.constant * (alive + in_repair);
    sum->powers[FR_WORKING][0] += w.constant * working;
    sum->powers[FR_REPAIRING][0] += w.constant * repairing;
    return true;
}

/* The mean of a polynomial between two points. */
static double mean_between(const double *powers, double a, double b)
{
    double sum = 0, quotient = 0, power = 1; /* (b^(k+1) - a^(k+1)) / (b - a), and a^k */
    for (int k = 0; k < FR_TERMS; k++, power *= a) {
        quotient = quotient * b + power;
        sum += powers[k] * quotient / (k + 1);
    }
    return fr_max(sum, 0);
}

bool fr_add_cycles(fr_call *call, const fr_cycle *c, fr_cycle_weights w, const fr_polynomials *smooth, size_t n,
                   const fr_time *since, double (*sums)[FR_PHASES])
{
    for (size_t i = 0; i < n; i++) {
        double share = since[i].anchor / c->interval, x = 2 * share - 1, values[FR_ENDED] = {0};
        for (int k = FR_TERMS - 1; k >= 0; k--)
            for (int which = 0; which < FR_ENDED; which++)
                values[which] = values[which] * x + smooth->powers[which][k];
        for (int which = 0; which < FR_ENDED; which++)
            sums[i][which] += fr_max(values[which], 0);
        sums[i][FR_ENDED] += share * mean_between(smooth->powers[FR_FAILING], -1, x);
    }
    for (const fr_periods *run = c->runs; run < c->runs + c->n_runs && run->from < w.count; run++)
        if (run->rough && weight_of(w, run->from) > 0 &&
            !add_period(call, c, run->from, weight_of(w, run->from), n, since, sums))
            return false;
    return true;
}

bool fr_cycle_ends(fr_call *call, const fr_cycle *c, size_t count, double *ends)
{
    const fr_periods *run = c->runs;
    for (size_t m = 0; m < count && (double)m < c->reach; m++) {
        run += (double)m == run->from + run->count;
        double middle = middle_of(run, (double)m - run->from), at[1][FR_PHASES] = {{0}};
        if (run->rough && !add_period(call, c, (double)m, 1, 1, &(fr_time){c->interval, 0}, at))
            return false;
        ends[m] = run->rough ? at[0][FR_ENDED]
                             : mean_between(run->smooth.powers[FR_FAILING], middle - 1 / run->count,
                                            middle + 1 / run->count);
    }
    return true;
}
