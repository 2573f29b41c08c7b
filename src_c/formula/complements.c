#include "formula/complements.h"

#include <stdlib.h>

/* In bits. The look at the limit is from so near that even 1 / log x is smaller. */
enum { VANISHING = 20 };

static fr_split whole(fr_id id) { return (fr_split){FR_NOUGHT, id, id}; }
static fr_split constant(fr_id id) { return (fr_split){id, FR_NOUGHT, id}; }

static bool vanishes(fr_algebra *g, fr_id id, fr_id beside)
{
    fr_estimate x = fr_estimate_at(&g->precise, id, 0);
    double bound = fr_estimate_at(&g->precise, beside, 0).log_size - VANISHING;
    return x.sign == FR_ZERO || (x.log_size < bound && x.log_error < bound);
}

/* Whether it ends large enough for a rule for infinity to serve. */
static bool grows(fr_algebra *g, fr_id id, fr_sign sign)
{
    fr_estimate x = fr_estimate_at(&g->precise, id, 0);
    return x.sign == sign && x.log_size > 2;
}

static bool has_limit(fr_algebra *g, fr_split a) { return a.limit != FR_NOUGHT || vanishes(g, a.rest, FR_UNITY); }

static fr_split about(fr_id limit, fr_id rest, fr_id all)
{
    return limit == FR_NOUGHT ? whole(rest) : (fr_split){limit, rest, all};
}

/* Zero for a constant that is only the rounding of the origin, and is small `beside` another. */
static fr_id snapped(fr_algebra *g, fr_id id, fr_id beside, fr_id origin)
{
    bool is_zero = origin != FR_NONE && vanishes(g, id, beside) && fr_is_rounding(&g->precise, id, origin);
    return is_zero ? FR_NOUGHT : id;
}

static fr_split sum(fr_algebra *g, fr_split a, fr_split b, fr_id origin)
{
    fr_id limit = snapped(g, fr_plus(g, a.limit, b.limit), a.limit, origin), all = fr_plus(g, a.whole, b.whole);
    fr_id rest = fr_plus(g, a.rest, b.rest);
    return limit == FR_NOUGHT || vanishes(g, rest, limit) ? about(limit, rest, all) : whole(all);
}

static fr_split product(fr_algebra *g, fr_split a, fr_split b)
{
    fr_id all = fr_times(g, a.whole, b.whole);
    if (a.limit == FR_NOUGHT || b.limit == FR_NOUGHT)
        return whole(all);
    fr_id first = fr_times(g, a.limit, b.rest), limit = fr_times(g, a.limit, b.limit);
    if (b.rest != FR_NOUGHT && !fr_varies(g, fr_over(g, a.rest, b.rest))) { /* like terms, which may cancel */
        first = fr_plus(g, first, fr_times(g, b.limit, a.rest));
        return about(limit, fr_plus(g, first, fr_times(g, a.rest, b.rest)), all);
    }
    return about(limit, fr_plus(g, first, fr_times(g, a.rest, b.whole)), all);
}

static fr_split quotient(fr_algebra *g, fr_split a, fr_split b)
{
    fr_id all = fr_over(g, a.whole, b.whole), limit, rest;
    if (a.limit != FR_NOUGHT && b.limit != FR_NOUGHT) {
        limit = fr_over(g, a.limit, b.limit);
        return about(limit, fr_over(g, fr_minus(g, a.rest, fr_times(g, limit, b.rest)), b.whole), all);
    }
    if (a.limit == b.limit) { /* as in x / (1 + x) */
        bool growing = !vanishes(g, b.whole, FR_UNITY);
        for (int n = 0; fr_divide_sums(g, a.whole, b.whole, n, growing, &limit, &rest); n++)
            if (vanishes(g, rest = fr_over(g, rest, b.whole), limit))
                return about(limit, rest, all);
    }
    return whole(all);
}

/* exp(a) or expm1(a) */
static fr_split exponential(fr_algebra *g, fr_node_kind kind, fr_split a)
{
    fr_id all = fr_of(g, kind, a.whole);
    if (has_limit(g, a) && !fr_node_of(g, fr_of(g, FR_EXP_OF, a.limit)).extreme) {
        fr_id scale = fr_of(g, FR_EXP_OF, a.limit), rest = fr_times(g, scale, fr_of(g, FR_EXPM1_OF, a.rest));
        return about(fr_of(g, kind, a.limit), rest, all);
    }
    if (kind == FR_EXPM1_OF && grows(g, a.whole, FR_MINUS))
        return about(FR_MINUS_UNITY, fr_of(g, FR_EXP_OF, a.whole), all);
    return whole(all);
}

/* `all` is the logarithm of the whole. */
static fr_split logarithm(fr_algebra *g, fr_split a, fr_id all)
{
    if (fr_sign_of(g, a.limit) != FR_PLUS)
        return whole(fr_of(g, FR_LOG_OF, a.whole));
    fr_id rest = fr_of(g, FR_LOG1P_OF, fr_over(g, a.rest, a.limit));
    return about(fr_of(g, FR_LOG_OF, a.limit), rest, all);
}

static fr_split power(fr_algebra *g, fr_split a, fr_id exponent)
{
    double n = fr_constant(g, exponent).high;
    bool small = fabs(n) <= 3 && (fr_node_of(g, exponent).kind == FR_NUMBER || fr_rate_in(g, a.whole) == FR_NONE);
    if (fr_is_whole(g, exponent) && (small || fr_sign_of(g, a.whole) != FR_PLUS)) { /* the base may change its sign */
        fr_split result = constant(FR_UNITY);
        for (uint64_t bits = (uint64_t)fabs(n); bits; a = (bits >>= 1) ? product(g, a, a) : a)
            result = bits & 1 ? product(g, result, a) : result;
        return n < 0 ? quotient(g, constant(FR_UNITY), result) : result;
    }
    fr_id all = fr_raised(g, a.whole, exponent);
    if (fr_sign_of(g, a.limit) != FR_PLUS)
        return whole(all);
    fr_id limit = fr_raised(g, a.limit, exponent);
    fr_id growth = fr_times(g, exponent, fr_of(g, FR_LOG1P_OF, fr_over(g, a.rest, a.limit)));
    fr_id rest = fr_times(g, limit, fr_of(g, FR_EXPM1_OF, growth));
    return about(limit, rest, a.limit == FR_UNITY ? fr_of(g, FR_EXP_OF, growth) : all);
}

/* sin(a) or cos(a) */
static fr_split circular(fr_algebra *g, fr_node_kind kind, fr_split a, fr_id origin)
{
    fr_id all = fr_of(g, kind, a.whole);
    if (!has_limit(g, a))
        return whole(all);
    fr_id limit = fr_of(g, kind, a.limit), half = fr_of(g, FR_SIN_OF, fr_scaled(g, 0.5, a.rest));
    fr_id slope = kind == FR_SIN_OF ? fr_of(g, FR_COS_OF, a.limit) : fr_negated(g, fr_of(g, FR_SIN_OF, a.limit));
    fr_id first = fr_times(g, snapped(g, slope, FR_UNITY, origin), fr_of(g, FR_SIN_OF, a.rest));
    return about(limit, fr_plus(g, first, fr_times(g, limit, fr_scaled(g, -2, fr_times(g, half, half)))), all);
}

/* a * b + sign * c * d */
static fr_id two_products(fr_algebra *g, fr_id a, fr_id b, double sign, fr_id c, fr_id d)
{
    fr_id first = fr_times(g, a, b);
    return fr_plus(g, first, fr_scaled(g, sign, fr_times(g, c, d)));
}

/* The rest is the angle from the direction in which (x, y) ends. */
static fr_split angle(fr_algebra *g, fr_split y, fr_split x)
{
    fr_id all = fr_of_two(g, FR_ANGLE, y.whole, x.whole), up = y.limit, along = x.limit;
    if (!has_limit(g, y) && has_limit(g, x) && (grows(g, y.whole, FR_PLUS) || grows(g, y.whole, FR_MINUS))) {
        up = grows(g, y.whole, FR_PLUS) ? FR_UNITY : FR_MINUS_UNITY;
        along = FR_NOUGHT;
        x = whole(x.whole);
    } else if (!has_limit(g, y) || !has_limit(g, x) || (up == FR_NOUGHT && along == FR_NOUGHT)) {
        return whole(all);
    }
    fr_id across = two_products(g, y.rest, along, -1, x.rest, up);
    fr_id rest = fr_of_two(g, FR_ANGLE, across, two_products(g, x.whole, along, 1, y.whole, up));
    return about(fr_of_two(g, FR_ANGLE, up, along), rest, all);
}

/* The special functions are accurate where they vanish. Elsewhere only their limit is taken out. */
static fr_split special(fr_algebra *g, const fr_expression_node *node, const fr_split *in)
{
    fr_id wholes[FR_MOST_INPUTS], limits[FR_MOST_INPUTS];
    bool settles = true;
    for (int i = 0; i < FR_MOST_INPUTS; i++) {
        wholes[i] = node->in[i] == FR_NONE ? FR_NONE : in[i].whole;
        limits[i] = node->in[i] == FR_NONE ? FR_NONE : in[i].limit;
        settles = settles && (node->in[i] == FR_NONE || has_limit(g, in[i]));
    }
    fr_id all = fr_combined(g, node->kind, wholes), limit;
    if (node->kind == FR_LOG_ERFC && grows(g, wholes[0], FR_MINUS)) { /* erfc(x) = 2 - erfc(-x) */
        fr_id mirrored = fr_of(g, FR_EXP_OF, fr_of(g, FR_LOG_ERFC, fr_negated(g, wholes[0])));
        fr_id rest = fr_of(g, FR_LOG1P_OF, fr_scaled(g, -0.5, mirrored));
        return about(fr_of(g, FR_LOG_OF, fr_number(g, 2)), rest, all);
    }
    if (!settles || fr_sign_of(g, limit = fr_combined(g, node->kind, limits)) > FR_PLUS)
        return whole(all);
    return about(limit, fr_minus(g, all, limit), all);
}

static fr_split split(fr_algebra *g, const fr_expression_node *node, const fr_split *in, fr_id origin)
{
    switch (node->kind) {
    case FR_DISTANCE: return whole(FR_X);
    case FR_SUM: return sum(g, in[0], in[1], origin);
    case FR_PRODUCT: return product(g, in[0], in[1]);
    case FR_QUOTIENT: return quotient(g, in[0], in[1]);
    case FR_POWER: return power(g, in[0], node->in[1]);
    case FR_EXP_OF:
    case FR_EXPM1_OF: return exponential(g, node->kind, in[0]);
    case FR_LOG_OF: return logarithm(g, in[0], fr_of(g, FR_LOG_OF, in[0].whole));
    case FR_LOG1P_OF: {
        fr_id all = fr_of(g, FR_LOG1P_OF, in[0].whole);
        return in[0].limit == FR_NOUGHT ? whole(all) : logarithm(g, sum(g, constant(FR_UNITY), in[0], origin), all);
    }
    case FR_SIN_OF:
    case FR_COS_OF: return circular(g, node->kind, in[0], origin);
    case FR_ANGLE: return angle(g, in[0], in[1]);
    default: return special(g, node, in);
    }
}

fr_split fr_split_at_end(fr_algebra *g, fr_id id, bool at_infinity, fr_id origin)
{
    fr_id *needed = fr_inputs_of(g, id);
    fr_split *splits = needed ? fr_alloc(g->call, (size_t)id + 1, sizeof *splits) : NULL, result = constant(id);
    fr_move_to(&g->precise, (fr_distance){{1}, .power_of_two = at_infinity ? FR_LIMIT_POWER : -FR_LIMIT_POWER});
    for (fr_id each = 0; splits && each <= id; each++)
        if (needed[each]) {
            fr_expression_node node = fr_node_of(g, each);
            fr_split in[FR_MOST_INPUTS];
            for (int i = 0; i < FR_MOST_INPUTS; i++)
                in[i] = node.in[i] != FR_NONE && needed[node.in[i]] ? splits[node.in[i]] : constant(node.in[i]);
            result = split(g, &node, in, origin);
            if (node.kind >= FR_EXPM1_OF)
                result = about(snapped(g, result.limit, FR_UNITY, origin), result.rest, result.whole);
            result = fr_node_of(g, result.limit).extreme ? whole(result.whole) : result;
            result = splits[each] = fr_varies(g, result.whole) ? result : constant(result.whole);
        }
    free(needed);
    free(splits);
    return result;
}

/* ---- The logarithm of what underflows ---- */

typedef struct descent {
    fr_algebra *algebra;
    int visits; /* that are left */
    bool gained;
} descent;

/* Whether it grows or shrinks so much faster than x that it will leave the doubles before x does. */
static bool is_steep(fr_estimate x) { return !(fabs(x.log_size) < 1.1 * FR_LIMIT_POWER); }

/* Its second input tells it from any other, with which it must not cancel. */
static fr_id left_out(descent *d, fr_id size)
{
    d->gained = true;
    return fr_of_two(d->algebra, FR_AT_MOST, size, fr_number(d->algebra, (double)d->algebra->nodes.count));
}

/* log(sign * id) */
static fr_id far_log(descent *d, fr_sign sign, fr_id id)
{
    fr_algebra *g = d->algebra;
    fr_expression_node node = fr_node_of(g, id);
    if (!node.varies || node.kind == FR_DISTANCE || d->visits-- <= 0)
        return fr_of(g, FR_LOG_OF, fr_scaled(g, sign, id));
    fr_id a = node.in[0], b = node.in[1] == FR_NONE ? a : node.in[1], log;
    fr_estimate first = fr_estimate_at(&g->precise, a, 0), second = fr_estimate_at(&g->precise, b, 0);
    bool is_signed = first.sign == FR_PLUS || first.sign == FR_MINUS;
    if ((node.kind == FR_PRODUCT || node.kind == FR_QUOTIENT) && is_signed) {
        log = far_log(d, first.sign, a);
        return fr_plus(g, log, fr_scaled(g, node.kind == FR_PRODUCT ? 1 : -1, far_log(d, sign * first.sign, b)));
    }
    if (node.kind == FR_POWER && node.sign == FR_PLUS && sign == FR_PLUS)
        return fr_times(g, b, far_log(d, sign, a));
    if (node.kind == FR_SUM && is_signed && (second.sign == FR_PLUS || second.sign == FR_MINUS) &&
        is_steep(first.log_size > second.log_size ? first : second)) {
        bool swap = second.log_size > first.log_size;
        fr_sign leading = swap ? second.sign : first.sign, other = swap ? first.sign : second.sign;
        log = far_log(d, leading, swap ? b : a);
        fr_id ratio = fr_of(g, FR_EXP_OF, fr_minus(g, far_log(d, other, swap ? a : b), log));
        fr_id bracket = fr_plus(g, fr_number(g, sign * leading), fr_scaled(g, sign * other, ratio));
        return d->gained = true, fr_plus(g, log, fr_of(g, FR_LOG_OF, bracket));
    }
    if (node.kind == FR_EXPM1_OF && first.sign == FR_PLUS && first.log_size > VANISHING && sign == FR_PLUS)
        return fr_plus(g, a, left_out(d, fr_of(g, FR_EXP_OF, fr_negated(g, a))));
    if (node.kind == FR_ANGLE && second.sign == FR_PLUS)
        a = fr_over(g, a, b), node.kind = FR_SIN_OF;
    if ((node.kind == FR_EXPM1_OF || node.kind == FR_LOG1P_OF || node.kind == FR_SIN_OF) && vanishes(g, a, FR_UNITY)) {
        log = far_log(d, sign, a);
        return fr_plus(g, log, left_out(d, fr_of(g, FR_EXP_OF, log)));
    }
    bool of_beta = node.kind == FR_LOG_BETAINC;
    if ((of_beta || node.kind == FR_LOG_GAMMAINCC) && sign == FR_MINUS &&
        vanishes(g, node.in[of_beta ? 3 : 1], FR_UNITY)) { /* the other tail is y^shape / (shape * complete) at first */
        fr_id y = node.in[of_beta ? 3 : 1], shape = of_beta ? b : a;
        fr_id complete = of_beta ? fr_log_beta(g, a, b) : fr_of(g, FR_LOG_GAMMA, a);
        log = fr_times(g, shape, far_log(d, FR_PLUS, y));
        log = fr_minus(g, log, fr_plus(g, complete, fr_of(g, FR_LOG_OF, shape)));
        fr_id error = left_out(d, fr_times(g, fr_plus(g, FR_UNITY, fr_plus(g, a, shape)), y));
        return fr_plus(g, log, fr_plus(g, error, left_out(d, fr_of(g, FR_EXP_OF, log))));
    }
    return fr_of(g, FR_LOG_OF, fr_scaled(g, sign, id));
}

fr_id fr_far_log(fr_algebra *g, fr_id rest, bool anyway)
{
    descent d = {g, .visits = 100, .gained = anyway};
    fr_id log = far_log(&d, FR_PLUS, rest);
    return d.gained ? log : FR_NONE;
}
