"""The checks that each name in a scenario is a segment, a sector or a treaty, and that its trade can be made."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from orsaflow.core.errors import InputError
from orsaflow.core.formats import amount, listing
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.assets.kinds import KINDS
from orsaflow.subjects.assets.portfolio import RISKS, Portfolio
from orsaflow.subjects.assets.queries.portfolio import read_portfolio
from orsaflow.subjects.assets.sectors import nace
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.actions import stated_decisions
from orsaflow.subjects.outlook.queries.sector_names import note_broad_sectors, note_sector_names
from orsaflow.subjects.outlook.revaluation import sales_of
from orsaflow.subjects.outlook.scenarios import scenario
from orsaflow.subjects.outlook.settings import Trade
from orsaflow.subjects.outlook.trades import TRADES, trades_of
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


class Names(NamedTuple):
    """The names that a scenario may use, and those of the `bases` of lives that the study has."""

    segments: set[str]
    treaties: set[str]
    bases: set[str]

    @classmethod
    def of(cls, ctx: Context) -> Names:
        """From the inputs."""
        treaties = set(ctx.study.reinsurance) | ({IN_THE_ACCOUNTS} if ctx.has("pmi_accounts") else set())
        return cls(segments(ctx), treaties, set(filter(ctx.has, ("individuals", "claims"))))


def check_alternatives(ctx: Context) -> None:
    """Check the names in the alternatives."""
    chosen = {name: scenario(changes) for name, changes in ctx.study.alternatives.items()}
    _check_scenarios(ctx, Names.of(ctx), chosen, "alternatives")


def check_names(ctx: Context) -> None:
    """Check those in the stresses, the climate scenarios and the actions."""
    names = Names.of(ctx)
    for setting, stresses in (
        ("stresses.scenarios", ctx.study.stresses.scenarios),
        ("climate", ctx.study.climate.scenarios),
    ):
        _check_scenarios(ctx, names, {key: scenario(stress) for key, stress in stresses.items()}, setting)
    actions = ctx.study.actions
    _check_scenarios(ctx, names, {key: stated_decisions(action) for key, action in actions.items()}, "actions")
    for key, action in actions.items():
        if action.trade:  # it sells what is held by then, so its amount is not tested
            _check_trade(read_portfolio(ctx), action.trade.model_copy(update={"amount": None}), f"actions.{key}.trade")


def _check_scenarios(ctx: Context, names: Names, scenarios: Mapping[str, Scenario], setting: str) -> None:
    """Refuse a change that would strike nothing for a misspelt name, and warn of one with nothing to strike."""
    if not any(change.segment for changed in scenarios.values() for change in changed.changes):
        return
    portfolio = read_portfolio(ctx)
    for key, changed in scenarios.items():
        for trade in trades_of(changed):
            _check_trade(portfolio, trade, f"{setting}.{key}.trade")

    named = [(key, change) for key, changed in scenarios.items() for change in changed.without(TRADES).changes]
    absent = []
    for key, (risk, _, name) in named:
        known = names.treaties if risk in ("reinsurer_default", "downgrade") else set()
        if risk == "inflation" or (risk not in RISKS and risk != "reinsurer_default"):
            known = names.segments
        if name is None or name in known or (risk in RISKS and portfolio and portfolio.matches(name)):
            continue
        if nace(name) if risk in RISKS else known is names.segments and not names.bases:
            absent.append(name)
            continue
        sectors = set(portfolio.sectors) - {""} if portfolio and risk in RISKS else set()
        raise InputError(f"{setting}.{key}.{risk}: nothing here is named {name!r}. {among(name, known | sectors)}")
    of_assets = [name for _, (risk, _, name) in named if name and risk in RISKS - {"inflation"}]
    note_sector_names(ctx, setting, of_assets)
    note_broad_sectors(ctx, setting, of_assets)
    if absent:
        ctx.note(
            "warning",
            Note(
                "stresses.name_not_held",
                "The inputs hold nothing in {names:and}, so those parts of {setting} change no figure.",
                names=list(dict.fromkeys(absent)),
                setting=setting,
            ),
        )


def _check_trade(portfolio: Portfolio | None, trade: Trade, setting: str) -> None:
    """Refuse the sale of what the insurer does not have."""
    if portfolio is None:
        raise InputError(f"{setting}: a trade needs the holdings. List them in inputs.assets, or leave the trade out.")
    held = portfolio.held(trade.sell)
    if not held:
        others = [kind for kind in KINDS if portfolio.held(kind)]
        remedy = f"Choose among {listing(others)}." if others else "Leave the trade out."
        raise InputError(f"{setting}.sell: the insurer holds no {trade.sell}. {remedy}")
    if trade.amount and trade.amount > held * (1 + 1e-9):
        raise InputError(
            f"{setting}.amount: the insurer holds only {amount(held)} of {trade.sell}. Lower the amount, or give "
            "share: 1 to sell it all."
        )
