/* The functions of a formula on vectors, each with a bound on its error.
 *
 * An error that is too large for its first order to be trusted becomes infinite or NaN. The constants beside each
 * result are the worst errors of simd/elementary.h and of the C library, in roundings. */
#ifndef FR_FORMULA_BOUNDED_H
#define FR_FORMULA_BOUNDED_H

#include "evaluate/hazards.h"
#include "formula/routine.h"
#include "laws/normal.h"

typedef struct bounded {
    vd value, error;
} bounded;

/* An error over a number that it must be clear of. */
INLINE vd share_of(vd error, vd x) { return error / most(ZERO, mul_add(error, splat(-FR_ROUNDING), x)); }
INLINE vd if_small(vd error) { return choose(below(error, splat(0.01 / FR_ROUNDING)), error, INF); }

INLINE bounded b_sum(bounded a, bounded b)
{
    vd sum = a.value + b.value;
    return (bounded){sum, a.error + b.error + magnitude(sum)};
}

INLINE bounded b_product(bounded a, bounded b)
{
    vd product = a.value * b.value, most_a = mul_add(a.error, splat(FR_ROUNDING), magnitude(a.value));
    vd own = magnitude(product) + FR_UNDERFLOW;
    return (bounded){product, mul_add(most_a, b.error, mul_add(magnitude(b.value), a.error, own))};
}

INLINE bounded b_quotient(bounded a, bounded b)
{
    vd quotient = a.value / b.value, size = magnitude(quotient);
    vd least_b = most(ZERO, mul_add(b.error, splat(-FR_ROUNDING), magnitude(b.value)));
    return (bounded){quotient, mul_add(size, b.error, a.error) / least_b + (size + FR_UNDERFLOW)};
}

/* The error of an exponent, which is harmless where the exponential is surely nothing. */
INLINE vd exponent_error(bounded a)
{
    return choose(below(mul_add(a.error, splat(FR_ROUNDING), a.value), splat(-750)), ZERO, if_small(a.error));
}

INLINE bounded b_exp(bounded a)
{
    vd exp = v_exp(a.value);
    return (bounded){exp, mul_add(exp, exponent_error(a) + 2.4, splat(FR_UNDERFLOW))};
}

INLINE bounded b_expm1(bounded a)
{
    vd expm1 = v_expm1(a.value);
    return (bounded){expm1, mul_add(expm1 + 1, exponent_error(a), 4.4 * magnitude(expm1))};
}

INLINE bounded b_log(bounded a)
{
    vd log = v_log(a.value);
    return (bounded){log, mul_add(magnitude(log), splat(1.8), share_of(a.error, a.value))};
}

INLINE bounded b_log1p(bounded a)
{
    vd log = v_log1p(a.value);
    return (bounded){log, mul_add(magnitude(log), splat(1.8), share_of(a.error, 1 + a.value))};
}

/* exp(exponent * log), where `blur` is the error of the logarithm beyond that of v_log2part. */
INLINE bounded b_exp_of_multiple(v2 log, vd blur, fr_exact exponent)
{
    v2 z = exact_product(log.high, splat(exponent.high));
    vd low = mul_add(log.low, splat(exponent.high), mul_add(log.high, splat(exponent.low), z.low));
    vd power = v_exp2part(z.high, low), relative = if_small((blur + 0.2) * fabs(exponent.high)) + 2.4;
    return (bounded){power, mul_add(power, relative, splat(FR_UNDERFLOW))};
}

INLINE bounded b_power(bounded a, fr_exact exponent)
{
    vm lost = equal(a.value, ZERO); /* as by underflow. Its power is then bounded by that of its error */
    vd base = choose(lost, most(splat(DBL_MIN / FR_ROUNDING), a.error) * FR_ROUNDING, a.value);
    bounded power = b_exp_of_multiple(v_log2part(base), choose(lost, ZERO, share_of(a.error, base)), exponent);
    vd bound = exponent.high > 0 ? mul_add(power.value, splat(2 / FR_ROUNDING), power.error) : INF;
    return (bounded){choose(lost, ZERO, power.value), choose(lost, bound, power.error)};
}

INLINE bounded b_at_most(bounded a) { return (bounded){ZERO, if_small(magnitude(a.value) / FR_ROUNDING + a.error)}; }

/* Few laws have circular functions, so these are the C library's. */
static inline bounded b_circular(double (*function)(double), bounded a)
{
    vd result = ZERO;
    for (int lane = 0; lane < LANES; lane++)
        result[lane] = function(a.value[lane]);
    return (bounded){result, a.error + 2 * magnitude(result)};
}

static inline bounded b_angle(bounded y, bounded x)
{
    vd angle = ZERO, size = most(magnitude(x.value), magnitude(y.value));
    for (int lane = 0; lane < LANES; lane++)
        angle[lane] = atan2(y.value[lane], x.value[lane]);
    vd across = (magnitude(x.value) / size) * y.error + (magnitude(y.value) / size) * x.error;
    vd least_size = most(ZERO, size - 4 * FR_ROUNDING * (x.error + y.error));
    return (bounded){angle, across / least_size + 2 * magnitude(angle) + FR_UNDERFLOW};
}

static inline bounded b_log_erfc(bounded a)
{
    vd x = a.value, square = x * x, series = ZERO;
    for (int n = 12; n >= 0; n--) /* erf, up to 1/2 */
        series = mul_add(series * square, splat(-1.0 / (n + 1)), splat(1.1283791670955126 / (2 * n + 1)));
    vd scaled = 2 * scaled_normal_tail(x * 1.4142135623730951), kernel = v_exp(-square);
    vm central = below(square, splat(0.25)), tail = below(ZERO, x) & not(central);
    v2 rest = exact_sum(ONE, choose(central, -x * series, 1 - scaled * kernel));
    vd log = log_plus(choose(tail, scaled, rest.high), choose(tail, ZERO, rest.low / rest.high));
    log = choose(below(square, splat(1e-34)), -x * series, log - choose(tail, square, ZERO));
    vd slope = choose(below(ZERO, x), 2 * x + 1.2, 1.2 * kernel);
    vd own = mul_add(magnitude(log), choose(tail, splat(2), splat(6)), choose(tail, splat(7), splat(FR_UNDERFLOW)));
    vd blur = choose(below(a.error * FR_ROUNDING, 1e-4 * most(ONE, magnitude(x))), a.error, INF);
    return (bounded){log, choose(below(x, splat(1e149)), mul_add(slope, blur, own), INF)};
}

/* `shape` is that of the law, with its error. */
static inline bounded b_log_gammaincc(const fr_law *law, bounded shape, bounded a)
{
    vm usable = ordinary(a.value);
    vd x = choose(usable, a.value, ONE), none = ZERO, cum_hazard, rate;
    v2 logs = v_log2part(x);
    fr_clock clock = {LANES, (double *)&x, (double *)&none, (double *)&logs.high, .log_low = (double *)&logs.low};
    law->type->run(NULL, law, &clock, (double *)&cum_hazard, (double *)&rate);
    /* An error in the shape does no more than this one in x. */
    vd blur = share_of(a.error, x) + shape.error / shape.value * (2 + magnitude(logs.high - log(law->p[0])));
    vd depth = most(ZERO, -v_log(cum_hazard + DBL_MIN)), start = splat(24 + 4 * sqrt(law->p[0]));
    vd own = least(cum_hazard, ONE) * (start + 6 * depth) + 5 * cum_hazard + FR_UNDERFLOW;
    usable &= below(if_small(blur * (1 + shape.value)), INF);
    return (bounded){-cum_hazard, choose(usable, rate * x * blur + own, INF)};
}

/* The smaller tail is x^a y^b / (a B(a, b)) over a continued fraction, which is summed by Lentz's method. */
static inline bounded b_log_betainc(double log_beta, bounded a, bounded b, bounded x, bounded y)
{
    enum { MOST_TERMS = 300 };
    vm mirrored = below((a.value + 1) * y.value, (b.value + 1) * x.value);
    vd p = choose(mirrored, b.value, a.value), q = choose(mirrored, a.value, b.value);
    vd z = choose(mirrored, y.value, x.value), fraction = ONE, c = ONE, d = ZERO, terms = ZERO;
    vm going = ordinary(x.value) & ordinary(y.value);
    for (int n = 1; n <= MOST_TERMS && any(going); n++) {
        double m = n / 2;
        vd term = z * (n % 2 ? -(p + m) * (p + q + m) : m * (q - m)) / ((p + (n - 1)) * (p + n));
        d = 1 / mul_add(term, d, ONE);
        c = 1 + term / c;
        fraction *= choose(going, c * d, ONE);
        terms += choose(going, ONE, ZERO);
        if (n % 2)
            going &= not(at_most(magnitude(c * d - 1), splat(2.3e-16)));
    }
    bounded rising = b_product(a, b_log(x)), falling = b_product(b, b_log(y)), log = b_sum(rising, falling);
    /* The fraction is small only where its first terms cancel, and that magnifies their errors. */
    vd blur = 8 + share_of(choose(mirrored, y.error, x.error), z) + a.error / a.value + b.error / b.value;
    bounded divisor = b_log((bounded){p * fraction, p * (2 * terms * fraction + 4 * blur)});
    log = b_sum(log, (bounded){-divisor.value - log_beta, divisor.error + 2 * fabs(log_beta)});
    bounded tail = b_exp(log), other = b_log1p((bounded){-tail.value, tail.error});
    return (bounded){choose(mirrored, other.value, log.value),
                     choose(going, INF, choose(mirrored, other.error, log.error))};
}

#endif
