#include "formula/stretches.h"

#include <stdlib.h>
#include <string.h>

#include "formula/complements.h"
#include "formula/derivative.h"
#include "formula/translation.h"
#include "formula/zeros.h"

enum { MOST_STRETCHES = 100 };

void fr_free_stretches(fr_stretches *law)
{
    for (size_t i = 0; i < law->count; i++) {
        free(law->at[i].early.routine.steps);
        free(law->at[i].late.routine.steps);
        free(law->at[i].far.routine.steps);
    }
    free(law->at);
    free(law->nodes.at);
}

/* One end of a stretch. */
typedef struct end {
    fr_exact origin;
    int direction;    /* in which x runs from there */
    bool at_infinity; /* it is the far end of an unbounded stretch, whose start is the origin */
    bool outer;       /* it is an end of the support */
} end;

static fr_id origin_of(fr_algebra *g, end e) { return e.origin.high == 0 ? FR_NONE : fr_input(g, e.origin.high, -1); }

static fr_id time_from(fr_algebra *g, end e)
{
    fr_id origin = e.origin.high == 0 ? FR_NOUGHT : fr_plus(g, origin_of(g, e), fr_number(g, e.origin.low));
    return fr_plus(g, origin, fr_scaled(g, e.direction, FR_X));
}

static bool is_nothing(fr_algebra *g, fr_id probability)
{
    return fabs(fr_constant(g, probability).high) < 1e-12 && fr_is_rounding(&g->precise, probability, FR_NONE);
}

/* Weights such as 0.3 and 0.7 do not add up to 1 as doubles. That must not leave units that are dead from the start, or
 * that never fail. */
static fr_id minus_log_of_survival(fr_algebra *g, fr_split s, end e, fr_id *far_log)
{
    bool late = e.at_infinity || e.direction < 0;
    fr_id failed = fr_minus(g, FR_UNITY, s.limit);
    if (failed == FR_NOUGHT || (e.outer && !late && is_nothing(g, failed)))
        return fr_negated(g, fr_of(g, FR_LOG1P_OF, s.rest));
    if (e.outer && late && s.rest != FR_NOUGHT && is_nothing(g, s.limit))
        *far_log = fr_far_log(g, s.whole = s.rest, false);
    else if (late && fr_constant(g, s.limit).high < 0.5)
        s.whole = fr_plus(g, s.limit, s.rest);
    return fr_negated(g, fr_of(g, FR_LOG_OF, s.whole));
}

static void set_value(fr_algebra *g, fr_routine *r, fr_id value)
{
    r->value = value;
    r->rate = r->measure == FR_AS_CUM_HAZARD ? fr_scaled(g, r->direction, fr_derivative(g, value)) : FR_NOUGHT;
}

static void make_form(fr_translation *t, end e, fr_stretch *stretch, fr_form *form)
{
    fr_algebra *g = t->algebra;
    fr_role role = t->formula->role;
    fr_translate(t, 0, time_from(g, e));
    fr_id id = form->typed = t->nodes[t->formula->n_terms - 1], far_log = FR_NONE;
    fr_expression_node log = fr_node_of(g, role == FR_IS_CUM_HAZARD ? fr_negated(g, id) : FR_NOUGHT);
    if (log.kind == FR_LOG_OF || log.kind == FR_LOG1P_OF) { /* a survival after all, whose tail can be followed */
        role = FR_IS_SURVIVAL;
        id = fr_plus(g, log.kind == FR_LOG_OF ? FR_NOUGHT : FR_UNITY, log.in[0]);
    }
    fr_split s = fr_split_at_end(g, role == FR_IS_CDF ? fr_minus(g, FR_UNITY, id) : id, e.at_infinity,
                                 e.at_infinity ? FR_NONE : origin_of(g, e));
    fr_routine *r = &form->routine;
    form->rewritten = s.whole;
    *r = (fr_routine){e.origin, e.direction, .measure = role == FR_IS_DENSITY ? FR_AS_LOGARITHM : FR_AS_CUM_HAZARD};
    if ((stretch->empty = s.whole == FR_NOUGHT && role != FR_IS_CUM_HAZARD && role != FR_IS_HAZARD))
        return;
    if (role == FR_IS_HAZARD)
        r->rate = s.whole;
    else if (role == FR_IS_DENSITY)
        set_value(g, r, fr_negated(g, fr_of(g, FR_LOG_OF, s.whole)));
    else if (role == FR_IS_CUM_HAZARD)
        set_value(g, r, e.outer && !e.at_infinity && is_nothing(g, s.limit) ? s.rest : s.whole);
    else
        set_value(g, r, minus_log_of_survival(g, s, e, &far_log));
    if (fr_is_integrated(role) && e.outer && (e.at_infinity || e.direction < 0))
        far_log = fr_far_log(g, s.whole, role == FR_IS_HAZARD);
    if (far_log != FR_NONE) {
        stretch->far = *form;
        if (role == FR_IS_HAZARD)
            stretch->far.routine.rate = fr_of(g, FR_EXP_OF, far_log);
        else
            set_value(g, &stretch->far.routine, fr_negated(g, far_log));
    }
}

/* Over log x the hazard k satisfies k = slope + k' / k, where the slope is that of minus the logarithm of the density.
 * One round of that is right to the inverse square of the cumulative hazard. */
static void find_far_hazard(fr_algebra *g, fr_stretches *law, fr_id minus_log, double direction)
{
    fr_id slope = fr_scaled(g, direction, fr_minus(g, fr_times(g, FR_X, fr_derivative(g, minus_log)), FR_UNITY));
    fr_id change = fr_scaled(g, direction, fr_over(g, fr_derivative(g, slope), slope));
    law->far_hazard = fr_plus(g, fr_over(g, slope, FR_X), change);
    law->far_change = fr_over(g, change, law->far_hazard);
}

/* Settles the branches for a stretch from `start`, and brings `stop` forward to the first change of one. */
static void choose_branches(fr_translation *t, end start, fr_exact *stop)
{
    fr_algebra *g = t->algebra;
    fr_id time = time_from(g, start);
    memset(t->branches, 0, (size_t)t->formula->n_terms);
    for (int at = 0; (at = fr_translate(t, at, time)) < t->formula->n_terms;) {
        fr_exact x;
        t->branches[at] = fr_first_sign(g, t->nodes[at], start.origin.high, stop->high, &x) == FR_MINUS ? -1 : 1;
        if (x.high < INFINITY) {
            fr_exact sum = fr_exact_sum(start.origin.high, x.high);
            *stop = fr_exact_sum(sum.high, sum.low + (start.origin.low + x.low));
            stop->low = fabs(stop->low) < 1e-29 * stop->high ? 0 : stop->low;
        }
    }
}

static bool add_stretch(fr_translation *t, fr_stretches *law, fr_exact *from, fr_exact last)
{
    fr_algebra *g = t->algebra;
    if (law->count == MOST_STRETCHES)
        return fr_fail(g->call, FASTREL_LIMIT, "min, max and abs give the formula more than %d corners (the limit), "
                       "by the time %.6g", MOST_STRETCHES - 1, from->high);
    if (law->count == law->room) { /* most laws have one, and it is large */
        fr_stretch *more = realloc(law->at, (law->room = 4 * law->room + 1) * sizeof *more);
        if (!more)
            return fr_out_of_memory(g->call);
        law->at = more;
    }
    end early = {*from, 1, .outer = law->count == 0};
    fr_exact to = last;
    choose_branches(t, early, &to);
    end late = to.high == INFINITY ? (end){*from, 1, true, true} : (end){to, -1, false, to.high == last.high};
    fr_stretch *s = &law->at[law->count++];
    *s = (fr_stretch){from->high, to.high, .middle = to.high};
    make_form(t, early, s, &s->early);
    make_form(t, late, s, &s->late);
    const fr_routine *a = &s->early.routine, *b = &s->late.routine;
    s->alike = late.at_infinity && a->value == b->value && a->rate == b->rate;
    if (late.outer && law->role == FR_IS_DENSITY && !s->empty)
        find_far_hazard(g, law, b->value, late.at_infinity ? 1 : -1);
    *from = to;
    return fr_compile_routine(g, &s->early.routine) && (s->alike || fr_compile_routine(g, &s->late.routine)) &&
           (!s->far.routine.direction || fr_compile_routine(g, &s->far.routine));
}

static bool find_support(fr_translation *t, fr_exact *start, fr_exact *stop)
{
    fr_algebra *g = t->algebra;
    const fr_formula *f = t->formula;
    *start = (fr_exact){f->from_minus_infinity ? -INFINITY : 0, 0};
    *stop = (fr_exact){INFINITY, 0};
    if (f->start >= 0 || f->end >= 0)
        fr_translate(t, 0, FR_X);
    if (f->start >= 0)
        *start = fr_constant(g, t->nodes[f->start]);
    if (f->end >= 0)
        *stop = fr_constant(g, t->nodes[f->end]);
    if (isnan(start->high) || isnan(stop->high))
        return fr_fail(g->call, FASTREL_INVALID, FR_NO_LAW "the %s of its support has no real value",
                       isnan(start->high) ? "start" : "end");
    if (!(stop->high > fr_max(start->high * (1 + 1e-12), 1e-270)))
        return fr_fail(g->call, FASTREL_INVALID, FR_NO_LAW "its support, from %.15g to %.15g, holds no time after 0",
                       start->high, stop->high);
    if (start->high < 0 && fr_is_integrated(f->role))
        return fr_fail(g->call, FASTREL_INVALID, "the support of a %s must start at 0 or later, not at %.15g; "
                       "a cdf may start earlier", fr_role_name(f->role), start->high);
    *start = start->high > 0 ? *start : (fr_exact){0, 0};
    return true;
}

bool fr_make_stretches(fr_algebra *g, const fr_formula *formula, const double *parameters, fr_stretches *law)
{
    size_t n = (size_t)formula->n_terms;
    fr_translation t = {g, formula, parameters, fr_alloc(g->call, n, sizeof(fr_id)), fr_alloc(g->call, n, 1)};
    *law = (fr_stretches){formula->role, .spent = INFINITY, .overflow = INFINITY};
    fr_exact from, last;
    bool going = t.nodes && t.branches && find_support(&t, &from, &last);
    while (going && from.high < last.high)
        going = add_stretch(&t, law, &from, last);
    free(t.nodes);
    free(t.branches);
    return going;
}
