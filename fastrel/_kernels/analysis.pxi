# Importance, minimal sets and signatures of a compiled structure.

cdef extern from "analysis/analysis.h" nogil:
    ctypedef struct fr_analysis:
        uint32_t n_components

    ctypedef struct fr_chance:
        double works, fails

    fr_analysis *fr_analysis_new(fr_call *, const fr_structure *, size_t)
    void fr_analysis_free(fr_analysis *)


cdef extern from "analysis/importance.h" nogil:
    ctypedef struct fr_importance:
        pass

    bint fr_importances(
        fr_call *, const fr_analysis *, const fr_chance *, uint64_t, fr_importance *, double *
    )
    bint fr_critical_failures(
        fr_call *, const fr_analysis *, size_t, const double *, const double *, const double *, double *
    )


cdef extern from "analysis/minimal_sets.h" nogil:
    ctypedef struct fr_sets:
        size_t count
        uint32_t **sets

    bint fr_minimal_sets(fr_call *, const fr_analysis *, bint, uint32_t, size_t, fr_sets *)
    void fr_sets_free(fr_sets *)


cdef extern from "analysis/relevance.h" nogil:
    ctypedef unsigned char c_bool "bool"
    bint fr_relevant(fr_call *, const fr_analysis *, const double *, c_bool *)


cdef extern from "analysis/signature.h" nogil:
    bint fr_survival_signature(fr_call *, const fr_analysis *, const uint32_t *, fr_chance *)


cdef class Analysis:
    cdef fr_analysis *pointer

    def __cinit__(self, CompiledStructure structure not None, size_t memory_limit):
        cdef fr_call call
        with nogil:
            begin(&call)
            self.pointer = fr_analysis_new(&call, structure.pointer, memory_limit)
        finish(&call)

    def __dealloc__(self):
        fr_analysis_free(self.pointer)

    cdef int expect(self, size_t n_rows, size_t n_columns=0, size_t wanted_columns=0) except -1:
        if n_rows != self.pointer.n_components or n_columns != wanted_columns:
            raise ValueError("an array has the wrong shape for this structure")
        return 0

    def importances(self, const double[:, ::1] chances not None, uint64_t max_steps):
        self.expect(chances.shape[0], chances.shape[1], 2)
        result = np.empty((chances.shape[0], 4))
        cdef double[:, ::1] rows = result
        cdef const fr_chance *components = <const fr_chance *>&chances[0, 0]
        cdef double risk = 0
        cdef fr_call call
        with nogil:
            begin(&call)
            fr_importances(&call, self.pointer, components, max_steps, <fr_importance *>&rows[0, 0], &risk)
        finish(&call)
        return risk, result

    def relevant(self, const double[::1] cum_hazards not None):
        self.expect(cum_hazards.shape[0])
        cdef unsigned char[::1] result = np.empty(cum_hazards.shape[0], np.uint8)
        cdef fr_call call
        with nogil:
            begin(&call)
            fr_relevant(&call, self.pointer, &cum_hazards[0], <c_bool *>&result[0])
        finish(&call)
        return result.base.view(bool)

    def critical_failures(
        self,
        const double[:, ::1] works not None,
        const double[:, ::1] fails not None,
        const double[:, ::1] mass not None,
    ):
        cdef size_t n_points = works.shape[1]
        self.expect(works.shape[0])
        self.expect(fails.shape[0], fails.shape[1], n_points)
        self.expect(mass.shape[0], mass.shape[1], n_points)
        result = np.zeros(works.shape[0])
        cdef double[::1] shares = result
        cdef fr_call call
        with nogil:
            begin(&call)
            fr_critical_failures(
                &call, self.pointer, n_points, &works[0, 0], &fails[0, 0], &mass[0, 0], &shares[0]
            )
        finish(&call)
        return result

    def minimal_sets(self, tuple names not None, bint cuts, uint32_t max_order, size_t max_count):
        self.expect(len(names))
        cdef fr_sets found
        cdef uint32_t *members
        cdef fr_call call
        try:
            with nogil:
                begin(&call)
                fr_minimal_sets(&call, self.pointer, cuts, max_order, max_count, &found)
            finish(&call)
            sets = []
            for i in range(found.count):
                members = found.sets[i]
                sets.append(tuple([names[members[j + 1]] for j in range(members[0])]))
                PyErr_CheckSignals()
            return sets
        finally:
            fr_sets_free(&found)

    def survival_signature(self, strides):
        self.expect(len(strides))
        cdef const uint32_t[::1] steps = np.array(strides, np.uint32)
        result = np.empty((1 + sum(strides), 2))
        cdef double[:, ::1] table = result
        cdef fr_call call
        with nogil:
            begin(&call)
            fr_survival_signature(&call, self.pointer, &steps[0], <fr_chance *>&table[0, 0])
        finish(&call)
        return result
