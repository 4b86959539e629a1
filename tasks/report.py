"""The report's stage."""

from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage


@stage()
def report(ctx: Context) -> None:
    """Write the report's sections and draw its charts."""
    from orsaflow.report.render import render_sections

    blocks, terms = render_sections(ctx)
    ctx.write("report_blocks", blocks)
    ctx.write("report_terms", terms)
