"""The medical indices, the model that the study makes of them, and the tables of premium indexing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.errors import InputError, NotEnoughDataError
from orsaflow.core.language import translatable
from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.core.rules import RuleSet
from orsaflow.engine.context import Context
from orsaflow.subjects.medical import indices
from orsaflow.subjects.medical.basis import Array, TechnicalBasis
from orsaflow.subjects.medical.indexing import Contracts
from orsaflow.subjects.medical.indices import IndexationClause, IndexModel, expected_levels
from orsaflow.subjects.medical.queries.basis import ages_within, recent_entrants, stored_basis
from orsaflow.subjects.medical.standard_formula import Book, Terms, Valued, value_book
from orsaflow.subjects.modules import charge_name

_PARAMETERS = ("delta_c", "sigma_c", "delta_m", "sigma_m", "rho")
_USUAL_AGES = (30, 50, 70)
_FORMS = {
    "geometric": translatable("Medical inflation compounds"),
    "additive": translatable("Medical inflation adds the same amount each year"),
}
_DOUBTS = {
    "independence": "is correlated from one year to the next",
    "normality": "is not normally distributed",
    "constant_drift": "has a trend",
}
_INDEXING_AGES = (25, 40, 55, 70)
_USUAL_ENTRANTS = range(20, 56)
_RECENT_YEARS = 5


def index_growth(ctx: Context) -> pd.DataFrame:
    """The yearly growth of both indices, over the whole years that they share."""
    day = ctx.study.valuation_date
    years = [ctx.study.medical.first_year or 0, day.year - ((day.month, day.day) != (12, 31))]
    common = "FROM medical_indices WHERE company IS NOT NULL AND market IS NOT NULL AND year BETWEEN ? AND ?"
    growth = indices.growth_rates(ctx.query(f"{common} ORDER BY year", years))
    if len(growth) < indices.FEWEST_YEARS:
        raise NotEnoughDataError(
            f"the medical indices share {len(growth)} whole years of growth, and {indices.FEWEST_YEARS} are needed"
        )
    if unused := len(ctx.frame("medical_indices")) - len(growth) - 1:
        ctx.note(
            "info",
            Note(
                "medical.index_years_unused",
                "The medical indices are calibrated on {first} to {last}; the file's other years ({unused}) are not "
                "used.",
                first=growth.year.iloc[0] - 1,
                last=growth.year.iloc[-1],
                unused=unused,
            ),
        )
    if years[1] - (last := growth.year.iloc[-1]) > 1:
        ctx.note(
            "warning",
            Note(
                "medical.indices_end_early",
                "The medical indices share no year after {last}: their calibration misses those since.",
                last=last,
            ),
        )
    if len(growth) < 10:
        ctx.note(
            "warning",
            Note(
                "medical.indices_short",
                "The medical indices are calibrated on only {years} years of growth.",
                years=len(growth),
            ),
        )
    return growth


def note_failures(ctx: Context, tests: pd.DataFrame) -> None:
    """Warn of the tests that an index fails."""
    for series, failed in tests[tests.rejected].groupby("series"):
        doubts = ", and ".join(_DOUBTS[test] for test in failed.test)
        ctx.note(
            "warning",
            Note(
                "medical.index_fails_tests",
                "Growth of the {series} medical index {doubts}. The index model assumes otherwise.",
                series=series,
                doubts=doubts,
            ),
        )


def note_floor(ctx: Context, model: IndexModel, chance: float) -> None:
    """Warn of the `chance` that the market's index reaches its floor."""
    note = Note(
        "medical.index_reaches_floor",
        "The market's medical index reaches its floor of {floor:significant} with a chance of {chance:percent}, so "
        "option 2 depends on that floor.{remedy}",
        floor=model.floor,
        chance=chance,
        remedy=Aside(" Compare with medical.index.form: geometric.") if model.form == "additive" else "",
    )
    ctx.note("warning", note)


def new_policies(ctx: Context) -> tuple[TechnicalBasis, Array, IndexModel, float, list[int]]:
    """The basis, discount factors, index model, technical rate and entry ages of the new policies."""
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
            f"with at least {indices.FEWEST_YEARS + 1} years."
        )
    if largest := [name for name in _PARAMETERS[:4] if abs(parameters[name]) > 0.5]:
        raise InputError(
            f"inputs.medical_indices gives {largest[0]} = {parameters[largest[0]]:.0%} a year. The series must be "
            "levels of an index on one base, and not rates of growth."
        )
    clause = IndexationClause(**ctx.study.medical.clause.model_dump())
    model = IndexModel(**parameters, form=index.chosen_form, floor=index.floor, clause=clause)
    if model.cost_index(basis.years)[-1] <= 0:
        raise InputError(
            f"medical.index: a drift delta_c of {model.delta_c:.2%} takes the additive index below zero within "
            f"{basis.years} years. State a higher drift, or form: geometric."
        )
    return model


def outlook(ctx: Context, basis: TechnicalBasis) -> pd.DataFrame:
    """The expected levels of costs and premiums, by year."""
    level = pd.DataFrame({"year": range(basis.years + 1), "cost_index": 1.0, "premium_index": 1.0})
    if (model := _index_model(ctx, basis)) is None:
        ctx.note(
            "fallback",
            Note(
                "medical.no_inflation",
                "The medical best estimate holds no future inflation or indexing: give inputs.medical_indices or "
                "medical.index.",
            ),
        )
        return level
    return expected_levels(model, basis.years)


def write_form_judgement(ctx: Context, book: Book, valued: Valued, curve: Curve, rules: RuleSet) -> None:
    """Write what the other form of the index would do to the best estimate and the charges."""
    if (model := _index_model(ctx, book.basis)) is None:
        return
    other = replace(model, form="additive" if model.form == "geometric" else "geometric")
    levels = expected_levels(other, book.basis.years)
    if levels.cost_index.min() <= 0:
        return
    paths = {name: levels[name].to_numpy() for name in ("cost_index", "premium_index")}
    otherwise = value_book(replace(book, **paths), curve, rules)
    change, charges = sum(otherwise.values.values()) - sum(valued.values.values()), otherwise.charges()
    rows = pd.DataFrame({"module": list(map(charge_name, charges.module, charges.scenario))})
    rows = rows.assign(charge=charges.amount - valued.charges().amount, best_estimate=pd.Series([change]), scr=None)
    words = {"label": _FORMS[model.form], "alternative": _FORMS[other.form], "wording": None}
    ctx.write("judgement_effects", rows.assign(judgement="medical_index_form", view="standard", **words))
    if model.form == "additive" and not {"delta_c", "delta_m"} <= ctx.study.medical.index.stated().keys():
        note = BoardNote(
            "medical.inflation_not_compounded",
            "Medical inflation is projected by addition, and compounding it would change the provisions by "
            "{change:+rounded}.",
            "Medical inflation is measured as compound growth but projected by addition; compounding would change the "
            "best estimate by {change:+amount}. Leave medical.index.form empty to compound it.",
            change=change,
        )
        ctx.note("warning", note, cost=change)


def terms(ctx: Context) -> Terms:
    """The expenses and the pass-through of the study."""
    expenses = ctx.study.medical.expenses
    return Terms(expenses.per_policy, expenses.premium_share, expenses.inflation, ctx.study.medical.pass_through)


def write_indexing(ctx: Context, contracts: Contracts) -> None:
    """Write the fair indexing by entry age and for the portfolio, and the reserves under each rule."""
    basis, settings = contracts.basis, ctx.study.indexing
    ages = ages_within(basis, settings.entry_ages, _INDEXING_AGES, "indexing.entry_ages")
    entrants, source = _entrants(ctx, basis)

    all_ages = contracts.by_entry_age()
    chosen = all_ages[all_ages.entry_age.isin(ages)]
    if unsolved := list(chosen.entry_age[chosen.alpha.isna()]):
        ctx.note(
            "warning",
            Note(
                "medical.no_fair_alpha",
                "No one α is fair at entry age {ages:commas}: there is no inflation to share before the last age, or "
                "no multiple of it balances the reserve increases.",
                ages=unsolved,
            ),
        )
    alphas = {age: contracts.fair_alpha({age: 1}) if settings.alpha is None else settings.alpha for age in ages}
    reserves = pd.concat([contracts.under_each_rule(age, settings.reserve_increase, alphas[age]) for age in ages])
    if (reserves.premium < 0).any():
        ctx.note(
            "warning",
            Note(
                "medical.negative_premium",
                "An indexing rule makes a premium negative: see indexing.reserve_increase and indexing.alpha.",
            ),
        )
    whole = contracts.fairness(entrants)
    assumed = {"entrants": source, "technical_rate": contracts.rate, "reserve_increase": settings.reserve_increase}
    path = {"lowest_inflation": min(settings.inflation), "highest_inflation": max(settings.inflation)}

    ctx.write("indexing", chosen)
    ctx.write("indexing_all_ages", all_ages)
    ctx.write("indexing_reserves", reserves)
    ctx.write("indexing_portfolio", pd.DataFrame([whole | assumed | path]))
    ctx.write("indexing_entrants", pd.DataFrame(entrants.items(), columns=["entry_age", "share"]))
    groups = {str(age): {age: 1.0} for age in ages} | {"portfolio": entrants}
    ctx.write("indexing_apv", pd.concat([_apv_curve(contracts, name, group) for name, group in groups.items()]))


def _entrants(ctx: Context, basis: TechnicalBasis) -> tuple[dict[int, float], str]:
    """Each entry age's share, and where the shares come from."""
    stated, source = ctx.study.indexing.entrants, "study"
    if stated is not None:
        counts = stated if isinstance(stated, dict) else dict.fromkeys(range(stated[0], stated[1] + 1), 1.0)
        ages_within(basis, list(counts), (), "indexing.entrants")
        if not any(counts.values()):
            raise InputError("indexing.entrants has nobody in it. Give a positive number for at least one age.")
    else:
        recent = recent_entrants(ctx, ctx.study.valuation_date, _RECENT_YEARS) if ctx.has("medical_policies") else {}
        counts, source = {age: count for age, count in recent.items() if age in basis.ages}, "policies"
        if len(counts) < len(recent):
            ctx.note(
                "fallback",
                Note(
                    "medical.entrants_outside_basis",
                    "Medical entrants at ages outside the basis are left out of the portfolio's fair α.",
                ),
            )
        if not counts:
            counts, source = dict.fromkeys(ages_within(basis, None, _USUAL_ENTRANTS, ""), 1.0), "default"
            ctx.note(
                "fallback",
                Note(
                    "medical.usual_entrants",
                    "The portfolio's fair α is for equal numbers aged {youngest} to {oldest}: state indexing.entrants.",
                    youngest=min(counts),
                    oldest=max(counts),
                ),
            )
    return {age: counts[age] / sum(counts.values()) for age in sorted(counts)}, source


def _apv_curve(contracts: Contracts, name: str, entrants: dict[int, float]) -> pd.DataFrame:
    """APV(α) from 0 to half as far again as the fair α."""
    alphas = np.sort(np.linspace(0, 1.5 * (round(contracts.fair_alpha(entrants) or 0, 2) or 1), 16))
    value = contracts.reserve_increase_value(entrants)
    return pd.DataFrame({"entrant": name, "alpha": alphas, "apv": [value(alpha) for alpha in alphas]})
