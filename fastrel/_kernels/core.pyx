"""The one extension module. Each included file binds one subject, and uses only those before it."""

from cpython.buffer cimport PyBUF_SIMPLE, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_Realloc
from cpython.pycapsule cimport PyCapsule_New
from cpython.ref cimport Py_DECREF, Py_INCREF
from libc.math cimport NAN, isinf, nextafter
from libc.stdint cimport SIZE_MAX, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from collections import namedtuple

import numpy as np

from fastrel._errors import ModelError
from fastrel._watch import warn_inaccurate, watch

include "call.pxi"
include "simd.pxi"
include "structure.pxi"
include "analysis.pxi"
include "lifetime.pxi"
include "kinds.pxi"
include "formula.pxi"
include "foreign.pxi"
include "factors.pxi"
include "repair.pxi"
include "effects.pxi"
include "draws.pxi"
include "embedding.pxi"
