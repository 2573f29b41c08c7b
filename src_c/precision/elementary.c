/* Exponentials, logarithms, powers and circular functions of balls.
 *
 * A series is summed at the middle alone. Its truncation and its roundings stay below 2^4 times the last term that
 * fr_series_bits asks for, and the radius of the argument is then carried over by a bound on the slope. */
#include "precision/ball.h"

/* ---- Series ---- */

static void scale(fr_big *x, int64_t power_of_two) { x->exponent += x->sign ? power_of_two : 0; }

/* x times the sum of z^j / (1 + step j)!, where step is 1 or 2. Whole coefficients leave a single division. */
static void factorial_series(const fr_arithmetic *m, fr_big *to, const fr_big *x, const fr_big *z, int step)
{
    int n = fr_limbs(m), k = 1;
    for (double size = 0, z_size = fr_big_size(z, 1); (size += z_size) > -fr_series_bits(m); k += step)
        size -= step * (31 - __builtin_clz(k + 1));
    fr_big sum, coefficient, factor;
    fr_big_set(n, &sum, 1);
    fr_big_set(n, &coefficient, 1);
    for (; k > 1; k -= step) {
        fr_big_set(n, &factor, step == 1 ? k : k * (k - 1));
        fr_big_multiply(n, &coefficient, &factor, &coefficient);
        fr_big_multiply(n, &sum, &sum, z);
        fr_big_add(n, &sum, &sum, &coefficient, 1);
    }
    fr_big_divide(n, &sum, &sum, &coefficient);
    fr_big_multiply(n, to, &sum, x);
}

/* guess + x times the sum of (-z)^j / (1 + step j), for a tiny z: what log1p and atan need after a double's guess. */
static void correct(const fr_arithmetic *m, fr_big *to, double guess, const fr_big *x, const fr_big *z, int step)
{
    int n = fr_limbs(m);
    fr_big power, term;
    fr_big_set(n, to, guess);
    fr_big_add(n, to, to, x, 1);
    fr_big_multiply(n, &power, x, z);
    for (int j = 1; power.sign && power.exponent > to->exponent - fr_series_bits(m); j++) {
        fr_big_set(n, &term, 1 + step * j);
        fr_big_divide(n, &term, &power, &term);
        fr_big_add(n, to, to, &term, j % 2 ? -1 : 1);
        fr_big_multiply(n, &power, &power, z);
    }
}

/* For |x| < 1/2. Halving x shortens the series, and e^2x - 1 = (e^x - 1) (e^x - 1 + 2) undoes it. */
static void small_expm1(const fr_arithmetic *m, fr_big *to, const fr_big *x)
{
    int n = fr_limbs(m), halvings = (int)fr_max(0, 0.7 * sqrt(m->bits) + (double)x->exponent);
    fr_big two, other;
    fr_big_set(n, &two, 2);
    fr_big_copy(n, to, x);
    scale(to, -halvings);
    factorial_series(m, to, to, to, 1);
    while (halvings--) {
        fr_big_add(n, &other, to, &two, 1);
        fr_big_multiply(n, to, to, &other);
    }
}

/* For |x| < 1/2. What the guess leaves is log1p of (1 + x) e^-guess - 1. */
static void small_log1p(const fr_arithmetic *m, fr_big *to, const fr_big *x)
{
    int n = fr_limbs(m);
    double guess = x->exponent < -50 ? 0 : log1p(fr_big_value(x, 0).high);
    fr_big back, left;
    fr_big_set(n, &back, -guess);
    small_expm1(m, &back, &back);
    fr_big_multiply(n, &left, x, &back);
    fr_big_add(n, &left, &left, &back, 1);
    fr_big_add(n, &left, &left, x, 1);
    correct(m, to, guess, &left, &left, 1);
}

/* For |x| < 5. Its error is relative to x. */
static void small_sin(const fr_arithmetic *m, fr_big *to, const fr_big *x)
{
    fr_big square;
    fr_big_multiply(fr_limbs(m), &square, x, x);
    square.sign *= -1;
    factorial_series(m, to, x, &square, 2);
}

/* Gives its radius to a middle from a series of that size. */
static void finish(const fr_arithmetic *m, fr_ball *to, double size, double log_radius)
{
    to->vast = (fr_vast){0};
    to->log_radius = size + 4 - fr_series_bits(m);
    fr_ball_widen(m, to, log_radius);
}

/* Does a function that is x (1 +- x) near zero, if x is exactly zero, vastly small or undefined. */
static bool is_own_value(const fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    double bound = fr_ball_bound(x);
    if (!isnan(x->log_radius) && bound > (x->vast.origin ? 0 : -INFINITY))
        return false;
    fr_ball_copy(m, to, x);
    fr_ball_widen(m, to, fr_ball_most(to) + bound);
    return true;
}

/* ---- Exponentials and logarithms ---- */

/* A bound on e^r - 1. */
static double growth(double log_r) { return fr_min(log_r, 0) + FR_LOG2_E * (1 + 0x1p-40) * exp2(log_r); }

static void vast_exp(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    if (fr_ball_sign(x) == FR_UNSURE) {
        fr_ball_around_zero(m, to, INFINITY);
        return;
    }
    fr_vast vast = {copysign(INFINITY, x->middle.sign), 0, 0, fr_new_origin(m, x)};
    if (!x->vast.origin) {
        vast.scale = x->middle.exponent > 900 ? x->middle.exponent - 900 : 0; /* which leaves room for powers */
        fr_exact log = fr_big_value(&x->middle, -vast.scale);
        vast.log = log.high;
        vast.error = (fabs(log.low) + fabs(log.high) * 0x1p-100 + exp2(x->log_radius - (double)vast.scale)) * 1.000001;
    }
    fr_ball_set(m, to, 1, 0);
    to->vast = vast;
    fr_ball_settle(m, to);
}

void fr_ball_exp(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    if (is_own_value(m, to, x)) {
        fr_ball_with(m, fr_ball_add, to, to, 1);
        fr_ball_widen(m, to, to->log_radius);
    } else if (x->vast.origin || x->middle.exponent > 44) {
        vast_exp(m, to, x);
    } else {
        int n = fr_limbs(m);
        double twos = rint(fr_big_value(&x->middle, 0).high * FR_LOG2_E);
        double error = growth(fr_bound_sum(x->log_radius, fr_max((double)x->middle.exponent, 0) + 4 - 64 * n));
        fr_big other;
        fr_big_set(n, &other, twos);
        fr_big_multiply(n, &other, &other, &fr_big_ln2);
        fr_big_add(n, &other, &x->middle, &other, -1);
        small_expm1(m, &other, &other);
        fr_big_set(n, &to->middle, 1);
        fr_big_add(n, &to->middle, &to->middle, &other, 1);
        scale(&to->middle, (int64_t)twos);
        double size = fr_big_size(&to->middle, 1);
        finish(m, to, size, size + error);
    }
}

void fr_ball_expm1(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    if (is_own_value(m, to, x))
        return;
    if (fr_ball_bound(x) < -1) {
        small_expm1(m, &to->middle, &x->middle);
        finish(m, to, fr_big_size(&to->middle, 1), x->log_radius + FR_LOG2_E / 2);
    } else {
        fr_ball_exp(m, to, x);
        fr_ball_with(m, fr_ball_subtract, to, to, 1);
    }
}

void fr_ball_log(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    fr_sign sign = fr_ball_sign(x);
    fr_vast vast = x->vast;
    if (sign != FR_PLUS) {
        fr_ball_around_zero(m, to, sign == FR_UNSURE ? INFINITY : NAN);
        return;
    }
    if (isinf(vast.log)) { /* its size is lost, so it is put between the finite factors and the infinite ones */
        fr_ball_set(m, to, copysign(1, vast.log), 0);
        to->vast = (fr_vast){0x1p900, 0x1p880, INT64_C(1) << 47, fr_new_origin(m, x)};
        return;
    }
    int n = fr_limbs(m);
    int64_t twos = x->middle.exponent - (x->middle.limbs[0] < 0xB5ull << 56); /* leaves 0.707 to 1.414 */
    double radius = x->log_radius - fr_ball_least(x);
    fr_ball other;
    fr_big_copy(n, &to->middle, &x->middle);
    scale(&to->middle, -twos);
    fr_big_set(n, &other.middle, 1);
    fr_big_add(n, &to->middle, &to->middle, &other.middle, -1);
    small_log1p(m, &to->middle, &to->middle);
    finish(m, to, fr_big_size(&to->middle, 1), radius);

    fr_ball_around_zero(m, &other, -64 * n);
    fr_big_copy(n, &other.middle, &fr_big_ln2);
    fr_ball_with(m, fr_ball_multiply, &other, &other, (double)twos);
    fr_ball_add(m, to, to, &other);
    if (vast.origin) {
        fr_ball_set(m, &other, vast.log, 0);
        scale(&other.middle, vast.scale);
        fr_ball_widen(m, &other, log2(vast.error) + (double)vast.scale);
        fr_ball_add(m, to, to, &other);
    }
}

void fr_ball_log1p(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    if (is_own_value(m, to, x))
        return;
    if (fr_ball_bound(x) < -2) {
        small_log1p(m, &to->middle, &x->middle);
        finish(m, to, fr_big_size(&to->middle, 1), x->log_radius + 0.5);
    } else {
        fr_ball_with(m, fr_ball_add, to, x, 1);
        fr_ball_log(m, to, to);
    }
}

/* ---- Powers ---- */

static void whole_power(fr_arithmetic *m, fr_ball *to, const fr_ball *x, int64_t exponent)
{
    fr_ball square;
    fr_ball_set(m, &square, 1, 0);
    if (exponent < 0)
        fr_ball_divide(m, &square, &square, x);
    else
        fr_ball_copy(m, &square, x);
    fr_ball_set(m, to, 1, 0);
    for (; exponent; exponent /= 2) {
        if (exponent % 2)
            fr_ball_multiply(m, to, to, &square);
        if (exponent / 2)
            fr_ball_multiply(m, &square, &square, &square);
    }
}

static bool may_be_whole(fr_arithmetic *m, const fr_ball *x)
{
    if (x->vast.origin)
        return fr_ball_bound(x) > 0 || fr_ball_sign(x) == FR_UNSURE;
    fr_ball nearest;
    fr_ball_with(m, fr_ball_add, &nearest, x, 0.5 * x->middle.sign);
    fr_big_truncate(fr_limbs(m), &nearest.middle, &nearest.middle);
    fr_ball_subtract(m, &nearest, &nearest, x);
    return fr_ball_least(&nearest) == -INFINITY;
}

void fr_ball_power(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b)
{
    fr_sign base = fr_ball_sign(a), exponent = fr_ball_sign(b);
    bool whole = fr_ball_is_whole(m, b);
    fr_ball other;
    if (base == FR_UNDEFINED || exponent == FR_UNDEFINED) {
        fr_ball_around_zero(m, to, NAN);
    } else if (whole && b->middle.exponent <= 32) {
        whole_power(m, to, a, (int64_t)fr_big_value(&b->middle, 0).high);
    } else if (base == FR_ZERO) {
        fr_ball_around_zero(m, to, exponent == FR_PLUS ? -INFINITY : exponent == FR_MINUS ? NAN : INFINITY);
    } else if (base == FR_MINUS && !whole) {
        fr_ball_around_zero(m, to, may_be_whole(m, b) ? INFINITY : NAN);
    } else if (base == FR_UNSURE && (exponent != FR_PLUS || a->log_radius == INFINITY)) {
        fr_ball_around_zero(m, to, INFINITY);
    } else if (base == FR_UNSURE) { /* no larger than the power of its far end */
        double size = fr_ball_most(a), twos = floor(size);
        fr_ball_set(m, &other, exp2(size - twos) * 1.001, 0);
        scale(&other.middle, (int64_t)twos);
        other.vast = a->vast;
        fr_ball_settle(m, &other);
        if (fr_ball_sign(&other) == FR_PLUS)
            fr_ball_power(m, to, &other, b);
        fr_ball_around_zero(m, to, fr_ball_sign(&other) == FR_PLUS ? fr_ball_bound(to) : INFINITY);
        fr_ball_settle(m, to);
    } else {
        fr_ball_with(m, fr_ball_multiply, &other, b, 0.5);
        int sign = base == FR_MINUS && !fr_ball_is_whole(m, &other) ? -1 : 1;
        fr_ball_copy(m, &other, a);
        other.middle.sign = 1;
        fr_ball_log(m, &other, &other);
        fr_ball_multiply(m, &other, &other, b);
        fr_ball_exp(m, to, &other);
        to->middle.sign *= sign;
    }
}

/* ---- Circular functions ---- */

/* sin(x + quarters * pi / 2). */
static void shifted_sin(fr_arithmetic *m, fr_ball *to, const fr_ball *x, int quarters)
{
    fr_ball circle, turns;
    fr_ball_pi(m, &circle);
    fr_ball_add(m, &circle, &circle, &circle);
    fr_ball_divide(m, &turns, x, &circle);
    fr_ball_with(m, fr_ball_add, &turns, &turns, 0.5 * x->middle.sign);
    fr_big_truncate(fr_limbs(m), &turns.middle, &turns.middle);
    turns.log_radius = -INFINITY; /* any whole number will do */
    fr_ball_with(m, fr_ball_subtract, &turns, &turns, 0.25 * quarters);
    fr_ball_multiply(m, &turns, &turns, &circle);
    fr_ball_subtract(m, to, x, &turns);
    if (to->vast.origin || to->log_radius > -1) {
        fr_ball_around_zero(m, to, 0);
    } else if (!isnan(to->log_radius)) {
        double size = fr_big_size(&to->middle, 1);
        small_sin(m, &to->middle, &to->middle);
        finish(m, to, size, to->log_radius);
    }
}

void fr_ball_sin(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    if (!is_own_value(m, to, x))
        shifted_sin(m, to, x, 0);
}

void fr_ball_cos(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    if (fr_ball_sign(x) == FR_ZERO)
        fr_ball_set(m, to, 1, 0);
    else
        shifted_sin(m, to, x, 1);
}

/* What the guess leaves is the arc tangent of (x cos - sin) / (cos + x sin). */
void fr_ball_atan(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    if (is_own_value(m, to, x))
        return;
    int n = fr_limbs(m), sign = x->middle.sign;
    double least = fr_ball_least(x), radius = x->log_radius - 2 * fr_max(least, 0);
    if (x->vast.origin ? least == -INFINITY : radius > 0) {
        fr_ball_around_zero(m, to, 1);
    } else if (x->vast.origin) {
        fr_ball_pi(m, to);
        fr_ball_with(m, fr_ball_multiply, to, to, 0.5 * sign);
        fr_ball_widen(m, to, -64 * n);
    } else {
        double guess = x->middle.exponent < -50 ? 0 : atan(fr_big_value(&x->middle, 0).high);
        fr_big sine, cosine, above, below;
        fr_big_set(n, &sine, guess);
        fr_big_copy(n, &cosine, &fr_big_pi);
        scale(&cosine, -1);
        fr_big_add(n, &cosine, &cosine, &sine, sign < 0 ? 1 : -1);
        small_sin(m, &sine, &sine);
        small_sin(m, &cosine, &cosine);
        fr_big_multiply(n, &above, &x->middle, &cosine);
        fr_big_add(n, &above, &above, &sine, -1);
        fr_big_multiply(n, &below, &x->middle, &sine);
        fr_big_add(n, &below, &below, &cosine, 1);
        fr_big_divide(n, &above, &above, &below);
        fr_big_multiply(n, &below, &above, &above);
        correct(m, &to->middle, guess, &above, &below, 2);
        finish(m, to, fr_big_size(&to->middle, 1), radius);
    }
}
