# The C interface inside Python: its table for other extensions, and function pointers for SciPy.

cdef extern from *:
    """
    #define FASTREL_FILLING_TABLE
    #include "fastrel_python.h"

    static fastrel_functions c_api = {
        sizeof c_api, NULL, NULL, fastrel_version, fastrel_status_text, fastrel_retain, fastrel_release,
        fastrel_law, fastrel_mixture, fastrel_reduce, fastrel_standby, fastrel_system, fastrel_evaluate,
        fastrel_mttf, fastrel_sref, fastrel_mref, fastrel_formula_law, fastrel_repairable, fastrel_inspected,
        fastrel_availability, fastrel_aref,
    };
    """
    const char *FASTREL_CAPSULE
    ctypedef struct fastrel_functions:
        fr_lifetime *(*from_python)(object) except NULL
        int (*check)(fastrel_status, const char *) except -1
    fastrel_functions c_api


cdef fr_lifetime *from_python(object lifetime) except NULL:
    return fr_retain((<Handle?>lifetime._handle).pointer)


cdef int check_status(fastrel_status status, const char *message) except -1:
    if status != FASTREL_INACCURATE:
        raise error_of(status, message)
    warn_inaccurate(message.decode("utf-8", "replace"))
    return 0


c_api.from_python = from_python
c_api.check = check_status
capsule = PyCapsule_New(&c_api, FASTREL_CAPSULE, NULL)


cdef void report_outcome(fr_call *call) noexcept with gil:
    """Warns as usual. An exception has no way out through C, so Python prints it."""
    finish(call)


cdef double one_value(fr_query query, double t, void *lifetime) noexcept nogil:
    cdef fr_call call
    begin(&call)
    fr_evaluate(&call, <fr_lifetime *>lifetime, query, 1, &t, &t)
    if call.status != FASTREL_OK or call.doubted != NULL:
        report_outcome(&call)
    return t if call.status == FASTREL_OK else NAN


cdef double sf_for_scipy(double t, void *lifetime) noexcept nogil:
    return one_value(FR_SF, t, lifetime)


cdef double cdf_for_scipy(double t, void *lifetime) noexcept nogil:
    return one_value(FR_CDF, t, lifetime)


cdef double pdf_for_scipy(double t, void *lifetime) noexcept nogil:
    return one_value(FR_PDF, t, lifetime)


cdef double hazard_for_scipy(double t, void *lifetime) noexcept nogil:
    return one_value(FR_HAZARD, t, lifetime)


CALLABLES = {
    "sf": (SF, <size_t>sf_for_scipy),
    "cdf": (CDF, <size_t>cdf_for_scipy),
    "pdf": (PDF, <size_t>pdf_for_scipy),
    "hazard": (HAZARD, <size_t>hazard_for_scipy),
}


def address_of(Handle handle not None):
    return <size_t>handle.pointer
