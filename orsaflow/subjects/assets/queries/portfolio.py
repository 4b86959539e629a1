"""The portfolio, from the tables of the holdings."""

from __future__ import annotations

from typing import TYPE_CHECKING

from orsaflow.subjects.assets.holdings import portfolio
from orsaflow.subjects.assets.portfolio import Portfolio

if TYPE_CHECKING:
    from orsaflow.engine.context import Context


def read_portfolio(ctx: Context) -> Portfolio | None:
    """The insurer's portfolio, if the study lists its assets. The stage must declare the setting `assets`."""
    if not ctx.has("holdings"):
        return None
    rows = ctx.frame("asset_curves")
    curves = {str(currency): curve["rate"].to_numpy(float) for currency, curve in rows.groupby("currency", sort=False)}
    return portfolio(ctx.frame("holdings"), curves, set(rows["currency"][rows["borrowed"]]), ctx.study.assets)
