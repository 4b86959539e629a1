"""The insurer as it would stand if one choice were made the other way."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from orsaflow.core.formats import words
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.subjects.run_off import NIL, RunOff, by_year_end
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.settings import Adjustment
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS

_RATED = 2  # the credit step that stands for a rated reinsurer
_SUPPLIED = {
    "market": translatable("The market charge is supplied"),
    "default": translatable("The default charge is supplied"),
}


class Alternative(NamedTuple):
    """A choice and its alternative in words, with the insurer under the alternative.

    The words are fixed texts of the catalogues. A label that has figures is a message, whose JSON is the `wording`.
    """

    name: str
    label: str
    alternative: str
    insurer: Insurer
    wording: str | None = None

    @classmethod
    def with_figures(cls, name: str, label: Message, alternative: str, insurer: Insurer) -> Alternative:
        """One whose label is a message."""
        return cls(name, label, alternative, insurer, label.to_json())


def alternatives(insurer: Insurer, adjustments: Mapping[str, Adjustment]) -> Iterator[Alternative]:
    """Those to the choices that the balance sheet and the charges rest on."""
    settings = insurer.settings

    def stating(**changes: Any) -> Insurer:
        return replace(insurer, settings=settings.model_copy(update=changes))

    for name, booked in adjustments.items():
        without = replace(insurer, adjustments=[other for key, other in adjustments.items() if key != name])
        choice = Message(
            "An adjustment of {size:+rounded} by judgement: {name}", size=booked.amount, name=words(name).lower()
        )
        yield Alternative.with_figures(f"adjustment {name}", choice, translatable("No such adjustment"), without)
    if saved := -insurer.today.modules["adjustment"]:
        choice = Message("Tax absorbs {saved:rounded} of the loss", saved=saved)
        untaxed = stating(adjustment=0.0)
        yield Alternative.with_figures("deferred_tax", choice, translatable("No credit for tax"), untaxed)
    for name, label in _SUPPLIED.items():
        if insurer.portfolio and getattr(settings, name) is not None:
            other = translatable("The charge computed from the holdings")
            yield Alternative(f"supplied_{name}", label, other, stating(**{name: None}))
    if insurer.portfolio and settings.symmetric_adjustment is None:
        label = translatable("The equity charge ignores the level of markets")
        other = translatable("The largest adjustment that the law allows")
        yield Alternative("symmetric_adjustment", label, other, stating(symmetric_adjustment=1.0))
    for name, treaty in insurer.treaties.items():
        if treaty.credit_step is None:
            rated = replace(
                insurer, treaties={**insurer.treaties, name: treaty.model_copy(update={"credit_step": _RATED})}
            )
            choice = Message("The reinsurer of {treaty} is unrated", treaty=words(name).lower())
            if name == IN_THE_ACCOUNTS:
                choice = Message("The reinsurer of yearly cover is unrated")
            yield Alternative.with_figures(f"unrated {name}", choice, translatable("A reinsurer rated A"), rated)
    if not np.array_equal(insurer.curve.rates, insurer.basic_curve.rates):
        label = translatable("Provisions use the volatility adjustment")
        basic = insurer.on_curve(insurer.basic_curve, insurer.basic_curve)
        yield Alternative("volatility_adjustment", label, translatable("The basic risk-free rates"), basic)


def changed(insurer: Insurer, best_estimate: float, losses: Mapping[str, float]) -> Insurer:
    """With more best estimate, and more gross loss under some shocks, each in the business that bears most of it."""
    parts = list(insurer.in_force)
    for shock, loss in losses.items():
        bearer = max(insurer.gross, key=lambda part: (shock in part.losses, part.losses.get(shock, NIL)[0]))
        today = bearer.losses.get(shock, NIL)[0]
        parts = [_with_more(part, shock, loss, today) if part.name == bearer.name else part for part in parts]
    more = Adjustment(target="best_estimate", amount=best_estimate, reason="-", owner="-", expiry=date.max)
    return replace(insurer, in_force=parts, adjustments=[*insurer.adjustments, more])


def _with_more(part: RunOff, shock: str, more: float, today: float) -> RunOff:
    """The loss keeps its pattern over the years, and the treaties their share of it."""
    loss = part.losses.get(shock, NIL)
    if today:
        return replace(part, losses={**part.losses, shock: loss * (1 + more / today)})
    return part if part.treaty else replace(part, losses={**part.losses, shock: loss + by_year_end(more)})
