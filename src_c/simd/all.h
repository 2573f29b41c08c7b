/* The one source of the vector kernels, in order of dependence. */
#include "simd/vector.h"

#include "simd/elementary.h"
#include "simd/power.h"

#include "simd/gamma.h"
#include "simd/laws.h"
#include "simd/table.h"

#include "simd/block.h"
#include "simd/wide.h"

#define WIDE 0
#include "simd/combine.h"
#undef WIDE
#define WIDE 1
#include "simd/combine.h"

#include "simd/panels.h"
#include "simd/run.h"

static void elementary(fr_elementary function, size_t n, const double *from, double *to)
{
    for (size_t i = 0; i < n; i += LANES) {
        vd x = load_some(from + i, n - i);
        store_some(to + i, n - i,
                   function == FR_EXP ? v_exp(x) : function == FR_EXPM1 ? v_expm1(x)
                   : function == FR_LOG ? v_log(x) : v_log1p(x));
    }
}

const fr_kernels KERNELS = {NAME, law_types, run, elementary, spread, collect, weigh};
