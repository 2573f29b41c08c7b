"""The cost per unit time of replacing a part at a fixed age, or sooner if it fails."""

from fastrel.capi cimport *


def cost_rate(lifetime, double age, double planned, double unplanned):
    cdef fastrel_lifetime *life = fastrel_from_python(lifetime)
    cdef fastrel_error error
    cdef fastrel_status status
    cdef double[1001] curve
    cdef double uptime = 0
    cdef int i

    with nogil:
        for i in range(1001):
            curve[i] = age * i / 1000
        status = fastrel_evaluate(life, FASTREL_SF, 1001, curve, curve, &error)
        for i in range(0, 1000, 2):  # Simpson's rule
            uptime += (curve[i] + 4 * curve[i + 1] + curve[i + 2]) * age / 3000
        fastrel_release(life)

    fastrel_check(status, &error)
    return (planned * curve[1000] + unplanned * (1 - curve[1000])) / uptime
