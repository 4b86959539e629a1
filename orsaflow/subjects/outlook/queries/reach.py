"""The notes on what a scenario or an action cannot reach."""

from __future__ import annotations

from collections.abc import Sequence

from orsaflow.core.formats import amount, listing
from orsaflow.engine.context import Context
from orsaflow.subjects.business import DECISIONS, Scenario
from orsaflow.subjects.outlook.reach import SegmentTerms, Unreached
from orsaflow.subjects.outlook.stress import StressTester

_NO_RENEWALS = "its contracts cannot be repriced or refused. If they can, give its product `boundary: renewal`."
_NO_SALES = "it shows no sales. Check start_date, or for PMI give the plan's new_premium."
_REASONS = {"price": "it has neither renewals nor sales.", "new_business": _NO_SALES}


def note_reach(
    ctx: Context, where: str, changed: Scenario, tester: StressTester, segments: Sequence[SegmentTerms]
) -> None:
    """Warn of each change that has no effect, and say how much premium a change in prices leaves as it is."""
    risks = tester.risks_in(changed)
    for risk in sorted(changed.risks - risks):
        ctx.note("warning", f"In {where}, {risk} has no effect: nothing valued here bears that risk.")
    if "price_lapse" in changed.risks and "price" not in changed.risks:
        ctx.note("warning", f"In {where}, price_lapse has no effect until prices rise. Give price beside it.")
    for key in sorted(risks & DECISIONS):
        named = {change.segment for change in changed.only({key}).changes} - {None}
        for segment in segments:
            # PMI always sells, so a plan that shows no sales lacks a column, whether or not it is named.
            is_meant = segment.name in named or segment.is_yearly
            if is_meant and segment.is_changed(changed, key) and not segment.allows(key):
                reason = _REASONS.get(key, _NO_RENEWALS)
                ctx.note("warning", f"In {where}, {key} has no effect on {segment.name}, as {reason}")
    if words := unreached_words(Unreached.by(changed, segments)):
        ctx.note("info", f"In {where}, the change in prices does not reach {words}.")


def unreached_words(unreached: Unreached) -> str:
    """Both amounts, or nothing if there is none."""
    parts = {
        f"{amount(unreached.guaranteed)} a year of guaranteed premiums": unreached.guaranteed,
        f"{amount(unreached.bound)} of premiums for cover that is already bound": unreached.bound,
    }
    return listing((words for words, size in parts.items() if size), "or")
