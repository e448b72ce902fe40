"""Matplotlib figures as images that a page can hold."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib import style
from matplotlib.figure import Figure

INK, BLUE, ORANGE, GREEN, GREY = "#1c2530", "#1f5fa8", "#b8500a", "#17663a", "#8793a0"
WIDTH = 6.0  # inches: few enough that the text can be read on a telephone
STYLE: dict[str, object] = {
    "text.parse_math": False,  # a label with two dollar signs is still text
    "svg.fonttype": "none",
    "svg.hashsalt": "hpi-certify",  # the same input gives the same bytes
    "font.size": 10,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
}


@contextmanager
def new_figure(height: float) -> Iterator[Figure]:
    """In the pages' own style, whatever the user's matplotlibrc says."""
    with style.context(["default", STYLE]), warnings.catch_warnings():
        # The browser sets the text, in fonts that Matplotlib does not know of.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        yield Figure(figsize=(WIDTH, height))


def image(figure: Figure) -> str:
    """A data URL. As an image, an SVG can neither run a script nor load anything."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
