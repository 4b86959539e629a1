"""The figures of the valuation date that do not come from the businesses: charges, adjustments and deferred tax."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from orsaflow.core.errors import InputError
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.modules import MODULES
from orsaflow.subjects.solvency.market import supplied_market
from orsaflow.subjects.solvency.standard_formula import Booked, Supplied, solvency_capital

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Position


def supplied_figures(
    settings: Position,
    computed_market: Mapping[str, float],
    computed_default: float,
    adjustments: Mapping[str, float],
    tax_rate: float,
    figures: Mapping[str, float],
    rules: RuleSet,
) -> Supplied:
    """The computed charges, with the study's in their place where it gives them.

    The tax adjustment is -min(tax_rate x loss, limit) (Art. 207). A supplied one is kept as a share of today's loss.
    The limit is left at nil, as it depends on the date and the stress: `TaxAccount.limit` gives it.
    """
    supplied = Supplied(
        {**computed_market, **supplied_market(settings)},
        computed_default if settings.default is None else settings.default,
        settings.non_life or 0.0,
        settings.intangible_assets,
        booked={name: Booked(amount=amount) for name, amount in adjustments.items() if name in MODULES},
    )
    if settings.adjustment is None:
        return replace(supplied, tax_share=tax_rate)
    if not settings.adjustment:
        return supplied
    before_tax = solvency_capital(figures, supplied, rules)["scr"]
    if -settings.adjustment >= before_tax:
        raise InputError(
            f"position.adjustment: {settings.adjustment:,.0f} would absorb the whole loss, as the basic SCR and "
            f"operational risk come to {before_tax:,.0f}. Give it in the same unit of money as the inputs."
        )
    return replace(supplied, tax_share=-settings.adjustment / before_tax)


def booked_shares(supplied: Supplied, figures: Mapping[str, float], rules: RuleSet) -> dict[str, Booked]:
    """Each adjustment to a charge as a share of that charge, which it keeps at other dates and under stress."""
    found = {}
    for name, booked in supplied.booked.items():
        others = {other: each for other, each in supplied.booked.items() if other != name}
        charge = solvency_capital(figures, replace(supplied, booked=others), rules).get(name, 0.0)
        found[name] = Booked.share_of(name, float(charge), booked.amount)
    return found
