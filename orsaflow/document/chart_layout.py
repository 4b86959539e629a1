"""Margins, ticks and the legend of a chart, placed by counting letters: measuring them would draw it twice."""

from __future__ import annotations

import math
import re
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orsaflow.core.formats import MINUS, amount, money, number
from orsaflow.document.blocks import Format

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

WIDTH = 7.2  # inches, the width of the printed text
_EM = 8.5 / 72 * 1.06  # inches, with some room for a browser's other fonts
_LINE = 0.19
LABEL_COLOUR = "#55606b"


class Plan(NamedTuple):
    """What a section asked for: the panels in a row, their height in inches, and their axes' labels and formats."""

    columns: int
    height: float
    x: str
    y: str
    x_format: Format | None
    y_format: Format | None
    share_y: bool


def lay_out(figure: Figure, plan: Plan) -> None:
    """Size the figure, and place everything in it."""
    columns, height, x, y, x_format, y_format, share_y = plan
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
            figure.text(at / WIDTH, up / total, text, ha=align, va="baseline", color=LABEL_COLOUR)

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
    if form is None and max(-low, high) >= 1000 and not 1800 < low < high < 2300:  # years have no comma
        form = number
    if axis.get_scale() == "log" and isinstance(formatter, ticker.LogFormatter):
        ticks = _log_ticks(low, high)
        labels = [_tick_labels(np.array([tick]), form)[0] for tick in ticks]
    else:
        inside = (ticks >= low - 1e-9 * (high - low)) & (ticks <= high + 1e-9 * (high - low))
        if isinstance(formatter, ticker.ScalarFormatter):
            labels = _tick_labels(ticks[inside], form)
        else:
            labels = list(compress(formatter.format_ticks(list(ticks)), inside))
        ticks = ticks[inside]
    axis.set_major_locator(ticker.FixedLocator(list(ticks)))
    axis.set_major_formatter(ticker.FixedFormatter(list(labels)))
    return [str(label) for label in labels]


def _log_ticks(low: float, high: float) -> np.ndarray:
    powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for multiples in ([1], [1, 3], [1, 2, 5], [1, 1.5, 2, 3, 5, 7], range(1, 10), np.arange(1, 10, 0.1)):
        ticks = np.outer(powers, multiples).ravel()
        ticks = ticks[(ticks >= low) & (ticks <= high)]
        if len(ticks) >= 3:
            break
    return ticks[:: math.ceil(len(ticks) / 6) or 1]


def _tick_labels(ticks: np.ndarray, form: Format | None) -> list[str]:
    """Labels with the fewest decimals that lose nothing."""
    if form is None:
        return [f"{tick:z.10g}".replace("-", MINUS) for tick in ticks.round(12)]
    if form in (money, amount):
        for size, unit in ((1e9, "bn"), (1e6, "m")):
            if np.abs(ticks).max(initial=0) >= size:
                return [label + unit if label.strip("0.") else "0" for label in _tick_labels(ticks / size, number)]
        form = number
    tails = (re.search(r"\.(\d*?)0*(?!\d)", form(tick, 8)) for tick in ticks)
    digits = max((len(tail[1]) for tail in tails if tail), default=0)
    return [form(tick, digits) for tick in ticks]
