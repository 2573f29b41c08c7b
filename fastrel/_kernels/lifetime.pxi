# Compiled lifetimes, and what can be asked of one. A Handle owns one reference to a node of the core.

cdef extern from "lifetime/values.h" nogil:
    ctypedef struct fr_accuracy:
        double error
        double extrapolated_past
    ctypedef struct fr_lifetime:
        const char *not_a_lifetime
        c_bool repaired
        double first_break
        fr_accuracy accuracy
        size_t n_parts
        fr_lifetime **parts
    ctypedef struct fr_program:
        double nanoseconds
    fr_lifetime *fr_retain(const fr_lifetime *life)
    void fr_release(fr_lifetime *life)
    const fr_program *fr_program_of(fr_call *, const fr_lifetime *)
    bint fr_hazards(fr_call *, const fr_lifetime *, size_t n, const double *time, const double *offset,
                    double *cum_hazard, double *hazard)

cdef extern from "solve/queries.h" nogil:
    ctypedef enum fr_query:
        FR_SF
        FR_CDF
        FR_LOGSF
        FR_PDF
        FR_HAZARD
        FR_CUMULATIVE_HAZARD
        FR_ISF
        FR_PPF
        FR_SAMPLE

    bint fr_evaluate(fr_call *call, const fr_lifetime *life, fr_query query, size_t n, const double *x, double *out)

cdef extern from "solve/moments.h" nogil:
    ctypedef struct fr_integral:
        double value
        double error
        size_t evaluations
    bint fr_moment(fr_call *, const fr_lifetime *, double order, fr_integral *)
    bint fr_variance(fr_call *, const fr_lifetime *, fr_integral *)

cdef extern from "solve/failure_rule.h" nogil:
    ctypedef struct fr_rule:
        size_t n
        double *anchors
        double *offsets
        double *weights
    bint fr_failure_rule(fr_call *, const fr_lifetime *, fr_rule *)

SF, CDF, LOGSF, PDF, HAZARD, CUMULATIVE_HAZARD, ISF, PPF, SAMPLE = map(
    int, (FR_SF, FR_CDF, FR_LOGSF, FR_PDF, FR_HAZARD, FR_CUMULATIVE_HAZARD, FR_ISF, FR_PPF, FR_SAMPLE)
)
cdef object DOUBLE = np.dtype(float)


cdef bint is_quick(fr_call *call, const fr_lifetime *life) noexcept:
    """Whether its moments take less time than winning the GIL back from another thread would."""
    cdef const fr_program *program = fr_program_of(call, life)
    return program != NULL and program.nanoseconds < 40 and isinf(life.first_break)


cdef class Handle:
    cdef fr_lifetime *pointer

    def __init__(self):
        raise TypeError("a Handle comes from one of this module's functions")

    def __dealloc__(self):
        fr_release(self.pointer)

    @property
    def error(self):
        """The relative error of its probabilities beyond rounding: 0 unless it is fitted or foreign."""
        return self.pointer.accuracy.error

    @property
    def extrapolated_past(self):
        """The cumulative hazard at which a fit ends, or infinity."""
        return self.pointer.accuracy.extrapolated_past

    @property
    def is_lifetime(self):
        return self.pointer.not_a_lifetime == NULL

    @property
    def repaired(self):
        """Whether it is the time to the first failure of something whose parts are repaired."""
        return self.pointer.repaired

    def nanoseconds(self, int query):
        """Roughly what one value costs."""
        cdef fr_call call
        begin(&call)
        cdef const fr_program *program = fr_program_of(&call, self.pointer)
        finish(&call)
        return 20 * program.nanoseconds + 200 if query >= FR_ISF else program.nanoseconds

    def at(self, fr_query query, double x):
        cdef fr_call call
        begin(&call)
        with nogil:
            fr_evaluate(&call, self.pointer, query, 1, &x, &x)
        finish(&call)
        return x

    def at_few(self, fr_query query, x):
        """The values at a short vector of doubles, with less overhead than `fill`; None for any other array."""
        cdef Py_buffer made
        cdef fr_call call
        if x.dtype is not DOUBLE or x.ndim != 1 or len(x) > 15:  # too few to share between two threads
            return None
        result = x.copy()
        PyObject_GetBuffer(result, &made, PyBUF_WRITABLE)
        begin(&call)
        with nogil:
            fr_evaluate(&call, self.pointer, query, made.len // sizeof(double), <double *>made.buf, <double *>made.buf)
        PyBuffer_Release(&made)
        finish(&call)
        return result

    def fill(self, fr_query query, const double[::1] x, double[::1] out, Py_ssize_t start, Py_ssize_t stop):
        cdef fr_call call
        if not 0 <= start <= stop <= min(x.shape[0], out.shape[0]):
            raise IndexError("the range lies outside the arrays")
        begin(&call)
        with nogil:
            fr_evaluate(&call, self.pointer, query, stop - start, &x[start], &out[start])
        finish(&call)

    def hazards(self, anchors, offsets):
        """The cumulative hazard and the hazard at the nodes of an integral: the unrounded anchors + offsets."""
        cdef const double[:, ::1] times = np.array([anchors, offsets], dtype=float)
        result = np.empty((2, times.shape[1]))
        cdef double[:, ::1] out = result
        cdef fr_call call
        begin(&call)
        call.integrating = True
        with nogil:
            fr_hazards(&call, self.pointer, times.shape[1], &times[0, 0], &times[1, 0], &out[0, 0], &out[1, 0])
        finish(&call)
        return result[0], result[1]

    def moment(self, double order):
        cdef fr_call call
        cdef fr_integral integral
        begin(&call)
        if is_quick(&call, self.pointer):
            fr_moment(&call, self.pointer, order, &integral)
        else:
            with nogil:
                fr_moment(&call, self.pointer, order, &integral)
        finish(&call)
        return integral.value, integral.error, integral.evaluations

    def variance(self):
        cdef fr_call call
        cdef fr_integral integral
        begin(&call)
        with nogil:
            fr_variance(&call, self.pointer, &integral)
        finish(&call)
        return integral.value


cdef Handle own(fr_call *call, fr_lifetime *made):
    cdef Handle handle = Handle.__new__(Handle)
    handle.pointer = made
    finish(call)
    return handle


cdef class Pointers:
    """The nodes of some handles as a C array."""

    cdef fr_lifetime **at
    cdef size_t count
    cdef tuple handles

    def __cinit__(self, handles):
        self.handles = tuple(handles)
        self.at = <fr_lifetime **>allocate(len(self.handles) + 1, sizeof(void *))
        for handle in self.handles:
            self.at[self.count] = (<Handle?>handle).pointer
            self.count += 1

    def __dealloc__(self):
        PyMem_Free(self.at)


def failure_rule(Handle lifetime not None):
    """Anchors, offsets and weights of a rule for integrals over time, adapted to the lifetime's density."""
    cdef fr_call call
    cdef fr_rule rule
    begin(&call)
    with nogil:
        fr_failure_rule(&call, lifetime.pointer, &rule)
    try:
        finish(&call)
        if rule.n == 0:
            return np.empty(0), np.empty(0), np.empty(0)
        return (
            np.array(<double[:rule.n]>rule.anchors),
            np.array(<double[:rule.n]>rule.offsets),
            np.array(<double[:rule.n]>rule.weights),
        )
    finally:
        free(rule.anchors)
