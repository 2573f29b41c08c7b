"""The C interface inside Python: its table for other extensions, and function pointers for SciPy."""

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport NAN

from fastrel._kernels.call cimport (
    FASTREL_INACCURATE, FASTREL_NO_MEMORY, FASTREL_OK, begin, fastrel_status, finish, fr_call
)
from fastrel._kernels.lifetime cimport (
    FR_CDF, FR_HAZARD, FR_PDF, FR_SF, Handle, fr_evaluate, fr_lifetime, fr_query, fr_retain
)

import ctypes

from fastrel._errors import ModelError
from fastrel._kernels.call import warn_inaccurate

cdef extern from *:
    """
    #define FASTREL_FILLING_TABLE
    #include "fastrel_python.h"

    static fastrel_functions table = {
        sizeof table, NULL, NULL, fastrel_version, fastrel_status_text, fastrel_retain, fastrel_release,
        fastrel_law, fastrel_mixture, fastrel_reduce, fastrel_standby, fastrel_system, fastrel_evaluate,
        fastrel_mttf, fastrel_sref, fastrel_mref,
    };
    """
    const char *FASTREL_CAPSULE
    ctypedef struct fastrel_functions:
        fr_lifetime *(*from_python)(object) except NULL
        int (*check)(fastrel_status, const char *) except -1
    fastrel_functions table


cdef fr_lifetime *from_python(object lifetime) except NULL:
    return fr_retain((<Handle?>lifetime._handle).pointer)


cdef int check(fastrel_status status, const char *message) except -1:
    text = message.decode("utf-8", "replace")
    if status != FASTREL_INACCURATE:
        raise (MemoryError if status == FASTREL_NO_MEMORY else ModelError)(text)
    warn_inaccurate(text)
    return 0


# Compiled extensions find the table by this module's and this attribute's names, so both must stay.
table.from_python = from_python
table.check = check
functions = PyCapsule_New(&table, FASTREL_CAPSULE, NULL)


cdef void report(fr_call *call) noexcept with gil:
    """Warns as usual. An exception has no way out through C, so Python prints it."""
    finish(call)


cdef double value(fr_query query, double t, void *lifetime) noexcept nogil:
    cdef fr_call call
    begin(&call)
    fr_evaluate(&call, <fr_lifetime *>lifetime, query, 1, &t, &t)
    if call.status != FASTREL_OK or call.doubted != NULL:
        report(&call)
    return t if call.status == FASTREL_OK else NAN


cdef double sf(double t, void *lifetime) noexcept nogil:
    return value(FR_SF, t, lifetime)


cdef double cdf(double t, void *lifetime) noexcept nogil:
    return value(FR_CDF, t, lifetime)


cdef double pdf(double t, void *lifetime) noexcept nogil:
    return value(FR_PDF, t, lifetime)


cdef double hazard(double t, void *lifetime) noexcept nogil:
    return value(FR_HAZARD, t, lifetime)


Function = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double, ctypes.c_void_p)
CALLABLES = {
    "sf": (FR_SF, <size_t>sf),
    "cdf": (FR_CDF, <size_t>cdf),
    "pdf": (FR_PDF, <size_t>pdf),
    "hazard": (FR_HAZARD, <size_t>hazard),
}


def function_and_data(Handle handle not None, name):
    """The two ctypes pointers of a scipy.LowLevelCallable. The second keeps the lifetime alive."""
    if not isinstance(name, str) or name not in CALLABLES:
        raise ModelError(f"name must be one of {', '.join(map(repr, CALLABLES))}, not {repr(name)[:60]}")
    query, address = CALLABLES[name]
    handle.at(query, float("nan"))  # refuses now what could not be refused later
    data = ctypes.c_void_p(<size_t>handle.pointer)
    data.owner = handle
    return Function(address), data
