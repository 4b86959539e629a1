"""Read an input into a typed table."""

from orsaflow.engine.context import OUTPUT, Context
from orsaflow.engine.stage import Stage
from orsaflow.inputs.layouts import layouts


def ingest(name: str) -> Stage:
    """The stage that reads an input into `<name>_read`."""
    layout, table = layouts()[name], f"{name}_read"
    # A two-digit year of birth is placed before the row's start or, where it may have none, the valuation date.
    start = layout.columns.get("start_date")
    dated = "birth_date" in layout.columns and not (start and start.required)

    def read(ctx: Context) -> None:
        import pandas as pd

        from orsaflow.inputs.reading.read import no_rows, read_into

        ctx.write(table, no_rows(layout))
        today = ctx.study.valuation_date if dated else None
        found = read_into(ctx.db, f"{OUTPUT}.{table}", ctx.files, layout, ctx.study.inputs[name], ctx.scratch, today)
        ctx.written[table] = ctx.value(f"SELECT count(*) FROM {OUTPUT}.{table}")
        facts = [(name, file.name, what, value) for file in found for what, value in file.facts.items()]
        ctx.write("detected", pd.DataFrame(facts, columns=["input", "file", "what", "value"]))
        for file in found:
            for level, message in file.notes:
                ctx.note(level, message)

    return Stage(
        f"ingest_{name}",
        f"Read the {name} input into a typed table.",
        read,
        settings=[f"inputs.{name}", *(["valuation_date"] if dated else [])],
        files=lambda study: study.locate(study.inputs[name].file, f"inputs.{name}"),
        lacks=lambda study: None if name in study.inputs else f"inputs.{name}",
    )
