"""The kinds of holding, and how each is treated. It imports nothing heavy, as the settings use it."""

from typing import Literal, NamedTuple

from orsaflow.core.language import translatable

Family = Literal["debt", "equity", "fund", "property", "cash", "receivable", "derivative"]


class Kind(NamedTuple):
    """A kind in words, its family, whether the plan buys and sells it, and what a quick sale loses of it."""

    label: str
    family: Family
    traded: bool = False
    haircut: float = 1.0


# The haircuts are ours, for holdings of the best credit quality.
KINDS = {
    "government_bond": Kind(translatable("EEA government bonds"), "debt", True, 0.0),
    "other_government_bond": Kind(translatable("Other states' bonds"), "debt", True, 0.15),
    "public_bond": Kind(translatable("Other public debt"), "debt", True, 0.15),
    "corporate_bond": Kind(translatable("Corporate bonds"), "debt", True, 0.15),
    "covered_bond": Kind(translatable("Covered bonds"), "debt", True, 0.15),
    "deposit": Kind(translatable("Term deposits"), "debt", True),
    "loan": Kind(translatable("Loans"), "debt"),
    "defaulted_loan": Kind(translatable("Defaulted loans"), "debt"),
    "equity_type_1": Kind(translatable("Equities, type 1"), "equity", True, 0.5),
    "equity_type_2": Kind(translatable("Equities, type 2"), "equity", True),
    "long_term_equity": Kind(translatable("Long-term equities"), "equity"),
    "strategic_equity": Kind(translatable("Strategic holdings"), "equity"),
    "infrastructure_project": Kind(translatable("Infrastructure projects"), "equity"),
    "infrastructure_company": Kind(translatable("Infrastructure companies"), "equity"),
    "property": Kind(translatable("Property"), "property", True),
    "cash": Kind(translatable("Cash at bank"), "cash", True, 0.0),
    "notes_and_coin": Kind(translatable("Notes and coin"), "cash", False, 0.0),
    "receivable": Kind(translatable("Receivables"), "receivable"),
    "overdue_receivable": Kind(translatable("Overdue receivables"), "receivable"),
    "derivative": Kind(translatable("Derivatives"), "derivative"),
    "other": Kind(translatable("Other assets"), "equity"),
    "regional_bond": Kind(translatable("Regional and local bonds, not exempt"), "debt", True, 0.15),
    "guaranteed_loan": Kind(translatable("Loans with a state's guarantee"), "debt"),
    # Funds that are not looked through. They are charged and stressed as type 2 equity, but do not count as equities.
    "money_market_fund": Kind(translatable("Money market funds"), "fund", True),
    "bond_fund": Kind(translatable("Bond funds"), "fund", True),
}
FUND = "fund"  # a kind of the input alone: its holdings take its place, or else the kind that it is charged as
EXEMPT = ("government_bond", "guaranteed_loan")  # from the spread and concentration charges
GOVERNMENT = "government"  # the sector of the debt of a state or its regions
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
