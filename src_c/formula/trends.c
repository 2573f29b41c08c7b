#include "formula/trends.h"

#include <stdlib.h>

enum { RISES = 1, FALLS = 2 };
enum { WITH_TIME, WITH_FACTOR };

/* Ends that are NaN mean that it may have no value. */
typedef struct course {
    double low, high;
    unsigned char moves[2];
} course;

static const course unknown = {NAN, NAN, {RISES | FALLS, RISES | FALLS}};

static course fixed(double x) { return (course){x, x, {0, 0}}; }

/* Lets `to` also move as x does, or against it, or both, as `ways` says. */
static course following(course to, course x, unsigned ways)
{
    for (int k = 0; k < 2; k++)
        to.moves[k] |= (ways & RISES ? x.moves[k] : 0) | (ways & FALLS ? (x.moves[k] << 1 | x.moves[k] >> 1) & 3 : 0);
    return isnan(to.low) || isnan(x.low) ? unknown : to;
}

static course between(double low, double high) { return low <= high ? (course){low, high, {0, 0}} : unknown; }
static course rising(double (*f)(double), course x) { return following(between(f(x.low), f(x.high)), x, RISES); }
static course negated(course x) { return following(between(0 - x.high, 0 - x.low), x, FALLS); }
static course with_both(course to, course a, course b) { return following(following(to, a, RISES), b, RISES); }
static course sum(course a, course b) { return with_both(between(a.low + b.low, a.high + b.high), a, b); }
static unsigned signs(course x) { return (x.high > 0 ? RISES : 0) | (x.low < 0 ? FALLS : 0); }

static course product(course a, course b)
{
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < 4; i++) {
        double x = i & 1 ? a.low : a.high, y = i & 2 ? b.low : b.high, corner = x == 0 || y == 0 ? 0 : x * y;
        low = fr_min(corner, low), high = fr_max(corner, high);
    }
    return following(following(between(low, high), a, signs(b)), b, signs(a));
}

/* An end of 0 is taken to be a limit, as that of the time is. */
static course reciprocal(course x)
{
    if (signs(x) == FALLS)
        return negated(reciprocal(negated(x)));
    return signs(x) == RISES ? following(between(1 / x.high, 1 / fabs(x.low)), x, FALLS) : unknown;
}

/* The integral of a density up to x, which a larger `shape` lowers. */
static course incomplete(course shape, course x, double end)
{
    bool defined = signs(shape) == RISES && x.low >= 0 && x.high <= end;
    return defined ? following(following(between(0, 1), shape, FALLS), x, RISES) : unknown;
}

static course of_function(fr_word word, course a, course b, course c)
{
    switch (word) {
    case FR_WORD_NEGATE: return negated(a);
    case FR_WORD_ADD: return sum(a, b);
    case FR_WORD_SUBTRACT: return sum(a, negated(b));
    case FR_WORD_MULTIPLY: return product(a, b);
    case FR_WORD_DIVIDE: return product(a, reciprocal(b));
    case FR_WORD_POWER: return rising(exp, product(b, rising(log, a)));
    case FR_WORD_MIN: return with_both(between(fr_min(a.low, b.low), fr_min(a.high, b.high)), a, b);
    case FR_WORD_MAX: return with_both(between(fr_max(a.low, b.low), fr_max(a.high, b.high)), a, b);
    case FR_WORD_EXP: return rising(exp, a);
    case FR_WORD_EXPM1: return rising(expm1, a);
    case FR_WORD_LOG: return rising(log, a);
    case FR_WORD_LOG1P: return rising(log1p, a);
    case FR_WORD_SQRT: return rising(sqrt, a);
    case FR_WORD_ATAN: return rising(atan, a);
    case FR_WORD_SINH: return rising(sinh, a);
    case FR_WORD_TANH: return rising(tanh, a);
    case FR_WORD_ERF: return rising(erf, a);
    case FR_WORD_ERFC: return following(between(erfc(a.high), erfc(a.low)), a, FALLS);
    case FR_WORD_GAMMAINC: return incomplete(a, b, INFINITY);
    case FR_WORD_GAMMAINCC: return sum(fixed(1), negated(incomplete(a, b, INFINITY)));
    case FR_WORD_BETAINC: return signs(b) == RISES ? following(incomplete(a, c, 1), b, RISES) : unknown;
    default: return unknown;
    }
}

bool fr_judge_factor(fr_call *call, const fr_formula *formula, const double *parameters, int parameter,
                     fr_verdict *verdict)
{
    course *all = fr_alloc(call, (size_t)formula->n_terms, sizeof *all), x = unknown;
    if (!all)
        return false;
    for (int i = 0; i < formula->n_terms; all[i++] = x) {
        const fr_term *term = &formula->terms[i];
        course in[3];
        for (int k = 0; k < 3; k++)
            in[k] = term->arguments[k] < 0 ? unknown : all[term->arguments[k]];
        if (term->word == FR_WORD_NUMBER)
            x = fixed((term->digits[0] * 1e15 + term->digits[1]) * pow(10, term->power));
        else if (term->word == FR_WORD_PARAMETER)
            x = product(fixed(parameters[term->parameter]),
                        term->parameter == parameter ? (course){0, INFINITY, {[WITH_FACTOR] = RISES}} : fixed(1));
        else if (term->word == FR_WORD_TIME)
            x = (course){0, INFINITY, {[WITH_TIME] = RISES}};
        else
            x = term->word == FR_WORD_PI ? fixed(3.141592653589793) : of_function(term->word, in[0], in[1], in[2]);
    }
    free(all);
    bool plain = formula->start < 0 && formula->end < 0 && formula->role != FR_IS_DENSITY;
    if (formula->role == FR_IS_SURVIVAL)
        x = sum(fixed(1), negated(x));
    static const fr_trend trends[] = {FR_NO_EFFECT, [RISES] = FR_WORSENS, [FALLS] = FR_IMPROVES, FR_EITHER_WAY};
    verdict->trend = parameters[parameter] == 0 ? FR_NO_EFFECT : plain ? trends[x.moves[WITH_FACTOR]] : FR_EITHER_WAY;
    verdict->always_a_law = plain && formula->role != FR_IS_HAZARD && !(x.moves[WITH_TIME] & FALLS) && x.low >= 0 &&
                            (x.high <= 1 || formula->role == FR_IS_CUM_HAZARD);
    return true;
}
