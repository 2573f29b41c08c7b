/* A parametric law from laws/. */
#include <string.h>

#include "laws/catalogue.h"
#include "lifetime/breaks.h"
#include "lifetime/kinds.h"
#include "lifetime/values.h"

typedef struct state {
    fr_varied_law varied; /* its parameter is -1 unless each lane's factor multiplies it */
    fr_time mode;         /* roughly */
    double ends[2];       /* of its support */
} state;

static const fr_kind law_kind, repaired_law_kind;

const fr_law *fr_law_of(const fr_lifetime *life)
{
    bool is_law = life->kind == &law_kind || life->kind == &repaired_law_kind;
    return is_law ? &((const state *)life->state)->varied.law : NULL;
}

static double parameter_or(const fr_law *law, const char *name, double otherwise)
{
    int parameter = fr_find_parameter(law->type, name);
    return parameter < 0 ? otherwise : law->p[parameter];
}

static bool is_downed_by_tests(const fr_law *law)
{
    return parameter_or(law, "interval", 0) > 0 &&
           (parameter_or(law, "gamma", 0) > 0 ||
            (parameter_or(law, "duration", 0) > 0 && parameter_or(law, "available", 1) == 0));
}

static fr_lifetime *from_law(fr_call *call, const fr_law *law, int varied_parameter)
{
    bool repaired = law->type->flags & FR_REPAIRED;
    fr_lifetime *life = fr_new_lifetime(call, repaired ? &repaired_law_kind : &law_kind, sizeof(state), NULL, 0);
    if (!life)
        return NULL;
    *(state *)life->state = (state){{*law, varied_parameter}, {law->start, law->typical}, {law->start, law->end}};
    life->typical = law->typical;
    life->timeless = law->timeless;
    life->trend = varied_parameter < 0 ? FR_NO_EFFECT : fr_trend_of(law, varied_parameter);
    life->plateau = law->plateau;
    life->not_a_lifetime = repaired ? FR_IS_REPAIRED : NULL;
    if (repaired && is_downed_by_tests(law))
        life->no_frequency = "a test can itself take a component down, all at one instant";
    bool has_breaks = law->start > 0 || law->end < INFINITY;
    return fr_keep_if(!has_breaks || fr_set_breaks(call, life, (double[]){law->start, law->end}, 2, 0), life);
}

fr_lifetime *fr_law_lifetime(fr_call *call, const char *name, const double *parameters, size_t count)
{
    const fr_law_type *type = fr_find_law(call, name);
    if (!type)
        return NULL;
    if (count != (size_t)fr_parameter_count(type)) {
        fr_fail(call, FASTREL_INVALID, "%s takes %d parameters, not %zu", name, fr_parameter_count(type), count);
        return NULL;
    }
    fr_law law;
    return fr_define_law(call, &law, type, parameters) ? from_law(call, &law, -1) : NULL;
}

fr_lifetime *fr_never_failing(fr_call *call) { return fr_law_lifetime(call, "fixed", (double[]){1, NAN}, 2); }
fr_lifetime *fr_ending_at_once(fr_call *call) { return fr_law_lifetime(call, "fixed", (double[]){0, NAN}, 2); }

static fr_value compile(fr_compiler *compiler, const fr_lifetime *life, fr_value clock)
{
    const fr_varied_law *varied = &((const state *)life->state)->varied;
    const fr_law *law = &varied->law;
    fr_leaf leaf = {law->type->run, law, .reads_log = law->type->flags & FR_USES_LOG, .nanoseconds = 1.5};
    if (varied->parameter >= 0) {
        leaf.run = fr_laws(compiler->builder.call)->run_varied;
        leaf.context = varied;
    } else if (law->type->flags & FR_CONSTANT) {
        return fr_emit_constant(&compiler->builder, law->p[0], law->p[1]);
    }
    return fr_emit_leaf(&compiler->builder, leaf, clock);
}

static bool final_hazard(fr_call *call, const fr_lifetime *life, double *limit)
{
    return fr_hazards(call, life, 1, &(double){INFINITY}, NULL, NULL, limit);
}

static bool constant_hazard(fr_call *call, const fr_lifetime *life, double *rate)
{
    double hazard[3];
    if (!fr_hazards(call, life, 3, (double[]){0, life->typical, INFINITY}, NULL, NULL, hazard))
        return false;
    *rate = fabs(hazard[1] / hazard[0] - 1) < 1e-14 && fabs(hazard[2] / hazard[0] - 1) < 1e-14 ? hazard[0] : 0;
    return true;
}

static fr_lifetime *vary(fr_call *call, const fr_lifetime *life, const char *name, double factor)
{
    const fr_law *law = fr_law_of(life);
    int parameter = fr_find_parameter(law->type, name);
    if (parameter < 0) {
        char names[16 * FR_MAX_PARAMETERS] = "";
        for (int i = 0; i < fr_parameter_count(law->type); i++)
            strcat(strcat(names, ", "), law->type->parameters[i].name);
        fr_fail(call, FASTREL_INVALID, "on='%.40s' names no parameter of the %s law (use hazard, time%s)", name,
                law->type->name, names);
        return NULL;
    }
    if (factor == FR_EACH_LANE)
        return from_law(call, law, parameter);
    fr_law varied;
    return fr_vary_law(call, &varied, law, parameter, factor) ? from_law(call, &varied, -1) : NULL;
}

static fr_outline outline(const fr_lifetime *life)
{
    const state *own = life->state;
    return (fr_outline){own->ends[0], own->ends[1], &own->mode, !life->timeless, own->ends,
                        .n_singular = own->ends[1] < INFINITY ? 2 : 1};
}

static const fr_kind law_kind = {
    .compile = compile,
    .final_hazard = final_hazard,
    .constant_hazard = constant_hazard,
    .vary = vary,
    .outline = outline,
};

/* ---- The repaired laws, which are curves ---- */

static fr_lifetime *curve(fr_call *call, const fr_lifetime *life, bool long_run)
{
    fr_law law = *fr_law_of(life);
    if (long_run)
        law.type->settle(&law);
    return from_law(call, &law, -1);
}

static fr_lifetime *reduce(fr_call *call, const fr_lifetime *life, double factor, const char *on)
{
    bool on_repair = strcmp(on, "repair") == 0;
    if (!on_repair && fr_is_on_parameter(on))
        return vary(call, life, on, factor);
    fr_law law = *fr_law_of(life), reduced;
    for (int i = 0; i < fr_parameter_count(law.type); i++) {
        const char *name = law.type->parameters[i].name;
        bool of_repair = strcmp(name, "repair_rate") == 0;
        if (of_repair && on_repair && law.p[i] > 0 && law.p[i] < FR_AT_ONCE)
            law.p[i] = fmin(law.p[i] / factor, FR_AT_ONCE);
        else if (!of_repair && !on_repair && strstr(name, "rate"))
            law.p[i] *= factor;
    }
    return fr_define_law(call, &reduced, law.type, law.p) ? from_law(call, &reduced, -1) : NULL;
}

static fr_timetable timetable(const fr_lifetime *life)
{
    const fr_law *law = fr_law_of(life);
    return (fr_timetable){parameter_or(law, "first_test", 0), parameter_or(law, "interval", 0),
                          .lasting = parameter_or(law, "duration", 0)};
}

static bool settling(fr_call *call, const fr_lifetime *life, double horizon, double *time)
{
    (void)call, (void)horizon;
    fr_law law = *fr_law_of(life);
    *time = law.long_run ? 0 : law.type->settle(&law);
    return true;
}

static const fr_kind repaired_law_kind = {
    .compile = compile,
    .vary = vary,
    .curve = curve,
    .reduce = reduce,
    .timetable = timetable,
    .settling = settling,
};
