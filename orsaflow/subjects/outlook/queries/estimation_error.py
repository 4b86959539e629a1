"""Put amounts on the errors of the estimated rates and on the choices behind them, and find the ratio's interval."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import BoardNote, Message
from orsaflow.engine.context import Context
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.experience.queries.shifts import Choice, Shifts, read_shifts
from orsaflow.subjects.outlook.estimation_error import Z_95, EstimationError
from orsaflow.subjects.outlook.revaluation import overlaid
from orsaflow.subjects.solvency.queries.insurer import read_funded_insurer, write_rows
from orsaflow.subjects.solvency.queries.run_offs import UNSTRESSED, read_run_offs, write_run_offs
from orsaflow.subjects.valuation.business import DisabilityModel
from orsaflow.subjects.valuation.future_events import FutureEvents
from orsaflow.subjects.valuation.queries.book import grouped_book
from orsaflow.subjects.valuation.queries.future_events import read_future_events

_LARGE = 0.02  # of the benefits' value: a choice that is worth more is a warning
_NEGLIGIBLE = 0.001  # a change in a rate's level that is not worth a word
_UNSURE = 0.2  # of the benefits' value: so wide a half of the interval is a warning
_EVENTS = {
    "incidence": Message("new claims"),
    # Translators: recoveries from disability.
    "recovery": Message("recoveries"),
    "mortality": Message("deaths"),
    "lapse": Message("lapses"),
}


def write_estimation_error(ctx: Context) -> None:
    """Write the intervals, and note each choice with what it is worth."""
    model = DisabilityModel(grouped_book(ctx))
    assumptions = model.book.assumptions
    shifts = [each for each in read_shifts(ctx) if each.risk in model.risks]
    if all(assumptions.terms.of(name).lapse_rate is not None for name in model.book.contracts["segment"].unique()):
        shifts = [each for each in shifts if each.risk != "lapse"]
    if not shifts:
        raise NotEnoughDataError("no rate of the valuation is estimated from the insurer's own events")

    future = read_future_events(ctx, assumptions)
    errors = {each.risk: _level_error(each, future[each.risk]) for each in shifts}
    error = EstimationError(model, assumptions.curve, errors)
    intervals = error.intervals()
    write_rows(ctx, "estimation_error", ((figure, *interval) for figure, interval in intervals.items()))
    write_rows(
        ctx, "rate_errors", ((risk, size, size * error.slopes[risk].best_estimate) for risk, size in errors.items())
    )
    write_run_offs(ctx, {f"end {z:+.2f}": error.parts_under(error.design_point(z)) for z in (-Z_95, Z_95)})
    _write_choices(ctx, shifts, future, error)
    _note_width(ctx, intervals)


def _level_error(shifts: Shifts, future: FutureEvents) -> float:
    """The standard deviation of a rate's mean logarithm over the future's events."""
    small = 0.01  # so that the mean is linear in each error
    parts = [future.mean(small * error.by_age, small * error.by_policy_year) / small for error in shifts.errors]
    return float(np.linalg.norm(parts))


def _write_choices(
    ctx: Context, shifts: list[Shifts], future: Mapping[str, FutureEvents], error: EstimationError
) -> None:
    rows = []
    for of_risk in shifts:
        risk = of_risk.risk
        for choice in of_risk.choices:
            level = future[risk].mean(*choice.shift)
            if risk == "lapse" and choice.shift.by_policy_year.any():  # an early lapse and a late one differ in sign
                path = future[risk].path(*choice.shift)
                worth = error.under(Scenario.of(lapse=path)).best_estimate - error.estimate.best_estimate
            elif abs(level) < _NEGLIGIBLE and choice.warns != "always":
                continue
            else:
                worth = error.worth(risk, level)
            rows.append((risk, choice.name, choice.statement, choice.alternative, worth))
            is_large = abs(worth) > _LARGE * error.estimate.benefits
            warns = choice.warns == "always" or (choice.warns == "if large" and is_large)
            ctx.note("warning" if warns else "info", _note_of(choice, risk, worth), cost=worth if warns else None)
    ctx.write("assumption_effects", pd.DataFrame(rows, columns=["risk", "choice", "assumed", "alternative", "change"]))


def _note_of(choice: Choice, risk: str, worth: float) -> BoardNote:
    if worth > 0:
        return BoardNote(
            "estimation_error.choice_lowers",
            "{doubt}, and on another assumption the best estimate would be about {change:rounded} higher.",
            "{statement} {alternative}, the best estimate would be about {change:amount} higher.",
            doubt=_doubt(choice.name, risk),
            statement=choice.statement,
            alternative=choice.alternative,
            change=worth,
        )
    return BoardNote(
        "estimation_error.choice_raises",
        "{doubt}, and on another assumption the best estimate would be about {change:rounded} lower.",
        "{statement} {alternative}, the best estimate would be about {change:amount} lower.",
        doubt=_doubt(choice.name, risk),
        statement=choice.statement,
        alternative=choice.alternative,
        change=-worth,
    )


def _doubt(choice: str, risk: str) -> Message:
    """For the board, what a choice of this name leaves in doubt."""
    events = _EVENTS[risk]
    if choice == "unmeasured selection":
        # Translators: this and the following open a sentence that goes on ", and on another assumption ...".
        return Message("The history does not show how much less new policyholders claim")
    if choice == "degree":
        return Message("New claims are valued at only a part of the benefit that is insured")
    if choice == "inferred":
        return Message("The rate of lapse is inferred from former claimants alone")
    if choice == "year to date":
        return Message("This year so far is unlike the earlier ones ({events})", events=events)
    if choice.startswith("year "):
        return Message("An unusual year counts in the assumptions ({events})", events=events)
    if choice == "beyond the ages":
        return Message("The history says little of the oldest ages ({events})", events=events)
    if choice.startswith("beyond the policy years"):
        return Message("The history does not reach the later years of the contracts ({events})", events=events)
    return Message("An assumption rests on a choice of method ({events})", events=events)


def _note_width(ctx: Context, intervals: Mapping[str, tuple[float, float, float]]) -> None:
    estimate, low, high = intervals["best_estimate"]
    benefits = intervals["benefits"][0]
    if high - estimate > _UNSURE * benefits > 0:
        ctx.note(
            "warning",
            BoardNote(
                "estimation_error.wide",
                "The assumptions rest on a short or thin history, which alone puts the best estimate of life and "
                "disability cover between {low:rounded} and {high:rounded}.",
                "The rates rest on a short or thin history. Their estimation error alone puts the best estimate of the "
                "contracts and claims between {low:amount} and {high:amount}, at 95%. The upper end adds "
                "{share:percent.0} of the benefits' value. Market tables would steady it.",
                low=low,
                high=high,
                share=(high - estimate) / benefits,
            ),
            cost=high - estimate,
        )


def write_ratio_error(ctx: Context) -> None:
    """The solvency ratio at both ends of the best estimate's interval, with the SCR and the risk margin of each."""
    by_end = read_run_offs(ctx)
    base = read_funded_insurer(ctx, by_end.pop(UNSTRESSED))
    if base.today.ratio is None:
        raise NotEnoughDataError("there is no ratio to an SCR of zero")
    ratios = []
    for parts in by_end.values():
        ratios.append(replace(base, in_force=overlaid(base.in_force, parts), unstressed=base).today.ratio or 0.0)
    write_rows(ctx, "ratio_error", [(base.today.ratio, min(ratios), max(ratios))])
