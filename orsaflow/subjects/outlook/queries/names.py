"""The check that each name in a scenario is that of a segment, a sector or a treaty."""

from __future__ import annotations

from collections.abc import Mapping

from orsaflow.core.errors import InputError
from orsaflow.core.formats import listing
from orsaflow.engine.context import Context
from orsaflow.subjects.assets.kinds import nace
from orsaflow.subjects.assets.portfolio import RISKS
from orsaflow.subjects.assets.queries.portfolio import read_portfolio
from orsaflow.subjects.outlook.revaluation import sales_of
from orsaflow.subjects.outlook.scenarios import scenario
from orsaflow.subjects.outlook.settings import Stress
from orsaflow.subjects.outlook.trades import TRADES
from orsaflow.subjects.solvency.queries.terms import among, segments, segments_of_bases
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS
from orsaflow.subjects.valuation.queries.terms import accounts_products


def check_new_business(ctx: Context) -> None:
    """Refuse a multiple of new business for a segment that does not exist."""
    sales = sales_of(ctx.study.plan.years, ctx.study.plan.new_business)
    yearly = {"pmi", *accounts_products(ctx)}
    known = segments(ctx) - yearly | segments_of_bases(ctx) if sales.segments else set()
    for name in sorted(sales.segments - known):
        remedy = "PMI follows inputs.pmi_plan." if name in yearly else among(name, known)
        raise InputError(f"plan.new_business: no segment is named {name!r}. {remedy}")


def check_names(ctx: Context, stresses: Mapping[str, Stress], setting: str) -> None:
    """Refuse a change that would strike nothing for a misspelt name, and warn of one with nothing to strike."""
    named = [
        (key, change)
        for key, stress in stresses.items()
        for change in scenario(stress).without(TRADES).changes
        if change.segment
    ]
    if not named:
        return
    portfolio, products = read_portfolio(ctx), segments(ctx)
    treaties = set(ctx.study.reinsurance) | ({IN_THE_ACCOUNTS} if ctx.has("pmi_accounts") else set())
    lives, absent = ctx.has("individuals") or ctx.has("claims"), []
    for key, (risk, _, name) in named:
        assert name is not None
        known = treaties if risk in ("reinsurer_default", "downgrade") else set()
        if risk == "inflation" or (risk not in RISKS and risk != "reinsurer_default"):
            known = products
        if name in known or (risk in RISKS and portfolio and portfolio.matches(name)):
            continue
        if nace(name) if risk in RISKS else known is products and not lives:
            absent.append(name)
            continue
        sectors = set(portfolio.sectors) - {""} if portfolio and risk in RISKS else set()
        raise InputError(f"{setting}.{key}.{risk}: nothing here is named {name!r}. {among(name, known | sectors)}")
    if absent:
        names = listing(list(dict.fromkeys(absent)))
        ctx.note("warning", f"The inputs hold nothing in {names}, so those parts of {setting} change no figure.")
