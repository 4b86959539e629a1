"""The assets: their curves, the holdings after look-through, and the parts of their charges."""

from pathlib import Path

from orsaflow.core.errors import InputError
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.study.model import Study
from orsaflow.subjects.assets.queries.charges import write_asset_charges
from orsaflow.subjects.assets.queries.curves import write_foreign_curves
from orsaflow.subjects.assets.queries.holdings import write_holdings
from orsaflow.subjects.solvency.queries.insurer import INSURER_SETTINGS, read_insurer


def _curve_files(study: Study) -> list[Path]:
    settings = {f"assets.curves.{currency}": curve for currency, curve in study.assets.curves.items()}
    paths = []
    for key, curve in (settings | {"curve": study.curve}).items():
        if curve and curve.file:
            paths += (found := study.locate(curve.file, key))
            if len(found) > 1:
                raise InputError(
                    f"{key}: {len(found)} files match, from {found[0].name} to {found[-1].name}. Name one."
                )
    return paths


@stage("assets.curves", "valuation_date", files=_curve_files, checks=True)
def ingest_foreign_curves(ctx: Context) -> None:
    """Read the risk-free curves of the foreign currencies that are held."""
    write_foreign_curves(ctx)


@stage("assets.kinds", "assets.spreads", "assets.unrated_banks", "report.currency", "valuation_date", checks=True)
def holdings(ctx: Context) -> None:
    """Look through the funds, and price each holding."""
    write_holdings(ctx)


@stage(
    *INSURER_SETTINGS, lacks=lambda study: None if "assets" in study.inputs or study.reinsurance else "inputs.assets"
)
def asset_charges(ctx: Context) -> None:
    """Split the market and default charges by kind of holding, currency and name."""
    insurer = read_insurer(ctx)
    write_asset_charges(ctx, insurer.portfolio, [cession.party for cession in insurer.net_today.cessions.values()])
