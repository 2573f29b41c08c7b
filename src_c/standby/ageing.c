#include "standby/ageing.h"

#include <stdlib.h>

#include "lifetime/breaks.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"
#include "numerics/panels.h"
#include "numerics/root.h"
#include "solve/fractile.h"

/* Less wear than this is near the end of the doubles, and of a fit. A narrow lognormal law is still well into its
 * life there, so the age goes on as a power of the wait. That is exact if both laws are lognormal, or both powers. */
#define FAINT 1e-230

/* A spare with more wear than this is dead even beside the far end of a fit, whatever its age. */
#define SPENT 1e7

/* The guide is a fit whose time is the wear, and whose cumulative hazard is the odds of the age within the support
 * (or the age in typical lives) times this, which keeps 55 decades of them within a fit's range. */
#define GUIDE_SCALE 1e-25

/* That time is the wear times this, so the guide begins just before FAINT. A fitted spare is too rough further down. */
#define GUIDE_CLOCK 1e-47

static double guided_wear(const fr_ageing *a) { return fr_min(SPENT, 0.9 * a->spare->accuracy.extrapolated_past); }

static bool sample_guide(fr_call *call, void *context, fr_samples *samples)
{
    const fr_ageing *a = context;
    double anchors[FR_TERMS], offsets[FR_TERMS], error;
    for (size_t i = 0; i < samples->n; i++)
        offsets[i] = (samples->anchor[i] + samples->offset[i]) / GUIDE_CLOCK;
    if (!fr_invert(call, a->spare, samples->n, offsets, anchors, offsets, &error) ||
        !fr_hazards(call, a->spare, samples->n, anchors, offsets, NULL, samples->hazard))
        return false;
    for (size_t i = 0; i < samples->n; i++) {
        double since = (anchors[i] - a->start) + offsets[i];
        double left = a->end < INFINITY ? fabs((a->end - anchors[i]) - offsets[i]) : a->spare->typical;
        bool beyond = samples->anchor[i] > 0 && samples->offset[i] > 0;
        samples->cum_hazard[i] = beyond ? INFINITY : GUIDE_SCALE * (since / left);
        samples->hazard[i] = GUIDE_SCALE / (samples->hazard[i] * left) * (a->end < INFINITY ? 1 + since / left : 1);
        samples->hazard[i] /= GUIDE_CLOCK;
        samples->error[i] = error;
    }
    return true;
}

/* A guide only saves time, so a spare that is too rough for one goes without. */
static bool make_guide(fr_call *call, fr_ageing *a)
{
    double end = guided_wear(a) * GUIDE_CLOCK;
    fr_source source = {sample_guide, a, 0, &end, 1, 1e-9, .traits = {FR_EXACT, .typical = GUIDE_CLOCK}};
    a->guide = fr_fitted(call, &source);
    if (call->status == FASTREL_LIMIT)
        call->status = FASTREL_OK;
    return call->status == FASTREL_OK;
}

/* Guesses the ages, and takes one step of Newton's method. Where that does not settle one, its anchor is NaN. */
static bool guess_ages(fr_call *call, const fr_ageing *a, size_t n, const double *wear, double *anchors,
                       double *offsets)
{
    double reached[FR_NODES], rate[FR_NODES];
    for (size_t i = 0; i < n; i++)
        offsets[i] = wear[i] * GUIDE_CLOCK;
    if (!fr_hazards(call, a->guide, n, offsets, NULL, offsets, NULL))
        return false;
    for (size_t i = 0; i < n; i++) {
        double odds = fr_min(offsets[i], 1e10) * (1 / GUIDE_SCALE);
        bool late = a->end < INFINITY && odds > 1;
        anchors[i] = late ? a->end : a->start;
        offsets[i] = a->end == INFINITY ? odds * a->spare->typical
                                        : (a->end - a->start) * (late ? -1 : odds) / (1 + odds);
    }
    bool plain = a->start == 0 && a->end == INFINITY;
    if (!fr_hazards(call, a->spare, n, plain ? offsets : anchors, plain ? NULL : offsets, reached, rate))
        return false;
    for (size_t i = 0; i < n; i++) {
        double miss = wear[i] - reached[i], step = miss / rate[i];
        bool settled = fabs(miss) < 1e-8 * wear[i] && fabs(step) < 1e-8 * fabs(offsets[i]);
        anchors[i] = settled ? anchors[i] : NAN;
        offsets[i] += step;
    }
    return true;
}

bool fr_ages(fr_call *call, const fr_ageing *a, size_t n, const double *x_anchors, const double *x_offsets,
             const double *waiting, double *anchors, double *offsets)
{
    double wear[FR_NODES], found[FR_NODES], error;
    size_t unsettled[FR_NODES], count = 0;
    for (size_t i = 0; i < n; i++) {
        wear[i] = fr_clamp(waiting[i] - a->immunity, FAINT, SPENT);
        anchors[i] = NAN;
    }
    if (a->guide && !guess_ages(call, a, n, wear, anchors, offsets))
        return false;
    for (size_t i = 0; i < n; i++) {
        if (wear[i] == FAINT) { /* any wear at all uses up a failure-free period */
            double wait = (x_anchors[i] - a->wear_begins) + x_offsets[i];
            anchors[i] = wait > 0 ? a->start : 0;
            offsets[i] = 0;
            if (wait > 0 && a->faint_age > 0)
                offsets[i] = a->faint_age * pow(fr_min(wait / a->faint_wait, 1), a->faint_power);
        } else if (wear[i] == SPENT) {
            anchors[i] = a->end;
            offsets[i] = 0;
        } else if (isnan(anchors[i])) {
            wear[count] = wear[i];
            unsettled[count++] = i;
        }
    }
    if (count && !fr_invert(call, a->spare, count, wear, found, wear, &error))
        return false;
    for (size_t k = 0; k < count; k++) {
        anchors[unsettled[k]] = found[k];
        offsets[unsettled[k]] = wear[k];
    }
    return true;
}

bool fr_age_at(fr_call *call, const fr_ageing *a, fr_time x, fr_time *age)
{
    double waiting;
    return fr_hazards(call, a->dormant, 1, &x.anchor, &x.offset, &waiting, NULL) &&
           fr_ages(call, a, 1, &x.anchor, &x.offset, &waiting, &age->anchor, &age->offset);
}

/* The log of d(age)/dx at some positions between two times. It is NaN where the spare has no corner left to reach. */
static bool log_speeds(fr_call *call, const fr_ageing *a, double from, double to, size_t n, const double *u,
                       double *out)
{
    double x_anchors[FR_NODES], x_offsets[FR_NODES], waiting[FR_NODES], anchors[FR_NODES], offsets[FR_NODES];
    double rate[FR_NODES], speed;
    for (size_t i = 0; i < n; i++) {
        fr_time x = fr_time_at(from, to, a->dormant->typical, u[i], &speed);
        x_anchors[i] = x.anchor;
        x_offsets[i] = x.offset;
    }
    if (!fr_hazards(call, a->dormant, n, x_anchors, x_offsets, waiting, out) ||
        !fr_ages(call, a, n, x_anchors, x_offsets, waiting, anchors, offsets) ||
        !fr_hazards(call, a->spare, n, anchors, offsets, NULL, rate))
        return false;
    for (size_t i = 0; i < n; i++)
        out[i] = (anchors[i] - a->corners[a->n_corners - 1]) + offsets[i] < 0 ? log(out[i] / rate[i]) : NAN;
    return true;
}

static bool add_cut(fr_call *call, fr_ageing *a, double x)
{
    if (x == INFINITY)
        return true;
    if (!fr_reserve(call, &a->cuts, &a->cuts_room, a->n_cuts + 1, sizeof x))
        return false;
    a->cuts[a->n_cuts++] = x;
    return true;
}

/* Cuts wherever the age changes from running slower than the wait to running faster, or back. A spare that is
 * called for there reaches each corner later, or earlier, than its neighbours do. */
static bool cut_at_turns(fr_call *call, fr_ageing *a, double from, double to)
{
    double u[FR_NODES], speed[FR_NODES], value;
    for (int i = 0; i < FR_NODES; i++) /* from -24 to 24, in steps of 0.07 in the middle */
        u[i] = 3 * sinh(2.8 * (2.0 * i / (FR_NODES - 1) - 1));
    if (!log_speeds(call, a, from, to, FR_NODES, u, speed))
        return false;
    for (int i = 0, last = -1; i < FR_NODES; i++) {
        if (!(fabs(speed[i]) > 1e-9)) /* a hot spare ages just as fast, up to rounding */
            continue;
        if (last >= 0 && (speed[i] > 0) != (speed[last] > 0)) {
            fr_root root = fr_start_root((u[last] + u[i]) / 2, u[last], u[i], 1, 2, 1e-13);
            while (root.state == FR_SEARCHING) {
                if (!log_speeds(call, a, from, to, 1, &root.x, &value))
                    return false;
                fr_report(&root, speed[i] > 0 ? value : -value, NAN);
            }
            fr_time x = fr_time_at(from, to, a->dormant->typical, root.x, &value);
            if (!add_cut(call, a, x.anchor + x.offset))
                return false;
        }
        last = i;
    }
    return true;
}

static bool find_cuts(fr_call *call, fr_ageing *a)
{
    const fr_breaks *breaks = fr_breaks_of(call, a->dormant);
    if (!breaks || !add_cut(call, a, a->wear_begins))
        return false;
    /* The waits that bring the spare to each corner, and to an infinite age if it may never fail. */
    for (size_t j = 0; j <= a->n_corners; j++) {
        double level, x, error;
        if (!fr_hazards(call, a->spare, 1, j < a->n_corners ? a->corners + j : &(double){INFINITY}, NULL, &level, NULL))
            return false;
        if (level > 0 && level < SPENT &&
            (!fr_invert(call, a->dormant, 1, &(double){level + a->immunity}, NULL, &x, &error) || !add_cut(call, a, x)))
            return false;
    }
    if (a->n_corners == 0)
        return true;
    for (size_t i = 0; i < breaks->count; i++)
        if (breaks->at[i] > a->wear_begins && !add_cut(call, a, breaks->at[i]))
            return false;
    size_t count = a->n_cuts = fr_sort_distinct(a->cuts, a->n_cuts, 0);
    for (size_t i = 0; i < count; i++)
        if (!cut_at_turns(call, a, a->cuts[i], i + 1 < count ? a->cuts[i + 1] : INFINITY))
            return false;
    return true;
}

static bool prepare_faint_wear(fr_call *call, fr_ageing *a)
{
    fr_time x, age;
    double error, waiting_rate, rate;
    if (!fr_invert(call, a->dormant, 1, &(double){FAINT}, &x.anchor, &x.offset, &error) ||
        !fr_invert(call, a->spare, 1, &(double){FAINT}, &age.anchor, &age.offset, &error) ||
        !fr_hazards(call, a->dormant, 1, &x.anchor, &x.offset, NULL, &waiting_rate) ||
        !fr_hazards(call, a->spare, 1, &age.anchor, &age.offset, NULL, &rate))
        return false;
    a->faint_wait = fr_time_between(x, (fr_time){a->wear_begins, 0});
    double lived = fr_time_between(age, (fr_time){a->start, 0});
    a->faint_power = (a->faint_wait * waiting_rate) / (lived * rate);
    a->faint_age = a->immunity == 0 && a->faint_power > 0 && a->faint_power < INFINITY ? lived : 0;
    return true;
}

bool fr_prepare_ageing(fr_call *call, fr_ageing *a)
{
    fr_outline outline = a->spare->kind->outline(a->spare);
    const fr_breaks *breaks = fr_breaks_of(call, a->spare);
    double most_waiting, most_working, error;
    if (!breaks || !fr_hazards(call, a->dormant, 1, &(double){INFINITY}, NULL, &most_waiting, NULL) ||
        !fr_hazards(call, a->spare, 1, &(double){INFINITY}, NULL, &most_working, NULL))
        return false;
    a->start = outline.start;
    a->end = outline.end;
    a->corners = breaks->at + (a->start > 0);
    a->n_corners = breaks->count - (a->start > 0);
    a->wear_begins = most_waiting > a->immunity ? a->dormant->kind->outline(a->dormant).start : INFINITY;
    if (a->wear_begins == INFINITY)
        return true;
    if (a->immunity > 0 && !fr_invert(call, a->dormant, 1, &a->immunity, NULL, &a->wear_begins, &error))
        return false;
    bool guided = a->n_corners == (a->end < INFINITY) && most_working == INFINITY && !a->spare->timeless;
    return (!guided || make_guide(call, a)) && prepare_faint_wear(call, a) && find_cuts(call, a);
}

void fr_free_ageing(fr_ageing *a)
{
    free(a->cuts);
    fr_release(a->guide);
}
