/* Evaluates a table (standby/table.h). Lanes usually share a piece, so the distinct pieces of a vector are
 * taken in turn with their coefficients broadcast, which is cheaper than gathering them. */

static const fr_span *span_at(const fr_table *table, double time, double low)
{
    const fr_span *span = table->spans;
    for (size_t count = table->n_spans; count > 1; count -= count / 2)
        span += (time - span[count / 2].start) + low >= 0 ? count / 2 : 0;
    return span;
}

INLINE const fr_piece *piece_at(const fr_piece *piece, size_t count, double position)
{
    for (; count > 1; count -= count / 2)
        piece += position >= piece[count / 2].from ? count / 2 : 0;
    return piece;
}

/* Fills the `pending` lanes of `logs`, which all lie in `span`. */
INLINE void look_up(const fr_table *table, const fr_span *span, instant t, vm pending, bool with_rate, hazards *logs)
{
    v2 u = span->start == 0 ? t.log : log_of_time(time_since(t.time, span->start));
    if (span->end < INFINITY) {
        v2 left = v_log2part((span->end - t.time.high) - t.time.low);
        u = (v2){u.high - left.high, u.low - left.low};
    }
    vd position = u.high + u.low;
    const fr_piece *pieces = table->pieces + span->first;
    do {
        const fr_piece *piece = piece_at(pieces, span->count, position[first_lane(pending)]);
        vm inside = pending & not(below(position, splat(piece->from)));
        if (piece + 1 < pieces + span->count)
            inside &= not(at_most(splat(piece[1].from), position));
        vd x = ((u.high - piece->centre) + u.low) * piece->scale, value = polynomial(piece->exposure, FR_TERMS, x);
        if (RARELY(piece->unlogged))
            value = choose(below(position, splat(LOG_OF_INFINITY / 2)), v_log(value), INF);
        logs->exposure = choose(inside, value, logs->exposure);
        if (with_rate)
            logs->rate = choose(inside, polynomial(piece->hazard, FR_TERMS, x), logs->rate);
        pending &= not(inside);
    } while (any(pending));
}

INLINE vm has_reached(v2 time, double mark) { return at_most(ZERO, (time.high - mark) + time.low); }

static void run_table(const fr_table *table, fr_clock clock, size_t vectors, double *exposure, double *hazard)
{
    for (size_t i = 0; i < vectors * LANES; i += LANES) {
        instant t = instant_at(clock, i);
        vm pending = has_reached(t.time, table->spans[0].start);
        vd outside = choose(pending, INF, -INF);
        hazards logs = {outside, outside};
        pending &= not(has_reached(t.time, table->spans[table->n_spans - 1].end));
        while (any(pending)) {
            const fr_span *span = table->spans;
            vm inside = pending;
            if (table->n_spans > 1) {
                span = span_at(table, t.time.high[first_lane(pending)], t.time.low[first_lane(pending)]);
                inside &= has_reached(t.time, span->start) & not(has_reached(t.time, span->end));
            }
            look_up(table, span, t, inside, hazard != NULL, &logs);
            pending &= not(inside);
        }
        store(exposure + i, v_exp(logs.exposure));
        if (hazard)
            store(hazard + i, v_exp(logs.rate));
    }
}
