#include "solve/factor_search.h"

#define EXACT 2e-16            /* a shortfall that the root finder takes for zero */
#define FARTHEST 230           /* of the log factors: 1e100 */
#define FARTHEST_SCANNED 46    /* 1e20 */
/* Beyond this log factor, a shortfall that has dwindled to nothing is a limit that is never reached, and not a root. */
#define FARTHEST_TOUCH 10

static bool misses(const fr_factor_search *s) { return s->as_it_is > 0; }

/* The error is absolute below 1, so a root lost in the noise near perfect parts is still good. */
static fr_factor factor_at(const fr_factor_search *s, double x, double slope)
{
    return (fr_factor){exp(x), fr_min(exp(x), 1) * fr_min(s->noise / slope, 1e3), s->result.met};
}

/* There is no root, though the shortfall came as close to zero as `closest`. */
static fr_factor no_factor(const fr_factor_search *s, double closest)
{
    /* A near miss keeps the promise, but is marked as worth a second look. */
    double unsure = 50 * s->noise, error = closest < 1e-9 ? FR_FACTOR_PROMISE / 10 : 0;
    if (closest <= unsure)
        error = fr_max(error, unsure / fabs(s->as_it_is));
    return (fr_factor){misses(s) ? NAN : INFINITY, error, s->result.met};
}

bool fr_begin_factor_search(fr_factor_search *s, double stepped)
{
    s->result = (fr_factor){1, 0, s->as_it_is <= FR_TIE};
    if (fabs(s->as_it_is) <= FR_TIE) {
        double slope = fabs((stepped - s->as_it_is) / FR_FIRST_STEP);
        if (slope != 0 || s->as_it_is != 0)
            s->result.error = isnan(slope) ? 0 : (fabs(s->as_it_is) + EXACT) / slope;
        return false;
    }
    /* A long stride would often take a parameter out of its range. */
    s->root = s->on_parameter ? fr_start_root(0, -FARTHEST, FARTHEST, 0.75, 2.6, EXACT)
                              : fr_start_root(0, -FARTHEST, FARTHEST, 2, 4, EXACT);
    fr_observe(&s->root, 0, s->as_it_is);
    if (!isnan(stepped))
        fr_observe(&s->root, fr_direction(s) * FR_FIRST_STEP, stepped);
    return true;
}

/* Near perfect parts the shortfall flattens out, and any point of the flat passes for a root. So a root's error is
 * judged from a point just before it or a little beyond it, whose shortfall stands clear of the noise. If the search
 * has left none, a step beyond is tried; and if that is flat, steps back towards 1 find where the flat begins. Returns
 * whether to take a step. */
static bool checks_root(fr_factor_search *s)
{
    fr_root *root = &s->root;
    double x = fr_direction(s) * s->found, clear = 10 * s->noise;
    bool at_range_end = s->step != 0 && root->xs[0] != s->found + s->step;
    for (int i = 0; i < 3; i++) {
        double apart = fabs(root->xs[i] - s->found);
        bool beyond = (root->fs[i] > 0) != misses(s);
        if (apart < (beyond ? 0.25 : 1e-4) && fabs(root->fs[i]) > clear)
            return s->result = factor_at(s, x, fabs(root->fs[i]) / apart), false;
    }
    bool stepped_back = s->step * s->found < 0;
    s->result = factor_at(s, x, root->slope);
    if (stepped_back)
        s->result.error = fabs(exp(fr_direction(s) * (s->found + s->step)) - exp(x)) / fr_max(exp(x), 1);
    if (at_range_end || (stepped_back && (fabs(root->fs[0]) > clear || fabs(s->step) > fabs(x))))
        return false;
    s->step = s->step == 0 ? copysign(0.05, s->found) : stepped_back ? 3 * s->step : -s->step;
    root->x = s->found + s->step;
    root->state = FR_SEARCHING;
    return true;
}

bool fr_factor_search_goes_on(fr_factor_search *s)
{
    const fr_root *root = &s->root;
    double x = fr_direction(s) * root->x;
    if (s->step != 0 || root->state == FR_FOUND) {
        s->found = s->step != 0 ? s->found : root->x == 0 ? copysign(1e-300, -s->as_it_is) : root->x;
        return checks_root(s);
    }
    if (root->state == FR_JUMPED) { /* the edge of a failure-free period, or of the finite means */
        s->result = factor_at(s, x, INFINITY);
    } else if (root->state == FR_OUT_OF_RANGE) {
        s->result = no_factor(s, fabs(root->fs[0]));
        if (misses(s) && x < -40 && fabs(root->fs[0]) <= s->noise) /* just what perfect parts give */
            s->result.value = 0;
    }
    return root->state == FR_SEARCHING;
}

/* ---- The scan ---- */

/* A log factor, and the shortfall there, with its sign turned so that it is positive at a factor of 1. */
typedef struct point {
    double x, gap;
} point;

typedef struct scan {
    fr_call *call;
    fr_factor_search *search;
    fr_shortfall shortfall;
    void *context;
    double nearest; /* the distance from 1 of the search's result; infinite until it has one */
    double closest; /* the least gap that was seen */
} scan;

/* The scan on one side of 1. */
typedef struct walk {
    double direction;
    double reached, limit; /* as sizes of x */
    bool fenced;           /* the limit is out of the parameter's range */
    point last, before;    /* the latest two gaps that had a sign */
    double touch;          /* where the gap has vanished since then, or NaN */
} walk;

static bool look(scan *s, double x, point *p)
{
    *p = (point){x, NAN};
    if (!s->shortfall(s->call, s->context, x, &p->gap))
        return false;
    p->gap *= misses(s->search) ? 1 : -1;
    if (fabs(x) < FARTHEST_TOUCH && fabs(p->gap) < s->closest)
        s->closest = fabs(p->gap);
    return true;
}

static void offer(scan *s, double x, double slope)
{
    if (fabs(expm1(x)) < s->nearest) {
        s->nearest = fabs(expm1(x));
        s->search->result = factor_at(s->search, x, slope);
    }
}

/* Offers the root between two gaps of opposite signs. One that the gap only jumps over is none. */
static bool solve_between(scan *s, point a, point b)
{
    double sign = (b.x > a.x) == (b.gap > 0) ? 1 : -1;
    fr_root root = fr_start_root(a.x, fr_min(a.x, b.x), fr_max(a.x, b.x), 1, 1, EXACT);
    fr_observe(&root, a.x, sign * a.gap);
    fr_observe(&root, b.x, sign * b.gap);
    for (fr_advance(&root, NAN); root.state == FR_SEARCHING; fr_report(&root, sign * b.gap, NAN))
        if (!look(s, root.x, &b))
            return false;
    if (root.state == FR_FOUND)
        offer(s, root.x, root.slope);
    return true;
}

/* Two roots may hide where the gap dips at `low`. Golden sections follow it down, while it may yet get to zero. */
static bool search_dip(scan *s, double direction, point inner, point low, point outer)
{
    const point first = inner, second = low;
    while (low.gap < inner.gap && low.gap <= outer.gap && low.gap < 2 * (inner.gap + outer.gap - 2 * low.gap) &&
           fabs(outer.x - inner.x) > 1e-8) {
        bool outward = fabs(outer.x - low.x) > fabs(low.x - inner.x);
        point tried, *near = outward ? &outer : &inner, *far = outward ? &inner : &outer;
        if (!look(s, low.x + 0.382 * (near->x - low.x), &tried))
            return false;
        if (tried.gap <= s->search->noise && tried.x * direction < 0) /* the other walk's */
            return true;
        if (tried.gap < -s->search->noise)
            return solve_between(s, fabs(tried.x) > fabs(second.x) ? second : first, tried);
        if (tried.gap <= s->search->noise)
            return offer(s, tried.x, 0), true;
        if (tried.gap < low.gap)
            *far = low, low = tried;
        else
            *near = tried;
    }
    return true;
}

/* Offers the place between `a` and x from which the gap has vanished, as it does once a part cannot yet have failed. */
static bool solve_touch(scan *s, point a, double x)
{
    double slope = 0;
    for (point p; fabs(x - a.x) > 1e-13;) {
        if (!look(s, (a.x + x) / 2, &p))
            return false;
        if (fabs(p.gap) > s->search->noise)
            a = p;
        else
            x = p.x;
        slope = fabs(x - a.x) > 1e-6 ? fabs(a.gap / (x - a.x)) : slope;
    }
    return offer(s, x, slope), true;
}

/* Steps are 4% near 1, and grow until about thirty of them reach the limit. */
static double after(double size) { return size + 0.04 + 0.1 * size + 0.02 * size * size; }

static bool has_ended(const walk *w) { return w->limit - w->reached < 1e-9; }

static bool take_step(scan *s, walk *w)
{
    double size = fr_min(after(w->reached), w->fenced ? (w->reached + w->limit) / 2 : w->limit);
    point p;
    if (!look(s, w->direction * size, &p))
        return false;
    if (isnan(p.gap))
        w->limit = size, w->fenced = true;
    else
        w->reached = size;
    bool has_sign = fabs(p.gap) > s->search->noise, crossed = has_sign && (p.gap < 0) != (w->last.gap < 0);
    if (fabs(p.gap) <= s->search->noise && isnan(w->touch) && size < FARTHEST_TOUCH)
        w->touch = p.x;
    if (!crossed && !isnan(w->touch) && (has_sign || has_ended(w)) && !solve_touch(s, w->last, w->touch))
        return false;
    if (!has_sign)
        return true;
    if (!(crossed ? solve_between(s, w->last, p)
                  : w->last.gap < 0 || search_dip(s, w->direction, w->before, w->last, p)))
        return false;
    w->before = w->last, w->last = p, w->touch = NAN;
    return true;
}

/* How far from 1 a root is that the walk may not have seen: one in a dip shows only two steps later. */
static double cleared(const walk *w)
{
    return has_ended(w) ? INFINITY : fabs(expm1(w->direction * fr_max(w->direction * w->before.x, 0)));
}

static bool scan_for_nearest(scan *s)
{
    fr_factor_search *search = s->search;
    walk walks[2];
    for (int i = 0; i < 2; i++) {
        int direction = 2 * i - 1;
        walks[i] = (walk){direction, .limit = search->side == -direction ? 0 : FARTHEST_SCANNED,
                          .last = {0, fabs(search->as_it_is)}, .touch = NAN};
        if (!look(s, -direction * after(0), &walks[i].before))
            return false;
    }
    for (walk *w; cleared(w = &walks[cleared(&walks[1]) < cleared(&walks[0])]) < s->nearest;)
        if (!take_step(s, w))
            return false;
    if (s->nearest == INFINITY)
        search->result = no_factor(search, s->closest);
    return true;
}

bool fr_finish_factor_search(fr_call *call, fr_factor_search *s, fr_shortfall shortfall, void *context)
{
    if (s->trend == FR_EITHER_WAY)
        return scan_for_nearest(&(scan){call, s, shortfall, context, INFINITY, fabs(s->as_it_is)});
    double value;
    for (fr_advance(&s->root, NAN); fr_factor_search_goes_on(s); fr_report(&s->root, value, NAN))
        if (!shortfall(call, context, fr_direction(s) * s->root.x, &value))
            return false;
    return true;
}
