/* The break points of a lifetime, at which integrals are split and searches stop. */
#include <stdlib.h>
#include <string.h>

#include "lifetime.h"

static int ascending(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

size_t fr_sort_distinct(double *values, size_t count, double closeness)
{
    if (count < 2)
        return count;
    qsort(values, count, sizeof *values, ascending);
    size_t kept = 1;
    for (size_t i = 1; i < count; i++)
        if (values[i] - values[kept - 1] > closeness * fabs(values[kept - 1]))
            values[kept++] = values[i];
    return kept;
}

static fr_breaks *room_for(fr_call *call, size_t count)
{
    return fr_alloc(call, 1, sizeof(fr_breaks) + count * sizeof(double));
}

static void add(fr_breaks *breaks, double time)
{
    if (time > 0 && time < INFINITY)
        breaks->at[breaks->count++] = time;
}

bool fr_set_breaks(fr_call *call, fr_lifetime *life, const double *times, size_t count, double age)
{
    fr_breaks *breaks = room_for(call, count);
    if (!breaks)
        return false;
    for (size_t i = 0; i < count; i++)
        add(breaks, times[i] - age);
    breaks->count = fr_sort_distinct(breaks->at, breaks->count, 0);
    life->first_break = breaks->count ? breaks->at[0] : INFINITY;
    atomic_store_explicit(&life->breaks, breaks, memory_order_release);
    return true;
}

static fr_breaks *gather(fr_call *call, const fr_lifetime *life)
{
    size_t count = 2;
    for (size_t i = 0; i < life->n_parts; i++) {
        const fr_breaks *own = fr_breaks_of(call, life->parts[i]);
        if (!own)
            return NULL;
        count += own->count;
    }
    fr_breaks *breaks = room_for(call, count);
    if (!breaks)
        return NULL;
    if (life->kind == FR_LAW) {
        add(breaks, life->law.start);
        add(breaks, life->law.end);
    }
    bool retimed = life->kind == FR_RETIMED;
    if (retimed)
        add(breaks, life->shift);
    for (size_t i = 0; i < life->n_parts; i++) {
        const fr_breaks *own = fr_breaks_of(call, life->parts[i]);
        for (size_t j = 0; j < own->count; j++)
            add(breaks, retimed ? (own->at[j] + life->shift) / life->factor : own->at[j]);
    }
    breaks->count = fr_sort_distinct(breaks->at, breaks->count, 0);
    return breaks;
}

const fr_breaks *fr_breaks_of(fr_call *call, const fr_lifetime *life)
{
    static const fr_breaks none = {0};
    if (life->first_break == INFINITY)
        return &none;
    _Atomic(fr_breaks *) *cache = &((fr_lifetime *)life)->breaks;
    fr_breaks *known = atomic_load_explicit(cache, memory_order_acquire);
    if (known)
        return known;
    fr_breaks *made = gather(call, life);
    if (made && !atomic_compare_exchange_strong(cache, &known, made)) {
        free(made); /* another thread was first */
        return known;
    }
    return made;
}
