"""The rows of S.23.01 for the expected profit included in future premiums."""

from collections.abc import Iterator

from orsaflow.document.rows import records
from orsaflow.report.reporting_rows.line import SOURCES, Line
from orsaflow.store.tables import Tables

_LABEL = "Expected profits included in future premiums"
_GROSS = "Computed on the business that is valued, before reinsurance and tax"


def expected_profits(tables: Tables) -> Iterator[Line]:
    """SLT health is life business here, and NSLT health is non-life."""
    rows = records(tables, "epifp")
    life = [row for row in rows if not row["non_life"]]
    non_life = [row for row in rows if row["non_life"]]
    lines = {"R0770": ("life business", life), "R0780": ("non-life business", non_life), "R0790": ("total", rows)}
    for code, (name, groups) in lines.items():
        source = _GROSS if groups else SOURCES["none"]
        yield Line(code, "C0060", f"{_LABEL}, {name}", sum((group["amount"] for group in groups), 0.0), source)
