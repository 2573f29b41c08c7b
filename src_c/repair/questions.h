/* What users ask of something that is repaired. */
#ifndef FR_REPAIR_QUESTIONS_H
#define FR_REPAIR_QUESTIONS_H

#include "lifetime/lifetime.h"

/* A time of infinity is the long run. `times` and `out` may be the same array. */
bool fr_answer(fr_call *call, const fr_lifetime *life, fastrel_question question, size_t n, const double *times,
               double *out);

#endif
