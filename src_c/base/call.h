/* One call into the core: its outcome, its allocations and its chances to be interrupted.
 *
 * The caller owns an fr_call and passes it down. A function that fails records why and returns false
 * or NULL; the first failure wins. A result that misses its accuracy is no failure: it is returned,
 * and the miss is recorded beside it. */
#ifndef FR_BASE_CALL_H
#define FR_BASE_CALL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "fastrel.h"

typedef struct fr_call {
    fastrel_status status;      /* FASTREL_OK until something fails; never FASTREL_INACCURATE */
    char message[256];          /* why it failed */
    const char *doubted;        /* the result that missed its accuracy by most, or NULL */
    double doubt, allowed;      /* its error estimate, and the error that was promised */
    bool integrating;           /* over all time, which only the absolute error of a probability can harm */
    int (*interrupted)(void *); /* asked every few tens of milliseconds; may be NULL */
    void *context;              /* the argument of `interrupted` */
    uint64_t work;              /* roughly nanoseconds since it was last asked */
    int64_t allowance;          /* of such work, before it fails with FASTREL_LIMIT; or 0 for no limit */
} fr_call;

void fr_begin(fr_call *call, int (*interrupted)(void *), void *context);

/* Records a failure. Always returns false. */
bool fr_fail(fr_call *call, fastrel_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Records a miss if `error` is not within `allowed`. `what`, such as "a fractile", must outlive the call. */
void fr_doubt(fr_call *call, const char *what, double error, double allowed);

/* Records that an allocation failed. Always returns false. */
bool fr_out_of_memory(fr_call *call);

/* Zeroed memory for `count` items, to be released with free(). */
void *fr_alloc(fr_call *call, size_t count, size_t size);

/* Makes room for `count` items in a growing array. `array` is the address of its pointer, which stays
 * valid on failure. */
bool fr_reserve(fr_call *call, void *array, size_t *capacity, size_t count, size_t size);

bool fr_poll(fr_call *call);

/* Accounts for about `nanoseconds` of work. False means that the call has been stopped. */
static inline bool fr_tick(fr_call *call, uint64_t nanoseconds)
{
    /* Asking may mean waiting for Python's lock, so it is done seldom. */
    return (call->work += nanoseconds) < 30000000 || fr_poll(call);
}

#endif
