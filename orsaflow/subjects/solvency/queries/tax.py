"""The table of the gap between the balance sheets for solvency and for tax."""

from __future__ import annotations

from orsaflow.core.messages import BoardNote
from orsaflow.engine.context import Context
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.insurer import write_rows
from orsaflow.subjects.solvency.tax import NetAssets


def write_tax_gap(ctx: Context, insurer: Insurer) -> None:
    """Set each item's two values side by side, where the study gives a tax balance sheet."""
    settings = insurer.settings
    sheet = settings.tax_balance_sheet
    if sheet is None:
        return
    solvency = insurer.net_assets_today
    tax = NetAssets.for_tax(sheet, settings.other_liabilities)
    items = [
        ("assets", "Assets", solvency.assets, tax.assets),
        ("technical_provisions", "Net technical provisions", -solvency.technical_provisions, -tax.technical_provisions),
        ("other_liabilities", "Other liabilities", -solvency.other_liabilities, -tax.other_liabilities),
        ("losses", "Tax losses brought forward", 0.0, sheet.losses),
    ]
    write_rows(ctx, "tax_gap", ((item, label, ours, theirs, ours - theirs) for item, label, ours, theirs in items))
    if settings.tier3:
        ctx.note(
            "warning",
            BoardNote(
                "solvency.tier3_beside_deferred_tax",
                "Own funds of {tier3:rounded} in tier 3 are counted twice if they are a deferred tax asset.",
                "position.tier3 is {tier3:amount}, and deferred tax is computed besides. If that amount is a "
                "deferred tax asset, it is counted twice: remove it from position.tier3 and from the assets.",
                tier3=settings.tier3,
            ),
            cost=settings.tier3,
        )
