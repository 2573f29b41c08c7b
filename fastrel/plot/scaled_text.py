"""Text whose size is in data units, so that it fits its box on axes of any size."""

from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text

from fastrel.display.shapes import INK
from fastrel.plot.style import literal


class ScaledText(Text):
    def __init__(self, x: float, y: float, text: str, size: float) -> None:
        super().__init__(
            x, y, text, color=INK, horizontalalignment="center", in_layout=False, **literal(text)
        )
        self._data_size = size

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (self._data_size, 0)])
        point: Any = renderer.points_to_pixels(1)
        self.get_fontproperties().set_size(max(1, (right - left) / point))
        super().draw(renderer)
