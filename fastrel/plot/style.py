"""The look that all plots share. It is set on each artist, so the user's rcParams are never changed."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fastrel._errors import ModelError
from fastrel._extras import require
from fastrel.display.text import ems, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours for colour-blind readers, without the yellow that is lost on white.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b6b6b")
# Their number shares no factor with that of the colours, so pairs do not repeat for 70 lines.
_MARKERS = ("s", "^", "D", "v", "P", "X", "*", "<", ">", "p")
_DASHES = (
    "-",
    (0, (5, 2)),
    (0, (1, 1.4)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (2.5, 2.5)),
    (0, (5, 1.5, 1, 1.5, 1, 1.5)),
)
LONGEST_LABEL = 44


def axes(ax: "Axes | None", width: float, height: float) -> "Axes":
    """`ax`, or the axes of a new figure of that size in inches."""
    require("matplotlib", "Plotting")
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise ModelError(f"ax must be one matplotlib Axes, not {ax!r:.60}")
    return ax


def size_with_legend(labels: Sequence[str]) -> tuple[float, float]:
    """The inches for a plot with these lines of legend beside it."""
    widest = max(ems(shortened(label, LONGEST_LABEL)) for label in labels)
    return 6.6 + 0.11 * widest, max(4.2, 0.175 * len(labels) + 0.9)


def label_axes(ax: "Axes", x: str, y: str, grid: Any = "both") -> None:
    ax.set_xlabel(x, **literal(x))
    ax.set_ylabel(y, **literal(y))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(True, axis=grid, color="#888888", alpha=0.22, linewidth=0.6)
    ax.set_axisbelow(True)


def line_styles(keys: Sequence[tuple[str, str]]) -> list[dict[str, Any]]:
    """A look for each (set, method) that differs from the others in more than its colour.

    A set keeps its colour and marker, and a method its dashes, where there are enough to go round.
    """
    sets, methods = (list(dict.fromkeys(key[part] for key in keys)) for part in (0, 1))
    grouped = len(keys) > len(COLOURS) and 1 < len(sets) <= len(_MARKERS) and 1 < len(methods) <= len(_DASHES)
    styles = []
    for index, (names, method) in enumerate(keys):
        look = sets.index(names) if grouped else index
        dashes = methods.index(method) if grouped else index // len(_MARKERS) + index % len(_MARKERS)
        styles.append(
            {
                "color": COLOURS[look % len(COLOURS)],
                "marker": _MARKERS[look % len(_MARKERS)],
                "linestyle": _DASHES[dashes % len(_DASHES)],
                "linewidth": 1.5 if len(keys) <= 12 else 1.2,
                "markersize": 5,
                "markeredgewidth": 0.4,
            }
        )
    return styles


def legend(ax: "Axes", handles: Sequence[Any], title: str = "", **options: Any) -> None:
    """A legend beside the axes, which shows each handle's label as it is."""
    options = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "handlelength": 3.4, **options}
    # The labels go in afterwards, since matplotlib leaves out any that starts with an underscore.
    box = ax.legend(
        handles,
        ["-"] * len(handles),
        title=title or None,
        title_fontsize="small",
        fontsize="small",
        alignment="left",
        frameon=False,
        borderaxespad=0,
        labelspacing=0.5 if len(handles) <= 16 else 0.3,
        **options,
    )
    for text, handle in zip(box.get_texts(), handles, strict=True):
        label = str(handle.get_label())
        text.set(text=label, **literal(label))


def literal(text: str) -> dict[str, Any]:
    """The properties with which `text` is neither mathematics nor TeX, and has a font for each character."""
    properties: dict[str, Any] = {"parse_math": False, "usetex": False}
    if not text.isascii():
        from matplotlib import font_manager, rcParams

        usual = font_manager.findfont(font_manager.FontProperties())
        lacking = {ord(character) for character in text if character != "\n"} - _characters(usual)
        families = list(rcParams["font.family"])
        for font in font_manager.fontManager.ttflist if lacking else ():
            if font.style == "normal" and font.weight == 400 and not font.name.startswith("Last Resort"):
                if found := lacking & _characters(font.fname):
                    families.append(font.name)
                    lacking -= found
                if not lacking:
                    break
        properties["fontfamily"] = families
    return properties


@functools.lru_cache(maxsize=256)
def _characters(path: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())
