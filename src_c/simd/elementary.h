/* Vector exp, expm1, log and log1p.
 *
 * These are our own because no library serves: NumPy vectorises them for float64 only with AVX-512,
 * libmvec is glibc's alone, and SLEEF cannot be installed with pip. Ours also do two things that those
 * do not: one range reduction gives both survival and its complement, and log feeds exp in two parts,
 * without which exp(-(t / scale)^shape) would lose three digits in the far tail. */

/* Adding this and taking it away again rounds to a whole number, which is left in the low bits. */
#define ROUNDER 0x1.8p52

/* Stands for the logarithm of infinity, so that a product with zero is zero. */
#define LOG_OF_INFINITY 0x1p200

/* x * 2^floor(n) */
INLINE vd times_power_of_two(vd x, vd n)
{
#if LANES == 8
    return _mm512_scalef_pd(x, n);
#else
    /* n is whole here. Two factors reach the subnormal numbers and infinity. */
    vu biased = (vu)(least(splat(2046), most(splat(-2044), n)) + (ROUNDER + 2046)), half = biased >> 1;
    return x * (vd)(half << 52) * (vd)((biased - half) << 52);
#endif
}

/* exp(x) = 2^floor(n) * base * (1 + rest), and `rounding` is the relative error of `base`. */
typedef struct reduced {
    vd n, base, rest, rounding;
} reduced;

INLINE reduced reduce(vd high, vd low, bool has_low)
{
    const double rounder = LANES == 8 ? ROUNDER / 16 : ROUNDER;
    vd shifted = mul_add(has_low ? high + low : high, splat(0x1.71547652b82fep0), splat(rounder));
    vd n = shifted - rounder, r = mul_add(n, splat(-FR_LN2_HIGH), high);
    r = has_low ? r + mul_add(n, splat(-FR_LN2_LOW), low) : mul_add(n, splat(-FR_LN2_LOW), r);
    /* Far out of range r is rubbish or NaN; bounded, it lets n alone give 0, infinity or NaN. */
    r = least(most(r, splat(-0.5)), splat(0.5));
#if LANES == 8
    __m512i j = (__m512i)shifted;
    return (reduced){n, _mm512_permutex2var_pd(load(exp_table), j, load(exp_table + 8)),
                     mul_add(r * r, polynomial(exp_sixteenth, COUNT(exp_sixteenth), r), r),
                     _mm512_permutex2var_pd(load(exp_table_rest), j, load(exp_table_rest + 8))};
#else
    vd rest = mul_add(r * r, polynomial(exp_whole, COUNT(exp_whole), r), r);
    return (reduced){n, ONE, choose(equal(n, n), rest, n), ZERO};
#endif
}

INLINE vd exp_of(reduced x)
{
    return times_power_of_two(LANES == 8 ? mul_add(x.base, x.rest, x.base) : x.rest + 1, x.n);
}

/* Not for results that overflow. */
INLINE vd expm1_of(reduced x)
{
    vd scale = times_power_of_two(x.base, x.n);
    return mul_add(scale, LANES == 8 ? x.rest + x.rounding : x.rest, scale - 1);
}

/* Worst measured error: 1.0 ulp. */
INLINE vd v_exp(vd x) { return exp_of(reduce(x, ZERO, false)); }
INLINE vd v_exp2part(vd high, vd low) { return exp_of(reduce(high, low, true)); }

INLINE vd expm1_anywhere(reduced x) { return choose(below(splat(60), x.n), exp_of(x), expm1_of(x)); }

/* Worst measured error: 2 ulp. */
INLINE vd v_expm1(vd x) { return expm1_anywhere(reduce(x, ZERO, false)); }

/* 1 - exp(-x) for x >= 0: the probability of failure at a cumulative hazard of x. */
INLINE vd failed_by(vd x) { return ZERO - expm1_of(reduce(-x, ZERO, false)); }

/* f - log(1 + f), for 1 + f between sqrt(1/2) and sqrt(2). */
INLINE vd log_shortfall(vd f)
{
    vd s = f / (f + 2), square = s * s, half = 0.5 * f * f;
    return mul_add(-s, mul_add(square, polynomial(log_series, COUNT(log_series), square), half), half);
}

INLINE vm near_one(vd f) { return below(splat(-0.2928), f) & below(f, splat(0.4142)); }

/* x = 2^exponent * (1 + f) for a finite x > 0, with f in the range of log_shortfall. */
INLINE vd split_exponent(vd x, vd *exponent)
{
    const uint64_t root_half = 0x3fe6a09e667f3bcd, one = 0x3ff0000000000000, fraction = (1ULL << 52) - 1;
    vm subnormal = below(x, splat(DBL_MIN));
    vd bias = splat(0x1p52 + 1023);
    if (RARELY(any(subnormal))) {
        x = choose(subnormal, x * 0x1p54, x);
        bias = choose(subnormal, bias + 54, bias);
    }
    vu bits = (vu)x + (one - root_half);
    *exponent = (vd)((bits >> 52) | (vu)splat(0x1p52)) - bias;
    return (vd)((bits & fraction) + root_half) - 1;
}

INLINE vm ordinary(vd x) { return below(ZERO, x) & below(x, INF); }

/* log x + extra, where `extra` is a correction of the size of a rounding. */
INLINE vd log_plus(vd x, vd extra)
{
    vd exponent, f = split_exponent(x, &exponent);
    vd small = mul_add(exponent, splat(FR_LN2_LOW), extra) - log_shortfall(f);
    vd result = mul_add(exponent, splat(FR_LN2_HIGH), f + small);
    if (RARELY(any(not(ordinary(x)))))
        result = choose(ordinary(x), result, choose(equal(x, ZERO), -INF, choose(below(ZERO, x), x, splat(NAN))));
    return result;
}

/* Worst measured error: 1 ulp. */
INLINE vd v_log(vd x) { return log_plus(x, ZERO); }

/* Worst measured error: 1 ulp. */
INLINE vd v_log1p(vd x)
{
    v2 sum = exact_sum(ONE, x);
    return choose(below(magnitude(x), splat(0x1p-53)), x, log_plus(sum.high, sum.low / sum.high));
}

/* log x for x >= 0, to within 2e-17, with a short high part (see FR_SHORTEN). */
INLINE v2 v_log2part(vd x)
{
    vd exponent, f = split_exponent(x, &exponent);
    vd whole = exponent * FR_LN2_HIGH, small = mul_add(exponent, splat(FR_LN2_LOW), -log_shortfall(f));
    vd high = ((whole + f) + small + FR_SHORTEN) - FR_SHORTEN, low = ((whole - high) + f) + small;
    if (RARELY(any(not(ordinary(x))))) {
        vd limit = choose(below(ZERO, x), splat(LOG_OF_INFINITY), splat(-LOG_OF_INFINITY));
        high = choose(ordinary(x), high, limit);
        low = choose(ordinary(x), low, ZERO);
    }
    return (v2){high, low};
}

/* -log(survival), taken from whichever of the pair holds the digits. */
INLINE vd exposure_of(vd survival, vd failure)
{
    vm early = below(failure, survival);
    vd rounded = 1 - failure, lost = (1 - rounded) - failure;
    vd late = log_plus(choose(early, rounded, survival), choose(early, lost / rounded, ZERO));
    return choose(below(failure, splat(0x1p-53)), failure, ZERO - late);
}
