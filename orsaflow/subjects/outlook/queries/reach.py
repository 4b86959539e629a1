"""The notes on what a scenario or an action cannot reach."""

from __future__ import annotations

from collections.abc import Sequence

from orsaflow.core.messages import Aside, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.business import DECISIONS, Scenario
from orsaflow.subjects.outlook.reach import SegmentTerms, Unreached
from orsaflow.subjects.outlook.stress import StressTester

_NO_RENEWALS = Aside("its contracts cannot be repriced or refused. If they can, give its product `boundary: renewal`.")
_NO_SALES = Aside("it shows no sales. Check start_date, or for PMI give the plan's new_premium.")
_REASONS = {"price": Aside("it has neither renewals nor sales."), "new_business": _NO_SALES}


def note_reach(
    ctx: Context, where: str, changed: Scenario, tester: StressTester, segments: Sequence[SegmentTerms]
) -> None:
    """Warn of each change that has no effect, and say how much premium a change in prices leaves as it is."""
    risks = tester.risks_in(changed)
    for risk in sorted(changed.risks - risks):
        ctx.note(
            "warning",
            Note(
                "stresses.risk_not_borne",
                "In {where}, {risk} has no effect: nothing valued here bears that risk.",
                where=where,
                risk=risk,
            ),
        )
    if "price_lapse" in changed.risks and "price" not in changed.risks:
        ctx.note(
            "warning",
            Note(
                "stresses.price_lapse_alone",
                "In {where}, price_lapse has no effect until prices rise. Give price beside it.",
                where=where,
            ),
        )
    for key in sorted(risks & DECISIONS):
        named = {change.segment for change in changed.only({key}).changes} - {None}
        for segment in segments:
            # PMI always sells, so a plan that shows no sales lacks a column, whether or not it is named.
            is_meant = segment.name in named or segment.is_yearly
            if is_meant and segment.is_changed(changed, key) and not segment.allows(key):
                ctx.note(
                    "warning",
                    Note(
                        "stresses.segment_not_reached",
                        "In {where}, {key} has no effect on {segment}, as {reason}",
                        where=where,
                        key=key,
                        segment=segment.name,
                        reason=_REASONS.get(key, _NO_RENEWALS),
                    ),
                )
    if premiums := unreached_premiums(Unreached.by(changed, segments)):
        ctx.note(
            "info",
            Note(
                "stresses.premiums_not_reached",
                "In {where}, the change in prices does not reach {premiums:or}.",
                where=where,
                premiums=premiums,
            ),
        )


def unreached_premiums(unreached: Unreached) -> list[Aside]:
    """Each amount that there is, in words."""
    found = []
    if unreached.guaranteed:
        found.append(Aside("{premiums:amount} a year of guaranteed premiums", premiums=unreached.guaranteed))
    if unreached.bound:
        found.append(Aside("{premiums:amount} of premiums for cover that is already bound", premiums=unreached.bound))
    return found
