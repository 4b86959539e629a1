"""The products of the study, each valued on its own. Small ones are pooled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.document.pooling import FEWEST, pooled
from orsaflow.engine.context import Context
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.medical.business import MEDICAL, MedicalModel
from orsaflow.subjects.outlook.revaluation import sales_of
from orsaflow.subjects.pmi.business import PmiModel
from orsaflow.subjects.pmi.cover import Renewals
from orsaflow.subjects.pmi.products import PMI
from orsaflow.subjects.profitability.products import (
    ALL_SEGMENTS,
    OTHER_SEGMENTS,
    OTHER_YEARLY_PRODUCTS,
    OUR_NAMES,
    Product,
    RowKind,
    free_name,
)
from orsaflow.subjects.run_off import Cohort, RunOff, combined
from orsaflow.subjects.solvency.figures import Cash
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.models import read_models
from orsaflow.subjects.valuation.bulk.model_points import RENEWAL_VALUES, VALUES
from orsaflow.subjects.valuation.bulk.totals import GROSS, NEW, UNREPORTED
from orsaflow.subjects.valuation.business import DisabilityModel
from orsaflow.subjects.valuation.future.book import GroupedBook
from orsaflow.subjects.valuation.future.by_segment import SegmentBook
from orsaflow.subjects.valuation.future.sales import WRITTEN_AFTER
from orsaflow.subjects.valuation.settings import Valuation

MOST_SHOWN = 15  # segments, and as many yearly products. Each segment costs a valuation of its model points
_LONGEST_BOUND = 48  # months: a year of cover after the longest notice
_NOTABLE_MONTHS = 2
_SUFFIXES = {RowKind.SEGMENT: "segment", RowKind.YEARLY: "yearly cover"}


class _Size(NamedTuple):
    """How many persons a segment has, and the amount by which it is ranked."""

    persons: int
    amount: float


def read_products(ctx: Context, insurer: Insurer) -> list[Product]:
    """For a stage that declares MODEL_SETTINGS and the plan, and follows the valuations and their bases."""
    stored = [*insurer.in_force, *insurer.planned]
    segments: list[Product] = []
    medical: list[Product] = []
    yearly: list[Product] = []
    for model in read_models(ctx):
        if isinstance(model, DisabilityModel):
            segments = _segments(ctx, model.book, [part for part in stored if part.kind.disability])
        elif isinstance(model, PmiModel):
            yearly = _yearly_products(ctx, model, insurer)
        elif isinstance(model, MedicalModel):
            parts = [part for part in stored if part.name == MEDICAL]
            medical = [Product(MEDICAL, RowKind.MEDICAL, parts, round(model.recent.policies.sum()))]
    return _named_apart(ctx, [*segments, *medical, *yearly])


def _segments(ctx: Context, book: GroupedBook, stored: Sequence[RunOff]) -> list[Product]:
    """A book that is one product needs no valuation."""
    groups = _groups(ctx, _sizes_of_segments(book), "segment", OTHER_SEGMENTS)
    sales = sales_of(ctx.study.plan.years, ctx.study.plan.new_business)
    new = book.contracts[(book.contracts["treaty"] == GROSS) & (book.contracts["business"] == NEW)]
    products = [
        Product(
            name=name or (OTHER_SEGMENTS if len(groups) > 1 else ALL_SEGMENTS),
            kind=RowKind.SEGMENT,
            parts=SegmentBook.of(book, members).run_offs(sales) if len(groups) > 1 else stored,
            new_contracts=round(new.loc[new["segment"].isin(members), "contracts"].sum()),
            is_pool=name is None,
        )
        for name, members in groups.items()
    ]
    for product, members in zip(products, groups.values(), strict=True):
        if len(members) == 1 and product.new_contracts >= FEWEST:
            _note_renewal_date(ctx, product, book.assumptions.terms.of(members[0] or None), book.assumptions.curve)
    return products


def _note_renewal_date(ctx: Context, product: Product, terms: Valuation, curve: Curve) -> None:
    """The plan moves last year's sales to mid-year with their own first periods, so they miss a common renewal date."""
    sold = [part for part in product.parts if part.cohort == Cohort(1, 1) and part.treaty is None]
    annual_premiums = sum(part.premiums_sold for part in sold)
    if not (terms.boundary == "renewal" and terms.renewal_date and annual_premiums):
        return
    counted_months = -12 * Cash.of(part.flows for part in sold).premiums.sum() / annual_premiums
    renewals = Renewals(terms.renewal_date, terms.notice_days)
    bound_months = 12 - WRITTEN_AFTER + renewals.bound(ctx.study.valuation_date, _LONGEST_BOUND).sum()
    if counted_months and abs(bound_months - counted_months) > _NOTABLE_MONTHS:
        gap = -sum(part.best_estimate(curve) for part in sold) * (bound_months / counted_months - 1)
        ctx.note(
            "warning",
            BoardNote(
                "products.renewal_date",
                "The plan puts a part of the expected profit on new business in the wrong year for one product: "
                "{product}.",
                "The value of the new business of {product} counts about {counted:count} months of cover, where a sale "
                "in mid-year has {bound:count} bound by the year's end. Its gross expected profit is about "
                "{gap:amount} too {side}, and the plan has that amount in another year.",
                product=product.name,
                counted=counted_months,
                bound=bound_months,
                gap=abs(gap),
                side=Aside("low") if gap > 0 else Aside("high"),
            ),
            cost=gap,
        )


def _sizes_of_segments(book: GroupedBook) -> dict[str, _Size]:
    """A claimant may have a contract too, so the persons are the greatest of a segment's counts and not their sum."""
    contracts = book.contracts.assign(
        persons=book.contracts["contracts"],
        amount=book.contracts[[*VALUES, *RENEWAL_VALUES.values()]].abs().sum(axis=1),
    )
    is_on_file = book.claims["business"] != UNREPORTED
    claims = book.claims.assign(persons=book.claims["claims"] * is_on_file, amount=book.claims["value"])
    points = pd.concat([rows.loc[rows["treaty"] == GROSS] for rows in (contracts, claims)])
    return {
        str(segment): _Size(round(own.groupby("business")["persons"].sum().max()), float(own["amount"].sum()))
        for segment, own in points.groupby("segment")
    }


def _yearly_products(ctx: Context, model: PmiModel, insurer: Insurer) -> list[Product]:
    """Accounts that give no number of lives are taken to have enough."""
    years = ctx.study.plan.years
    parts = {}
    sizes = {}
    for valued in model.valued(Scenario(), insurer.curve, years):
        name = valued.product.segment or PMI
        cohorts = (part for year in range(years + 1) for part in valued.cohort(year))
        parts[name] = [*valued.claims_outstanding(), *cohorts]
        months = valued.product.months
        sizes[name] = _Size(round(months.lives.max()) or FEWEST, float(months.premium.sum()))
    return [
        Product(
            name=name or OTHER_YEARLY_PRODUCTS,
            kind=RowKind.YEARLY,
            parts=combined(part for member in members for part in parts[member]),
            is_pool=name is None,
        )
        for name, members in _groups(ctx, sizes, "yearly product", OTHER_YEARLY_PRODUCTS).items()
    ]


def _groups(ctx: Context, sizes: Mapping[str, _Size], noun: str, pool_name: str) -> dict[str | None, list[str]]:
    """The members of each group, the largest first. The last group may be a pool, which has no name."""
    ranked = sorted(sizes, key=lambda name: (-sizes[name].amount, name))
    largest = [name for name in ranked if name and sizes[name].persons >= FEWEST][:MOST_SHOWN]
    labelled = [(name if name in largest else None, *sizes[name]) for name in ranked]
    shown = {name for name, _, _ in pooled(labelled)}
    groups: dict[str | None, list[str]] = {name: [name] for name in ranked if name in shown}
    pool = [name for name in ranked if name not in shown]
    if groups and any(pool):
        ctx.note(
            "info",
            Note(
                "products.pooled",
                "The results by product pool {pooled:count} {noun}{pooled:|s} as '{pool}'. They show at most the "
                "{most} largest, and no group of under {fewest} persons.",
                pooled=sum(map(bool, pool)),
                noun=noun,
                pool=pool_name,
                most=MOST_SHOWN,
                fewest=FEWEST,
            ),
        )
    return groups | {None: pool} if pool else groups


def _named_apart(ctx: Context, products: Sequence[Product]) -> list[Product]:
    """A name from the inputs gives way to ours, and to that of an earlier product."""
    taken = [*OUR_NAMES, *(product.name for product in products if product.kind is RowKind.MEDICAL)]
    named = []
    for product in products:
        name = product.name
        if not product.is_pool and product.kind is not RowKind.MEDICAL:
            name = free_name(name, _SUFFIXES[product.kind], taken)
        if name != product.name:
            ctx.note(
                "info",
                Note(
                    "products.renamed",
                    "The results by product show '{name}' as '{shown}', as another row has its name.",
                    name=product.name,
                    shown=name,
                ),
            )
        taken.append(name)
        named.append(replace(product, name=name))
    return named
