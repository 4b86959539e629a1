"""Check the bases against each other, the valuation date and the ledger."""

from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.inputs.validation import findings
from orsaflow.inputs.validation.screening import Screening
from orsaflow.inputs.validation.suites import suite
from orsaflow.subjects.quality.queries.freshness import check_freshness
from orsaflow.subjects.quality.queries.ledger import reconcile_to_ledger
from orsaflow.subjects.quality.queries.reconciliation import applicable, side_by_side

LEDGER_INPUTS = ("claims", "individuals", "medical_policies", "assets")
_LAGS = ("experience.reporting_lag_months", "experience.reporting_days", "products")


@stage("valuation_date", "quality.reconciliation_gap", checks=True)
def reconcile(ctx: Context) -> None:
    """Compare the claims, the classes and the individuals, year by year."""
    ctx.write("reconciliation", side_by_side(ctx, ctx.study.valuation_date.year))
    ctx.db.execute("""CREATE VIEW years AS
        SELECT year AS row, NULL AS file, year AS line, NULL AS unreadable, * FROM output.reconciliation""")
    checks = applicable(suite("reconciliation"), ctx, "years", ctx.study)
    if checks.rules:
        screening = Screening(ctx.db, "years", checks, ctx.study, ctx.scratch)
        ctx.write("quality", findings.quality_table(screening))
        for level, message in findings.rule_notes(screening, "year"):
            ctx.note(level, message)


@stage("valuation_date", "quality.allow_stale", *_LAGS, checks=True)
def freshness(ctx: Context) -> None:
    """Stop the run if a base's events end well before the valuation date."""
    check_freshness(ctx)


@stage("valuation_date", "ledger", "position.assets", lacks=lambda study: study.ledger.lacks, checks=True)
def ledger(ctx: Context) -> None:
    """Reconcile premiums, claims paid and assets to the ledger's totals."""
    reconcile_to_ledger(ctx)
