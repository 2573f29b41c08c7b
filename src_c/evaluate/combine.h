/* The instructions that work on probabilities.
 *
 * This file is included twice: for plain doubles, and with WIDE for the numbers of simd/wide.h, which redo the
 * rare blocks in which a survival underflows. Every structure comes down to one step, `decide`. */
#include "evaluate/group_vote.h"

#if WIDE
#define OWN(name) name##_wide
#define STEP static
#define number wide
#define from_double wide_from
#define to_double wide_value
#define times wide_times
#define times_plus(a, b, c) wide_plus(wide_times(a, b), c)
#define minus(a, b) wide_plus(a, (wide){-(b).mantissa, (b).exponent, (b).coarse})
#define pick wide_choose
#define get get_wide
#define put put_wide
#else
#define OWN(name) name##_plain
#define STEP INLINE
#define number vd
#define from_double(x) (x)
#define to_double(x) (x)
#define times(a, b) ((a) * (b))
#define times_plus mul_add
#define minus(a, b) ((a) - (b))
#define pick choose
#define get(at, plane, which) ((at)[(which) * (plane)])
#define put(at, plane, which, x) ((at)[(which) * (plane)] = (x))
#endif

/* Shannon's expansion: out = x works ? works : fails. `out` may be one of those two.
 *
 * With R and F both at hand, every term is positive. With one alone the structure is coherent, so the
 * difference below is not negative, and its rounding is small beside the result. */
STEP void OWN(decide)(carried what, size_t vectors, size_t plane, vd *out, const vd *x, const vd *works,
                      const vd *fails)
{
    for (size_t i = 0; i < vectors; i++) {
        if (what < BOTH) {
            int half = what == ONLY_SURVIVAL ? SURVIVAL : FAILURE;
            number high = get((half == SURVIVAL ? works : fails) + i, plane, half);
            number low = get((half == SURVIVAL ? fails : works) + i, plane, half);
            number result = times_plus(get(x + i, plane, half), minus(high, low), low);
            put(out + i, plane, half, result);
            continue;
        }
        number r = get(x + i, plane, SURVIVAL), f = get(x + i, plane, FAILURE);
        number r1 = get(works + i, plane, SURVIVAL), f1 = get(works + i, plane, FAILURE);
        number r0 = get(fails + i, plane, SURVIVAL), f0 = get(fails + i, plane, FAILURE);
        if (what == WITH_DENSITY) {
            /* How much x matters is a difference, taken between the smaller pair. */
            number by_survival = minus(r1, r0), by_failure = minus(f0, f1);
            number matters = pick(below(to_double(r1), to_double(f0)), by_survival, by_failure);
            number density = times_plus(r, get(works + i, plane, DENSITY), times(f, get(fails + i, plane, DENSITY)));
            density = times_plus(get(x + i, plane, DENSITY), matters, density);
            put(out + i, plane, DENSITY, density);
        }
        number survival = times_plus(r, r1, times(f, r0)), failure = times_plus(r, f1, times(f, f0));
        put(out + i, plane, SURVIVAL, survival);
        put(out + i, plane, FAILURE, failure);
    }
}

STEP void OWN(set)(carried what, vd *out, size_t plane, vd survival, vd failure)
{
    number r = from_double(survival), f = from_double(failure), none = from_double(ZERO);
    if (what != ONLY_FAILURE)
        put(out, plane, SURVIVAL, r);
    if (what != ONLY_SURVIVAL)
        put(out, plane, FAILURE, f);
    if (what == WITH_DENSITY)
        put(out, plane, DENSITY, none);
}

STEP void OWN(fill)(const block *b, carried what, uint32_t index, double survival, double failure)
{
    EACH(i, b) OWN(set)(what, slot(b, index, 0) + i, b->plane, splat(survival), splat(failure));
}

/* Scratch slot j holds "at least j of the inputs so far work", for those j that can still matter. */
STEP uint32_t OWN(vote)(const block *b, carried what, const fr_module *vote, const uint32_t *inputs)
{
    uint32_t scratch = b->program->n_slots, k = vote->k, n = vote->n_inputs;
    for (uint32_t j = 0; j <= k; j++)
        OWN(fill)(b, what, scratch + j, j == 0, j != 0);
    for (uint32_t seen = 1; seen <= n && fr_tick(b->call, WIDE ? 50 * k : 0); seen++) {
        const vd *x = slot(b, inputs[seen - 1], 0);
        for (uint32_t j = seen < k ? seen : k; j > 0 && j + (n - seen) >= k; j--) {
            vd *enough = slot(b, scratch + j, 0);
            OWN(decide)(what, b->vectors, b->plane, enough, x, enough - b->stride, enough);
        }
    }
    return scratch + k;
}

STEP uint32_t OWN(diagram)(const block *b, carried what, const fr_module *diagram, const uint32_t *inputs)
{
    enum { BETWEEN_POLLS = 1 << 18 };
    uint32_t first = b->program->n_slots;
    OWN(fill)(b, what, first + FR_FAILED, 0, 1);
    OWN(fill)(b, what, first + FR_WORKS, 1, 0);
    vd *scratch = slot(b, first, 0);
    const fr_decision *node = diagram->decisions;
    for (size_t left = diagram->n_decisions, count; left && fr_tick(b->call, 0); left -= count) {
        count = left < BETWEEN_POLLS ? left : BETWEEN_POLLS;
        for (const fr_decision *end = node + count; node < end; node++)
            OWN(decide)(what, b->vectors, b->plane, scratch + node->out * b->stride, slot(b, inputs[node->input], 0),
                        scratch + node->works * b->stride, scratch + node->fails * b->stride);
        b->call->work += count * b->vectors * (WIDE ? 50 : 2);
    }
    return first + diagram->root;
}

#if WIDE
/* A cumulative hazard may overflow while its hazard is still a number. It is then needed only to tell which parts
 * last longest, for which hazard times time stands in, and `survival` is replaced. */
static wide wide_density(const block *b, size_t i, vd cum_hazard, vd rate, wide *survival)
{
    vd time = requested(b, b->request->time, i);
    if (b->request->offset)
        time += requested(b, b->request->offset, i);
    vm overflowed = equal(cum_hazard, INF) & ordinary(rate) & ordinary(time) & below(splat(1e300), rate * time);
    if (RARELY(any(overflowed)))
        *survival = wide_choose(overflowed, wide_exp_of_minus_product(rate, time), *survival);
    /* A hazard that has overflowed is beyond every double, yet nothing beside a survival this small. */
    wide factor = wide_choose(equal(rate, INF) & below(splat(1e6), cum_hazard), (wide){ONE, splat(2000), ZERO},
                              wide_from(choose(equal(survival->mantissa, ZERO), ZERO, rate)));
    return wide_times(*survival, factor);
}
#endif

STEP void OWN(probabilities)(const block *b, carried what, uint32_t to, uint32_t from)
{
    vd *out = slot(b, to, 0);
    const vd *cum_hazard = slot(b, from, CUM_HAZARD), *rate = slot(b, from, RATE);
    EACH(i, b) {
        reduced x = reduce(-cum_hazard[i]);
        fetch_ahead(b, i);
#if WIDE
        number survival = wide_exp_of_minus(cum_hazard[i]);
        if (what == WITH_DENSITY)
            put(out + i, b->plane, DENSITY, wide_density(b, i, cum_hazard[i], rate[i], &survival));
#else
        number survival = exp_of(x);
        /* Where nothing survives the hazard may be infinite, but the density is zero. */
        if (what == WITH_DENSITY)
            put(out + i, b->plane, DENSITY, survival * choose(below(cum_hazard[i], splat(740)), rate[i], ZERO));
#endif
        number failure = from_double(ZERO - expm1_of(x));
        if (what != ONLY_FAILURE)
            put(out + i, b->plane, SURVIVAL, survival);
        if (what != ONLY_SURVIVAL)
            put(out + i, b->plane, FAILURE, failure);
    }
}

/* Scratch slot j holds the vote, given that j of the inputs still to be taken have failed. */
STEP uint32_t OWN(group_vote)(const block *b, carried what, const fr_module *vote, const uint32_t *inputs)
{
    uint32_t scratch = b->program->n_slots, n = fr_voters(vote), spare = n - vote->k;
    OWN(fill)(b, what, scratch + spare + 1, 0, 1);
    if (!take_tally(*b, vote, inputs + n))
        return scratch + spare + 1;
    for (uint32_t j = 0; j <= spare; j++)
        OWN(probabilities)(b, what, scratch + j, scratch + j);
    for (uint32_t left = n; left-- > 0;) {
        for (uint32_t j = 0; j <= left && j <= spare; j++) {
            vd *given = slot(b, scratch + j, 0);
            OWN(decide)(what, b->vectors, b->plane, given, slot(b, inputs[left], 0), given, given + b->stride);
        }
    }
    return scratch;
}

static void OWN(hazards)(const block *b, uint32_t to, uint32_t from)
{
    const vd *in = slot(b, from, 0);
    EACH(i, b) {
        number survival = get(in + i, b->plane, SURVIVAL);
        vd cum_hazard = cum_hazard_of(to_double(survival), to_double(get(in + i, b->plane, FAILURE)));
        vm tiny = below(to_double(survival), splat(UNDERFLOWING));
#if WIDE
        cum_hazard = choose(tiny, -wide_log(survival), cum_hazard);
#else
        b->underflowed[i] = choose(tiny, ONE, b->underflowed[i]);
#endif
        if (b->carried == WITH_DENSITY) {
            number density = get(in + i, b->plane, DENSITY);
#if WIDE
            vd rate = choose(equal(survival.mantissa, ZERO), INF, wide_ratio(density, survival));
#else
            vd rate = choose(equal(cum_hazard, INF), INF, density / survival);
            /* Late in a heavy tail the density underflows long before survival does. */
            tiny = below(density, splat(UNDERFLOWING)) & below(survival, splat(1e-8));
            b->underflowed[i] = choose(tiny, ONE, b->underflowed[i]);
#endif
            slot(b, to, RATE)[i] = rate;
        }
        slot(b, to, CUM_HAZARD)[i] = cum_hazard;
    }
}

STEP void OWN(run_step)(const block *b, carried what, const fr_instruction *step)
{
    vd *out = slot(b, step->out, 0);
    if (step->operation == FR_OP_PROBABILITIES) {
        OWN(probabilities)(b, what, step->out, step->in[0]);
    } else if (step->operation == FR_OP_DECIDE) {
        OWN(decide)(what, b->vectors, b->plane, out, slot(b, step->in[0], 0), slot(b, step->in[1], 0),
                    slot(b, step->in[2], 0));
        /* The larger of the pair is mended from the smaller, lest its roundings add up along a chain. */
        for (size_t i = 0; !WIDE && what >= BOTH && i < b->vectors; i++) {
            vd r = out[i], f = out[b->plane + i];
            out[i] = choose(below(f, splat(0.25)), 1 - f, r);
            out[b->plane + i] = choose(below(r, splat(0.25)), 1 - r, f);
        }
    } else if (step->operation == FR_OP_CONSTANT) {
        OWN(fill)(b, what, step->out, step->survival, step->failure);
    } else if (step->operation == FR_OP_SUPPLIED) {
        EACH(i, b) {
            vd given = requested(b, b->request->supplied + step->row * b->request->n, i), other = 1 - given;
            OWN(set)(what, out + i, b->plane, step->of_failure ? other : given, step->of_failure ? given : other);
        }
    } else {
        const uint32_t *inputs = b->program->inputs + step->first_input;
        const fr_module *module = step->module;
        const vd *result = slot(b, module->kind == FR_VOTE      ? OWN(vote)(b, what, module, inputs)
                                   : module->kind == FR_DIAGRAM ? OWN(diagram)(b, what, module, inputs)
                                                                : OWN(group_vote)(b, what, module, inputs), 0);
        for (int which = what == ONLY_FAILURE; which <= (what < BOTH ? (int)what : (int)what - 1); which++)
            EACH(i, b) put(out + i, b->plane, which, get(result + i, b->plane, which));
    }
}

/* Runs the program over one block, and leaves its result, in the form that the request needs, in slot `to`. */
STEP bool OWN(run_carrying)(const block *shared, carried what, uint32_t *to)
{
    const block copy = *shared, *b = &copy; /* no store can alias a copy, so it stays in registers */
    const fr_program *program = b->program;
    for (const fr_instruction *step = program->instructions, *end = step + program->n_instructions; step < end; step++)
        if (step->operation > FR_OP_HAZARDS)
            OWN(run_step)(b, what, step);
        else if (step->operation == FR_OP_HAZARDS)
            OWN(hazards)(shared, step->out, step->in[0]);
        else if (!run_hazard_step(shared, step))
            return false;

    bool wants_hazards = b->request->output >= FR_CUM_HAZARD;
    *to = wants_hazards == program->ends_in_hazards ? program->result : program->n_slots;
    if (*to != program->result && wants_hazards)
        OWN(hazards)(shared, *to, program->result);
    else if (*to != program->result)
        OWN(probabilities)(b, what, *to, program->result);
    return b->call->status == FASTREL_OK;
}

static bool OWN(run_block)(const block *b, uint32_t *to)
{
    switch (b->carried) {
    case ONLY_SURVIVAL:
        return OWN(run_carrying)(b, ONLY_SURVIVAL, to);
    case ONLY_FAILURE:
        return OWN(run_carrying)(b, ONLY_FAILURE, to);
    case BOTH:
        return OWN(run_carrying)(b, BOTH, to);
    default:
        return OWN(run_carrying)(b, WITH_DENSITY, to);
    }
}

#undef OWN
#undef STEP
#undef number
#undef from_double
#undef to_double
#undef times
#undef times_plus
#undef minus
#undef pick
#undef get
#undef put
