"""Load the valuation basis, and the grouped book that later stages revalue."""

import numpy as np
import pandas as pd

from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.actuarial.valuation.basis import Basis, Expenses, force
from orsaflow.actuarial.valuation.book import Valuer
from orsaflow.actuarial.valuation.continuance import AGES, Continuance
from orsaflow.actuarial.valuation.grouped import GroupedBook
from orsaflow.actuarial.valuation.scenarios import Scenarios
from orsaflow.actuarial.valuation.valued import Valued
from orsaflow.engine.context import Context
from orsaflow.rules import rule_set

BOOK_SETTINGS = ("valuation_date", "valuation", "shocks.step", "rules.set")


def grouped_book(ctx: Context) -> GroupedBook:
    """The book, for a stage that declares BOOK_SETTINGS and comes after the valuation and the stages of its basis."""
    points, claims = ctx.frame("model_points"), ctx.frame("claim_points")
    ours = "WHERE business IN ('contracts', 'claims')"
    return GroupedBook(
        load_valuer(ctx, years_of_claim(max(points["months"], default=0), claims)),
        Valued.from_frames(ctx.query(f"FROM charges {ours}"), ctx.query(f"FROM cash_flows {ours}")),
        contracts=points[points["business"] == "contracts"],
        claims=claims,
        new_contracts=points[points["business"] == "new"],
    )


def years_of_claim(longest_term: float, claims: pd.DataFrame) -> int:
    """How far continuance must reach."""
    if claims.empty:
        return int(longest_term / 12) + 1
    return (
        int(max(longest_term / 12, claims["months"].max() / 12 + (claims["days"] + claims["waiting"]).max() / 365)) + 1
    )


def lapse_force(ctx: Context) -> float | None:
    """The force of lapse that the study states, else the one observed; None if there is neither."""
    if (stated := ctx.study.valuation.lapse_rate) is not None:
        return float(force(stated))
    return ctx.value("SELECT rate FROM lapse_basis") if ctx.has("lapse_basis") else None


def load_valuer(ctx: Context, claim_years: int) -> Valuer:
    """The basis, shocks, curve and expenses of the study."""
    settings, mortality = ctx.study.valuation, ctx.query("FROM mortality_basis ORDER BY age")
    incidence = np.zeros(AGES)
    if ctx.has("incidence_basis"):
        incidence = ctx.query("FROM incidence_basis ORDER BY age")["rate"].to_numpy()
    continuance = Continuance.without_exits(claim_years)
    if ctx.has("continuance_basis"):
        continuance = Continuance.from_frames(ctx.frame("continuance_basis"), ctx.frame("deferred_basis"), claim_years)
    lapse = lapse_force(ctx) or 0.0
    basis = Basis(
        incidence, incidence, mortality["active"].to_numpy(), mortality["disabled"].to_numpy(), lapse, continuance
    )
    scenarios = Scenarios(
        basis,
        rule_set(ctx.study.valuation_date, ctx.study.rules),
        ctx.study.shocks.step,
        settings.shock_deferred_months,
        ctx.frame("adopted_shocks") if ctx.has("adopted_shocks") else None,
    )
    curve = Curve.from_frame(ctx.frame("curve"))
    return Valuer(scenarios, curve, Expenses(**settings.expenses.model_dump()), settings.revisable)
