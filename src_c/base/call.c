#include "base/call.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void fr_begin(fr_call *call, int (*interrupted)(void *), void *context)
{
    call->status = FASTREL_OK;
    call->message[0] = '\0';
    call->doubted = NULL;
    call->doubt = 0;
    call->allowed = 1;
    call->integrating = false;
    call->allowance = 0;
    call->interrupted = interrupted;
    call->context = context;
    call->work = 0;
}

bool fr_fail(fr_call *call, fastrel_status status, const char *format, ...)
{
    if (call->status == FASTREL_OK) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(call->message, sizeof call->message, format, arguments);
        va_end(arguments);
        call->status = status;
    }
    return false;
}

void fr_doubt(fr_call *call, const char *what, double error, double allowed)
{
    if (isnan(error))
        error = INFINITY;
    if (error > allowed && error / allowed > call->doubt / call->allowed) {
        call->doubted = what;
        call->doubt = error;
        call->allowed = allowed;
    }
}

bool fr_out_of_memory(fr_call *call) { return fr_fail(call, FASTREL_NO_MEMORY, "out of memory"); }

void *fr_alloc(fr_call *call, size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        fr_out_of_memory(call);
    return memory;
}

bool fr_reserve(fr_call *call, void *array, size_t *capacity, size_t count, size_t size)
{
    if (count <= *capacity)
        return true;
    size_t wanted = *capacity + *capacity / 2 + 16;
    if (wanted < count)
        wanted = count;
    void *memory;
    memcpy(&memory, array, sizeof memory);
    memory = wanted <= PTRDIFF_MAX / size ? realloc(memory, wanted * size) : NULL;
    if (!memory)
        return fr_out_of_memory(call);
    memcpy(array, &memory, sizeof memory);
    *capacity = wanted;
    return true;
}

bool fr_poll(fr_call *call)
{
    bool spent = call->allowance > 0 && (call->allowance -= (int64_t)call->work) <= 0;
    call->work = 0;
    if (spent)
        return fr_fail(call, FASTREL_LIMIT, "it takes too much work to compute (the limit is some seconds)");
    if (call->interrupted && call->interrupted(call->context))
        return fr_fail(call, FASTREL_INTERRUPTED, "interrupted");
    return true;
}
