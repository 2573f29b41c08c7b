/* A lifetime as a flat program, which runs over blocks of times. builder.h makes one.
 *
 * Each instruction reads and writes slots, and a slot holds one of three things for every time of a block:
 *   a clock          the time in two parts, and its logarithm, taken once for all the laws that read it;
 *   hazards          the cumulative hazard H and the hazard: what laws give, and what a series adds;
 *   probabilities    survival R, failure probability F and density: what every other structure combines. */
#ifndef FR_EVALUATE_PROGRAM_H
#define FR_EVALUATE_PROGRAM_H

#include "evaluate/clock.h"
#include "numerics/breaks.h"
#include "structure/structure.h"

/* A clock that shows factor * t - shift, and stands at zero until it gets there. */
typedef struct fr_retiming {
    double factor, shift;
} fr_retiming;

/* The time t at which such a clock shows `time`. */
static inline double fr_time_showing(fr_retiming clock, double time) { return (time + clock.shift) / clock.factor; }

typedef enum fr_operation {
    /* to a clock */
    FR_OP_CLOCK,         /* the times of the request */
    FR_OP_RETIME,        /* (clock) a faster, slower or later one */
    FR_OP_HAZARD_CLOCK,  /* (hazards) the cumulative hazard as a time */
    /* to hazards */
    FR_OP_LEAF,          /* (clock) whatever a function computes, such as a law */
    FR_OP_MULTIPLY,      /* (hazards) by `factor` */
    FR_OP_RETIMED,       /* (hazards, clock) back from the clock of FR_OP_RETIME */
    FR_OP_COMPOSE,       /* (outer hazards, inner hazards) back from the clock of FR_OP_HAZARD_CLOCK */
    FR_OP_ADD,           /* (hazards, hazards) in series */
    FR_OP_HAZARDS,       /* (probabilities) */
    /* to probabilities */
    FR_OP_PROBABILITIES, /* (hazards) */
    FR_OP_CONSTANT,
    FR_OP_SUPPLIED,      /* the reliabilities, or the probabilities of failure, in a row of the request */
    FR_OP_DECIDE,        /* (x, if x works, if x fails): a step of a series, a parallel or a mixture */
    FR_OP_MODULE         /* a vote or a diagram; its inputs are listed from `first_input` */
} fr_operation;

typedef struct fr_instruction {
    fr_operation operation;
    bool with_log; /* a clock whose logarithm is read */
    uint32_t out, in[3];
    union {
        double factor;
        struct {
            uint32_t row;
            bool of_failure;
        };
        struct {
            fr_leaf_function run;
            const void *context;
        };
        struct {
            const fr_retiming *retiming;
            const fr_breaks *breaks; /* of what runs on the new clock */
        };
        struct {
            double survival, failure;
        };
        struct {
            const fr_module *module;
            size_t first_input;
        };
    };
} fr_instruction;

typedef struct fr_program {
    size_t n_instructions;
    fr_instruction *instructions;
    uint32_t *inputs;   /* the slots that votes and diagrams read */
    uint32_t n_slots;   /* the scratch slots of votes and diagrams follow these */
    uint32_t n_scratch;
    uint32_t result;    /* the slot that ends with the lifetime's values */
    bool ends_in_hazards;
    bool paired;        /* R and F must both be carried even if one is asked for */
    bool scales_hazards; /* so that one may matter after its own survival has underflowed */
    bool deep_plateau;  /* survival at infinity may underflow without being zero */
    double nanoseconds; /* a rough cost of one time */
} fr_program;

void fr_free_program(fr_program *program); /* accepts NULL */

/* What a request writes to its `first` and `second` arrays. */
typedef enum fr_output {
    FR_SURVIVAL,
    FR_FAILURE,
    FR_SURVIVAL_AND_FAILURE,
    FR_DENSITY,
    FR_CUM_HAZARD,
    FR_BOTH_HAZARDS /* the cumulative hazard and the hazard */
} fr_output;

typedef struct fr_request {
    fr_output output;
    size_t n;
    const double *time;   /* may be `first` or `second` itself */
    const double *offset; /* or NULL. The times are time[i] + offset[i], unrounded, so that a point
                           * 1e-30 after a break point is not the break point */
    const double *factor; /* for each time, what FR_EACH_LANE stands for; or NULL */
    const double *supplied; /* rows of n probabilities, for FR_OP_SUPPLIED; or NULL */
    double *first, *second; /* `first` may be NULL if there is a second */
    bool in_logs; /* `time` holds the logarithms of times long after every break point, for FR_CUM_HAZARD. A leaf
                   * that reads no logarithm takes those beyond the doubles for infinity */
} fr_request;

/* A density or hazard that is 0 times infinity comes back as NaN. */
bool fr_run_program(fr_call *call, const fr_program *program, const fr_request *request);

/* The same for one instruction set, and at least one time. */
typedef bool (*fr_run_loop)(fr_call *call, const fr_program *program, const fr_request *request);

#endif
