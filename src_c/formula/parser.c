/* Recursive descent, with Python's precedence:
 *
 *     sum     = product {("+" | "-") product}
 *     product = factor {("*" | "/") factor}
 *     factor  = ("+" | "-") factor | atom [("^" | "**") factor]
 *     atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
 *
 * Each function returns the index of the last term that it added, or -1 after a mistake. */
#include "formula/syntax.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formula/characters.h"
#include "formula/vocabulary.h"

enum { MOST_DIGITS = 30, DIGITS_IN_A_DOUBLE = 15 };

typedef struct parser {
    fr_call *call;
    fr_formula *formula;
    size_t capacity;                         /* of its terms */
    bool gained[FR_MOST_FORMULA_PARAMETERS]; /* whether a parameter was typed as a keyword, without its `_` */
    const char *place;                       /* what the text is, for messages */
    bool in_support;
    uint32_t c;       /* the current character, which is no space between tokens */
    const char *rest; /* the text after it */
    int column, depth;
} parser;

static const char *const roles[] = {"cdf", "survival", "cumulative_hazard", "hazard", "density"};

const char *fr_role_name(fr_role role) { return roles[role]; }

/* fastrel/lifetimes/formula.py reads the column and the place from the message. */
__attribute__((format(printf, 3, 4))) static int mistake(parser *p, int column, const char *format, ...)
{
    char cause[sizeof p->call->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    fr_fail(p->call, FASTREL_INVALID, "column %d of the %s: %s", column, p->place, cause);
    return -1;
}

/* ---- Characters ---- */

static void step(parser *p)
{
    p->c = fr_read_character(&p->rest);
    p->column++;
}

static void skip_spaces(parser *p)
{
    while (p->c == ' ')
        step(p);
}

static void pass(parser *p)
{
    step(p);
    skip_spaces(p);
}

static void begin(parser *p, const char *text)
{
    p->rest = text;
    p->column = 0;
    step(p);
}

static uint32_t ahead(const parser *p, int distance)
{
    const char *at = p->rest;
    while (--distance)
        fr_read_character(&at);
    return fr_read_character(&at);
}

static char closer_of(uint32_t c) { return c == '(' ? ')' : c == '[' ? ']' : c == '{' ? '}' : 0; }
static bool is_closer(uint32_t c) { return c == ')' || c == ']' || c == '}'; }
static bool is_in_name(uint32_t c) { return fr_is_letter(c) || fr_is_digit(c) || c == '_'; }

/* This comes before the grammar, so that "F(t) = ..." is faulted for its "=". */
static bool check_characters(parser *p, const char *text)
{
    uint32_t before = 0;
    for (begin(p, text); p->c && p->call->status == FASTREL_OK; before = p->c, step(p)) {
        const char *advice = fr_objection_to(p->c);
        char shown[5] = "";
        if (p->column > FR_LONGEST_FORMULA)
            mistake(p, p->column, "it is longer than %d characters (the limit)", FR_LONGEST_FORMULA);
        else if (p->c == FR_NOT_UTF8)
            mistake(p, p->column, "the text is not valid UTF-8");
        else if (advice && (*advice || (p->c > ' ' && p->c < 127)) && fr_write_character(p->c, shown))
            mistake(p, p->column, "a formula cannot hold '%s'%s", shown, advice);
        else if (advice)
            mistake(p, p->column, "a formula cannot hold the character U+%04X", (unsigned)p->c);
        else if (p->c == FR_RAISED_DOT && fr_is_digit(before) && fr_is_digit(ahead(p, 1)))
            mistake(p, p->column, "a raised dot between digits may be a product or a decimal point; write * or .");
    }
    return p->call->status == FASTREL_OK;
}

/* ---- Terms ---- */

static int add(parser *p, fr_term term)
{
    fr_formula *f = p->formula;
    if (p->call->status != FASTREL_OK ||
        !fr_reserve(p->call, &f->terms, &p->capacity, (size_t)f->n_terms + 1, sizeof term))
        return -1;
    f->terms[f->n_terms] = term;
    return f->n_terms++;
}

static fr_term leaf(fr_word word) { return (fr_term){.word = word, .arguments = {-1, -1, -1}}; }

static int apply(parser *p, fr_word word, int first, int second, int third)
{
    return add(p, (fr_term){.word = word, .arguments = {first, second, third}});
}

static int exponent(parser *p)
{
    bool has_sign = ahead(p, 1) == '-' || ahead(p, 1) == '+', negative = ahead(p, 1) == '-';
    if ((p->c != 'e' && p->c != 'E') || !fr_is_digit(ahead(p, 1 + has_sign)))
        return 0;
    if (has_sign)
        step(p);
    int size = 0;
    for (step(p); fr_is_digit(p->c); step(p))
        if (size < 100 * FR_LONGEST_FORMULA) /* more than any count of zeros can bring back into range */
            size = 10 * size + (int)(p->c - '0');
    return negative ? -size : size;
}

static int number(parser *p)
{
    char digits[MOST_DIGITS + 1] = "";
    int column = p->column, n = 0, zeros = 0, power = 0; /* `zeros` follow the n digits */
    for (bool point = false; fr_is_digit(p->c) || (p->c == '.' && !point); step(p)) {
        power -= point;
        point |= p->c == '.';
        zeros += p->c == '0' && n > 0;
        if (p->c == '0' || p->c == '.')
            continue;
        if (n + zeros >= MOST_DIGITS)
            return mistake(p, column, "this number has more than %d significant digits (the limit)", MOST_DIGITS);
        for (; zeros; zeros--)
            digits[n++] = '0';
        digits[n++] = (char)p->c;
    }
    power += zeros + exponent(p);
    int size = n + power; /* the number is 0.digits * 10^size */
    if (n && (size > 309 || (size == 309 && strcmp(digits, "17976931348623158") > 0)))
        return mistake(p, column, "this number is too large for floating point");
    if (n && (size < -323 || (size == -323 && strcmp(digits, "49") < 0)))
        return mistake(p, column, "this number is too small for floating point");
    for (; n && power > 0 && size <= DIGITS_IN_A_DOUBLE; power--)
        digits[n++] = '0';
    fr_term term = leaf(FR_WORD_NUMBER);
    term.power = n ? power : 0;
    for (int i = 0; i < n; i++) {
        double *part = &term.digits[n - i <= DIGITS_IN_A_DOUBLE];
        *part = 10 * *part + (digits[i] - '0');
    }
    skip_spaces(p);
    return add(p, term);
}

static int parameter(parser *p, const char *name, int column)
{
    fr_formula *f = p->formula;
    const char *objection = fr_objection_to_parameter(name);
    if (objection)
        return mistake(p, column, "'%s' cannot name a parameter: %s", name, objection);
    bool gains = fr_is_python_keyword(name);
    fr_term term = leaf(FR_WORD_PARAMETER);
    int at = term.parameter = fr_find_formula_parameter(f, name);
    if (at >= 0 && p->gained[at] != gains)
        return mistake(p, column, "'%.*s' and '%s' would be the same keyword; rename one",
                       (int)strlen(f->parameters[at]) - 1, f->parameters[at], f->parameters[at]);
    if (at < 0) {
        if (f->n_parameters == FR_MOST_FORMULA_PARAMETERS)
            return mistake(p, column, "there are more than %d parameters (the limit)", FR_MOST_FORMULA_PARAMETERS);
        char *copy = fr_alloc(p->call, strlen(name) + 2, 1);
        if (!copy)
            return -1;
        term.parameter = f->n_parameters++;
        f->parameters[term.parameter] = strcat(strcpy(copy, name), gains ? "_" : "");
        p->gained[term.parameter] = gains;
    }
    return add(p, term);
}

/* ---- The grammar ---- */

static int sum(parser *p);

/* Passes the bracket that closes `opener`, at `column`; or finds the end of the text, if `opener` is 0. */
static bool finish(parser *p, uint32_t opener, int column)
{
    if (p->c == (uint32_t)closer_of(opener))
        pass(p);
    else if (!p->c)
        mistake(p, column, "this '%c' is never closed", (int)opener);
    else if (is_closer(p->c) && opener)
        mistake(p, p->column, "this '%c' does not match the '%c' at column %d", (int)p->c, (int)opener, column);
    else if (is_closer(p->c))
        mistake(p, p->column, "this '%c' closes no bracket", (int)p->c);
    else if (p->c == ',')
        mistake(p, p->column, "a comma only separates a function's arguments; the decimal point is '.'");
    else if (p->c == '.')
        mistake(p, p->column, "this '.' belongs to no number; a product is written with *");
    else
        mistake(p, p->column, "an operator is missing here; a product needs a *");
    return p->call->status == FASTREL_OK;
}

static int unknown_function(parser *p, const char *name, int column)
{
    const char *advice = fr_advice_on_function(name);
    const fr_function *nearest = fr_nearest_function(name);
    if (advice)
        return mistake(p, column, "there is no function '%s' (a product needs a *); %s", name, advice);
    if (nearest)
        return mistake(p, column, "there is no function '%s' (a product needs a *); did you mean '%s'?", name,
                       nearest->name);
    return mistake(p, column, "there is no function '%s'; a product needs a * before the bracket", name);
}

static int function(parser *p, const fr_function *called, int column)
{
    fr_word word = called->word;
    bool chains = word == FR_WORD_MIN || word == FR_WORD_MAX;
    int wanted = word == FR_WORD_BETAINC ? 3 : word >= FR_WORD_ADD ? 2 : 1;
    int opened = p->column, n = 0, given[3] = {-1, -1, -1};
    uint32_t opener = p->c;
    for (bool more = (pass(p), !is_closer(p->c)); more; n++) {
        int argument = sum(p);
        if (chains && n)
            given[0] = apply(p, word, given[0], argument, -1);
        else if (n < wanted)
            given[n] = argument;
        if ((more = p->c == ',' && p->call->status == FASTREL_OK))
            pass(p);
    }
    if (!finish(p, opener, opened))
        return -1;
    if (chains ? n < wanted : n != wanted)
        return mistake(p, column, "%s takes %d%s argument%s, not %d%s", called->name, wanted, chains ? " or more" : "",
                       wanted > 1 ? "s" : "", n,
                       word == FR_WORD_GAMMA && n == 2 ? "; the regularised incomplete ones are gammainc and gammaincc"
                                                       : "");
    return chains ? given[0] : apply(p, word, given[0], given[1], given[2]);
}

static int named(parser *p)
{
    char name[FR_LONGEST_NAME + 5] = "";
    int column = p->column;
    for (size_t length = 0; is_in_name(p->c); step(p))
        if ((length += fr_write_character(p->c, name + length)) > FR_LONGEST_NAME)
            return mistake(p, column, "this name is longer than %d bytes (the limit)", FR_LONGEST_NAME);
    skip_spaces(p);
    if (strcmp(name, "t") == 0)
        return p->in_support ? mistake(p, column, "it cannot depend on the time t") : add(p, leaf(FR_WORD_TIME));
    if (strcmp(name, "pi") == 0)
        return add(p, leaf(FR_WORD_PI));
    const fr_function *known = fr_find_function(name);
    if (closer_of(p->c))
        return known ? function(p, known, column) : unknown_function(p, name, column);
    if (known && known->word != FR_WORD_GAMMA) /* which is also a Greek letter */
        return mistake(p, column, "%s is a function, and needs brackets straight after it: %s(...)", name, name);
    return parameter(p, name, column);
}

static int atom(parser *p)
{
    uint32_t c = p->c;
    int column = p->column;
    if (fr_is_digit(c) || (c == '.' && fr_is_digit(ahead(p, 1))))
        return number(p);
    if (is_in_name(c))
        return named(p);
    if (!closer_of(c))
        return mistake(p, column, "a number, a name or an opening bracket is missing %s", c ? "here" : "at the end");
    pass(p);
    int inner = sum(p);
    return finish(p, c, column) ? inner : -1;
}

/* Every recursion passes through here. */
static int factor(parser *p)
{
    if (p->depth > FR_DEEPEST_FORMULA)
        return mistake(p, p->column, "brackets, signs and powers are nested more than %d deep (the limit)",
                       FR_DEEPEST_FORMULA);
    p->depth++;
    int result;
    if (p->c == '+' || p->c == '-') {
        bool negative = p->c == '-';
        pass(p);
        result = factor(p);
        result = negative ? apply(p, FR_WORD_NEGATE, result, -1, -1) : result;
    } else if ((result = atom(p)) >= 0 && (p->c == '^' || (p->c == '*' && ahead(p, 1) == '*'))) {
        if (p->c == '*')
            step(p);
        pass(p);
        result = apply(p, FR_WORD_POWER, result, factor(p), -1);
    }
    p->depth--;
    return result;
}

static int product(parser *p)
{
    int result = factor(p);
    while (result >= 0 && (p->c == '*' || p->c == FR_RAISED_DOT || p->c == '/')) {
        fr_word word = p->c == '/' ? FR_WORD_DIVIDE : FR_WORD_MULTIPLY;
        pass(p);
        result = apply(p, word, result, factor(p), -1);
    }
    return result;
}

static int sum(parser *p)
{
    int result = product(p);
    while (result >= 0 && (p->c == '+' || p->c == '-')) {
        fr_word word = p->c == '+' ? FR_WORD_ADD : FR_WORD_SUBTRACT;
        pass(p);
        result = apply(p, word, result, product(p), -1);
    }
    return result;
}

static int whole(parser *p, const char *text, const char *place, bool in_support)
{
    p->place = place;
    p->in_support = in_support;
    if (!check_characters(p, text))
        return -1;
    begin(p, text);
    skip_spaces(p);
    int result = p->c ? sum(p) : mistake(p, 1, "it is empty");
    return finish(p, 0, 0) ? result : -1;
}

/* ---- A formula ---- */

static void support(parser *p, const char *start, const char *end)
{
    fr_formula *f = p->formula;
    f->from_minus_infinity = start && strcmp(start, "-inf") == 0;
    f->start = start && !f->from_minus_infinity ? whole(p, start, "support's start", true) : -1;
    if (f->start == 0 && f->terms[0].word == FR_WORD_NUMBER && f->terms[0].digits[0] + f->terms[0].digits[1] == 0)
        f->start = -1, f->n_terms = 0;
    f->end = end && strcmp(end, "inf") != 0 ? whole(p, end, "support's end", true) : -1;
}

static bool find_role(fr_call *call, const char *name, fr_role *role)
{
    for (*role = FR_IS_CDF; *role <= FR_IS_DENSITY; ++*role)
        if (strcmp(name, roles[*role]) == 0)
            return true;
    return fr_fail(call, FASTREL_INVALID,
                   "a formula gives the cdf, survival, cumulative_hazard, hazard or density, not '%.60s'", name);
}

fr_formula *fr_parse_formula(fr_call *call, const char *role, const char *text, const char *start, const char *end)
{
    fr_formula *f = fr_alloc(call, 1, sizeof *f);
    if (!f)
        return NULL;
    atomic_init(&f->references, 1);
    f->parameters = fr_alloc(call, FR_MOST_FORMULA_PARAMETERS, sizeof *f->parameters);
    parser p = {.call = call, .formula = f};
    /* The formula is read twice, since its parameters come before the support's, and its terms after. */
    if (f->parameters && find_role(call, role, &f->role) && whole(&p, text, role, false) >= 0) {
        f->n_terms = 0;
        support(&p, start, end);
        if (whole(&p, text, role, false) >= 0)
            return f;
    }
    fr_release_formula(f);
    return NULL;
}

fr_formula *fr_retain_formula(const fr_formula *formula)
{
    fr_formula *shared = (fr_formula *)formula;
    atomic_fetch_add(&shared->references, 1);
    return shared;
}

void fr_release_formula(fr_formula *formula)
{
    if (!formula || atomic_fetch_sub(&formula->references, 1) > 1)
        return;
    for (int i = 0; i < formula->n_parameters; i++)
        free(formula->parameters[i]);
    free(formula->parameters);
    free(formula->terms);
    free(formula);
}

int fr_find_formula_parameter(const fr_formula *formula, const char *name)
{
    char plain[FR_LONGEST_NAME + 5] = "";
    size_t length = 0;
    while (*name && length <= FR_LONGEST_NAME)
        length += fr_write_character(fr_read_character(&name), plain + length);
    if (fr_is_python_keyword(plain))
        plain[length] = '_';
    for (int i = 0; i < formula->n_parameters; i++)
        if (strcmp(formula->parameters[i], plain) == 0)
            return i;
    return -1;
}
