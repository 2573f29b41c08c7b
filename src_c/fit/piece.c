#include "fit/piece.h"

#include <string.h>

#include "numerics/chebyshev.h"

enum { DEGREE = FR_TERMS - 1 };

/* A piece that stays below this is zero. A march stops before it, so that the next fit meets no step. */
#define NOTHING (FR_NEGLIGIBLE / 1e3)

/* A linear piece may hold a faint corner. Its coefficients then fall slowly, and understate the error. */
#define LINEAR_CAUTION 8

void fr_prepare_sampler(fr_sampler *sampler, const fr_source *source)
{
    *sampler = (fr_sampler){.source = source};
    fr_chebyshev_cosines(DEGREE, sampler->cosines);
}

/* Fills in points that have their times. */
static bool sample(fr_call *call, const fr_sampler *sampler, size_t n, fr_samples *samples, fr_point *points)
{
    samples->n = n;
    for (size_t i = 0; i < n; i++) {
        samples->anchor[i] = points[i].time.anchor;
        samples->offset[i] = points[i].time.offset;
    }
    if (!sampler->source->sample(call, sampler->source->context, samples))
        return false;
    for (size_t i = 0; i < n; i++) {
        points[i].cum_hazard = samples->cum_hazard[i];
        points[i].hazard = samples->hazard[i];
        if (isnan(points[i].cum_hazard))
            return fr_fail(call, FASTREL_INVALID, "its survival is not a number at the time %.17g",
                           samples->anchor[i] + samples->offset[i]);
    }
    return true;
}

/* The point at centre + step. The two are kept apart so that a large centre adds no rounding noise. */
static fr_point point_at(const fr_sampler *sampler, double centre, double step)
{
    bool open = sampler->end == INFINITY;
    fr_point point = {.u = centre + step};
    point.time = fr_time_at(sampler->start, sampler->end, open ? exp(centre) : 1, open ? step : point.u, &point.speed);
    return point;
}

bool fr_sample_at(fr_call *call, const fr_sampler *sampler, double u, fr_point *point)
{
    fr_samples samples;
    *point = point_at(sampler, u, 0);
    return sample(call, sampler, 1, &samples, point);
}

/* Interpolates values at the Chebyshev points, and returns an estimate of the error between them.
 *
 * The result is in powers of x, which take half the operations of Chebyshev's recurrence. That is stable
 * because a piece is only kept if its Chebyshev coefficients fall faster than those of T_n grow. */
double fr_interpolate(const fr_sampler *sampler, const double *values, double *powers)
{
    double chebyshev[FR_TERMS], middle = values[DEGREE / 2];
    fr_chebyshev(DEGREE, sampler->cosines, values, middle, chebyshev);
    /* Clenshaw's recurrence, on polynomials. */
    double older[FR_TERMS] = {0};
    memset(powers, 0, sizeof older);
    for (int k = DEGREE; k >= 0; k--)
        for (int j = DEGREE - k; j >= 0; j--) {
            double next = (j ? (k ? 2 : 1) * powers[j - 1] : chebyshev[k]) - older[j];
            older[j] = powers[j];
            powers[j] = next;
        }
    powers[0] += middle;
    return fabs(chebyshev[DEGREE]) + fabs(chebyshev[DEGREE - 1]) / 2 + fabs(chebyshev[DEGREE - 2]) / 8;
}

/* Fits one of the two logarithms. Returns the error beyond what rounding explains, or infinity. `missed` is an
 * error that has been seen between the nodes. */
static double fit_log(const fr_sampler *sampler, const double *values, double jitter, double missed, double *powers)
{
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i <= DEGREE; i++) {
        if (!isfinite(values[i]))
            return INFINITY;
        low = fr_min(low, values[i]);
        high = fr_max(high, values[i]);
    }
    double rounding = 4e-16 * fr_max(-low, high) + 2e-15 + jitter * (high - low);
    return fr_max(fr_max(fr_interpolate(sampler, values, powers), missed / 2) - rounding, 0);
}

/* The relative rounding of the times that the source sees, and of the last sum that placed its break points. */
static double rounding_of(const fr_sampler *sampler)
{
    const fr_accuracy *accuracy = &sampler->source->traits.accuracy;
    return accuracy->rounds_times ? 2e-16 + fr_min(accuracy->break_rounding, 4e-16) : 0;
}

/* Fits the polynomials of a trial that has been sampled, and gives the verdict. `jitter` is the rounding of the
 * samples' places, as a share of its width. `missed` is as for fit_log, in log H and in the log of the hazard. */
static void judge(const fr_sampler *sampler, const fr_samples *samples, double jitter, const double missed[2],
                  fr_trial *trial)
{
    double log_cum_hazard[FR_TERMS], log_hazard[FR_TERMS], flow = 0, noise = 0, unexplained = 0;
    for (int i = 0; i <= DEGREE; i++) {
        const fr_point *point = &trial->points[i];
        log_cum_hazard[i] = log(point->cum_hazard);
        log_hazard[i] = log(point->hazard);
        flow = fr_max(point->hazard > 1e-295 ? point->hazard * point->speed : 0, flow);
        double error = samples->error[i] / fr_max(point->cum_hazard / FR_FAR_TAIL, 1);
        noise = fr_max(error, noise);
        /* What a rounding of the time itself would cause is no error of the fit. */
        double conditioning = 4e-15 * samples->anchor[i] * point->hazard / fr_min(point->cum_hazard, 1);
        unexplained = fr_max(error - conditioning, unexplained);
    }
    double least = trial->points[0].cum_hazard, most = trial->points[DEGREE].cum_hazard;
    fr_piece *piece = &trial->piece;
    trial->misfit = trial->residual = trial->error = 0;
    if (most < NOTHING || least == INFINITY) {
        piece->cum_hazard[0] = piece->hazard[0] = least == INFINITY ? FR_HUGE_LOG : -FR_HUGE_LOG;
        return;
    }

    double caution = piece->linear ? LINEAR_CAUTION : 1;
    double in_cum_hazard = caution * fit_log(sampler, log_cum_hazard, jitter, missed[0], piece->cum_hazard);
    bool no_hazard = flow < NOTHING || sampler->source->without_hazard;
    double in_hazard = no_hazard ? 0 : caution * fit_log(sampler, log_hazard, jitter, missed[1], piece->hazard);
    if (no_hazard)
        piece->hazard[0] = -FR_HUGE_LOG;
    trial->residual = fr_max(in_cum_hazard, in_hazard);
    /* An error in log H is H times as large in survival. */
    double error = fr_max(fr_max(in_cum_hazard - sampler->noise, 0) * fr_min(fr_max(most, 1), FR_FAR_TAIL),
                          (in_hazard - sampler->noise) / fr_max(least / FR_FAR_TAIL, 1));
    double slack = fr_min(1e10 * FR_NEGLIGIBLE / fr_min(most, fr_max(flow, NOTHING)), 1e-3);
    trial->misfit = error / (sampler->source->tolerance + fr_min(noise, 1e-3) + (flow < NOTHING ? 0 : slack));
    if (most > 1e-100 && least < FR_FAR_TAIL) {
        double shown = fr_max(in_cum_hazard * fr_min(fr_max(most, 1), FR_FAR_TAIL), flow > 1e-100 ? in_hazard : 0);
        /* A residual is taken from the last coefficients kept, and the error is from the first left out. */
        trial->error = fr_max(shown / 4 - (noise - unexplained), unexplained);
    }
}

bool fr_try_piece(fr_call *call, const fr_sampler *sampler, double from, double to, fr_trial *trial)
{
    double centre = (from + to) / 2, half = (to - from) / 2;
    for (int i = 0; i <= DEGREE; i++)
        trial->points[i] = point_at(sampler, centre, -half * sampler->cosines[i]);
    fr_samples samples;
    if (!sample(call, sampler, FR_TERMS, &samples, trial->points))
        return false;
    double jitter = 4e-16 * (sampler->end == INFINITY ? 1 : fr_max(1, fabs(from)));
    for (int i = 0; i <= DEGREE; i += DEGREE)
        jitter += fr_max(rounding_of(sampler) * samples.anchor[i] / fabs(samples.offset[i]), 0);
    trial->piece = (fr_piece){.from = from, .centre = centre, .scale = 1 / half};
    judge(sampler, &samples, jitter / (to - from), (double[2]){0}, trial);
    return true;
}

/* How far the polynomial is from the log of `value`. Two values that both count as zero agree. */
static double miss_of(const double *powers, double x, double value)
{
    double sum = 0;
    for (int k = DEGREE; k >= 0; k--)
        sum = sum * x + powers[k];
    return sum == -FR_HUGE_LOG ? (value < NOTHING ? 0 : INFINITY) : fr_min(fabs(sum - log(value)), INFINITY);
}

bool fr_try_linear_piece(fr_call *call, const fr_sampler *sampler, fr_time from, fr_time to, const double *passed,
                         size_t n_passed, fr_trial *trial)
{
    double half = fr_time_between(to, from) / 2, missed[2] = {0};
    for (int i = 0; i <= DEGREE; i++) {
        double x = -sampler->cosines[i];
        fr_time time = x < 0 ? (fr_time){from.anchor, from.offset + half * (1 + x)}
                             : (fr_time){to.anchor, to.offset - half * (1 - x)};
        trial->points[i] = (fr_point){time, x, .speed = half};
    }
    fr_samples samples, others;
    if (!sample(call, sampler, FR_TERMS, &samples, trial->points))
        return false;
    double centre = fr_time_between(from, (fr_time){sampler->start, 0}) + half;
    double jitter = (2e-16 * centre + rounding_of(sampler) * to.anchor) / half;
    trial->piece = (fr_piece){.centre = centre, .scale = 1 / half, .linear = true};
    judge(sampler, &samples, jitter, missed, trial);
    for (size_t n; n_passed && trial->misfit <= 1; passed += n, n_passed -= n) {
        fr_point points[FR_TERMS];
        for (n = 0; n < n_passed && n < FR_TERMS; n++)
            points[n].time = fr_beside(sampler, passed[n], 1);
        if (!sample(call, sampler, n, &others, points))
            return false;
        for (const fr_point *point = points; point < points + n; point++) {
            double x = fr_time_between(point->time, from) / half - 1;
            missed[0] = fr_max(miss_of(trial->piece.cum_hazard, x, point->cum_hazard), missed[0]);
            missed[1] = fr_max(miss_of(trial->piece.hazard, x, point->hazard), missed[1]);
        }
        judge(sampler, &samples, jitter, missed, trial);
        if (missed[0] == INFINITY || missed[1] == INFINITY) /* even where the nodes showed nothing at all */
            trial->misfit = INFINITY;
    }
    return true;
}
