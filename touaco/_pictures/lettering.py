"""Small text, of which a Gantt chart has thousands of lines. Lengths are inches.

Matplotlib shapes and renders each letter of each line anew, which would take most of a picture's
time. Here a letter is measured and outlined once.
"""

import re
from functools import cache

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

    def __init__(self, x: float, y: float, text: str, angle: int) -> None:
        flush = "right" if angle else "center"
        super().__init__(x, y, text, rotation=angle, size=POINTS, ha="center", va="top", ma=flush)

    def draw(self, renderer: RendererBase) -> None:
        """Vector formats keep it as text."""
        if not (isinstance(renderer, RendererAgg) and _UNSHAPED.fullmatch(self.get_text())):
            super().draw(renderer)
            return
        angle, lines, corners, codes = self.get_rotation(), self.get_text().split("\n"), [], []
        for number, line in enumerate(lines):
            left = -length(line) / (1 if angle else 2)
            for letter in line:
                if not letter.isspace():
                    corners.append(
                        _outline(letter).vertices + np.array([left, -number * LINE_HEIGHT])
                    )
                    codes.append(np.asarray(_outline(letter).codes))
                left += _width(letter)
        lift = ((len(lines) - 1) * LINE_HEIGHT - _ASCENT) / 2 if angle else -_ASCENT
        place = Affine2D().translate(0, lift).rotate_deg(angle).scale(renderer.dpi)
        place.translate(*self.get_transform().transform(self.get_position()))
        (pen := renderer.new_gc()).set_linewidth(0)
        pen.set_snap(False)
        path = Path(np.concatenate(corners), np.concatenate(codes))
        renderer.draw_path(pen, path, place, (0, 0, 0))  # type: ignore[no-untyped-call]


def length(text: str) -> float:
    return sum(map(_width, text))


@cache
def _outline(letter: str) -> Path:
    return TextPath((0, 0), letter, POINTS / 72)


@cache
def _width(letter: str) -> float:
    """Between two bars, since a letter alone is measured without the space beside it."""
    measure, font = text_to_path.get_text_width_height_descent, FontProperties(size=POINTS)
    return (measure(f"|{letter}|", font, False)[0] - measure("||", font, False)[0]) / 72
