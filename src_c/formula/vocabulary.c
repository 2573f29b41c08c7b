#include "formula/vocabulary.h"

#include <string.h>

#define COUNT(array) (sizeof array / sizeof *array)

static const fr_function functions[] = {
    {"exp", FR_WORD_EXP},       {"expm1", FR_WORD_EXPM1},   {"log", FR_WORD_LOG},       {"ln", FR_WORD_LOG},
    {"log1p", FR_WORD_LOG1P},   {"sqrt", FR_WORD_SQRT},     {"abs", FR_WORD_ABS},       {"min", FR_WORD_MIN},
    {"max", FR_WORD_MAX},       {"sin", FR_WORD_SIN},       {"cos", FR_WORD_COS},       {"tan", FR_WORD_TAN},
    {"cot", FR_WORD_COT},       {"sec", FR_WORD_SEC},       {"csc", FR_WORD_CSC},       {"asin", FR_WORD_ASIN},
    {"acos", FR_WORD_ACOS},     {"atan", FR_WORD_ATAN},     {"arcsin", FR_WORD_ASIN},   {"arccos", FR_WORD_ACOS},
    {"arctan", FR_WORD_ATAN},   {"sinh", FR_WORD_SINH},     {"cosh", FR_WORD_COSH},     {"tanh", FR_WORD_TANH},
    {"coth", FR_WORD_COTH},     {"sech", FR_WORD_SECH},     {"csch", FR_WORD_CSCH},     {"asinh", FR_WORD_ASINH},
    {"acosh", FR_WORD_ACOSH},   {"atanh", FR_WORD_ATANH},   {"arcsinh", FR_WORD_ASINH}, {"arccosh", FR_WORD_ACOSH},
    {"arctanh", FR_WORD_ATANH}, {"erf", FR_WORD_ERF},       {"erfc", FR_WORD_ERFC},     {"gamma", FR_WORD_GAMMA},
    {"gammainc", FR_WORD_GAMMAINC}, {"gammaincc", FR_WORD_GAMMAINCC}, {"betainc", FR_WORD_BETAINC}};

/* Whether `name` is one of `words`, each of which ends in a space. */
static bool is_among(const char *name, const char *words)
{
    size_t length = strlen(name);
    for (; *words; words = strchr(words, ' ') + 1)
        if (strncmp(words, name, length) == 0 && words[length] == ' ')
            return true;
    return false;
}

const fr_function *fr_find_function(const char *name)
{
    for (size_t i = 0; i < COUNT(functions); i++)
        if (strcmp(functions[i].name, name) == 0)
            return &functions[i];
    return NULL;
}

/* The fewest letters to add, drop, change or swap, whatever the case of `typed`. */
static size_t distance(const char *typed, const char *known)
{
    size_t n = strlen(typed), m = strlen(known), d[FR_LONGEST_NAME + 1][sizeof "gammaincc"];
    for (size_t i = 0; i <= n; i++)
        for (size_t j = 0; j <= m; j++) {
            size_t best = i + j;
            if (i && j) {
                best = d[i - 1][j - 1] + ((typed[i - 1] | 0x20) != known[j - 1]);
                best = d[i - 1][j] < best ? d[i - 1][j] + 1 : best;
                best = d[i][j - 1] < best ? d[i][j - 1] + 1 : best;
            }
            if (i > 1 && j > 1 && (typed[i - 1] | 0x20) == known[j - 2] && (typed[i - 2] | 0x20) == known[j - 1])
                best = d[i - 2][j - 2] < best ? d[i - 2][j - 2] + 1 : best;
            d[i][j] = best;
        }
    return d[n][m];
}

const fr_function *fr_nearest_function(const char *name)
{
    const fr_function *nearest = NULL;
    size_t length = strlen(name), too_far = length < 2 ? 0 : length < 6 ? 2 : 3;
    for (size_t i = 0; i < COUNT(functions); i++) {
        size_t far = distance(name, functions[i].name);
        if (far < too_far)
            nearest = &functions[i], too_far = far;
    }
    return nearest;
}

const char *fr_advice_on_function(const char *name)
{
    static const char *const advice[][2] = {
        {"e exponential ", "write exp(x)"},
        {"beta Beta B ", "did you mean 'betainc'? The beta function is gamma(a)*gamma(b)/gamma(a + b)"},
        {"Phi Φ ndtr pnorm normcdf ", "the normal cdf is erfc(-x/sqrt(2))/2"},
        {"phi φ dnorm normpdf ", "the normal density is exp(-x^2/2)/sqrt(2*pi)"},
        {"log10 lg ", "write log(x)/log(10)"},
        {"log2 ", "write log(x)/log(2)"},
        {"pow power ", "write a power as x^y"},
        {"Γ ", "write gamma(x)"},
        {"lgamma gammaln loggamma ", "write log(gamma(x))"},
        {"factorial ", "write gamma(n + 1)"},
        {"minimum maximum ", "write min or max"},
        {"cosec ", "write csc(x)"}};
    for (size_t i = 0; i < COUNT(advice); i++)
        if (is_among(name, advice[i][0]))
            return advice[i][1];
    return NULL;
}

const char *fr_objection_to_parameter(const char *name)
{
    if (is_among(name, "inf Inf INF infinity Infinity nan NaN NAN "))
        return "a formula holds only finite numbers";
    if (is_among(name, "time "))
        return "the time is written t, and on='time' has a meaning of its own";
    if (is_among(name, "hazard "))
        return "on='hazard' has a meaning of its own";
    return name[0] == '_' ? "a name begins with a letter" : NULL;
}

bool fr_is_python_keyword(const char *name)
{
    return is_among(name, "False None True and as assert async await break class continue def del elif else except "
                          "finally for from global if import in is lambda nonlocal not or pass raise return try while "
                          "with yield ");
}
