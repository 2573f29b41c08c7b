/* fastrel: system reliability and reliability equivalence factors. Valid as C11 and as C++.
 *
 * A law, a standby group and a system are all a fastrel_lifetime. A lifetime never changes, and any
 * function may be called on it from many threads at once.
 *
 * A function that makes a lifetime stores it in *result (NULL on failure), and the caller releases it.
 * It keeps what it needs of its arguments, which may be released as soon as it returns.
 *
 * Every function that can fail returns a status and, unless `error` is NULL, writes the reason there.
 * Nothing prints or aborts, and a failure leaks nothing. */
#ifndef FASTREL_H
#define FASTREL_H

#include <stddef.h>

#define FASTREL_VERSION "0.1.0"

#ifdef FASTREL_BUILDING_LIBRARY
#define FASTREL_API __attribute__((visibility("default")))
#else
#define FASTREL_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum fastrel_status {
    FASTREL_OK = 0,
    FASTREL_INACCURATE = 1,  /* the result was written, but may miss the stated accuracy */
    FASTREL_INVALID = 2,     /* bad input */
    FASTREL_NO_MEMORY = 3,   /* an allocation failed */
    FASTREL_LIMIT = 4,       /* a stated limit on size was reached */
    FASTREL_INTERRUPTED = 5  /* a callback asked to stop, or failed */
} fastrel_status;

typedef struct fastrel_error {
    char message[256]; /* UTF-8; empty after FASTREL_OK */
} fastrel_error;

typedef struct fastrel_lifetime fastrel_lifetime;

/* The version of the library that is running, and a few words for a status. Both are static text. */
FASTREL_API const char *fastrel_version(void);
FASTREL_API const char *fastrel_status_text(fastrel_status status);

/* Lifetimes are counted references. Both functions accept NULL. */
FASTREL_API fastrel_lifetime *fastrel_retain(const fastrel_lifetime *lifetime);
FASTREL_API void fastrel_release(fastrel_lifetime *lifetime);

/* ---- Making lifetimes ---- */

typedef struct fastrel_parameter {
    const char *name;
    double value;
} fastrel_parameter;

/* A law and its parameters, named as in model files: "weibull" with {"shape", 1.8}, {"scale", 9000}. */
FASTREL_API fastrel_status fastrel_law(const char *name, size_t n, const fastrel_parameter *parameters,
                                       fastrel_lifetime **result, fastrel_error *error);

/* A law from a formula in t, in the language of Python's define_law: "1 - exp(-(t/scale)^shape)". `role` says
 * what it gives: "cdf", "survival", "cumulative_hazard", "hazard" or "density". `start` and `end` bound its
 * support: each is a formula without t, or "-inf" or "inf"; NULL means 0 and "inf". All text is UTF-8. Every
 * parameter must be given. A mistake in the text, or values at which it is no law, give FASTREL_INVALID. */
FASTREL_API fastrel_status fastrel_formula_law(const char *role, const char *formula, const char *start,
                                               const char *end, size_t n, const fastrel_parameter *parameters,
                                               fastrel_lifetime **result, fastrel_error *error);

/* A unit that follows laws[i] with probability weights[i]. */
FASTREL_API fastrel_status fastrel_mixture(size_t n, fastrel_lifetime *const *laws, const double *weights,
                                           fastrel_lifetime **result, fastrel_error *error);

/* `law` with its "hazard" (also NULL), its "time" or its parameter named `on` multiplied by `factor`. */
FASTREL_API fastrel_status fastrel_reduce(const fastrel_lifetime *law, double factor, const char *on,
                                          fastrel_lifetime **result, fastrel_error *error);

typedef enum fastrel_aging {
    FASTREL_AGING_EQUIVALENT = 0, /* a warm spare starts at the age that has its dormant survival */
    FASTREL_AGING_NONE = 1        /* it starts as new */
} fastrel_aging;

/* All zeros, like no options at all, means cold spares behind a perfect switch. */
typedef struct fastrel_standby_options {
    double switch_failure;               /* the probability that each changeover fails; or else: */
    const fastrel_lifetime *switch_life; /* one switch that must be alive at each changeover */
    fastrel_lifetime *const *dormant;    /* the life of each spare while it waits */
    size_t active;                       /* how many identical units work at once; 0 means 1 */
    fastrel_aging aging;
} fastrel_standby_options;

/* Units that take over from one another in the order given. */
FASTREL_API fastrel_status fastrel_standby(size_t n, fastrel_lifetime *const *units,
                                           const fastrel_standby_options *options,
                                           fastrel_lifetime **result, fastrel_error *error);

/* Works while at least k of its n parts work: in parallel k is 1, and in series it is n. */
typedef struct fastrel_block {
    size_t k, n;
    const int *parts; /* each is the index of a component, or FASTREL_BLOCK(index of an earlier block) */
} fastrel_block;

#define FASTREL_BLOCK(index) (-1 - (index))

/* The system that works while the last block does. Components fail independently, even if they have the
 * same lifetime, and a component or block may be a part of any number of blocks. Shared parts need a
 * decision diagram, which may take `memory_limit` bytes. 0 means 4 GiB, or most of what the process can
 * still get if that is less. A diagram that outgrows the limit or the memory gives FASTREL_LIMIT. */
FASTREL_API fastrel_status fastrel_system(size_t n_components, fastrel_lifetime *const *components,
                                          size_t n_blocks, const fastrel_block *blocks, size_t memory_limit,
                                          fastrel_lifetime **result, fastrel_error *error);

/* ---- Asking them ---- */

typedef enum fastrel_function {
    FASTREL_SF = 0, /* survival */
    FASTREL_CDF = 1,
    FASTREL_LOGSF = 2,
    FASTREL_PDF = 3,
    FASTREL_HAZARD = 4,
    FASTREL_CUMULATIVE_HAZARD = 5,
    FASTREL_ISF = 6, /* the fractile: the earliest time at which survival is at or below x */
    FASTREL_PPF = 7  /* the earliest time at which the probability of failure is at or above x */
} fastrel_function;

/* results[i] = function(x[i]), on the calling thread. The two arrays may be the same. */
FASTREL_API fastrel_status fastrel_evaluate(const fastrel_lifetime *lifetime, fastrel_function function,
                                            size_t n, const double *x, double *results,
                                            fastrel_error *error);

/* The mean time to failure; infinity if it diverges. */
FASTREL_API fastrel_status fastrel_mttf(const fastrel_lifetime *lifetime, double *mttf, fastrel_error *error);

/* The equivalence factors: by what must the n components `reduced` be reduced (`on` as in fastrel_reduce)
 * for the system to have survival `level` at `time`, or to have the mean life `mttf`? The factor is NaN,
 * with FASTREL_OK, if even perfect components fall short. */
FASTREL_API fastrel_status fastrel_sref(const fastrel_lifetime *system, size_t n, const int *reduced,
                                        const char *on, double time, double level, double *factor,
                                        fastrel_error *error);
FASTREL_API fastrel_status fastrel_mref(const fastrel_lifetime *system, size_t n, const int *reduced,
                                        const char *on, double mttf, double *factor, fastrel_error *error);

/* ---- Repair ----
 *
 * A repaired part is a lifetime: the time to its first failure. So is a system that has such parts, with their
 * repairs going on; its survival and mean need exponential laws. fastrel_reduce acts on a repaired part's life,
 * or with "repair" multiplies the time that its repairs take. */

typedef enum fastrel_spares {
    FASTREL_HOT = 0, /* a spare that waits fails as a working unit does */
    FASTREL_COLD = 1,
    FASTREL_WARM = 2 /* its life while it waits is `dormant` */
} fastrel_spares;

/* All zeros, like no options at all, means one unit. Unless the spares are hot, the switch is perfect and each unit
 * has a crew, the laws must be exponential. */
typedef struct fastrel_repair_options {
    size_t units, active; /* it works while `active` of its like units do; 0 means 1 */
    size_t crews;         /* the most units under repair at once; 0 means all */
    fastrel_spares spares;
    const fastrel_lifetime *dormant;
    double switch_failure; /* the probability that each changeover fails */
} fastrel_repair_options;

/* A part that is repaired as soon as it fails, and is then as new. */
FASTREL_API fastrel_status fastrel_repairable(const fastrel_lifetime *life, const fastrel_lifetime *repair,
                                              const fastrel_repair_options *options, fastrel_lifetime **result,
                                              fastrel_error *error);

/* A part whose failure stays hidden until a test, at `first` and every `interval` after, finds it with the
 * probability `coverage`. A `repair` of NULL takes no time. */
FASTREL_API fastrel_status fastrel_inspected(const fastrel_lifetime *life, const fastrel_lifetime *repair,
                                             double interval, double first, double coverage,
                                             fastrel_lifetime **result, fastrel_error *error);

/* The first three are at a time, and the others over the time from 0. */
typedef enum fastrel_question {
    FASTREL_AVAILABILITY = 0,
    FASTREL_UNAVAILABILITY = 1,
    FASTREL_FAILURE_FREQUENCY = 2,
    FASTREL_MEAN_AVAILABILITY = 3,
    FASTREL_MEAN_UNAVAILABILITY = 4,
    FASTREL_EXPECTED_FAILURES = 5,
    FASTREL_MEAN_UP_TIME = 6, /* the time up, over the expected failures */
    FASTREL_MEAN_DOWN_TIME = 7
} fastrel_question;

/* results[i] = question(times[i]), for any lifetime. A time of infinity is the long run, averaged over the period of
 * any tests. The two arrays may be the same. */
FASTREL_API fastrel_status fastrel_availability(const fastrel_lifetime *lifetime, fastrel_question question, size_t n,
                                                const double *times, double *results, fastrel_error *error);

/* The factor, as in fastrel_mref, with which the system has this `unavailability` at `time`, or in the long run. */
FASTREL_API fastrel_status fastrel_aref(const fastrel_lifetime *system, size_t n, const int *reduced, const char *on,
                                        double time, double unavailability, double *factor, fastrel_error *error);

#ifdef __cplusplus
}
#endif

#endif
