"""The report's charts, against the same plots drawn with matplotlib's defaults and its constrained layout."""

import io
import time
from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from orsaflow.report.chart_layout import WIDTH
from orsaflow.report.charts import chart, house_style, panels
from orsaflow.report.formats import percent

CHARTS, TITLES = 10, ("Incidence", "Recovery", "Mortality")
YEARS = np.arange(2000, 2026)
RATES = np.random.default_rng(1).uniform(0.01, 0.02, len(YEARS))


def in_house_style() -> int:
    """The size of the SVG."""
    plots = panels(TITLES, "Year", "Rate", y_format=percent)
    for ax in plots:
        ax.plot(YEARS, RATES, label="Observed")
    drawn = chart(plots, "rates", "Rates by year.")
    assert drawn is not None
    return len(drawn.svg)


def by_default() -> int:
    """The same."""
    figure = Figure((WIDTH, 2.5), layout="constrained")
    for ax, title in zip(figure.subplots(1, len(TITLES)), TITLES, strict=True):
        lines = ax.plot(YEARS, RATES, label="Observed")
        ax.set(title=title, xlabel="Year", ylabel="Rate")
    figure.legend(handles=lines, loc="outside upper left")
    text = io.StringIO()
    figure.savefig(text, format="svg")
    return len(text.getvalue())


def measure(draw: Callable[[], int]) -> tuple[float, int]:
    """CPU seconds for a chart, after one that loads the fonts, and its size."""
    size, started = draw(), time.process_time()
    for _ in range(CHARTS):
        draw()
    return (time.process_time() - started) / CHARTS, size


def main() -> None:
    """Print the ratios."""
    slow, large = measure(by_default)
    with house_style():
        quick, small = measure(in_house_style)
    print(f"A chart of {len(TITLES)} panels: {quick * 1000:.0f} ms of CPU, and {small:,} bytes")
    print(f"Against matplotlib's defaults: {quick / slow:.2f} of the time, and {small / large:.2f} of the size")


if __name__ == "__main__":
    main()
