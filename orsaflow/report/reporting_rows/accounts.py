"""S.05.01: premiums, claims and expenses. It follows the financial statements, so every figure is the ledger's."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from orsaflow.report.reporting_rows.figures import Provisions
from orsaflow.report.reporting_rows.line import SUPPLIED, Lacking, Line
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study
from orsaflow.subjects.quality.settings import Account, ExpenseKind, LineAccount

Rows = tuple[str, str, str]
"""Those of a figure: gross, the reinsurers' share, and net."""


class _Side(NamedTuple):
    """The template's part for non-life obligations, or that for life ones."""

    columns: Mapping[str, str]
    total: str
    amounts: Mapping[str, Rows]
    expenses: str
    expenses_by_kind: Mapping[ExpenseKind, Rows]
    other_expenses: str
    all_expenses: str


_SIDES = {
    "non_life": _Side(
        columns={"medical_expense": "C0010", "income_protection": "C0020"},
        total="C0200",
        amounts={
            "written": ("R0110", "R0140", "R0200"),
            "earned": ("R0210", "R0240", "R0300"),
            "claims": ("R0310", "R0340", "R0400"),
        },
        expenses="R0550",
        expenses_by_kind={
            "administration": ("R0610", "R0640", "R0700"),
            "investment": ("R0710", "R0740", "R0800"),
            "claims_handling": ("R0810", "R0840", "R0900"),
            "acquisition": ("R0910", "R0940", "R1000"),
            "overhead": ("R1010", "R1040", "R1100"),
        },
        other_expenses="R1210",
        all_expenses="R1300",
    ),
    "life": _Side(
        columns={"health": "C0210", "life": "C0240"},
        total="C0300",
        amounts={
            "written": ("R1410", "R1420", "R1500"),
            "earned": ("R1510", "R1520", "R1600"),
            "claims": ("R1610", "R1620", "R1700"),
        },
        expenses="R1900",
        expenses_by_kind={
            "administration": ("R1910", "R1920", "R2000"),
            "investment": ("R2010", "R2020", "R2100"),
            "claims_handling": ("R2110", "R2120", "R2200"),
            "acquisition": ("R2210", "R2220", "R2300"),
            "overhead": ("R2310", "R2320", "R2400"),
        },
        other_expenses="R2510",
        all_expenses="R2600",
    ),
}
_LABELS = {
    "written": "Premiums written",
    "earned": "Premiums earned",
    "claims": "Claims incurred",
    "administration": "Administrative expenses",
    "investment": "Investment management expenses",
    "claims_handling": "Claims management expenses",
    "acquisition": "Acquisition expenses",
    "overhead": "Overhead expenses",
    "medical_expense": "medical expense",
    "income_protection": "income protection",
    "health": "SLT health",
    "life": "life",
}
_NOT_BY_KIND = Lacking("The yearly filing needs the expenses by kind. Give them so under ledger.lines")


def lines(tables: Tables, study: Study) -> Iterator[Line]:
    """There are none unless the ledger has some line of business."""
    given = {str(name): account for name, account in study.ledger.lines.items()}
    other_expenses = {str(name): amount for name, amount in study.ledger.other_expenses.items()}
    if not given:
        return
    provisions = Provisions(tables)
    for name, side in _SIDES.items():
        accounts = [given[line] for line in side.columns if line in given]
        for line, column in side.columns.items():
            if line in given:
                yield from _column(side, [given[line]], column, _LABELS[line])
            elif provisions.parts(line):
                absent = Lacking(f"The line has provisions and no account. Give ledger.lines.{line}")
                yield Line(side.amounts["written"][0], column, f"Premiums written, {_LABELS[line]}", None, absent)
        if accounts or name in other_expenses:
            other = other_expenses.get(name, 0.0)
            yield from _column(side, accounts, side.total, "total")
            yield Line(side.other_expenses, side.total, "Other technical expenses", other, SUPPLIED)
            yield Line(side.all_expenses, side.total, "Total expenses", _net_expenses(accounts) + other, SUPPLIED)


def _column(side: _Side, accounts: Sequence[LineAccount], column: str, name: str) -> Iterator[Line]:
    """The sum of some accounts."""
    ceded = [account.ceded for account in accounts if account.ceded]

    def gross_ceded_and_net(rows: Rows, label: str, gross: float, share: float, yearly: bool) -> Iterator[Line]:
        amounts = {"gross": gross, "reinsurers' share": share, "net": gross - share}
        for row, (words, amount) in zip(rows, amounts.items(), strict=True):
            yield Line(row, column, f"{label}, {words}, {name}", amount, SUPPLIED, yearly)

    for figure, rows in side.amounts.items():
        gross = sum((getattr(account, figure) for account in accounts), 0.0)
        share = sum((getattr(account, figure) for account in ceded), 0.0)
        yield from gross_ceded_and_net(rows, _LABELS[figure], gross, share, yearly=False)
    yield Line(side.expenses, column, f"Expenses incurred, net, {name}", _net_expenses(accounts), SUPPLIED)

    is_by_kind = all(isinstance(account.expenses, dict) or not account.expenses for account in (*accounts, *ceded))
    for kind, rows in side.expenses_by_kind.items():
        if is_by_kind:
            yield from gross_ceded_and_net(rows, _LABELS[kind], _of_kind(accounts, kind), _of_kind(ceded, kind), True)
        else:
            yield Line(rows[-1], column, f"{_LABELS[kind]}, net, {name}", None, _NOT_BY_KIND, yearly=True)

    if surrenders := [account.surrenders for account in accounts if account.surrenders is not None]:
        yield Line("R2700", column, f"Surrenders, {name}", sum(surrenders), SUPPLIED)


def _net_expenses(accounts: Sequence[LineAccount]) -> float:
    def total(account: Account) -> float:
        return sum(account.expenses.values()) if isinstance(account.expenses, dict) else account.expenses

    return sum((total(account) - (total(account.ceded) if account.ceded else 0.0) for account in accounts), 0.0)


def _of_kind(accounts: Sequence[Account], kind: ExpenseKind) -> float:
    return sum((account.expenses.get(kind, 0.0) for account in accounts if isinstance(account.expenses, dict)), 0.0)
