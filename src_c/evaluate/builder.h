/* Builds a program, one value at a time.
 *
 * A value is a clock, or a lifetime's values on some clock. Each function converts its inputs between hazards and
 * probabilities as it needs. After a failure, which is recorded in the call, all of them return FR_NO_VALUE. */
#ifndef FR_EVALUATE_BUILDER_H
#define FR_EVALUATE_BUILDER_H

#include "evaluate/program.h"

typedef uint32_t fr_value; /* the number of the instruction that makes it */
#define FR_NO_VALUE UINT32_MAX

typedef struct fr_builder {
    fr_call *call;
    fr_program *program;
    struct fr_value_record *records; /* one for each instruction */
    size_t instructions_room, records_room, n_inputs, inputs_room, n_decisions;
    fr_value terminals[2];
} fr_builder;

/* Starts a program, and returns the clock of its requests. */
fr_value fr_begin_program(fr_call *call, fr_builder *builder);

/* The program that computes `result`, or NULL after a failure. Either way the builder is released. */
fr_program *fr_end_program(fr_builder *builder, fr_value result);

static inline bool fr_has_failed(const fr_builder *builder) { return builder->call->status != FASTREL_OK; }

fr_value fr_emit_leaf(fr_builder *builder, fr_leaf leaf, fr_value clock);
fr_value fr_emit_constant(fr_builder *builder, double survival, double failure);
fr_value fr_emit_supplied(fr_builder *builder, uint32_t row, bool of_failure);

/* `life` with its hazard multiplied. */
fr_value fr_emit_multiple(fr_builder *builder, fr_value life, double factor);

/* Another clock, for a lifetime that has these `breaks`; and that lifetime's values, back on `clock`. Both pointers
 * must outlive the program. */
fr_value fr_emit_retimed_clock(fr_builder *builder, fr_value clock, const fr_retiming *retiming,
                               const fr_breaks *breaks);
fr_value fr_emit_retimed(fr_builder *builder, fr_value life, fr_value clock, const fr_retiming *retiming);

/* A clock that shows the cumulative hazard of `inner`; and the values of `outer`, which ran on it, back on the
 * clock of `inner`. */
fr_value fr_emit_hazard_clock(fr_builder *builder, fr_value inner);
fr_value fr_emit_composed(fr_builder *builder, fr_value outer, fr_value inner);

fr_value fr_emit_series(fr_builder *builder, fr_value a, fr_value b);
fr_value fr_emit_parallel(fr_builder *builder, fr_value a, fr_value b);

/* `works` with the probability that x works, and otherwise `fails`. If `fails` can be the better of the two, set
 * the program's `paired`. */
fr_value fr_emit_decision(fr_builder *builder, fr_value x, fr_value works, fr_value fails);

/* A vote or a diagram, which must outlive the program. Its `inputs` come from fr_as_probabilities, but
 * for the causes of a group vote, which come from fr_as_hazards. */
fr_value fr_emit_module(fr_builder *builder, const fr_module *module, const fr_value *inputs);
fr_value fr_as_probabilities(fr_builder *builder, fr_value life);
fr_value fr_as_hazards(fr_builder *builder, fr_value life);

#endif
