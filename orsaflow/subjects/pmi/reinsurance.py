"""What each treaty takes of the products' accounts.

The reinsurance that the accounts state comes first. Quota shares then divide what it leaves, and each stop loss covers
its layer of what they leave. A stop loss and a profit commission are settled by calendar year.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.core.aggregation import Amounts
from orsaflow.core.curve import Array
from orsaflow.core.day_count import months_ended
from orsaflow.subjects.pmi.products import PAST, PMI, Account, YearlyProduct, ratio
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS, Programme

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Treaty

Accounts = Mapping[str, Account]
"""By product."""


def ceded_accounts(products: Sequence[YearlyProduct], gross: Accounts, programme: Programme) -> dict[str, Accounts]:
    """By treaty, in the order in which they apply, its part of each product that it covers."""
    ceded: dict[str, Accounts] = {}
    if any(map(_is_reinsured, products)):
        ceded[IN_THE_ACCOUNTS] = {each.segment: _as_stated(each, gross[each.segment]) for each in products}
    left = _left(gross, ceded)
    for name in programme.of_kind("quota_share"):
        covered = _covered_products(products, programme.treaties[name])
        parts = {each.segment: _quota_share(each, left[each.segment], programme, name) for each in covered}
        ceded[name] = _with_profit_commission(parts, programme, name)
    kept = _left(gross, ceded)
    for name in programme.of_kind("stop_loss"):
        covered = _covered_products(products, programme.treaties[name])
        layers = _stop_loss({each.segment: kept[each.segment] for each in covered}, programme, name)
        ceded[name] = _with_profit_commission(layers, programme, name)
    return {name: parts for name, parts in ceded.items() if parts}


def ceded_as_planned(products: Sequence[YearlyProduct], programme: Programme, months_ahead: int) -> dict[str, Accounts]:
    """The same, without any stress."""
    gross = {product.segment: product.gross(programme.day, months_ahead) for product in products}
    return ceded_accounts(products, gross, programme)


def covers(treaty: Treaty, segment: str) -> bool:
    """Whether a treaty names a product of the accounts, or all of them."""
    return not treaty.segments or PMI in treaty.segments or segment in treaty.segments


def _covered_products(products: Sequence[YearlyProduct], treaty: Treaty) -> list[YearlyProduct]:
    return [product for product in products if covers(treaty, product.segment)]


def _left(gross: Accounts, ceded: Mapping[str, Accounts]) -> Accounts:
    left = dict(gross)
    for parts in ceded.values():
        left |= {segment: left[segment].less(part) for segment, part in parts.items()}
    return left


def _is_reinsured(product: YearlyProduct) -> bool:
    months = product.months
    balances = product.balances
    in_the_plan = months.ceded_premium.any() or months.ceded_claims.any() or months.reinsurance_commission.any()
    return bool(in_the_plan or balances.ceded_claims_provision or balances.ceded_unearned_premium)


def _as_stated(product: YearlyProduct, gross: Account) -> Account:
    """The accounts' reinsurers keep their planned shares, whatever the premiums and the claims turn out to be."""
    planned = product.months.until(len(gross.premium) - PAST)
    balances = product.balances
    of_premiums = ratio(planned.ceded_premium, planned.premium)
    return gross.nil()._replace(
        premium=gross.premium * of_premiums,
        written_premium=gross.premium * of_premiums,
        prepaid=gross.prepaid * balances.ceded_unearned_premium / (balances.unearned_premium or 1.0),
        claims=gross.claims * ratio(planned.ceded_claims, planned.claims),
        expenses=gross.premium * ratio(planned.reinsurance_commission, planned.premium),
        outstanding=gross.outstanding * balances.ceded_claims_provision / (balances.claims_provision or 1.0),
    )


def _in_its_years(programme: Programme, name: str, months: ArrayLike) -> Array:
    """Whether each of some months, counted from the valuation date, lies in a treaty's years."""
    return programme.covered(name, np.divide(months, 12), 1 / 12).round()


def _quota_share(product: YearlyProduct, left: Account, programme: Programme, name: str) -> Account:
    """A treaty that starts today has had none of the unearned premium, so its share of that is still to be paid."""
    treaty = programme.treaties[name]
    share = (treaty.share or 0.0) * _in_its_years(programme, name, np.arange(len(left.premium)) - PAST)
    unpaid = product.unpaid_by_month()
    in_its_years = float(unpaid @ _in_its_years(programme, name, -1 - np.arange(len(unpaid))))
    of_provision = (treaty.share or 0.0) * in_its_years
    was_in_force = treaty.covers_incurred and share[PAST - 1] > 0
    return left.nil()._replace(
        premium=share * left.premium,
        written_premium=share * left.written_premium,
        prepaid=was_in_force * share * left.prepaid,
        claims=share * left.claims,
        expenses=share * left.premium * (treaty.commission - treaty.margin),
        medical_lives=share * left.medical_lives,
        outstanding=treaty.covers_incurred * of_provision * left.outstanding,
    )


def with_commission_revised(stressed: Account, planned: Account, day: date) -> Account:
    """A treaty's part under a stress, which changes the profit commission of this year's past months too.

    The planned commission on those months has been received, and the difference is settled in December.
    """
    months_run = months_ended(day) % 12
    outstanding = stressed.outstanding.copy()
    outstanding[11 - months_run] += (stressed.expenses - planned.expenses)[PAST - months_run : PAST].sum()
    return stressed._replace(outstanding=outstanding)


def last_years_recoveries(products: Sequence[YearlyProduct], programme: Programme) -> dict[str, float]:
    """By stop loss, what it pays for the last calendar year that has ended. No provision counts that."""
    ceded = ceded_as_planned(products, programme, 12)
    end = PAST - months_ended(programme.day) % 12
    return {
        name: sum(float(part.claims[end - 12 : end].sum()) for part in ceded.get(name, {}).values())
        for name in programme.of_kind("stop_loss")
    }


def stop_loss_recovery(treaty: Treaty, claims: Amounts, premiums: Amounts) -> Amounts:
    """The claims of a year between its two loss ratios."""
    attachment = (treaty.from_ratio or 0.0) * premiums
    exhaustion = (treaty.to_ratio or 0.0) * premiums
    return np.maximum(np.minimum(claims, exhaustion) - attachment, 0.0)


def _in_calendar_year(amounts: Array, programme: Programme) -> Array:
    """For each month, the sum over its calendar year."""
    year = (months_ended(programme.day) % 12 + np.arange(len(amounts))) // 12
    return np.asarray(np.bincount(year, amounts)[year])


def _stop_loss(kept: Accounts, programme: Programme, name: str) -> Accounts:
    """A year's recovery is shared over its products and months by their claims, so bound cover has only its own part.

    That of this year's past months is outstanding. A year that has ended is settled, or is in the balance sheet.
    """
    if not kept:
        return {}
    treaty = programme.treaties[name]
    premiums = _in_calendar_year(np.sum([each.premium for each in kept.values()], axis=0), programme)
    claims = _in_calendar_year(np.sum([each.claims for each in kept.values()], axis=0), programme)
    is_covered = _in_its_years(programme, name, np.arange(len(premiums)) - PAST)
    of_claims = is_covered * ratio(stop_loss_recovery(treaty, claims, premiums), claims)
    of_premiums = is_covered * (treaty.premium_rate or 0.0)
    months_run = months_ended(programme.day) % 12

    def part(account: Account) -> Account:
        recoveries = of_claims * account.claims
        outstanding = np.zeros_like(account.outstanding)
        outstanding[11 - months_run] = treaty.covers_incurred * recoveries[PAST - months_run : PAST].sum()
        return account.nil()._replace(
            premium=of_premiums * account.premium,
            written_premium=of_premiums * account.premium,
            claims=recoveries,
            expenses=of_premiums * account.premium * treaty.commission,
            outstanding=outstanding,
        )

    return {segment: part(account) for segment, account in kept.items()}


def _with_profit_commission(parts: Accounts, programme: Programme, name: str) -> Accounts:
    rate = programme.treaties[name].profit_commission
    if not (rate and parts):
        return parts
    premiums = np.sum([part.premium for part in parts.values()], axis=0)
    profits = premiums - np.sum([part.claims + part.expenses for part in parts.values()], axis=0)
    commission = rate * np.maximum(_in_calendar_year(profits, programme), 0.0)
    of_premiums = ratio(commission, _in_calendar_year(premiums, programme))
    return {key: part._replace(expenses=part.expenses + of_premiums * part.premium) for key, part in parts.items()}
