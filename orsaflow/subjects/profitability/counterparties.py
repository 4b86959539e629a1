"""Each product's part of what the insurer risks on its reinsurers.

The default charge is divided between the treaties and the holdings by Euler's rule. A treaty's part then follows the
exposure that each product brings: what the reinsurer owes for it, and the capital that the treaty saves it (Art. 192).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.assets.default import Counterparty, default_charge
from orsaflow.subjects.profitability.euler import BasicScr, Underwriting, quotient
from orsaflow.subjects.solvency.book import Book
from orsaflow.subjects.solvency.figures import STEPS, Figures
from orsaflow.subjects.solvency.net import Net
from orsaflow.subjects.solvency.reinsurance import expected_default
from orsaflow.subjects.solvency.standard_formula import Supplied

_STEP = 1e-6  # of a loss given default, over which the charge's derivative is measured


@dataclass(frozen=True, eq=False)
class Cessions:
    """The treaties of some `net` figures, at each year-end from theirs on."""

    net: Net

    def owed(self, book: Book, treaty: str) -> Array:
        """What a reinsurer owes for some of the business."""
        return book.ceded[treaty].provisions(self.net.obligations.discount)[self.net.year :]

    def expected_default(self, book: Book, treaty: str) -> float:
        """What is expected to be lost of that. Collateral covers every product in the same proportion."""
        behind = self.net.reinsurers[treaty]
        whole = self.owed(self.net.book, treaty)
        at_risk = self.owed(book, treaty) * quotient(np.maximum(whole - behind.collateral, 0), whole)
        discount = self.net.obligations.discount[::STEPS][self.net.year :]
        owed_to_it = expected_default(at_risk, 0.0, behind.chance, discount / discount[0])
        owed_by_it = expected_default(-at_risk, 0.0, behind.chance, discount / discount[0])
        return owed_to_it - owed_by_it

    def recoverables(self, book: Book) -> float:
        """What the treaties of some of the business are worth on the first date."""
        return sum((self.owed(book, name)[0] - self.expected_default(book, name) for name in book.ceded), 0.0)

    def exposure(self, book: Book, treaty: str) -> Array:
        """What some of the business adds to the exposure on a treaty."""
        mitigation = self._mitigation(book, treaty) * (self._whole_mitigations[treaty] > 0)
        exposure = self.owed(book, treaty) + self.net.rules.default.mitigation_share * mitigation
        exposure[0] -= self.expected_default(book, treaty)
        return np.asarray(exposure)

    def parties(self, years_on: int) -> list[Counterparty]:
        """The treaties as the default charge sees them, so many years after the first date."""
        net = self.net
        if not years_on:
            return [net.cessions[name].party for name in net.reinsurers]
        return [
            behind._replace(debts=0.0).exposure(
                self._whole_owed[name][years_on], self._whole_mitigations[name][years_on], net.rules
            )
            for name, behind in net.reinsurers.items()
        ]

    def _mitigation(self, book: Book, treaty: str) -> Array:
        return self._without[treaty].of(book.net.plus(book.ceded[treaty])) - self._with_all.of(book.net)

    @cached_property
    def _whole_owed(self) -> dict[str, Array]:
        return {name: self.owed(self.net.book, name) for name in self.net.reinsurers}

    @cached_property
    def _whole_mitigations(self) -> dict[str, Array]:
        return {name: self._mitigation(self.net.book, name) for name in self.net.reinsurers}

    @cached_property
    def _with_all(self) -> Underwriting:
        return self._underwriting(self.net.book.net)

    @cached_property
    def _without(self) -> dict[str, Underwriting]:
        book = self.net.book
        return {name: self._underwriting(book.net.plus(part)) for name, part in book.ceded.items()}

    def _underwriting(self, whole: Figures) -> Underwriting:
        net = self.net
        losses = {shock: loss[net.year :] for shock, loss in whole.all_losses(net.nslt).items()}
        return Underwriting(BasicScr(losses, Supplied(), net.rules), whole, net.nslt, net.year)


@dataclass(frozen=True, eq=False)
class DefaultRisk:
    """The default charge on some `cessions` and the holdings: the `banks`, and the loss on `receivables`.

    It is shared at as many year-ends as `receivables` has figures, and is nil after those.
    """

    cessions: Cessions
    banks: Sequence[Counterparty]
    receivables: Array

    def share_of(self, book: Book) -> Array:
        """The share of the charge that some of the business bears."""
        shares = np.zeros(len(self.cessions.net.size))
        for treaty, slope in self._slopes.items():
            shares += slope * self.cessions.exposure(book, treaty)
        return shares

    @property
    def share_of_holdings(self) -> Array:
        """That of the holdings, with what the reinsurers owe beside the recoverables."""
        shares = self._shares[-1].copy()
        for treaty, slope in self._slopes.items():
            shares[0] += slope[0] * self.cessions.net.reinsurers[treaty].debts
        return np.asarray(shares)

    @cached_property
    def _slopes(self) -> dict[str, Array]:
        """By treaty, the share of the charge for each 1 of exposure."""
        net = self.cessions.net
        slopes = {}
        for place, (treaty, behind) in enumerate(net.reinsurers.items()):
            exposure = self.cessions.exposure(net.book, treaty)
            exposure[0] += behind.debts
            slopes[treaty] = quotient(self._shares[place], exposure)
        return slopes

    @cached_property
    def _shares(self) -> Array:
        """[each treaty and then the holdings, year-end]"""
        net = self.cessions.net
        shares = np.zeros((len(net.reinsurers) + 1, len(net.size)))
        for years_on, receivables in enumerate(self.receivables):
            shares[:, years_on] = _euler_shares(self.cessions.parties(years_on), self.banks, receivables, net.rules)
        return shares


def _euler_shares(
    reinsurers: Sequence[Counterparty], banks: Sequence[Counterparty], receivables: float, rules: RuleSet
) -> Array:
    """Of each reinsurer, and last of the banks and the receivables together. They add up to 1, or are all 0."""
    is_at_risk = np.array([*(party.loss_given_default > 0 for party in reinsurers), bool(banks or receivables)])
    if is_at_risk.sum() <= 1:
        return is_at_risk.astype(float)

    def charge(scales: Array) -> float:
        parties = [*zip(reinsurers, scales[:-1], strict=True), *((bank, scales[-1]) for bank in banks)]
        scaled = [party._replace(loss_given_default=scale * party.loss_given_default) for party, scale in parties]
        return default_charge(scaled, rules, scales[-1] * receivables)

    as_it_is = charge(np.ones(len(is_at_risk)))
    rises = np.array([charge(1 + step) - as_it_is for step in _STEP * np.eye(len(is_at_risk))])
    return quotient(rises, rises.sum())
