"""The risk-free curve."""

from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage


@stage("curve", lacks=lambda study: "curve" if study.curve is None else None)
def curve(ctx: Context) -> None:
    """Read the risk-free curve."""
    assert ctx.study.curve and ctx.study.curve.rate is not None
    for table in ("curve", "basic_curve"):
        ctx.write(table, Curve.flat(ctx.study.curve.rate).to_frame())
