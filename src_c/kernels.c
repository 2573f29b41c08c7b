#include "kernels.h"

#include <stdlib.h>
#include <string.h>

extern const fr_kernels fr_baseline_kernels, fr_avx2_kernels, fr_avx512_kernels;

const fr_kernels *fr_available_kernels(int index)
{
    if (index == 0)
        return &fr_baseline_kernels;
#if defined(__x86_64__)
    /* These also check that the operating system saves the wide registers. */
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return NULL;
    if (index == 1)
        return &fr_avx2_kernels;
    if (index == 2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return &fr_avx512_kernels;
#endif
    return NULL;
}

const fr_kernels *fr_choose_kernels(fr_call *call)
{
    /* The library's only static state. Every thread that writes it writes the same value. */
    static _Atomic(const fr_kernels *) chosen;
    const fr_kernels *kernels = atomic_load_explicit(&chosen, memory_order_relaxed), *next;
    if (kernels)
        return kernels;
    const char *wanted = getenv("FASTREL_SIMD");
    char offered[32] = "";
    for (int i = 0; (next = fr_available_kernels(i)); i++) {
        strcat(strcat(offered, i ? ", " : ""), next->name);
        if (!wanted || !*wanted || strcmp(wanted, next->name) == 0)
            kernels = next;
    }
    if (!kernels)
        fr_fail(call, FASTREL_INVALID, "FASTREL_SIMD is '%.40s', but this processor offers only: %s", wanted, offered);
    atomic_store_explicit(&chosen, kernels, memory_order_relaxed);
    return kernels;
}
