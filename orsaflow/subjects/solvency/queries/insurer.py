"""The businesses and the insurer, from the tables upstream."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.rules import HealthCat, rule_set
from orsaflow.engine.context import Context
from orsaflow.store import dictionary
from orsaflow.subjects.assets.queries.portfolio import read_portfolio
from orsaflow.subjects.business import Business, added, businesses, in_line, with_plan
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.reinsurance import net_losses

BUSINESS_SETTINGS = ("valuation_date", "rules", "reinsurance")
INSURER_SETTINGS = (*BUSINESS_SETTINGS, "position", "assets", "adjustments", "plan.tax_rate")
_VIEWS = ["own", "usp", "standard"]


def write_rows(ctx: Context, table: str, rows: Iterable[tuple[object, ...]]) -> None:
    """Store rows whose cells are in the dictionary's order."""
    ctx.write(table, pd.DataFrame(list(rows), columns=list(dictionary.tables()[table].columns)))


def read_valued(ctx: Context, view: str = "standard", prefix: str = "") -> list[Business]:
    """The gross businesses upstream, or with the prefix `ceded_` their parts that were valued for a treaty.

    A charge that a view lacks is that of the view before it: the own view falls back on usp, and usp on the standard.
    """
    if not ctx.has(f"{prefix}charges"):
        return []
    keys = "business, module, scenario" + ", treaty" * bool(prefix)
    charges = ctx.query(
        f"""FROM {prefix}charges WHERE view IN $views
        QUALIFY row_number() OVER (PARTITION BY {keys} ORDER BY list_position($views, view)) = 1 ORDER BY {keys}""",
        {"views": _VIEWS[_VIEWS.index(view) :]},
    )
    flows, volumes = (
        ctx.frame(prefix + name) if ctx.has(prefix + name) else None for name in ("cash_flows", "volumes")
    )
    found = businesses(charges, flows, volumes)
    return [with_plan(part, ctx.frame(part.kind.plan)) if part.kind.plan else part for part in found]


def _with_ceded(ctx: Context, view: str) -> list[Business]:
    gross, ceded = read_valued(ctx, view), read_valued(ctx, view, "ceded_")
    if ceded and ctx.has("health_cat"):
        rules = rule_set(ctx.study.valuation_date, ctx.study.rules).health_cat
        ceded += _ceded_catastrophe(ctx.frame("health_cat").iloc[0], in_line(gross, "catastrophe"), ceded, rules)
    return gross + ceded


def _ceded_catastrophe(
    exposed: pd.Series, gross: Sequence[Business], ceded: Sequence[Business], rules: HealthCat
) -> Iterator[Business]:
    """Each treaty's part of the accident and pandemic losses, by the income benefits that it covers."""
    accident = sum(share * exposed[event] for event, share in rules.event_shares.items())
    for treaty in dict.fromkeys(part.treaty for part in ceded):
        size = added(part.volumes for part in ceded if part.treaty == treaty)
        permanent, one_year = size.get("disability_permanent", 0.0), size.get("disability_one_year", 0.0)
        covered = (
            rules.event_shares["permanent_disability"] * permanent
            + rules.event_shares["disability_12_months"] * one_year
        )
        shares = {
            "health.cat.mass_accident": covered / accident if accident else 0.0,
            "health.cat.pandemic": rules.pandemic_income * permanent / exposed["pandemic"]
            if exposed["pandemic"]
            else 0.0,
        }
        for part in gross:
            yield replace(
                part, losses={name: part.losses.get(name, 0.0) * shares[name] for name in shares}, treaty=treaty
            )


def read_businesses(ctx: Context, view: str = "standard") -> list[Business]:
    """Every business, with its losses net of the treaties. The stage must declare BUSINESS_SETTINGS."""
    return net_losses(_with_ceded(ctx, view), ctx.study.reinsurance)


def read_insurer(ctx: Context) -> Insurer:
    """The insurer, from the businesses, the holdings and the curves upstream, and from INSURER_SETTINGS."""
    study, portfolio = ctx.study, read_portfolio(ctx)
    settings = study.position
    assets = settings.assets if settings.assets is not None else portfolio.value if portfolio else 0.0
    return Insurer(
        *(study.valuation_date, _with_ceded(ctx, "standard"), (), assets, *read_curves(ctx), settings, study.rules),
        portfolio=portfolio,
        treaties=study.reinsurance,
        adjustments=tuple(study.adjustments.values()),
        tax_rate=study.plan.tax_rate if settings.tax_rate is None else settings.tax_rate,
    )


def read_curves(ctx: Context) -> tuple[Curve, Curve]:
    """The curve in use, and the basic one. A study without a curve has nothing to discount."""
    if not ctx.has("curve"):
        return Curve.flat(0), Curve.flat(0)
    return Curve.from_frame(ctx.frame("curve")), Curve.from_frame(ctx.frame("basic_curve"))
