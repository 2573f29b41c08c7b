"""A block diagram as SVG for an HTML page. Its text stays text, in the reader's own fonts."""

from fastrel.display.markup import Html, tag
from fastrel.display.shapes import FONT_SIZE, INK, LOOKS, Block, Box


def svg(block: Block, zoom: float = 1.0) -> Html:
    path = " ".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in wire) for wire in block.wires)
    return tag(
        "svg",
        tag("path", d=path, fill="none", stroke=INK, stroke_width=1.2, stroke_linecap="square"),
        *map(_box, block.boxes),
        viewBox=f"0 0 {block.width:g} {block.height:g}",
        width=round(block.width * zoom),
        role="img",
        aria_label="Block diagram of the system",
        font_family="system-ui, sans-serif",
        font_size=FONT_SIZE,
        text_anchor="middle",
        style="max-width:100%;height:auto;background:#fff",
    )


def _box(box: Box) -> Html:
    look = LOOKS[box.look]
    outline = tag(
        "rect",
        x=box.x - box.width / 2,
        y=box.y - box.height / 2,
        width=box.width,
        height=box.height,
        rx=box.radius,
        fill=look.fill or "none",
        stroke=INK,
        stroke_width=look.stroke,
        stroke_dasharray="4 3" if look.dashed else None,
    )
    lines = [tag("text", line, x=box.x, y=y, fill=INK) for y, line in box.baselines()]
    return tag("g", tag("title", box.name) if box.name else "", outline, *lines)
