"""The charts of the movement. They are drawn as the run is published, and only where it has an earlier quarter."""

from collections.abc import Sequence
from datetime import date
from itertools import accumulate

from orsaflow.core.formats import number, percent, short_month
from orsaflow.core.messages import say
from orsaflow.document.blocks import Chart, Format
from orsaflow.report.compare import Figures
from orsaflow.report.units import Unit
from orsaflow.store.explanation import Explanation, Step


def waterfall(
    explanation: Explanation, steps: Sequence[Step], key: str, bars: Sequence[tuple[str, str]], unit: Unit
) -> Chart | None:
    """From the earlier `ratio` or `scr` to this one, cause by cause. `bars` has the table's labels and figures."""
    from orsaflow.document.charts import GREEN, NAVY, RED, axes, chart, house_style

    start, end = explanation.before[key] or 0.0, explanation.after[key] or 0.0
    changes = [getattr(step, key) or 0.0 for step in steps]
    levels = list(accumulate([start, *changes]))
    span = max(levels) - min(levels) or abs(start) or 1.0
    floor = min(levels) - 0.4 * span
    shown = [figure for _, figure in bars]
    colours = [GREEN if (change > 0) == (key == "ratio") else RED for change in changes]
    labels = [label for label, _ in bars]
    with house_style(for_word=True):
        ax = axes(x_format=percent if key == "ratio" else _in_units(unit), height=0.19 * len(labels))
        lefts, sizes = [floor, *levels[:-1], floor], [start - floor, *changes, end - floor]
        ax.barh(range(len(labels)), sizes, 0.7, lefts, color=[NAVY, *colours, NAVY])
        for place, (left, size, text) in enumerate(zip(lefts, sizes, shown, strict=True)):
            ax.text(max(left, left + size) + 0.02 * span, place, text, va="center")
        ax.set_yticks(range(len(labels)), labels)
        ax.set(xlim=(floor, max(levels) + 0.35 * span), ylim=(len(labels) - 0.5, -0.5))
        ax.grid(False, axis="y")
        caption = say("What moved the solvency ratio, in points. The scale does not start at zero.")
        if key == "scr":
            caption = say("What moved the SCR, in {unit}. The scale does not start at zero.", unit=unit.name)
        return chart(ax, "waterfall", caption)


def _in_units(unit: Unit) -> Format:
    return lambda value, digits=0: number(value / unit.size, digits)


def history(quarters: Sequence[Figures], appetite: float, own_title: str) -> Chart | None:
    """The ratio in each approved quarter, and in this one. `own_title` is what this run calls its own view."""
    from orsaflow.document.charts import NAVY, ORANGE, TEAL, axes, chart, house_style

    days = [date.fromisoformat(quarter.valuation_date) for quarter in quarters]
    months = [12 * day.year + day.month for day in days]
    with house_style(for_word=True):
        ax = axes(y_format=percent, height=1.1)
        for view, label, colour in (("own", own_title, TEAL), ("standard", say("Standard formula"), NAVY)):
            ratios = [quarter.ratio.get(view, float("nan")) for quarter in quarters]
            ax.plot(months, ratios, marker="o", color=colour, label=label)
        ax.plot(months, [appetite] * len(days), "--", color=ORANGE, linewidth=1, label=say("Risk appetite"))
        ax.margins(y=0.12)
        every = -(len(days) // 8 + 1)
        ax.set_xticks(months[::every], [short_month(day) for day in days[::every]])
        return chart(ax, "history", say("The solvency ratio in each approved quarter, and in this one."))
