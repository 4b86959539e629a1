"""Lifelong medical cover: its basis, its indices, the standard formula, the index SCR and premium indexing."""

from dataclasses import asdict

import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.messages import Note
from orsaflow.core.rules import rule_set
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.study.model import Study
from orsaflow.subjects.epifp import epifp_rows
from orsaflow.subjects.medical import index_scr
from orsaflow.subjects.medical.epifp import risk_group
from orsaflow.subjects.medical.indexing import Contracts
from orsaflow.subjects.medical.indices import calibrate, diagnose
from orsaflow.subjects.medical.queries import indices
from orsaflow.subjects.medical.queries.basis import assemble_basis, groups_in_force, stored_basis
from orsaflow.subjects.medical.queries.indices import write_indexing
from orsaflow.subjects.medical.queries.premiums import note_premiums
from orsaflow.subjects.medical.standard_formula import Book, value_book

_INDEX = ("medical.index", "medical.clause")
_NEW_POLICY = ("medical.technical_rate", "medical.entry_ages")
_STANDARD = ("valuation_date", "rules.set", "medical.expenses", "medical.pass_through", *_INDEX)


@stage("medical.mortality", "medical.premium_by_age", checks=True)
def medical_technical_basis(ctx: Context) -> None:
    """Bring the medical costs, mortality, lapses and prices to single ages."""
    table = ctx.frame("medical_mortality") if ctx.has("medical_mortality") else None
    basis = assemble_basis(ctx.frame("medical_basis"), table, ctx.study.medical.mortality, ctx.note)
    if prices := ctx.study.medical.premium_by_age:
        basis = basis.priced_by_age(prices)
    ctx.write("medical_technical_basis", basis.to_frame())


@stage("valuation_date", "medical.first_year")
def medical_calibration(ctx: Context) -> None:
    """Estimate the drifts, volatilities and correlation of the two medical indices."""
    growth = indices.index_growth(ctx)
    tests = diagnose(growth)
    indices.note_failures(ctx, tests)
    ctx.write("medical_index_growth", growth)
    ctx.write("medical_index_fit", calibrate(growth.company.to_numpy(), growth.market.to_numpy()))
    ctx.write("medical_index_tests", tests)


@stage(*_STANDARD, "medical.premium_follows", "medical.premium_by_age", checks=True)
def medical_standard(ctx: Context) -> None:
    """Value the medical policies in force, and apply the standard formula's shocks."""
    basis, terms = stored_basis(ctx), indices.terms(ctx)
    groups, outlook = groups_in_force(ctx, ctx.study.valuation_date, basis, ctx.note), indices.outlook(ctx, basis)
    rules = rule_set(ctx.study.valuation_date, ctx.study.rules)
    book, curve = Book.of(groups, basis, outlook, terms), Curve.from_frame(ctx.frame("curve"))
    valued = value_book(book, curve, rules)
    indices.write_form_judgement(ctx, book, valued, curve, rules)
    note_premiums(ctx, book, curve)
    if not (terms.expense_per_policy or terms.expense_share):
        ctx.note(
            "fallback",
            Note("medical.no_expenses", "The medical policies are valued without expenses: state medical.expenses."),
        )
    ctx.write("charges", valued.charges())
    ctx.write("best_estimate", valued.best_estimate())
    ctx.write("cash_flows", valued.cash_flows())
    ctx.write("volumes", valued.volumes())
    ctx.write("epifp", epifp_rows("medical", {None: [risk_group(book, curve)]}))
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
    basis, _, _, technical_rate, ages = indices.new_policies(ctx)
    outlook, curve = indices.outlook(ctx, basis), Curve.from_frame(ctx.frame("curve"))
    rules, rows = rule_set(ctx.study.valuation_date, ctx.study.rules), []
    for age, premium in zip(ages, basis.level_premium(technical_rate, paid_at=1)[basis.rows(ages)], strict=True):
        policy = pd.DataFrame({"age": [age], "policies": 1, "cover": 1, "premium": premium})
        valued = value_book(Book.of(policy, basis, outlook, indices.terms(ctx)), curve, rules)
        rows.append({"entry_age": age} | valued.summary(rules))
    ctx.write("medical_standard_by_age", pd.DataFrame(rows))


@stage(*_INDEX, *_NEW_POLICY, lacks=_lacks_index, checks=True)
def medical_scr(ctx: Context) -> None:
    """Measure the capital for a mismatch of the company's and the market's medical indices."""
    basis, discount, model, technical_rate, ages = indices.new_policies(ctx)
    by_age = index_scr.scr_by_entry_age(basis, discount, model, technical_rate, ages)
    if (chance := by_age.floor_chance.max()) > 0.005:
        indices.note_floor(ctx, model, chance)
    ctx.write("medical_scr", by_age.drop(columns="rho"))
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
    ctx.write(
        "medical_scr_grid", index_scr.scenario_grid(*indices.new_policies(ctx), grid.delta_m, grid.sigma_m, grid.rho)
    )


@stage("valuation_date", "indexing", "medical.technical_rate", checks=True)
def indexing(ctx: Context) -> None:
    """Share medical inflation between premium and reserve, and find the indexing that is fair."""
    basis, settings = stored_basis(ctx), ctx.study.indexing
    rate = ctx.study.medical.technical_rate if settings.technical_rate is None else settings.technical_rate
    write_indexing(ctx, Contracts.priced(basis, rate, settings.inflation))
