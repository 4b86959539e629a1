"""The five-year model's book under the study's treaties."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.day_count import months_ended
from orsaflow.subjects.pmi.book import BalanceSheet, Book
from orsaflow.subjects.pmi.periods import BUSINESSES
from orsaflow.subjects.pmi.products import YearlyProduct
from orsaflow.subjects.pmi.reinsurance import ceded_as_planned, covers, stop_loss_recovery
from orsaflow.subjects.treaties import Programme

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Treaty

_MONTHS_BOUND = 60  # no cover is bound for longer


@dataclass(frozen=True, eq=False)
class StopLoss:
    """A treaty, with the planned `premium` and `claims` that it covers, by year and business."""

    treaty: Treaty
    premium: Array
    claims: Array

    def cost(self, claims: Array, premium: Array) -> Array:
        """Its premium less its commission and its recovery, in some years of such claims and premiums."""
        rate = (self.treaty.premium_rate or 0.0) * (1 - self.treaty.commission)
        return np.asarray(rate * premium - stop_loss_recovery(self.treaty, claims, premium))


def under_treaties(book: Book, months: pd.DataFrame, programme: Programme) -> tuple[Book, list[StopLoss]]:
    """With the quota shares among its ceded figures, and the stop losses on what they leave.

    `months` are the rows of its `MonthlyBook`. Year 0's claims are those whose provision can err, so a quota share has
    them only if it covers the claims incurred. No profit commission is counted.
    """
    ahead = months["month"].to_numpy() - months_ended(programme.day)
    year = ahead // 12 + 1
    business = months["business"].map(BUSINESSES.index).to_numpy()
    is_modelled = (year >= 0) & (year <= book.years)

    def by_year(amounts: Array) -> Array:
        sums = np.zeros_like(book.premium)
        np.add.at(sums, (year[is_modelled], business[is_modelled]), amounts[is_modelled])
        return sums

    def covered(name: str) -> Array:
        is_named = months["segment"].map(lambda segment: covers(programme.treaties[name], segment)).to_numpy(bool)
        return np.asarray(is_named * programme.covered(name, ahead / 12, 1 / 12).round())

    premium = (months["premium"] - months["ceded_premium"]).to_numpy()
    claims = (months["claims"] - months["ceded_claims"]).to_numpy()
    kept = np.ones(len(months))
    for name, treaty in programme.treaties.items():
        if treaty.kind == "quota_share":
            share = (treaty.share or 0.0) * covered(name)
            kept = kept - share
            book = replace(
                book,
                ceded_premium=book.ceded_premium + by_year(share * premium),
                ceded_claims=book.ceded_claims + by_year(share * claims * ((year > 0) | treaty.covers_incurred)),
                commission=book.commission + by_year(share * premium * (treaty.commission - treaty.margin)),
            )
    stop_losses = [
        StopLoss(treaty, by_year(covered(name) * kept * premium), by_year(covered(name) * kept * claims))
        for name, treaty in programme.treaties.items()
        if treaty.kind == "stop_loss"
    ]
    return book, stop_losses


def balance_under_treaties(
    balance: BalanceSheet, products: Sequence[YearlyProduct], programme: Programme
) -> BalanceSheet:
    """With every treaty's share of both provisions, as the insurer's balance sheet has them before discounting."""
    ceded = ceded_as_planned(products, programme, _MONTHS_BOUND)
    parts = [part for by_product in ceded.values() for part in by_product.values()]
    return replace(
        balance,
        ceded_claims_provision=sum(float(part.outstanding.sum()) for part in parts),
        ceded_unearned_premium=sum(float(part.prepaid.sum()) for part in parts),
    )
