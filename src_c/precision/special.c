/* Everything here is done in balls, so only the truncation of a sum needs a bound of its own.
 *
 * The incomplete gamma function is the limit of the incomplete beta function as one shape grows, so the two share their
 * series and their continued fraction. The shape that the gamma function lacks is passed as NULL. */
#include "precision/special.h"

/* A sum takes about sqrt(bits * shape) terms, so this allows shapes of some millions at any precision. */
enum { MOST_TERMS = 400000 };

/* Makes `sum` unknown if it may not have a k-th term. */
static bool may_go_on(fr_arithmetic *m, fr_ball *sum, int k)
{
    if (k < MOST_TERMS && sum->log_radius < INFINITY && m->call->status == FASTREL_OK && fr_tick(m->call, 2 * m->bits))
        return true;
    fr_ball_around_zero(m, sum, INFINITY);
    return false;
}

/* Ends a sum if what is left of it, at most 2^left, is small beside the sum or beside its error. */
static bool has_ended(const fr_arithmetic *m, fr_ball *sum, double left)
{
    if (left > fr_max((double)(sum->middle.exponent - fr_series_bits(m)), sum->log_radius))
        return false;
    fr_ball_widen(m, sum, left);
    return true;
}

/* A bound on term * (1 + ratio + ratio^2 + ...), where no later ratio exceeds both this one and 0.6. */
static double geometric_tail(const fr_ball *term, const fr_ball *ratio)
{
    double size = fr_ball_bound(ratio);
    return size >= 0 ? INFINITY : fr_ball_bound(term) - log2(1 - fr_max(exp2(size), 0.6)) + 0.01;
}

/* Multiplies or divides `to` by x + k, unless x is NULL. */
static void by_shifted(fr_arithmetic *m, fr_binary *operation, fr_ball *to, const fr_ball *x, double k)
{
    fr_ball shifted;
    if (x) {
        fr_ball_with(m, fr_ball_add, &shifted, x, k);
        operation(m, to, to, &shifted);
    }
}

/* The sum of x^k (total)_k / (s + 1)_k, in rising factorials. With a total, x is at most about 1/2. */
static void lower_series(fr_arithmetic *m, fr_ball *sum, const fr_ball *s, const fr_ball *total, const fr_ball *x)
{
    fr_ball term, ratio;
    fr_ball_set(m, &term, 1, 0);
    fr_ball_set(m, sum, 1, 0);
    for (int k = 0; may_go_on(m, sum, k); k++) {
        fr_ball_copy(m, &ratio, x);
        by_shifted(m, fr_ball_multiply, &ratio, total, k);
        by_shifted(m, fr_ball_divide, &ratio, s, k + 1);
        fr_ball_multiply(m, &term, &term, &ratio);
        if (has_ended(m, sum, geometric_tail(&term, &ratio)))
            return;
        fr_ball_add(m, sum, sum, &term);
    }
}

/* F(1 - s, 1; c + 1; -z) for s <= 1, as Gauss's fraction 1 / (1 + d1 / (1 + d2 / ...)). Its elements are positive, so
 * it lies between any two successive convergents, whose differences are summed (Steed's method). `rest` is 1 - s. */
static void fraction(fr_arithmetic *m, fr_ball *sum, const fr_ball *rest, const fr_ball *c, const fr_ball *total,
                     const fr_ball *z)
{
    fr_ball step, below, element;
    fr_ball_set(m, sum, 1, 0);
    fr_ball_set(m, &step, 1, 0);
    fr_ball_set(m, &below, 1, 0);
    for (int j = 1; may_go_on(m, sum, j); j++) {
        int k = j / 2;
        fr_ball_divide(m, &element, z, &below);
        if (j % 2)
            by_shifted(m, fr_ball_multiply, &element, rest, k);
        else
            fr_ball_with(m, fr_ball_multiply, &element, &element, k);
        by_shifted(m, fr_ball_multiply, &element, j % 2 ? c : total, j % 2 ? k : k - 1);
        by_shifted(m, fr_ball_divide, &element, c, j - 1);
        by_shifted(m, fr_ball_divide, &element, c, j);
        fr_ball_with(m, fr_ball_add, &below, &element, 1);
        fr_ball_multiply(m, &step, &step, &element);
        fr_ball_divide(m, &step, &step, &below);
        step.middle.sign *= -1;
        if (has_ended(m, sum, fr_ball_bound(&step)))
            return;
        fr_ball_add(m, sum, sum, &step);
    }
}

/* The same function for any s, beyond the mean. Each term of its series lowers s by 1 and raises c by 1. */
static void upper_series(fr_arithmetic *m, fr_ball *sum, const fr_ball *s, const fr_ball *c, const fr_ball *total,
                         const fr_ball *z)
{
    fr_ball term, ratio, rest, raised;
    fr_ball_set(m, &term, 1, 0);
    fr_ball_set(m, sum, 0, 0);
    for (int k = 1; may_go_on(m, sum, k); k++) {
        fr_ball_with(m, fr_ball_subtract, &rest, s, k);
        if (rest.middle.sign <= 0) {
            rest.middle.sign *= -1;
            if (c)
                fr_ball_with(m, fr_ball_add, &raised, c, k - 1);
            fraction(m, &ratio, &rest, c ? &raised : NULL, total, z);
            fr_ball_multiply(m, &term, &term, &ratio);
            fr_ball_add(m, sum, sum, &term);
            return;
        }
        fr_ball_add(m, sum, sum, &term);
        fr_ball_multiply(m, &ratio, &rest, z);
        by_shifted(m, fr_ball_divide, &ratio, c, k);
        fr_ball_multiply(m, &term, &term, &ratio);
        if (has_ended(m, sum, geometric_tail(&term, &ratio)))
            return;
    }
}

/* to += factor * log x. */
static void add_log(fr_arithmetic *m, fr_ball *to, const fr_ball *factor, const fr_ball *x)
{
    fr_ball log;
    fr_ball_log(m, &log, x);
    if (factor)
        fr_ball_multiply(m, &log, &log, factor);
    fr_ball_add(m, to, to, &log);
}

/* ---- The gamma function ---- */

/* The error of Stirling's series is less than the first term left out, which is 1 / (156 a^13). */
static void stirling(fr_arithmetic *m, fr_ball *to, const fr_ball *a)
{
    static const double coefficients[] = {-2073, 910, -643.5, 858, -3003, 90090}; /* over 1081080 */
    fr_ball other;
    fr_ball_multiply(m, &other, a, a);
    fr_ball_set(m, to, 0, 0);
    for (int k = 0; k < 6; k++) {
        fr_ball_divide(m, to, to, &other);
        fr_ball_with(m, fr_ball_add, to, to, coefficients[k]);
    }
    fr_ball_divide(m, to, to, a);
    fr_ball_with(m, fr_ball_divide, to, to, 1081080);
    fr_ball_subtract(m, to, to, a);
    fr_ball_with(m, fr_ball_subtract, &other, a, 0.5);
    add_log(m, to, &other, a);
    fr_ball_pi(m, &other);
    fr_ball_add(m, &other, &other, &other);
    fr_ball_log(m, &other, &other);
    fr_ball_with(m, fr_ball_multiply, &other, &other, 0.5);
    fr_ball_add(m, to, to, &other);
    fr_ball_around_zero(m, &other, -7 - 13 * (a->vast.origin ? 1000 : fr_ball_least(a)));
    fr_ball_add(m, to, to, &other);
}

/* The integral up to a far x is x^a e^-x series / a, and the rest is less than x^a e^-x. */
static void gamma_by_series(fr_arithmetic *m, fr_ball *to, const fr_ball *a)
{
    double most = exp2(fr_ball_bound(a)), nats = fr_series_bits(m) / FR_LOG2_E;
    fr_ball x, sum;
    fr_ball_set(m, &x, ceil(most + sqrt(2 * most * nats) + nats), 0);
    lower_series(m, &sum, a, NULL, &x);
    fr_ball_around_zero(m, to, fr_max(fr_ball_bound(a), -4000));
    fr_ball_add(m, &sum, &sum, to);
    fr_ball_divide(m, &sum, &sum, a);
    fr_ball_with(m, fr_ball_multiply, to, &x, -1);
    add_log(m, to, a, &x);
    add_log(m, to, NULL, &sum);
}

/* For a > 0. `to` is not `a`. */
static void log_gamma(fr_arithmetic *m, fr_ball *to, const fr_ball *a)
{
    for (uint64_t i = 0; i < m->gamma_count && i < FR_KEPT_GAMMAS && !a->vast.origin; i++) {
        const fr_ball *shape = &m->gammas[i].shape;
        if (shape->log_radius == a->log_radius && shape->middle.exponent == a->middle.exponent
            && !memcmp(shape->middle.limbs, a->middle.limbs, fr_limbs(m) * sizeof *a->middle.limbs)) {
            fr_ball_copy(m, to, &m->gammas[i].log);
            return;
        }
    }
    (fr_ball_bound(a) > fr_min(fr_series_bits(m) / 13.0, 22) ? stirling : gamma_by_series)(m, to, a);
    if (!a->vast.origin && to->log_radius < INFINITY) {
        uint64_t i = m->gamma_count++ % FR_KEPT_GAMMAS;
        fr_ball_copy(m, &m->gammas[i].shape, a);
        fr_ball_copy(m, &m->gammas[i].log, to);
    }
}

void fr_ball_log_gamma(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    fr_ball log;
    if (fr_ball_sign(x) == FR_PLUS && fr_ball_bound(x) > 8) {
        log_gamma(m, &log, x);
        fr_ball_copy(m, to, &log);
    } else {
        fr_ball_gamma(m, &log, x);
        fr_ball_log(m, to, &log);
    }
}

void fr_ball_gamma(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    fr_sign sign = fr_ball_sign(x);
    bool whole = fr_ball_is_whole(m, x);
    fr_ball other, pi;
    if (sign == FR_UNSURE || sign == FR_UNDEFINED || (whole && sign != FR_PLUS)) {
        fr_ball_around_zero(m, to, sign == FR_UNSURE ? INFINITY : NAN);
    } else if (whole && x->middle.exponent <= 8) {
        int k = (int)fr_ball_value(m, x).high;
        for (fr_ball_set(m, to, 1, 0); --k > 1;)
            fr_ball_with(m, fr_ball_multiply, to, to, k);
    } else if (fr_ball_bound(x) < -1) { /* keeps the vast factor of a tiny x */
        fr_ball_with(m, fr_ball_add, &other, x, 1);
        fr_ball_gamma(m, &other, &other);
        fr_ball_divide(m, to, &other, x);
    } else if (sign == FR_PLUS) {
        log_gamma(m, &other, x);
        fr_ball_exp(m, to, &other);
    } else { /* pi / (sin(pi x) gamma(1 - x)) */
        fr_ball_pi(m, &pi);
        fr_ball_multiply(m, &other, &pi, x);
        fr_ball_sin(m, &other, &other);
        fr_ball_divide(m, &pi, &pi, &other);
        fr_ball_set(m, &other, 1, 0);
        fr_ball_subtract(m, &other, &other, x);
        fr_ball_gamma(m, &other, &other);
        fr_ball_divide(m, to, &pi, &other);
    }
}

/* ---- Incomplete functions ---- */

/* log(1 - e^x). */
static void log_complement(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    bool near_one = fr_ball_bound(x) < 0;
    (near_one ? fr_ball_expm1 : fr_ball_exp)(m, to, x);
    to->middle.sign *= -1;
    (near_one ? fr_ball_log : fr_ball_log1p)(m, to, to);
}

/* The logarithm of the lower or the upper tail of a gamma law of shape s at x, or of a beta law (s, c) at x = 1 - y.
 * `front` is log(x^s e^-x / gamma(s)) or log(x^s y^c / beta(s, c)). */
static void log_tail(fr_arithmetic *m, fr_ball *to, bool lower, fr_ball *front, const fr_ball *s, const fr_ball *c,
                     const fr_ball *x, const fr_ball *y)
{
    fr_ball total, other, sum;
    fr_ball_copy(m, &other, x);
    if (c) {
        fr_ball_add(m, &total, s, c);
        fr_ball_multiply(m, &other, &other, &total);
    }
    /* The fraction is slow just beyond the mean, where the complement of the lower tail loses only a few bits. */
    fr_ball_subtract(m, &other, &other, s);
    bool by_lower = !(fr_ball_value(m, &other).high > sqrt(m->bits));
    if (by_lower) {
        lower_series(m, &sum, s, c ? &total : NULL, x);
        fr_ball_divide(m, &sum, &sum, s);
    } else {
        fr_ball_set(m, &other, 1, 0);
        fr_ball_divide(m, &other, c ? y : &other, x);
        upper_series(m, &sum, s, c, c ? &total : NULL, &other);
        fr_ball_divide(m, &sum, &sum, x);
        by_shifted(m, fr_ball_divide, &sum, c, 0);
    }
    add_log(m, front, NULL, &sum);
    if (lower == by_lower)
        fr_ball_copy(m, to, front);
    else
        log_complement(m, to, front);
}

/* Makes `to` undefined or unknown unless the shapes are surely positive and the arguments are surely not negative. */
static bool is_in_domain(const fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b, const fr_ball *x,
                         const fr_ball *y)
{
    fr_sign signs[] = {fr_ball_sign(a), fr_ball_sign(b), fr_ball_sign(x), fr_ball_sign(y)};
    double radius = 0;
    for (int i = 0; i < 4; i++)
        radius += signs[i] == FR_UNSURE ? INFINITY : signs[i] == FR_PLUS || (i >= 2 && signs[i] == FR_ZERO) ? 0 : NAN;
    if (radius != 0)
        fr_ball_around_zero(m, to, radius);
    return radius == 0;
}

void fr_ball_log_gammaincc(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *x)
{
    if (!is_in_domain(m, to, a, a, x, x))
        return;
    if (fr_ball_sign(x) == FR_ZERO) {
        fr_ball_set(m, to, 0, 0);
        return;
    }
    fr_ball front;
    log_gamma(m, &front, a);
    fr_ball_add(m, &front, &front, x);
    front.middle.sign *= -1;
    add_log(m, &front, a, x);
    log_tail(m, to, false, &front, a, NULL, x, NULL);
}

void fr_ball_log_betainc(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b, const fr_ball *x,
                         const fr_ball *y)
{
    if (!is_in_domain(m, to, a, b, x, y))
        return;
    if (fr_ball_sign(x) == FR_ZERO || fr_ball_sign(y) == FR_ZERO) {
        fr_ball_around_zero(m, to, fr_ball_sign(x) == FR_ZERO ? NAN : -INFINITY);
        return;
    }
    fr_ball front, other;
    fr_ball_add(m, &other, a, b);
    log_gamma(m, &front, &other);
    bool lower = fr_ball_bound(x) < fr_ball_bound(y);
    for (int i = 0; i < 2; i++) {
        log_gamma(m, &other, i ? b : a);
        fr_ball_subtract(m, &front, &front, &other);
        add_log(m, &front, i ? b : a, i ? y : x);
    }
    if (fr_min(fr_ball_bound(x), fr_ball_bound(y)) > -0.75) /* too vague for the series' bound on its ratios */
        fr_ball_around_zero(m, to, INFINITY);
    else
        log_tail(m, to, lower, &front, lower ? a : b, lower ? b : a, lower ? x : y, lower ? y : x);
}

/* erfc x is Q(1/2, x^2) for x > 0, and 2 - Q for x < 0. */
void fr_ball_log_erfc(fr_arithmetic *m, fr_ball *to, const fr_ball *x)
{
    fr_sign sign = fr_ball_sign(x);
    double bound = fr_ball_bound(x);
    fr_ball other;
    if (bound < (sign == FR_UNSURE ? -2 : -fr_series_bits(m))) { /* -2 x (1 +- x) / sqrt(pi) */
        fr_ball_pi(m, &other);
        fr_ball_with(m, fr_ball_power, &other, &other, -0.5);
        fr_ball_with(m, fr_ball_multiply, &other, &other, -2);
        fr_ball_widen(m, &other, bound + 0.2);
        fr_ball_multiply(m, to, &other, x);
        return;
    }
    fr_ball_set(m, &other, 0.5, 0);
    fr_ball_multiply(m, to, x, x);
    fr_ball_log_gammaincc(m, to, &other, to);
    if (sign == FR_MINUS) {
        fr_ball_expm1(m, to, to);
        to->middle.sign *= -1;
        fr_ball_log1p(m, to, to);
    }
}
