/* What the tests share: checks that end the program with the line that failed, and short constructors. */
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "fastrel.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

#define CHECK(condition, ...)                                           \
    do {                                                                \
        if (!(condition)) {                                             \
            printf("%s:%d: %s: ", __FILE__, __LINE__, #condition);      \
            printf(__VA_ARGS__);                                        \
            printf("\n");                                               \
            exit(1);                                                    \
        }                                                               \
    } while (0)

/* `call` passes &error, which this declares. */
#define OK(call)                                                        \
    do {                                                                \
        fastrel_error error = {"stale"};                                \
        fastrel_status outcome = (call);                                \
        CHECK(outcome == FASTREL_OK && !*error.message, "%s: %s", #call, error.message); \
    } while (0)

#define CLOSE(value, expected, tolerance)                               \
    do {                                                                \
        double got = (value), want = (expected);                        \
        CHECK(fabs(got - want) <= (tolerance) * fabs(want), "%.17g, not %.17g", got, want); \
    } while (0)

/* LAW("weibull", {"shape", 2}, {"scale", 1}) */
#define LAW(name, ...) \
    law_of(name, COUNT(((fastrel_parameter[]){__VA_ARGS__})), (fastrel_parameter[]){__VA_ARGS__})
/* FORMULA("cdf", "t/b", NULL, "b", {"b", 2}) */
#define FORMULA(role, text, start, end, ...) \
    formula_of(role, text, start, end, COUNT(((fastrel_parameter[]){__VA_ARGS__})), (fastrel_parameter[]){__VA_ARGS__})
/* VOTE(k, parts...) */
#define VOTE(k, ...) {k, COUNT(((int[]){__VA_ARGS__})), (const int[]){__VA_ARGS__}}
#define BRIDGE                                                          \
    {VOTE(2, 0, 2), VOTE(2, 1, 3), VOTE(3, 0, 4, 3), VOTE(3, 1, 4, 2),  \
     VOTE(1, FASTREL_BLOCK(0), FASTREL_BLOCK(1), FASTREL_BLOCK(2), FASTREL_BLOCK(3))}

static inline fastrel_lifetime *law_of(const char *name, size_t n, const fastrel_parameter *parameters)
{
    fastrel_lifetime *law;
    OK(fastrel_law(name, n, parameters, &law, &error));
    return law;
}

static inline fastrel_lifetime *formula_of(const char *role, const char *text, const char *start, const char *end,
                                           size_t n, const fastrel_parameter *parameters)
{
    fastrel_lifetime *law;
    OK(fastrel_formula_law(role, text, start, end, n, parameters, &law, &error));
    return law;
}

static inline double at(const fastrel_lifetime *lifetime, fastrel_function function, double x)
{
    OK(fastrel_evaluate(lifetime, function, 1, &x, &x, &error));
    return x;
}

static inline double mean_of(const fastrel_lifetime *lifetime)
{
    double mean;
    OK(fastrel_mttf(lifetime, &mean, &error));
    return mean;
}

#endif
