#include "draws/matching.h"

#include <stdlib.h>
#include <string.h>

#include "lifetime/kinds.h"
#include "lifetime/values.h"
#include "repair/factors.h"
#include "solve/designs.h"
#include "solve/factors.h"
#include "solve/queries.h"

/* One pairing at work. */
typedef struct match {
    fr_matching *all;
    const fr_inquiry *inquiry;
    const fr_pairing *pairing;
    fr_reduction reduction;
} match;

/* The call as it would be if it had just begun. */
static fr_call *afresh(fr_call *call)
{
    call->integrating = false;
    return call;
}

static fr_factor *factors_of(const match *m, size_t design)
{
    return m->all->factors + ((design - 1) * m->inquiry->n_sets + m->pairing->place) * m->inquiry->width;
}

static const double *values_of(const match *m, size_t design)
{
    return m->all->values + design * fr_values_of_design(m->inquiry);
}

static bool is_unsure(const match *m, fr_factor factor) { return factor.error > m->inquiry->sure || factor.value == 1; }

/* Whether a design is matched at levels, and changes the one reduced part and no other. */
static bool is_alone(const match *m, size_t index)
{
    const fr_design *design = &m->all->made->recipe->designs[index];
    return m->inquiry->asked == FR_ASK_FRACTILE && !m->reduction.system->repaired && m->pairing->n_components == 1 &&
           design->n_changes == 1 && design->positions[0] == m->pairing->components[0];
}

/* Then a factor on the hazard is the ratio of the two parts' cumulative hazards. `scratch` holds two rows of them. */
static bool match_alone(fr_call *call, const match *m, size_t index, double *scratch)
{
    const fr_design *design = &m->all->made->recipe->designs[index];
    size_t width = m->inquiry->width;
    const double *lives = values_of(m, index), *before = values_of(m, 0);
    double *own = scratch, *reached = scratch + width;
    if (!fr_evaluate(call, m->reduction.system->parts[design->positions[0]], FR_CUMULATIVE_HAZARD, width, lives, own) ||
        !fr_evaluate(call, m->all->made->of_step[design->steps[0]], FR_CUMULATIVE_HAZARD, width, lives, reached))
        return false;
    for (size_t i = 0; i < width; i++) {
        if (!(lives[i] > 0 && lives[i] < INFINITY && fabs(lives[i] / before[i] - 1) > m->inquiry->clear_effect &&
              own[i] > 0 && own[i] != reached[i] && own[i] + reached[i] < INFINITY))
            return false;
        double ratio = reached[i] / own[i];
        factors_of(m, index)[i] = (fr_factor){ratio, 0, ratio >= 1 - FR_TIE};
    }
    return true;
}

/* Searches again, on the difference between the design and the system. */
static bool look_again(fr_call *call, const match *m, size_t index, double time, fr_factor *found)
{
    const fr_lifetime *system = m->reduction.system;
    const fr_design *design = &m->all->made->recipe->designs[index];
    if (!m->all->analysis)
        m->all->analysis = fr_analysis_new(call, fr_structure_of(system), m->inquiry->memory_limit);
    fr_change *changes = m->all->analysis ? fr_alloc(call, design->n_changes, sizeof *changes) : NULL;
    if (!changes)
        return false;
    for (size_t i = 0; i < design->n_changes; i++)
        changes[i] = (fr_change){design->positions[i], system->parts[design->positions[i]],
                                 m->all->made->of_step[design->steps[i]]};
    fr_reduction reduction = m->reduction;
    reduction.target_error = 0;
    fr_effects effects;
    fr_factor again;
    bool seen = false;
    bool sound = fr_begin_effects(afresh(call), &effects, system, m->all->analysis, false) &&
                 fr_factor_for_design(call, &effects, &reduction, changes, design->n_changes, time, &again, &seen) &&
                 seen && !isnan(again.error);
    fr_end_effects(&effects);
    free(changes);
    if (sound && (found->value == 1 || again.error <= found->error))
        *found = again;
    return sound;
}

/* The designs from `first` to `end`, in one search. `scratch` and `found` have room for all their cells. */
static bool search(fr_call *call, const match *m, size_t first, size_t end, double *scratch, fr_factor *found)
{
    size_t width = m->inquiry->width, n = (end - first) * width;
    bool at_levels = m->inquiry->asked == FR_ASK_FRACTILE, repaired = m->reduction.system->repaired;
    const double *lives = values_of(m, first);
    for (size_t i = 0; at_levels && i < n; i++)
        scratch[i] = m->inquiry->cum_hazards[i % width];
    if (!(repaired    ? fr_first_failure_factors(call, &m->reduction, n, lives, at_levels ? scratch : NULL, found)
          : at_levels ? fr_survival_factors(call, &m->reduction, n, lives, scratch, found)
                      : fr_mean_factors(call, &m->reduction, n, lives, found)))
        return false;
    for (size_t i = 0; i < n; i++) {
        size_t design = first + i / width;
        if (!repaired && is_unsure(m, found[i]) && lives[i] > 0 && lives[i] < INFINITY &&
            (is_alone(m, design) || !look_again(call, m, design, at_levels ? lives[i] : NAN, &found[i])))
            return false;
        fr_doubt_factor(call, found[i].error);
        factors_of(m, design)[i % width] = found[i];
    }
    return true;
}

static bool match_lives(fr_call *call, match *m)
{
    m->reduction.target_error = m->all->error;
    for (size_t i = 0; i < m->pairing->n_components; i++) {
        const fr_lifetime *part = m->reduction.system->parts[m->pairing->components[i]];
        double ever = INFINITY; /* a search would take its own rounding for the effect of a part that never fails */
        if (!part->repaired && (!fr_values(afresh(call), part, FR_FAILURE, 1, &ever, NULL, &ever) || ever == 0))
            return false;
    }
    size_t first = m->pairing->first, end = m->pairing->end, cells = (end - first) * m->inquiry->width;
    double *scratch = fr_alloc(call, 2 * cells, sizeof *scratch);
    fr_factor *found = scratch ? fr_alloc(call, cells, sizeof *found) : NULL;
    bool going = found != NULL, on_hazard = strcmp(m->inquiry->on, "hazard") == 0;
    for (size_t next = first; going && first < end; first = next) {
        while (next < end && !(on_hazard && is_alone(m, next)))
            next++;
        going = next > first ? search(afresh(call), m, first, next, scratch, found)
                             : match_alone(afresh(call), m, next++, scratch);
    }
    free(scratch);
    free(found);
    return going;
}

static bool match_availabilities(fr_call *call, match *m)
{
    size_t width = m->inquiry->width;
    for (size_t design = m->pairing->first; design < m->pairing->end; design++)
        for (size_t i = 0; i < width; i++) {
            fr_chance wanted = {values_of(m, design)[i], values_of(m, design)[width + i]};
            fr_factor *found = factors_of(m, design) + i;
            m->reduction.target_error = m->all->errors[design * width + i];
            fr_occasion occasion = {m->inquiry->at[i], NULL};
            if (!fr_availability_factor(afresh(call), &m->reduction, occasion, wanted, found) || is_unsure(m, *found))
                return false;
        }
    return true;
}

bool fr_match_designs(fr_call *call, fr_matching *matching, const fr_pairing *pairing)
{
    const fr_inquiry *inquiry = matching->inquiry;
    const fr_lifetime *system = matching->made->of_step[matching->made->recipe->n_steps - 1];
    match m = {matching, inquiry, pairing, {system, pairing->components, pairing->n_components, .on = inquiry->on}};
    return (inquiry->asked == FR_ASK_AVAILABILITY ? match_availabilities : match_lives)(call, &m);
}
