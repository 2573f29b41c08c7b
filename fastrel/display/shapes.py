"""What a block diagram is drawn with. Lengths are pixels, and y grows downwards."""

from dataclasses import dataclass, field
from typing import NamedTuple

from fastrel.display.text import ems

Point = tuple[float, float]

FONT_SIZE = 13
LINE_HEIGHT = 16
INK = "#1f2933"


class Look(NamedTuple):
    fill: str | None
    stroke: float  # the width of the outline
    dashed: bool = False
    round: bool = False


LOOKS = {
    "component": Look("#e8f1f8", 1.2),
    "marked": Look("#ffe2a8", 2.6),
    "summary": Look("#ffffff", 1.2, dashed=True),
    "node": Look("#ffffff", 1.2, round=True),
    "terminal": Look(INK, 1.2, round=True),
    "outline": Look(None, 1.0),
    "frame": Look(None, 1.0, dashed=True),
    "caption": Look(None, 0.0),
}


class Box(NamedTuple):
    x: float  # of the centre
    y: float
    width: float
    height: float
    look: str
    lines: tuple[str, ...] = ()
    name: str = ""  # of the component, in full

    def baselines(self) -> list[tuple[float, str]]:
        first = self.y - LINE_HEIGHT * (len(self.lines) - 1) / 2 + 0.35 * FONT_SIZE
        return [(first + LINE_HEIGHT * row, line) for row, line in enumerate(self.lines)]

    @property
    def radius(self) -> float:
        return min(self.width, self.height) / 2 if LOOKS[self.look].round else 3.0


def text_box(lines: tuple[str, ...], look: str, name: str = "") -> Box:
    """A box around `lines`, centred on the origin."""
    text = FONT_SIZE * max(map(ems, lines))
    width, margin = (max(24, text + 12), 8) if LOOKS[look].round else (max(44, text + 18), 14)
    return Box(0, 0, width, LINE_HEIGHT * len(lines) + margin, look, lines, name)


@dataclass
class Block:
    """Part of a diagram. One wire enters its left side at the height `inlet`; one leaves its right side."""

    width: float = 0
    height: float = 0
    inlet: float = 0
    outlet: float = 0
    boxes: list[Box] = field(default_factory=list)
    wires: list[list[Point]] = field(default_factory=list)

    def put(self, part: "Block", x: float, y: float) -> tuple[Point, Point]:
        """Draw `part` with its top left corner there, growing to hold it. Gives its inlet and outlet."""
        self.boxes += [box._replace(x=box.x + x, y=box.y + y) for box in part.boxes]
        self.wires += [[(u + x, v + y) for u, v in wire] for wire in part.wires]
        self.width, self.height = max(self.width, x + part.width), max(self.height, y + part.height)
        return (x, y + part.inlet), (x + part.width, y + part.outlet)

    def wire(self, *points: Point) -> None:
        self.wires.append(list(points))


def block_of(box: Box) -> Block:
    middle = box.height / 2
    return Block(box.width, box.height, middle, middle, [box._replace(x=box.width / 2, y=middle)])
