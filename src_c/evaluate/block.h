/* The workspace of a block of times, and the instructions that make clocks and hazards in it. */
#ifndef FR_EVALUATE_BLOCK_H
#define FR_EVALUATE_BLOCK_H

#include "evaluate/hazards.h"
#include "evaluate/program.h"
#include "simd/wide.h"

/* The planes of a slot, by what it holds. The wide pass keeps the two exponents of a probability EXPONENT and
 * COARSE planes after it. */
enum { TIME, TIME_LOW, LOG_HIGH, LOG_LOW };
enum { CUM_HAZARD, RATE };
enum { SURVIVAL, FAILURE, DENSITY, EXPONENT, COARSE = 2 * EXPONENT, PLANES = 3 * EXPONENT };

/* A survival below this may have lost digits, or terms, to underflow. */
#define UNDERFLOWING 1e-280

/* Which probabilities are carried. A density needs both, and also means that hazards carry their rate. */
typedef enum carried { ONLY_SURVIVAL, ONLY_FAILURE, BOTH, WITH_DENSITY } carried;

typedef struct block {
    fr_call *call;
    const fr_program *program;
    const fr_request *request;
    carried carried;
    size_t start, left; /* the block's place in the request, and how many times remain from there */
    size_t vectors;     /* in this block */
    size_t stride;      /* between slots, in vectors */
    size_t plane;       /* between planes, so that the planes in use are close together */
    uintptr_t next_times, results; /* addresses to prefetch, which need not be valid */
    vd *slots;
    vd *underflowed;    /* not zero in the lanes that the wide pass must do again */
} block;

#define EACH(i, b) for (size_t i = 0, end_ = (b)->vectors; i < end_; i++)

INLINE vd *slot(const block *b, uint32_t index, int plane) { return b->slots + plane * b->plane + index * b->stride; }

INLINE wide get_wide(const vd *at, size_t plane, int which)
{
    return (wide){at[which * plane], at[(which + EXPONENT) * plane], at[(which + COARSE) * plane]};
}

INLINE void put_wide(vd *at, size_t plane, int which, wide x)
{
    at[which * plane] = x.mantissa;
    at[(which + EXPONENT) * plane] = x.exponent;
    at[(which + COARSE) * plane] = x.coarse;
}

/* The i-th vector of this block from one of the request's arrays. */
INLINE vd requested(const block *b, const double *array, size_t i)
{
    return load_some(array + b->start + i * LANES, b->left - i * LANES);
}

/* Called from a long loop, this hides the wait for the next block's times and for this block's results. */
INLINE void fetch_ahead(const block *b, size_t i)
{
    __builtin_prefetch((const void *)(b->next_times + i * sizeof(vd)));
    __builtin_prefetch((const void *)(b->results + i * sizeof(vd)), 1);
}

INLINE vd factor_of(const block *b, double factor, size_t i)
{
    return factor == FR_EACH_LANE ? requested(b, b->request->factor, i) : splat(factor);
}

/* Negative and NaN times run as zero, and are put right with the results. */
INLINE void set_time(const block *b, uint32_t clock, size_t i, v2 time)
{
    slot(b, clock, TIME)[i] = most(time.high, ZERO);
    slot(b, clock, TIME_LOW)[i] = choose(below(ZERO, time.high), time.low, ZERO);
}

/* v_log2part for a block. Its chain of operations is too long for a processor to overlap one vector with the
 * next, so it is cut in two at the division. */
static void log_of_block(size_t vectors, const vd *restrict x, vd *restrict high, vd *restrict low,
                         vd *restrict scratch)
{
    vd lowest = INF, highest = ZERO;
    for (size_t i = 0; i < vectors; i++) {
        lowest = least(lowest, x[i]);
        highest = most(highest, x[i]);
        vd f = low[i] = split_exponent(x[i], &high[i]);
        scratch[i] = f / (f + 2);
    }
    for (size_t i = 0; i < vectors; i++) {
        v2 log = join_log(high[i], low[i], scratch[i]);
        high[i] = log.high;
        low[i] = log.low;
    }
    for (size_t i = 0; i < vectors && RARELY(any(not(ordinary(lowest) & ordinary(highest)))); i++) {
        v2 log = with_limits(x[i], (v2){high[i], low[i]});
        high[i] = log.high;
        low[i] = log.low;
    }
}

static void take_log(const block *b, const fr_instruction *step, bool has_low)
{
    if (!step->with_log)
        return;
    vd scratch[FR_LONGEST_BLOCK / LANES], *low = slot(b, step->out, LOG_LOW);
    const vd *time = slot(b, step->out, TIME), *time_low = slot(b, step->out, TIME_LOW);
    log_of_block(b->vectors, time, slot(b, step->out, LOG_HIGH), low, scratch);
    if (has_low)
        EACH(i, b) low[i] += finite_or_zero(time_low[i] / time[i]);
}

/* In a request `in_logs`, every clock has its logarithm, and shows infinity once that is out of range. */
static void set_log_time(const block *b, uint32_t clock, size_t i, vd log)
{
    vd high = (log + FR_SHORTEN) - FR_SHORTEN;
    set_time(b, clock, i, (v2){v_exp(log), ZERO});
    slot(b, clock, LOG_HIGH)[i] = high;
    slot(b, clock, LOG_LOW)[i] = log - high;
}

static void run_clock(const block *shared, const fr_instruction *step)
{
    const block copy = *shared, *b = &copy;
    const double *time = b->request->time, *offset = b->request->offset;
    uint32_t clock = step->out;
    if (RARELY(b->request->in_logs)) {
        EACH(i, b) set_log_time(shared, clock, i, requested(b, time, i));
        return;
    }
    if (offset)
        EACH(i, b) set_time(b, clock, i, exact_sum(requested(b, time, i), requested(b, offset, i)));
    else
        EACH(i, b) set_time(b, clock, i, (v2){requested(b, time, i), ZERO});
    take_log(shared, step, offset != NULL);
}

INLINE v2 time_in(const block *b, uint32_t clock, size_t i)
{
    return (v2){slot(b, clock, TIME)[i], slot(b, clock, TIME_LOW)[i]};
}

/* to + factor * (time - from) */
INLINE v2 retime(v2 time, double from, vd factor, double to)
{
    v2 since = time_since(time, from), scaled = exact_product(since.high, factor);
    return time_since((v2){scaled.high, scaled.low + factor * since.low}, -to);
}

static void run_retime(const block *b, const fr_instruction *step)
{
    const fr_retiming by = *step->retiming;
    const fr_breaks *breaks = step->breaks;
    if (RARELY(b->request->in_logs)) { /* so late, a shift is nothing */
        double faster = by.factor > 0 ? log(by.factor) : -LOG_OF_INFINITY;
        const vd *high = slot(b, step->in[0], LOG_HIGH), *low = slot(b, step->in[0], LOG_LOW);
        EACH(i, b) set_log_time(b, step->out, i, high[i] + low[i] + faster);
        return;
    }
    EACH(i, b) {
        v2 time = time_in(b, step->in[0], i), result = retime(time, by.shift, factor_of(b, by.factor, i), 0);
        /* The part's break points move to rounded times. A request with offsets measures from those, so
         * near each the clock does too, and an infinite density sits exactly where integrals are split. */
        double before = fr_max(by.shift, 0);
        for (size_t k = 0; k < breaks->count && by.factor > 0 && b->request->offset; k++) {
            double moved = fr_time_showing(by, breaks->at[k]);
            vm near = below(splat((before + moved) / 2), time.high);
            if (moved <= before || !any(near))
                continue;
            v2 anchored = retime(time, before = moved, splat(by.factor), breaks->at[k]);
            result = (v2){choose(near, anchored.high, result.high), choose(near, anchored.low, result.low)};
        }
        set_time(b, step->out, i, result);
    }
    take_log(b, step, true);
}

static bool run_leaf(const block *b, const fr_instruction *step)
{
    uint32_t in = step->in[0];
    fr_clock clock = {b->vectors * LANES,
                      (double *)slot(b, in, TIME), (double *)slot(b, in, TIME_LOW),
                      (double *)slot(b, in, LOG_HIGH), (double *)slot(b, in, LOG_LOW),
                      b->request->factor ? b->request->factor + b->start : NULL, b->left, b->request->in_logs,
                      b->request->output <= FR_DENSITY && !b->program->scales_hazards};
    return step->run(b->call, step->context, &clock, (double *)slot(b, step->out, CUM_HAZARD),
                     b->carried == WITH_DENSITY ? (double *)slot(b, step->out, RATE) : NULL);
}

/* The instructions that work on clocks and hazards alone. */
static bool run_hazard_step(const block *b, const fr_instruction *step)
{
    int planes = b->carried == WITH_DENSITY ? 2 : 1;
    switch (step->operation) {
    case FR_OP_CLOCK:
        run_clock(b, step);
        break;
    case FR_OP_RETIME:
        run_retime(b, step);
        break;
    case FR_OP_HAZARD_CLOCK:
        EACH(i, b) set_time(b, step->out, i, (v2){slot(b, step->in[0], CUM_HAZARD)[i], ZERO});
        take_log(b, step, false);
        break;
    case FR_OP_MULTIPLY:
        for (int plane = 0; plane < planes; plane++)
            EACH(i, b) slot(b, step->out, plane)[i] = slot(b, step->in[0], plane)[i] * factor_of(b, step->factor, i);
        break;
    case FR_OP_RETIMED:
        for (int plane = 0; plane < planes; plane++)
            EACH(i, b) {
                vd value = slot(b, step->in[0], plane)[i], factor = factor_of(b, step->retiming->factor, i);
                vm early = below(time_since(time_in(b, step->in[1], i), step->retiming->shift).high, ZERO);
                if (plane == RATE)
                    value = choose(equal(factor, ZERO), ZERO, value * factor);
                slot(b, step->out, plane)[i] = choose(early, ZERO, value);
            }
        break;
    case FR_OP_COMPOSE:
        EACH(i, b) slot(b, step->out, CUM_HAZARD)[i] = slot(b, step->in[0], CUM_HAZARD)[i];
        if (planes > RATE)
            EACH(i, b) slot(b, step->out, RATE)[i] = slot(b, step->in[0], RATE)[i] * slot(b, step->in[1], RATE)[i];
        break;
    case FR_OP_ADD:
        for (int plane = 0; plane < planes; plane++) {
            vd *out = slot(b, step->out, plane), *x = slot(b, step->in[0], plane), *y = slot(b, step->in[1], plane);
            EACH(i, b) out[i] = x[i] + y[i];
        }
        break;
    default:
        return run_leaf(b, step);
    }
    return true;
}

#endif
