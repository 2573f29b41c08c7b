/* The kernels for any processor: SSE2 on x86-64, NEON on aarch64. */
#include "simd/prelude.h"

#define LANES 2
#define NAME "baseline"
#define KERNELS fr_baseline_kernels
#include "simd/all.h"
