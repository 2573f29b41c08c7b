/* A parametric law: its parameters, and the constants that its formula derives from them. */
#ifndef FR_LAWS_LAW_H
#define FR_LAWS_LAW_H

#include <float.h>

#include "base/exact.h"
#include "evaluate/clock.h"

enum { FR_MAX_PARAMETERS = 10 };

/* As a rate of repair, this takes no time at all. */
#define FR_AT_ONCE DBL_MAX

typedef enum fr_range { FR_POSITIVE, FR_NOT_NEGATIVE, FR_PROBABILITY, FR_FINITE } fr_range;

typedef struct fr_parameter {
    const char *name; /* NULL after the last */
    fr_range range;
    bool optional;
    double usual; /* the value of an optional parameter that is left out */
} fr_parameter;

enum {
    FR_EITHER = 1,   /* its two parameters say the same thing, and one of them is given */
    FR_USES_LOG = 2, /* its formula reads the clock's logarithm */
    FR_CONSTANT = 4, /* its two parameters are its survival and failure probability at every time */
    FR_REPAIRED = 8  /* an unavailability, which can fall as well as rise */
};

/* What a larger number does to survival, at every time. Those of several numbers together are joined with |. */
typedef enum fr_trend { FR_NO_EFFECT, FR_WORSENS, FR_IMPROVES, FR_EITHER_WAY } fr_trend;

typedef struct fr_law fr_law;

typedef struct fr_law_type {
    const char *name;
    fr_parameter parameters[FR_MAX_PARAMETERS];
    fr_trend trends[FR_MAX_PARAMETERS]; /* of each parameter; one that is left out counts as FR_EITHER_WAY */
    unsigned flags;
    /* Derives the constants from parameters that are each in range. Returns a complaint, or NULL. Optional. */
    const char *(*prepare)(fr_law *law);
    fr_leaf_function run; /* its context is the fr_law */
    /* With FR_REPAIRED: makes it its long run, and returns a time from which the two agree to 1e-12, or infinity. */
    double (*settle)(fr_law *law);
} fr_law_type;

/* What is needed to raise (t - start) / scale to the power `shape` without losing digits. */
typedef struct fr_power {
    double shape;
    fr_exact split;     /* the shape again, with 22 bits in the high part */
    double scale;
    double pivot;       /* 0, or the number by which a steep or located law divides before its own log */
    fr_exact log_scale; /* of the scale, or of scale / pivot */
    fr_exact offset;    /* -shape * log_scale, with an exact high part */
} fr_power;

struct fr_law {
    const fr_law_type *type;
    double p[FR_MAX_PARAMETERS];
    double start, end; /* its support */
    double typical;    /* a time after `start` near which most units fail */
    double plateau;    /* the cumulative hazard at infinity if that is finite, and otherwise 0 */
    bool timeless;     /* its probabilities never change, so `typical` means nothing */
    bool long_run;     /* it has been settled */
    fr_power power;
    double c[3];       /* other constants, as its formula defines them */
};

int fr_parameter_count(const fr_law_type *type);

/* The position of a parameter, or -1. */
int fr_find_parameter(const fr_law_type *type, const char *name);

/* The trend of a factor on a parameter. */
fr_trend fr_trend_of(const fr_law *law, int parameter);

/* Checks the parameters and prepares the law. NaN marks a parameter that is not given. */
bool fr_define_law(fr_call *call, fr_law *law, const fr_law_type *type, const double *parameters);

/* `law` with one parameter multiplied by `factor`. */
bool fr_vary_law(fr_call *call, fr_law *varied, const fr_law *law, int parameter, double factor);

#endif
