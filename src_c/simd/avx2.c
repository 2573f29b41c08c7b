/* The kernels for AVX2 and FMA. The pragma stands in for compiler flags, so that any build system serves. */
#include "simd/prelude.h"

#if defined(__x86_64__)
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define LANES 4
#define NAME "avx2"
#define KERNELS fr_avx2_kernels
#include "simd/all.h"

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
