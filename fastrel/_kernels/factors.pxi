# The compiled solvers for equivalence factors and crossings.

cdef extern from "solve/factors.h" nogil:
    ctypedef struct fr_reduction:
        const fr_lifetime *system
        const uint32_t *components
        size_t n_components
        const char *on
        double target_error
        int side
    ctypedef struct fr_factor:
        double value
        double error
        c_bool met
    ctypedef struct fr_factor_search:
        int trend
    enum: FR_IMPROVES, FR_EITHER_WAY
    void fr_doubt_factor(fr_call *, double error)
    bint fr_plan_factor_search(fr_call *, const fr_reduction *, fr_factor_search *)
    fr_lifetime *fr_reduced_system(fr_call *, const fr_reduction *, const double *factors, size_t step)
    bint fr_survival_factors(fr_call *, const fr_reduction *, size_t n, const double *times, const double *cum_hazards,
                             fr_factor *)
    bint fr_mean_factors(fr_call *, const fr_reduction *, size_t n, const double *means, fr_factor *)

cdef extern from "repair/factors.h" nogil:
    bint fr_first_failure_factors(fr_call *, const fr_reduction *, size_t n, const double *lives,
                                  const double *cum_hazards, fr_factor *)

cdef extern from "solve/crossing.h" nogil:
    bint fr_crossing(fr_call *, const fr_lifetime *, const fr_lifetime *, double low, double high, double *time)

FACTOR = np.dtype({"names": ["value", "error", "met"], "formats": [float, float, bool], "itemsize": sizeof(fr_factor)})
IMPROVES, EITHER_WAY = int(FR_IMPROVES), int(FR_EITHER_WAY)


cdef class Reduction:
    cdef fr_reduction plan
    cdef tuple owned

    def __cinit__(self, Handle system not None, components, str on, int side=0):
        cdef const uint32_t[::1] positions = np.array(components, dtype=np.uint32)
        cdef bytes acts_on = on.encode(errors="replace")
        self.owned = (system, positions, acts_on)
        self.plan = fr_reduction(system.pointer, &positions[0], positions.shape[0], acts_on, 0, side)

    def trend(self):
        cdef fr_factor_search search
        cdef fr_call call
        begin(&call)
        fr_plan_factor_search(&call, &self.plan, &search)
        finish(&call)
        return search.trend

    def system(self, const double[::1] factors not None):
        cdef fr_factor_search search
        cdef fr_call call
        if <size_t>factors.shape[0] != self.plan.n_components:
            raise ValueError("there must be one factor for each component")
        begin(&call)
        if not fr_plan_factor_search(&call, &self.plan, &search):
            finish(&call)
        return own(&call, fr_reduced_system(&call, &self.plan, &factors[0], 1))

    def factors(self, lives, cum_hazards, double target_error):
        rows = [lives] if cum_hazards is None else [lives, cum_hazards]
        cdef const double[:, ::1] targets = np.array(rows, dtype=float)
        cdef size_t n = targets.shape[1]
        cdef unsigned char[::1] memory = np.empty(n * sizeof(fr_factor), dtype=np.uint8)
        cdef fr_reduction plan = self.plan
        cdef fr_call call
        plan.target_error = target_error
        begin(&call)
        with nogil:
            if plan.system.repaired:
                fr_first_failure_factors(&call, &plan, n, &targets[0, 0],
                                         &targets[1, 0] if targets.shape[0] > 1 else NULL, <fr_factor *>&memory[0])
            elif targets.shape[0] == 1:
                fr_mean_factors(&call, &plan, n, &targets[0, 0], <fr_factor *>&memory[0])
            else:
                fr_survival_factors(&call, &plan, n, &targets[0, 0], &targets[1, 0], <fr_factor *>&memory[0])
        finish(&call)
        return memory.base.view(FACTOR)


cdef list unsure_among(factors, double sure, double *worst):
    cdef Py_buffer memory
    cdef size_t i
    if factors.dtype is not FACTOR:
        raise TypeError("an array of factors is needed")
    PyObject_GetBuffer(factors, &memory, PyBUF_SIMPLE)
    cdef const fr_factor *found = <fr_factor *>memory.buf
    unsure = []
    for i in range(memory.len // sizeof(fr_factor)):
        worst[0] = max(worst[0], found[i].error)
        if found[i].error > sure or found[i].value == 1:
            unsure.append(i)
    PyBuffer_Release(&memory)
    return unsure


def unsure_factors(factors, double sure):
    cdef double worst = 0
    return unsure_among(factors, sure, &worst)


def doubt_factors(factors, names):
    cdef double worst = 0
    cdef fr_call call
    unsure_among(factors, 1, &worst)
    begin(&call)
    fr_doubt_factor(&call, worst)
    if call.doubted != NULL:
        subject = f"{call.doubted.decode()} ({', '.join(map(repr, names)):.80})".encode(errors="replace")
        call.doubted = subject
    finish(&call)


def crossing_times(Handle first not None, Handle second not None, lows, highs):
    cdef const double[:, ::1] ends = np.array([lows, highs], dtype=float)
    times = np.empty(ends.shape[1])
    cdef double[::1] out = times
    cdef fr_call call
    cdef Py_ssize_t i
    begin(&call)
    with nogil:
        for i in range(out.shape[0]):
            if not fr_crossing(&call, first.pointer, second.pointer, ends[0, i], ends[1, i], &out[i]):
                break
    finish(&call)
    return times
