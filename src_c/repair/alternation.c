#include "repair/alternation.h"

#include <stdlib.h>

#include "lifetime/breaks.h"
#include "standby/changeover.h"

/* Each convolution rounds the corners, so later ones are left for the slabs to find. */
enum { GENERATIONS = 5, MOST_BREAKS = 400 };
enum { UNKNOWNS = 2 * FR_TERMS };

void fr_free_alternation(fr_alternation *equations)
{
    free(equations->life.slabs.at);
    free(equations->repair.slabs.at);
    free(equations->breaks);
}

static bool find_breaks(fr_call *call, const fr_lifetime *const laws[2], fr_alternation *equations)
{
    if (!(equations->breaks = fr_new_breaks(call, 0)))
        return false;
    for (int generation = 0; generation < GENERATIONS; generation++) {
        const fr_breaks *more = fr_breaks_of(call, laws[generation % 2]), *old = equations->breaks;
        size_t count = more ? (old->count + 1) * (more->count + 1) : 0;
        if (more && count > MOST_BREAKS && generation > 0)
            break;
        fr_breaks *sums = more ? fr_new_breaks(call, count) : NULL;
        if (!sums)
            return false;
        for (size_t i = 0; i <= old->count; i++)
            for (size_t k = 0; k <= more->count; k++)
                fr_add_break(sums, (i ? old->at[i - 1] : 0) + (k ? more->at[k - 1] : 0));
        sums->count = fr_sort_distinct(sums->at, sums->count, FR_SAME_BREAK / 2);
        free(equations->breaks);
        equations->breaks = sums;
    }
    return true;
}

bool fr_prepare_alternation(fr_call *call, const fr_lifetime *const laws[2], const double lengths[2], double horizon,
                            fr_alternation *equations)
{
    *equations = (fr_alternation){.noise = 10 * (laws[0]->accuracy.error + laws[1]->accuracy.error)};
    if (!fr_make_stage(call, laws[0], lengths[0], horizon, &equations->life) ||
        !fr_make_stage(call, laws[1], lengths[1], horizon, &equations->repair))
        return false;
    equations->starts = 1 / (equations->life.not_atom + equations->life.atom * equations->repair.not_atom);
    return find_breaks(call, laws, equations);
}

typedef struct collocation {
    const fr_alternation *equations;
    const fr_slabs *solution;
    fr_folding fold;
    fr_sampler sampler;
} collocation;

/* Gauss's elimination with row exchanges. The last column is the right-hand side, and becomes the solution. */
static void solve(double rows[UNKNOWNS][UNKNOWNS + 1])
{
    for (int k = 0; k < UNKNOWNS; k++) {
        int best = k;
        for (int i = k + 1; i < UNKNOWNS; i++)
            best = fabs(rows[i][k]) > fabs(rows[best][k]) ? i : best;
        double pivot[UNKNOWNS + 1], scale = 1 / rows[best][k];
        for (int j = k; j <= UNKNOWNS; j++) {
            pivot[j] = rows[best][j] * scale;
            rows[best][j] = rows[k][j];
            rows[k][j] = pivot[j];
        }
        for (int i = k + 1; i < UNKNOWNS; i++) {
            double factor = rows[i][k];
            for (int j = k; j <= UNKNOWNS; j++)
                rows[i][j] -= factor * pivot[j];
        }
    }
    for (int k = UNKNOWNS; k--;)
        for (int i = 0; i < k; i++)
            rows[i][UNKNOWNS] -= rows[i][k] * rows[k][UNKNOWNS];
}

/* The first life, or a repair that starts at time 0, is a term of the solution, and has its own slabs to be kept to. */
static void keep_within(const fr_stage *stage, fr_slab *slab)
{
    double width = slab->to < INFINITY ? slab->to - slab->from : 0, near = 1e-13 * fabs(slab->from);
    const fr_slab *own = fr_slab_at(&stage->slabs, (fr_time){slab->anchor, slab->from + fr_min(near, width)});
    double end = own ? (own->anchor - slab->anchor) + own->to : INFINITY;
    if (end > slab->from + near && (end < slab->to - 1e-13 * fabs(slab->to) || !width))
        slab->to = end;
}

static double source(const fr_stage *stage, int which, fr_time time)
{
    return fr_slab_value(fr_slab_at(&stage->slabs, time), which, time);
}

static double with_open_slab(const fr_fold *fold, int which, const double *coefficients)
{
    double sum = fold->known[which];
    for (int k = 0; k < FR_TERMS; k++)
        sum += fold->moments[which][k] * coefficients[k];
    return sum;
}

/* The values of all the functions at the nodes of a slab. */
static void collocate(const collocation *c, const fr_slab *slab, double values[FR_MOST_FUNCTIONS][FR_TERMS])
{
    const fr_alternation *e = c->equations;
    const fr_stage *stages[] = {[FR_FAILURES] = &e->life, [FR_REPAIRS] = &e->repair};
    const double begun[] = {e->starts, e->starts * e->life.atom};
    double rows[UNKNOWNS][UNKNOWNS + 1], chebyshev[FR_TERMS][FR_TERMS], coefficients[2][FR_TERMS];
    fr_fold folds[2][FR_TERMS];
    for (int i = 0; i < FR_TERMS; i++) {
        fr_time time = fr_node_time(&c->sampler, slab, i);
        for (int k = 0; k < FR_TERMS; k++)
            chebyshev[i][k] = c->sampler.cosines[k * (FR_LAST_NODE - i) % (2 * FR_LAST_NODE)];
        for (int own = 0, other = 1; own < 2; own++, other--) {
            double *row = rows[own * FR_TERMS + i];
            c->fold(stages[own], c->solution, slab, true, other, time, &folds[own][i]);
            for (int k = 0; k < FR_TERMS; k++) {
                row[own * FR_TERMS + k] = chebyshev[i][k];
                row[other * FR_TERMS + k] = -folds[own][i].moments[FR_ENDING][k] - stages[own]->atom * chebyshev[i][k];
            }
            values[own][i] = begun[own] > 0 ? begun[own] * source(stages[own], FR_ENDING, time) : 0;
            values[FR_UP + own][i] = begun[own] > 0 ? begun[own] * source(stages[own], FR_LASTING, time) : 0;
            row[UNKNOWNS] = values[own][i] + folds[own][i].known[FR_ENDING];
        }
    }
    solve(rows);
    for (int k = 0; k < UNKNOWNS; k++)
        coefficients[k / FR_TERMS][k % FR_TERMS] = rows[k][UNKNOWNS];
    for (int i = 0; i < FR_TERMS; i++)
        for (int own = 0, other = 1; own < 2; own++, other--) {
            double later = with_open_slab(&folds[own][i], FR_ENDING, coefficients[other]);
            for (int k = 0; k < FR_TERMS && stages[own]->atom > 0; k++)
                later += stages[own]->atom * chebyshev[i][k] * coefficients[other][k];
            values[own][i] += later;
            values[FR_UP + own][i] += with_open_slab(&folds[own][i], FR_LASTING, coefficients[other]);
            if (own == FR_FAILURES)
                values[FR_REPEATS][i] = later;
        }
}

static bool fill(fr_call *call, void *context, fr_slab *slab, double *misfit)
{
    const collocation *c = context;
    const fr_alternation *e = c->equations;
    keep_within(&e->life, slab);
    if (e->life.atom > 0)
        keep_within(&e->repair, slab);
    double cycle = e->life.length + e->repair.length, values[FR_MOST_FUNCTIONS][FR_TERMS];
    slab->to = slab->to < INFINITY ? slab->to : slab->from + cycle;
    collocate(c, slab, values);

    /* In a slab of many cycles the equations are nearly singular. */
    double width = slab->to - slab->from, noise = e->noise + 1e-15 * width / cycle;
    double faint = FR_FAINTEST * (e->life.atom + e->life.mass) * e->starts;
    const double floors[] = {[FR_FAILURES] = faint / width,
                             [FR_REPAIRS] = faint / width,
                             [FR_UP] = FR_FAINTEST * fr_min(1, e->life.length / width),
                             [FR_DOWN] = faint * fr_min(e->repair.not_atom, e->repair.length / width),
                             [FR_REPEATS] = faint / width};
    *misfit = 0;
    for (int which = 0; which < FR_MOST_FUNCTIONS; which++) {
        double own = fr_set_function(&c->sampler, slab, which, values[which], FR_SLAB_TOLERANCE + noise, floors[which]);
        *misfit = which == FR_REPEATS ? *misfit : fr_max(own, *misfit);
    }
    /* To its own errors come those of the first life's slab, and the faintest of all that went before. */
    fr_time start = {slab->anchor, slab->from};
    const fr_slab *first = fr_slab_at(&e->life.slabs, fr_node_time(&c->sampler, slab, FR_LAST_NODE / 2));
    double spread = fr_max(width, 1e-3 * (slab->anchor + slab->to)), inherited = first ? first->errors[FR_ENDING] : 0;
    for (int which = 0; which < FR_MOST_FUNCTIONS; which++)
        slab->errors[which] += floors[which] * (which == FR_UP || which == FR_DOWN ? 1 : width / spread);
    slab->errors[FR_FAILURES] += inherited;
    slab->errors[FR_DOWN] += inherited * fr_min(width, e->repair.length);
    double before = slab == c->solution->at ? 1 : fr_slab_value(slab - 1, FR_UP, start) +
                                                      fr_slab_value(slab - 1, FR_DOWN, start);
    for (int i = 0; i < FR_TERMS; i++) {
        double lost = fabs(values[FR_UP][i] + values[FR_DOWN][i] - before) / (3 * (FR_SLAB_TOLERANCE + noise));
        *misfit = lost > 1 ? fr_max(lost, *misfit) : *misfit;
    }
    return fr_tick(call, 60000 + 3000 * (c->solution->count < 300 ? c->solution->count : 100));
}

bool fr_alternate(fr_call *call, const fr_alternation *equations, fr_slabs *solution)
{
    collocation c = {equations, solution, .fold = fr_folding_loop(call)};
    fr_prepare_sampler(&c.sampler, NULL);
    solution->width = solution->count ? solution->width : INFINITY;
    return c.fold && fr_add_slab(call, solution, equations->breaks, fill, &c);
}
