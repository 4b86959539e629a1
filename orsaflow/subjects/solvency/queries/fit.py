"""The table of how well the standard formula fits."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import pandas as pd

from orsaflow.core.rules import rule_set
from orsaflow.document.rows import Row, keyed
from orsaflow.engine.context import Context
from orsaflow.subjects.modules import INCOME, MEDICAL, MODULES, SUB_MODULES, is_own_risk
from orsaflow.subjects.solvency.queries.insurer import read_valued, write_rows
from orsaflow.subjects.solvency.queries.own import ADOPTIONS, SHOCKS, disability_cover
from orsaflow.subjects.solvency.views import Gap, biometric_charge

Standing = Literal["counted", "not_counted", "superseded"]
_BY_AGE_BAND = "Own shocks by age band, blended with the standard ones"
_LIFE_DISABILITY = "life.disability"


class _Comparison(NamedTuple):
    """A risk's standard charge beside one method's. `standing` is what the own view makes of the method."""

    risk: str
    label: str
    method: str | None
    standard: float
    model: float | None = None
    standing: Standing | None = None


def write_fit(ctx: Context) -> None:
    """Compare the standard formula with the insurer's models, risk by risk."""
    amounts = ctx.frame("scr").pivot(index="module", columns="view", values="amount")
    steps = keyed(ctx, "own_adoptions", "model")
    if SHOCKS in steps and not ctx.value("SELECT bool_or(source <> 'standard') FROM predictive_shocks"):
        steps[SHOCKS] |= {"amount": None}  # the standard shocks stand in for want of history, and test nothing
    risks = [name for name in SUB_MODULES if name.startswith(("life.", "health."))]
    at = risks.index("health.slt.disability")
    risks[at : at + 1] = [INCOME, MEDICAL]
    lines = [line for risk in risks for line in _of_risk(risk, amounts, steps)]
    if pair := steps.get("dependence"):
        label = "Mortality and disability together"
        lines.append(_Comparison("dependence", label, pair["label"], pair["replaced"], pair["amount"], _standing(pair)))
    lines += _of_trends(ctx)
    whole = _Comparison("scr", MODULES["scr"].label, None, amounts.at["scr", "standard"])
    if any(line.method for line in lines) or any(map(is_own_risk, steps)):
        whole = whole._replace(method="The own view", model=amounts.at["scr", "own"], standing="counted")

    threshold = ctx.study.appetite.deviation
    rows = []
    for risk, label, method, standard, model, standing in (*lines, whole):
        gap, relative_gap, exceeds = Gap.between(standard, model, threshold)
        rows.append((risk, label, method, standard, model, gap, relative_gap, threshold, exceeds, standing))
    write_rows(ctx, "formula_fit", rows)


def _standing(step: Row) -> Standing:
    return "counted" if step["taken"] else "not_counted"


def _of_risk(risk: str, amounts: pd.DataFrame, steps: dict[str, Row]) -> Iterator[_Comparison]:
    """Disability can have two methods. The one that the own view does not hold is superseded."""
    standard, usp, own = (amounts.at[risk, view] for view in ("standard", "usp", "own"))
    label = MODULES[risk].label
    taken = {model for model, step in steps.items() if step["taken"]}
    by_age_band = usp != standard
    if by_age_band:
        is_superseded = SHOCKS in taken and risk in (INCOME, _LIFE_DISABILITY)
        yield _Comparison(risk, label, _BY_AGE_BAND, standard, usp, "superseded" if is_superseded else "counted")
    step = next((steps[model] for model in steps.keys() & ADOPTIONS.keys() if ADOPTIONS[model].module == risk), None)
    if step and step["amount"] is None:
        step = None
    if risk == _LIFE_DISABILITY and own not in (usp, standard) and "whole_contracts" not in taken:
        yield _Comparison(risk, label, ADOPTIONS[SHOCKS].label, standard, own, "counted")
    elif step:
        standing = "superseded" if by_age_band and not step["taken"] else _standing(step)
        yield _Comparison(risk, label, step["label"], standard, step["amount"], standing)
    elif standard and not by_age_band:
        yield _Comparison(risk, label, None, standard)


def _of_trends(ctx: Context) -> Iterator[_Comparison]:
    """The trend model knows no treaty, so the formula's figure is also taken before reinsurance."""
    contracts = disability_cover(read_valued(ctx))
    if not (contracts and ctx.has("trend_var_one_year")):
        return
    standard = biometric_charge(contracts, rule_set(ctx.study.valuation_date, ctx.study.rules))
    label = "Mortality, longevity and disability of the contracts in force, before reinsurance"
    method = "Trend model's one-year 99.5% loss (trend risk alone)"
    for loss in ctx.query("FROM trend_var_one_year WHERE product = 'portfolio'").monte_carlo:
        yield _Comparison("trend", label, method, standard, loss, "not_counted")
