/* What follows a test that finds a failure: a repair, and then a new life. Together they are a cycle.
 *
 * A curve is a sum over the cycles that began 0, 1, 2... tests ago, each taken at the same time s since the last test.
 * So the age of a cycle is cut into runs of whole periods, on which its functions are polynomials. A sum over a run is
 * then a polynomial in s, which needs only the moments of its weights, however long the run is. The few periods in
 * which no polynomial will do are rough, and are taken from the laws themselves. */
#ifndef FR_REPAIR_INSPECTED_CYCLE_H
#define FR_REPAIR_INSPECTED_CYCLE_H

#include "fit/fit.h"
#include "lifetime/lifetime.h"

/* The functions of a cycle's age. All are probabilities but the first, which is the density of its end times the
 * interval. FR_WORKING may be a difference, and FR_CANCELLED is the size of its terms. FR_ENDED counts only the ends
 * since the last test. */
enum { FR_FAILING, FR_REPAIRING, FR_WORKING, FR_CANCELLED, FR_ENDED, FR_PHASES };

/* They run from -1 to 1 over a run, or over a period. */
typedef struct fr_polynomials {
    double powers[FR_ENDED][FR_TERMS];
} fr_polynomials;

typedef struct fr_periods {
    double from, count;
    bool rough;
    fr_polynomials smooth;
} fr_periods;

typedef struct fr_cycle {
    fr_lifetime *life, *repair, *whole; /* a repair of NULL takes no time */
    double interval;
    double rate; /* of a life that is exponential, or NaN */
    fr_periods *runs;
    size_t n_runs, room;
    double reach; /* the periods in the runs */
} fr_cycle;

/* The caller frees it even after a failure. */
bool fr_make_cycle(fr_call *call, const fr_lifetime *life, const fr_lifetime *repair, double interval, fr_cycle *cycle);
void fr_free_cycle(fr_cycle *cycle);

/* The weight of the cycle that began m tests ago is weights[count - 1 - m]. */
typedef struct fr_cycle_weights {
    const double *weights; /* or NULL, and then each is `constant` */
    double count, constant;
} fr_cycle_weights;

/* The sum over the periods that are not rough. Without `weights` it goes on for ever, and may be infinite. */
bool fr_sum_smooth(fr_call *call, const fr_cycle *cycle, fr_cycle_weights weights, fr_polynomials *sum);

/* Adds that sum and the rough periods to `sums`, at up to FR_LONGEST_BLOCK times since the last test. */
bool fr_add_cycles(fr_call *call, const fr_cycle *cycle, fr_cycle_weights weights, const fr_polynomials *smooth,
                   size_t n, const fr_time *since, double (*sums)[FR_PHASES]);

/* The same for one life that began `periods` intervals and `earlier` before the last test. If `from_birth`, FR_ENDED
 * counts all its ends. */
bool fr_add_first_life(fr_call *call, const fr_cycle *cycle, double periods, double earlier, bool from_birth, size_t n,
                       const fr_time *since, double (*sums)[FR_PHASES]);

/* The chance that a cycle ends in each of its first `count` periods, which are within its reach or else have none. */
bool fr_cycle_ends(fr_call *call, const fr_cycle *cycle, size_t count, double *ends);

#endif
