"""Read and validate each input."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from orsaflow.engine.context import OUTPUT, Context, GroupedFiles
from orsaflow.engine.stage import Stage
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.sources import blocks_of
from orsaflow.inputs.validation.suites import suite

if TYPE_CHECKING:
    pass


def ingest(name: str) -> Stage:
    """The stage that reads an input into `<name>_read`."""
    layout, table = layouts()[name], f"{name}_read"
    # A two-digit year of birth is placed before the row's start or, where it may have none, the valuation date.
    start = layout.columns.get("start_date")
    has_lone_births = "birth_date" in layout.columns and not (start and start.required)
    # The titles of a list of assets are held against the valuation date too.
    dated = has_lone_births or name == "assets"

    def read(ctx: Context) -> None:
        import pandas as pd

        from orsaflow.inputs.reading.blocks import read_blocks
        from orsaflow.inputs.reading.currencies import currency_of_study
        from orsaflow.inputs.reading.read import create_table

        today = ctx.study.valuation_date if dated else None
        target = f"{OUTPUT}.{table}"
        blocks = blocks_of(ctx.study.inputs[name], name)
        files = cast(GroupedFiles, ctx.files).groups
        create_table(ctx.db, target, layout)
        currency = currency_of_study(ctx.study.report.currency, layout)
        found = read_blocks(ctx.db, target, layout, blocks, files, ctx.scratch, today, currency)
        ctx.written[table] = ctx.value(f"SELECT count(*) FROM {target}")
        facts = [(name, file.name, what, value) for file in found for what, value in file.facts.items()]
        ctx.write("detected", pd.DataFrame(facts, columns=["input", "file", "what", "value"]))
        for file in found:
            for level, message in file.notes:
                ctx.note(level, message)

    return Stage(
        f"ingest_{name}",
        f"Read the {name} input into a typed table.",
        read,
        settings=[f"inputs.{name}", "report.currency", *(["valuation_date"] if dated else [])],
        files=lambda study: GroupedFiles(study.files_of(name)),
        lacks=lambda study: None if name in study.inputs else f"inputs.{name}",
    )


def validate(name: str) -> Stage:
    """The stage that runs an input's suite, and writes the rows that pass to `<name>`."""

    def screen(ctx: Context) -> None:
        import pandas as pd

        from orsaflow.inputs.validation import findings
        from orsaflow.inputs.validation.screening import Screening

        screening = Screening(ctx.db, f"{name}_read", suite(name), ctx.study, ctx.scratch)
        ctx.write_view(name, screening.kept, over=f"{name}_read")
        ctx.write("quality", findings.quality_table(screening))
        ctx.write("quarantine", screening.quarantine())
        ctx.write("input_rows", findings.row_accounts(screening, kept=ctx.written[name]))
        ctx.note("warning", *findings.row_notes(screening))
        for found in findings.rule_notes(screening):
            ctx.note(found.level, found.note, cost=found.cost)
        # The stage `statuses` stops the run on these, as an explanation validates a file again at other dates.
        doubts = findings.contradictions(screening)
        if doubts:
            ctx.write("contradictions", pd.DataFrame({"input": name, "message": doubts}))
        if reason := findings.refusal(screening, 0 if suite(name).is_strict else ctx.study.quality.tolerance):
            ctx.refuse("\n".join([*doubts, reason]))

    settings = suite(name).settings + ([] if suite(name).is_strict else ["quality.tolerance"])
    return Stage(f"validate_{name}", f"Validate the {name} input.", screen, settings)
