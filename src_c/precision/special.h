/* The gamma function and its relatives, as balls. The logarithms keep their relative accuracy where they near zero. */
#ifndef FR_PRECISION_SPECIAL_H
#define FR_PRECISION_SPECIAL_H

#include "precision/ball.h"

fr_unary fr_ball_gamma, fr_ball_log_erfc;

/* For a positive argument. Its error is absolute. */
fr_unary fr_ball_log_gamma;

/* log Q(a, x), of the regularised upper incomplete gamma function. */
fr_binary fr_ball_log_gammaincc;

/* log I_x(a, b), of the regularised incomplete beta function. y is 1 - x, with digits of its own. */
void fr_ball_log_betainc(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b, const fr_ball *x,
                         const fr_ball *y);

#endif
