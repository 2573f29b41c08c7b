/* What the kernels need from outside this folder, included before any instruction set is switched on. */
#include <float.h>
#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "kernels.h"
#include "periodic.h"
#include "simd/coefficients.h"
#include "standby/table.h"
