"""The SCR in three views, the fit of the formula, and solvency on the valuation date."""

from orsaflow.core.rules import EXTRAPOLATION_SETTINGS
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.study.model import Study
from orsaflow.subjects.outlook.queries.own_risks import check_stress_names, write_own_risk_losses
from orsaflow.subjects.outlook.queries.planning import TESTER_SETTINGS
from orsaflow.subjects.solvency.queries.capital import unvalued_inputs, write_scr
from orsaflow.subjects.solvency.queries.fit import write_fit
from orsaflow.subjects.solvency.queries.insurer import (
    BUSINESS_SETTINGS,
    INSURER_SETTINGS,
    read_funded_insurer,
    read_insurer,
    read_valued,
)
from orsaflow.subjects.solvency.queries.judgements import write_key_judgements
from orsaflow.subjects.solvency.queries.models import MODEL_SETTINGS, write_run_off
from orsaflow.subjects.solvency.queries.position import write_position, write_rate_sensitivity
from orsaflow.subjects.solvency.queries.reporting import write_bank_codes, write_reporting_figures
from orsaflow.subjects.solvency.queries.terms import write_terms
from orsaflow.subjects.solvency.queries.volatility import VOLATILITY_SETTINGS
from orsaflow.subjects.valuation.queries.unvalued import UNVALUED_SETTINGS, unvalued


def _needs_assets(study: Study) -> str | None:
    return None if study.has_assets else "inputs.assets or position.assets"


def _needs_named_stress(study: Study) -> str | None:
    return None if any(risk.stress for risk in study.own.risks.values()) else "a stress in own.risks"


@stage("valuation_date", "inputs", "reinsurance", "adjustments", checks=True)
def treaties_and_adjustments(ctx: Context) -> None:
    """Check the treaties against the bases, and that no adjustment has expired."""
    write_terms(ctx)


@stage(*MODEL_SETTINGS)
def run_off(ctx: Context) -> None:
    """Value the business in force, gross and by treaty, at every later year-end."""
    write_run_off(ctx)


@stage("own.risks", "stresses.scenarios", checks=True)
def own_risk_names(ctx: Context) -> None:
    """Check that the insurer's own risks name only stresses that exist."""
    check_stress_names(ctx)


@stage(
    *dict.fromkeys([*MODEL_SETTINGS, *TESTER_SETTINGS]),
    "own.risks",
    "stresses.scenarios",
    lacks=lambda study: _needs_named_stress(study) or _needs_assets(study),
)
def own_risk_losses(ctx: Context) -> None:
    """Value the stresses that measure the insurer's own risks."""
    write_own_risk_losses(ctx)


@stage(*dict.fromkeys([*UNVALUED_SETTINGS, *INSURER_SETTINGS]), "own")
def scr(ctx: Context) -> None:
    """Aggregate the charges to the SCR in each view, and allocate it."""
    valued = read_valued(ctx)
    write_scr(ctx, read_insurer(ctx), [*unvalued(ctx, valued), *unvalued_inputs(ctx, valued)])


@stage(*BUSINESS_SETTINGS, "appetite.deviation")
def formula_fit(ctx: Context) -> None:
    """Compare the standard formula with the insurer's models, risk by risk."""
    write_fit(ctx)


@stage(*INSURER_SETTINGS, *VOLATILITY_SETTINGS, "appetite.ratio")
def position(ctx: Context) -> None:
    """Compute the risk margin, the recoverables, the MCR, own funds and the ratios."""
    insurer = read_insurer(ctx)
    write_position(ctx, insurer)
    write_reporting_figures(ctx, insurer)


@stage()
def bank_codes(ctx: Context) -> None:
    """Find each bank's identifier, for the supervisor's templates."""
    write_bank_codes(ctx)


@stage(*INSURER_SETTINGS, lacks=_needs_assets)
def key_judgements(ctx: Context) -> None:
    """Compute the ratio under the alternative to each choice."""
    write_key_judgements(ctx, read_funded_insurer(ctx))


@stage("valuation_date", "rules.set", *EXTRAPOLATION_SETTINGS)
def rate_sensitivity(ctx: Context) -> None:
    """Value the cash flows on shocked curves."""
    write_rate_sensitivity(ctx)
