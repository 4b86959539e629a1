"""The report's stages."""

from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.report.pooling import pooled

# Each business's table of values, the base that it values, and a row's best estimate.
_VALUES = {
    "contracts": ("contract_values", "individuals", "life + health"),
    "claims": ("claim_values", "claims", "health"),
}


@stage()
def segments(ctx: Context) -> None:
    """Sum the best estimate by segment."""
    import pandas as pd

    rows = []
    for business, (values, base, value) in _VALUES.items():
        if ctx.has(values):
            totals = f"SELECT segment, count(*), fsum({value}) FROM {values} JOIN {base} USING (row) GROUP BY segment"
            rows += [(business, *group) for group in pooled(ctx.db.execute(totals).fetchall())]
    ctx.write("segments", pd.DataFrame(rows, columns=["business", "segment", "count", "best_estimate"]))


@stage(imports=["matplotlib.backends.backend_svg"])
def report(ctx: Context) -> None:
    """Write the report's sections and draw its charts."""
    from orsaflow.report.render import render_sections

    blocks, terms = render_sections(ctx)
    ctx.write("report_blocks", blocks)
    ctx.write("report_terms", terms)
