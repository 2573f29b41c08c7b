# Repaired parts, and their availability.

from libc.string cimport memset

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

cdef extern from "repair/long_run.h" nogil:
    ctypedef struct fr_timetable:
        double first, interval, lasting
    ctypedef struct fr_schedule:
        fr_timetable *tests
        size_t n_tests
    bint fr_schedule_of(fr_call *, const fr_lifetime *, double horizon, fr_schedule *)
    void fr_free_schedule(fr_schedule *)
    fr_lifetime *fr_long_run_rule(fr_call *, const fr_lifetime *, fr_rule *)

cdef extern from "repair/factors.h" nogil:
    ctypedef struct fr_occasion:
        double time
        const fr_rule *rule
    bint fr_chance_on(fr_call *, const fr_lifetime *, fr_occasion, fr_chance *, double *error)
    bint fr_availability_factor(fr_call *, const fr_reduction *, fr_occasion, fr_chance wanted, fr_factor *)
    bint fr_has_constant_rates(fr_call *, const fr_lifetime *, c_bool *)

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


cdef list timetables(const fr_lifetime *long_run):
    cdef fr_schedule schedule
    cdef fr_call call
    memset(&schedule, 0, sizeof(schedule))
    begin(&call)
    fr_schedule_of(&call, long_run, 0, &schedule)
    try:
        finish(&call)
        return [(each.first, each.interval, each.lasting) for each in schedule.tests[:schedule.n_tests]]
    finally:
        fr_free_schedule(&schedule)


def tests_of(Handle lifetime not None):
    cdef Handle long_run = curve(lifetime, True)
    return timetables(long_run.pointer)


def has_constant_rates(Handle lifetime not None):
    cdef c_bool constant = False
    cdef fr_call call
    begin(&call)
    fr_has_constant_rates(&call, lifetime.pointer, &constant)
    finish(&call)
    return bool(constant)


cdef Handle held(const fr_lifetime *life):
    cdef Handle handle = Handle.__new__(Handle)
    handle.pointer = fr_retain(life)
    return handle


def curves_of_parts(Handle system not None, double time):
    cdef fr_rule rule = fr_rule(0, NULL, NULL, NULL)
    cdef fr_lifetime *made
    cdef Handle whole = system, part
    cdef fr_call call
    cdef size_t i
    cdef bint long_run = time > 0 and isinf(time), aligned = long_run and (system.repaired or not system.is_lifetime)
    nodes = np.array([[0 if long_run else time], [0.0], [1.0]])
    if aligned:
        begin(&call)
        with nogil:
            made = fr_long_run_rule(&call, system.pointer, &rule)
        try:
            whole = own(&call, made)
            nodes = np.array([<double[:rule.n]>rule.anchors, <double[:rule.n]>rule.offsets,
                              <double[:rule.n]>rule.weights])
        finally:
            free(rule.anchors)
    known = {}
    for i in range(whole.pointer.n_parts):
        if <size_t>whole.pointer.parts[i] not in known:
            part = held(whole.pointer.parts[i])
            known[<size_t>part.pointer] = (part, bool(timetables(part.pointer))) if aligned else (
                curve(part, long_run), False)
    curves, tested = zip(*[known[<size_t>whole.pointer.parts[i]] for i in range(whole.pointer.n_parts)])
    return curves, tested, nodes


cdef fr_occasion occasion_of(double time, double[:, ::1] nodes, fr_rule *rule) except *:
    if nodes is None:
        return fr_occasion(time, NULL)
    if nodes.shape[0] != 3:
        raise ValueError("a rule has anchors, offsets and weights")
    rule[0] = fr_rule(nodes.shape[1], &nodes[0, 0], &nodes[1, 0], &nodes[2, 0])
    return fr_occasion(time, rule)


def chance(Handle lifetime not None, double time, double[:, ::1] nodes):
    cdef fr_rule rule
    cdef fr_occasion occasion = occasion_of(time, nodes, &rule)
    cdef fr_chance found
    cdef double error
    cdef fr_call call
    begin(&call)
    with nogil:
        fr_chance_on(&call, lifetime.pointer, occasion, &found, &error)
    finish(&call)
    return found.works, found.fails, error


def availability_factor(Handle system not None, components, str on, double time, double[:, ::1] nodes, wanted):
    cdef const uint32_t[::1] positions = np.array([*components, 0], dtype=np.uint32)
    cdef bytes acts_on = on.encode(errors="replace")
    cdef fr_reduction plan = fr_reduction(system.pointer, &positions[0], len(components), acts_on, wanted[2], 0)
    cdef fr_rule rule
    cdef fr_occasion occasion = occasion_of(time, nodes, &rule)
    cdef fr_chance target = fr_chance(wanted[0], wanted[1])
    cdef fr_factor found
    cdef fr_call call
    begin(&call)
    with nogil:
        fr_availability_factor(&call, &plan, occasion, target, &found)
    finish(&call)
    return found.value, found.error, bool(found.met)
