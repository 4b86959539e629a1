"""Check the inputs against each other, the valuation date, the ledger, the insurer's suites and the comparative."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from orsaflow.core.errors import InputError
from orsaflow.engine.context import Context
from orsaflow.engine.stage import Earlier, stage
from orsaflow.inputs.validation import findings
from orsaflow.inputs.validation.screening import Screening
from orsaflow.inputs.validation.suites import suite
from orsaflow.store.comparative import Assessment, comparative_of, surviving_inputs
from orsaflow.store.home import Store
from orsaflow.subjects.quality.queries.comparison import compare_with_earlier
from orsaflow.subjects.quality.queries.control_totals import check_control_totals
from orsaflow.subjects.quality.queries.freshness import check_freshness
from orsaflow.subjects.quality.queries.ledger import reconcile_to_ledger
from orsaflow.subjects.quality.queries.own_suites import run_own_suites
from orsaflow.subjects.quality.queries.reconciliation import applicable, side_by_side

if TYPE_CHECKING:
    from orsaflow.study.model import Study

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
        for found in findings.rule_notes(screening, "year"):
            ctx.note(found.level, found.note)


@stage("valuation_date", "quality.allow_stale", *_LAGS, checks=True)
def freshness(ctx: Context) -> None:
    """Stop the run if a base's events end well before the valuation date."""
    check_freshness(ctx)


@stage("valuation_date", "ledger", "position.assets", lacks=lambda study: study.ledger.lacks, checks=True)
def ledger(ctx: Context) -> None:
    """Reconcile premiums, claims paid and assets to the ledger's totals."""
    reconcile_to_ledger(ctx)


@stage(
    "ledger.inputs",
    lacks=lambda study: None if any(study.ledger.inputs.values()) else "totals under ledger.inputs",
    checks=True,
    gates=True,
)
def control_totals(ctx: Context) -> None:
    """Stop the run if what was read differs from the source systems' control totals."""
    check_control_totals(ctx)


@stage("quality.allow_contradictions", checks=True, gates=True)
def statuses(ctx: Context) -> None:
    """Stop the run if an input's statuses or end dates seem to be misread as a whole."""
    found = ctx.db.execute("SELECT input, message FROM contradictions").fetchall() if ctx.has("contradictions") else []
    allowed = ctx.study.quality.allow_contradictions
    refused = [(name, message) for name, message in found if name not in allowed]
    if refused:
        names = ", ".join(dict.fromkeys([*allowed, *(name for name, _ in refused)]))
        remedy = f"If the rows are right as they are, add `allow_contradictions: [{names}]` under `quality`."
        ctx.refuse("\n".join([*(message for _, message in refused), remedy]))


def _suite_files(study: Study) -> list[Path]:
    files = []
    for name, pattern in study.quality.suites.items():
        path, *others = study.locate(pattern.replace("\\", "/"), f"quality.suites.{name}")
        if others:
            raise InputError(f"quality.suites.{name}: {pattern} matches {len(others) + 1} files. Name one.")
        files.append(path)
    return files


@stage(
    "valuation_date",
    "quality.suites",
    files=_suite_files,
    lacks=lambda study: None if study.quality.suites else "quality.suites",
    checks=True,
    gates=True,
)
def own_suites(ctx: Context) -> None:
    """Run the insurer's own Great Expectations suites, and stop the run on a critical failure."""
    run_own_suites(ctx, dict(zip(ctx.study.quality.suites, ctx.files, strict=True)))


def _inputs_of_comparative(study: Study, store: Store) -> Earlier | None:
    present = Assessment(study.report.insurer, study.valuation_date.isoformat(), str(study.path))
    run = comparative_of(store, present, study.report.compare_with)
    return Earlier(run.id, run.valuation_date, surviving_inputs(store, run)) if run else None


@stage("valuation_date", "quality.largest_change", earlier=_inputs_of_comparative, checks=True)
def compare_inputs(ctx: Context) -> None:
    """Set the inputs' rows, totals and mix against the comparative's."""
    compare_with_earlier(ctx)
