"""The yearly products on the valuation date: their provisions, their standard NSLT charges and their volumes.

The charges and the net figures here are after the reinsurance that the accounts state, and before the study's treaties.
"""

from collections.abc import Iterable, Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array, Curve
from orsaflow.core.errors import InputError
from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.core.rules import RuleSet
from orsaflow.engine.context import Context
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.cash_flows import CashFlowKind, merged
from orsaflow.subjects.epifp import RiskGroup, epifp_rows, profit_in_future_premiums
from orsaflow.subjects.modules import NSLT_LAPSE
from orsaflow.subjects.nslt import NSLT, LineVolumes, NsltLine, PremiumReserveRisk
from orsaflow.subjects.pmi import nslt
from orsaflow.subjects.pmi.book import DIGITS
from orsaflow.subjects.pmi.business import PmiModel
from orsaflow.subjects.pmi.chain_ladder import FEWEST_PERIODS
from orsaflow.subjects.pmi.doubts import doubts_about_size
from orsaflow.subjects.pmi.products import PAST, PMI, Months
from orsaflow.subjects.pmi.provisions import ValuedProduct
from orsaflow.subjects.pmi.queries.book import closed_accounts
from orsaflow.subjects.pmi.queries.products import build_products, line_of, triangle_of, write_products
from orsaflow.subjects.pmi.queries.reserve import balance_sheet
from orsaflow.subjects.run_off import NIL, RunOff, Sales, Volumes
from orsaflow.subjects.treaties import Programme


def write_charges(ctx: Context, parent: str, amounts: dict[str, float]) -> None:
    """Write the charges of a module's parts."""
    rows = pd.DataFrame({"module": [f"{parent}.{name}" for name in amounts], "amount": amounts.values()})
    ctx.write("charges", rows.assign(view="standard", scenario="shock", business=PMI))


def write_nslt(ctx: Context, rules: RuleSet) -> None:
    """Value the products, and write their charges and volumes, today and at each planned year-end."""
    years = ctx.frame("pmi_book").groupby("year").sum(numeric_only=True)
    balance = balance_sheet(ctx)
    ctx.note("warning", *doubts_about_size(years, balance))
    if -1 not in years.index:
        ctx.note(
            "fallback",
            Note(
                "pmi.no_prior_year", "The PMI accounts do not reach back 24 months: operational risk assumes no growth."
            ),
        )
    if not ctx.has("curve"):
        ctx.note(
            "fallback", Note("pmi.not_discounted", "The study has no curve, so the PMI provisions are not discounted.")
        )
    curve = Curve.from_frame(ctx.frame("curve")) if ctx.has("curve") else Curve.flat(0)
    risk = PremiumReserveRisk(rules.health_nslt, _chosen_usp(ctx, rules))

    products = build_products(ctx)
    model = PmiModel(
        products, Programme(ctx.study.valuation_date), rules.health_nslt, ctx.study.pmi.nslt.premium_capped
    )
    in_force = model.in_force(Scenario(), curve)
    valued = model.valued(Scenario(), curve)
    write_products(ctx, products)
    _write_provisions(ctx, valued)
    _write_cash_flows(ctx, in_force, curve)
    _write_epifp(ctx, valued)
    items = {
        "assets": balance.listed_assets,
        "reinsurance_debtors": balance.reinsurance_debtors,
        "other_liabilities": balance.other_liabilities,
    }
    ctx.write("pmi_other_items", pd.DataFrame([items]))

    planned = model.planned(Scenario(), curve, Sales(int(years.index.max()), {}))
    outlook = _outlook(model, [*in_force, *planned], int(years.index.max()), risk)
    ctx.write("pmi_outlook", outlook)
    write_charges(ctx, "health.nslt", {"premium_reserve": outlook.premium_reserve[0], "lapse": outlook.lapse[0]})
    _write_volumes(ctx, outlook, in_force, risk)


def _net(parts: Iterable[RunOff]) -> Volumes:
    return Volumes._make(np.sum([part.volumes.times(-1 if part.treaty else 1) for part in parts], axis=0))


def _write_provisions(ctx: Context, valued: Sequence[ValuedProduct]) -> None:
    rows = []
    for each in valued:
        product = each.product
        cover, *_ = each.cohort(0)
        claims, *_ = each.claims_outstanding()
        premiums = -cover.best_estimate(each.curve, [CashFlowKind.PREMIUM])
        expenses = cover.best_estimate(each.curve, [CashFlowKind.EXPENSE])
        row = {
            "segment": product.segment,
            "nslt_line": product.line.value,
            **asdict(product.renewals),
            "claims_outstanding": product.balances.claims_provision,
            "ceded_claims_outstanding": product.balances.ceded_claims_provision,
            "unearned_premium": product.balances.unearned_premium,
            "ceded_unearned_premium": product.balances.ceded_unearned_premium,
            "bound_premium": (each.accounts[None].premium * each.bound_by(0))[PAST:].sum(),
            "bound_claims": cover.best_estimate(each.curve) + premiums - expenses,
            "bound_expenses": expenses,
            "future_premiums": premiums,
            "premium_provision": cover.best_estimate(each.curve),
            "claims_provision": claims.best_estimate(each.curve),
            "months_to_pay": product.pattern.sum(),
            "pattern": "provision" if triangle_of(ctx, product.segment) is None else "triangle",
        }
        rows.append(row)
    table = pd.DataFrame(rows)
    ctx.write("pmi_provisions", table)
    implied = table[table["pattern"] == "provision"]
    if discount := (implied["claims_outstanding"] - implied["claims_provision"]).sum() if ctx.has("curve") else 0:
        _note_implied_pattern(ctx, list(implied["segment"]), discount)


def _note_implied_pattern(ctx: Context, products: list[str], discount: float) -> None:
    if ctx.has("pmi_patterns"):
        remedy = Aside("Add the payments of {products:and} to inputs.pmi_triangle.", products=products)
    else:
        remedy = Aside(
            "To give one, inputs.pmi_triangle needs {fewest} origins that have ended, with their payments from the "
            "start; within a year, give them by quarter or by month.",
            fewest=FEWEST_PERIODS,
        )
    note = BoardNote(
        "pmi.no_payment_pattern",
        "The claims provision of yearly health cover is discounted at an assumed pace of payment, for lack of a record "
        "of past payments.",
        "Without a pattern from a claims triangle, PMI claims are paid at the even pace that their provision implies. "
        "Discounting then moves that provision by {discount:amount}. {remedy}",
        discount=abs(discount),
        remedy=remedy,
    )
    ctx.note("fallback", note, cost=discount)


def _write_cash_flows(ctx: Context, in_force: Sequence[RunOff], curve: Curve) -> None:
    flows = merged(part.flows for part in in_force if part.treaty is None)
    rows = [(PMI, NSLT, kind.value, *payment) for kind, paid in flows.items() for payment in zip(*paid, strict=True)]
    ctx.write("cash_flows", pd.DataFrame(rows, columns=["business", "module", "kind", "time", "amount"]))
    values = [(PMI, NSLT, kind.value, paid.value(curve)) for kind, paid in flows.items()]
    ctx.write("best_estimate", pd.DataFrame(values, columns=["business", "module", "kind", "amount"]))


def _write_epifp(ctx: Context, valued: Sequence[ValuedProduct]) -> None:
    """Each product is one homogeneous risk group."""
    groups: dict[str | None, Iterable[RiskGroup]] = {}
    for each in valued:
        cover, *_ = each.cohort(0)
        premiums = np.array([-cover.best_estimate(each.curve, [CashFlowKind.PREMIUM])])
        best_estimate = np.array([cover.best_estimate(each.curve)])
        profit = profit_in_future_premiums(best_estimate, premiums, each.product.balances.unearned_premium)
        groups[each.product.segment] = [RiskGroup.of(each.product.months.lives[PAST], premiums, profit)]
    ctx.write("epifp", epifp_rows(PMI, groups, non_life=groups))


def _outlook(model: PmiModel, parts: Sequence[RunOff], years: int, risk: PremiumReserveRisk) -> pd.DataFrame:
    """Each year's account, and the provisions and charges of the cohorts that are bound by its end."""
    by_product = [product.months.until(12 * years) for product in model.products]
    months = Months._make(np.sum(by_product, axis=0))

    def by_year(amounts: Array) -> Array:
        return np.asarray(amounts[PAST - 12 :].reshape(-1, 12).sum(axis=1).round(DIGITS))

    closing = []
    for year in range(years + 1):
        bound = [part for part in parts if part.cohort.bound <= year]
        net = _net(bound)
        row = {
            "provisions": _net(part for part in bound if part.treaty is None).nslt_best_estimate[year],
            "net_provisions": net.nslt_best_estimate[year],
            "premium_reserve": risk.charge(net._asdict())[year],
            "lapse": sum(part.losses.get(NSLT_LAPSE, NIL)[year] * (-1 if part.treaty else 1) for part in bound),
        }
        closing.append(row)
    net_premium = months.premium - months.ceded_premium
    net_claims = months.claims - months.ceded_claims
    net_expenses = months.expenses - months.reinsurance_commission
    return pd.DataFrame(closing).assign(
        year=range(years + 1),
        premium=by_year(months.premium),
        net_premium=by_year(net_premium),
        claims=by_year(months.claims),
        net_claims=by_year(net_claims),
        profit=by_year(net_premium - net_claims - net_expenses - months.strain),
        fixed_expenses=by_year(model.products[0].fixed * months.expenses),
        lives=by_year(months.lives) / 12,
    )


def _write_volumes(ctx: Context, outlook: pd.DataFrame, in_force: Sequence[RunOff], risk: PremiumReserveRisk) -> None:
    today, ahead = outlook.iloc[0], outlook.iloc[1]
    gross = _net(part for part in in_force if part.treaty is None)
    net = _net(in_force)
    volumes = {
        "count": today.lives,
        "annual_premium": today.premium,
        "prior_premium": gross.nslt_prior_premium[0],
        "net_earned_premium": today.net_premium,
        "prior_net_earned_premium": net.nslt_prior_premium[0],
        "net_premium": net.medical_expense_written_premium[0] + net.income_protection_written_premium[0],
        "provisions": today.provisions,
        "net_provisions": today.net_provisions,
        "expected_claims": ahead.net_claims,
        "expected_profit": ahead.profit,
        "fixed_expenses": ahead.fixed_expenses,
    }
    ctx.write(
        "volumes", pd.DataFrame(volumes.items(), columns=["measure", "amount"]).round(DIGITS).assign(business=PMI)
    )
    medical = LineVolumes.among({name: size[0] for name, size in net._asdict().items()}, NsltLine.MEDICAL)
    ctx.write("health_nslt", pd.DataFrame([risk.described(NsltLine.MEDICAL, medical)]))


def _chosen_usp(ctx: Context, rules: RuleSet) -> float | None:
    """The insurer's own σ for the premium risk of medical expense, if the study uses it. It is reported anyway."""
    own_sigma = _premium_usp(ctx, rules, rules.health_nslt.segments[NsltLine.MEDICAL].premium)
    if not ctx.study.pmi.nslt.usp:
        return None
    if own_sigma is None:
        raise InputError(
            "pmi.nslt.usp: the method needs the latest five or more consecutive years of inputs.pmi_accounts, "
            "each with premiums and claims above zero. Add the years, or turn the option off."
        )
    return own_sigma


def _premium_usp(ctx: Context, rules: RuleSet, standard: float) -> float | None:
    """Fit the premium-risk method to the medical products' latest unbroken run of gross accounts, if long enough."""
    rows = closed_accounts(ctx)
    is_medical = rows["segment"].map(lambda name: line_of(ctx.study.products, name) is NsltLine.MEDICAL)
    rows = rows[is_medical].rename(columns={"first_estimate": "loss"})
    years = rows.groupby("year")[["premium", "loss"]].sum()
    usable = years[(years > 0).all(axis=1)]
    run = usable[years.index.max() - usable.index == np.arange(len(usable))[::-1]]
    credibility = rules.usp.credibility_for(len(run))
    if not credibility:
        return None
    if rows.lacks_first_estimate[rows.year.isin(run.index)].any():
        ctx.note(
            "fallback",
            Note(
                "pmi.no_first_estimate",
                "Where the PMI accounts give no first_estimate, the premium-risk USP uses incurred claims. These lack "
                "handling costs and include earlier years' run-off, so they do not meet Annex XVII.",
            ),
        )
    fit = nslt.fit_premium_risk(run.premium, run.loss)
    sigma = nslt.usp_sigma(fit.sigma, len(run), credibility, standard)
    row = asdict(fit) | {"fitted": fit.sigma, "sigma": sigma, "standard": standard}
    ctx.write("health_nslt_usp", pd.DataFrame([row | {"years": len(run), "credibility": credibility}]))
    return sigma
