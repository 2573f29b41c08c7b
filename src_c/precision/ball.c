#include "precision/ball.h"

#include "base/hash.h"

/* Up to this exponent, a double holds a size to a small fraction of a bit. */
#define WIDEST 0x1p46

void fr_begin_arithmetic(fr_arithmetic *m, fr_call *call, int bits)
{
    m->call = call;
    m->bits = bits;
    m->origin = m->gamma_count = 0;
}

/* ---- Vast factors ---- */

uint64_t fr_new_origin(fr_arithmetic *m, const fr_ball *x)
{
    m->origin = fr_hash(m->origin + 0xD6E8FEB86659FD93u) + x->vast.origin + 3 * x->middle.exponent + x->middle.sign;
    for (int i = 0; i < fr_limbs(m); i++)
        m->origin = fr_hash(fr_hash(m->origin) + x->middle.limbs[i]);
    return m->origin;
}

/* a * b^sign. */
static fr_vast vast_product(fr_vast a, fr_vast b, int sign)
{
    int64_t scale = a.scale > b.scale ? a.scale : b.scale;
    double log = fr_scale(a.log, a.scale - scale) + sign * fr_scale(b.log, b.scale - scale);
    double error = fr_scale(a.error, a.scale - scale) + fr_scale(b.error, b.scale - scale) + fabs(log) * 0x1p-53;
    return (fr_vast){log, isinf(log) ? 0 : error * (1 + 0x1p-50), scale, a.origin + sign * b.origin};
}

/* log2 of the factor, from above or below. It is kept finite, since a radius of -infinity would claim exactness. */
static double vast_size(fr_vast v, int side)
{
    double size = fr_scale(v.log + side * v.error, v.scale) * FR_LOG2_E;
    return isnan(size) ? side * 1e308 : fr_clamp(size * (1 + side * copysign(0x1p-50, size)), -1e308, 1e308);
}

static void settle_range(const fr_arithmetic *m, fr_ball *x)
{
    int64_t exponent = x->middle.exponent;
    if (fabs((double)exponent) > WIDEST && x->log_radius >= (double)exponent) {
        x->log_radius += 1.5;
        fr_big_set(fr_limbs(m), &x->middle, 0);
    } else if (fabs((double)exponent) > WIDEST) {
        double log = (double)exponent / FR_LOG2_E; /* the origin is that of a whole power of 2 */
        x->vast = vast_product(x->vast, (fr_vast){log, fabs(log) * 0x1p-51, 0, exponent * 0x9E3779B97F4A7C15u}, 1);
        x->log_radius -= (double)exponent;
        x->middle.exponent = 0;
    }
    if (x->vast.origin) { /* which must stay far beyond the doubles */
        double size = fr_ball_most(x), bound = size + vast_size(x->vast, 1);
        if (size == -INFINITY || !(bound < -4000 || size + vast_size(x->vast, -1) > 4000))
            fr_ball_around_zero(m, x, bound + 1);
    } else {
        x->vast = (fr_vast){0};
    }
    if (x->log_radius > 4 * WIDEST)
        fr_ball_around_zero(m, x, INFINITY);
    else if (isfinite(x->log_radius))
        x->log_radius = fr_max(x->log_radius, -4 * WIDEST);
}

void fr_ball_settle(const fr_arithmetic *m, fr_ball *x)
{
    double radius = x->log_radius == -INFINITY ? 0 : fabs(x->log_radius);
    x->log_radius += radius * 0x1p-50 + 0x1p-30;
    if (x->vast.origin || x->vast.error != 0 || radius > WIDEST || fabs((double)x->middle.exponent) > WIDEST)
        settle_range(m, x);
}

/* ---- In and out ---- */

void fr_ball_set(const fr_arithmetic *m, fr_ball *to, double x, int64_t power_of_two)
{
    to->log_radius = -INFINITY;
    to->vast = (fr_vast){0};
    fr_big_set(fr_limbs(m), &to->middle, x);
    if (x != 0 && power_of_two) {
        to->middle.exponent += power_of_two;
        fr_ball_settle(m, to);
    }
}

void fr_ball_around_zero(const fr_arithmetic *m, fr_ball *to, double log_radius)
{
    fr_ball_set(m, to, 0, 0);
    to->log_radius = log_radius;
}

void fr_ball_copy(const fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    to->log_radius = x->log_radius;
    to->vast = x->vast;
    fr_big_copy(fr_limbs(m), &to->middle, &x->middle);
}

void fr_ball_pi(fr_arithmetic *m, fr_ball *to)
{
    fr_ball_around_zero(m, to, 2 - 64 * fr_limbs(m));
    fr_big_copy(fr_limbs(m), &to->middle, &fr_big_pi);
}

fr_exact fr_ball_value(const fr_arithmetic *m, const fr_ball *x)
{
    (void)m;
    if (!(x->log_radius < INFINITY))
        return (fr_exact){NAN, NAN};
    return fr_big_value(&x->middle, !x->vast.origin ? 0 : (fr_ball_bound(x) > 0 ? 2 : -2) * (int64_t)WIDEST);
}

double fr_ball_log_size(const fr_ball *x)
{
    return x->middle.sign ? fr_big_size(&x->middle, 0) + fr_scale(x->vast.log, x->vast.scale) * FR_LOG2_E : -INFINITY;
}

double fr_ball_log_error(const fr_ball *x) { return x->log_radius + (x->vast.origin ? vast_size(x->vast, 1) : 0); }

double fr_ball_bound(const fr_ball *x)
{
    return isnan(x->log_radius) ? INFINITY : fr_ball_most(x) + (x->vast.origin ? vast_size(x->vast, 1) : 0);
}

double fr_ball_least(const fr_ball *x)
{
    double size = fr_big_size(&x->middle, -1), gap = x->log_radius - size;
    return gap < -30 ? size - 0x1p-29 : gap < -0x1p-20 ? size + log2(1 - exp2(gap)) - 0x1p-29 : -INFINITY;
}

fr_sign fr_ball_sign(const fr_ball *x)
{
    if (isnan(x->log_radius))
        return FR_UNDEFINED;
    bool clear = x->log_radius == -INFINITY || (x->middle.sign && x->log_radius < (double)(x->middle.exponent - 2));
    return clear || fr_ball_least(x) > -INFINITY ? (fr_sign)x->middle.sign : FR_UNSURE;
}

bool fr_ball_is_whole(const fr_arithmetic *m, const fr_ball *x)
{
    fr_big whole;
    return x->log_radius == -INFINITY && !x->vast.origin && !fr_big_truncate(fr_limbs(m), &whole, &x->middle);
}

/* ---- Arithmetic ---- */

void fr_ball_widen(const fr_arithmetic *m, fr_ball *x, double log_error)
{
    if (!isnan(x->log_radius))
        x->log_radius = fr_bound_sum(x->log_radius, log_error);
    fr_ball_settle(m, x);
}

static inline void finish(const fr_arithmetic *m, fr_ball *to, double log_radius, bool rounded)
{
    double last_place = (double)(to->middle.exponent - 64 * fr_limbs(m));
    to->log_radius = rounded ? fr_bound_sum(log_radius, last_place + 1) : log_radius;
    fr_ball_settle(m, to);
}

static bool is_zero(const fr_ball *x) { return !x->middle.sign && x->log_radius == -INFINITY; }
static bool are_known(const fr_ball *a, const fr_ball *b) { return a->log_radius + b->log_radius < INFINITY; }
static bool are_defined(const fr_ball *a, const fr_ball *b) { return !isnan(a->log_radius) && !isnan(b->log_radius); }

/* a + sign * b, where their vast factors differ. */
static void add_unlike(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b, int sign)
{
    fr_vast ratio = vast_product(b->vast, a->vast, -1);
    double a_size = fr_ball_most(a), b_size = fr_ball_most(b);
    double a_in_b = a_size - vast_size(ratio, -1), b_in_a = b_size + vast_size(ratio, 1);
    if (is_zero(b) || b_in_a < a_size - 2) {
        fr_ball_copy(m, to, a);
        fr_ball_widen(m, to, b_in_a);
    } else if (is_zero(a) || a_in_b < b_size - 2) {
        fr_ball_copy(m, to, b);
        to->middle.sign *= sign;
        fr_ball_widen(m, to, a_in_b);
    } else { /* the sum is a (1 + b / a), and the logarithm of the bracket goes into the error of a new factor */
        bool alike = fr_ball_sign(a) != FR_UNSURE && fr_ball_sign(b) != FR_UNSURE
                     && a->middle.sign == sign * b->middle.sign;
        double spread = fabs(b_size - (alike ? fr_ball_least(a) : a_size)) + 1;
        fr_vast vast = {0, fabs(ratio.log) + ratio.error, ratio.scale, fr_new_origin(m, a)};
        vast = vast_product(vast_product(vast, a->vast, 1), (fr_vast){0, spread, 0, fr_new_origin(m, b)}, 1);
        if (alike)
            fr_ball_copy(m, to, a);
        else
            fr_ball_around_zero(m, to, a_size);
        to->vast = vast;
        fr_ball_settle(m, to);
    }
}

static void add(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b, int sign)
{
    if (!are_known(a, b)) {
        fr_ball_around_zero(m, to, are_defined(a, b) ? INFINITY : NAN);
    } else if (a->vast.origin != b->vast.origin) {
        add_unlike(m, to, a, b, sign);
    } else {
        double radius = fr_bound_sum(a->log_radius, b->log_radius);
        to->vast = a->vast;
        finish(m, to, radius, fr_big_add(fr_limbs(m), &to->middle, &a->middle, &b->middle, sign));
    }
}

void fr_ball_add(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b) { add(m, to, a, b, 1); }
void fr_ball_subtract(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b) { add(m, to, a, b, -1); }

void fr_ball_multiply(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b)
{
    if (!are_known(a, b)) {
        fr_ball_around_zero(m, to, !are_defined(a, b) ? NAN : is_zero(a) || is_zero(b) ? -INFINITY : INFINITY);
        return;
    }
    double radius = a->log_radius == -INFINITY ? -INFINITY : a->log_radius + fr_ball_most(b);
    if (b->log_radius > -INFINITY)
        radius = fr_bound_sum(radius, b->log_radius + fr_big_size(&a->middle, 1));
    to->vast = a->vast.origin || b->vast.origin ? vast_product(a->vast, b->vast, 1) : (fr_vast){0};
    finish(m, to, radius, fr_big_multiply(fr_limbs(m), &to->middle, &a->middle, &b->middle));
}

void fr_ball_divide(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b)
{
    double least = fr_ball_least(b);
    if (!are_known(a, b) || least == -INFINITY) {
        fr_ball_around_zero(m, to, !are_defined(a, b) || is_zero(b) ? NAN : is_zero(a) ? -INFINITY : INFINITY);
        return;
    }
    double quotient = fr_big_size(&a->middle, 1) - fr_big_size(&b->middle, -1);
    double radius = fr_bound_sum(a->log_radius, quotient + b->log_radius) - least;
    to->vast = a->vast.origin || b->vast.origin ? vast_product(a->vast, b->vast, -1) : (fr_vast){0};
    finish(m, to, radius, fr_big_divide(fr_limbs(m), &to->middle, &a->middle, &b->middle));
}
