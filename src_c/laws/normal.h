/* The tails of the normal law. */
#ifndef FR_LAWS_NORMAL_H
#define FR_LAWS_NORMAL_H

#include "laws/normal_tail.h"
#include "simd/vector.h"

/* The smaller tail at z is this times exp(-z^2 / 2). */
INLINE vd scaled_normal_tail(vd z)
{
    vd distance = least(splat(1e150), magnitude(z)), inverse = 1 / (distance + 5);
    return polynomial(normal_tail, COUNT(normal_tail), (distance - 5) * inverse) * inverse;
}

#endif
