"""The risk-free curve."""

from pathlib import Path

from orsaflow.actuarial.solvency.curve import MATURITIES, Curve
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.errors import InputError
from orsaflow.study.model import Study
from orsaflow.study.solvency import RiskFreeCurve


def _file(study: Study) -> list[Path]:
    paths = study.locate(study.curve.file, "curve") if study.curve and study.curve.file else []
    if len(paths) > 1:
        raise InputError(f"curve: {len(paths)} files match, from {paths[0].name} to {paths[-1].name}. Name one.")
    return paths


def _lacks(study: Study) -> str | None:
    return None if study.curve else "curve (such as curve: 0.025 for a flat rate)"


@stage("curve", "valuation_date", files=_file, lacks=_lacks)
def curve(ctx: Context) -> None:
    """Read the risk-free curve."""
    setting = ctx.study.curve
    assert setting is not None
    used, basic = _from_file(ctx, setting) if setting.rate is None else (Curve.flat(setting.rate),) * 2
    ctx.write("curve", used.to_frame())
    ctx.write("basic_curve", basic.to_frame())
    if (highest := abs(used.rates).max()) > 0.1:
        ctx.note("warning", f"The curve has a rate of {highest:.1%}. Check that its rates are not percentages.")


def _from_file(ctx: Context, setting: RiskFreeCurve) -> tuple[Curve, Curve]:
    """The curve to use, and the same without a volatility adjustment."""
    from orsaflow.inputs.curves import is_eiopa_workbook, read_eiopa, read_table

    (path,), today = ctx.files, ctx.study.valuation_date
    if not is_eiopa_workbook(path):
        if setting.volatility_adjustment or setting.country:
            raise InputError(
                f"{path.name} is not EIOPA's workbook of term structures. Name that workbook in curve.file, or remove "
                "curve.country and curve.volatility_adjustment."
            )
        table = read_table(path, setting)
        if (last := table.maturities[-1]) < MATURITIES[-1]:
            forward = table.forward(last).rates[0]
            ctx.note(
                "fallback", f"The curve ends at {last:g} years. Its last forward rate, {forward:.2%}, holds after."
            )
        return table, table

    basic = read_eiopa(path, setting.country or "Euro")
    used = read_eiopa(path, basic.country, volatility_adjustment=True) if setting.volatility_adjustment else basic
    for day in sorted({basic.day, used.day} - {today}):
        problem = f"{path.name} holds the curves of {day}, and the valuation date is {today}."
        if not setting.allow_other_date:
            raise InputError(f"{problem} Use that date's workbook, or set curve.allow_other_date to true.")
        ctx.note("warning", f"{problem} The study allows that.")
    adjustment = "with" if setting.volatility_adjustment else "without"
    ctx.note(
        "info", f"The curve is EIOPA's for {basic.country} at {basic.day}, {adjustment} the volatility adjustment."
    )
    return used.curve, basic.curve
