/* The kernels for AVX-512. The pragma stands in for compiler flags, so that any build system serves. */
#include "simd/prelude.h"

#if defined(__x86_64__)
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,avx2,fma")
#endif

#define LANES 8
#define NAME "avx512"
#define KERNELS fr_avx512_kernels
#include "simd/all.h"

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
