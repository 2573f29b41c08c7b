/* Numbers of any precision and size, each with a bound on its error: ball arithmetic.
 *
 * They are our own because the C library must build with nothing but a compiler, which rules out MPFR and Arb. A
 * result may be one of the arguments. No function allocates or fails: what cannot be told comes back as unknown. */
#ifndef FR_PRECISION_BALL_H
#define FR_PRECISION_BALL_H

#include "base/call.h"
#include "base/exact.h"
#include "precision/big.h"

/* The factor exp((log +- error) * 2^scale) of a number that is too large or too small for any exponent; all zeros if it
 * has none. `log` is infinite for the exponential of such a number. `origin` says which exponentials the factor is the
 * product of, so that it cancels exactly against itself. */
typedef struct fr_vast {
    double log, error;
    int64_t scale;
    uint64_t origin;
} fr_vast;

/* A number within 2^log_radius of `middle`, both times the vast factor. */
typedef struct fr_ball {
    double log_radius; /* -infinity if it is exact; infinity if nothing is known; NaN if it is surely undefined */
    fr_vast vast;
    fr_big middle;
} fr_ball;

enum { FR_KEPT_GAMMAS = 12 };

/* The precision to work at, and the last values of log gamma at it, since shapes repeat. */
typedef struct fr_arithmetic {
    fr_call *call;   /* is told of the work; once it has failed, long sums give up */
    int bits;
    uint64_t origin; /* the caller sets it before each operation, to a number that no other operation has */
    uint64_t gamma_count;
    struct {
        fr_ball shape, log;
    } gammas[FR_KEPT_GAMMAS];
} fr_arithmetic;

/* `bits` is a multiple of 64, from FR_FEWEST_BITS to FR_MOST_BITS. A ball can be used only at the precision at which it
 * was made. */
void fr_begin_arithmetic(fr_arithmetic *m, fr_call *call, int bits);

/* ---- In and out ---- */

void fr_ball_set(const fr_arithmetic *m, fr_ball *to, double x, int64_t power_of_two); /* exact; x is finite */
void fr_ball_copy(const fr_arithmetic *m, fr_ball *to, const fr_ball *x);
void fr_ball_pi(fr_arithmetic *m, fr_ball *to);

/* The middle as two doubles, which overflow and underflow as doubles do. NaN if it is unknown or undefined. */
fr_exact fr_ball_value(const fr_arithmetic *m, const fr_ball *x);

/* The base-2 logarithms of the size of its middle, to within 0.01, and of its absolute error. */
double fr_ball_log_size(const fr_ball *x);
double fr_ball_log_error(const fr_ball *x);

typedef enum fr_sign { FR_MINUS = -1, FR_ZERO, FR_PLUS, FR_UNSURE, FR_UNDEFINED } fr_sign; /* FR_ZERO is exact */

fr_sign fr_ball_sign(const fr_ball *x);
bool fr_ball_is_whole(const fr_arithmetic *m, const fr_ball *x); /* exactly */

/* ---- Operations. Each keeps its relative accuracy for arguments near zero, however near. ---- */

typedef void fr_unary(fr_arithmetic *m, fr_ball *to, const fr_ball *x);
typedef void fr_binary(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b);

fr_binary fr_ball_add, fr_ball_subtract, fr_ball_multiply, fr_ball_divide;

/* A negative base needs a whole exponent. A base that may be zero is taken not to be negative. 0^0 is 1. */
void fr_ball_power(fr_arithmetic *m, fr_ball *to, const fr_ball *a, const fr_ball *b);

void fr_ball_exp(fr_arithmetic *m, fr_ball *to, const fr_ball *x);
void fr_ball_expm1(fr_arithmetic *m, fr_ball *to, const fr_ball *x);
void fr_ball_log(fr_arithmetic *m, fr_ball *to, const fr_ball *x);
void fr_ball_log1p(fr_arithmetic *m, fr_ball *to, const fr_ball *x);
void fr_ball_sin(fr_arithmetic *m, fr_ball *to, const fr_ball *x);
void fr_ball_cos(fr_arithmetic *m, fr_ball *to, const fr_ball *x);
void fr_ball_atan(fr_arithmetic *m, fr_ball *to, const fr_ball *x);

/* ---- For writing operations. Sizes and errors are base-2 logarithms. ---- */

static inline int fr_limbs(const fr_arithmetic *m) { return FR_LIMBS(m->bits); }

/* The bits that a series is summed to. The rest of the spare limb is left to its roundings. */
static inline int fr_series_bits(const fr_arithmetic *m) { return m->bits + 44; }

/* The largest and the smallest size in a ball, without its vast factor. The smallest is -infinity if it holds zero. */
static inline double fr_ball_most(const fr_ball *x) { return fr_bound_sum(fr_big_size(&x->middle, 1), x->log_radius); }
double fr_ball_least(const fr_ball *x);

/* The largest size in a ball, with its vast factor; infinity if it is unknown or undefined. */
double fr_ball_bound(const fr_ball *x);

/* Makes a ball around zero: exactly zero, unknown or undefined if the radius is -infinity, infinity or NaN. */
void fr_ball_around_zero(const fr_arithmetic *m, fr_ball *to, double log_radius);

/* Adds to the radius, in units of the vast factor. */
void fr_ball_widen(const fr_arithmetic *m, fr_ball *x, double log_error);

/* Ends an operation: rounds the radius up, and moves what is out of range into the vast factor, or back. */
void fr_ball_settle(const fr_arithmetic *m, fr_ball *x);

/* An origin for a factor made from x. It differs for each factor of an operation, and for each x that it is given. */
uint64_t fr_new_origin(fr_arithmetic *m, const fr_ball *x);

/* An operation whose second argument is a double. */
static inline void fr_ball_with(fr_arithmetic *m, fr_binary *operation, fr_ball *to, const fr_ball *a, double b)
{
    fr_ball second;
    fr_ball_set(m, &second, b, 0);
    operation(m, to, a, &second);
}

#endif
