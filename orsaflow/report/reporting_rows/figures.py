"""What several templates read of a run."""

from collections.abc import Collection

from orsaflow.document.rows import Row, records
from orsaflow.report.reporting_rows.line import CENT
from orsaflow.store.tables import Tables

SHARED_MARGIN = "Computed: shared in proportion to each line's margin alone"
_AMOUNTS = ("best_estimate", "ceded", "recoverables")


def reporting_figures(tables: Tables) -> dict[str, float]:
    """The table of that name, by figure."""
    return {row["figure"]: row["amount"] for row in records(tables, "reporting_figures")}


class Provisions:
    """The best estimates and the recoverables by line of business."""

    def __init__(self, tables: Tables) -> None:
        rows = records(tables, "line_provisions")
        self.rows: list[Row] = [row for row in rows if any(abs(row[amount]) >= CENT for amount in _AMOUNTS)]
        self._figures = reporting_figures(tables)

    def total(self, amount: str, lines: Collection[str], parts: Collection[str] | None = None) -> float:
        """A column of `line_provisions`, over some lines and all or some of their parts."""
        chosen = (row for row in self.rows if row["business_line"] in lines and (parts is None or row["part"] in parts))
        return sum((row[amount] for row in chosen), 0.0)

    def net(self, lines: Collection[str], parts: Collection[str] | None = None) -> float:
        """The best estimate less the recoverables."""
        return self.total("best_estimate", lines, parts) - self.total("recoverables", lines, parts)

    def risk_margin(self, lines: Collection[str]) -> float:
        """That of some lines."""
        return sum(self._figures[f"{line}_risk_margin"] for line in lines)

    def parts(self, line: str) -> list[str]:
        """Those of a line that have an amount."""
        return [row["part"] for row in self.rows if row["business_line"] == line]

    def has(self, line: str) -> bool:
        """Whether a line has any provision."""
        return bool(self.parts(line)) or self.risk_margin([line]) >= CENT
