"""Read the risk-free curve. It has a file of its own, so that the other inputs do not depend on the rule sets."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from orsaflow.core.errors import InputError
from orsaflow.core.messages import Note
from orsaflow.core.rules import EXTRAPOLATION_SETTINGS
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage

if TYPE_CHECKING:
    from orsaflow.study.model import Study


def _curve_file(study: Study) -> list[Path]:
    paths = study.locate(study.curve.file, "curve") if study.curve and study.curve.file else []
    days = f"{study.valuation_date:%Y%m%d}", str(study.valuation_date)
    paths = [path for path in paths if any(day in path.name for day in days)] or paths
    if len(paths) > 1:
        raise InputError(f"curve: {len(paths)} files match, from {paths[0].name} to {paths[-1].name}. Name one.")
    return paths


@stage(
    "curve",
    "valuation_date",
    "rules.set",
    *EXTRAPOLATION_SETTINGS,
    files=_curve_file,
    lacks=lambda study: None if study.curve else "curve (such as curve: 0.025 for a flat rate)",
    part_of="inputs",
)
def curve(ctx: Context) -> None:
    """Read the risk-free curve."""
    from orsaflow.subjects.rates.queries import read_curves

    used, basic = read_curves(ctx)
    ctx.write("curve", used.to_frame())
    ctx.write("basic_curve", basic.to_frame())
    if (highest := abs(used.rates).max()) > 0.1:
        ctx.note(
            "warning",
            Note(
                "rates.high_rate",
                "The curve has a rate of {rate:percent}. Check that its rates are not percentages.",
                rate=highest,
            ),
        )
