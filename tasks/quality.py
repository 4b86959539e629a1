"""Check the bases against each other."""

from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.inputs.validation import findings
from orsaflow.inputs.validation.reconciliation import applicable, side_by_side
from orsaflow.inputs.validation.screening import Screening
from orsaflow.inputs.validation.suites import suite


@stage("valuation_date", "quality.reconciliation_gap")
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
