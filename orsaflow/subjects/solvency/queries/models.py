"""The models that value each business at later dates, from the tables upstream."""

from __future__ import annotations

from datetime import date

import numpy as np

from orsaflow.core.curve import MATURITIES
from orsaflow.core.rules import EXTRAPOLATION_SETTINGS, extrapolation_for, rule_set, rule_sets
from orsaflow.engine.context import Context
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.medical.business import MedicalModel
from orsaflow.subjects.medical.standard_formula import Book
from orsaflow.subjects.pmi.queries.products import read_model
from orsaflow.subjects.rates.extrapolation import extrapolated, phased_in
from orsaflow.subjects.run_off import Model
from orsaflow.subjects.solvency.queries.insurer import read_curves
from orsaflow.subjects.solvency.queries.run_offs import UNSTRESSED, write_run_offs
from orsaflow.subjects.solvency.valuer import PROBE, Valuer
from orsaflow.subjects.treaties import Programme
from orsaflow.subjects.valuation.business import DisabilityModel
from orsaflow.subjects.valuation.queries.book import BOOK_SETTINGS, grouped_book

MODEL_SETTINGS = (*BOOK_SETTINGS, *EXTRAPOLATION_SETTINGS, "reinsurance")


def read_models(ctx: Context) -> list[Model]:
    """For a stage that declares MODEL_SETTINGS, and follows the businesses' valuations and their bases."""
    day = ctx.study.valuation_date
    programme = Programme(day, ctx.study.reinsurance)
    models: list[Model] = [read_model(ctx, programme)] if ctx.has("pmi_provisions") else []
    if ctx.has("model_points"):
        models.append(DisabilityModel(grouped_book(ctx)))
    if ctx.has("medical_book"):
        recent = Book.stored(ctx.frame, new_only=True)
        models.append(MedicalModel(Book.stored(ctx.frame), recent, rule_set(day, ctx.study.rules), programme))
    return models


def curve_will_change(ctx: Context) -> bool:
    """Whether rules that apply later would extrapolate the curve in another way."""
    _, basic = read_curves(ctx)
    day, choice = ctx.study.valuation_date, ctx.study.rules
    later = [rules for rules in rule_sets().values() if rules.applies_from > day]
    curves = [extrapolated(basic, rules.interest) for rules in later]
    curves.append(phased_in(basic, extrapolation_for(day, choice), extrapolation_for(date.max, choice)))
    return not all(np.allclose(curve.spot(MATURITIES), basic.spot(MATURITIES), 0, 1e-7) for curve in curves)


def write_run_off(ctx: Context) -> None:
    """Value the business in force at every later year-end."""
    curve, basic = read_curves(ctx)
    has_other_curves = curve_will_change(ctx) or not np.array_equal(curve.rates, basic.rates)
    valuer = Valuer(read_models(ctx), curve, probes=(PROBE,) if has_other_curves else ())
    write_run_offs(ctx, {UNSTRESSED: valuer.in_force(Scenario())})
