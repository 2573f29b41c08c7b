/* Breaks a standby group down into changeovers. Each is fitted once and then stands as a law for the next,
 * so n spares cost at most n convolutions, and one more fit if a switch ties the changeovers together. */
#include "standby/group.h"

#include <stdlib.h>

#include "lifetime/kinds.h"
#include "lifetime/values.h"
#include "standby/convolution.h"
#include "standby/lasting.h"
#include "standby/pooled.h"

/* Of each fit. It leaves the stated 1e-9 room for many fits in a row, and for a factor's conditioning. */
#define TOLERANCE 2e-11

/* Two rates, or two chances of being dead from the start, that are this close are the same but for rounding. */
#define SAME_RATE 1e-13
#define SAME_ATOM 1e-15

/* Holds every lifetime that is made on the way, so that the steps need not release anything. */
typedef struct builder {
    fr_call *call;
    fr_group group; /* in which every lifetime has an outline */
    double *atoms;  /* for each spare, a changeover's spare_atom and dormant_atom */
    fr_lifetimes made;
} builder;

static fr_lifetime *keep(builder *b, fr_lifetime *life)
{
    return fr_append_lifetime(b->call, &b->made, life) ? life : NULL;
}

static fr_changeover changeover(const builder *b, const fr_lifetime *first, size_t spare)
{
    const fr_group *g = &b->group;
    return (fr_changeover){.first = first,
                           .spare = g->units[spare],
                           .dormant = g->dormant ? g->dormant[spare - 1] : NULL,
                           .switch_life = g->switch_life,
                           .switch_probability = g->switch_probability,
                           .equivalent_age = g->equivalent_age,
                           .spare_atom = b->atoms[2 * spare],
                           .dormant_atom = b->atoms[2 * spare + 1]};
}

/* NULL in, NULL out. */
static fr_lifetime *convolve(builder *b, fr_changeover c)
{
    return c.first && c.spare ? keep(b, fr_convolve(b->call, &c, 1, NULL, 0, TOLERANCE)) : NULL;
}

static fr_lifetime *sum_of(builder *b, const fr_lifetime *first, const fr_lifetime *second)
{
    return convolve(b, (fr_changeover){.first = first, .spare = second, .switch_probability = 1});
}

/* `count` like units in a row, by repeated doubling. */
static fr_lifetime *multiple_of(builder *b, fr_lifetime *unit, size_t count)
{
    if (count == 1)
        return unit;
    fr_lifetime *half = multiple_of(b, unit, count / 2), *even = sum_of(b, half, half);
    return count % 2 ? sum_of(b, even, unit) : even;
}

static fr_lifetime *cold_and_sure(builder *b)
{
    const fr_group *g = &b->group;
    fr_lifetime *sum = NULL;
    for (size_t i = 0, alike; i < g->n_units && (sum || i == 0); i += alike) {
        for (alike = 1; i + alike < g->n_units && g->units[i + alike] == g->units[i];)
            alike++;
        fr_lifetime *run = multiple_of(b, g->units[i], alike);
        sum = i ? sum_of(b, sum, run) : run;
    }
    return sum;
}

/* A cold group ends at the first failure that finds no spare, or whose changeover fails by chance. So it is a mixture
 * of the times of its failures, each of which comes from sums of lives. */
static fr_lifetime *cold_by_chance(builder *b)
{
    const fr_group *g = &b->group;
    size_t count = g->n_units - g->active + 1, n_endings = 0;
    fr_lifetime **sums = fr_alloc(b->call, 2 * count, sizeof *sums), **endings = sums ? sums + count : NULL,
                *life = NULL;
    double *weights = fr_alloc(b->call, count, sizeof *weights), reached = 1;
    bool going = sums && weights, alike = true;
    for (size_t j = 0; going && j < count; j++, reached *= g->switch_probability) {
        alike &= g->units[j] == g->units[0];
        if (alike && j % 2) /* two like halves cost half as much */
            sums[j] = sum_of(b, sums[j / 2], sums[j / 2]);
        else
            sums[j] = j ? sum_of(b, sums[j - 1], g->units[j]) : g->units[0];
        going = sums[j] != NULL;
        weights[n_endings] = j + 1 < count ? reached * (1 - g->switch_probability) : reached;
        if (going && weights[n_endings] > 0) {
            endings[n_endings] =
                g->active == 1 ? sums[j] : keep(b, fr_pooled_failure(b->call, sums, j + 1, g->active, TOLERANCE));
            going = endings[n_endings++] != NULL;
        }
    }
    if (going)
        life = n_endings == 1 ? endings[0] : keep(b, fr_mixture(b->call, endings, weights, n_endings));
    free(sums);
    free(weights);
    return life;
}

/* When the spare after that of `c` is called for, if it ever is: `log_reached` takes in the chance of that. A switch
 * with a lifetime need only be alive at the last changeover, so it is left out here. */
static fr_lifetime *next_call(builder *b, fr_changeover c, double *log_reached)
{
    if (c.switch_life || c.switch_probability == 1) {
        c.switch_life = NULL;
        c.switch_probability = 1;
        return convolve(b, c);
    }
    c.loss = FR_PASSED_ON;
    fr_lifetime *called = keep(b, fr_convolve(b->call, &c, 1, NULL, 0, TOLERANCE));
    *log_reached += log(c.passed_on);
    return called;
}

static fr_lifetime *changeover_by_changeover(builder *b)
{
    const fr_group *g = &b->group;
    size_t spares = g->n_units - 1;
    fr_changeover *changeovers = fr_alloc(b->call, spares, sizeof *changeovers);
    fr_lifetime *called = changeovers ? g->units[0] : NULL;
    double log_reached = 0;
    for (size_t i = 0; called && i < spares; i++) {
        fr_changeover c = changeovers[i] = changeover(b, called, i + 1);
        changeovers[i].loss = g->switch_life ? FR_DEAD_SWITCH : FR_SWITCH_FAILED;
        changeovers[i].log_reached = log_reached;
        called = next_call(b, c, &log_reached);
    }
    if (called && (g->switch_life || g->switch_probability < 1))
        called = keep(b, fr_convolve(b->call, changeovers, spares, called, log_reached, TOLERANCE));
    free(changeovers);
    return called;
}

static fr_lifetime *one_at_a_time(builder *b)
{
    const fr_group *g = &b->group;
    if (g->n_units == 2)
        return convolve(b, changeover(b, g->units[0], 1));
    if (g->dormant || g->switch_life)
        return changeover_by_changeover(b);
    if (g->switch_probability == 1)
        return cold_and_sure(b);
    fr_lifetime *mixed = cold_by_chance(b); /* as one fit, it costs no more to evaluate than a law */
    return mixed ? keep(b, fr_with_outline(b->call, mixed)) : NULL;
}

static bool outline_all(builder *b, fr_lifetime *const *from, size_t count, fr_lifetime **to)
{
    for (size_t i = 0; i < count; i++) {
        size_t same = 0;
        while (from[same] != from[i])
            same++;
        if (!fr_require_lifetime(b->call, from[i], "a standby group") ||
            !(to[i] = same < i ? to[same] : keep(b, fr_with_outline(b->call, from[i]))))
            return false;
    }
    return true;
}

/* The first wear of a spare would be lost in rounding beside its chance of being dead from the start, and yet it
 * can stand for a good part of its life. So that chance is taken out of it, and out of a dormant law that shares it. */
static bool take_out_atoms(builder *b, fr_lifetime **units, fr_lifetime **dormant)
{
    const fr_group *g = &b->group;
    for (size_t i = 1; i < g->n_units; i++) {
        fr_lifetime *given[] = {g->units[i], g->dormant[i - 1]}, **rest[] = {&units[i], &dormant[i - 1]};
        double *atoms = b->atoms + 2 * i, found[2];
        bool as_before = i > 1 && given[0] == g->units[i - 1] && given[1] == g->dormant[i - 2];
        for (int k = 0; k < 2; k++) {
            if (!fr_hazards(b->call, given[k], 1, &(double){0}, NULL, &found[k], NULL))
                return false;
            if (given[0]->timeless || found[0] == 0 || !(fabs(found[k] - found[0]) <= SAME_ATOM * found[0]))
                break;
            atoms[k] = found[0];
            fr_lifetime *alive = as_before ? rest[k][-1] : keep(b, fr_remaining(b->call, given[k], 0));
            if (!alive || !(*rest[k] = keep(b, fr_with_outline(b->call, alive))))
                return false;
        }
    }
    return true;
}

/* Exponential units have no age, so those at work are together one faster unit. `pooled` receives it, if all the
 * units have one constant hazard. */
static bool pool_exponentials(builder *b, fr_lifetime *const *units, fr_lifetime **pooled)
{
    const fr_group *g = &b->group;
    fr_accuracy accuracy = FR_EXACT;
    double rate = 0, own;
    *pooled = NULL;
    for (size_t i = 0; i < g->n_units; i++) {
        if (!fr_constant_hazard(b->call, units[i], &own))
            return false;
        rate = i ? rate : own;
        if (!(fabs(own - rate) < SAME_RATE * rate))
            return true;
        fr_inherit(&accuracy, units[i]->accuracy);
    }
    *pooled = keep(b, fr_law_lifetime(b->call, "exponential", (double[]){rate * (double)g->active, NAN}, 2));
    if (*pooled)
        (*pooled)->accuracy = accuracy;
    return *pooled != NULL;
}

/* The first unit that differs from those before it, or 0. */
static size_t odd_unit(const fr_group *g)
{
    for (size_t i = 1; i < g->n_units; i++)
        if (g->units[i] != g->units[0])
            return i;
    return 0;
}

/* `lives` has room for the units, the dormant laws and the switch. */
static fr_lifetime *build(builder *b, fr_lifetime **lives)
{
    fr_group *g = &b->group;
    size_t spares = g->n_units - g->active, odd = g->active > 1 ? odd_unit(g) : 0;
    fr_lifetime *unit = g->units[0], **dormant = lives + g->n_units, **switch_life = dormant + spares, *pooled = NULL;
    bool unspared = spares == 0 || (!g->switch_life && g->switch_probability == 0);
    if (unspared && !odd)
        return g->active == 1 ? unit : keep(b, fr_reduced(b->call, unit, (double)g->active, "hazard"));
    if (!outline_all(b, g->units, g->n_units, lives) || (g->active > 1 && !pool_exponentials(b, lives, &pooled)))
        return NULL;
    if (odd && !pooled) {
        fr_fail(b->call, FASTREL_INVALID, "active=%zu needs identical units, and unit %zu differs from the first",
                g->active, odd + 1);
        return NULL;
    }
    if (unspared)
        return pooled;
    if ((g->dormant && !outline_all(b, g->dormant, spares, dormant)) ||
        (g->switch_life && !outline_all(b, (fr_lifetime *const *)&g->switch_life, 1, switch_life)) ||
        (g->dormant && g->equivalent_age && g->active == 1 && !take_out_atoms(b, lives, dormant)))
        return NULL;
    g->units = lives;
    g->dormant = g->dormant ? dormant : NULL;
    g->switch_life = *switch_life;
    if (pooled) {
        g->n_units = spares + 1;
        for (size_t i = 0; i < g->n_units; i++)
            lives[i] = pooled;
    }
    if (pooled || g->active == 1)
        return one_at_a_time(b);
    if (!g->dormant && !g->switch_life)
        return cold_by_chance(b);
    fr_fail(b->call, FASTREL_INVALID,
            "active=%zu with %s can be computed to the stated accuracy only for exponential units", g->active,
            g->dormant ? "warm spares (dormant)" : "a switch that has a lifetime");
    return NULL;
}

static bool check(fr_call *call, const fr_group *g)
{
    if (g->active < 1 || g->active > g->n_units)
        return fr_fail(call, FASTREL_INVALID, "active must lie between 1 and the number of units, %zu", g->n_units);
    if (!g->switch_life && !(g->switch_probability >= 0 && g->switch_probability <= 1))
        return fr_fail(call, FASTREL_INVALID, "a switch probability must lie between 0 and 1, not %.15g",
                       g->switch_probability);
    for (size_t i = 0; i < g->n_units; i++)
        if (!fr_require_no_repairs(call, g->units[i], "a standby group") ||
            (g->dormant && i + g->active < g->n_units && !fr_require_no_repairs(call, g->dormant[i], "dormancy")))
            return false;
    return (!g->switch_life || fr_require_no_repairs(call, g->switch_life, "a switch's lifetime")) &&
           fr_require_lifetime(call, g->units[0], "a standby group");
}

fr_lifetime *fr_standby(fr_call *call, const fr_group *group)
{
    builder b = {.call = call, .group = *group};
    fr_lifetime **lives = check(call, group) ? fr_alloc(call, 2 * group->n_units, sizeof *lives) : NULL;
    b.atoms = lives ? fr_alloc(call, 2 * group->n_units, sizeof *b.atoms) : NULL;
    fr_lifetime *life = b.atoms ? build(&b, lives) : NULL;
    if (life) {
        fr_retain(life);
        fr_doubt(call, "a standby group", life->accuracy.error, 1e-9);
    }
    fr_release_lifetimes(&b.made);
    free(b.atoms);
    free(lives);
    size_t in_use = group->switch_life || group->switch_probability > 0 ? group->n_units : 1;
    return fr_with_lasting_units(call, life, group->units, in_use, group->active);
}
