# Repaired parts, and their availability.

cdef extern from "repair/parts.h" nogil:
    ctypedef struct fr_repair_plan:
        const fr_lifetime *life
        const fr_lifetime *repair
        const fr_lifetime *waiting
        uint32_t units, active, crews
        double switch_probability
    ctypedef struct fr_test_plan:
        const fr_lifetime *life
        const fr_lifetime *repair
        double interval, first, coverage
    fr_lifetime *fr_repairable(fr_call *, const fr_repair_plan *)
    fr_lifetime *fr_inspected(fr_call *, const fr_test_plan *)

cdef extern from "lifetime/curves.h" nogil:
    const fr_lifetime *fr_curve_of(fr_call *, const fr_lifetime *, bint long_run)

cdef extern from "repair/questions.h" nogil:
    ctypedef enum fastrel_question:
        FASTREL_AVAILABILITY
        FASTREL_UNAVAILABILITY
        FASTREL_FAILURE_FREQUENCY
        FASTREL_MEAN_AVAILABILITY
        FASTREL_MEAN_UNAVAILABILITY
        FASTREL_EXPECTED_FAILURES
        FASTREL_MEAN_UP_TIME
        FASTREL_MEAN_DOWN_TIME
    bint fr_answer(fr_call *, const fr_lifetime *, fastrel_question, size_t n, const double *times, double *out)

AVAILABILITY, UNAVAILABILITY, FAILURE_FREQUENCY = map(
    int, (FASTREL_AVAILABILITY, FASTREL_UNAVAILABILITY, FASTREL_FAILURE_FREQUENCY)
)
MEAN_AVAILABILITY, MEAN_UNAVAILABILITY, EXPECTED_FAILURES = map(
    int, (FASTREL_MEAN_AVAILABILITY, FASTREL_MEAN_UNAVAILABILITY, FASTREL_EXPECTED_FAILURES)
)
MEAN_UP_TIME, MEAN_DOWN_TIME = int(FASTREL_MEAN_UP_TIME), int(FASTREL_MEAN_DOWN_TIME)


cdef const fr_lifetime *pointer_of(Handle handle) noexcept:
    return NULL if handle is None else handle.pointer


def repairable(Handle life not None, Handle repair not None, Handle waiting, uint32_t units, uint32_t active,
               uint32_t crews, double switch):
    cdef fr_repair_plan plan = fr_repair_plan(life.pointer, repair.pointer, pointer_of(waiting), units, active, crews,
                                              switch)
    cdef fr_call call
    begin(&call)
    return own(&call, fr_repairable(&call, &plan))


def inspected(Handle life not None, Handle repair, double interval, double first, double coverage):
    cdef fr_test_plan plan = fr_test_plan(life.pointer, pointer_of(repair), interval, first, coverage)
    cdef fr_call call
    begin(&call)
    return own(&call, fr_inspected(&call, &plan))


def curve(Handle lifetime not None, bint long_run):
    cdef fr_call call
    cdef const fr_lifetime *made
    begin(&call)
    with nogil:
        made = fr_curve_of(&call, lifetime.pointer, long_run)
    return own(&call, fr_retain(made) if made != NULL else NULL)


def answer(Handle lifetime not None, fastrel_question question, const double[::1] times, double[::1] out):
    cdef fr_call call
    if times.shape[0] != out.shape[0]:
        raise ValueError("there must be one result for each time")
    begin(&call)
    with nogil:
        fr_answer(&call, lifetime.pointer, question, times.shape[0], &times[0], &out[0])
    finish(&call)
