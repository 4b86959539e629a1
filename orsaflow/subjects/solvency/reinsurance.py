"""What follows from a treaty's account as a whole. Articles are those of Delegated Regulation (EU) 2015/35."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from orsaflow.core.curve import Array, Curve
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.cash_flows import CashFlowKind, CashFlows, merged
from orsaflow.subjects.modules import EXPENSE_SHOCKS
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.run_off import YEARS, Losses, RunOff, added_losses
from orsaflow.subjects.solvency.figures import TIMES, Cash, Figures
from orsaflow.subjects.solvency.standard_formula import underwriting_capital

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Treaty

RECOVERY = 0.5  # of what a reinsurer in default owes: the most that Art. 42(5) allows without evidence
_OF_THE_PAST_YEAR = [f"{line}_{measure}" for line in NsltLine for measure in ("past_premiums", "written_premium")]


def with_profit_commissions(parts: Sequence[RunOff], treaties: Mapping[str, Treaty], curve: Curve) -> list[RunOff]:
    """One cohort's businesses, with each treaty's profit commission on the long-term cover that it takes."""
    parts = list(parts)
    for name, treaty in treaties.items():
        if treaty.profit_commission:
            account = [p for p in parts if p.treaty == name and p.kind.line == "long_term" and not p.kind.incurred]
            others = [part for part in parts if part not in account]
            parts = [*others, *_with_profit_commission(account, treaty.profit_commission, curve)]
    return parts


def _with_profit_commission(account: Sequence[RunOff], rate: float, curve: Curve) -> Sequence[RunOff]:
    """The account runs over the contracts' whole term, so a bad year is set against the good ones.

    The commission is paid as a level share of the ceded premiums. A shock takes from it its rate of the reinsurer's
    loss, until none is left.
    """
    profit = -sum(part.best_estimate(curve) for part in account)
    premiums: list[CashFlows] = [
        {kind: paid for kind, paid in part.flows.items() if kind is CashFlowKind.PREMIUM} for part in account
    ]
    premiums_to_come = -Cash.of(premiums).values(curve.discount(TIMES))
    if profit <= 0 or premiums_to_come[0] <= 0:
        return account
    share_of_premiums = rate * profit / premiums_to_come[0]
    outstanding = np.maximum(share_of_premiums * premiums_to_come, 0)

    still_ceded = {}
    for shock, loss in added_losses(part.losses for part in account).items():
        given_up = np.minimum(rate * loss, outstanding) * (outstanding > 0)
        still_ceded[shock] = 1 - np.divide(given_up, loss, out=np.zeros_like(loss), where=loss != 0)

    def paying(part: RunOff) -> RunOff:
        premium = part.flows.get(CashFlowKind.PREMIUM)
        commission = {CashFlowKind.COMMISSION: premium.scaled(-share_of_premiums)} if premium else {}
        losses = {shock: loss * still_ceded[shock] for shock, loss in part.losses.items()}
        return replace(part, flows=merged([part.flows, commission]), losses=losses)

    return list(map(paying, account))


def fair_share(net: Figures, priced: Figures, share: float, margin: float, bought: int) -> Figures:
    """A quota share's part, if it was priced on the figures `priced`: fairly, but for `margin` of the ceded premiums.

    The reinsurer takes its share of every departure from those figures, and of every loss but that on expenses. It
    has none of the premiums of the year before the year-end at which it is `bought`.
    """

    def departure(actual: Cash, expected: Cash) -> Cash:
        return actual.plus(expected._replace(premiums=expected.premiums * (1 - margin)).times(-1))

    volumes = net.volumes._replace(
        medical_expense_best_estimate=(
            net.volumes.medical_expense_best_estimate - priced.volumes.medical_expense_best_estimate
        ),
        income_protection_best_estimate=(
            net.volumes.income_protection_best_estimate - priced.volumes.income_protection_best_estimate
        ),
    )
    of_past_year = {name: getattr(volumes, name) * (bought < YEARS) for name in _OF_THE_PAST_YEAR}
    volumes = volumes._replace(**of_past_year)
    losses = {shock: loss for shock, loss in net.losses.items() if shock not in EXPENSE_SHOCKS}
    return Figures(departure(net.cash, priced.cash), losses, volumes).times(share)


def expected_default(owed: Array, collateral: float, probability: float, discount: Array) -> float:
    """Sum over years t of p (1 - p)^t v(t) (1 - RECOVERY) max(owed(t) - collateral, 0) (Art. 42)."""
    failing = probability * (1 - probability) ** np.arange(len(owed))
    return float((1 - RECOVERY) * (failing * discount) @ np.maximum(owed - collateral, 0))


def settlement(owed: float, collateral: float) -> float:
    """What changes hands when a reinsurer fails. The insurer pays a debt in full.

    >>> settlement(100, 20), settlement(-30, 20)
    (60.0, -30.0)
    """
    return owed - (1 - RECOVERY) * max(owed - collateral, 0.0)


def mitigation(net: Losses, without: Losses, rules: RuleSet) -> Array:
    """At each year-end, the underwriting capital `without` a treaty less that with it (Art. 196)."""
    return np.asarray(underwriting_capital(without, rules) - underwriting_capital(net, rules))
