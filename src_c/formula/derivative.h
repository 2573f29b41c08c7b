/* Exact differentiation. */
#ifndef FR_FORMULA_DERIVATIVE_H
#define FR_FORMULA_DERIVATIVE_H

#include "formula/algebra.h"

fr_id fr_derivative(fr_algebra *g, fr_id id);

#endif
