/* fastrel.h for Python extensions, which have nothing to link against: after this header, each function
 * of fastrel.h is called through a table that the installed package exports.
 *
 * Call import_fastrel() first, holding the GIL, in every source file that uses them. Only the three
 * functions that are defined here need the GIL. */
#ifndef FASTREL_PYTHON_H
#define FASTREL_PYTHON_H

#include <Python.h>

#include "fastrel.h"

#define FASTREL_CAPSULE "fastrel._kernels.embedding.functions"

/* Later versions only add to the end, so an extension runs with any version from its own on. */
typedef struct fastrel_functions {
    size_t size; /* of this table */
    fastrel_lifetime *(*from_python)(PyObject *);
    int (*check)(fastrel_status, const char *);
    __typeof__(fastrel_version) *version;
    __typeof__(fastrel_status_text) *status_text;
    __typeof__(fastrel_retain) *retain;
    __typeof__(fastrel_release) *release;
    __typeof__(fastrel_law) *law;
    __typeof__(fastrel_mixture) *mixture;
    __typeof__(fastrel_reduce) *reduce;
    __typeof__(fastrel_standby) *standby;
    __typeof__(fastrel_system) *system;
    __typeof__(fastrel_evaluate) *evaluate;
    __typeof__(fastrel_mttf) *mttf;
    __typeof__(fastrel_sref) *sref;
    __typeof__(fastrel_mref) *mref;
    __typeof__(fastrel_formula_law) *formula_law;
    __typeof__(fastrel_repairable) *repairable;
    __typeof__(fastrel_inspected) *inspected;
    __typeof__(fastrel_availability) *availability;
    __typeof__(fastrel_aref) *aref;
} fastrel_functions;

#ifndef FASTREL_FILLING_TABLE

static const fastrel_functions *fastrel_table;

/* 0, or -1 with an exception set. */
static inline int import_fastrel(void)
{
    if (fastrel_table)
        return 0;
    PyObject *module = PyImport_ImportModule("fastrel._kernels.embedding");
    if (!module)
        return -1;
    Py_DECREF(module);
    const fastrel_functions *table = (const fastrel_functions *)PyCapsule_Import(FASTREL_CAPSULE, 0);
    if (!table)
        return -1;
    if (table->size < sizeof *table) {
        PyErr_SetString(PyExc_ImportError, "this extension needs fastrel " FASTREL_VERSION " or later");
        return -1;
    }
    fastrel_table = table;
    return 0;
}

/* A new reference to the lifetime of anything that fastrel.as_lifetime takes, or NULL with an exception
 * set. It outlives the object, and is given back with fastrel_release. */
static inline fastrel_lifetime *fastrel_from_python(PyObject *object)
{
    PyObject *package = import_fastrel() < 0 ? NULL : PyImport_ImportModule("fastrel");
    PyObject *converted = package ? PyObject_CallMethod(package, "as_lifetime", "(O)", object) : NULL;
    fastrel_lifetime *lifetime = converted ? fastrel_table->from_python(converted) : NULL;
    Py_XDECREF(converted);
    Py_XDECREF(package);
    return lifetime;
}

/* Does for a call's outcome what fastrel's Python functions do: warns if it is inaccurate, and raises if
 * it failed. 0, or -1 with an exception set. */
static inline int fastrel_check(fastrel_status status, const fastrel_error *error)
{
    if (status == FASTREL_OK)
        return 0;
    if (PyErr_Occurred()) /* a callback raised it */
        return -1;
    return fastrel_table->check(status, error ? error->message : fastrel_table->status_text(status));
}

#define fastrel_version (fastrel_table->version)
#define fastrel_status_text (fastrel_table->status_text)
#define fastrel_retain (fastrel_table->retain)
#define fastrel_release (fastrel_table->release)
#define fastrel_law (fastrel_table->law)
#define fastrel_mixture (fastrel_table->mixture)
#define fastrel_reduce (fastrel_table->reduce)
#define fastrel_standby (fastrel_table->standby)
#define fastrel_system (fastrel_table->system)
#define fastrel_evaluate (fastrel_table->evaluate)
#define fastrel_mttf (fastrel_table->mttf)
#define fastrel_sref (fastrel_table->sref)
#define fastrel_mref (fastrel_table->mref)
#define fastrel_formula_law (fastrel_table->formula_law)
#define fastrel_repairable (fastrel_table->repairable)
#define fastrel_inspected (fastrel_table->inspected)
#define fastrel_availability (fastrel_table->availability)
#define fastrel_aref (fastrel_table->aref)

#endif
#endif
