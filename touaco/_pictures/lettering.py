"""Small text, of which a Gantt chart has thousands of lines. Lengths are inches.

Matplotlib shapes and renders each letter of each line anew, which would take most of a picture's
time. Here a letter is measured and outlined once.
"""

import re
from functools import cache
from typing import Any

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.transforms import Affine2D

POINTS, LINE_HEIGHT = 6.5, 0.108
_ASCENT = 0.07
# Latin letters and some signs, which look the same whatever stands beside them.
_UNSHAPED = re.compile("[\n -\u024f\N{EN DASH}…✖]*")


class Lettering(Text):
    """Hangs from its position: centred, or upright with its lines flush at the top."""

    def __init__(self, x: float, y: float, text: str, angle: int, weight: str) -> None:
        look: dict[str, Any] = {"ha": "center", "va": "top", "ma": "right" if angle else "center"}
        super().__init__(x, y, text, rotation=angle, size=POINTS, weight=weight, **look)
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        """Vector formats keep it as text."""
        if not (isinstance(renderer, RendererAgg) and _UNSHAPED.fullmatch(self.get_text())):
            super().draw(renderer)
            return
        weight, angle, lines = str(self.get_fontweight()), self.get_rotation(), self.get_text()
        corners, codes = [], []
        for number, line in enumerate(lines.split("\n")):
            left = -length(line, weight) / (1 if angle else 2)
            for letter in line:
                outline = _outline(letter, weight)
                corners.append(outline.vertices + np.array([left, -_ASCENT - number * LINE_HEIGHT]))
                codes.append(np.asarray(outline.codes))
                left += _width(letter, weight)
        middle = (lines.count("\n") * LINE_HEIGHT + _ASCENT) / 2 if angle else 0
        place = Affine2D().translate(0, middle).rotate_deg(angle).scale(renderer.dpi)
        place.translate(*self.get_transform().transform(self.get_position()))
        (pen := renderer.new_gc()).set_linewidth(0)
        pen.set_snap(False)
        path = Path(np.concatenate(corners), np.concatenate(codes))
        renderer.draw_path(pen, path, place, (0, 0, 0))  # type: ignore[no-untyped-call]


def length(text: str, weight: str = "normal") -> float:
    return sum(_width(letter, weight) for letter in text)


@cache
def _outline(letter: str, weight: str) -> Path:
    if letter.isspace():
        return Path([(0, 0)], [Path.MOVETO])
    outline = TextPath((0, 0), letter, POINTS / 72, FontProperties(weight=weight))
    return Path(outline.vertices, outline.codes)


@cache
def _width(letter: str, weight: str) -> float:
    """Between two bars, since a letter alone is measured without the space beside it."""
    font = FontProperties(size=POINTS, weight=weight)
    framed, frame = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    return (framed - frame) / 72
