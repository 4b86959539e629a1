"""Place a chart's panels, labels and legend on a sheet of some width. Lengths are in inches."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orsaflow.document.blocks import Format
from orsaflow.document.chart_text import line_count, text_width, wrapped
from orsaflow.document.chart_ticks import Ticks, ticks_of

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LABEL_COLOUR = "#55606b"
_LINE = 0.19  # a line of text with the space around it
_LEADING = 0.145  # each further line of the same text
_KEY = 0.42  # a legend's mark with the space around it


class Sheet(NamedTuple):
    """Its width, the most panels that stand side by side on it, and the width at which a bar's label wraps."""

    width: float
    most_columns: int
    label_width: float


PAGE = Sheet(7.2, 12, 3.0)  # the printed text's width
PHONE = Sheet(3.5, 1, 1.75)  # shown 360 pixels wide, its text is 12 pixels high


class Plan(NamedTuple):
    """What a section asked for: the panels in a row, their height in inches, and their axes' labels and formats."""

    columns: int
    height: float
    x: str
    y: str
    x_format: Format | None
    y_format: Format | None
    share_y: bool


class _Panel(NamedTuple):
    """A plot with its words and ticks, as the section left them."""

    ax: Axes
    title: str
    x_label: str
    y_label: str
    x_ticks: Ticks
    y_ticks: Ticks


class Layout:
    """A drawn figure, which can be laid out on one sheet after another."""

    def __init__(self, figure: Figure, plan: Plan) -> None:
        self._figure = figure
        self._plan = plan
        self._panels = [_take_panel(ax, plan) for ax in figure.axes]
        self._legend: dict[str, Artist] = {}
        for ax in figure.axes:
            marks, texts = ax.get_legend_handles_labels()
            self._legend.update(zip(texts, marks, strict=True))

    def place_on(self, sheet: Sheet) -> None:
        """Size the figure, and place everything in it."""
        figure, plan = self._figure, self._plan
        figure.texts.clear()
        figure.legends.clear()
        columns = min(plan.columns, sheet.most_columns, len(self._panels))
        rows = math.ceil(len(self._panels) / columns)
        panels = [_with_wrapped_ticks(panel, sheet.label_width) for panel in self._panels]

        left = 0.14 + max((text_width(label) for panel in panels for label in panel.y_ticks.labels), default=0)
        inner = 0.28 if plan.share_y else left + 0.16
        right = 0.04 + max((text_width(label) for panel in panels for label in panel.x_ticks.labels), default=0) / 2
        width = (sheet.width - left - right - inner * (columns - 1)) / columns
        if columns == 1:
            width = min(width, *(_width_for_values(panel.ax, sheet.width - left) for panel in panels))

        one_label = len({panel.y_label for panel in panels}) == 1
        common_label = wrapped(panels[0].y_label, sheet.width) if one_label else ""
        panels = [_fitted(panel, width, width + (right if columns == 1 else inner), one_label) for panel in panels]
        x_label_height = max(_height(panel.x_label) for panel in panels)
        y_label_height = max(_height(panel.y_label) for panel in panels)
        tick_lines = max((line_count(label) for panel in panels for label in panel.x_ticks.labels), default=1)
        below = _LINE * (0.3 + max(tick_lines, 1)) + x_label_height
        above = 0.1 + 0.06 * (rows > 1) + max(_height(panel.title) for panel in panels) + y_label_height
        height = max(plan.height, *(_height_for_labels(panel.y_ticks) for panel in panels))
        head = self._add_legend(sheet) + _height(common_label)
        total = head + rows * (above + height + below)
        figure.set_size_inches(sheet.width, total)

        self._write(common_label, 0.02, total - head + 0.04)
        for place, panel in enumerate(panels):
            row, column = divmod(place, columns)
            start = left + column * (width + inner)
            foot = (rows - 1 - row) * (above + height + below) + below
            panel.ax.set_position((start / sheet.width, foot / total, width / sheet.width, height / total))
            panel.x_ticks.put_on(panel.ax.xaxis)
            self._label_rows(panel, start, foot, height, shown=not (plan.share_y and column))
            self._write(panel.x_label, start + width / 2, foot - below + 0.05, "center")
            self._write(panel.y_label, start, foot + height + 0.09)
            panel.ax.set_title(panel.title, pad=72 * (y_label_height + 0.06) if y_label_height else None)

    def _label_rows(self, panel: _Panel, start: float, foot: float, height: float, shown: bool) -> None:
        ticks = panel.y_ticks
        ticks.put_on(panel.ax.yaxis)
        is_wrapped = any(line_count(label) > 1 for label in ticks.labels)
        panel.ax.tick_params(labelleft=shown and not is_wrapped)
        if shown and is_wrapped:
            for label, place in zip(ticks.labels, ticks.places, strict=True):
                last_line = foot + place * height - 0.04 - _LEADING * (line_count(label) - 1) / 2
                self._write(label, start - 0.1, last_line, "right")

    def _write(self, text: str, across: float, last_line: float, align: str = "left") -> None:
        """Line by line, as matplotlib would align several lines by the widths of a font that the browser lacks."""
        width, height = self._figure.get_size_inches()
        for lines_up, line in enumerate(reversed(text.splitlines())):
            up = last_line + lines_up * _LEADING
            self._figure.text(across / width, up / height, line, ha=align, va="baseline", color=LABEL_COLOUR)

    def _add_legend(self, sheet: Sheet) -> float:
        """Put it at the top left, and give its height."""
        if not self._legend:
            return 0
        columns = _legend_columns(list(self._legend), sheet.width)
        texts = [wrapped(text, sheet.width - _KEY) for text in self._legend]
        self._figure.legend(
            list(self._legend.values()),
            texts,
            loc="upper left",
            ncols=columns,
            borderaxespad=0,
            borderpad=0.2,
            handlelength=1.6,
            handletextpad=0.5,
            columnspacing=1.4,
        )
        return 0.04 + max(part.sum() for part in np.array_split([_height(text) for text in texts], columns))


def _take_panel(ax: Axes, plan: Plan) -> _Panel:
    """Read a plot's words and ticks, and take from it the labels and legend that the layout writes itself."""
    x_ticks = ticks_of(ax.xaxis, plan.x_format)
    y_ticks = ticks_of(ax.yaxis, plan.y_format)
    panel = _Panel(ax, ax.get_title("left"), ax.get_xlabel() or plan.x, ax.get_ylabel() or plan.y, x_ticks, y_ticks)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_label_text("")
        axis.set_label_coords(0, 0)
    if ax.legend_:
        ax.legend_.remove()
    return panel


def _with_wrapped_ticks(panel: _Panel, width: float) -> _Panel:
    labels = [wrapped(label, width) for label in panel.y_ticks.labels]
    return panel._replace(y_ticks=panel.y_ticks._replace(labels=labels))


def _fitted(panel: _Panel, width: float, room: float, one_label: bool) -> _Panel:
    """Its words and ticks for a plot of this width. What stands above the plot has `room` to the right."""
    return panel._replace(
        title=wrapped(panel.title, room),
        x_label=wrapped(panel.x_label, room),
        y_label="" if one_label else wrapped(panel.y_label, room),
        x_ticks=panel.x_ticks.fitted(width),
    )


def _height(text: str) -> float:
    return _LINE + _LEADING * (line_count(text) - 1) if text else 0


def _height_for_labels(ticks: Ticks) -> float:
    """The least height of a plot at which its wrapped labels keep clear of each other and of its edges."""
    if all(line_count(label) <= 1 for label in ticks.labels):
        return 0
    rows = sorted(zip(ticks.places, map(_height, ticks.labels), strict=True))
    pairs = pairwise([(0, 0), *rows, (1, 0)])
    return max((lower + upper) / 2 / (top - bottom) for (bottom, lower), (top, upper) in pairs if top - bottom > 1e-6)


def _width_for_values(ax: Axes, room: float) -> float:
    """The greatest width of a plot at which the values written after its bars end within `room`."""
    low, high = ax.get_xlim()
    widths = [room]
    for text in ax.texts:
        place = (text.get_position()[0] - low) / (high - low)
        if text.get_horizontalalignment() == "left" and place > 0:
            widths.append((room - text_width(text.get_text())) / place)
    return float(min(widths))


def _legend_columns(labels: list[str], width: float) -> int:
    for columns in range(len(labels), 1, -1):
        parts = np.array_split([1.15 * text_width(label) for label in labels], columns)  # spaced as DejaVu Sans
        if sum(part.max() + _KEY for part in parts) <= width:
            return columns
    return 1
