/* Instructions first name their inputs by the instruction that makes them. Slots are given out at the end, when the
 * last reader of each value is known. */
#include "evaluate/builder.h"

#include <stdlib.h>

/* Past this many steps the roundings of survivals close to 1 add up, and F must be carried to mend them. */
enum { MANY_DECISIONS = 200 };

typedef struct fr_value_record {
    fr_value converted; /* the same in the other form, if that has been needed */
    fr_value last_reader;
    uint32_t slot;
} record;

#define INPUTS_0 {FR_NO_VALUE, FR_NO_VALUE, FR_NO_VALUE}
#define INPUTS_1(a) {a, FR_NO_VALUE, FR_NO_VALUE}
#define INPUTS_2(a, b) {a, b, FR_NO_VALUE}

static fr_value emit(fr_builder *b, fr_instruction instruction)
{
    fr_program *p = b->program;
    if (fr_has_failed(b))
        return FR_NO_VALUE;
    size_t id = p->n_instructions;
    if (!fr_reserve(b->call, &p->instructions, &b->instructions_room, id + 1, sizeof *p->instructions) ||
        !fr_reserve(b->call, &b->records, &b->records_room, id + 1, sizeof *b->records))
        return FR_NO_VALUE;
    p->instructions[id] = instruction;
    b->records[id] = (record){.converted = FR_NO_VALUE};
    p->nanoseconds += instruction.operation == FR_OP_LEAF ? 0 : 0.7;
    return (fr_value)p->n_instructions++;
}

static bool is_hazards(const fr_builder *b, fr_value id)
{
    return id != FR_NO_VALUE && b->program->instructions[id].operation <= FR_OP_HAZARDS;
}

static fr_value in_form(fr_builder *b, fr_value id, bool hazards)
{
    if (id == FR_NO_VALUE || is_hazards(b, id) == hazards)
        return id;
    if (b->records[id].converted == FR_NO_VALUE) {
        fr_value converted =
            emit(b, (fr_instruction){hazards ? FR_OP_HAZARDS : FR_OP_PROBABILITIES, .in = INPUTS_1(id)});
        b->records[id].converted = converted;
        b->program->paired |= hazards;
    }
    return b->records[id].converted;
}

fr_value fr_as_hazards(fr_builder *b, fr_value life) { return in_form(b, life, true); }
fr_value fr_as_probabilities(fr_builder *b, fr_value life) { return in_form(b, life, false); }

fr_value fr_begin_program(fr_call *call, fr_builder *b)
{
    *b = (fr_builder){call, fr_alloc(call, 1, sizeof *b->program), .terminals = {FR_NO_VALUE, FR_NO_VALUE}};
    return emit(b, (fr_instruction){FR_OP_CLOCK, .in = INPUTS_0});
}

fr_value fr_emit_leaf(fr_builder *b, fr_leaf leaf, fr_value clock)
{
    if (fr_has_failed(b))
        return FR_NO_VALUE;
    b->program->instructions[clock].with_log |= leaf.reads_log;
    b->program->nanoseconds += leaf.nanoseconds;
    return emit(b, (fr_instruction){FR_OP_LEAF, .in = INPUTS_1(clock), .run = leaf.run, .context = leaf.context});
}

fr_value fr_emit_constant(fr_builder *b, double survival, double failure)
{
    return emit(b, (fr_instruction){FR_OP_CONSTANT, .in = INPUTS_0, .survival = survival, .failure = failure});
}

fr_value fr_emit_supplied(fr_builder *b, uint32_t row, bool of_failure)
{
    return emit(b, (fr_instruction){FR_OP_SUPPLIED, .in = INPUTS_0, .row = row, .of_failure = of_failure});
}

fr_value fr_emit_multiple(fr_builder *b, fr_value life, double factor)
{
    if (!fr_has_failed(b))
        b->program->scales_hazards = true;
    return emit(b, (fr_instruction){FR_OP_MULTIPLY, .in = INPUTS_1(fr_as_hazards(b, life)), .factor = factor});
}

fr_value fr_emit_retimed_clock(fr_builder *b, fr_value clock, const fr_retiming *retiming, const fr_breaks *breaks)
{
    return emit(b, (fr_instruction){FR_OP_RETIME, .in = INPUTS_1(clock), .retiming = retiming, .breaks = breaks});
}

fr_value fr_emit_retimed(fr_builder *b, fr_value life, fr_value clock, const fr_retiming *retiming)
{
    life = fr_as_hazards(b, life);
    return emit(b, (fr_instruction){FR_OP_RETIMED, .in = INPUTS_2(life, clock), .retiming = retiming});
}

fr_value fr_emit_hazard_clock(fr_builder *b, fr_value inner)
{
    if (!fr_has_failed(b))
        b->program->scales_hazards = true;
    return emit(b, (fr_instruction){FR_OP_HAZARD_CLOCK, .in = INPUTS_1(fr_as_hazards(b, inner))});
}

fr_value fr_emit_composed(fr_builder *b, fr_value outer, fr_value inner)
{
    outer = fr_as_hazards(b, outer);
    return emit(b, (fr_instruction){FR_OP_COMPOSE, .in = INPUTS_2(outer, fr_as_hazards(b, inner))});
}

fr_value fr_emit_decision(fr_builder *b, fr_value x, fr_value works, fr_value fails)
{
    b->program->paired |= ++b->n_decisions > MANY_DECISIONS;
    x = fr_as_probabilities(b, x);
    works = fr_as_probabilities(b, works);
    return emit(b, (fr_instruction){FR_OP_DECIDE, .in = {x, works, fr_as_probabilities(b, fails)}});
}

static fr_value terminal(fr_builder *b, int works)
{
    if (b->terminals[works] == FR_NO_VALUE)
        b->terminals[works] = fr_emit_constant(b, works, !works);
    return b->terminals[works];
}

fr_value fr_emit_series(fr_builder *b, fr_value first, fr_value second)
{
    if (is_hazards(b, first) && is_hazards(b, second))
        return emit(b, (fr_instruction){FR_OP_ADD, .in = INPUTS_2(first, second)});
    return fr_emit_decision(b, first, second, terminal(b, FR_FAILED));
}

fr_value fr_emit_parallel(fr_builder *b, fr_value first, fr_value second)
{
    return fr_emit_decision(b, first, terminal(b, FR_WORKS), second);
}

fr_value fr_emit_module(fr_builder *b, const fr_module *module, const fr_value *inputs)
{
    fr_program *p = b->program;
    fr_value id = emit(b, (fr_instruction){FR_OP_MODULE, .in = INPUTS_0, .module = module, .first_input = b->n_inputs});
    if (id == FR_NO_VALUE ||
        !fr_reserve(b->call, &p->inputs, &b->inputs_room, b->n_inputs + module->n_inputs + 1, sizeof *p->inputs))
        return FR_NO_VALUE;
    for (size_t i = 0; i < module->n_inputs; i++)
        p->inputs[b->n_inputs++] = inputs[i];
    bool vote = module->kind != FR_DIAGRAM;
    uint32_t scratch = module->n_causes ? fr_voters(module) - module->k + 2 : vote ? module->k + 1 : module->n_slots;
    p->nanoseconds += module->n_causes ? 10.0 * module->n_inputs * module->n_inputs : 0;
    p->n_scratch = scratch > p->n_scratch ? scratch : p->n_scratch;
    p->nanoseconds += 0.3 * (vote ? (double)module->k * (module->n_inputs - module->k + 1) : module->n_decisions);
    return id;
}

static uint32_t *inputs_of(fr_program *p, fr_instruction *instruction, size_t *count)
{
    if (instruction->operation == FR_OP_MODULE) {
        *count = instruction->module->n_inputs;
        return p->inputs + instruction->first_input;
    }
    for (*count = 0; *count < 3 && instruction->in[*count] != FR_NO_VALUE;)
        ++*count;
    return instruction->in;
}

/* An instruction never writes to a slot that it reads. */
static bool assign_slots(fr_builder *b, fr_value result)
{
    fr_program *p = b->program;
    uint32_t *free_slots = fr_alloc(b->call, p->n_instructions, sizeof *free_slots);
    if (!free_slots)
        return false;
    size_t count, n_free = 0;
    for (uint32_t id = 0; id < p->n_instructions; id++)
        for (uint32_t *in = inputs_of(p, &p->instructions[id], &count); count--; in++)
            b->records[*in].last_reader = id;
    b->records[result].last_reader = FR_NO_VALUE;
    for (uint32_t id = 0; id < p->n_instructions; id++) {
        p->instructions[id].out = b->records[id].slot = n_free ? free_slots[--n_free] : p->n_slots++;
        for (uint32_t *in = inputs_of(p, &p->instructions[id], &count); count--; in++) {
            record *read = &b->records[*in];
            *in = read->slot;
            if (read->last_reader == id) {
                free_slots[n_free++] = read->slot;
                read->last_reader = FR_NO_VALUE;
            }
        }
    }
    free(free_slots);
    p->result = b->records[result].slot;
    p->ends_in_hazards = is_hazards(b, result);
    return true;
}

fr_program *fr_end_program(fr_builder *b, fr_value result)
{
    if (fr_has_failed(b) || !assign_slots(b, result)) {
        fr_free_program(b->program);
        b->program = NULL;
    }
    free(b->records);
    return b->program;
}
