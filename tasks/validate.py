"""Validate an input."""

from orsaflow.engine.context import Context
from orsaflow.engine.stage import Stage
from orsaflow.inputs.validation import findings
from orsaflow.inputs.validation.screening import Screening
from orsaflow.inputs.validation.suites import suite


def validate(name: str) -> Stage:
    """The stage that runs an input's suite, and writes the rows that pass to `<name>`."""

    def screen(ctx: Context) -> None:
        screening = Screening(ctx.db, f"{name}_read", suite(name), ctx.study, ctx.scratch)
        ctx.write_view(name, screening.kept, over=f"{name}_read")
        ctx.write("quality", findings.quality_table(screening))
        ctx.write("quarantine", screening.quarantine())
        ctx.write("input_rows", findings.row_accounts(screening, kept=ctx.written[name]))
        for level, message in findings.row_notes(screening) + findings.rule_notes(screening):
            ctx.note(level, message)
        if reason := findings.refusal(screening, 0 if suite(name).is_strict else ctx.study.quality.tolerance):
            ctx.refuse(reason)

    settings = suite(name).settings + ([] if suite(name).is_strict else ["quality.tolerance"])
    return Stage(f"validate_{name}", f"Validate the {name} input.", screen, settings, imports=["great_expectations"])
