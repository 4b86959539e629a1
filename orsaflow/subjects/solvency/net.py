"""An insurer's figures from one year-end on, after reinsurance, and what it risks on its reinsurers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.assets.default import Counterparty, default_charge, reinsurer
from orsaflow.subjects.nslt import PremiumReserveRisk
from orsaflow.subjects.run_off import Losses
from orsaflow.subjects.solvency import reinsurance
from orsaflow.subjects.solvency.book import Book, Obligations
from orsaflow.subjects.solvency.figures import STEPS


class Reinsurer(NamedTuple):
    """Who stands behind a treaty, with its yearly `chance` of default and its `collateral`.

    `debts` is what it owes beside the recoverables, and is among the insurer's assets.
    """

    name: str
    chance: float
    collateral: float
    debts: float = 0.0
    encumbered: bool = False
    segregated: bool = False

    def exposure(self, recoverable: float, mitigation: float, rules: RuleSet) -> Counterparty:
        """As the default charge sees it."""
        owed = recoverable + self.debts
        party = reinsurer(self.name, None, owed, mitigation, rules, self.collateral, self.encumbered, self.segregated)
        return party._replace(probability=self.chance)


class Cession(NamedTuple):
    """A treaty on a date: what the reinsurer owes, what is expected to be lost of that, and its default's cost."""

    owed: float
    expected_default: float
    mitigation: float
    collateral: float
    party: Counterparty


@dataclass(frozen=True, eq=False)
class Net:
    """A `book` as seen from a `year`-end, if no more business is written.

    `earned_premiums` are those of long-term business in the twelve months to the valuation date, and in the twelve
    before.
    """

    book: Book
    year: int
    obligations: Obligations
    reinsurers: Mapping[str, Reinsurer]
    earned_premiums: tuple[float, float] | None
    rules: RuleSet
    nslt: PremiumReserveRisk

    @cached_property
    def _losses(self) -> Losses:
        return self.book.net.all_losses(self.nslt)

    @cached_property
    def figures(self) -> dict[str, Array]:
        """The losses by shock and the volumes by name, as the standard formula takes them, from that year-end on.

        Losses and the MCR's volumes are net of the treaties. The volumes for operational risk are gross. The best
        estimates and the earned premiums are those of life and SLT health, unless their names say otherwise.
        """
        gross = self.book.gross
        net = self.book.net
        discount = self.obligations.discount
        annual_premium, _ = self.obligations.premiums
        last, before = self.earned_premiums or (annual_premium, annual_premium)
        in_force = gross.volumes.annual_premium - gross.volumes.nslt_premium
        earned = np.append(last, in_force[1:] * (last / annual_premium if annual_premium else 1.0))
        figures = {
            **self._losses,
            "best_estimate": gross.cash.values(discount) - gross.volumes.nslt_best_estimate,
            "net_best_estimate": net.cash.values(discount) - net.volumes.nslt_best_estimate,
            "earned_premium": earned,
            "prior_earned_premium": np.append(before, earned[:-1]),
            "capital_at_risk": net.volumes.capital_at_risk,
            "nslt_annual_premium": gross.volumes.nslt_premium,
            "nslt_prior_premium": gross.volumes.nslt_prior_premium,
            "nslt_provisions": gross.volumes.nslt_best_estimate,
            "medical_expense_net_provisions": net.volumes.medical_expense_best_estimate,
            "medical_expense_net_premium": net.volumes.medical_expense_written_premium,
            "income_protection_net_provisions": net.volumes.income_protection_best_estimate,
            "income_protection_net_premium": net.volumes.income_protection_written_premium,
        }
        return {name: amounts[self.year :] for name, amounts in figures.items()}

    @cached_property
    def first(self) -> dict[str, float]:
        """The figures of that year-end."""
        return {name: float(amounts[0]) for name, amounts in self.figures.items()}

    @cached_property
    def size(self) -> Array:
        """The premiums from that year-end on, as a share of today's."""
        return self.obligations.size(self.book.gross, self.year)[self.year :]

    @cached_property
    def losses_left(self) -> Array:
        """The underwriting losses from that year-end on, as a share of its own."""
        losses = sum((abs(loss[self.year :]) for loss in self._losses.values()), np.zeros(len(self.size)))
        return losses / losses[0] if losses[0] else losses

    @property
    def payments(self) -> Array:
        """The net payments at each half month from that year-end."""
        return self.book.net.cash.total[STEPS * self.year :]

    @cached_property
    def _owed(self) -> dict[str, Array]:
        return {name: part.provisions(self.obligations.discount)[self.year :] for name, part in self.book.ceded.items()}

    @cached_property
    def _mitigations(self) -> dict[str, Array]:
        without = {name: self.book.net.plus(part).all_losses(self.nslt) for name, part in self.book.ceded.items()}
        return {
            name: reinsurance.mitigation(self._losses, losses, self.rules)[self.year :]
            for name, losses in without.items()
        }

    @cached_property
    def cessions(self) -> dict[str, Cession]:
        """Each treaty's position at that year-end."""
        discount = self.obligations.discount[::STEPS][self.year :]
        found = {}
        for name, behind in self.reinsurers.items():
            owed = self._owed[name]
            mitigation = float(self._mitigations[name][0])
            expected = reinsurance.expected_default(owed, behind.collateral, behind.chance, discount / discount[0])
            party = behind.exposure(float(owed[0]) - expected, mitigation, self.rules)
            found[name] = Cession(float(owed[0]), expected, mitigation, behind.collateral, party)
        return found

    def later_receivables(self, loss: float) -> Array:
        """The loss on receivables at each year-end, from that of the first. It follows the premiums."""
        losses = loss * (self.size / self.size[0] if self.size[0] else 0 * self.size)
        losses[0] = loss
        return np.asarray(losses)

    def reference_default(self, on_receivables: float) -> Array:
        """The default charge of the undertaking that takes the business over, at each year-end (Art. 38(1)(i)).

        It bears the reinsurers' default, and the loss `on_receivables`. It has no cash.
        """
        on_debtors = self.later_receivables(on_receivables)
        charges = on_debtors.copy()
        at_risk = np.zeros(len(charges), dtype=bool)
        for name, behind in self.reinsurers.items():
            at_risk |= (self._owed[name] > 0) | (self._mitigations[name] > 0)
            at_risk[0] |= behind.debts > 0
        for year in np.flatnonzero(at_risk):
            parties = [
                behind._replace(debts=0.0).exposure(self._owed[name][year], self._mitigations[name][year], self.rules)
                if year
                else self.cessions[name].party
                for name, behind in self.reinsurers.items()
            ]
            charges[year] = default_charge(parties, self.rules, on_debtors[year])
        return np.asarray(charges)
