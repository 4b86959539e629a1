"""The insurer as it would stand if one choice were made the other way."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from orsaflow.core.formats import amount, signed, words
from orsaflow.subjects.run_off import NIL, RunOff, by_year_end
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.settings import Adjustment
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS

_RATED = 2  # the credit step that stands for a rated reinsurer


class Alternative(NamedTuple):
    """A choice and its alternative in words, with the insurer under the alternative."""

    name: str
    label: str
    alternative: str
    insurer: Insurer


def alternatives(insurer: Insurer, adjustments: Mapping[str, Adjustment]) -> Iterator[Alternative]:
    """Those to the choices that the balance sheet and the charges rest on."""
    settings = insurer.settings

    def stating(**changes: Any) -> Insurer:
        return replace(insurer, settings=settings.model_copy(update=changes))

    for name, booked in adjustments.items():
        others = [other for key, other in adjustments.items() if key != name]
        label = f"An adjustment of {signed(amount(booked.amount))} by judgement: {words(name).lower()}"
        yield Alternative(f"adjustment {name}", label, "No such adjustment", replace(insurer, adjustments=others))
    if saved := -insurer.today.modules["adjustment"]:
        label = f"Tax absorbs {amount(saved)} of the loss"
        yield Alternative("deferred_tax", label, "No credit for tax", stating(adjustment=0.0))
    for name in ("market", "default"):
        if insurer.portfolio and getattr(settings, name) is not None:
            label, other = f"The {name} charge is supplied", "The charge computed from the holdings"
            yield Alternative(f"supplied_{name}", label, other, stating(**{name: None}))
    if insurer.portfolio and settings.symmetric_adjustment is None:
        label, other = "The equity charge ignores the level of markets", "The largest adjustment that the law allows"
        yield Alternative("symmetric_adjustment", label, other, stating(symmetric_adjustment=1.0))
    for name, treaty in insurer.treaties.items():
        if treaty.credit_step is None:
            rated = replace(
                insurer, treaties={**insurer.treaties, name: treaty.model_copy(update={"credit_step": _RATED})}
            )
            ceding = "yearly cover" if name == IN_THE_ACCOUNTS else words(name).lower()
            yield Alternative(f"unrated {name}", f"The reinsurer of {ceding} is unrated", "A reinsurer rated A", rated)
    if not np.array_equal(insurer.curve.rates, insurer.basic_curve.rates):
        basic = insurer.on_curve(insurer.basic_curve, insurer.basic_curve)
        yield Alternative(
            "volatility_adjustment", "Provisions use the volatility adjustment", "The basic risk-free rates", basic
        )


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
