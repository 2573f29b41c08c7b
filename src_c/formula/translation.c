#include "formula/translation.h"

static fr_id decimal(fr_algebra *g, const fr_term *term)
{
    fr_id digits = fr_plus(g, fr_scaled(g, term->digits[0], fr_number(g, 1e15)), fr_number(g, term->digits[1]));
    int power = term->power < 0 ? -term->power : term->power;
    double exact = 1;
    for (int i = 0; i < power && i < 22; i++)
        exact *= 10;
    fr_id scale = power <= 22 ? fr_number(g, exact) : fr_raised(g, fr_number(g, 10), fr_number(g, power));
    fr_id number = term->power < 0 ? fr_over(g, digits, scale) : fr_times(g, digits, scale);
    double near = fr_constant(g, number).high; /* a double may hold it after all, as one does 0.5 */
    bool is_double = term->power < 0 && power <= 22 && term->digits[0] == 0 && fma(near, exact, -term->digits[1]) == 0;
    return is_double ? fr_number(g, near) : number;
}

static fr_id root(fr_algebra *g, fr_id x) { return fr_raised(g, x, fr_number(g, 0.5)); }

/* sqrt(sign * (1 - x^2)) */
static fr_id other_side(fr_algebra *g, double sign, fr_id x)
{
    return root(g, fr_scaled(g, sign, fr_times(g, fr_minus(g, FR_UNITY, x), fr_plus(g, FR_UNITY, x))));
}

/* (f(x) + sign * f(-x)) / 2 */
static fr_id mirrored(fr_algebra *g, fr_node_kind f, double sign, fr_id x)
{
    fr_id right = fr_of(g, f, x), left = fr_of(g, f, fr_negated(g, x));
    return fr_scaled(g, 0.5, fr_plus(g, right, fr_scaled(g, sign, left)));
}

static fr_id function(fr_algebra *g, fr_word word, fr_id a, fr_id b, fr_id c)
{
    fr_id x;
    switch (word) {
    case FR_WORD_NEGATE: return fr_negated(g, a);
    case FR_WORD_ADD: return fr_plus(g, a, b);
    case FR_WORD_SUBTRACT: return fr_minus(g, a, b);
    case FR_WORD_MULTIPLY: return fr_times(g, a, b);
    case FR_WORD_DIVIDE: return fr_over(g, a, b);
    case FR_WORD_POWER: return fr_raised(g, a, b);
    case FR_WORD_SQRT: return root(g, a);
    case FR_WORD_EXP: return fr_of(g, FR_EXP_OF, a);
    case FR_WORD_EXPM1: return fr_of(g, FR_EXPM1_OF, a);
    case FR_WORD_LOG: return fr_of(g, FR_LOG_OF, a);
    case FR_WORD_LOG1P: return fr_of(g, FR_LOG1P_OF, a);
    case FR_WORD_SIN: return fr_of(g, FR_SIN_OF, a);
    case FR_WORD_COS: return fr_of(g, FR_COS_OF, a);
    case FR_WORD_TAN: return x = fr_of(g, FR_SIN_OF, a), fr_over(g, x, fr_of(g, FR_COS_OF, a));
    case FR_WORD_COT: return x = fr_of(g, FR_COS_OF, a), fr_over(g, x, fr_of(g, FR_SIN_OF, a));
    case FR_WORD_SEC: return fr_over(g, FR_UNITY, fr_of(g, FR_COS_OF, a));
    case FR_WORD_CSC: return fr_over(g, FR_UNITY, fr_of(g, FR_SIN_OF, a));
    case FR_WORD_ASIN: return fr_of_two(g, FR_ANGLE, a, other_side(g, 1, a));
    case FR_WORD_ACOS: return fr_of_two(g, FR_ANGLE, other_side(g, 1, a), a);
    case FR_WORD_ATAN: return fr_of_two(g, FR_ANGLE, a, FR_UNITY);
    case FR_WORD_SINH: return mirrored(g, FR_EXPM1_OF, -1, a);
    case FR_WORD_COSH: return mirrored(g, FR_EXP_OF, 1, a);
    case FR_WORD_TANH:
        x = fr_of(g, FR_EXPM1_OF, fr_scaled(g, -2, a));
        return fr_negated(g, fr_over(g, x, fr_plus(g, fr_number(g, 2), x)));
    case FR_WORD_COTH:
        x = fr_of(g, FR_EXPM1_OF, fr_scaled(g, -2, a));
        return fr_negated(g, fr_over(g, fr_plus(g, fr_number(g, 2), x), x));
    case FR_WORD_SECH: return fr_over(g, FR_UNITY, mirrored(g, FR_EXP_OF, 1, a));
    case FR_WORD_CSCH: return fr_over(g, FR_UNITY, mirrored(g, FR_EXPM1_OF, -1, a));
    case FR_WORD_ASINH: return fr_of(g, FR_LOG_OF, fr_plus(g, a, root(g, fr_plus(g, FR_UNITY, fr_times(g, a, a)))));
    case FR_WORD_ACOSH: return fr_of(g, FR_LOG_OF, fr_plus(g, a, other_side(g, -1, a)));
    case FR_WORD_ATANH: return mirrored(g, FR_LOG1P_OF, -1, a);
    case FR_WORD_GAMMA:
        return fr_varies(g, a) && fr_sign_of(g, a) == FR_PLUS ? fr_of(g, FR_EXP_OF, fr_of(g, FR_LOG_GAMMA, a))
                                                              : fr_of(g, FR_GAMMA_OF, a);
    case FR_WORD_ERF: return fr_negated(g, fr_of(g, FR_EXPM1_OF, fr_of(g, FR_LOG_ERFC, a)));
    case FR_WORD_ERFC: return fr_of(g, FR_EXP_OF, fr_of(g, FR_LOG_ERFC, a));
    case FR_WORD_GAMMAINC: return fr_negated(g, fr_of(g, FR_EXPM1_OF, fr_of_two(g, FR_LOG_GAMMAINCC, a, b)));
    case FR_WORD_GAMMAINCC: return fr_of(g, FR_EXP_OF, fr_of_two(g, FR_LOG_GAMMAINCC, a, b));
    default:
        x = fr_combined(g, FR_LOG_BETAINC, (fr_id[]){a, b, c, fr_minus(g, FR_UNITY, c)});
        return c == FR_NOUGHT ? c : fr_of(g, FR_EXP_OF, x);
    }
}

int fr_translate(fr_translation *t, int first, fr_id time)
{
    fr_algebra *g = t->algebra;
    for (int i = first; i < t->formula->n_terms; i++) {
        const fr_term *term = &t->formula->terms[i];
        fr_id in[3], *to = &t->nodes[i];
        for (int k = 0; k < 3; k++)
            in[k] = term->arguments[k] < 0 ? FR_NOUGHT : t->nodes[term->arguments[k]];
        switch (term->word) {
        case FR_WORD_NUMBER: *to = decimal(g, term); break;
        case FR_WORD_PARAMETER: *to = fr_input(g, t->parameters[term->parameter], term->parameter + 1); break;
        case FR_WORD_TIME: *to = time; break;
        case FR_WORD_PI: *to = fr_pi(g); break;
        case FR_WORD_ABS:
        case FR_WORD_MIN:
        case FR_WORD_MAX: {
            fr_sign sign = t->branches[i] ? t->branches[i] : fr_sign_of(g, *to = fr_minus(g, in[0], in[1]));
            if (sign == FR_UNSURE && fr_varies(g, *to))
                return i;
            t->branches[i] = sign == FR_MINUS ? -1 : sign != FR_UNDEFINED;
            if (term->word == FR_WORD_ABS)
                in[1] = fr_negated(g, in[0]);
            if (sign != FR_UNDEFINED)
                *to = in[(sign == FR_MINUS) != (term->word == FR_WORD_MIN)];
            break;
        }
        default: *to = function(g, term->word, in[0], in[1], in[2]);
        }
    }
    return t->formula->n_terms;
}
