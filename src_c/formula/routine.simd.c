/* Runs a routine, over as many vectors at a time as its slots have room for. */
#include <stdlib.h>

#include "formula/bounded.h"

typedef struct chunk {
    const fr_routine *routine;
    const fr_clock *clock;
    size_t start, vectors, stride; /* the first counts times, and the others vectors */
    bounded *slots;
    const double *log_high, *log_low; /* of x */
} chunk;

/* Where an operand's vectors are. Those of a constant are all in one place. */
typedef struct source {
    const bounded *at;
    size_t mask;
} source;

INLINE source source_of(const chunk *c, const fr_operand *operand, bounded *constant)
{
    *constant = (bounded){splat(operand->value), splat(operand->error)};
    return operand->slot < 0 ? (source){constant, 0} : (source){c->slots + (size_t)operand->slot * c->stride, SIZE_MAX};
}

INLINE v2 time_at(const chunk *c, size_t i)
{
    return (v2){load(c->clock->time + c->start + i * LANES), load(c->clock->time_low + c->start + i * LANES)};
}

/* As fr_distance_at. */
INLINE v2 distance_at(const chunk *c, size_t i)
{
    const fr_routine *r = c->routine;
    v2 time = time_at(c, i);
    if (r->origin.high == 0)
        return time;
    time.low = choose(equal(time.low, ZERO) & not(equal(time.high, splat(r->origin.high))), splat(-r->origin.low),
                      time.low);
    v2 x = time_since(time, r->origin.high);
    return (v2){(double)r->direction * x.high, (double)r->direction * x.low};
}

INLINE v2 log_at(const chunk *c, size_t i, fr_exact log_factor)
{
    return (v2){load(c->log_high + i * LANES) + log_factor.high, load(c->log_low + i * LANES) + log_factor.low};
}

INLINE bounded rounded(v2 x) { return (bounded){x.high, magnitude(x.low) * (1 / FR_ROUNDING)}; }
INLINE bounded rounded_log(v2 log) { return (bounded){log.high + log.low, magnitude(log.high + log.low) + 0.2}; }

static void run_step(const chunk *shared, const fr_step *step)
{
    const chunk copy = *shared, *c = &copy;
    const fr_exact exponent = step->exponent, log_factor = step->log_factor;
    bounded constants[FR_MOST_INPUTS], *restrict out = c->slots + (size_t)step->out * c->stride;
    source in[FR_MOST_INPUTS];
    for (int k = 0; k < FR_MOST_INPUTS; k++)
        in[k] = source_of(c, &step->in[k], &constants[k]);
#define IN(k) in[k].at[i & in[k].mask]
#define EACH(result)                        \
    for (size_t i = 0; i < c->vectors; i++) \
        out[i] = result;                    \
    return
    switch (step->kind) {
    case FR_DISTANCE: EACH(rounded(distance_at(c, i)));
    case FR_SUM: EACH(b_sum(IN(0), IN(1)));
    case FR_PRODUCT: EACH(b_product(IN(0), IN(1)));
    case FR_QUOTIENT: EACH(b_quotient(IN(0), IN(1)));
    case FR_POWER:
        if (step->of_distance) {
            EACH(b_exp_of_multiple(log_at(c, i, log_factor), ZERO, exponent));
        }
        EACH(b_power(IN(0), exponent));
    case FR_LOG_OF:
        if (step->of_distance) {
            EACH(rounded_log(log_at(c, i, log_factor)));
        }
        EACH(b_log(IN(0)));
    case FR_EXP_OF: EACH(b_exp(IN(0)));
    case FR_EXPM1_OF: EACH(b_expm1(IN(0)));
    case FR_LOG1P_OF: EACH(b_log1p(IN(0)));
    case FR_SIN_OF: EACH(b_circular(sin, IN(0)));
    case FR_COS_OF: EACH(b_circular(cos, IN(0)));
    case FR_ANGLE: EACH(b_angle(IN(0), IN(1)));
    case FR_LOG_ERFC: EACH(b_log_erfc(IN(0)));
    case FR_LOG_GAMMAINCC: EACH(b_log_gammaincc(&step->gamma, IN(0), IN(1)));
    case FR_LOG_BETAINC: EACH(b_log_betainc(log_factor.high, IN(0), IN(1), IN(2), IN(3)));
    case FR_AT_MOST: EACH(b_at_most(IN(0)));
    default: EACH(((bounded){splat(NAN), INF}));
    }
#undef EACH
#undef IN
}

/* No digits are promised below this. */
#define SMALLEST 1e-300

/* The size beside which a value's error must be small. Once survival has underflowed only its logarithm is asked for,
 * but a factor on the hazard may bring it back. */
INLINE vd size_for(fr_measure measure, vd value)
{
    vd size = magnitude(value);
    if (measure == FR_AS_NUMBER)
        return size;
    vd far = size * choose(below(size, splat(1e6)), splat(0.01), ONE);
    vd near = measure == FR_AS_LOGARITHM ? ONE : least(most(value, splat(SMALLEST)), ONE);
    return choose(below(size, splat(750)), near, far);
}

/* Whether x is finite, within its tolerance of `size`, and not negative unless it may be. */
INLINE vm passes(bounded x, vd size, double tolerance, bool is_signed)
{
    vd allowed = size * (tolerance / FR_ROUNDING);
    vm fine = below(x.error, allowed) | equal(x.error, ZERO);
    return is_signed ? fine : fine & at_most(splat(-SMALLEST * FR_ROUNDING), x.value);
}

INLINE vm is_within(v2 time, double from, double to)
{
    return below(ZERO, (time.high - from) + time.low) & below((time.high - to) + time.low, ZERO);
}

/* Returns whether any value is still wanted. */
static bool deliver(const chunk *shared, double from, double to, const fr_answers *answers)
{
    const chunk copy = *shared, *c = &copy;
    const fr_answers a = *answers;
    const fr_routine *r = c->routine;
    const fr_measure measure = r->measure;
    bounded constants[2];
    source values = source_of(c, &r->results[0], constants), rates = source_of(c, &r->results[1], constants + 1);
    /* A power of x that overflows is infinite. Any other overflow may have come too soon. */
    bool may_overflow = r->n_for_value == 1 && r->steps[0].of_distance && !a.rate;
    vm wanted = below(ONE, ZERO);
    for (size_t i = 0, at = c->start; i < c->vectors; i++, at += LANES) {
        bounded value = values.at[i & values.mask], rate = rates.at[i & rates.mask];
        vd before = a.begun ? load(a.value + at) : splat(NAN);
        vm good = passes(value, size_for(measure, value.value), a.tolerance, measure != FR_AS_CUM_HAZARD);
        if (may_overflow)
            good |= equal(value.value, INF);
        good &= is_within(time_at(c, i), from, to) & not(equal(before, before));
        if (a.rate) {
            good &= passes(rate, most(rate.value, splat(SMALLEST)), a.tolerance, false);
            store(a.rate + at, choose(good, most(rate.value, ZERO), a.begun ? load(a.rate + at) : ZERO));
        }
        vd result = choose(good, measure == FR_AS_CUM_HAZARD ? most(value.value, ZERO) : value.value, before);
        store(a.value + at, result);
        wanted |= not(equal(result, result));
    }
    return any(wanted);
}

static bool has_work(const chunk *c, double from, double to, const fr_answers *a)
{
    for (size_t i = 0; i < c->vectors; i++) {
        vd before = a->begun ? load(a->value + c->start + i * LANES) : splat(NAN);
        if (any(is_within(time_at(c, i), from, to) & not(equal(before, before))))
            return true;
    }
    return false;
}

static bool run(fr_call *call, const fr_routine *r, double from, double to, fr_answers *a)
{
    bounded small[24576 / sizeof(bounded)];
    size_t slots = (size_t)r->n_slots + !r->n_slots, room = sizeof small / sizeof *small;
    char *large = slots > room ? fr_alloc(call, slots + 1, sizeof *small) : NULL;
    if (slots > room && !large)
        return false;
    chunk c = {r, a->clock, .stride = large ? 1 : room / slots,
               .slots = large ? (bounded *)(large + sizeof(vd) - (uintptr_t)large % sizeof(vd)) : small};
    double logs[2][FR_LONGEST_BLOCK];
    bool wanted = false, own_log = r->takes_log && (r->origin.high != 0 || !a->clock->log_high);
    for (; c.start < a->clock->n; c.start += c.stride * LANES) {
        size_t left = (a->clock->n - c.start) / LANES;
        c.vectors = left < c.stride ? left : c.stride;
        if (!has_work(&c, from, to, a)) {
            for (size_t i = c.start; i < c.start + c.vectors * LANES && !a->begun; i++)
                a->value[i] = NAN;
            wanted = true;
            continue;
        }
        for (size_t i = 0; i < c.vectors && own_log; i++) {
            v2 log = log_of_time(distance_at(&c, i));
            store(logs[0] + i * LANES, log.high);
            store(logs[1] + i * LANES, log.low);
        }
        if (r->takes_log) {
            c.log_high = own_log ? logs[0] : a->clock->log_high + c.start;
            c.log_low = own_log ? logs[1] : a->clock->log_low + c.start;
        }
        for (const fr_step *step = r->steps; step != r->steps + (a->rate ? r->n_steps : r->n_for_value); step++)
            run_step(&c, step);
        wanted |= deliver(&c, from, to, a);
    }
    free(large);
    a->begun = true;
    a->complete = !wanted;
    return true;
}

const fr_routine_loop FR_IN_THIS_SET(fr_routine_loops) = run;
