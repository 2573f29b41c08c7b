#include "formula/algebra.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash.h"

/* The depth bounds every recursion over the nodes. Like terms are not sought in longer sums. */
enum { MOST_NODES = 100000, MOST_STEPS = 3000000, DEEPEST = 2500, MOST_TERMS = 32 };
enum { EXTREME = 600 }; /* bits */

static bool is_signed(fr_sign sign) { return sign == FR_PLUS || sign == FR_MINUS; }
static fr_node_kind kind_of(const fr_algebra *g, fr_id id) { return g->nodes.at[id].kind; }
static fr_id input_of(const fr_algebra *g, fr_id id, int i) { return g->nodes.at[id].in[i]; }
static bool is_undefined(const fr_algebra *g, fr_id id) { return fr_sign_of(g, id) == FR_UNDEFINED; }

/* ---- The list ---- */

static fr_id *place_of(const fr_algebra *g, const fr_expression_node *node)
{
    uint64_t hash;
    memcpy(&hash, &node->number, sizeof hash);
    hash += node->kind;
    for (int i = 0; i < FR_MOST_INPUTS; i++)
        hash = fr_hash(hash) + (uint64_t)node->in[i];
    for (size_t i = (size_t)fr_hash(hash);; i++) {
        fr_id *place = &g->table[i & (g->table_size - 1)];
        const fr_expression_node *other = *place == FR_NONE ? NULL : &g->nodes.at[*place];
        if (!other || (other->kind == node->kind && other->number == node->number && other->label == node->label &&
                       !memcmp(other->in, node->in, sizeof node->in)))
            return place;
    }
}

static bool make_room(fr_algebra *g, int depth)
{
    if (g->nodes.count >= MOST_NODES || ++g->steps > MOST_STEPS || depth > DEEPEST)
        return fr_fail(g->call, FASTREL_LIMIT, "the formula is too large to be compiled");
    if (g->table_size < 2 * (g->nodes.count + 1)) {
        size_t size = fr_table_size(g->nodes.count + 48);
        fr_id *table = fr_alloc(g->call, size, sizeof *table);
        if (!table)
            return false;
        free(g->table);
        g->table = memset(table, -1, size * sizeof *table);
        g->table_size = size;
        for (size_t id = 0; id < g->nodes.count; id++)
            *place_of(g, &g->nodes.at[id]) = (fr_id)id;
    }
    return fr_reserve(g->call, &g->nodes.at, &g->nodes.room, g->nodes.count < 48 ? 48 : g->nodes.count + 1,
                      sizeof *g->nodes.at);
}

/* A constant that cancels to far below the doubles counts as zero, as cos(pi / 2) must. */
static fr_sign sign_of_constant(fr_algebra *g, fr_id id)
{
    fr_expression_node node = fr_node_of(g, id);
    if (node.kind <= FR_INPUT)
        return (fr_sign)((node.number > 0) - (node.number < 0));
    fr_estimate x = fr_estimate_at(&g->precise, id, 0);
    if (node.kind >= FR_POWER) {
        double argument = fabs(fr_estimate_at(&g->precise, node.in[0], 0).value.high);
        node.extreme |= (is_signed(x.sign) && fabs(x.log_size) > EXTREME) ||
                        (node.kind == FR_EXPM1_OF && argument > EXTREME * 0.7) ||
                        (node.kind == FR_LOG_ERFC && argument * argument > EXTREME * 0.7);
        g->nodes.at[id].extreme = node.extreme;
    }
    if (x.sign != FR_UNSURE)
        return x.sign;
    fr_estimate finer = fr_estimate_at(&g->precise, id, FR_PRECISIONS - 2);
    bool cancels = finer.sign == FR_UNSURE && x.log_error < INFINITY && finer.log_error < x.log_error - 1000;
    return cancels && !node.extreme ? FR_ZERO : finer.sign;
}

static fr_sign sign_by_construction(fr_algebra *g, const fr_expression_node *node)
{
    fr_sign a = node->in[0] == FR_NONE ? FR_UNSURE : fr_sign_of(g, node->in[0]);
    fr_sign b = node->in[1] == FR_NONE ? FR_UNSURE : fr_sign_of(g, node->in[1]);
    if (a == FR_UNDEFINED || b == FR_UNDEFINED)
        return FR_UNDEFINED;
    switch (node->kind) {
    case FR_DISTANCE:
    case FR_EXP_OF: return FR_PLUS;
    case FR_SUM: return a == b ? a : FR_UNSURE;
    case FR_PRODUCT:
    case FR_QUOTIENT: return node->in[0] == node->in[1] ? FR_PLUS : is_signed(a) && is_signed(b) ? a * b : FR_UNSURE;
    case FR_POWER: return a == FR_PLUS || !fr_is_whole(g, node->in[1]) ? FR_PLUS : FR_UNSURE;
    case FR_EXPM1_OF:
    case FR_LOG1P_OF:
    case FR_ANGLE: return a;
    case FR_LOG_GAMMAINCC:
    case FR_LOG_BETAINC: return FR_MINUS;
    default: return FR_UNSURE;
    }
}

static fr_id enter(fr_algebra *g, fr_expression_node node)
{
    node.varies = node.kind == FR_DISTANCE;
    for (int i = 0; i < FR_MOST_INPUTS && node.in[i] != FR_NONE; i++) {
        const fr_expression_node *in = &g->nodes.at[node.in[i]];
        node.varies |= in->varies;
        node.extreme |= in->extreme;
        node.depth = in->depth >= node.depth ? in->depth + 1 : node.depth;
    }
    if (g->call->status != FASTREL_OK || !make_room(g, node.depth))
        return FR_NOUGHT;
    fr_id *place = place_of(g, &node);
    if (*place == FR_NONE) {
        g->nodes.at[*place = (fr_id)g->nodes.count++] = node;
        g->nodes.at[*place].sign = node.varies ? sign_by_construction(g, &node) : sign_of_constant(g, *place);
    }
    return fr_sign_of(g, *place) == FR_ZERO ? FR_NOUGHT : *place;
}

static fr_id leaf(fr_algebra *g, fr_node_kind kind, double number, int label)
{
    return enter(g, (fr_expression_node){kind, {FR_NONE, FR_NONE, FR_NONE, FR_NONE}, number + 0.0, .label = label});
}

static fr_id as_it_is(fr_algebra *g, fr_node_kind kind, fr_id a, fr_id b)
{
    return enter(g, (fr_expression_node){kind, {a, b, FR_NONE, FR_NONE}, .number = 0});
}

bool fr_begin_algebra(fr_call *call, fr_algebra *g)
{
    *g = (fr_algebra){call, .precise = {call, .nodes = &g->nodes}};
    fr_number(g, 0), fr_number(g, 1), fr_number(g, -1), leaf(g, FR_DISTANCE, 0, 0);
    return call->status == FASTREL_OK;
}

void fr_end_algebra(fr_algebra *g)
{
    fr_free_precise(&g->precise);
    free(g->table);
}

fr_id *fr_inputs_of(fr_algebra *g, fr_id id)
{
    fr_id *marks = fr_alloc(g->call, (size_t)id + 1, sizeof *marks);
    for (fr_id each = id; marks && each >= 0; each--)
        if ((marks[each] = (marks[each] || each == id) && fr_varies(g, each)))
            for (int i = 0; i < FR_MOST_INPUTS && input_of(g, each, i) != FR_NONE; i++)
                marks[input_of(g, each, i)] = 1;
    return marks;
}

/* ---- Constants ---- */

fr_id fr_number(fr_algebra *g, double x) { return leaf(g, FR_NUMBER, x, 0); }
fr_id fr_input(fr_algebra *g, double x, int label) { return x == 1 ? FR_UNITY : leaf(g, FR_INPUT, x, label); }
fr_id fr_pi(fr_algebra *g) { return leaf(g, FR_PI, 0, 0); }

fr_exact fr_constant(fr_algebra *g, fr_id id)
{
    if (kind_of(g, id) <= FR_INPUT)
        return (fr_exact){fr_node_of(g, id).number, 0};
    for (int precision = 0;; precision++) {
        fr_estimate x = fr_estimate_at(&g->precise, id, precision);
        if (x.log_error < x.log_size - 90 || x.sign == FR_UNDEFINED || isinf(x.log_size))
            return x.value;
        if (precision == FR_PRECISIONS - 1)
            return (fr_exact){NAN, 0};
    }
}

bool fr_is_whole(fr_algebra *g, fr_id constant)
{
    fr_exact x = fr_constant(g, constant);
    return x.high == rint(x.high) && x.high != 0 && fabs(x.high) < 0x1p53 && fabs(x.low) < 1e-26;
}

fr_id fr_rate_in(const fr_algebra *g, fr_id id)
{
    if (id == FR_X)
        return FR_UNITY;
    bool linear = kind_of(g, id) == FR_PRODUCT && input_of(g, id, 1) == FR_X && !fr_varies(g, input_of(g, id, 0));
    return linear && fr_sign_of(g, input_of(g, id, 0)) == FR_PLUS ? input_of(g, id, 0) : FR_NONE;
}

/* ---- Products ---- */

typedef struct multiple {
    fr_id factor, of;
} multiple;

/* A coefficient is any constant in an expression that varies, and a plain number in one that does not. */
static bool is_coefficient(const fr_algebra *g, fr_id id, bool varying)
{
    return varying ? !fr_varies(g, id) : kind_of(g, id) == FR_NUMBER;
}

static multiple as_multiple(const fr_algebra *g, fr_id id, bool varying)
{
    if (is_coefficient(g, id, varying))
        return (multiple){id, FR_UNITY};
    if (kind_of(g, id) == FR_PRODUCT && is_coefficient(g, input_of(g, id, 0), varying) &&
        !is_coefficient(g, input_of(g, id, 1), varying))
        return (multiple){input_of(g, id, 0), input_of(g, id, 1)};
    return (multiple){FR_UNITY, id};
}

static bool is_reciprocal(const fr_algebra *g, fr_id id)
{
    return kind_of(g, id) == FR_QUOTIENT && input_of(g, id, 0) == FR_UNITY;
}

static fr_id with_factor(fr_algebra *g, fr_id factor, fr_id of)
{
    if (is_coefficient(g, of, fr_varies(g, of)) || factor == FR_UNITY || factor == FR_NOUGHT)
        return fr_times(g, factor, of);
    return as_it_is(g, FR_PRODUCT, factor, of);
}

fr_id fr_times(fr_algebra *g, fr_id a, fr_id b)
{
    if (is_undefined(g, a) || is_undefined(g, b))
        return is_undefined(g, a) ? a : b;
    if (a == FR_NOUGHT || b == FR_NOUGHT)
        return FR_NOUGHT;
    if (a == FR_UNITY || b == FR_UNITY)
        return a == FR_UNITY ? b : a;
    if (kind_of(g, a) == FR_NUMBER && kind_of(g, b) == FR_NUMBER) {
        double x = fr_node_of(g, a).number, y = fr_node_of(g, b).number;
        bool exact = fabs(x * y) > 1e-200 && fma(x, y, -(x * y)) == 0;
        return exact ? fr_number(g, x * y) : as_it_is(g, FR_PRODUCT, a, b);
    }
    bool varying = fr_varies(g, a) || fr_varies(g, b);
    multiple x = as_multiple(g, a, varying), y = as_multiple(g, b, varying);
    fr_id factor = fr_times(g, x.factor, y.factor), of;
    if (x.of == FR_UNITY || y.of == FR_UNITY)
        of = x.of == FR_UNITY ? y.of : x.of;
    else if (kind_of(g, x.of) == FR_EXP_OF && kind_of(g, y.of) == FR_EXP_OF)
        of = fr_of(g, FR_EXP_OF, fr_plus(g, input_of(g, x.of, 0), input_of(g, y.of, 0)));
    else if (kind_of(g, x.of) == FR_POWER && kind_of(g, y.of) == FR_POWER && varying && x.of != y.of &&
             input_of(g, x.of, 1) == input_of(g, y.of, 1)) /* as in Topp and Leone's x^a (2 - x)^a */
        of = fr_raised(g, fr_times(g, input_of(g, x.of, 0), input_of(g, y.of, 0)), input_of(g, x.of, 1));
    else if (is_reciprocal(g, x.of) || is_reciprocal(g, y.of))
        of = is_reciprocal(g, x.of) ? fr_over(g, y.of, input_of(g, x.of, 1)) : fr_over(g, x.of, input_of(g, y.of, 1));
    else
        of = as_it_is(g, FR_PRODUCT, x.of < y.of ? x.of : y.of, x.of < y.of ? y.of : x.of);
    return with_factor(g, factor, of);
}

fr_id fr_over(fr_algebra *g, fr_id a, fr_id b)
{
    if (b == FR_NOUGHT || is_undefined(g, b))
        return as_it_is(g, FR_QUOTIENT, FR_UNITY, FR_NOUGHT);
    if (a == b || a == FR_NOUGHT)
        return a == b ? FR_UNITY : a;
    if (kind_of(g, b) == FR_NUMBER) {
        double y = fr_node_of(g, b).number;
        if (fma(1 / y, y, -1) == 0)
            return fr_scaled(g, 1 / y, a);
        return fr_varies(g, a) ? fr_times(g, fr_over(g, FR_UNITY, b), a) : as_it_is(g, FR_QUOTIENT, a, b);
    }
    bool varying = fr_varies(g, a) || fr_varies(g, b);
    multiple x = as_multiple(g, a, varying), y = as_multiple(g, b, varying);
    fr_id of = y.of == FR_UNITY ? x.of
               : x.of == y.of   ? FR_UNITY
               : kind_of(g, y.of) == FR_EXP_OF
                   ? fr_times(g, x.of, fr_of(g, FR_EXP_OF, fr_negated(g, input_of(g, y.of, 0))))
                   : as_it_is(g, FR_QUOTIENT, x.of, y.of);
    return fr_times(g, fr_over(g, x.factor, y.factor), of);
}

fr_id fr_raised(fr_algebra *g, fr_id base, fr_id exponent)
{
    if (is_undefined(g, base) || exponent == FR_UNITY || base == FR_UNITY)
        return base;
    if (exponent == FR_NOUGHT)
        return FR_UNITY;
    if (base == FR_NOUGHT && fr_sign_of(g, exponent) == FR_PLUS)
        return FR_NOUGHT;
    if (fr_varies(g, exponent) || kind_of(g, base) == FR_EXP_OF)
        return fr_of(g, FR_EXP_OF, fr_times(g, exponent, fr_of(g, FR_LOG_OF, base)));
    multiple m = as_multiple(g, base, true);
    if (fr_sign_of(g, m.factor) == FR_PLUS && is_reciprocal(g, m.of))
        return fr_raised(g, fr_over(g, input_of(g, m.of, 1), m.factor), fr_negated(g, exponent));
    if (fr_is_whole(g, exponent) && kind_of(g, exponent) > FR_INPUT) /* such as 0.3 + 0.7 */
        return fr_raised(g, base, fr_number(g, fr_constant(g, exponent).high));
    return as_it_is(g, FR_POWER, base, exponent);
}

/* ---- Sums ---- */

typedef struct terms {
    int count;
    bool varying, growing, too_many;
    multiple at[MOST_TERMS];
} terms;

static multiple *find(terms *list, fr_id of)
{
    for (int i = 0; i < list->count; i++)
        if (list->at[i].of == of)
            return &list->at[i];
    return NULL;
}

static fr_id plain_sum(fr_algebra *g, fr_id a, fr_id b)
{
    if (a == FR_NOUGHT || b == FR_NOUGHT)
        return a == FR_NOUGHT ? b : a;
    if (kind_of(g, a) == FR_NUMBER && kind_of(g, b) == FR_NUMBER) {
        fr_exact sum = fr_exact_sum(fr_node_of(g, a).number, fr_node_of(g, b).number);
        return sum.low == 0 ? fr_number(g, sum.high) : as_it_is(g, FR_SUM, a, b);
    }
    bool varying = fr_varies(g, a) || fr_varies(g, b);
    if (is_coefficient(g, b, varying) || (!is_coefficient(g, a, varying) && b < a)) {
        fr_id first = b;
        b = a, a = first;
    }
    multiple m = as_multiple(g, b, varying);
    fr_node_kind kind = kind_of(g, m.of);
    if (is_coefficient(g, a, varying) && (kind == FR_EXP_OF || kind == FR_EXPM1_OF) &&
        fr_plus(g, a, kind == FR_EXP_OF ? m.factor : fr_negated(g, m.factor)) == FR_NOUGHT)
        return fr_times(g, m.factor, fr_of(g, kind == FR_EXP_OF ? FR_EXPM1_OF : FR_EXP_OF, input_of(g, m.of, 0)));
    return as_it_is(g, FR_SUM, a, b);
}

/* Adds the terms of factor * id to the list. A factor of FR_NOUGHT only lists them. */
static void gather(fr_algebra *g, terms *list, fr_id factor, fr_id id)
{
    list->too_many |= fr_node_of(g, id).depth > DEEPEST / 20;
    if (list->too_many)
        return;
    multiple m = as_multiple(g, id, list->varying), *like;
    factor = factor == FR_NOUGHT ? factor : fr_times(g, factor, m.factor);
    fr_expression_node node = fr_node_of(g, m.of);
    if (node.kind == FR_SUM || (node.kind == FR_EXPM1_OF && list->growing)) {
        gather(g, list, factor, node.kind == FR_SUM ? node.in[0] : fr_of(g, FR_EXP_OF, node.in[0]));
        gather(g, list, factor, node.kind == FR_SUM ? node.in[1] : FR_MINUS_UNITY);
    } else if ((like = find(list, m.of))) {
        like->factor = (list->varying ? fr_plus : plain_sum)(g, like->factor, factor);
    } else if (!(list->too_many = list->count == MOST_TERMS)) {
        list->at[list->count++] = (multiple){factor, m.of};
    }
}

static fr_id sum_of(fr_algebra *g, const terms *list)
{
    fr_id sum = FR_NOUGHT, constant = FR_NOUGHT;
    for (const multiple *m = list->at; m < list->at + list->count; m++)
        if (m->of == FR_UNITY)
            constant = m->factor;
        else
            sum = plain_sum(g, sum, fr_times(g, m->factor, m->of));
    return plain_sum(g, constant, sum);
}

/* Brackets are opened only if that lets terms meet: they may be what keeps a difference exact. */
fr_id fr_plus(fr_algebra *g, fr_id a, fr_id b)
{
    if (is_undefined(g, a) || is_undefined(g, b))
        return is_undefined(g, a) ? a : b;
    terms left = {.varying = fr_varies(g, a) || fr_varies(g, b)}, right = left, all = left;
    if (a == FR_NOUGHT || b == FR_NOUGHT)
        return plain_sum(g, a, b);
    gather(g, &left, FR_NOUGHT, a);
    gather(g, &right, FR_NOUGHT, b);
    bool like_terms = false, constants = find(&left, FR_UNITY) && find(&right, FR_UNITY);
    for (int i = 0; i < right.count; i++)
        like_terms |= right.at[i].of != FR_UNITY && find(&left, right.at[i].of);
    if (like_terms || constants) {
        gather(g, &all, FR_UNITY, a);
        gather(g, &all, FR_UNITY, b);
        if (!all.too_many && (like_terms || find(&all, FR_UNITY)->factor == FR_NOUGHT))
            return sum_of(g, &all);
    }
    return plain_sum(g, a, b);
}

bool fr_divide_sums(fr_algebra *g, fr_id a, fr_id b, int n, bool growing, fr_id *ratio, fr_id *rest)
{
    terms above = {.varying = true, .growing = growing}, below = above;
    gather(g, &above, FR_UNITY, a);
    gather(g, &below, FR_UNITY, b);
    for (const multiple *m = below.at, *like; m < below.at + below.count && !below.too_many; m++)
        if (m->of != FR_UNITY && m->factor != FR_NOUGHT && (like = find(&above, m->of)) && n-- == 0) {
            *ratio = fr_over(g, like->factor, m->factor);
            gather(g, &above, fr_negated(g, *ratio), b);
            *rest = sum_of(g, &above);
            return !above.too_many;
        }
    return false;
}

/* ---- Functions ---- */

/* Whether some factor of it is an exponential or a power, which may underflow where its logarithm does not. */
static bool has_steep_factor(const fr_algebra *g, fr_id id, int depth)
{
    fr_expression_node node = fr_node_of(g, id);
    if (node.varies && (node.kind == FR_PRODUCT || node.kind == FR_QUOTIENT) && depth > 0)
        return has_steep_factor(g, node.in[0], depth - 1) || has_steep_factor(g, node.in[1], depth - 1);
    return node.varies && (node.kind == FR_EXP_OF || node.kind == FR_POWER);
}

/* log(sign * id) */
static fr_id log_of(fr_algebra *g, fr_sign sign, fr_id id)
{
    fr_expression_node node = fr_node_of(g, id);
    fr_id a = node.in[0], b = node.in[1];
    if (g->call->status != FASTREL_OK)
        return FR_NOUGHT;
    if (node.kind == FR_EXP_OF && sign == FR_PLUS)
        return a;
    if (node.kind == FR_POWER && node.varies && node.sign == FR_PLUS && sign == FR_PLUS)
        return fr_times(g, b, log_of(g, FR_PLUS, a));
    if ((node.kind == FR_PRODUCT || node.kind == FR_QUOTIENT) && node.varies &&
        (a == FR_UNITY || a == FR_MINUS_UNITY || has_steep_factor(g, id, 8))) {
        fr_sign first = is_signed(fr_sign_of(g, a))   ? fr_sign_of(g, a)
                        : is_signed(fr_sign_of(g, b)) ? sign * fr_sign_of(g, b)
                                                      : FR_UNSURE;
        if (first != FR_UNSURE) {
            fr_id left = log_of(g, first, a), right = log_of(g, sign * first, b);
            return node.kind == FR_PRODUCT ? fr_plus(g, left, right) : fr_minus(g, left, right);
        }
    }
    if (node.kind == FR_SUM && a == (sign == FR_PLUS ? FR_UNITY : FR_MINUS_UNITY))
        return fr_of(g, FR_LOG1P_OF, fr_scaled(g, sign, b));
    return as_it_is(g, FR_LOG_OF, fr_scaled(g, sign, id), FR_NONE);
}

fr_id fr_combined(fr_algebra *g, fr_node_kind kind, const fr_id in[FR_MOST_INPUTS])
{
    fr_id a = in[0];
    switch (kind) {
    case FR_SUM: return fr_plus(g, a, in[1]);
    case FR_PRODUCT: return fr_times(g, a, in[1]);
    case FR_QUOTIENT: return fr_over(g, a, in[1]);
    case FR_POWER: return fr_raised(g, a, in[1]);
    case FR_LOG_OF: return log_of(g, FR_PLUS, a);
    default: break;
    }
    if (a == FR_NOUGHT && (kind == FR_EXP_OF || kind == FR_COS_OF))
        return FR_UNITY;
    if ((kind == FR_EXPM1_OF && kind_of(g, a) == FR_LOG1P_OF) || (kind == FR_LOG1P_OF && kind_of(g, a) == FR_EXPM1_OF))
        return input_of(g, a, 0);
    if ((kind == FR_EXP_OF || kind == FR_EXPM1_OF) && kind_of(g, a) == FR_LOG_OF && is_signed(fr_sign_of(g, a)))
        return fr_plus(g, input_of(g, a, 0), kind == FR_EXP_OF ? FR_NOUGHT : FR_MINUS_UNITY);
    return enter(g, (fr_expression_node){kind, {in[0], in[1], in[2], in[3]}, .number = 0});
}

fr_id fr_log_beta(fr_algebra *g, fr_id a, fr_id b)
{
    fr_id first = fr_of(g, FR_LOG_GAMMA, a), both = fr_plus(g, first, fr_of(g, FR_LOG_GAMMA, b));
    return fr_minus(g, both, fr_of(g, FR_LOG_GAMMA, fr_plus(g, a, b)));
}
