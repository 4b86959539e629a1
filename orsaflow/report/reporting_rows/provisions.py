"""The technical provisions by line of business: S.12.01 for life and SLT health, and S.17.01 for NSLT health."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from orsaflow.document.rows import records
from orsaflow.report.reporting_rows.figures import SHARED_MARGIN, Provisions, reporting_figures
from orsaflow.report.reporting_rows.line import COMPUTED, Assumed, Line
from orsaflow.store.tables import Tables
from orsaflow.study.filing import Filing


class _Columns(NamedTuple):
    """Those of a long-term line of business in S.12.01."""

    label: str
    line: str
    without_options: str
    with_options: str
    total: str


_LONG_TERM = {
    "life": _Columns("life", "C0060", "C0070", "C0080", "C0150"),
    "health": _Columns("SLT health", "C0160", "C0170", "C0180", "C0210"),
}
_NSLT = {"medical_expense": ("C0020", "medical expense"), "income_protection": ("C0030", "income protection")}
# The rows of S.17.01 for each provision. The first is the gross best estimate, and the last the net one.
_NSLT_ROWS = {
    "premium": ("R0060", "R0070", "R0100", "R0110", "R0140", "R0150"),
    "claims": ("R0160", "R0170", "R0200", "R0210", "R0240", "R0250"),
}
_BY_SURRENDERS = Assumed("Only cover that pays surrender values is taken to have options. Give filing.with_options")
_ANNUITIES = Assumed("It has the claims in payment of NSLT income protection. Move those to C0190")


def templates(tables: Tables, filing: Filing) -> dict[str, list[Line]]:
    """The lines of both templates."""
    provisions = Provisions(tables)
    return {"S.12.01": list(_long_term(tables, provisions, filing)), "S.17.01": list(_nslt(provisions))}


def _long_term(tables: Tables, provisions: Provisions, filing: Filing) -> Iterator[Line]:
    valued = records(tables, "best_estimate", "WHERE amount <> 0")
    surrendered = {"life" if row["module"] == "life" else "disability" for row in valued if row["kind"] == "surrender"}
    with_options = surrendered if filing.with_options is None else set(filing.with_options)
    source = _BY_SURRENDERS if filing.with_options is None else COMPUTED
    has_annuities = {("contracts", "nslt"), ("claims", "health")} <= {(r["business"], r["module"]) for r in valued}
    for line, columns in _LONG_TERM.items():
        if not provisions.has(line):
            continue
        parts = set(provisions.parts(line))
        if parts & with_options:
            label = f"{columns.label}, with options"
            yield from _best_estimates(provisions, line, parts & with_options, columns.with_options, label, source)
        if parts - with_options or not parts:
            label = f"{columns.label}, without options"
            yield from _best_estimates(provisions, line, parts - with_options, columns.without_options, label, source)
        of_total = _ANNUITIES if has_annuities and line == "health" else COMPUTED
        yield from _best_estimates(provisions, line, parts, columns.total, columns.label, of_total)
        for column, label in ((columns.line, columns.label), (columns.total, f"{columns.label}, total")):
            yield from _whole_line(provisions, reporting_figures(tables), line, column, label)


def _best_estimates(
    provisions: Provisions, line: str, parts: Collection[str], column: str, name: str, source: str
) -> Iterator[Line]:
    def total(amount: str) -> float:
        return provisions.total(amount, [line], parts)

    yield Line("R0030", column, f"Gross best estimate, {name}", total("best_estimate"), source)
    yield Line("R0040", column, f"Recoverables before expected default, {name}", total("ceded"), yearly=True)
    yield Line("R0050", column, f"Of which from reinsurers, {name}", total("ceded"), yearly=True)
    yield Line("R0080", column, f"Recoverables after expected default, {name}", total("recoverables"))
    yield Line("R0090", column, f"Best estimate less recoverables, {name}", provisions.net([line], parts))


def _whole_line(
    provisions: Provisions, figures: Mapping[str, float], line: str, column: str, name: str
) -> Iterator[Line]:
    margin = provisions.risk_margin([line])
    net = provisions.net([line]) + margin
    yield Line("R0100", column, f"Risk margin, {name}", margin, SHARED_MARGIN)
    yield Line("R0200", column, f"Technical provisions, {name}", provisions.total("best_estimate", [line]) + margin)
    yield Line("R0210", column, f"Technical provisions less recoverables, {name}", net, yearly=True)
    yield Line("R0230", column, f"Future benefits, {name}", figures[f"{line}_benefits"], yearly=True)
    yield Line("R0260", column, f"Future expenses, {name}", figures[f"{line}_expenses"], yearly=True)
    yield Line("R0270", column, f"Future premiums, {name}", -figures[f"{line}_premiums"], yearly=True)


def _nslt(provisions: Provisions) -> Iterator[Line]:
    held = [line for line in _NSLT if provisions.has(line)]
    for line in held:
        yield from _nslt_column(provisions, [line], *_NSLT[line])
    if held:
        yield from _nslt_column(provisions, held, "C0180", "total")


def _nslt_column(provisions: Provisions, lines: Collection[str], column: str, name: str) -> Iterator[Line]:
    def cell(row: str, label: str, value: float, yearly: bool = False) -> Line:
        return Line(row, column, f"{label}, {name}", value, yearly=yearly)

    for part, (gross, direct, ceded, reinsured, recoverables, net) in _NSLT_ROWS.items():
        label = f"{part.capitalize()} provision"
        estimate = provisions.total("best_estimate", lines, [part])
        owed = provisions.total("ceded", lines, [part])
        yield cell(gross, f"{label}, gross", estimate)
        yield cell(direct, f"{label}, direct business", estimate, yearly=True)
        yield cell(ceded, f"{label}, recoverables before expected default", owed, yearly=True)
        yield cell(reinsured, f"{label}, of which from reinsurers", owed, yearly=True)
        yield cell(recoverables, f"{label}, recoverables", provisions.total("recoverables", lines, [part]))
        yield cell(net, f"{label}, net", provisions.net(lines, [part]))
    estimate = provisions.total("best_estimate", lines)
    margin = provisions.risk_margin(lines)
    yield cell("R0260", "Gross best estimate", estimate)
    yield cell("R0270", "Net best estimate", provisions.net(lines))
    yield Line("R0280", column, f"Risk margin, {name}", margin, SHARED_MARGIN)
    yield cell("R0320", "Technical provisions", estimate + margin)
    yield cell("R0330", "Recoverables after expected default", provisions.total("recoverables", lines))
    yield cell("R0340", "Technical provisions less recoverables", provisions.net(lines) + margin)
