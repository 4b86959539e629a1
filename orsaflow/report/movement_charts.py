"""The charts of the movement. They are drawn as the run is published, and only where it has an earlier quarter."""

from collections.abc import Sequence
from datetime import date
from itertools import accumulate

from orsaflow.core.formats import money, percent
from orsaflow.document.blocks import Chart
from orsaflow.report.compare import Figures
from orsaflow.report.plain import points, rounded
from orsaflow.store.explanation import Explanation, Step


def waterfall(explanation: Explanation, steps: Sequence[Step], then: str, now: str) -> Chart | None:
    """From the earlier ratio to this one, cause by cause; the SCR where a run has no ratio."""
    from orsaflow.document.charts import GREEN, NAVY, RED, axes, chart, house_style

    key = "scr" if None in (explanation.before["ratio"], explanation.after["ratio"]) else "ratio"
    start, end = explanation.before[key] or 0.0, explanation.after[key] or 0.0
    changes = [getattr(step, key) or 0.0 for step in steps]
    levels = list(accumulate([start, *changes]))
    span = max(levels) - min(levels) or abs(start) or 1.0
    floor = min(levels) - 0.4 * span
    shown = [percent(start, 0), *map(points, changes), percent(end, 0)]
    if key == "scr":
        shown = [rounded(value) for value in (start, *changes, end)]
    colours = [GREEN if (change > 0) == (key == "ratio") else RED for change in changes]
    labels = [
        f"At {then}",
        *(step.label if len(step.label) <= 48 else step.label[:47] + "…" for step in steps),
        f"At {now}",
    ]
    with house_style(for_word=True):
        ax = axes(x_format=percent if key == "ratio" else money, height=0.19 * len(labels))
        lefts, sizes = [floor, *levels[:-1], floor], [start - floor, *changes, end - floor]
        ax.barh(range(len(labels)), sizes, 0.7, lefts, color=[NAVY, *colours, NAVY])
        for place, (left, size, text) in enumerate(zip(lefts, sizes, shown, strict=True)):
            ax.text(max(left, left + size) + 0.02 * span, place, text, va="center")
        ax.set_yticks(range(len(labels)), labels)
        ax.set(xlim=(floor, max(levels) + 0.35 * span), ylim=(len(labels) - 0.5, -0.5))
        ax.grid(False, axis="y")
        what = "solvency ratio, in points" if key == "ratio" else "SCR"
        return chart(ax, "waterfall", f"What moved the {what}. The scale does not start at zero.")


def history(quarters: Sequence[Figures], appetite: float, own_title: str) -> Chart | None:
    """The ratio in each approved quarter, and in this one. `own_title` is what this run calls its own view."""
    from orsaflow.document.charts import NAVY, ORANGE, TEAL, axes, chart, house_style

    days = [date.fromisoformat(quarter.valuation_date) for quarter in quarters]
    months = [12 * day.year + day.month for day in days]
    with house_style(for_word=True):
        ax = axes(y_format=percent, height=1.1)
        for view, label, colour in (("own", own_title, TEAL), ("standard", "Standard formula", NAVY)):
            ratios = [quarter.ratio.get(view, float("nan")) for quarter in quarters]
            ax.plot(months, ratios, marker="o", color=colour, label=label)
        ax.plot(months, [appetite] * len(days), "--", color=ORANGE, linewidth=1, label="Risk appetite")
        ax.margins(y=0.12)
        every = -(len(days) // 8 + 1)
        ax.set_xticks(months[::every], [f"{day:%b %Y}" for day in days[::every]])
        return chart(ax, "history", "The solvency ratio in each approved quarter, and in this one.")
