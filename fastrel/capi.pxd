# fastrel's C interface for your own Cython modules: `from fastrel.capi cimport ...`, compiled with
# `fastrel.get_include()` among the include folders. fastrel.h, in that folder, describes each function.

cdef extern from "fastrel_python.h" nogil:
    ctypedef enum fastrel_status:
        FASTREL_OK
        FASTREL_INACCURATE
        FASTREL_INVALID
        FASTREL_NO_MEMORY
        FASTREL_LIMIT
        FASTREL_INTERRUPTED

    ctypedef enum fastrel_function:
        FASTREL_SF
        FASTREL_CDF
        FASTREL_LOGSF
        FASTREL_PDF
        FASTREL_HAZARD
        FASTREL_CUMULATIVE_HAZARD
        FASTREL_ISF
        FASTREL_PPF

    ctypedef enum fastrel_aging:
        FASTREL_AGING_EQUIVALENT
        FASTREL_AGING_NONE

    ctypedef enum fastrel_spares:
        FASTREL_HOT
        FASTREL_COLD
        FASTREL_WARM

    ctypedef enum fastrel_question:
        FASTREL_AVAILABILITY
        FASTREL_UNAVAILABILITY
        FASTREL_FAILURE_FREQUENCY
        FASTREL_MEAN_AVAILABILITY
        FASTREL_MEAN_UNAVAILABILITY
        FASTREL_EXPECTED_FAILURES
        FASTREL_MEAN_UP_TIME
        FASTREL_MEAN_DOWN_TIME

    ctypedef struct fastrel_lifetime:
        pass

    ctypedef struct fastrel_error:
        char message[256]

    ctypedef struct fastrel_parameter:
        const char *name
        double value

    ctypedef struct fastrel_standby_options:
        double switch_failure
        const fastrel_lifetime *switch_life
        fastrel_lifetime **dormant
        size_t active
        fastrel_aging aging

    ctypedef struct fastrel_repair_options:
        size_t units
        size_t active
        size_t crews
        fastrel_spares spares
        const fastrel_lifetime *dormant
        double switch_failure

    ctypedef struct fastrel_block:
        size_t k
        size_t n
        const int *parts

    int FASTREL_BLOCK(int index)

    const char *fastrel_version()
    const char *fastrel_status_text(fastrel_status status)
    fastrel_lifetime *fastrel_retain(const fastrel_lifetime *lifetime)
    void fastrel_release(fastrel_lifetime *lifetime)

    fastrel_status fastrel_law(const char *name, size_t n, const fastrel_parameter *parameters,
                               fastrel_lifetime **result, fastrel_error *error)
    fastrel_status fastrel_formula_law(const char *role, const char *formula, const char *start,
                                       const char *end, size_t n, const fastrel_parameter *parameters,
                                       fastrel_lifetime **result, fastrel_error *error)
    fastrel_status fastrel_mixture(size_t n, fastrel_lifetime **laws, const double *weights,
                                   fastrel_lifetime **result, fastrel_error *error)
    fastrel_status fastrel_reduce(const fastrel_lifetime *law, double factor, const char *on,
                                  fastrel_lifetime **result, fastrel_error *error)
    fastrel_status fastrel_standby(size_t n, fastrel_lifetime **units, const fastrel_standby_options *options,
                                   fastrel_lifetime **result, fastrel_error *error)
    fastrel_status fastrel_system(size_t n_components, fastrel_lifetime **components, size_t n_blocks,
                                  const fastrel_block *blocks, size_t memory_limit,
                                  fastrel_lifetime **result, fastrel_error *error)

    fastrel_status fastrel_evaluate(const fastrel_lifetime *lifetime, fastrel_function function, size_t n,
                                    const double *x, double *results, fastrel_error *error)
    fastrel_status fastrel_mttf(const fastrel_lifetime *lifetime, double *mttf, fastrel_error *error)
    fastrel_status fastrel_sref(const fastrel_lifetime *system, size_t n, const int *reduced, const char *on,
                                double time, double level, double *factor, fastrel_error *error)
    fastrel_status fastrel_mref(const fastrel_lifetime *system, size_t n, const int *reduced, const char *on,
                                double mttf, double *factor, fastrel_error *error)

    fastrel_status fastrel_repairable(const fastrel_lifetime *life, const fastrel_lifetime *repair,
                                      const fastrel_repair_options *options, fastrel_lifetime **result,
                                      fastrel_error *error)
    fastrel_status fastrel_inspected(const fastrel_lifetime *life, const fastrel_lifetime *repair,
                                     double interval, double first, double coverage,
                                     fastrel_lifetime **result, fastrel_error *error)
    fastrel_status fastrel_availability(const fastrel_lifetime *lifetime, fastrel_question question, size_t n,
                                        const double *times, double *results, fastrel_error *error)
    fastrel_status fastrel_aref(const fastrel_lifetime *system, size_t n, const int *reduced, const char *on,
                                double time, double unavailability, double *factor, fastrel_error *error)

# These need the GIL. One of the first two must be called before anything else.
cdef extern from "fastrel_python.h":
    int import_fastrel() except -1
    fastrel_lifetime *fastrel_from_python(object lifetime) except NULL
    int fastrel_check(fastrel_status status, const fastrel_error *error) except -1
