/* The equations of alternation.h are solved as far as they have been asked for, and no further than it takes them to
 * settle. Their slabs are the same however far that is, so no result depends on the calls before it. */
#include "repair/renewal.h"

#include <stdlib.h>
#include <string.h>

#include "lifetime/breaks.h"
#include "lifetime/curves.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"
#include "repair/alternation.h"
#include "repair/upkeep.h"
#include "solve/moments.h"
#include "standby/cuts.h"
#include "standby/integrals.h"

#define PROMISE 1e-8
#define SETTLED 3e-10   /* a solution this near its limit for two cycles has reached it */
#define MOST_CYCLES 1e8 /* rounding swamps a slab of more */

enum { LIFE, REPAIR };

/* What it tends to, in any common unit. All are NaN if that is not known. */
typedef struct shares {
    double up, down, frequency;
} shares;

/* `lengths` receives the means, or typical times for those that are infinite. */
static bool find_limit(fr_call *call, const fr_lifetime *const laws[2], shares *limit, double lengths[2])
{
    double means[2], endless[2], ending[2];
    for (int i = 0; i < 2; i++) {
        double rate;
        fr_integral mean;
        if (!fr_rate_of(call, laws[i], &rate) || (isnan(rate) && !fr_moment(call, laws[i], 1, &mean)))
            return false;
        means[i] = isnan(rate) ? mean.value : 1 / rate;
        lengths[i] = means[i] < INFINITY ? means[i] : laws[i]->typical;
        fr_request ever = {FR_SURVIVAL_AND_FAILURE, 1, &(double){INFINITY}, .first = endless + i, .second = ending + i};
        if (!fr_run(call, laws[i], &ever))
            return false;
    }
    if (endless[LIFE] + endless[REPAIR] > 0)
        *limit = (shares){endless[LIFE], ending[LIFE] * endless[REPAIR], 0};
    else if (means[LIFE] + means[REPAIR] < INFINITY)
        *limit = (shares){means[LIFE], means[REPAIR], 1};
    else if (means[LIFE] != means[REPAIR])
        *limit = (shares){means[LIFE] == INFINITY, means[REPAIR] == INFINITY, 0};
    else
        *limit = (shares){NAN, NAN, NAN};
    return true;
}

/* ---- The solution so far ---- */

typedef struct progress {
    fr_slabs slabs;
    double close_since; /* it has been near its limit from this time on; or infinity */
    double distance;    /* from its limit in the last slab, relative */
    bool complete;
    struct progress *shorter; /* which other threads may still be reading */
} progress;

typedef struct state {
    fr_lifetime *laws[2], *outlined[2];
    fr_changeover first_repair;
    fr_alternation equations;
    shares limit;
    _Atomic(progress *) solved;
} state;

static void release(void *memory)
{
    state *own = memory;
    for (progress *p = atomic_load(&own->solved), *next; p; p = next) {
        next = p->shorter;
        free(p->slabs.at);
        free(p);
    }
    fr_free_alternation(&own->equations);
    fr_free_changeover(&own->first_repair);
    for (int i = 0; i < 2; i++)
        fr_release(own->laws[i]), fr_release(own->outlined[i]);
}

static double cycle_of(const state *own) { return own->equations.life.length + own->equations.repair.length; }
static double reach_of(const progress *p) { return fr_time_between(fr_end_of(&p->slabs), (fr_time){0}); }

static shares shares_in(const fr_slab *slab, fr_time time, bool with_frequency)
{
    return (shares){fr_max(fr_slab_value(slab, FR_UP, time), 0), fr_max(fr_slab_value(slab, FR_DOWN, time), 0),
                    with_frequency ? fr_max(fr_slab_value(slab, FR_FAILURES, time), 0) : 0};
}

static double distance_between(shares a, shares b)
{
    double scale = (b.up + b.down) / (a.up + a.down), worst = 0;
    const double values[] = {a.up * scale, a.down * scale, a.frequency * scale}, limits[] = {b.up, b.down, b.frequency};
    for (int i = 0; i < 3; i++)
        worst = values[i] == limits[i] ? worst : fr_max(worst, fabs(values[i] / limits[i] - 1));
    return worst <= 1 ? worst : 1;
}

static void judge_last_slab(const state *own, progress *p)
{
    enum { LOOKS = 24 };
    const fr_slab *slab = &p->slabs.at[p->slabs.count - 1];
    p->distance = 0;
    for (int i = 0; i <= LOOKS; i++) {
        fr_time time = {slab->anchor, slab->from + (slab->to - slab->from) * i / LOOKS};
        p->distance = fr_max(distance_between(shares_in(slab, time, true), own->limit), p->distance);
    }
    bool close = p->distance < SETTLED + own->equations.noise;
    p->close_since = close ? fr_min(p->close_since, slab->anchor + slab->from) : INFINITY;
    p->complete = reach_of(p) - p->close_since > 2 * cycle_of(own) || reach_of(p) > MOST_CYCLES * cycle_of(own);
}

/* A solution that goes past `time`, or is complete. */
static const progress *solved_past(fr_call *call, const state *own, double time)
{
    _Atomic(progress *) *shared = &((state *)own)->solved;
    progress *old = atomic_load_explicit(shared, memory_order_acquire);
    while (!old || !(old->complete || reach_of(old) > time * (1 + 1e-15))) {
        progress *p = fr_alloc(call, 1, sizeof *p);
        size_t count = old ? old->slabs.count : 0;
        fr_slab *copy = p ? fr_alloc(call, count + 8, sizeof *copy) : NULL;
        bool going = copy != NULL;
        if (going) {
            *p = old ? *old : (progress){.close_since = INFINITY};
            p->slabs.at = count ? memcpy(copy, old->slabs.at, count * sizeof *copy) : copy;
            p->slabs.room = count + 8;
            p->shorter = old;
        }
        /* Growing by a share keeps all the copies together in proportion to the last. */
        while (going && !p->complete && (!(reach_of(p) > time * (1 + 1e-15)) || p->slabs.count < count + count / 8))
            if ((going = fr_alternate(call, &own->equations, &p->slabs)))
                judge_last_slab(own, p);
        if (going && atomic_compare_exchange_strong(shared, &old, p))
            return p;
        free(p ? p->slabs.at : NULL);
        free(p);
        if (!going)
            return NULL;
    }
    return old;
}

/* ---- The curve ---- */

static bool ends(const fr_lifetime *law) { return law->kind->outline(law).end < INFINITY; }

/* Where the slabs have too few digits, as they do early on, the first failure is taken from the laws themselves. */
static bool sharpen(fr_call *call, const state *own, const progress *p, const fr_slab *slab, fr_time time,
                    bool with_frequency, fr_quadrature *q, shares *x)
{
    const fr_alternation *e = &own->equations;
    fr_samples at = {1, .anchor = {time.anchor}, .offset = {time.offset}};
    if (time.offset == 0) /* its offset is its scale */
        at.anchor[0] = 0, at.offset[0] = time.anchor;
    fr_changeover_sums first = {0};
    fr_fold later;
    double cum_hazard, hazard;
    if (!fr_hazards(call, own->laws[LIFE], 1, at.anchor, at.offset, &cum_hazard, &hazard) ||
        (cum_hazard > 0 && e->repair.not_atom > 0 &&
         !fr_integrate_changeover(call, &own->first_repair, &at, &(double){0}, &(bool){false}, 1e-10, q, &first)))
        return false;
    double first_down = first.sums.value[FR_SUM_OF_SURVIVAL], failed = -expm1(-cum_hazard);
    x->down = first_down > 0 ? e->starts * first_down * exp(-first.sums.shift) : 0;
    x->frequency = cum_hazard < INFINITY ? e->starts * hazard * exp(-cum_hazard) : 0;
    if (failed < 1e-10) /* and so is the share of the repeats */
        return true;
    fr_folding_loop(call)(&e->repair, &p->slabs, slab, false, FR_REPEATS, time, &later);
    x->down += fr_max(later.known[FR_LASTING], 0);
    x->frequency += fr_max(fr_slab_value(slab, FR_REPEATS, time), 0);
    /* The repeats have their errors only as far as there have been first failures. Bounded laws can leave true gaps. */
    bool gaps = ends(own->outlined[LIFE]), no_down = e->repair.not_atom == 0 || (gaps && ends(own->outlined[REPAIR]));
    double error = x->down == 0 && no_down ? 0 : slab->errors[FR_DOWN] / x->down;
    if (with_frequency && !(x->frequency == 0 && gaps))
        error = fr_max(slab->errors[FR_REPEATS] / x->frequency, error);
    if (!call->integrating && failed > 1e-6)
        fr_doubt(call, "an unavailability far below those before and after it", failed * error / 3, PROMISE);
    return true;
}

static bool run(fr_call *call, const void *context, const fr_clock *clock, double *cum_hazard, double *hazard)
{
    const state *own = context;
    double latest = 0;
    for (size_t i = 0; i < clock->n; i++)
        latest = clock->time[i] < INFINITY ? fr_max(clock->time[i], latest) : latest;
    const progress *p = solved_past(call, own, latest);
    fr_quadrature q = {0};
    bool going = p != NULL;
    for (size_t i = 0; going && i < clock->n; i++) {
        fr_time time = {clock->time[i], clock->time_low[i]};
        if (i > 0 && time.anchor == clock->time[i - 1] && time.offset == clock->time_low[i - 1]) { /* a spare lane */
            cum_hazard[i] = cum_hazard[i - 1];
            if (hazard)
                hazard[i] = hazard[i - 1];
            continue;
        }
        const fr_slab *slab = fr_slab_at(&p->slabs, time);
        shares x = slab ? shares_in(slab, time, hazard != NULL) : own->limit;
        if (!slab && time.anchor < INFINITY)
            fr_doubt(call, "an availability after very many cycles", p->distance, PROMISE);
        bool matters = slab && !(call->integrating && time.anchor > 2 * cycle_of(own)); /* beside what went before */
        if (matters && (slab->errors[FR_DOWN] > PROMISE / 3 * x.down ||
                        (hazard && slab->errors[FR_FAILURES] > PROMISE / 3 * x.frequency)))
            going = sharpen(call, own, p, slab, time, hazard != NULL, &q, &x);
        if (slab && !call->integrating && x.up > 0)
            fr_doubt(call, "an availability far below those before and after it", slab->errors[FR_UP] / x.up / 3,
                     PROMISE);
        cum_hazard[i] = isnan(x.up) ? NAN : fr_minus_log_share(x.up, x.down);
        if (hazard)
            hazard[i] = x.up > 0 ? x.frequency / x.up : 0;
    }
    fr_free_quadrature(&q);
    return going;
}

static fr_value compile(fr_compiler *compiler, const fr_lifetime *curve, fr_value clock)
{
    return fr_emit_leaf(&compiler->builder, (fr_leaf){run, curve->state, .nanoseconds = 40}, clock);
}

static bool settling(fr_call *call, const fr_lifetime *curve, double horizon, double *time)
{
    const progress *p = solved_past(call, curve->state, horizon);
    if (p)
        *time = p->complete && p->close_since < INFINITY && reach_of(p) <= horizon ? reach_of(p) : INFINITY;
    return p != NULL;
}

static const fr_kind renewal_kind = {.compile = compile, .release = release, .settling = settling};

static fr_lifetime *solvable(fr_call *call, const fr_lifetime *const laws[2], shares limit, const double lengths[2])
{
    fr_lifetime *curve = fr_new_curve(call, &renewal_kind, sizeof(state));
    if (!curve)
        return NULL;
    state *own = curve->state;
    atomic_init(&own->solved, NULL);
    own->limit = limit;
    bool going = true;
    for (int i = 0; i < 2; i++) {
        own->laws[i] = fr_retain(laws[i]);
        going = going && (own->outlined[i] = fr_with_outline(call, laws[i]));
    }
    /* With this loss, and no switch, the integral of survival is found to its own digits. */
    own->first_repair = (fr_changeover){own->outlined[LIFE], own->outlined[REPAIR], .switch_probability = 1,
                                        .loss = FR_DEAD_SWITCH};
    double cycle = lengths[LIFE] + lengths[REPAIR];
    if (!fr_keep_if(going && fr_prepare_changeover(call, &own->first_repair) &&
                    fr_prepare_alternation(call, laws, lengths, 20 * MOST_CYCLES * cycle, &own->equations) &&
                    fr_set_breaks(call, curve, own->equations.breaks->at, own->equations.breaks->count, 0), curve))
        return NULL;
    curve->typical = fr_usable_scale(cycle);
    curve->accuracy.error = FR_SLAB_TOLERANCE / 10 + own->equations.noise / 10;
    if (own->equations.life.atom > 0 && own->equations.repair.atom > 0)
        curve->no_frequency = "a part can fail and be repaired many times at the time 0";
    return curve;
}

fr_lifetime *fr_renewal_curve(fr_call *call, const fr_lifetime *life, const fr_lifetime *repair, bool long_run)
{
    const fr_lifetime *const laws[] = {life, repair};
    double rates[2], lengths[2];
    shares limit;
    if (!fr_rate_of(call, life, rates + LIFE) || !fr_rate_of(call, repair, rates + REPAIR))
        return NULL;
    if (!long_run && (rates[LIFE] == 0 || rates[REPAIR] == 0))
        return fr_retain(life);
    if (!long_run && rates[LIFE] > 0 && rates[REPAIR] < INFINITY)
        return fr_law_lifetime(call, "repairable", (double[]){0, rates[LIFE], rates[REPAIR]}, 3);
    if (!find_limit(call, laws, &limit, lengths))
        return NULL;
    if (!long_run && !(rates[LIFE] > 0 && rates[REPAIR] == INFINITY))
        return solvable(call, laws, limit, lengths);
    if (isnan(limit.up)) {
        fr_fail(call, FASTREL_INVALID, "a part whose life and repair both have infinite means has no long run");
        return NULL;
    }
    fr_lifetime *steady = fr_steady_curve(call, limit.up, limit.down, limit.frequency);
    if (steady)
        steady->accuracy.error = life->accuracy.error + repair->accuracy.error;
    return steady;
}
