"""Lifelong medical cover: its basis, its indices, the standard formula and the index SCR."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from orsaflow.actuarial.medical import calibration, index_scr
from orsaflow.actuarial.medical.basis import Array, TechnicalBasis
from orsaflow.actuarial.medical.indices import IndexationClause, IndexModel, premium_outlook
from orsaflow.actuarial.medical.standard_formula import Book, Terms, value_book
from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.errors import InputError, NotEnoughDataError
from orsaflow.inputs.medical_basis import assemble_basis
from orsaflow.inputs.medical_policies import groups_in_force
from orsaflow.rules import rule_set
from orsaflow.study.model import Study

_INDEX = ("medical.index", "medical.clause")
_NEW_POLICY = ("medical.technical_rate", "medical.entry_ages")
_STANDARD = ("valuation_date", "rules.set", "medical.expenses", "medical.pass_through", *_INDEX)
_PARAMETERS = ("delta_c", "sigma_c", "delta_m", "sigma_m", "rho")
_USUAL_AGES = (30, 50, 70)
_DOUBTS = {
    "independence": "is correlated from one year to the next",
    "normality": "is not normally distributed",
    "constant_drift": "has a trend",
}


@stage("medical.mortality")
def medical_technical_basis(ctx: Context) -> None:
    """Bring the medical costs, mortality and lapses to single ages."""
    table = ctx.frame("medical_mortality") if ctx.has("medical_mortality") else None
    basis = assemble_basis(ctx.frame("medical_basis"), table, ctx.study.medical.mortality, ctx.note)
    ctx.write("medical_technical_basis", basis.to_frame())


@stage("valuation_date", "medical.first_year")
def medical_calibration(ctx: Context) -> None:
    """Estimate the drifts, volatilities and correlation of the two medical indices."""
    day = ctx.study.valuation_date
    years = [ctx.study.medical.first_year or 0, day.year - ((day.month, day.day) != (12, 31))]
    common = "FROM medical_indices WHERE company IS NOT NULL AND market IS NOT NULL AND year BETWEEN ? AND ?"
    growth = calibration.growth_rates(ctx.query(f"{common} ORDER BY year", years))
    if len(growth) < calibration.FEWEST_YEARS:
        raise NotEnoughDataError(
            f"the medical indices share {len(growth)} whole years of growth, and {calibration.FEWEST_YEARS} are needed"
        )
    if unused := len(ctx.frame("medical_indices")) - len(growth) - 1:
        span = f"{growth.year.iloc[0] - 1} to {growth.year.iloc[-1]}"
        ctx.note(
            "info", f"The medical indices are calibrated on {span}; the file's other years ({unused}) are not used."
        )
    if years[1] - (last := growth.year.iloc[-1]) > 1:
        ctx.note("warning", f"The medical indices share no year after {last}: their calibration misses those since.")
    if len(growth) < 10:
        ctx.note("warning", f"The medical indices are calibrated on only {len(growth)} years of growth.")
    tests = calibration.diagnose(growth)
    for series, failed in tests[tests.rejected].groupby("series"):
        doubts = ", and ".join(_DOUBTS[test] for test in failed.test)
        ctx.note("warning", f"Growth of the {series} medical index {doubts}. The index model assumes otherwise.")
    ctx.write("medical_index_growth", growth)
    ctx.write("medical_index_fit", calibration.calibrate(growth.company.to_numpy(), growth.market.to_numpy()))
    ctx.write("medical_index_tests", tests)


@stage(*_STANDARD)
def medical_standard(ctx: Context) -> None:
    """Value the medical policies in force, and apply the standard formula's shocks."""
    basis, terms = stored_basis(ctx), _terms(ctx)
    groups, outlook = groups_in_force(ctx, ctx.study.valuation_date, basis, ctx.note), _outlook(ctx, basis)
    rules = rule_set(ctx.study.valuation_date, ctx.study.rules)
    valued = value_book(Book.of(groups, basis, outlook, terms), Curve.from_frame(ctx.frame("curve")), rules)
    if not (terms.expense_per_policy or terms.expense_share):
        ctx.note("fallback", "The medical policies are valued without expenses: state medical.expenses.")
    ctx.write("charges", valued.charges())
    ctx.write("best_estimate", valued.best_estimate())
    ctx.write("cash_flows", valued.cash_flows())
    ctx.write("volumes", valued.volumes())
    ctx.write("medical_standard_portfolio", pd.DataFrame([valued.summary(rules)]))
    ctx.write("medical_book", groups)
    ctx.write("medical_book_basis", basis.to_frame())
    ctx.write("medical_outlook", outlook)
    ctx.write("medical_terms", pd.DataFrame([asdict(terms)]))


def _lacks_index(study: Study) -> str | None:
    given = study.medical.index.stated() or "medical_indices" in study.inputs
    return None if given else "inputs.medical_indices or medical.index"


@stage(*_STANDARD, *_NEW_POLICY, lacks=_lacks_index)
def medical_standard_by_age(ctx: Context) -> None:
    """Apply the standard formula's shocks to one new medical policy at each entry age."""
    basis, _, _, technical_rate, ages = _new_policies(ctx)
    outlook, curve = _outlook(ctx, basis), Curve.from_frame(ctx.frame("curve"))
    rules, rows = rule_set(ctx.study.valuation_date, ctx.study.rules), []
    for age, premium in zip(ages, basis.level_premium(technical_rate, paid_at=1)[basis.rows(ages)], strict=True):
        policy = pd.DataFrame({"age": [age], "policies": 1, "cover": 1, "premium": premium})
        valued = value_book(Book.of(policy, basis, outlook, _terms(ctx)), curve, rules)
        rows.append({"entry_age": age} | valued.summary(rules))
    ctx.write("medical_standard_by_age", pd.DataFrame(rows))


@stage(*_INDEX, *_NEW_POLICY, lacks=_lacks_index)
def medical_scr(ctx: Context) -> None:
    """Measure the capital for a mismatch of the company's and the market's medical indices."""
    basis, discount, model, technical_rate, ages = _new_policies(ctx)
    by_age = index_scr.scr_by_entry_age(basis, discount, model, technical_rate, ages)
    if (chance := by_age.floor_chance.max()) > 0.005:
        ctx.note(
            "warning",
            f"The market's medical index reaches its floor of {model.floor:g} with a chance of {chance:.1%}, so option "
            "2 depends on that floor. Compare with medical.index.form: geometric.",
        )
    ctx.write("medical_scr", by_age)
    described = pd.DataFrame([asdict(model) | asdict(model.clause)]).drop(columns="clause")
    stated = " ".join(ctx.study.medical.index.stated())
    ctx.write("medical_index_model", described.assign(stated=stated, technical_rate=technical_rate))
    if ctx.has("medical_book"):
        ctx.write("medical_scr_portfolio", index_scr.portfolio_scr(basis, discount, model, ctx.frame("medical_book")))
        doubt = "which leaves out a lasting change in medical inflation"
        ctx.write("model_doubts", pd.DataFrame([{"model": "medical_index", "doubt": doubt}]))


@stage(*_INDEX, *_NEW_POLICY, "medical.grid", lacks=_lacks_index)
def medical_scr_grid(ctx: Context) -> None:
    """Repeat the medical index SCR under nine market scenarios and each correlation."""
    grid = ctx.study.medical.grid
    ctx.write("medical_scr_grid", index_scr.scenario_grid(*_new_policies(ctx), grid.delta_m, grid.sigma_m, grid.rho))


def stored_basis(ctx: Context) -> TechnicalBasis:
    """The technical basis."""
    return TechnicalBasis.from_frame(ctx.frame("medical_technical_basis"))


def ages_within(basis: TechnicalBasis, stated: Sequence[int] | None, usual: Sequence[int], setting: str) -> list[int]:
    """The stated ages, which the basis must cover; else the usual ones that it covers, or its first."""
    if stated is None:
        return [age for age in usual if age in basis.ages] or [basis.first_age]
    if outside := [age for age in stated if age not in basis.ages]:
        raise InputError(
            f"{setting}: the medical basis covers ages {basis.first_age} to {basis.last_age}, and not {outside[0]}. "
            "Remove that age, or extend the basis."
        )
    return list(stated)


def _new_policies(ctx: Context) -> tuple[TechnicalBasis, Array, IndexModel, float, list[int]]:
    basis, medical = stored_basis(ctx), ctx.study.medical
    if (model := _index_model(ctx, basis)) is None:
        raise NotEnoughDataError("the medical indices are too short to calibrate: state medical.index")
    discount = Curve.from_frame(ctx.frame("curve")).discount(np.arange(basis.years + 1))
    ages = ages_within(basis, medical.entry_ages, _USUAL_AGES, "medical.entry_ages")
    return basis, discount, model, medical.technical_rate, ages


def _index_model(ctx: Context, basis: TechnicalBasis) -> IndexModel | None:
    """The stated parameters, with estimates for the others; None if there is neither."""
    index = ctx.study.medical.index
    fitted = (
        ctx.frame("medical_index_fit")[["parameter", "estimate"]].to_numpy() if ctx.has("medical_index_fit") else ()
    )
    parameters = dict(fitted) | index.stated()
    if not parameters:
        return None
    if missing := [name for name in _PARAMETERS if name not in parameters]:
        raise InputError(
            f"medical.index lacks {', '.join(missing)}. State all five parameters, or give inputs.medical_indices "
            f"with at least {calibration.FEWEST_YEARS + 1} years."
        )
    if largest := [name for name in _PARAMETERS[:4] if abs(parameters[name]) > 0.5]:
        raise InputError(
            f"inputs.medical_indices gives {largest[0]} = {parameters[largest[0]]:.0%} a year. The series must be "
            "levels of an index on one base, and not rates of growth."
        )
    clause = IndexationClause(**ctx.study.medical.clause.model_dump())
    model = IndexModel(**parameters, form=index.form, floor=index.floor, clause=clause)
    if model.cost_index(basis.years)[-1] <= 0:
        raise InputError(
            f"medical.index: a drift delta_c of {model.delta_c:.2%} takes the additive index below zero within "
            f"{basis.years} years. State a higher drift, or form: geometric."
        )
    return model


def _outlook(ctx: Context, basis: TechnicalBasis) -> pd.DataFrame:
    level = pd.DataFrame({"year": range(basis.years + 1), "cost_index": 1.0, "premium_index": 1.0})
    if (model := _index_model(ctx, basis)) is None:
        ctx.note(
            "fallback",
            "The medical best estimate holds no future inflation or indexing: give inputs.medical_indices or "
            "medical.index.",
        )
        return level
    premiums = premium_outlook(model, basis.years).expected
    return level.assign(cost_index=model.cost_index(basis.years), premium_index=premiums)


def _terms(ctx: Context) -> Terms:
    expenses = ctx.study.medical.expenses
    return Terms(expenses.per_policy, expenses.premium_share, expenses.inflation, ctx.study.medical.pass_through)
