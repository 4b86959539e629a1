"""The own view: the usp view, and then each of the insurer's models in turn."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from orsaflow.core.rules import RuleSet
from orsaflow.subjects.business import Business, added
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.solvency.standard_formula import mortality_with_disability

Capital = Callable[[Sequence[Business], Mapping[str, float]], dict[str, float]]
"""Every module of the SCR of some businesses, with some models' figures in place of the formula's."""


@dataclass(frozen=True)
class View:
    """Businesses, and the models' `figures` by the module that each stands in for."""

    parts: Sequence[Business]
    figures: Mapping[str, float] = field(default_factory=dict)


class Offer(NamedTuple):
    """What a model makes of a view: the charge that it replaces, its own, and the view with it."""

    replaced: float
    amount: float
    view: View


Model = Callable[[View], Offer]


class Step(NamedTuple):
    """`indicated` is the change in the SCR that a model asks for, and `effect` what was taken of it."""

    model: str
    adopted: bool
    replaced: float
    amount: float
    indicated: float
    effect: float
    taken: bool


def adopt(
    view: View, models: Mapping[str, Model], chosen: Collection[str], no_credit: Collection[str], capital: Capital
) -> tuple[View, list[Step]]:
    """Take each chosen model in turn. One in `no_credit` is passed over where it would lower the SCR."""
    steps = []
    for name, model in models.items():
        offer = model(view)
        change = capital(offer.view.parts, offer.view.figures)["scr"] - capital(view.parts, view.figures)["scr"]
        taken = name in chosen and (change >= 0 or name not in no_credit)
        steps.append(Step(name, name in chosen, offer.replaced, offer.amount, change, change if taken else 0.0, taken))
        view = offer.view if taken else view
    return view, steps


def _charge(parts: Iterable[Business], *shocks: str) -> float:
    losses = added(part.losses for part in parts if part.kind.disability)
    return sum(max(losses.get(name, 0.0), 0.0) for name in shocks)


def other_shocks(parts: Sequence[Business], view: View) -> Offer:
    """The same businesses under other disability shocks."""
    return Offer(_charge(view.parts, INCOME), _charge(parts, INCOME), replace(view, parts=parts))


def in_place_of(module: str, replaced: float, amount: float, view: View) -> Offer:
    """A model's figure for one module."""
    return Offer(replaced, amount, replace(view, figures={**view.figures, module: amount}))


def dependence(correlation: float, rules: RuleSet, view: View) -> Offer:
    """Mortality and disability together at a model's correlation, and not at that prescribed for life with health.

    The disability charge d, and the larger m of the mortality and longevity charges, are those of the disability
    business: its contracts and its claims, in life and SLT health alike.
    """
    m = max(_charge(view.parts, f"life.{risk}", f"health.slt.{risk}") for risk in ("mortality", "longevity"))
    d = _charge(view.parts, "life.disability", INCOME)
    prescribed = mortality_with_disability(m, d, rules.correlations.bscr.between("life", "health"))
    implied = mortality_with_disability(m, d, correlation)
    return Offer(prescribed, implied, replace(view, figures={**view.figures, "dependence": implied - prescribed}))


def whole_contracts(shares: Mapping[str, float], capital: Capital, view: View) -> Offer:
    """Contracts with both life and disability cover, all in SLT health. The charges compared are the basic SCR.

    `shares` is their part of the contracts' loss under each life shock. That part joins the health shock of the same
    kind, and no longer diversifies against it. Life catastrophe, which has no such twin, stays where it is.
    """

    def joined(part: Business) -> Business:
        moves = []
        for shock in sorted(shares.keys() & part.losses.keys() - {"life.cat"}):
            twin = INCOME if shock == "life.disability" else shock.replace("life.", "health.slt.")
            moved = shares[shock] * part.losses[shock]
            moves.append({shock: -moved, twin: moved})
        return replace(part, losses=added([part.losses, *moves]))

    parts = [joined(part) if part.kind.disability and not part.kind.incurred else part for part in view.parts]
    before, after = (capital(held, view.figures)["bscr"] for held in (view.parts, parts))
    return Offer(before, after, replace(view, parts=parts))
