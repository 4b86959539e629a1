"""An axis's ticks and their labels, in the current language."""

from __future__ import annotations

import math
import re
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orsaflow.core.formats import amount, money, number, significant
from orsaflow.core.language import current
from orsaflow.core.messages import say
from orsaflow.document.blocks import Format
from orsaflow.document.chart_text import text_width

if TYPE_CHECKING:
    from matplotlib.axis import Axis

_GAP = 0.03  # inches between two labels


class Ticks(NamedTuple):
    """Each tick's value, its label, and its place along the axis from 0 to 1."""

    values: list[float]
    labels: list[str]
    places: list[float]

    def put_on(self, axis: Axis) -> None:
        """Fix them, as matplotlib would otherwise work them out several times."""
        from matplotlib import ticker

        axis.set_minor_locator(ticker.NullLocator())
        axis.set_major_locator(ticker.FixedLocator(self.values))
        axis.set_major_formatter(ticker.FixedFormatter(self.labels))

    def fitted(self, inches: float) -> Ticks:
        """Ticks whose labels do not touch on a level axis of this length: all, all on two lines, or some of them."""
        folded = self._replace(labels=[label.replace(" ", "\n", 1) for label in self.labels])
        zero = self.values.index(0) if 0 in self.values else 0
        for step in range(1, len(self.values) + 1):
            for ticks in (self, folded):
                kept = ticks._every(step, zero % step)
                if kept._stand_apart(inches):
                    return kept
        return self

    def _every(self, step: int, first: int) -> Ticks:
        return Ticks(self.values[first::step], self.labels[first::step], self.places[first::step])

    def _stand_apart(self, inches: float) -> bool:
        halves = np.array([text_width(label) / 2 for label in self.labels])
        return bool((inches * np.abs(np.diff(self.places)) >= halves[:-1] + halves[1:] + _GAP).all())


def ticks_of(axis: Axis, form: Format | None) -> Ticks:
    """The ticks within the axis's limits."""
    from matplotlib import ticker

    low, high = sorted(axis.get_view_interval())
    ticks = np.asarray(axis.get_majorticklocs(), dtype=float)
    formatter = axis.get_major_formatter()
    if form is None and max(-low, high) >= 1000 and not 1800 < low < high < 2300:  # years have no separator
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
    start, end, *scaled = axis.get_transform().transform(np.array([*axis.get_view_interval(), *ticks]))
    return Ticks(list(ticks), list(map(str, labels)), [(tick - start) / (end - start) for tick in scaled])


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
        return [significant(tick, 10) for tick in ticks.round(12)]
    if form in (money, amount):
        for size, in_unit in ((1e9, _billions), (1e6, _millions)):
            if np.abs(ticks).max(initial=0) >= size:
                scaled = (ticks / size).round(12)
                labels = _tick_labels(scaled, number)
                return [in_unit(label) if tick else "0" for tick, label in zip(scaled, labels, strict=True)]
        form = number
    decimal_sign = re.escape(current().separators[ord(".")])
    tails = (re.search(rf"{decimal_sign}(\d*?)0*(?!\d)", form(tick, 8)) for tick in ticks)
    digits = max((len(tail[1]) for tail in tails if tail), default=0)
    return [form(tick, digits) for tick in ticks]


def _millions(label: str) -> str:
    # Translators: millions on a chart's axis, as short as can be. Any space should be a no-break space.
    return say("{number}m", number=label)


def _billions(label: str) -> str:
    # Translators: thousands of millions on a chart's axis, as short as can be. Any space should be a no-break space.
    return say("{number}bn", number=label)
