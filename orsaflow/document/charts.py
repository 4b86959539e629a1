"""Charts in the house style: take `axes` or `panels`, draw on them with matplotlib, and yield `chart(...)`.

The legend is made from the artists' labels, and the margins from the tick labels: call neither `legend` nor
`tight_layout`. Long labels are wrapped. A chart is laid out twice, for a page and for a phone, and each panel and each
tick costs time, so keep both few, and draw many like lines in one call.
"""

from __future__ import annotations

import base64
import io
import textwrap
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from orsaflow.core.formats import money
from orsaflow.document.blocks import Chart, Format
from orsaflow.document.chart_layout import LABEL_COLOUR, PAGE, PHONE, Layout, Plan
from orsaflow.document.chart_svg import as_svg

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

NAVY, ORANGE, TEAL, PURPLE, GOLD, SKY = "#1f4e79", "#d0712b", "#2a9088", "#7a5ba6", "#b8a02e", "#6fa8d6"
GREY, LIGHT, INK, RED, GREEN = "#8a939c", "#e2e6ea", "#1c2530", "#b3382c", "#2e7d4f"
PALETTE = (NAVY, ORANGE, TEAL, PURPLE, GOLD, SKY, RED, GREY)
VIEW_COLOURS = {"standard": NAVY, "usp": ORANGE, "own": TEAL}

_STEPS = (1, 2, 5, 10)
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "text.hinting": "none",
    "text.color": INK,
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.labelcolor": LABEL_COLOUR,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})",
    "axes.axisbelow": True,
    "axes.xmargin": 0.02,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.formatter.useoffset": False,
    "grid.color": LIGHT,
    "grid.linewidth": 0.6,
    "xtick.bottom": False,
    "ytick.left": False,
    "xtick.labelcolor": LABEL_COLOUR,
    "ytick.labelcolor": LABEL_COLOUR,
    "lines.linewidth": 1.5,
    "lines.markersize": 3.2,
    "legend.frameon": False,
    "image.cmap": "Blues",
}


_DRAWING = threading.RLock()  # matplotlib's settings are global, and stages run side by side
_FOR_WORD = ContextVar("for_word", default=False)


@contextmanager
def house_style(for_word: bool = False) -> Iterator[None]:
    """Matplotlib's settings while sections are written, whatever the user's own are. Word needs a PNG of each chart."""
    with _DRAWING:
        import matplotlib as mpl

        defaults: dict[Any, Any] = {key: value for key, value in mpl.rcParamsDefault.items() if "backend" not in key}
        before = _FOR_WORD.set(for_word)
        try:
            with mpl.rc_context(defaults | _STYLE):
                yield
        finally:
            _FOR_WORD.reset(before)


def axes(
    x: str = "", y: str = "", x_format: Format | None = None, y_format: Format | None = None, height: float = 2.0
) -> Axes:
    """One plot with these axis labels, `height` inches high. A format is one of `formats`, such as `percent`."""
    return panels([""], x, y, x_format, y_format, height=height)[0]


def panels(
    titles: Sequence[str],
    x: str = "",
    y: str = "",
    x_format: Format | None = None,
    y_format: Format | None = None,
    columns: int = 0,
    height: float = 1.5,
    share_y: bool = False,
) -> list[Axes]:
    """A titled plot for each title, in rows of `columns` (by default up to three). They share one legend."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    columns = columns or (2 if len(titles) == 4 else min(len(titles), 3))
    figure = Figure()
    figure.plan = Plan(columns, height, x, y, x_format, y_format, share_y)  # type: ignore[attr-defined]
    made: list[Axes] = []
    for title in titles:
        ax = figure.add_axes((0, 0, 1, 1), sharey=made[0] if share_y and made else None)
        ax.xaxis.set_major_locator(MaxNLocator(max(10 // columns, 4), steps=_STEPS, integer=x_format is None))
        ax.yaxis.set_major_locator(MaxNLocator(5 if height > 1.6 else 4, steps=_STEPS, min_n_ticks=3))
        if title:
            ax.set_title(textwrap.shorten(title, 84 // columns, placeholder="…") or title[: 84 // columns])
        made.append(ax)
    return made


def bars(
    labels: Sequence[str],
    series: Mapping[str, ArrayLike],
    x: str = "",
    x_format: Format = money,
    colours: Sequence[str] = PALETTE,
) -> Axes:
    """Horizontal bars, a group for each label and a colour for each series. NaN leaves a gap."""
    from matplotlib.collections import PolyCollection

    ax = axes(x, x_format=x_format, height=len(labels) * (0.14 + 0.055 * len(series)) + 0.1)
    thickness = 0.74 / len(series)
    for place, (name, values) in enumerate(series.items()):
        tops = np.arange(len(labels)) - 0.37 + place * thickness
        shapes = [
            [(0, top), (value, top), (value, top + 0.9 * thickness), (0, top + 0.9 * thickness)]
            for top, value in zip(tops, np.asarray(values, dtype=float), strict=True)
            if np.isfinite(value)
        ]
        label = name if len(series) > 1 else None
        drawn = PolyCollection(shapes, facecolors=colours[place % len(colours)], linewidths=0, label=label)
        drawn.sticky_edges.x.append(0)
        ax.add_collection(drawn)
    ax.autoscale_view()
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.grid(False, axis="y")
    ax.grid(True, axis="x")
    ax.spines["bottom"].set_visible(False)
    return ax


def band(ax: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str = NAVY, **options: Any) -> None:
    """Shade an interval. `options` go to `fill_between`: a label, or step="post"."""
    ax.fill_between(x, low, high, color=colour, alpha=0.16, linewidth=0, **options)


def chart(drawn: Axes | Sequence[Axes], name: str, caption: str) -> Chart | None:
    """Finish a chart; None where nothing was drawn. Empty panels are dropped."""
    figure = cast("Figure", (drawn[0] if isinstance(drawn, Sequence) else drawn).figure)
    for ax in figure.axes:
        if not (ax.has_data() and np.isfinite(ax.dataLim.get_points()).all()):
            figure.delaxes(ax)
    if not figure.axes:
        return None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text, in its own fonts
        layout = Layout(figure, figure.plan)  # type: ignore[attr-defined]
        layout.place_on(PHONE)
        phone_svg = as_svg(figure, "phone")
        layout.place_on(PAGE)
        svg = as_svg(figure, "page")
        return Chart(name, caption, svg, _png(figure) if _FOR_WORD.get() else "", phone_svg)


def _png(figure: Figure) -> str:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.text import Text

    for text in set(figure.findobj(Text)):
        text.set_fontsize(0.9 * float(text.get_fontsize()))  # the margins are for Arial, and this font is wider
    figure.set_dpi(200)
    file = io.BytesIO()
    FigureCanvasAgg(figure).print_png(file, metadata={"Software": None})
    return base64.b64encode(file.getvalue()).decode()
