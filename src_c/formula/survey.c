#include "formula/survey.h"

#include <string.h>

#include "formula/zeros.h"

/* Stations are close together where the logarithm of the flow lies between these. */
#define FAINT -25.0
#define FIERCE 7.0
#define NARROWEST 1e-11
#define FARTHEST 690.0 /* the position of 1e300 */
#define NEAREST 640.0  /* this leaves an integral room to come still nearer to an end */
enum { MOST_STATIONS = 2000 };

typedef struct surveyor {
    fr_reader reader;
    fr_stretches *law;
    fr_stretch *stretch;
    fr_stations *all;
    size_t first;   /* of this stretch's stations */
    bool skip_rate; /* so far out, a hazard may be dear, and tells nothing that the cumulative hazard does not */
} surveyor;

static fr_station station_at(const surveyor *v, double u)
{
    fr_station station = {.u = u};
    station.time = fr_time_at(v->stretch->start, v->stretch->end, 1, u, &station.speed);
    return station;
}

/* Reads the law at some stations. One whose value is NaN has no digits. */
static bool visit(surveyor *v, size_t n, fr_station *found)
{
    fr_stretch *s = v->stretch;
    fr_role role = v->law->role;
    double anchor[FR_LONGEST_BLOCK], offset[FR_LONGEST_BLOCK], value[FR_LONGEST_BLOCK], rate[FR_LONGEST_BLOCK];
    if (!n)
        return true;
    for (size_t i = 0; i < n; i++)
        anchor[i] = found[i].time.anchor, offset[i] = found[i].time.offset;
    if (!fr_read_times(&v->reader, n, anchor, offset, value, v->skip_rate ? NULL : rate))
        return false;
    for (size_t i = 0; i < n; i++) {
        found[i].value = value[i], found[i].rate = v->skip_rate ? NAN : rate[i];
        found[i].flow = log(found[i].speed) + (role == FR_IS_DENSITY ? -value[i] : log(found[i].rate));
        double time = fr_time_of(&found[i]), cum_hazard = fr_is_integrated(role) ? 0 : value[i];
        if (cum_hazard - s->begun > fr_min(0.7, (s->ended - s->begun) / 2))
            s->middle = fr_min(s->middle, time);
        if (cum_hazard > 2 * FR_SPENT)
            v->law->spent = fr_min(v->law->spent, time);
        if (cum_hazard == INFINITY)
            v->law->overflow = fr_min(v->law->overflow, time);
    }
    return true;
}

static bool append(surveyor *v, fr_station station)
{
    fr_stations *all = v->all;
    if (!fr_reserve(v->reader.precise->call, &all->at, &all->room, all->count + 1, sizeof station))
        return false;
    all->at[all->count++] = station;
    return true;
}

/* Keeps a station that has digits, in its place. */
static bool keep(surveyor *v, fr_station station)
{
    if (isnan(station.value))
        return true;
    if (!append(v, station))
        return false;
    fr_station *place = v->all->at + v->all->count - 1;
    for (; place > v->all->at + v->first && place[-1].u > station.u; place--)
        place[0] = place[-1];
    *place = station;
    if (place > v->all->at + v->first && place[-1].u == station.u) /* a landmark may be found twice */
        memmove(place - 1, place, (size_t)(v->all->at + v->all->count-- - place) * sizeof station);
    return true;
}

/* A formula that has no digits left at the position `lost` is carried on from the last time at which it has some. */
static bool find_horizon(surveyor *v, double lost)
{
    if (v->all->count == v->first || v->stretch != v->law->at + v->law->count - 1)
        return true;
    const fr_station *known = v->all->at + v->all->count - 1;
    while (isnan(known->rate) && known > v->all->at + v->first)
        known--;
    fr_station last = *known;
    for (int n = 0; n < 5 || (n < 20 && last.value < FR_SPENT && last.flow < 2 * FIERCE); n++) {
        fr_station tried = station_at(v, (last.u + lost) / 2);
        if (!visit(v, 1, &tried) || !keep(v, tried))
            return false;
        if (isnan(tried.value))
            lost = tried.u;
        else
            last = tried;
    }
    if (!fr_is_integrated(v->law->role) && last.value >= FR_SPENT && last.value < INFINITY)
        v->law->horizon = last;
    return true;
}

/* Outward from the middle, so that a refusal names an ordinary time, until there is nothing more to see. */
static bool lay_out(surveyor *v)
{
    const fr_stretch *s = v->stretch;
    double nearest = NEAREST + fr_min(log(s->end - s->start), 0);
    double farthest[2] = {nearest, s->end < INFINITY ? nearest : FARTHEST};
    bool closed = !fr_is_integrated(v->law->role), going[2] = {true, true};
    for (double size = 0; going[0] || going[1]; size = size ? 2 * size : 1)
        for (int late = size == 0; late < 2; late++) {
            if (!going[late])
                continue;
            fr_station station = station_at(v, fr_min(size, farthest[late]) * (late ? 1 : -1));
            v->skip_rate = closed && late && size > 0 && v->all->at[v->all->count - 1].value > 1e6;
            if (!visit(v, 1, &station) || !keep(v, station))
                return false;
            v->skip_rate = false;
            bool found = v->all->count > v->first;
            double across = found ? v->all->at[late ? v->first : v->all->count - 1].value : NAN;
            bool arrived = closed && station.value == (late ? INFINITY : 0) && across != station.value;
            going[late] = size < farthest[late] && !(isnan(station.value) && found) && !arrived;
            if (late && isnan(station.value) && !find_horizon(v, station.u))
                return false;
        }
    return true;
}

/* A bump may have any width, so there are stations ever nearer to the first landmarks, on both sides. */
static bool visit_landmarks(surveyor *v, fr_algebra *g)
{
    enum { SURROUNDED = 12, RINGS = 20 };
    const fr_stretch *s = v->stretch;
    double landmarks[FR_MOST_LANDMARKS], length = s->end - s->start;
    bool going = true;
    for (size_t k = 0, count = fr_landmarks(g, s->early.typed, s->start, s->end, landmarks); going && k < count; k++) {
        fr_station found[2 * RINGS + 1];
        size_t n = k < SURROUNDED ? 2 * RINGS + 1 : 1;
        double apart = fr_min(landmarks[k], length - landmarks[k]);
        for (size_t i = 0; i < n; i++) {
            double x = landmarks[k] + (i == 0 ? 0 : i % 2 ? (apart /= 3) : -apart);
            found[i] = station_at(v, log(length < INFINITY ? x / (length - x) : x));
            found[i].time = (fr_time){s->start, x};
        }
        going = visit(v, n, found);
        for (size_t i = 0; going && i < n; i++)
            going = keep(v, found[i]);
    }
    return going;
}

/* Whether a station is wanted between `a` and the next. `peak` has the greatest density. */
static bool needs_another(const surveyor *v, const fr_station *a, const fr_station *peak)
{
    const fr_station *b = a + 1, *first = v->all->at + v->first, *last = v->all->at + v->all->count - 1;
    double width = b->u - a->u, change = fabs(b->flow - a->flow);
    double beside = fr_min(a > first ? a->u - a[-1].u : INFINITY, b < last ? b[1].u - b->u : INFINITY);
    bool lively = fr_max(a->flow, b->flow) > FAINT && fr_min(a->flow, b->flow) < FIERCE;
    if (width < NARROWEST * fr_max(fabs(a->u), 1) || (v->law->role != FR_IS_DENSITY && a->value > FR_SPENT))
        return false;
    if (v->law->role == FR_IS_DENSITY)
        lively = fr_max(a->flow, b->flow) > FAINT || ((a == peak || b == peak) && change > 0.5);
    return lively && (change > 0.5 || (width > 4.5 * beside && beside > 100 * NARROWEST));
}

static bool refine(surveyor *v)
{
    for (size_t before = 0; v->all->count > before && v->all->count < v->first + MOST_STATIONS;) {
        const fr_station *first = v->all->at + v->first, *stop = v->all->at + (before = v->all->count), *peak = first;
        fr_station found[FR_LONGEST_BLOCK];
        size_t n = 0;
        for (const fr_station *a = first; a < stop; a++)
            peak = a->flow > peak->flow ? a : peak;
        for (const fr_station *a = first; a + 1 < stop && n < FR_LONGEST_BLOCK; a++)
            if (needs_another(v, a, peak))
                found[n++] = station_at(v, (a->u + a[1].u) / 2);
        if (!visit(v, n, found))
            return false;
        for (size_t i = 0; i < n; i++)
            if (!keep(v, found[i]))
                return false;
    }
    return true;
}

/* A limit that cannot be told has cancelled, as it does for a survival of 1 or 0. */
static void find_limits(surveyor *v)
{
    fr_stretch *s = v->stretch;
    fr_precise *p = v->reader.precise;
    s->begun = s->empty ? INFINITY : fr_max(fr_limit_at_end(p, s->early.routine.value, false), 0);
    s->ended = s->empty ? INFINITY : fr_min(fr_limit_at_end(p, s->late.routine.value, s->end == INFINITY), INFINITY);
}

/* A cumulative hazard must rise, and it may jump only at time 0. */
static bool check_course(surveyor *v)
{
    const fr_stretch *s = v->stretch;
    fr_call *call = v->reader.precise->call;
    for (const fr_station *a = v->all->at + v->first - 1; a + 1 < v->all->at + v->all->count; a++)
        if (a[1].value < (1 - 3 * v->reader.tolerance) * a->value - 1e-290)
            return fr_fail(call, FASTREL_INVALID, FR_NO_LAW "survival rises between the times %.6g and %.6g",
                           fr_time_of(a), fr_time_of(a + 1));
    double before = s > v->law->at ? s[-1].ended : 0;
    if (s->start > 0 && s->begun != before && !(fabs(s->begun - before) < 1e-12 * fr_min(s->begun, before)))
        return fr_fail(call, FASTREL_INVALID, FR_NO_LAW "survival jumps from %.15g to %.15g at the time %.6g%s",
                       exp(-before), exp(-s->begun), s->start, s > v->law->at ? "" : ", where its support starts");
    return true;
}

static bool survey_stretch(surveyor *v, fr_algebra *g)
{
    fr_stretch *s = v->stretch;
    bool closed = !fr_is_integrated(v->law->role);
    if (closed)
        find_limits(v);
    else if (s->end < INFINITY)
        s->middle = s->start / 2 + s->end / 2;
    if (!append(v, (fr_station){{s->start, 0}, -INFINITY, .value = s->begun}))
        return false;
    v->first = v->all->count;
    if (!lay_out(v) || !visit_landmarks(v, g) || !refine(v))
        return false;
    if (v->all->count < v->first + 2)
        return fr_fail(g->call, FASTREL_LIMIT, "nearly all digits of the formula cancel after the time %.6g", s->start);
    return (!closed || check_course(v)) && append(v, (fr_station){{s->end, 0}, .u = INFINITY});
}

bool fr_survey(fr_algebra *g, fr_stretches *law, fr_stations *stations)
{
    double tolerance = fr_is_integrated(law->role) ? FR_FORMULA_TOLERANCE : 1e-3;
    surveyor v = {{law, &g->precise, tolerance, .surveying = true}, law, .all = stations};
    for (v.stretch = law->at; v.stretch < law->at + law->count; v.stretch++)
        if (!survey_stretch(&v, g))
            return false;
    return true;
}

bool fr_is_quick(const fr_reader *reader, const fr_stations *stations)
{
    double anchor[FR_LONGEST_BLOCK], offset[FR_LONGEST_BLOCK], value[FR_LONGEST_BLOCK], rate[FR_LONGEST_BLOCK];
    size_t n = 0;
    if (stations->count > FR_LONGEST_BLOCK || reader->law->horizon.value > 0)
        return false;
    for (const fr_station *a = stations->at + 1; a + 1 < stations->at + stations->count; a++)
        if (a->value > 1e-290 && a->value < 1e250 && a[-1].value < 1e6)
            anchor[n] = a->time.anchor, offset[n++] = a->time.offset;
    bool quick = n && fr_read_times(reader, n, anchor, offset, value, rate);
    while (quick && n--)
        quick = !isnan(value[n]);
    return quick;
}
