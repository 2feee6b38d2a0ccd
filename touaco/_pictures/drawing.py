"""What all pictures share: their look, users' text, and the way from a figure to bytes."""

import io
import logging
import os
import warnings
import zlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from touaco._model.errors import InputError, notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawing = Callable[["Figure"], None]
# Okabe and Ito's palette, which readers with any kind of colour vision can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "#666666"
# A picture taller than any page is read on a screen, and its time goes by its pixels.
_DPI, _TALL_DPI, _TALL_INCHES = 150, 110, 24

_STYLE: dict[str, Any] = {
    "text.parse_math": False,  # a $ in an id is a dollar
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    "hatch.linewidth": 0.5,
    "agg.path.chunksize": 10_000,
    "svg.fonttype": "none",
    "svg.hashsalt": "touaco",
    "pdf.fonttype": 42,
}
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_type": zlib.Z_RLE}},  # quick, and it suits flat colours
    # Without a date, the same picture has the same bytes.
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}
_CJK_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
    *("Microsoft YaHei", "Malgun Gothic", "PingFang SC", "Arial Unicode MS"),
)


def require_matplotlib() -> None:
    """Imports it. Pictures need no backend, and one that it does not know would fail the import."""
    os.environ.pop("MPLBACKEND", None)
    # It logs each font that lacks a weight, and what it does about its cache.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("drawing needs Matplotlib, an extra: pip install 'touaco[plot]'") from None


def render(draw: Drawing, kind: str) -> bytes:
    """A PNG, SVG or PDF file, which the user's own Matplotlib settings do not affect."""
    from matplotlib import font_manager, style
    from matplotlib.figure import Figure

    installed = set(font_manager.get_font_names())
    fonts = ["DejaVu Sans", *(name for name in _CJK_FONTS if name in installed), "sans-serif"]
    image = io.BytesIO()
    with (
        style.context(["default", _STYLE | {"font.family": fonts}]),
        warnings.catch_warnings(record=True) as complaints,
    ):
        warnings.simplefilter("always", UserWarning)
        draw(figure := Figure(layout="constrained"))
        dpi = _DPI if figure.get_figheight() < _TALL_INCHES else _TALL_DPI
        figure.savefig(image, format=kind, dpi=dpi, **_OPTIONS[kind])
    for text in dict.fromkeys(str(complaint.message) for complaint in complaints):
        if not text.startswith("Glyph"):
            notice(text)
        elif kind != "svg":
            notice("no installed font has some of the characters; an SVG file keeps them as text")
    return image.getvalue()


def label(text: str, most: int = 40) -> str:
    """A user's text on one short line, with its control characters spelled out."""
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
    shown = shown if len(shown) <= most else f"{shown[: most - 1]}…"
    return f" {shown}" if shown.startswith("_") else shown  # a legend would skip it
