"""The splits of the balance sheet and of the MCR that the reporting sheets need."""

from __future__ import annotations

import numpy as np

from orsaflow.engine.context import Context
from orsaflow.subjects.cash_flows import HEADINGS, CashFlowKind, Heading
from orsaflow.subjects.nslt import NSLT, NsltLine
from orsaflow.subjects.solvency.adjustments import by_target
from orsaflow.subjects.solvency.capital import cost_of_capital, linear_life_mcr
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.insurer import write_rows
from orsaflow.subjects.solvency.standard_formula import underwriting

_MODULES = {"life": "life", "health": "health.slt", "nslt": "health.nslt"}
_MCR_VOLUMES = (
    "net_best_estimate",
    "capital_at_risk",
    *(f"{line}_net_{measure}" for line in NsltLine for measure in ("provisions", "premium")),
)


def write_reporting_figures(ctx: Context, insurer: Insurer) -> None:
    """Assets by item, provisions by line, the other liabilities, and the MCR's parts."""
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
    figures |= volumes | {"linear_life_mcr": life} | _best_estimates(ctx, insurer) | _risk_margins(insurer)
    write_rows(ctx, "reporting_figures", figures.items())


def _best_estimates(ctx: Context, insurer: Insurer) -> dict[str, float]:
    """Each line's, with its parts. An adjustment to long-term business counts as benefits of SLT health."""
    owed = insurer.today.liabilities
    found = {f"{line}_{name}": 0.0 for line in ("life", "health") for name in Heading}
    flows = "SELECT module, kind, fsum(amount) FROM best_estimate WHERE module <> ? GROUP BY ALL ORDER BY ALL"
    for line, kind, amount in ctx.db.execute(flows, [NSLT]).fetchall() if ctx.has("best_estimate") else ():
        found[f"{line}_{HEADINGS[CashFlowKind(kind)]}"] += amount
    booked = (part for part in insurer.booked if part.kind.line != "nslt")
    found["health_benefits"] += sum(part.best_estimate(insurer.curve) for part in booked)
    found |= {f"{line}_best_estimate": sum(found[f"{line}_{name}"] for name in Heading) for line in ("life", "health")}
    of_nslt = sum((_nslt_recoverables(insurer, name) for name in insurer.treaties), 0.0)
    return found | {
        "nslt_best_estimate": owed.figures["nslt_provisions"],
        "nslt_recoverables": of_nslt,
        "recoverables": owed.recoverables - of_nslt,
    }


def _nslt_recoverables(insurer: Insurer, treaty: str) -> float:
    """A treaty's, less their share of its expected default."""
    cession = insurer.net_today.cessions[treaty]
    of_nslt = float(insurer.net_today.book.ceded[treaty].volumes.nslt_best_estimate[0])
    whole = abs(of_nslt) + abs(cession.owed - of_nslt)
    return of_nslt - cession.expected_default * abs(of_nslt) / (whole or 1.0)


def _risk_margins(insurer: Insurer) -> dict[str, float]:
    """The risk margin, shared in proportion to what each line's underwriting risk would cost alone (Art. 37(3))."""
    today = insurer.today
    charges, years = underwriting(today.liabilities.net.figures, today.rules), today.liabilities.reference_scr.shape
    alone = {
        line: cost_of_capital(
            np.broadcast_to(charges[module], years), insurer.basic_curve, today.rules.risk_margin
        ).sum()
        for line, module in _MODULES.items()
    }
    shares = alone if any(alone.values()) else alone | {"health": 1.0}
    return {
        f"{line}_risk_margin": today.liabilities.risk_margin * share / sum(shares.values())
        for line, share in shares.items()
    }
