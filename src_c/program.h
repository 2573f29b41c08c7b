/* A lifetime as a flat program, which simd/run.h runs over blocks of times.
 *
 * Each instruction reads and writes slots, and a slot holds one of three things for every time of a block:
 *   a clock          the time in two parts, and its logarithm, taken once for all the laws that read it;
 *   hazards          the cumulative hazard H and the hazard: what laws give, and what a series adds;
 *   probabilities    survival R, failure probability F and density: what every other structure combines. */
#ifndef FR_PROGRAM_H
#define FR_PROGRAM_H

#include "lifetime.h"

typedef enum fr_operation {
    /* to a clock */
    FR_OP_CLOCK,         /* the times of the request */
    FR_OP_RETIME,        /* (clock) for the part of `life` */
    FR_OP_HAZARD_CLOCK,  /* (hazards) the cumulative hazard as a time */
    /* to hazards */
    FR_OP_LEAF,          /* (clock) a law, a table or an external lifetime */
    FR_OP_MULTIPLY,      /* (hazards) by the factor of `life` */
    FR_OP_RETIMED,       /* (hazards, clock) back from the clock of FR_OP_RETIME */
    FR_OP_COMPOSE,       /* (outer hazards, inner hazards) back from the clock of FR_OP_HAZARD_CLOCK */
    FR_OP_ADD,           /* (hazards, hazards) in series */
    FR_OP_HAZARDS,       /* (probabilities) */
    /* to probabilities */
    FR_OP_PROBABILITIES, /* (hazards) */
    FR_OP_CONSTANT,
    FR_OP_GIVEN,
    FR_OP_DECIDE,        /* (x, if x works, if x fails): a step of a series, a parallel or a mixture */
    FR_OP_MODULE         /* a vote or a diagram; its inputs are listed from `first_input` */
} fr_operation;

typedef struct fr_instruction {
    fr_operation operation;
    bool with_log; /* a clock whose logarithm is read */
    uint32_t out, in[3];
    union {
        const fr_lifetime *life;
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
    double nanoseconds; /* a rough cost of one time */
} fr_program;

/* The program of a lifetime, compiled on first use. */
const fr_program *fr_program_of(fr_call *call, const fr_lifetime *life);
void fr_free_program(fr_program *program);

#endif
