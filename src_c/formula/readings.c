#include "formula/readings.h"

#include <string.h>

#define SMALLEST 1e-300

double fr_limit_at_end(fr_precise *p, fr_id id, bool at_infinity)
{
    /* What cancels so far out cannot be mended by more digits. It is then looked at near the end of the doubles. */
    for (int far = 1; far >= 0; far--) {
        double seen[3];
        int n = 0;
        for (; n < 3; n++) {
            int64_t power = (far ? FR_LIMIT_POWER : 1024) >> n;
            fr_move_to(p, (fr_distance){{1}, .power_of_two = at_infinity ? power : -power});
            fr_estimate x = fr_sharp_estimate(p, id, SMALLEST, far ? 0 : FR_PRECISIONS - 1);
            if (!fr_is_sharp(x, SMALLEST))
                break;
            seen[n] = fabs(x.value.high) < SMALLEST * 1e-10 ? 0 : x.value.high;
            if (seen[0] == 0 || isinf(seen[0]) || (n == 1 && fabs(seen[1] / seen[0] - 1) < 1e-15))
                return seen[0];
        }
        if (n == 3) { /* it goes like a power of log x, which Aitken's extrapolation follows to its end */
            double last = seen[0] - seen[1], ratio = last / (seen[1] - seen[2]);
            double limit = ratio < 0.99 ? seen[0] + last * ratio / (1 - ratio) : copysign(INFINITY, last);
            return ratio < 0 ? NAN : limit < 1e-3 * seen[0] ? 0 : limit;
        }
    }
    return NAN;
}

const fr_stretch *fr_stretch_at(const fr_stretches *law, fr_time time)
{
    const fr_stretch *s = law->at + law->count - 1;
    while (s > law->at && fr_time_between(time, (fr_time){s->start, 0}) < 0)
        s--;
    return s;
}

void fr_extrapolate(const fr_stretch *last, const fr_station *from, fr_time time, double *cum_hazard, double *rate)
{
    fr_time origin = {last->end < INFINITY ? last->end : last->start, 0};
    double x = fr_time_between(from->time, origin), log_ratio = log(fabs(fr_time_between(time, origin))) - log(fabs(x));
    double steepness = from->rate * x / from->value;
    *cum_hazard = from->value * exp(steepness * log_ratio);
    *rate = from->rate * exp((steepness - 1) * log_ratio);
}

/* A form at one time and one precision. */
typedef struct reading {
    const fr_form *form;
    fr_estimate value, rate;
    double missing; /* roughly how many bits it lacks; 0 if none, and NaN if it is undefined */
} reading;

static double missing_bits(fr_estimate x, double floor)
{
    if (x.sign == FR_UNDEFINED)
        return NAN;
    return fr_is_sharp(x, floor) ? 0 : fr_clamp(x.log_error - x.log_size + 53, 1, 1e300);
}

static reading read_form(fr_precise *p, const fr_form *form, const fr_clock *clock, size_t i, bool with_rate, int level)
{
    const fr_routine *r = &form->routine;
    fr_move_to(p, clock->time[i] < INFINITY ? fr_distance_at(r, clock->time[i], clock->time_low[i])
                                            : (fr_distance){{clock->log_high[i], clock->log_low[i]}, .is_log = true});
    reading x = {form, .value = fr_estimate_at(p, r->value, level)};
    x.rate = fr_estimate_at(p, with_rate ? r->rate : FR_NOUGHT, level);
    x.missing = missing_bits(x.value, r->measure == FR_AS_LOGARITHM ? 1 : SMALLEST) +
                (x.value.value.high == INFINITY && isnan(x.rate.value.high) ? 0 : missing_bits(x.rate, SMALLEST));
    return x;
}

static reading read_stretch(fr_precise *p, const fr_stretch *s, const fr_clock *clock, size_t i, bool with_rate)
{
    bool late = !s->alike && clock->time[i] >= s->middle;
    reading x = {late ? &s->late : &s->early, .missing = 1}, other;
    /* Only the form that was written for an end knows that its rounding is none. */
    bool has_choice = !s->alike && fabs(clock->time[i] - x.form->routine.origin.high) >= 1e-9 * clock->time[i];
    for (int level = 0; level < FR_PRECISIONS && x.missing > 0; level++) {
        x = read_form(p, x.form, clock, i, with_rate, level);
        if (x.missing != 0 && has_choice && level == 0) {
            other = read_form(p, late ? &s->early : &s->late, clock, i, with_rate, 0);
            x = isnan(x.missing) || other.missing < fr_min(x.missing, 50) ? other : x;
        }
        if (x.missing > 0 && s->far.routine.direction &&
            (other = read_form(p, &s->far, clock, i, with_rate, level)).missing == 0)
            return other;
    }
    return x;
}

/* Fails, unless it finds nothing wrong with the formula as it was typed. */
static bool refuse(const fr_reader *reader, reading x, const fr_clock *clock, size_t i)
{
    fr_precise *p = reader->precise;
    fr_role role = reader->law->role;
    double time = clock->time[i];
    fr_move_to(p, fr_distance_at(&x.form->routine, time, clock->time_low[i]));
    fr_estimate typed = fr_sharp_estimate(p, x.form->typed, SMALLEST, FR_PRECISIONS - 1);
    bool out_of_range = x.value.sign == FR_UNDEFINED || x.value.sign == FR_MINUS;
    const char *name = fr_role_name(role), *fault = NULL;
    if (!out_of_range && x.rate.sign == FR_MINUS && fr_is_rounding(p, x.form->routine.rate, FR_NONE))
        return true; /* a hazard that was meant to touch zero */
    if (typed.sign == FR_UNDEFINED)
        fault = "has no real value";
    else if (typed.sign == FR_MINUS)
        fault = "is negative";
    else if (out_of_range && role <= FR_IS_SURVIVAL)
        fault = (role == FR_IS_CDF) == (x.value.sign == FR_UNDEFINED) ? "is above 1" : "is negative";
    else if (x.rate.sign == FR_MINUS)
        fault = role == FR_IS_SURVIVAL ? "rises" : "falls, so survival rises,";
    const fr_stretch *all = reader->law->at;
    bool unbounded = all->start == 0 && all[reader->law->count - 1].end == INFINITY && out_of_range;
    return !fault || fr_fail(p->call, FASTREL_INVALID, FR_NO_LAW "its %s %s at the time %.6g%s", name, fault, time,
                             unbounded ? " (if the formula does not hold everywhere, give its support)" : "");
}

static bool read_precisely(const fr_reader *reader, const fr_stretch *s, const fr_clock *clock, size_t i, double *value,
                           double *rate)
{
    fr_precise *p = reader->precise;
    reading x = read_stretch(p, s, clock, i, rate != NULL);
    if (isnan(x.missing)) { /* it may be a single time, such as 0 for sin(t) / t */
        p->steps = -1;
        x = read_stretch(p, s, clock, i, rate != NULL);
        p->steps = 0;
    }
    bool is_signed = x.form->routine.measure == FR_AS_LOGARITHM;
    bool negative = x.rate.value.high < -SMALLEST || (!is_signed && x.value.value.high < -SMALLEST);
    if ((isnan(x.missing) || (x.missing == 0 && negative)) && !refuse(reader, x, clock, i))
        return false;
    *value = x.value.value.high < 0 && !is_signed ? 0 : x.value.value.high;
    if (rate)
        *rate = *value == INFINITY && isnan(x.rate.value.high) ? INFINITY : fr_max(0, x.rate.value.high);
    if (x.missing != 0 && clock->time[i] == INFINITY)
        *value = INFINITY;
    else if (x.missing != 0 && reader->surveying)
        *value = NAN;
    else if (x.missing != 0)
        fr_doubt(p->call, "a value of a formula in which nearly all digits cancel", 1, 1e-12);
    return p->call->status == FASTREL_OK;
}

/* For a time that the routines have left. */
static bool read_one(const fr_reader *reader, const fr_clock *clock, size_t i, double *value, double *wanted_rate)
{
    const fr_stretches *law = reader->law;
    fr_time time = {clock->time[i], clock->time_low[i]};
    const fr_stretch *s = fr_stretch_at(law, time);
    double since = fr_time_between(time, (fr_time){s->start, 0});
    double unwanted, *rate = wanted_rate ? wanted_rate : &unwanted;
    bool late_log = clock->in_logs && time.anchor == INFINITY && s->end == INFINITY;
    bool gone = !reader->surveying && time.anchor > (clock->for_probabilities ? law->spent : law->overflow);
    if (since < 0) {
        *value = law->role == FR_IS_DENSITY ? INFINITY : 0, *rate = 0;
    } else if (s->empty || (gone && (!wanted_rate || clock->for_probabilities))) {
        *value = INFINITY, *rate = s->empty ? INFINITY : 0;
    } else if (!late_log && !(fr_time_between(time, (fr_time){s->end, 0}) < 0)) {
        *value = s->ended, *rate = s->end < INFINITY ? INFINITY : 0;
    } else if (since == 0 && law->role == FR_IS_DENSITY) {
        *value = -log(fr_limit_at_end(reader->precise, s->early.rewritten, false)), *rate = 0;
    } else if (since == 0) {
        *value = s->begun, *rate = wanted_rate ? fr_limit_at_end(reader->precise, s->early.routine.rate, false) : 0;
    } else if (law->horizon.value > 0 && fr_time_between(time, law->horizon.time) > 0) {
        fr_extrapolate(s, &law->horizon, time, value, rate);
    } else if (!reader->doubles_only) {
        return read_precisely(reader, s, clock, i, value, wanted_rate);
    }
    return true;
}

bool fr_read_clock(const fr_reader *reader, const fr_clock *clock, double *value, double *rate)
{
    fr_call *call = reader->precise->call;
    fr_answers a = {clock, reader->tolerance, value, .rate = rate};
    for (const fr_stretch *s = reader->law->at, *stop = s + reader->law->count; s < stop; s++) {
        const fr_routine *early = &s->early.routine;
        if (!fr_run_routine(call, early, s->start, s->empty ? s->start : s->alike ? s->end : s->middle, &a))
            return false;
        if (!s->alike && !s->empty && !(fr_run_routine(call, &s->late.routine, s->start, s->end, &a) &&
                                        fr_run_routine(call, early, s->middle, s->end, &a)))
            return false;
        if (s->far.routine.direction && !fr_run_routine(call, &s->far.routine, s->start, s->end, &a))
            return false;
    }
    for (size_t i = 0, last = SIZE_MAX; i < clock->n && !a.complete; i++) {
        if (!isnan(value[i]))
            continue;
        if (last < i && clock->time[i] == clock->time[last] && clock->time_low[i] == clock->time_low[last] &&
            !clock->in_logs) { /* as in the spare lanes of a vector */
            value[i] = value[last];
            if (rate)
                rate[i] = rate[last];
        } else if (!read_one(reader, clock, last = i, value + i, rate ? rate + i : NULL)) {
            return false;
        }
    }
    return call->status == FASTREL_OK;
}

bool fr_read_times(const fr_reader *reader, size_t n, const double *anchor, const double *offset, double *value,
                   double *rate)
{
    double high[FR_LONGEST_BLOCK], low[FR_LONGEST_BLOCK], values[FR_LONGEST_BLOCK], rates[FR_LONGEST_BLOCK];
    fr_clock clock = {(n + 7) / 8 * 8, high, .time_low = low};
    for (size_t i = 0; i < clock.n; i++) {
        fr_exact time = fr_exact_sum(anchor[i < n ? i : n - 1], offset[i < n ? i : n - 1]);
        high[i] = time.high;
        low[i] = time.high < INFINITY ? time.low : 0;
    }
    if (n && !fr_read_clock(reader, &clock, values, rate ? rates : NULL))
        return false;
    memcpy(value, values, n * sizeof *value);
    if (rate)
        memcpy(rate, rates, n * sizeof *rate);
    return true;
}
