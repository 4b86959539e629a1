"""The tables of profit, capital and new business by product."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.document.pooling import FEWEST, pooled
from orsaflow.engine.context import Context
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import project, with_planned_profits
from orsaflow.subjects.outlook.queries.planning import Row
from orsaflow.subjects.profitability.accounts import PlanByProduct, SegmentResult, Year
from orsaflow.subjects.profitability.new_business import new_business
from orsaflow.subjects.profitability.products import OTHER_SEGMENTS, Product, RowKind
from orsaflow.subjects.profitability.queries.products import read_products
from orsaflow.subjects.profitability.returns import return_over_plan
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.insurer import read_funded_insurer, write_rows

_ROUNDING = 1e-6  # of the SCR
_NOTABLE_GAP = 0.05  # of the products' profits, each taken without its sign


def write_results_by_product(ctx: Context) -> None:
    """Share the plan's profit and SCR between the products."""
    plan = ctx.study.plan
    insurer = read_funded_insurer(ctx)
    course = with_planned_profits(Course(insurer), plan)
    by_product = PlanByProduct(course, plan, list(project(course, plan)), read_products(ctx, insurer))
    results = list(by_product.results())
    write_rows(ctx, "segment_results", results)
    write_rows(ctx, "segment_returns", _return_rows(by_product, results))
    sold = (row for year in by_product.years for row in _new_business_rows(ctx, by_product.products, year))
    write_rows(ctx, "segment_new_business", sold)
    _note_what_does_not_add_up(ctx, by_product, results)
    _note_shared_gap(ctx, insurer, by_product.products, results)


def _return_rows(by_product: PlanByProduct, results: Sequence[SegmentResult]) -> Iterator[Row]:
    rates = [year.solvency.rules.risk_margin.cost_of_capital for year in by_product.projection[:-1]]
    for product in by_product.products:
        own = [result for result in results if result.segment == product.name]
        is_open = any(paid.amounts.any() for part in product.parts if part.cohort.bound for paid in part.flows.values())
        yield product.name, product.kind.value, is_open, *return_over_plan(own, rates)


def _new_business_rows(ctx: Context, products: Sequence[Product], year: Year) -> Iterator[Row]:
    """Sales repeat the last 12 months' contracts, so segments that had few are pooled, and too few are left out."""
    sold = {product: found for product in products if (found := new_business(product, year))}
    for name, members in _sales_shown(list(sold)).items():
        kind = members[0].kind
        if kind is not RowKind.YEARLY and sum(product.new_contracts for product in members) < FEWEST:
            what = Aside("medical policies") if kind is RowKind.MEDICAL else Aside("contracts")
            ctx.note(
                "info",
                Note(
                    "products.few_sales",
                    "The value of new {what} is not shown, as under {fewest} began in the last 12 months.",
                    what=what,
                    fewest=FEWEST,
                ),
            )
            continue
        yield name, year.number, kind.value, *np.sum([sold[product] for product in members], axis=0)


def _sales_shown(products: Sequence[Product]) -> dict[str, list[Product]]:
    """By the name of each row, the products whose new business it holds."""
    segments = [product for product in products if product.kind is RowKind.SEGMENT]
    labelled = [(None if each.name == OTHER_SEGMENTS else each.name, each.new_contracts, 0.0) for each in segments]
    on_their_own = {name for name, _, _ in pooled(labelled)}
    pool = [product for product in segments if product.name not in on_their_own]
    rows = {product.name: [product] for product in segments if product not in pool}
    if pool:
        rows[OTHER_SEGMENTS] = pool
    return rows | {product.name: [product] for product in products if product not in segments}


def _note_what_does_not_add_up(ctx: Context, by_product: PlanByProduct, results: Sequence[SegmentResult]) -> None:
    """No row takes up a difference, so one would mean that the allocation lacks a part of the projection."""
    gaps = []
    for year in by_product.projection:
        rows = [result for result in results if result.year == year.year]
        gaps.append(abs(sum(row.profit for row in rows) - year.profit))
        gaps.append(abs(sum(row.capital for row in rows) - year.solvency.scr))
    if max(gaps) > max(_ROUNDING * by_product.projection[0].solvency.scr, 1.0):
        ctx.note(
            "warning",
            BoardNote(
                "products.unreconciled",
                "The profit or the capital by product differs from the plan's total by up to {gap:rounded} in a year.",
                "The profit or the capital by product misses the projection's by up to {gap:amount} in a year. Do not "
                "rely on the results by product within that amount.",
                gap=max(gaps),
            ),
            cost=max(gaps),
        )


def _note_shared_gap(
    ctx: Context, insurer: Insurer, products: Sequence[Product], results: Sequence[SegmentResult]
) -> None:
    """Say where the plan values the segments' renewals and sales far from what they are worth on their own."""
    planned = (part for product in products for part in product.parts if part.cohort.bound)
    on_their_own = sum(part.best_estimate(insurer.curve) for part in planned if not part.treaty)
    in_the_plan = sum(part.best_estimate(insurer.curve) for part in insurer.planned if not part.treaty)
    gap = abs(in_the_plan - on_their_own)
    profits = sum(abs(result.profit) for result in results if result.kind is RowKind.SEGMENT)
    if gap > _NOTABLE_GAP * profits > 0:
        ctx.note(
            "warning",
            BoardNote(
                "products.shared_basis",
                "The plan values small products on the assumptions of larger ones, so the results by product may be "
                "out by {gap:rounded} in all.",
                "Valued one by one, the segments' renewals and new business are worth {gap:amount} {side} than in the "
                "plan, where small segments borrow the basis of larger ones. That is {share:percent.0} of their "
                "profits and losses, and is shared between them by size. A segment that plan.new_business names has "
                "its own basis in the plan too.",
                gap=gap,
                side=Aside("more") if on_their_own < in_the_plan else Aside("less"),
                share=gap / profits,
            ),
            cost=gap,
        )
