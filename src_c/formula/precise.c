#include "formula/precise.h"

#include <stdlib.h>

#include "precision/special.h"

static const int bits_at[FR_PRECISIONS] = {FR_FEWEST_BITS, 256, 512, 1280, FR_MOST_BITS};

typedef struct fr_workspace {
    fr_arithmetic arithmetic;
    fr_ball *balls, spare[2];
    uint64_t *stamps;
    size_t count, balls_room, stamps_room;
} workspace;

enum { STALE, FOR_GOOD, FIRST_MOMENT };

void fr_free_precise(fr_precise *p)
{
    for (int i = 0; i < FR_PRECISIONS; i++)
        if (p->at[i]) {
            free(p->at[i]->balls);
            free(p->at[i]->stamps);
            free(p->at[i]);
        }
    if (p->beside)
        fr_free_precise(p->beside);
    free(p->beside);
}

void fr_forget(fr_precise *p)
{
    for (int i = 0; i < FR_PRECISIONS; i++)
        if (p->at[i])
            p->at[i]->count = 0;
    if (p->beside)
        fr_forget(p->beside);
}

void fr_move_to(fr_precise *p, fr_distance x)
{
    p->x = x;
    p->moment++;
}

static workspace *prepare(fr_precise *p, int precision)
{
    workspace *w = p->at[precision];
    if (!w) {
        if (!(w = p->at[precision] = fr_alloc(p->call, 1, sizeof *w)))
            return NULL;
        fr_begin_arithmetic(&w->arithmetic, p->call, bits_at[precision]);
    }
    size_t count = p->nodes->count, room = p->nodes->room;
    if (w->count < count && !(fr_reserve(p->call, &w->balls, &w->balls_room, room, sizeof *w->balls) &&
                              fr_reserve(p->call, &w->stamps, &w->stamps_room, room, sizeof *w->stamps)))
        return NULL;
    while (w->count < count)
        w->stamps[w->count++] = STALE;
    return w;
}

/* to *= 1 + steps * 2^-bits */
static void nudge(workspace *w, fr_ball *to, int steps, int bits)
{
    fr_ball_set(&w->arithmetic, w->spare, steps, -bits);
    fr_ball_multiply(&w->arithmetic, w->spare, w->spare, to);
    fr_ball_add(&w->arithmetic, to, to, w->spare);
}

/* Short enough for a difference to have all the digits of a double, and long enough for a second one. */
static int step_bits(const workspace *w) { return w->arithmetic.bits * 3 / 8 + 24; }

static void distance(const fr_precise *p, workspace *w, fr_ball *to)
{
    fr_ball_set(&w->arithmetic, to, p->x.parts[0], p->x.power_of_two);
    for (int i = 1; i < 4; i++)
        if (p->x.parts[i] != 0) {
            fr_ball_set(&w->arithmetic, w->spare, p->x.parts[i], p->x.power_of_two);
            fr_ball_add(&w->arithmetic, to, to, w->spare);
        }
    if (p->x.is_log)
        fr_ball_exp(&w->arithmetic, to, to);
    if (p->steps)
        nudge(w, to, p->steps, step_bits(w));
}

static void angle(workspace *w, fr_ball *to, const fr_ball *y, const fr_ball *x)
{
    fr_arithmetic *m = &w->arithmetic;
    bool steep = fr_ball_log_size(y) > fr_ball_log_size(x);
    fr_ball_divide(m, to, steep ? x : y, steep ? y : x);
    fr_ball_atan(m, to, to);
    if (!steep && fr_ball_sign(x) != FR_MINUS)
        return;
    fr_ball_pi(m, w->spare);
    fr_ball_set(m, w->spare + 1, fr_ball_sign(y) == FR_MINUS ? -1 : 1, steep ? -1 : 0);
    fr_ball_multiply(m, w->spare, w->spare, w->spare + 1);
    (steep ? fr_ball_subtract : fr_ball_add)(m, to, w->spare, to);
}

static const fr_ball *evaluate(fr_precise *p, int precision, fr_id id);

static void slope(fr_precise *p, int precision, fr_id of, fr_ball *to)
{
    workspace *w = p->at[precision];
    fr_arithmetic *m = &w->arithmetic;
    fr_ball_set(m, to, 0, 0);
    if (!p->beside && (p->beside = fr_alloc(p->call, 1, sizeof *p)))
        *p->beside = (fr_precise){.call = p->call, .nodes = p->nodes};
    if (!p->beside || !prepare(p->beside, precision))
        return;
    /* The slope lies between the differences on the two sides. */
    for (int side = -1; side <= 1; side += 2) {
        fr_move_to(p->beside, p->x);
        p->beside->steps = p->steps + side;
        fr_ball_subtract(m, side < 0 ? w->spare : to, evaluate(p->beside, precision, of), &w->balls[of]);
    }
    fr_ball_add(m, w->spare, w->spare, to);
    fr_ball_widen(m, to, fr_ball_bound(w->spare));
    fr_ball_divide(m, to, to, evaluate(p, precision, FR_X));
    fr_ball_set(m, w->spare, 1, step_bits(w));
    fr_ball_multiply(m, to, to, w->spare);
}

static void operate(fr_precise *p, int precision, fr_id id, const fr_ball *const *in)
{
    workspace *w = p->at[precision];
    const fr_expression_node *node = &p->nodes->at[id];
    fr_arithmetic *m = &w->arithmetic;
    fr_ball *to = &w->balls[id];
    m->origin = node->kind == FR_EXP_OF || node->kind == FR_EXPM1_OF ? ~(uint64_t)node->in[0] : (uint64_t)id + 1;
    switch (node->kind) {
    case FR_NUMBER:
    case FR_INPUT:
        fr_ball_set(m, to, node->number, 0);
        if (id && id == p->nudged)
            nudge(w, to, 1, 52);
        break;
    case FR_PI: fr_ball_pi(m, to); break;
    case FR_DISTANCE: distance(p, w, to); break;
    case FR_SUM: fr_ball_add(m, to, in[0], in[1]); break;
    case FR_PRODUCT: fr_ball_multiply(m, to, in[0], in[1]); break;
    case FR_QUOTIENT: fr_ball_divide(m, to, in[0], in[1]); break;
    case FR_POWER: fr_ball_power(m, to, in[0], in[1]); break;
    case FR_EXP_OF: fr_ball_exp(m, to, in[0]); break;
    case FR_EXPM1_OF: fr_ball_expm1(m, to, in[0]); break;
    case FR_LOG_OF: fr_ball_log(m, to, in[0]); break;
    case FR_LOG1P_OF: fr_ball_log1p(m, to, in[0]); break;
    case FR_SIN_OF: fr_ball_sin(m, to, in[0]); break;
    case FR_COS_OF: fr_ball_cos(m, to, in[0]); break;
    case FR_ANGLE: angle(w, to, in[0], in[1]); break;
    case FR_GAMMA_OF: fr_ball_gamma(m, to, in[0]); break;
    case FR_LOG_GAMMA: fr_ball_log_gamma(m, to, in[0]); break;
    case FR_LOG_ERFC: fr_ball_log_erfc(m, to, in[0]); break;
    case FR_LOG_GAMMAINCC: fr_ball_log_gammaincc(m, to, in[0], in[1]); break;
    case FR_LOG_BETAINC: fr_ball_log_betainc(m, to, in[0], in[1], in[2], in[3]); break;
    case FR_SLOPE_OF: slope(p, precision, node->in[0], to); break;
    case FR_AT_MOST: fr_ball_around_zero(m, to, fr_ball_bound(in[0]) < -4 ? fr_ball_bound(in[0]) : INFINITY); break;
    }
}

static const fr_ball *evaluate(fr_precise *p, int precision, fr_id id)
{
    workspace *w = p->at[precision];
    const fr_expression_node *node = &p->nodes->at[id];
    uint64_t stamp = node->varies ? FIRST_MOMENT + p->moment : FOR_GOOD;
    if (w->stamps[id] != stamp) {
        const fr_ball *in[FR_MOST_INPUTS] = {NULL};
        for (int i = 0; i < FR_MOST_INPUTS && node->in[i] != FR_NONE; i++)
            in[i] = evaluate(p, precision, node->in[i]);
        operate(p, precision, id, in);
        w->stamps[id] = stamp;
        uint64_t square = (uint64_t)w->arithmetic.bits * (uint64_t)w->arithmetic.bits;
        p->call->work += node->kind >= FR_POWER ? 1000 + square / 40 : 50 + square / 6000;
    }
    return &w->balls[id];
}

fr_estimate fr_estimate_at(fr_precise *p, fr_id node, int precision)
{
    workspace *w = p->call->status == FASTREL_OK ? prepare(p, precision) : NULL;
    const fr_ball *x = w ? evaluate(p, precision, node) : NULL;
    if (!x || !fr_tick(p->call, 0))
        return (fr_estimate){{NAN, 0}, 0, INFINITY, FR_UNSURE};
    return (fr_estimate){fr_ball_value(&w->arithmetic, x), fr_ball_log_size(x), fr_ball_log_error(x), fr_ball_sign(x)};
}

fr_estimate fr_sharp_estimate(fr_precise *p, fr_id node, double floor, int highest)
{
    for (int precision = 0;; precision++) {
        fr_estimate x = fr_estimate_at(p, node, precision);
        if (precision == highest || x.sign == FR_UNDEFINED || fr_is_sharp(x, floor))
            return x;
    }
}

bool fr_is_rounding(fr_precise *p, fr_id node, fr_id only)
{
    double size = fr_sharp_estimate(p, node, 0, FR_PRECISIONS - 2).value.high, effect = 0;
    for (fr_id id = 0; id < node && size != 0; id++)
        if (p->nodes->at[id].kind == FR_INPUT && (only == FR_NONE || id == only)) {
            fr_precise moved = {p->call, p->nodes, id, .x = p->x};
            effect += fr_max(fabs(fr_sharp_estimate(&moved, node, fabs(size), FR_PRECISIONS - 2).value.high - size), 0);
            fr_free_precise(&moved);
        }
    return node == FR_NOUGHT || (size != 0 && fabs(size) <= 2 * effect);
}
