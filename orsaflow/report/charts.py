"""Charts in the house style: take `axes` or `panels`, draw on them with matplotlib, and yield `chart(...)`.

The legend is made from the artists' labels, and the margins from the tick labels: call neither `legend` nor
`tight_layout`. Each panel and each tick costs time, so keep both few, and draw many like lines in one call.
"""

from __future__ import annotations

import io
import math
import re
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from orsaflow.report.blocks import Chart, Format
from orsaflow.report.formats import MINUS, amount, money, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

NAVY, ORANGE, TEAL, PURPLE, GOLD, SKY = "#1f4e79", "#d0712b", "#2a9088", "#7a5ba6", "#b8a02e", "#6fa8d6"
GREY, LIGHT, INK, RED, GREEN = "#8a939c", "#e2e6ea", "#1c2530", "#b3382c", "#2e7d4f"
PALETTE = (NAVY, ORANGE, TEAL, PURPLE, GOLD, SKY, RED, GREY)
VIEW_COLOURS = {"standard": NAVY, "usp": ORANGE, "own": TEAL}

WIDTH = 7.2  # inches, the width of the printed text
_EM = 8.5 / 72 * 1.06  # inches, with some room for a browser's other fonts
_LINE = 0.19
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "orsaflow",
    "text.parse_math": False,
    "text.hinting": "none",
    "text.color": INK,
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.labelcolor": "#55606b",
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.axisbelow": True,
    "axes.xmargin": 0.02,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.formatter.useoffset": False,
    "grid.color": LIGHT,
    "grid.linewidth": 0.6,
    "xtick.bottom": False,
    "ytick.left": False,
    "xtick.labelcolor": "#55606b",
    "ytick.labelcolor": "#55606b",
    "lines.linewidth": 1.5,
    "lines.markersize": 3.2,
    "legend.frameon": False,
    "image.cmap": "Blues",
}


@contextmanager
def house_style() -> Iterator[None]:
    """Matplotlib's settings while sections are written, whatever the user's own are."""
    import matplotlib as mpl

    defaults: dict[Any, Any] = {key: value for key, value in mpl.rcParamsDefault.items() if "backend" not in key}
    with mpl.rc_context(defaults | _STYLE | {"axes.prop_cycle": mpl.rcsetup.cycler(color=PALETTE)}):
        yield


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
    figure.plan = (columns, height, x, y, x_format, y_format, share_y)  # type: ignore[attr-defined]
    made: list[Axes] = []
    for title in titles:
        ax = figure.add_axes((0, 0, 1, 1), sharey=made[0] if share_y and made else None)
        ax.xaxis.set_major_locator(MaxNLocator(max(8 // columns, 4), steps=[1, 2, 5, 10], integer=x_format is None))
        ax.yaxis.set_major_locator(MaxNLocator(5 if height > 1.6 else 4, steps=[1, 2, 5, 10]))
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
    ax.set_yticks(range(len(labels)), [label if len(label) <= 44 else label[:43] + "…" for label in labels])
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
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    figure = cast("Figure", (drawn[0] if isinstance(drawn, Sequence) else drawn).figure)
    for ax in figure.axes:
        if not (ax.has_data() and np.isfinite(ax.dataLim.get_points()).all()):
            figure.delaxes(ax)
    if not figure.axes:
        return None
    text = io.StringIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text, in its own fonts
        _lay_out(figure)
        FigureCanvasSVG(figure).print_svg(text, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return Chart(name, caption, _compact(text.getvalue()))


def _lay_out(figure: Figure) -> None:
    """Place everything by counting letters: measuring them would draw the chart twice."""
    columns, height, x, y, x_format, y_format, share_y = figure.plan  # type: ignore[attr-defined]
    plots = figure.axes
    columns = min(columns, len(plots))
    rows = math.ceil(len(plots) / columns)
    widest = max(max(map(_width, _fix_ticks(ax.yaxis, y_format)), default=0) for ax in plots)
    across = [label for ax in plots for label in _fix_ticks(ax.xaxis, x_format)]
    left = widest + 0.14
    inner = 0.28 if share_y else left + 0.16
    right = max(map(_width, across), default=0) / 2 + 0.04
    labels = [(ax.get_xlabel() or x, ax.get_ylabel() or y) for ax in plots]
    one_label = len({label for _, label in labels}) == 1
    below = _LINE * (1.3 + max((label.count("\n") for label in across), default=0) + any(a for a, _ in labels))
    above = 0.1 + 0.06 * (rows > 1) + _LINE * (any(ax.get_title("left") for ax in plots) + (not one_label))
    entries = {text: mark for ax in plots for mark, text in zip(*ax.get_legend_handles_labels(), strict=True)}
    legend_columns = _legend_columns(list(entries))
    legend_height = _LINE * math.ceil(len(entries) / legend_columns) + 0.04 * bool(entries)
    head = legend_height + _LINE * bool(one_label and labels[0][1])
    total = head + rows * (above + height + below)
    width = (WIDTH - left - right - inner * (columns - 1)) / columns
    figure.set_size_inches(WIDTH, total)

    def write(text: str, at: float, up: float, align: str = "left") -> None:
        if text:
            figure.text(at / WIDTH, up / total, text, ha=align, va="baseline", color="#55606b")

    for place, (ax, (x_label, y_label)) in enumerate(zip(plots, labels, strict=True)):
        row, column = divmod(place, columns)
        start, foot = left + column * (width + inner), (rows - 1 - row) * (above + height + below) + below
        ax.set_position((start / WIDTH, foot / total, width / WIDTH, height / total))
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_label_text("")
            axis.set_label_coords(0, 0)
        if ax.legend_:
            ax.legend_.remove()
        if share_y and column:
            ax.tick_params(labelleft=False)
        write(x_label, start + width / 2, foot - below + 0.05, "center")
        if not one_label:
            write(y_label, start, foot + height + 0.09)
            ax.set_title(ax.get_title("left"), pad=72 * (_LINE + 0.06))
    if one_label:
        write(labels[0][1], 0.02, total - head + 0.04)
    if entries:
        figure.legend(
            list(entries.values()),
            [text[:90] for text in entries],
            loc="upper left",
            ncols=legend_columns,
            borderaxespad=0,
            borderpad=0.2,
            handlelength=1.6,
            handletextpad=0.5,
            columnspacing=1.4,
        )


def _width(text: str) -> float:
    """About how many inches the text's longest line takes in Arial."""

    def ems(letter: str) -> float:
        if letter in "mwMW%‰…@" or ord(letter) > 0x2E7F:
            return 0.95
        return 0.3 if letter in " fijlrtI.,:;'()-/" else 0.7 if letter.isupper() else 0.56

    return _EM * max(sum(map(ems, line)) for line in text.split("\n"))


def _legend_columns(labels: list[str]) -> int:
    for columns in range(len(labels), 1, -1):
        parts = np.array_split([1.15 * _width(label) for label in labels], columns)  # spaced as DejaVu Sans
        if sum(part.max() + 0.42 for part in parts) <= WIDTH:
            return columns
    return 1


def _fix_ticks(axis: Axis, form: Format | None) -> list[str]:
    """Settle an axis's ticks, which matplotlib would otherwise work out several times, and give their labels."""
    from matplotlib import ticker

    low, high = sorted(axis.get_view_interval())
    axis.set_minor_locator(ticker.NullLocator())
    ticks = np.asarray(axis.get_majorticklocs(), dtype=float)
    formatter = axis.get_major_formatter()
    if axis.get_scale() == "log" and isinstance(formatter, ticker.LogFormatter):
        ticks = _log_ticks(low, high)
        labels = [_tick_labels(np.array([tick]), form)[0] for tick in ticks]
    else:
        inside = (ticks >= low - 1e-9 * (high - low)) & (ticks <= high + 1e-9 * (high - low))
        own = isinstance(formatter, ticker.ScalarFormatter)
        labels = _tick_labels(ticks[inside], form) if own else np.array(formatter.format_ticks(list(ticks)))[inside]
        ticks = ticks[inside]
    axis.set_major_locator(ticker.FixedLocator(list(ticks)))
    axis.set_major_formatter(ticker.FixedFormatter(list(labels)))
    return [str(label) for label in labels]


def _log_ticks(low: float, high: float) -> np.ndarray:
    powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for multiples in ([1], [1, 3], [1, 2, 5], range(1, 10), np.arange(1, 10, 0.1)):
        ticks = np.outer(powers, multiples).ravel()
        ticks = ticks[(ticks >= low) & (ticks <= high)]
        if len(ticks) >= 3:
            break
    return ticks[:: math.ceil(len(ticks) / 6) or 1]


def _tick_labels(ticks: np.ndarray, form: Format | None) -> Any:
    """Labels with the fewest decimals that lose nothing."""
    if form is None:
        return [f"{tick:z.10g}".replace("-", MINUS) if abs(tick) < 1e4 else number(tick, 0) for tick in ticks.round(12)]
    if form in (money, amount):
        if np.abs(ticks).max(initial=0) >= 1e6:
            return [f"{label}m" if label.strip("0.") else "0" for label in _tick_labels(ticks / 1e6, number)]
        form = number
    tails = (re.search(r"\.(\d*?)0*(?!\d)", form(tick, 8)) for tick in ticks)
    digits = max((len(tail[1]) for tail in tails if tail), default=0)
    return [form(tick, digits) for tick in ticks]


def _compact(svg: str) -> str:
    """The SVG as it can stand in a page among others: no prolog, unused names, style sheet or control characters."""
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], count=1, flags=re.DOTALL)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg).replace("'DejaVu Sans'", "Arial, Helvetica, sans-serif")
    svg = re.sub(r' d="[^"<>]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), svg)
    return re.sub(r"[\s\x00-\x1f]+", " ", svg).replace("> <", "><").replace("<svg ", '<svg stroke-linejoin="round" ', 1)
