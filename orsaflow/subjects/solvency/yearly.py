"""The yearly products' place on the insurer's one balance sheet."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from orsaflow.subjects.assets.kinds import KINDS
from orsaflow.subjects.assets.lines import CODE

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.insurer import Insurer
    from orsaflow.subjects.solvency.settings import Position

# The classes of the five-year model's balance sheet, by kind of holding or else by its family.
_CLASSES = {
    "government_bond": "bonds",
    "other_government_bond": "bonds",
    "public_bond": "bonds",
    "regional_bond": "bonds",
    "guaranteed_loan": "bonds",
    "deposit": "cash",
    "debt": "corporate_bonds",
    "equity": "equities",
    "fund": "equities",
    "derivative": "equities",
    "property": "property_held",
    "cash": "cash",
    "receivable": "debtors",
}


class OtherItems(NamedTuple):
    """What the PMI balance sheet lists beside its provisions. The reinsurers' debts are among the assets."""

    assets: float = 0.0
    reinsurance_debtors: float = 0.0
    other_liabilities: float = 0.0

    def are_among(self, stated: Position) -> bool:
        """Whether the study's other liabilities are large enough to include these."""
        return stated.other_liabilities - stated.deferred_tax_liability >= self.other_liabilities

    def joined(self, stated: Position, gives_the_assets: bool) -> Position:
        """The study's position, with what it leaves out of these. Its totals are of the whole insurer."""
        changes = {}
        if not self.are_among(stated):
            changes["other_liabilities"] = stated.other_liabilities + self.other_liabilities
        if gives_the_assets and self.assets:
            changes["assets"] = self.assets
        return stated.model_copy(update=changes)


def left_for_yearly_business(insurer: Insurer) -> float | None:
    """The assets that can meet the yearly products' provisions and losses; None if the assets are not known.

    They are what is left after every other liability, and after the capital that the other business would need for its
    run-off: its SCR without market risk.
    """
    if not insurer.is_funded:
        return None
    others = [part for part in insurer.in_force if part.kind.line != "nslt"]
    rest = replace(insurer, in_force=others, reinsurance_debtors={}, unstressed=insurer)
    liabilities = rest.liabilities(insurer.opening, insurer.rules(0))
    funds = insurer.basic_own_funds(insurer.today.state, liabilities)
    if not others:  # any risk margin is then on the debtors, which the model's credit margin covers
        return funds + liabilities.risk_margin
    return funds - float(liabilities.reference_scr[0])


def holdings_mix(insurer: Insurer) -> dict[str, float]:
    """The listed holdings' shares, by the classes of the five-year model."""
    portfolio = insurer.portfolio
    if portfolio is None or portfolio.value <= 0:
        return {}
    mix: dict[str, float] = {}
    for name, kind in KINDS.items():
        value = float(portfolio.lines.value[portfolio.lines.kind == CODE[name]].sum())
        its_class = _CLASSES.get(name, _CLASSES[kind.family])
        mix[its_class] = mix.get(its_class, 0.0) + value / portfolio.value
    return mix
