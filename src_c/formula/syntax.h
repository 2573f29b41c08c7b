/* A law's formula as it was typed: parsed into terms, and never run as code. */
#ifndef FR_FORMULA_SYNTAX_H
#define FR_FORMULA_SYNTAX_H

#include <stdatomic.h>

#include "base/call.h"

enum { FR_LONGEST_FORMULA = 4000, FR_DEEPEST_FORMULA = 100, FR_MOST_FORMULA_PARAMETERS = 64 };

/* What the formula gives. */
typedef enum fr_role { FR_IS_CDF, FR_IS_SURVIVAL, FR_IS_CUM_HAZARD, FR_IS_HAZARD, FR_IS_DENSITY } fr_role;

typedef enum fr_word {
    FR_WORD_NUMBER, FR_WORD_PARAMETER, FR_WORD_TIME, FR_WORD_PI,
    /* with one argument */
    FR_WORD_NEGATE, FR_WORD_EXP, FR_WORD_EXPM1, FR_WORD_LOG, FR_WORD_LOG1P, FR_WORD_SQRT, FR_WORD_ABS,
    FR_WORD_SIN, FR_WORD_COS, FR_WORD_TAN, FR_WORD_COT, FR_WORD_SEC, FR_WORD_CSC,
    FR_WORD_ASIN, FR_WORD_ACOS, FR_WORD_ATAN,
    FR_WORD_SINH, FR_WORD_COSH, FR_WORD_TANH, FR_WORD_COTH, FR_WORD_SECH, FR_WORD_CSCH,
    FR_WORD_ASINH, FR_WORD_ACOSH, FR_WORD_ATANH,
    FR_WORD_ERF, FR_WORD_ERFC, FR_WORD_GAMMA,
    /* with two. A min or max of more is a chain of these. */
    FR_WORD_ADD, FR_WORD_SUBTRACT, FR_WORD_MULTIPLY, FR_WORD_DIVIDE, FR_WORD_POWER, FR_WORD_MIN, FR_WORD_MAX,
    FR_WORD_GAMMAINC, FR_WORD_GAMMAINCC,
    /* with three */
    FR_WORD_BETAINC
} fr_word;

typedef struct fr_term {
    fr_word word;
    int arguments[3]; /* earlier terms, or -1 */
    int parameter;
    /* A number is kept as its decimal digits, so that 0.3 + 0.7 is 1. It is (digits[0] * 1e15 + digits[1]) * 10^power,
     * where both are whole and below 1e15, and digits[0] is 0 unless it is needed. */
    double digits[2];
    int power;
} fr_term;

/* Immutable, and shared by reference count. */
typedef struct fr_formula {
    atomic_size_t references;
    fr_role role;
    fr_term *terms; /* those of the support's ends, which have no time, and then the formula's own */
    int n_terms;
    int start, end; /* the last terms of the support's ends; -1 for a start of 0 or -inf, and for no end */
    bool from_minus_infinity;
    char **parameters; /* as Python's keywords: `lambda` is `lambda_` */
    int n_parameters;
} fr_formula;

/* `role` is the keyword of define_law, such as "cdf". `start` and `end` may be NULL, "inf" or "-inf". A mistake is
 * reported with its column. */
fr_formula *fr_parse_formula(fr_call *call, const char *role, const char *text, const char *start, const char *end);

fr_formula *fr_retain_formula(const fr_formula *formula);
void fr_release_formula(fr_formula *formula); /* accepts NULL */

const char *fr_role_name(fr_role role);

/* The position of a parameter, named with or without the `_` that a keyword gains; or -1. */
int fr_find_formula_parameter(const fr_formula *formula, const char *name);

#endif
