"""The kinds of holding, and how each is treated. It imports nothing heavy, as the settings use it."""

import re
from typing import Literal, NamedTuple

Family = Literal["debt", "equity", "property", "cash", "receivable", "derivative"]


class Kind(NamedTuple):
    """A kind in words, its family, whether the plan buys and sells it, and what a quick sale loses of it."""

    label: str
    family: Family
    traded: bool = False
    haircut: float = 1.0


# The haircuts are ours, for holdings of the best credit quality.
KINDS = {
    "government_bond": Kind("EEA government bonds", "debt", True, 0.0),
    "other_government_bond": Kind("Other states' bonds", "debt", True, 0.15),
    "public_bond": Kind("Other public debt", "debt", True, 0.15),
    "corporate_bond": Kind("Corporate bonds", "debt", True, 0.15),
    "covered_bond": Kind("Covered bonds", "debt", True, 0.15),
    "deposit": Kind("Term deposits", "debt", True),
    "loan": Kind("Loans", "debt"),
    "defaulted_loan": Kind("Defaulted loans", "debt"),
    "equity_type_1": Kind("Equities, type 1", "equity", True, 0.5),
    "equity_type_2": Kind("Equities, type 2", "equity", True),
    "long_term_equity": Kind("Long-term equities", "equity"),
    "strategic_equity": Kind("Strategic holdings", "equity"),
    "infrastructure_project": Kind("Infrastructure projects", "equity"),
    "infrastructure_company": Kind("Infrastructure companies", "equity"),
    "property": Kind("Property", "property", True),
    "cash": Kind("Cash at bank", "cash", True, 0.0),
    "notes_and_coin": Kind("Notes and coin", "cash", False, 0.0),
    "receivable": Kind("Receivables", "receivable"),
    "overdue_receivable": Kind("Overdue receivables", "receivable"),
    "derivative": Kind("Derivatives", "derivative"),
    "other": Kind("Other assets", "equity"),
}
FUND = "fund"  # a kind of the input alone: its holdings, or type 2 equity, take its place
GOVERNMENT = "government"  # the sector of a state's debt
UNRATED, UNRATED_BANK = 7, 8  # credit steps beyond 0 to 6; the second is a bank that meets its capital rules
UNRATED_AS = 3.5  # the step whose usual spread and defaults stand for those of unrated debt, outside the charges


def of_family(*families: Family) -> list[str]:
    """The kinds of some families."""
    return [name for name, kind in KINDS.items() if kind.family in families]


def traded_kinds(name: str) -> list[str]:
    """The kinds that a trade means by a name: that kind, or those of that family, as far as the plan trades them.

    >>> traded_kinds("equity"), traded_kinds("cash"), traded_kinds("loan")
    (['equity_type_1', 'equity_type_2'], ['cash'], [])
    """
    return [own for own, kind in KINDS.items() if kind.traded and name in (own, kind.family)]


def in_sector(sector: str, name: str) -> bool:
    """Whether a holding's sector is the one named, or a NACE code beneath it.

    Digits decide where both have them, as the revisions of NACE letter the same divisions differently.

    >>> in_sector("C19.20", "c19"), in_sector("C19", "C"), in_sector("M6820", "L68"), in_sector("Chemicals", "C")
    (True, True, True, False)
    """
    own, named = nace(sector), nace(name)
    if not own or not named:
        return sector.strip().casefold() == name.strip().casefold()
    return own[1].startswith(named[1]) if named[1] else own[0] == named[0]


def nace(sector: str) -> tuple[str, str] | None:
    """The letter and the digits of a NACE code, of which one may be empty."""
    code = re.fullmatch(r"([A-V]?) ?(\d\d[\dA-Z]{0,3})?", sector.replace(".", "").strip().upper())
    return (code[1], code[2] or "") if code and code[0] else None
