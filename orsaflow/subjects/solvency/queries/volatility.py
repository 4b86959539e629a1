"""The table of the volatility adjustment: the one in use, and the insurer's own by the 2027 rules."""

from __future__ import annotations

import numpy as np

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.core.messages import BoardNote, Note
from orsaflow.core.rules import extrapolation_for
from orsaflow.engine.context import Context
from orsaflow.subjects.assets.portfolio import Portfolio
from orsaflow.subjects.rates.volatility import BASIS_POINT, OwnAdjustment, own_adjustment, with_adjustment
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.insurer import write_rows

VOLATILITY_SETTINGS = ("curve.volatility_adjustment", "curve.risk_corrected_spread")


def write_volatility_adjustment(ctx: Context, insurer: Insurer) -> None:
    """Nothing is written for a study that neither uses one nor gives a spread."""
    setting = ctx.study.curve
    if setting is None or (not setting.volatility_adjustment and setting.risk_corrected_spread is None):
        return
    source, used = "stated", float(setting.volatility_adjustment)
    if setting.volatility_adjustment is True:
        source, used = "eiopa", round(float(insurer.curve.spot(1) - insurer.basic_curve.spot(1)), 4)
    effect = _effect(insurer, insurer.curve)
    spread = setting.risk_corrected_spread
    own = _own(ctx, insurer, spread)
    own_effect = None
    if own:
        on_own = with_adjustment(
            insurer.basic_curve, own.adjustment, extrapolation_for(insurer.day, insurer.rule_choice)
        )
        own_effect = _effect(insurer, on_own)
    steps = own or (None,) * len(OwnAdjustment._fields)
    write_rows(ctx, "volatility_adjustment", [(source if used else "none", used, effect, spread, *steps, own_effect)])
    if own and own_effect is not None:
        _note_difference(ctx, insurer, used, own.adjustment, own_effect - effect)
    elif used and insurer.rules(0).interest.extrapolation:
        note = BoardNote(
            "solvency.volatility_adjustment_unchecked",
            "An allowance for market spreads takes {effect:rounded} off the provisions, and was not checked against "
            "the insurer's own investments.",
            "The volatility adjustment of {used:count} basis points takes {effect:amount} off the best estimate. The "
            "2027 rules make it depend on the insurer's assets and liabilities, and the run has not checked it. Give "
            "curve.risk_corrected_spread and inputs.assets.",
            used=used / BASIS_POINT,
            effect=-effect,
        )
        ctx.note("warning", note, cost=effect)


def _own(ctx: Context, insurer: Insurer, spread: float | None) -> OwnAdjustment | None:
    portfolio = insurer.portfolio
    if spread is None:
        return None
    if portfolio is None:
        ctx.note(
            "warning",
            Note(
                "solvency.spread_without_holdings",
                "curve.risk_corrected_spread is not used, as the insurer's own volatility adjustment depends on its "
                "bonds and loans. Add inputs.assets.",
            ),
        )
        return None
    return own_adjustment(
        spread,
        insurer.basic_curve,
        assets=lambda curve: _fixed_income(portfolio, curve),
        best_estimate=lambda curve: _best_estimate(insurer, curve),
        rules=extrapolation_for(insurer.day, insurer.rule_choice),
    )


def _fixed_income(portfolio: Portfolio, curve: Curve) -> float:
    """The bonds and loans in the insurer's currency, each at its own spread over a curve."""
    lines = portfolio.lines
    rates = np.array([curve.spot(MATURITIES), *portfolio.rates[1:]])
    counted = lines.debt & (lines.currency == 0) & ~lines.are("deposit", "defaulted_loan")
    return float(portfolio.values_on(rates) @ counted)


def _best_estimate(insurer: Insurer, curve: Curve) -> float:
    """Gross of reinsurance, with the adjustments that are booked."""
    return sum(part.best_estimate(curve) for part in (*insurer.gross, *insurer.booked))


def _effect(insurer: Insurer, curve: Curve) -> float:
    """The best estimate on a curve, less that on the basic one. A booked adjustment is the same amount on either."""
    return sum(part.best_estimate(curve) - part.best_estimate(insurer.basic_curve) for part in insurer.gross)


def _note_difference(ctx: Context, insurer: Insurer, used: float, own: float, change: float) -> None:
    """`change` is that in the best estimate, if the `own` adjustment were used."""
    if abs(used - own) < BASIS_POINT / 2:
        return
    if not (used and insurer.rules(0).interest.extrapolation):
        note = Note(
            "solvency.own_volatility_adjustment",
            "By the 2027 rules the insurer's own volatility adjustment is {own:count} basis points, which would change "
            "the best estimate by {change:+amount}. Once those rules apply, state it in curve.volatility_adjustment.",
            own=own / BASIS_POINT,
            change=change,
        )
        ctx.note("info", note)
        return
    warning = BoardNote(
        "solvency.volatility_adjustment_differs",
        "The allowance for market spreads is not the one that the insurer's own investments support, which would "
        "change the provisions by {change:+rounded}.",
        "The volatility adjustment in use is {used:count} basis points, and the run's assets and liabilities give "
        "{own:count}, which would change the best estimate by {change:+amount}. Set curve.volatility_adjustment to "
        "{setting}, unless the difference is a country's addition or an approved adjustment of the insurer's own.",
        used=used / BASIS_POINT,
        own=own / BASIS_POINT,
        change=change,
        setting=f"{own:.4f}",
    )
    ctx.note("warning", warning, cost=change)
