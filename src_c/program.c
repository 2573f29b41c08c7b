/* Compiles a lifetime. Instructions first name their inputs by the instruction that makes them; slots
 * are given out at the end, when the last reader of each value is known. */
#include "program.h"

#include <stdlib.h>

#define NONE UINT32_MAX /* no value; after a failure every function returns it */

/* Past this many steps the roundings of survivals close to 1 add up, and F must be carried to mend them. */
enum { MANY_DECISIONS = 200 };

typedef struct value {
    uint32_t converted; /* the same in the other form, or NONE */
    uint32_t last_reader, slot;
} value;

/* A lifetime that stands in several places is computed once for each clock. */
typedef struct known {
    const fr_lifetime *life;
    uint32_t clock, result;
} known;

/* A module whose inputs are being compiled; their values are on `stack` from `base`. */
typedef struct frame {
    const fr_module *module;
    uint32_t next;
    size_t base;
} frame;

typedef struct compiler {
    fr_call *call;
    fr_program *program;
    value *values;
    known *known;
    uint32_t *stack;
    frame *frames;
    size_t instructions_room, values_room, n_inputs, inputs_room, n_known, known_room;
    size_t n_stack, stack_room, n_frames, frames_room, n_decisions;
    uint32_t terminals[2];
} compiler;

static bool failed(const compiler *c) { return c->call->status != FASTREL_OK; }

static uint32_t emit(compiler *c, fr_operation operation, const fr_lifetime *life, uint32_t a, uint32_t b, uint32_t d)
{
    fr_program *p = c->program;
    size_t id = p->n_instructions;
    if (failed(c) || !fr_reserve(c->call, &p->instructions, &c->instructions_room, id + 1, sizeof *p->instructions) ||
        !fr_reserve(c->call, &c->values, &c->values_room, id + 1, sizeof *c->values))
        return NONE;
    p->instructions[id] = (fr_instruction){.operation = operation, .in = {a, b, d}, .life = life};
    c->values[id] = (value){.converted = NONE};
    p->nanoseconds += operation == FR_OP_LEAF ? (life->kind == FR_LAW ? 1.5 : life->kind == FR_TABLE ? 5 : 200) : 0.7;
    return (uint32_t)p->n_instructions++;
}

static bool is_hazards(const compiler *c, uint32_t id)
{
    return id != NONE && c->program->instructions[id].operation <= FR_OP_HAZARDS;
}

static uint32_t in_form(compiler *c, uint32_t id, bool hazards)
{
    if (id == NONE || is_hazards(c, id) == hazards)
        return id;
    if (c->values[id].converted == NONE) {
        uint32_t converted = emit(c, hazards ? FR_OP_HAZARDS : FR_OP_PROBABILITIES, NULL, id, NONE, NONE);
        c->values[id].converted = converted;
        c->program->paired |= hazards;
    }
    return c->values[id].converted;
}

static uint32_t constant(compiler *c, double survival, double failure)
{
    uint32_t id = emit(c, FR_OP_CONSTANT, NULL, NONE, NONE, NONE);
    if (id != NONE) {
        c->program->instructions[id].survival = survival;
        c->program->instructions[id].failure = failure;
    }
    return id;
}

static uint32_t terminal(compiler *c, int works)
{
    if (c->terminals[works] == NONE)
        c->terminals[works] = constant(c, works, !works);
    return c->terminals[works];
}

static uint32_t decide(compiler *c, uint32_t x, uint32_t works, uint32_t fails)
{
    c->program->paired |= ++c->n_decisions > MANY_DECISIONS;
    x = in_form(c, x, false);
    works = in_form(c, works, false);
    return emit(c, FR_OP_DECIDE, NULL, x, works, in_form(c, fails, false));
}

static uint32_t compile(compiler *c, const fr_lifetime *life, uint32_t clock);

/* Replaces the top two values of the stack by the two in series or in parallel. */
static void join(compiler *c, fr_module_kind kind)
{
    uint32_t b = c->stack[--c->n_stack], *a = &c->stack[c->n_stack - 1];
    if (kind == FR_PARALLEL)
        *a = decide(c, *a, terminal(c, FR_WORKS), b);
    else if (is_hazards(c, *a) && is_hazards(c, b))
        *a = emit(c, FR_OP_ADD, NULL, *a, b, NONE);
    else
        *a = decide(c, *a, b, terminal(c, FR_FAILED));
}

static bool is_direct(const fr_module *module) { return module->kind == FR_SERIES || module->kind == FR_PARALLEL; }

/* Takes the next input of the open module. Series and parallel inputs are joined as a balanced tree, as
 * a binary counter carries: few slots are alive at once, and roundings grow with the log of the count. */
static void take_input(compiler *c, uint32_t id)
{
    frame *open = &c->frames[c->n_frames - 1];
    if (!is_direct(open->module))
        id = in_form(c, id, false);
    if (!fr_reserve(c->call, &c->stack, &c->stack_room, c->n_stack + 1, sizeof *c->stack))
        return;
    c->stack[c->n_stack++] = id;
    for (uint32_t count = ++open->next; is_direct(open->module) && count % 2 == 0; count /= 2)
        join(c, open->module->kind);
}

static uint32_t close_module(compiler *c)
{
    frame open = c->frames[--c->n_frames];
    const fr_module *module = open.module;
    if (is_direct(module)) {
        while (c->n_stack > open.base + 1)
            join(c, module->kind);
        return c->stack[--c->n_stack];
    }
    fr_program *p = c->program;
    uint32_t id = emit(c, FR_OP_MODULE, NULL, NONE, NONE, NONE);
    if (id == NONE || !fr_reserve(c->call, &p->inputs, &c->inputs_room, c->n_inputs + module->n_inputs + 1, 4))
        return NONE;
    p->instructions[id].module = module;
    p->instructions[id].first_input = c->n_inputs;
    for (size_t i = open.base; i < c->n_stack; i++)
        p->inputs[c->n_inputs++] = c->stack[i];
    c->n_stack = open.base;
    bool vote = module->kind == FR_VOTE;
    uint32_t scratch = vote ? module->k + 1 : module->n_slots;
    p->n_scratch = scratch > p->n_scratch ? scratch : p->n_scratch;
    p->nanoseconds += 0.3 * (vote ? (double)module->k * (module->n_inputs - module->k + 1) : module->n_decisions);
    return id;
}

static void open_module(compiler *c, const fr_module *module)
{
    if (fr_reserve(c->call, &c->frames, &c->frames_room, c->n_frames + 1, sizeof *c->frames))
        c->frames[c->n_frames++] = (frame){module, 0, c->n_stack};
}

/* Modules may nest far deeper than the C stack allows, so they are walked with a stack of our own. */
static uint32_t compile_system(compiler *c, const fr_lifetime *system, uint32_t clock)
{
    const fr_structure *structure = system->structure;
    size_t outside = c->n_frames;
    c->program->paired |= !structure->coherent;
    open_module(c, &structure->modules[structure->n_modules - 1]);
    while (!failed(c)) {
        frame open = c->frames[c->n_frames - 1];
        uint32_t id;
        if (open.next == open.module->n_inputs) {
            id = close_module(c);
            if (c->n_frames == outside)
                return id;
        } else if (open.module->inputs[open.next] < structure->n_components) {
            id = compile(c, system->parts[open.module->inputs[open.next]], clock);
        } else {
            open_module(c, &structure->modules[open.module->inputs[open.next] - structure->n_components]);
            continue;
        }
        if (!failed(c))
            take_input(c, id);
    }
    return NONE;
}

/* Each part in turn is chosen, with its share of the weight so far, over the mixture of those before. */
static uint32_t compile_mixture(compiler *c, const fr_lifetime *mixture, uint32_t clock)
{
    uint32_t result = NONE;
    double before = 0;
    c->program->paired = true;
    for (size_t i = 0; i < mixture->n_parts; i++) {
        double weight = mixture->weights[i], sum = before + weight;
        if (weight == 0)
            continue;
        uint32_t part = compile(c, mixture->parts[i], clock);
        result = before == 0 ? part : decide(c, constant(c, weight / sum, before / sum), part, result);
        before = sum;
    }
    return result;
}

static uint32_t compile_anew(compiler *c, const fr_lifetime *life, uint32_t clock)
{
    uint32_t inner;
    switch (life->kind) {
    case FR_SYSTEM:
        return compile_system(c, life, clock);
    case FR_MIXTURE:
        return compile_mixture(c, life, clock);
    case FR_GIVEN:
        return emit(c, FR_OP_GIVEN, life, NONE, NONE, NONE);
    case FR_HAZARD_TIMES:
        return emit(c, FR_OP_MULTIPLY, life, in_form(c, compile(c, life->parts[0], clock), true), NONE, NONE);
    case FR_RETIMED:
        inner = compile(c, life->parts[0], emit(c, FR_OP_RETIME, life, clock, NONE, NONE));
        return emit(c, FR_OP_RETIMED, life, in_form(c, inner, true), clock, NONE);
    case FR_COMPOSED:
        inner = in_form(c, compile(c, life->parts[0], clock), true);
        clock = emit(c, FR_OP_HAZARD_CLOCK, NULL, inner, NONE, NONE);
        return emit(c, FR_OP_COMPOSE, NULL, in_form(c, compile(c, life->parts[1], clock), true), inner, NONE);
    case FR_LAW:
        if (life->law.type->flags & FR_CONSTANT && life->varied < 0)
            return constant(c, life->law.p[0], life->law.p[1]);
        c->program->instructions[clock].with_log |= (life->law.type->flags & FR_USES_LOG) != 0;
        break;
    case FR_TABLE:
        c->program->instructions[clock].with_log = true;
        break;
    case FR_EXTERNAL:
        break;
    }
    return emit(c, FR_OP_LEAF, life, clock, NONE, NONE);
}

static known *place_of(known *table, size_t room, const fr_lifetime *life, uint32_t clock)
{
    size_t i = (size_t)(((uint64_t)(uintptr_t)life + clock) * 0x9e3779b97f4a7c15 >> 32) & (room - 1);
    while (table[i].life && (table[i].life != life || table[i].clock != clock))
        i = (i + 1) & (room - 1);
    return &table[i];
}

static bool room_to_remember(compiler *c, size_t more)
{
    size_t room = c->known_room ? c->known_room : 16;
    while (room < 2 * (c->n_known + more))
        room *= 2;
    if (room == c->known_room)
        return true;
    known *table = fr_alloc(c->call, room, sizeof *table);
    if (!table)
        return false;
    for (size_t i = 0; i < c->known_room; i++)
        if (c->known[i].life)
            *place_of(table, room, c->known[i].life, c->known[i].clock) = c->known[i];
    free(c->known);
    c->known = table;
    c->known_room = room;
    return true;
}

static uint32_t compile(compiler *c, const fr_lifetime *life, uint32_t clock)
{
    if (failed(c) || !room_to_remember(c, life->n_parts + 1))
        return NONE;
    const known *before = place_of(c->known, c->known_room, life, clock);
    if (before->life)
        return before->result;
    uint32_t result = compile_anew(c, life, clock);
    if (failed(c) || !room_to_remember(c, 1))
        return NONE;
    *place_of(c->known, c->known_room, life, clock) = (known){life, clock, result};
    c->n_known++;
    return result;
}

static uint32_t *inputs_of(fr_program *p, fr_instruction *instruction, size_t *count)
{
    if (instruction->operation == FR_OP_MODULE) {
        *count = instruction->module->n_inputs;
        return p->inputs + instruction->first_input;
    }
    for (*count = 0; *count < 3 && instruction->in[*count] != NONE;)
        ++*count;
    return instruction->in;
}

/* An instruction never writes to a slot that it reads. */
static bool assign_slots(compiler *c, uint32_t result)
{
    fr_program *p = c->program;
    if (!fr_reserve(c->call, &c->stack, &c->stack_room, p->n_instructions, sizeof *c->stack))
        return false;
    size_t count, n_free = 0;
    for (uint32_t id = 0; id < p->n_instructions; id++)
        for (uint32_t *in = inputs_of(p, &p->instructions[id], &count); count--; in++)
            c->values[*in].last_reader = id;
    c->values[result].last_reader = NONE;
    for (uint32_t id = 0; id < p->n_instructions; id++) {
        p->instructions[id].out = c->values[id].slot = n_free ? c->stack[--n_free] : p->n_slots++;
        for (uint32_t *in = inputs_of(p, &p->instructions[id], &count); count--; in++) {
            value *read = &c->values[*in];
            *in = read->slot;
            if (read->last_reader == id) {
                c->stack[n_free++] = read->slot;
                read->last_reader = NONE;
            }
        }
    }
    p->result = c->values[result].slot;
    p->ends_in_hazards = is_hazards(c, result);
    return true;
}

void fr_free_program(fr_program *program)
{
    if (program) {
        free(program->instructions);
        free(program->inputs);
        free(program);
    }
}

static fr_program *build(fr_call *call, const fr_lifetime *life)
{
    compiler c = {.call = call, .program = fr_alloc(call, 1, sizeof *c.program), .terminals = {NONE, NONE}};
    if (!c.program)
        return NULL;
    uint32_t result = compile(&c, life, emit(&c, FR_OP_CLOCK, NULL, NONE, NONE, NONE));
    if (result == NONE || !assign_slots(&c, result)) {
        fr_free_program(c.program);
        c.program = NULL;
    }
    free(c.values);
    free(c.known);
    free(c.stack);
    free(c.frames);
    return c.program;
}

const fr_program *fr_program_of(fr_call *call, const fr_lifetime *life)
{
    _Atomic(fr_program *) *cache = &((fr_lifetime *)life)->program;
    fr_program *cached = atomic_load_explicit(cache, memory_order_acquire);
    if (cached)
        return cached;
    fr_program *made = build(call, life);
    if (made && !atomic_compare_exchange_strong(cache, &cached, made)) {
        fr_free_program(made); /* another thread was first */
        return cached;
    }
    return made;
}
