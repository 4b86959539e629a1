"""The loss under each stress that the study names as a risk of its own."""

from __future__ import annotations

from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from orsaflow.core.errors import InputError
from orsaflow.core.formats import listing, words
from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.queries.planning import read_tester
from orsaflow.subjects.outlook.revaluation import Revaluations, borne, on_obligations
from orsaflow.subjects.outlook.scenarios import CHOSEN, DEFAULT_EVENTS, DEFAULT_SIZES, candidates
from orsaflow.subjects.outlook.settings import Stresses
from orsaflow.subjects.outlook.stress import StressTester
from orsaflow.subjects.outlook.words import describe
from orsaflow.subjects.solvency.position import Solvency
from orsaflow.subjects.solvency.queries.insurer import read_curves, write_rows
from orsaflow.subjects.solvency.queries.models import read_models
from orsaflow.subjects.solvency.valuer import Valuer

_ROUNDING = 1e-9  # of the balance sheet


class Struck(NamedTuple):
    """What a scenario costs at once, before tax: the `loss` on all but the risk margin, and the rise in that margin."""

    scenario: Scenario
    loss: float
    risk_margin: float


def _named_stresses(ctx: Context) -> dict[str, str]:
    return {name: risk.stress for name, risk in ctx.study.own.risks.items() if risk.stress}


def _known_stresses(ctx: Context) -> list[str]:
    return list(dict.fromkeys([*ctx.study.stresses.scenarios, *DEFAULT_SIZES, *DEFAULT_EVENTS]))


def check_stress_names(ctx: Context) -> None:
    """Refuse a risk whose stress is neither the study's nor a default one."""
    known = _known_stresses(ctx)
    for name, stress in _named_stresses(ctx).items():
        if stress not in known:
            near = get_close_matches(stress, known, 3, 0.5)
            remedy = f"Did you mean {listing(near, 'or')}?" if near else f"Choose among {listing(known)}."
            raise InputError(
                f"own.risks.{name}.stress: no stress is named {stress!r}. {remedy} A new one goes under "
                "stresses.scenarios."
            )


def write_own_risk_losses(ctx: Context) -> None:
    """Strike the balance sheet with each named stress. Of a default's two directions, the larger loss stands."""
    curve, _ = read_curves(ctx)
    valuer = Valuer(read_models(ctx), curve)
    tester = replace(read_tester(ctx), revaluations=Revaluations(borne(valuer.models), {}))
    settings = Stresses(scenarios=ctx.study.stresses.scenarios)
    directions = dict(candidates(settings, tester.risks, listed=tester.insurer.portfolio is not None))
    rows = []
    for name, stress in _named_stresses(ctx).items():
        if stress not in _known_stresses(ctx):  # `check_stress_names` refuses the run
            continue
        # A default stress on a risk that the insurer does not bear changes nothing.
        outcomes = [_struck(tester, valuer, changed) for changed in directions.get(stress, [Scenario()])]
        worst = max(outcomes, key=lambda outcome: outcome.loss)
        _note_doubts(ctx, name, stress, worst)
        description = describe(worst.scenario)
        rows.append((name, description, worst.loss, worst.risk_margin, description.to_json()))
    write_rows(ctx, "own_risk_losses", rows)


def _struck(tester: StressTester, valuer: Valuer, changed: Scenario) -> Struck:
    """The formula's scenarios change neither the risk margin nor deferred tax (Art. 83), and nor does this loss."""
    part = on_obligations(changed, tester.revaluations.risks)
    before = tester.insurer.today
    after = tester.course(changed, valuer.today(part) if part.changes else ()).opening()
    loss = _net_assets(before) - _net_assets(after)
    if abs(loss) <= _ROUNDING * (abs(before.assets) + abs(before.liabilities.best_estimate)):
        loss = 0.0
    return Struck(changed, loss, after.liabilities.risk_margin - before.liabilities.risk_margin)


def _net_assets(position: Solvency) -> float:
    return position.assets + position.liabilities.recoverables - position.liabilities.best_estimate


def _note_doubts(ctx: Context, name: str, stress: str, struck: Struck) -> None:
    if struck.loss <= 0:
        outcome = Aside("is a gain of {gain:amount}", gain=-struck.loss) if struck.loss else Aside("costs nothing")
        ctx.note(
            "warning",
            Note(
                "own_risks.no_loss",
                "The own risk “{risk}” has no charge, as its stress, “{stress}”, {outcome} when it strikes. Name "
                "another stress, or state an amount in own.risks.",
                risk=words(name),
                stress=words(stress),
                outcome=outcome,
            ),
        )
    elif struck.scenario.risks & CHOSEN:
        ctx.note(
            "warning",
            BoardNote(
                "own_risks.after_a_decision",
                "The risk “{risk}” is measured after a decision that the insurer has not taken.",
                "The own risk “{risk}” is measured after a decision that the insurer has not taken, as its stress, "
                "“{stress}”, holds one. Name a stress without a quota share, a trade or a change of prices or sales.",
                risk=words(name),
                stress=words(stress),
            ),
            cost=struck.loss,
        )
