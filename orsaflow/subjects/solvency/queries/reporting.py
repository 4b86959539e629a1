"""The splits of the balance sheet, of the shocks and of the MCR that the supervisor's templates need."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from orsaflow.core.curve import Curve
from orsaflow.core.lei import is_lei
from orsaflow.engine.context import Context
from orsaflow.subjects.assets.classification import bare_code
from orsaflow.subjects.cash_flows import CashFlowKind, Heading
from orsaflow.subjects.modules import INCOME, MEDICAL, MODULES, NSLT_LAPSE
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.solvency.adjustments import by_target
from orsaflow.subjects.solvency.capital import linear_life_mcr
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.lines_of_business import (
    HEALTH,
    LIFE,
    OTHER_LIFE,
    SLT_DISABILITY,
    SLT_MEDICAL,
    Group,
    LinesOfBusiness,
    PresentValues,
    Provision,
)
from orsaflow.subjects.solvency.queries.insurer import write_rows
from orsaflow.subjects.solvency.queries.mcr import write_mcr_notional

_MCR_VOLUMES = (
    "net_best_estimate",
    "capital_at_risk",
    *(f"{line}_net_{measure}" for line in NsltLine for measure in ("provisions", "premium")),
)


def write_reporting_figures(ctx: Context, insurer: Insurer) -> None:
    """Assets by item, provisions by line and under each shock, the other liabilities, and the MCR's parts."""
    today, settings = insurer.today, insurer.settings
    listed = "SELECT item, fsum(market_value) FROM holdings GROUP BY item ORDER BY item"
    figures = dict(ctx.db.execute(listed).fetchall()) if ctx.has("holdings") else {}
    booked = by_target(insurer.adjustments).get("own_funds", 0.0)
    figures |= {
        "intangibles": settings.intangible_assets,
        "unlisted": today.state.unlisted - settings.intangible_assets,
        "deferred_tax": today.state.tax.liability,
        "subordinated": settings.restricted_tier1 + settings.tier2,
        "other_liabilities": settings.other_liabilities - settings.deferred_tax_liability - booked,
        "mcr_cap": today.rules.mcr.cap * today.scr,
        "mcr_floor": today.rules.mcr.floor * today.scr,
    }
    if settings.tax_balance_sheet:
        figures["deferred_tax_asset"] = today.state.tax.asset
    if settings.foreseeable_dividends is not None:
        figures["foreseeable_dividends"] = settings.foreseeable_dividends
    volumes = {name: max(today.liabilities.figures.get(name, 0.0), 0.0) for name in _MCR_VOLUMES}
    life = linear_life_mcr(
        today.rules, other_life=volumes["net_best_estimate"], capital_at_risk=volumes["capital_at_risk"]
    )
    lines = LinesOfBusiness(insurer, _gross_values(ctx), _ceded_values(ctx, insurer.curve))
    provisions = lines.provisions()
    figures |= volumes | {"linear_life_mcr": life} | _by_line(lines, provisions)
    write_rows(ctx, "reporting_figures", figures.items())
    write_rows(ctx, "line_provisions", ((str(line), part, *amounts) for (line, part), amounts in provisions.items()))
    write_rows(ctx, "shocked_liabilities", _shocked_liabilities(insurer, provisions))
    write_mcr_notional(ctx, insurer, provisions)


def write_bank_codes(ctx: Context) -> None:
    """The LEI of each single name that holds cash, where its holdings give one and no other."""
    given = """SELECT DISTINCT holdings.issuer, assets.issuer_code FROM holdings JOIN assets USING (asset_id)
        WHERE holdings.kind = 'cash' AND holdings.fund IS NULL AND assets.issuer_code IS NOT NULL ORDER BY ALL"""
    codes: dict[str, set[str]] = {}
    for name, code in ctx.db.execute(given).fetchall():
        if is_lei(bare_code(code)):
            codes.setdefault(name, set()).add(bare_code(code))
    write_rows(ctx, "bank_codes", ((name, *leis) for name, leis in codes.items() if len(leis) == 1))


def _gross_values(ctx: Context) -> PresentValues:
    listed = "SELECT business, module, kind, amount FROM best_estimate ORDER BY ALL"
    rows = ctx.db.execute(listed).fetchall() if ctx.has("best_estimate") else ()
    return {(business, module, CashFlowKind(kind)): amount for business, module, kind, amount in rows}


def _ceded_values(ctx: Context, curve: Curve) -> dict[str, PresentValues]:
    """By treaty, of what it takes contract by contract."""
    if not ctx.has("ceded_cash_flows"):
        return {}
    flows = ctx.frame("ceded_cash_flows")
    flows["value"] = flows["amount"] * curve.discount(flows["time"].to_numpy(float))
    found: dict[str, dict[tuple[str, str, CashFlowKind], float]] = {}
    totals = flows.groupby(["treaty", "business", "module", "kind"], as_index=False)["value"].sum()
    for treaty, business, module, kind, value in totals.itertuples(index=False):
        found.setdefault(treaty, {})[business, module, CashFlowKind(kind)] = value
    return dict(found)


def _by_line(lines: LinesOfBusiness, provisions: Mapping[Group, Provision]) -> dict[str, float]:
    """Each line's best estimate and risk margin, with the parts of the long-term ones, and the recoverables."""
    found = {f"{line}_{heading}": 0.0 for line in (LIFE, HEALTH) for heading in Heading}
    for (group, heading), value in lines.values().items():
        if group.line in (LIFE, HEALTH):
            found[f"{group.line}_{heading}"] += value
    for line in (LIFE, HEALTH):
        found[f"{line}_best_estimate"] = sum(found[f"{line}_{heading}"] for heading in Heading)
    long_term = [provision for group, provision in provisions.items() if group.line in (LIFE, HEALTH)]
    nslt = [provision for group, provision in provisions.items() if group.line not in (LIFE, HEALTH)]
    found["nslt_best_estimate"] = sum(provision.best_estimate for provision in nslt)
    found["nslt_recoverables"] = sum(provision.recoverables for provision in nslt)
    found["recoverables"] = sum(provision.recoverables for provision in long_term)
    return found | {f"{line}_risk_margin": margin for line, margin in lines.risk_margins().items()}


def _shocked_liabilities(insurer: Insurer, provisions: Mapping[Group, Provision]) -> Iterator[tuple[str, float, float]]:
    """Each shock's revaluation, with its sign. The risk margin and the reinsurers' expected default do not move."""
    net = insurer.net_today
    on_rates = insurer.interest_losses(net.payments, 0, net.rules)
    rises = {f"market.{shock.replace('_', '.')}": rise for shock, rise in on_rates.items()}
    rises |= {shock: net.first[shock] for shock in MODULES if shock in net.first and _revalues(shock)}
    for shock, rise in rises.items():
        before = sum((provision.net for group, provision in provisions.items() if _bears(group, shock)), 0.0)
        yield shock, before, before + rise


def _revalues(shock: str) -> bool:
    return shock.startswith(("life.", "health.slt.")) or shock == NSLT_LAPSE


def _bears(group: Group, shock: str) -> bool:
    if shock.startswith("market."):
        return True
    if shock.startswith("life."):
        return group == OTHER_LIFE
    if shock.startswith(MEDICAL):
        return group == SLT_MEDICAL
    if shock == INCOME:
        return group == SLT_DISABILITY
    if shock == NSLT_LAPSE:
        return group.part == "premium"
    return group.line == HEALTH
