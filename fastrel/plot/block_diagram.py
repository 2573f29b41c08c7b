"""The block diagram, on matplotlib axes."""

from typing import TYPE_CHECKING, Any

from fastrel.display.diagram import block_diagram
from fastrel.display.shapes import FONT_SIZE, INK, LINE_HEIGHT, LOOKS
from fastrel.display.text import ems, wrapped
from fastrel.equivalence import Study
from fastrel.plot import style
from fastrel.structure.node import as_structure
from fastrel.system import System

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PIXELS_PER_INCH = 90
_NOTE_SIZE = 0.85 * FONT_SIZE


def diagram(system: Any, *, ax: "Axes | None" = None) -> "Axes":
    """The reliability block diagram.

    Parts for which there is no room are summarised in dashed boxes. Notes below explain any other
    symbols.

    Parameters
    ----------
    system : System, Structure or Study
        What to draw; of a study, its system.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, those of a new figure that fits.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import fastrel as fr
    >>> ax = fr.plot.diagram(fr.series("valve", fr.parallel("a", "b")))
    >>> sorted(text.get_text() for text in ax.texts)
    ['a', 'b', 'valve']
    """
    system = system.system if isinstance(system, Study) else system
    if isinstance(system, System):
        block, notes = block_diagram(system.structure, system.common_cause, laws=system.laws)
    else:
        block, notes = block_diagram(as_structure(system))
    lines = [line for note in notes for line in wrapped(note, max(50, int(block.width / 6.5)), 9)]
    width = max([block.width, *(_NOTE_SIZE * ems(line) for line in lines)])
    height = block.height + LINE_HEIGHT * (len(lines) + bool(lines))
    ax = style.axes(ax, width / _PIXELS_PER_INCH + 0.2, height / _PIXELS_PER_INCH + 0.2)

    from matplotlib.collections import LineCollection
    from matplotlib.patches import FancyBboxPatch

    from fastrel.plot.scaled_text import ScaledText

    ax.add_collection(
        LineCollection(block.wires, colors=INK, linewidths=0.9, capstyle="projecting", zorder=1)
    )
    for box in block.boxes:
        look = LOOKS[box.look]
        outline = FancyBboxPatch(
            (box.x - box.width / 2, box.y - box.height / 2),
            box.width,
            box.height,
            f"round,pad=0,rounding_size={box.radius}",
            facecolor=look.fill or "none",
            edgecolor=INK,
            linewidth=0.75 * look.stroke,
            linestyle="--" if look.dashed else "-",
            zorder=2,
        )
        ax.add_patch(outline)
        for y, line in box.baselines():
            ax.add_artist(ScaledText(box.x, y, line, FONT_SIZE))
    for row, line in enumerate(lines, 1):
        ax.add_artist(ScaledText(block.width / 2, block.height + LINE_HEIGHT * (row + 0.5), line, _NOTE_SIZE))
    ax.set(xlim=((block.width - width) / 2, (block.width + width) / 2), ylim=(height, 0), aspect="equal")
    ax.set_axis_off()
    return ax
