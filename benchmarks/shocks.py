"""How often each method's 99.5% shock is passed, on simulated insurers with a known truth.

`python benchmarks/shocks.py` prints every cell; `benchmarks/run.py shocks` gives the worst against their targets.
"""

from collections.abc import Iterator
from datetime import date
from itertools import product

import pandas as pd
from measure import Row

from orsaflow.core.resources import documents
from orsaflow.core.rules import rule_set
from orsaflow.core.settings import Rules
from orsaflow.subjects.shocks.coverage import ASSUMED, NOT_ASSUMED, TRUTHS, Slides, coverage
from orsaflow.subjects.shocks.credibility import full_credibility

YEARS, EVENTS, HISTORIES = (5, 10, 16), (100, 1_000, 10_000, 100_000), 4_000


def grid() -> pd.DataFrame:
    """A row for each risk, truth, length of history, size and method."""
    law, tables = rule_set(date(2025, 12, 31), Rules()).health_slt, documents("data", "credibility")["history"]
    standard, cells = {"incidence": law.incidence_first_year, "recovery": law.recovery}, []
    for risk, truth, years, events in product(standard, TRUTHS, YEARS, EVENTS):
        slides = Slides(standard[risk], tables[risk], full_credibility(0.99, 0.03))
        found = coverage(truth, years, events, risk == "incidence", slides, HISTORIES, seed=events)
        cells += [{"risk": risk, "years": years, "events": events} | row for row in found]
    return pd.DataFrame(cells).eval("multiple = shock / needed")


def _worst(cells: pd.DataFrame, column: str, work: str, target: float | None) -> Row:
    cell = cells.loc[cells[column].idxmax()]
    where = f"{cell.truth}, {cell.years} years of {cell.events:,} events"
    if column == "passed":
        return Row(work, "0.5% intended", 100 * cell.passed, "% passed, at worst", target, True, where)
    return Row(work, "the shock needed", cell.multiple, "times as large, at worst", target, True, where)


def rows() -> Iterator[Row]:
    for (method, risk), cells in grid().groupby(["method", "risk"]):
        work, ours = f"{method.capitalize()} shock to {risk}", method == "predictive"
        assumed = cells[cells.truth.isin(list(ASSUMED))]
        yield _worst(assumed, "passed", work, 1 if ours else None)
        yield _worst(assumed[assumed.truth != "constant"], "multiple", work, 2 if ours else None)
        for truth in NOT_ASSUMED:
            yield _worst(cells[cells.truth == truth], "passed", f"{work}, under {truth.replace('_', ' ')}", None)


if __name__ == "__main__":
    print(grid().to_csv(index=False, float_format="%.4f"), end="")
