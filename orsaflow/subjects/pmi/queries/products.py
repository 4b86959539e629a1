"""The yearly products: from the book, the balance sheet and the study, and to and from their table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.day_count import months_ended
from orsaflow.core.errors import InputError
from orsaflow.core.formats import listing
from orsaflow.core.messages import BoardNote
from orsaflow.core.rules import rule_set
from orsaflow.engine.context import Context
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.pmi import payments
from orsaflow.subjects.pmi.business import PmiModel
from orsaflow.subjects.pmi.cover import Renewals
from orsaflow.subjects.pmi.model import expenses_and_strain
from orsaflow.subjects.pmi.months import WHOLE_BOOK
from orsaflow.subjects.pmi.periods import FIGURES
from orsaflow.subjects.pmi.products import PAST, Balances, Months, YearlyProduct
from orsaflow.subjects.pmi.queries.book import read_months
from orsaflow.subjects.pmi.queries.reserve import balance_sheet
from orsaflow.subjects.treaties import Programme
from orsaflow.subjects.valuation.settings import Product

ByProduct = dict[str, float]
PRODUCT_SETTINGS = (
    "valuation_date",
    "products",
    "valuation.renewal_date",
    "valuation.notice_days",
    "pmi.nslt",
    "pmi.risks.new_business",
    "pmi.fixed_expenses",
)
_OWED_BACK = 0.02  # of a year's premiums: an unearned premium so far beyond the bound cover is worth a warning
_CEDED = {"claims_provision": "ceded_claims_provision", "unearned_premium": "ceded_unearned_premium"}


def line_of(products: Mapping[str, Product], segment: str) -> NsltLine:
    """That of a product of the accounts."""
    return NsltLine(products.get(segment, Product()).nslt_line or NsltLine.MEDICAL)


def build_products(ctx: Context) -> list[YearlyProduct]:
    """For a stage that declares PRODUCT_SETTINGS, and follows `pmi_book`, the balance sheet and any triangle."""
    day = ctx.study.valuation_date
    today = months_ended(day)
    by_product = {str(name): own.groupby("month")[FIGURES].sum() for name, own in read_months(ctx).groupby("segment")}
    months = {name: _months(ctx, rows, today) for name, rows in by_product.items()}
    past_claims = {name: _back_from(rows["claims"], today, payments.LONGEST)[::-1] for name, rows in by_product.items()}
    renewals = {name: _renewals(ctx, name) for name in months}
    ahead = {name: own.until(60).premium[PAST:] for name, own in months.items()}

    _check_balance_segments(ctx, list(months))
    booked, provisions = _claims_provisions(ctx, past_claims)
    bound = {name: float(renewals[name].bound(day, 60) @ ahead[name]) for name in months}
    unearned = _shared(ctx, "unearned_premium", bound)
    ceded_as_booked = _ceded(ctx, "claims_provision", booked, months)
    ceded_provisions = {name: ceded_as_booked[name] * provisions[name] / (booked[name] or 1.0) for name in months}
    ceded_unearned = _ceded(ctx, "unearned_premium", unearned, months)

    stated = ctx.study.pmi.nslt.future_premiums
    net_premium = sum((own.premium - own.ceded_premium)[PAST : PAST + 12].sum() for own in months.values())
    products = [
        YearlyProduct(
            segment=name,
            line=line_of(ctx.study.products, name),
            months=months[name],
            balances=Balances(provisions[name], ceded_provisions[name], unearned[name], ceded_unearned[name]),
            renewals=renewals[name].covering(unearned[name], ahead[name], day),
            pattern=_pattern(ctx, name, provisions[name], past_claims[name]),
            past_claims=past_claims[name],
            fixed=ctx.study.pmi.fixed_expenses,
            later_premiums=stated / net_premium if stated and net_premium else None,
        )
        for name in months
    ]
    _note_bound_cover(ctx, products)
    return products


def _back_from(amounts: pd.Series, today: int, months: int) -> Array:
    """So many months up to today. Before the first year that is given, that year is repeated."""
    month = np.arange(today - months, today)
    first = amounts.index[0]
    return np.asarray(amounts.loc[np.where(month < first, first + (month - first) % 12, month)])


def _months(ctx: Context, rows: pd.DataFrame, today: int) -> Months:
    figures = {name: np.append(_back_from(rows[name], today, PAST), rows[name].loc[today:]) for name in FIGURES}
    gross_expenses = figures.pop("expenses") + figures["reinsurance_commission"]
    expenses, strain = expenses_and_strain(gross_expenses, figures["new_premium"], ctx.study.pmi.risks.new_business)
    return Months(**figures, expenses=expenses, strain=strain)


def _renewals(ctx: Context, segment: str) -> Renewals:
    own = ctx.study.products.get(segment, Product())
    notice = ctx.study.valuation.notice_days if own.notice_days is None else own.notice_days
    return Renewals(own.renewal_date or ctx.study.valuation.renewal_date, notice, ctx.study.pmi.nslt.unexpired)


def _check_balance_segments(ctx: Context, products: Sequence[str]) -> None:
    rows = ctx.frame("pmi_balance")
    is_provision = rows["item"].isin([*_CEDED, *_CEDED.values()])
    if len(unknown := rows[is_provision & rows["segment"].notna() & ~rows["segment"].isin(products)]):
        first = unknown.iloc[0]
        raise InputError(
            f"{first['file']}, line {first['line']}, column segment: the PMI accounts have no such product. Write "
            f"{listing(products, 'or')}, or leave the cell empty."
        )


def _shared(ctx: Context, item: str, weights: Mapping[str, float]) -> dict[str, float]:
    """By product, an item of the balance sheet. What names no product is shared by those that have none of it."""
    rows = ctx.query("FROM pmi_balance WHERE item = ?", [item])
    own = rows.groupby("segment")["amount"].sum().to_dict()
    sharing = {name: weight for name, weight in weights.items() if name not in own} or dict(weights)
    sharing = sharing if sum(sharing.values()) > 0 else dict.fromkeys(sharing, 1.0)
    rest = rows["amount"][rows["segment"].isna()].sum() / sum(sharing.values())
    return {name: float(own.get(name, 0.0) + rest * sharing.get(name, 0.0)) for name in weights}


def _claims_provisions(ctx: Context, past_claims: Mapping[str, Array]) -> tuple[ByProduct, ByProduct]:
    """As booked, and as they stand after any triangle. Without products in either, they go by last year's claims."""
    total = balance_sheet(ctx).claims_provision
    weights = {name: float(claims[:12].sum()) for name, claims in past_claims.items()}
    reserves = {}
    if ctx.has("pmi_origins"):
        reserves = ctx.frame("pmi_origins").groupby("segment")["reserve"].sum().clip(lower=0).to_dict()
    is_by_product = all(name in reserves for name, claims in weights.items() if claims) and any(reserves.values())
    if is_by_product:
        weights = {name: reserves.get(name, 0.0) for name in weights}
    booked = _shared(ctx, "claims_provision", weights)
    standing = booked
    if ctx.has("pmi_reserve_products"):
        standing = booked | ctx.frame("pmi_reserve_products").set_index("segment")["provision"].to_dict()
    elif ctx.has("pmi_reserve") and ctx.value("SELECT used FROM pmi_reserve"):
        shares = weights if is_by_product or not any(booked.values()) else booked
        shares = shares if any(shares.values()) else dict.fromkeys(shares, 1.0)
        standing = {name: total * share / sum(shares.values()) for name, share in shares.items()}

    lines = {line_of(ctx.study.products, name) for name in weights}
    is_stated = ctx.value("SELECT count(segment) FROM pmi_balance WHERE item = 'claims_provision'")
    if len(lines) > 1 and total and not (is_by_product or is_stated):
        note = BoardNote(
            "pmi.provision_shared_between_lines",
            "A claims provision of {provision:rounded} is shared between medical cover and income protection by a "
            "rough rule, which may understate the capital that it needs.",
            "The PMI claims provision of {provision:amount} is shared between medical cover and income protection by "
            "their claims, though income protection pays more slowly and bears over twice the reserve risk. Give its "
            "segment in inputs.pmi_balance.",
            provision=total,
        )
        ctx.note("warning", note, cost=total)
    return booked, standing


def _ceded(ctx: Context, item: str, gross: Mapping[str, float], months: Mapping[str, Months]) -> dict[str, float]:
    """The reinsurers' share of a provision. What names no product goes to those that cede premiums, if any does."""

    def rate(own: Months) -> float:
        around_today = slice(PAST - 12, PAST + 12)
        return float(own.ceded_premium[around_today].sum() / (own.premium[around_today].sum() or 1.0))

    weights = {name: gross[name] * rate(own) for name, own in months.items()}
    ceded = _shared(ctx, _CEDED[item], weights if any(weights.values()) else gross)
    if all(ceded[name] <= gross[name] * (1 + 1e-9) for name in ceded):
        return ceded
    return {name: sum(ceded.values()) * part / (sum(gross.values()) or 1.0) for name, part in gross.items()}


def triangle_of(ctx: Context, segment: str) -> str | None:
    """The part of the triangle that shows how a product pays, if any does."""
    parts = set(ctx.frame("pmi_patterns")["segment"]) if ctx.has("pmi_patterns") else set()
    return next((name for name in (segment, WHOLE_BOOK) if name in parts), None)


def _pattern(ctx: Context, segment: str, provision: float, past_claims: Array) -> Array:
    if (part := triangle_of(ctx, segment)) is None:
        return payments.implied(provision, past_claims) if past_claims.any() else np.zeros(1)
    shares = ctx.query("SELECT share_paid FROM pmi_patterns WHERE segment = ? ORDER BY period", [part])["share_paid"]
    return payments.from_triangle(1 - shares.to_numpy(), ctx.value("SELECT months FROM pmi_reserve"))


def _note_bound_cover(ctx: Context, products: Sequence[YearlyProduct]) -> None:
    day = ctx.study.valuation_date
    spread = {}
    for product in products:
        planned = product.months.until(60)
        bound = float((planned.premium * product.bound_by(day, 0, 60))[PAST:].sum())
        next_year = slice(PAST, PAST + 12)
        if (excess := product.balances.unearned_premium - bound) > _OWED_BACK * planned.premium[next_year].sum():
            note = BoardNote(
                "pmi.unearned_beyond_cover",
                "The unearned premium of “{product}” is {excess:rounded} more than its cover explains, and that part "
                "is held as a debt.",
                "The unearned premium of {product} is {excess:amount} more than the premiums of all its bound cover, "
                "and that part is held as a debt. Check it, and products.{product}.renewal_date.",
                product=product.segment,
                excess=excess,
            )
            ctx.note("warning", note, cost=excess)
        if not product.renewals.renewal_date and planned.premium[next_year].any():
            margin = (planned.premium - planned.claims - planned.expenses)[next_year].sum()
            spread[product.segment] = abs(margin) * max(product.renewals.unexpired, 1 - product.renewals.unexpired)
    if spread:
        most = sum(spread.values())
        note = BoardNote(
            "pmi.renewals_spread",
            "Yearly health cover is taken to renew evenly over the year, and a single renewal date would change its "
            "provisions.",
            "The renewals of {products:and} are taken to be spread over the year. One common date could move the "
            "premium provision by up to {most:amount}. Give any renewal_date under products.",
            products=list(spread),
            most=most,
        )
        ctx.note("fallback", note, cost=most)


def write_products(ctx: Context, products: Sequence[YearlyProduct]) -> None:
    """Store what the table `pmi_provisions` does not say of them."""
    rows = [(product.segment, *item) for product in products for item in _items(ctx, product)]
    ctx.write("pmi_cover", pd.DataFrame(rows, columns=["segment", "item", "amounts"]))


def _items(ctx: Context, product: YearlyProduct) -> Iterator[tuple[str, Array]]:
    yield from product.months._asdict().items()
    yield "pattern", product.pattern
    yield "past_claims", product.past_claims
    yield "fixed", np.array([product.fixed])
    yield "premium_capped", np.array([float(ctx.study.pmi.nslt.premium_capped)])
    if product.later_premiums is not None:
        yield "later_premiums", np.array([product.later_premiums])


def read_model(ctx: Context, programme: Programme) -> PmiModel:
    """For a stage that follows `health_nslt`, and declares the valuation date and `rules.set`."""
    stored = {(segment, item): np.asarray(amounts) for segment, item, amounts in ctx.frame("pmi_cover").to_numpy()}
    products = []
    for row in ctx.frame("pmi_provisions").itertuples():
        own = {item: amounts for (segment, item), amounts in stored.items() if segment == row.segment}
        renewal_date = row.renewal_date if isinstance(row.renewal_date, str) else None
        provisions = row.claims_outstanding, row.ceded_claims_outstanding
        product = YearlyProduct(
            segment=row.segment,
            line=NsltLine(row.nslt_line),
            months=Months._make(own[name] for name in Months._fields),
            balances=Balances(*provisions, row.unearned_premium, row.ceded_unearned_premium),
            renewals=Renewals(renewal_date, int(row.notice_days), row.unexpired),
            pattern=own["pattern"],
            past_claims=own["past_claims"],
            fixed=float(own["fixed"][0]),
            later_premiums=float(own["later_premiums"][0]) if "later_premiums" in own else None,
        )
        products.append(product)
    rules = rule_set(ctx.study.valuation_date, ctx.study.rules).health_nslt
    return PmiModel(products, programme, rules, premium_capped=bool(stored[products[0].segment, "premium_capped"][0]))
