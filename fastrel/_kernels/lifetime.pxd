from libc.stdint cimport uint32_t

from fastrel._kernels.call cimport fr_call
from fastrel._kernels.structure cimport fr_structure


cdef extern from "lifetime.h" nogil:
    enum: FR_MAX_PARAMETERS

    ctypedef struct fr_law_type:
        pass

    ctypedef struct fr_law:
        const fr_law_type *type
        double p[FR_MAX_PARAMETERS]

    ctypedef struct fr_lifetime:
        const char *flaw
        double error
        double first_break
        fr_law law
        void *context
        int kind

    fr_lifetime *fr_retain(const fr_lifetime *life)
    void fr_release(fr_lifetime *life)


cdef extern from "evaluate.h" nogil:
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


cdef class Handle:
    cdef fr_lifetime *pointer
