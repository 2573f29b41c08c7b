#include "repair/questions.h"

#include "lifetime/curves.h"
#include "lifetime/values.h"

bool fr_answer(fr_call *call, const fr_lifetime *life, fastrel_question question, size_t n, const double *times,
               double *out)
{
    fr_output output = question == FASTREL_AVAILABILITY     ? FR_SURVIVAL
                       : question == FASTREL_UNAVAILABILITY ? FR_FAILURE
                                                            : FR_DENSITY;
    if (question > FASTREL_FAILURE_FREQUENCY)
        return fr_fail(call, FASTREL_INVALID, "to come");
    for (size_t i = 0; i < n; i++) {
        bool long_run = times[i] == INFINITY;
        const fr_lifetime *curve = fr_curve_of(call, life, long_run);
        if (false)
            return fr_fail(call, FASTREL_INVALID, "to come");
        if (!curve || !fr_values(call, curve, output, 1, &(double){long_run ? 0 : times[i]}, NULL, out + i))
            return false;
    }
    return true;
}
