#include "markov/ladder.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/exact.h"
#include "markov/product.h"

#define MOST_BYTES 320e6 /* with the most states, this is enough for times of 1e22 steps */

typedef struct fr_rung {
    double span;
    fr_leap leap;
    fr_row start; /* the chain itself at the time `span` */
    bool settled; /* its shares stay as they are then */
    size_t bytes; /* of it and those below */
    const struct fr_rung *lower;
    _Atomic(struct fr_rung *) higher;
    double numbers[];
} rung;

bool fr_make_ladder(fr_call *call, fr_ladder *ladder, fr_chain *chain)
{
    ladder->chain = *chain;
    *chain = (fr_chain){0};
    atomic_init(&ladder->lowest, NULL);
    if (!(ladder->stays = fr_alloc(call, ladder->chain.n_states, sizeof *ladder->stays)) ||
        !fr_find_step(call, &ladder->chain, &ladder->step))
        return false;
    for (uint32_t i = 0; i < ladder->chain.n_states; i++) /* its rounding goes when a row is brought to a sum of 1 */
        ladder->stays[i] = 1 - fr_leaving_rate(&ladder->chain, i) * ladder->step;
    return true;
}

void fr_free_ladder(fr_ladder *ladder)
{
    for (rung *r = atomic_load(&ladder->lowest), *next; r; r = next) {
        next = atomic_load(&r->higher);
        free(r);
    }
    free(ladder->stays);
    fr_free_chain(&ladder->chain);
}

double fr_exit_rate(const fr_chain *chain, const double *shares)
{
    double rate = 0;
    for (uint32_t i = 0; i < chain->n_states; i++)
        rate += shares[i] * chain->states[i].exit;
    return rate;
}

static void set_to_start(const fr_chain *chain, fr_row *row)
{
    double sum = 0;
    for (uint32_t i = 0; i < chain->n_states; i++)
        sum += chain->states[i].start;
    for (uint32_t i = 0; i < chain->n_states; i++)
        row->shares[i] = chain->states[i].start / sum;
    row->decay = log1p(chain->ended / sum);
}

static void copy_row(uint32_t n, const fr_row *from, fr_row *to)
{
    *to = (fr_row){memcpy(to->shares, from->shares, n * sizeof *to->shares), from->decay, from->coarse};
}

/* For moving up to `count` rows at once. Its scratch is NULL after a failure, and is released with free(). */
static fr_mover new_mover(fr_call *call, const fr_ladder *ladder, size_t count)
{
    fr_mover m = {call, &ladder->chain, ladder->step, ladder->stays, fr_instruction_set(call), NULL};
    size_t rows = 2 * (count < FR_ROWS_AT_ONCE ? count + 1 : FR_ROWS_AT_ONCE) + 1;
    if (m.instruction_set >= 0)
        m.scratch = fr_alloc(call, rows * fr_row_width(ladder->chain.n_states), sizeof *m.scratch);
    return m;
}

/* ---- Rungs ---- */

/* The rung of twice the span of `half`, or of one step if that is NULL. `rows` and `list` are scratch. */
static rung *doubled(const fr_mover *m, const rung *half, fr_row *rows, fr_row **list)
{
    uint32_t n = m->chain->n_states;
    size_t width = fr_row_width(n), bytes = sizeof(rung) + (n + 4) * width * sizeof(double);
    rung *r = fr_alloc(m->call, 1, bytes);
    if (!r)
        return NULL;
    double *after = r->numbers + (n + 1) * width, least = INFINITY, before = half ? half->leap.least : 0;
    for (uint32_t i = 0; i <= n; i++)
        *(list[i] = &rows[i]) = (fr_row){r->numbers + i * width, half && i < n ? half->leap.excess[i] : 0, false};
    bool going = true;
    if (half) {
        memcpy(r->numbers, half->numbers, n * width * sizeof(double));
        copy_row(n, &half->start, &rows[n]);
        going = fr_take_leap(m, &half->leap, n + 1, list);
    } else {
        for (uint32_t i = 0; i < n; i++)
            rows[i].shares[i] = 1;
        set_to_start(m->chain, &rows[n]);
        for (uint32_t i = 0; going && i <= n; i++)
            going = fr_creep(m, m->step, &rows[i]);
    }
    if (!going)
        return free(r), NULL;
    for (uint32_t i = 0; i < n; i++)
        least = fr_min(rows[i].decay, least);
    r->span = half ? 2 * half->span : m->step;
    r->leap = (fr_leap){r->numbers, 2 * before + least, after, after + width, after + 2 * width};
    for (uint32_t i = 0; i < n; i++) {
        r->leap.excess[i] = fr_min(rows[i].decay - least, 1e300);
        r->leap.kept[i] = exp(-r->leap.excess[i]);
        r->leap.lost[i] = -expm1(-r->leap.excess[i]);
    }
    r->start = (fr_row){rows[n].shares, rows[n].decay + before, rows[n].coarse};
    r->bytes = bytes;
    atomic_init(&r->higher, NULL);
    return r;
}

/* What is left of a difference is squared with each doubling, so it is gone from the later of the two. */
static bool are_close(uint32_t n, const double *a, const double *b, double negligible)
{
    for (uint32_t i = 0; i < n; i++)
        if (fabs(a[i] - b[i]) > 1e-12 * a[i] + negligible)
            return false;
    return true;
}

/* Steady shares prove it only if the chain decays within the span. Otherwise they may hide a slow drift between sets of
 * states, which shows in the rows of those states or in their rates of exit. */
static bool has_settled(const fr_chain *chain, const rung *r)
{
    uint32_t n = chain->n_states;
    size_t width = fr_row_width(n);
    if (r->leap.least > 1e15) /* a row of equal rates settles only as their number over the decay */
        return true;
    if (!are_close(n, r->start.shares, r->lower->start.shares, 1e3 * DBL_MIN))
        return false;
    double rate = fr_exit_rate(chain, r->start.shares);
    for (uint32_t i = 0; r->leap.least < 1 && i < n; i++) {
        const double *shares = r->leap.shares + i * width;
        if (r->start.shares[i] > 0 && !(are_close(n, shares, r->lower->leap.shares + i * width, 1e3 * DBL_MIN) &&
                                        are_close(1, &rate, &(double){fr_exit_rate(chain, shares)}, 0)))
            return false;
    }
    return true;
}

static rung *rung_above(fr_call *call, const fr_ladder *ladder, const rung *lower)
{
    uint32_t n = ladder->chain.n_states;
    if (lower && lower->bytes > MOST_BYTES) {
        fr_fail(call, FASTREL_LIMIT, "the rates of a Markov chain of %u states are too far apart: it needs more than "
                "%.0f MB (the limit)", (unsigned)n, MOST_BYTES / 1e6);
        return NULL;
    }
    fr_mover m = new_mover(call, ladder, n + 1);
    fr_row *rows = fr_alloc(call, n + 1, sizeof *rows), **list = fr_alloc(call, n + 1, sizeof *list);
    rung *r = m.scratch && rows && list ? doubled(&m, lower, rows, list) : NULL;
    if (r && lower) {
        rung *half = r;
        if ((r = doubled(&m, half, rows, list))) {
            r->lower = lower;
            r->bytes += lower->bytes;
            r->settled = has_settled(&ladder->chain, r);
        }
        free(half);
    }
    free(m.scratch);
    free(rows);
    free(list);
    return r;
}

/* The highest rung whose span is within `time`, which may be none. */
static bool climb(fr_call *call, const fr_ladder *ladder, double time, const rung **top)
{
    _Atomic(rung *) *link = &((fr_ladder *)ladder)->lowest;
    *top = NULL;
    for (double span = ladder->step; span <= fr_min(time, DBL_MAX) && !(*top && (*top)->settled); span *= 4) {
        rung *r = atomic_load_explicit(link, memory_order_acquire), *made;
        if (!r) {
            if (!(made = rung_above(call, ladder, *top)))
                return false;
            if (atomic_compare_exchange_strong(link, &r, made))
                r = made;
            else
                free(made); /* another thread was first */
        }
        *top = r;
        link = &r->higher;
    }
    return true;
}

bool fr_settling_time(fr_call *call, const fr_ladder *ladder, double horizon, double *time)
{
    const rung *top;
    if (!climb(call, ladder, horizon, &top))
        return false;
    *time = top && top->settled ? top->span : INFINITY;
    return true;
}

/* ---- Times ---- */

/* Takes a rung's leap as often as it fits into the time that each row has `left`. Spans are powers of two, so those
 * times stay exact. */
static bool descend(const fr_mover *m, const rung *r, size_t count, const double *times, double *left, fr_row *rows,
                    fr_row **list)
{
    for (size_t i = 0; i < count; i++) {
        if (left[i] < r->span || left[i] < times[i])
            continue;
        copy_row(m->chain->n_states, &r->start, &rows[i]); /* the first leap is known */
        left[i] = times[i] < INFINITY ? left[i] - r->span : 0;
        if (r->settled) {
            rows[i].decay += fr_exit_rate(m->chain, rows[i].shares) * left[i];
            left[i] = 0;
        }
    }
    for (size_t moving = 1; moving;) {
        moving = 0;
        for (size_t i = 0; i < count; i++)
            if (left[i] >= r->span) {
                left[i] -= r->span;
                (list[moving++] = &rows[i])->decay += r->leap.least;
            }
        if (!fr_take_leap(m, &r->leap, moving, list))
            return false;
    }
    return true;
}

fr_row *fr_rows_at(fr_call *call, const fr_ladder *ladder, size_t count, const double *times)
{
    uint32_t n = ladder->chain.n_states;
    fr_row *rows = fr_alloc(call, count, sizeof *rows + (n + 1) * sizeof(double) + sizeof rows);
    if (!rows)
        return NULL;
    double *left = (double *)(rows + count), *shares = left + count, latest = 0;
    for (size_t i = 0; i < count; i++) {
        left[i] = i > 0 && times[i] == times[i - 1] ? 0 : times[i];
        latest = fr_max(times[i], latest);
        rows[i].shares = shares + i * n;
        if (left[i] < ladder->step)
            set_to_start(&ladder->chain, &rows[i]);
    }
    const rung *r;
    fr_mover m = new_mover(call, ladder, count);
    bool going = m.scratch && climb(call, ladder, latest, &r);
    for (; going && r; r = r->lower)
        going = descend(&m, r, count, times, left, rows, (fr_row **)(shares + count * n));
    for (size_t i = 0; going && i < count; i++)
        if (i > 0 && times[i] == times[i - 1])
            copy_row(n, &rows[i - 1], &rows[i]);
        else if (left[i] > 0)
            going = fr_creep(&m, left[i], &rows[i]);
    free(m.scratch);
    if (!going)
        free(rows);
    return going ? rows : NULL;
}
