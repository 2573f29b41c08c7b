/* A Python extension that gives any lifetime a cold spare. It links against nothing. */
#include <fastrel_python.h>

static PyObject *mean_with_spare(PyObject *module, PyObject *object)
{
    fastrel_lifetime *unit = fastrel_from_python(object), *group = NULL;
    if (!unit)
        return NULL;
    fastrel_error error;
    double mean;
    fastrel_status status;

    Py_BEGIN_ALLOW_THREADS
    status = fastrel_standby(2, (fastrel_lifetime *[]){unit, unit}, NULL, &group, &error);
    if (group)
        status = fastrel_mttf(group, &mean, &error);
    fastrel_release(group);
    fastrel_release(unit);
    Py_END_ALLOW_THREADS

    return fastrel_check(status, &error) < 0 ? NULL : PyFloat_FromDouble(mean);
}

static PyMethodDef methods[] = {{"mean_with_spare", mean_with_spare, METH_O, NULL}, {NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "spares", .m_methods = methods};

PyMODINIT_FUNC PyInit_spares(void)
{
    return import_fastrel() < 0 ? NULL : PyModule_Create(&definition);
}
