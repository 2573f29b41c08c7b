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
