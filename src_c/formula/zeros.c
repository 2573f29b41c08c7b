#include "formula/zeros.h"

#include <stdlib.h>

#include "base/sort.h"
#include "formula/derivative.h"
#include "formula/routine.h"
#include "numerics/position.h"

enum { MOST_POINTS = FR_LONGEST_BLOCK, MOST_PARTS = 100, MOST_OF_ONE = 4 };

typedef struct grid {
    double x[MOST_POINTS], *landmarks;
    size_t count, n_landmarks;
} grid;

/* `steps` positions on each side of the middle, ever further apart. It keeps a rounding away from both ends. */
static void lay_out(grid *points, double start, double end, int steps)
{
    for (int i = -steps; i <= steps; i++) {
        double speed, u = sinh(i * asinh(690.0) / steps);
        fr_time time = fr_time_at(0, end - start, 1, u, &speed);
        if (speed > fr_max(1e-15 * (start + time.anchor), 1e-300))
            points->x[points->count++] = time.anchor + time.offset;
    }
}

static fr_sign sign_at(fr_algebra *g, fr_id id, fr_exact x)
{
    fr_move_to(&g->precise, (fr_distance){.parts = {x.high, x.low}});
    fr_sign sign = fr_estimate_at(&g->precise, id, 0).sign;
    return sign == FR_UNSURE ? fr_estimate_at(&g->precise, id, 1).sign : sign;
}

/* Bisects until the bracket is `narrow`, relative to its place. `sign` is that at `low`. */
static fr_exact bisect(fr_algebra *g, fr_id id, fr_sign sign, double low, double high, double narrow)
{
    for (double middle; high > 4 * low; *(sign_at(g, id, (fr_exact){middle, 0}) == sign ? &low : &high) = middle)
        middle = sqrt(low) * sqrt(high);
    fr_exact x = {low, 0};
    for (double step = (high - low) / 2; step > narrow * low; step /= 2) {
        fr_exact sum = fr_exact_sum(x.high, step), next = fr_exact_sum(sum.high, sum.low + x.low);
        fr_sign there = sign_at(g, id, next);
        if (there == FR_ZERO)
            return next;
        x = there == sign ? next : x;
    }
    return x;
}

/* FR_UNSURE for a sign that is not known. Those that doubles leave in doubt are worked out only if `thorough`. */
static bool find_signs(fr_algebra *g, fr_id id, const grid *points, bool thorough, fr_sign *signs)
{
    double time[MOST_POINTS], low[MOST_POINTS] = {0}, value[MOST_POINTS];
    fr_clock clock = {(points->count + 7) / 8 * 8, time, .time_low = low};
    for (size_t i = 0; i < clock.n; i++)
        time[i] = points->x[i < points->count ? i : 0];
    fr_routine routine = {.direction = 1, .measure = FR_AS_NUMBER, .value = id};
    bool done = fr_compile_routine(g, &routine) &&
                fr_run_routine(g->call, &routine, 0, INFINITY, &(fr_answers){&clock, 0.5, .value = value});
    free(routine.steps);
    for (size_t i = 0; done && i < points->count; i++) {
        signs[i] = value[i] > 0 ? FR_PLUS : value[i] < 0 ? FR_MINUS : FR_UNSURE;
        if (signs[i] == FR_UNSURE && thorough)
            signs[i] = sign_at(g, id, (fr_exact){time[i], 0});
    }
    return done;
}

/* Moves `before` and `after` on to the next two points that have opposite signs. `after` starts at 0. */
static bool next_change(const fr_sign *signs, size_t count, size_t *before, size_t *after)
{
    for (*before = *after; ++*after < count;)
        if (signs[*after] == FR_PLUS || signs[*after] == FR_MINUS) {
            if (signs[*before] == -signs[*after])
                return true;
            *before = *after;
        }
    return false;
}

static void add_zeros(fr_algebra *g, fr_id id, grid *points)
{
    fr_sign signs[MOST_POINTS];
    size_t count = points->count, before, after = 0;
    if (!fr_varies(g, id) || fr_sign_of(g, id) != FR_UNSURE || !find_signs(g, id, points, false, signs))
        return;
    for (int n = 0; n < MOST_OF_ONE && points->n_landmarks < FR_MOST_LANDMARKS; n++)
        if (next_change(signs, count, &before, &after))
            points->landmarks[points->n_landmarks++] = points->x[points->count++] =
                bisect(g, id, signs[before], points->x[before], points->x[after], 1e-17).high;
    points->count = fr_sort_distinct(points->x, points->count, 0);
}

static void add_zeros_of_parts(fr_algebra *g, fr_id id, grid *points)
{
    fr_id *parts = fr_inputs_of(g, id);
    for (fr_id each = 0, tried = 0; parts && each <= id && tried < MOST_PARTS; each++) {
        fr_expression_node node = fr_node_of(g, each);
        if (parts[each] && node.sign == FR_UNSURE && (node.kind == FR_SUM || node.kind == FR_LOG_OF))
            add_zeros(g, each, points), tried++;
    }
    free(parts);
}

size_t fr_landmarks(fr_algebra *g, fr_id id, double start, double end, double x[FR_MOST_LANDMARKS])
{
    grid points = {.landmarks = x};
    lay_out(&points, start, end, 11);
    add_zeros_of_parts(g, id, &points);
    return points.n_landmarks;
}

fr_sign fr_first_sign(fr_algebra *g, fr_id id, double start, double end, fr_exact *change)
{
    grid points = {.landmarks = (double[FR_MOST_LANDMARKS]){0}};
    lay_out(&points, start, end, (MOST_POINTS - FR_MOST_LANDMARKS - 1) / 2);
    add_zeros_of_parts(g, id, &points);
    fr_id slope = fr_derivative(g, id); /* two zeros have a turn between them */
    add_zeros(g, fr_derivative(g, slope), &points);
    add_zeros(g, slope, &points);
    fr_sign signs[MOST_POINTS];
    size_t before, after = 0;
    *change = (fr_exact){INFINITY, 0};
    if (!points.count || !find_signs(g, id, &points, true, signs))
        return FR_UNSURE;
    if (next_change(signs, points.count, &before, &after))
        *change = bisect(g, id, signs[before], points.x[before], points.x[after], 1e-32);
    return signs[before];
}
