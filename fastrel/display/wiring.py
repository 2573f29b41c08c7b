"""Blocks wired in series, in parallel, to a vote, and as a bridge."""

from fastrel.display.shapes import Block, Box, Point, block_of, text_box

GAP = 18.0  # along a wire, between blocks
_ROW_GAP = 10.0


def in_line(parts: list[Block]) -> Block:
    tops, level = [], 0.0
    for part in parts:
        tops.append(level - part.inlet)
        level += part.outlet - part.inlet
    highest = min(tops)
    line = Block(inlet=-highest, outlet=level - highest)
    end: Point | None = None
    for part, top in zip(parts, tops, strict=True):
        start, next_end = line.put(part, end[0] + GAP if end else 0, top - highest)
        if end:
            line.wire(end, start)
        end = next_end
    return line


def in_series(parts: list[Block], room: float) -> Block:
    """One after another, continuing on a new row where they would be wider than `room`."""
    if sum(part.width + GAP for part in parts) - GAP <= room:
        return in_line(parts)
    rows: list[list[Block]] = [[]]
    for part in parts:
        if rows[-1] and sum(each.width + GAP for each in rows[-1]) + part.width > room - 2 * GAP:
            rows.append([])
        rows[-1].append(part)
    if len(rows) == 1:
        return in_line(parts)
    whole = Block()
    start, end = whole.put(in_line(rows[0]), GAP, 0)
    whole.inlet = start[1]
    whole.wire((0, start[1]), start)
    for row in rows[1:]:
        between, turn = whole.height + 14, end[0] + GAP / 2
        start, next_end = whole.put(in_line(row), GAP, between + 14)
        whole.wire(end, (turn, end[1]), (turn, between), (GAP / 2, between), (GAP / 2, start[1]), start)
        end = next_end
    whole.width, whole.outlet = whole.width + GAP, end[1]
    whole.wire(end, (whole.width, end[1]))
    return whole


def in_parallel(parts: list[Block]) -> Block:
    if len(parts) == 1:
        return parts[0]
    whole = Block(width=max(part.width for part in parts) + 2 * GAP)
    inlets: list[float] = []
    outlets: list[float] = []
    for part in parts:
        start, end = whole.put(part, (whole.width - part.width) / 2, whole.height + _ROW_GAP * bool(inlets))
        whole.wire((0, start[1]), start)
        whole.wire(end, (whole.width, end[1]))
        inlets.append(start[1])
        outlets.append(end[1])
    whole.wire((0, inlets[0]), (0, inlets[-1]))
    whole.wire((whole.width, outlets[0]), (whole.width, outlets[-1]))
    whole.inlet, whole.outlet = (inlets[0] + inlets[-1]) / 2, (outlets[0] + outlets[-1]) / 2
    return whole


def to_vote(parts: list[Block], rule: str) -> Block:
    return in_line([in_parallel(parts), block_of(text_box((rule,), "node"))])


def as_bridge(a: Block, b: Block, c: Block, d: Block, e: Block) -> Block:
    """The rows a-c and b-d, and `e` from the middle of one to the middle of the other."""
    upright = not e.wires  # a lone box can sit on a straight wire
    left = GAP + max(a.width, b.width)
    right = left + (max(2 * GAP, e.width - GAP) if upright else e.width + 4 * GAP)
    middle = (left + right) / 2
    whole = Block(width=right + max(c.width, d.width) + GAP)

    def row(first: Block, second: Block, top: float) -> tuple[float, float, float]:
        level = top + max(first.outlet, second.inlet)
        start, inner = whole.put(first, left - first.width, level - first.outlet)
        onward, end = whole.put(second, right, level - second.inlet)
        whole.wires += [[(0, start[1]), start], [inner, onward], [end, (whole.width, end[1])]]
        return start[1], level, end[1]

    upper = row(a, c, 0)
    start, end = whole.put(e, middle - e.width / 2, whole.height + _ROW_GAP)
    lower = row(b, d, whole.height + _ROW_GAP)
    if upright:
        whole.wire((middle, upper[1]), (middle, lower[1]))
    else:
        whole.wire((left + GAP, upper[1]), (left + GAP, start[1]), start)
        whole.wire(end, (right - GAP, end[1]), (right - GAP, lower[1]))
    whole.wire((0, upper[0]), (0, lower[0]))
    whole.wire((whole.width, upper[2]), (whole.width, lower[2]))
    whole.inlet, whole.outlet = (upper[0] + lower[0]) / 2, (upper[2] + lower[2]) / 2
    return whole


def framed(part: Block, caption: str) -> Block:
    whole = Block()
    start, end = whole.put(part, 10, 22)
    whole.width, whole.height = whole.width + 10, whole.height + 8
    whole.inlet, whole.outlet = start[1], end[1]
    whole.wires += [[(0, start[1]), start], [end, (whole.width, end[1])]]
    whole.boxes.append(Box(whole.width / 2, whole.height / 2, whole.width, whole.height, "frame"))
    whole.boxes.append(Box(whole.width / 2, 11, 0, 0, "caption", (caption,)))
    return whole
