"""A stress as a scenario: the default set, and its multiples."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from orsaflow.subjects.assets.kinds import GOVERNMENT
from orsaflow.subjects.assets.portfolio import RISKS
from orsaflow.subjects.assets.sectors import in_sector, narrowness
from orsaflow.subjects.business import DECISIONS, YEARLY, Change, Scenario
from orsaflow.subjects.outlook.settings import BOUNDS, Stress, Stresses
from orsaflow.subjects.outlook.trades import TRADES, as_change
from orsaflow.subjects.run_off import EVERY

MITIGATION = "quota_share"
CHOSEN = DECISIONS | TRADES | {MITIGATION}
"""The changes that the insurer chooses, as against those that strike it."""
# Our sizes. Where there are two, the one that lowers the insurer's ratio more is taken.
DEFAULT_SIZES = {
    "incidence": (0.25,),
    "recovery": (-0.20,),
    "mortality": (0.20, -0.20),
    "lapse": (0.50, -0.50),
    "mass_lapse": (0.20,),
    "medical_inflation": (0.01,),
    "inflation": (0.01,),
    "rates": (-0.01, 0.01),
    "assets": (-0.10,),
    "equity": (-0.30,),
    "property": (-0.20,),
    "spread": (0.01,),
    "downgrade": (1.0,),
    "currency": (-0.20, 0.20),
    "reinsurer_default": (1.0,),
    MITIGATION: (0.30,),
}
# What each does to the obligations and to rates, to the holdings, and to total assets where no holding is listed.
DEFAULT_EVENTS: dict[str, tuple[dict[str, Any], ...]] = {
    "recession": (
        {"incidence": 0.15, "recovery": -0.1, "rates": -0.005},
        {"equity": -0.3, "property": -0.15, "spread": 0.01},
        {"assets": -0.08},
    ),
    "pandemic": (
        {"incidence": (0.5, 0.1, 0), "recovery": (-0.1, 0), "mortality": (0.3, 0.1, 0), "medical_claims": (0.1, 0)},
        {"equity": (-0.25, -0.1, 0), "property": (-0.1, -0.05, 0), "spread": (0.01, 0.005, 0)},
        {"assets": (-0.06, -0.03, 0)},
    ),
}


def scenario(stress: Stress) -> Scenario:
    """A stress in one form, whatever way it was written. A mass lapse is an event, so its path ends in 0."""
    found = []
    for risk, setting in stress:
        if risk not in BOUNDS:
            continue
        parts = setting if isinstance(setting, dict) else {EVERY: setting}
        paths = {name: [*np.atleast_1d(path).astype(float).tolist()] for name, path in parts.items()}
        for name, path in sorted(paths.items(), key=lambda entry: (entry[0] != EVERY, entry[0])):
            path += [0.0] * (risk == "mass_lapse")
            while len(path) > 1 and path[-1] == path[-2]:
                path.pop()
            # A name without a change is kept where it spares a part of something wider: all, all PMI, or a sector.
            wider = paths if risk in RISKS else (EVERY, YEARLY)
            if any(path) or (name != EVERY and any(any(paths.get(other, ())) for other in wider)):
                found.append(Change(risk, tuple(path), None if name == EVERY else name))
    return Scenario((*found, as_change(stress.trade)) if stress.trade else tuple(found))


def kind_of(changed: Scenario) -> str:
    """A quota share alone is a `mitigation`, and other choices alone are a `decision`. Neither is a `stress`."""
    if changed.risks == {MITIGATION}:
        return "mitigation"
    return "decision" if changed.risks and changed.risks <= CHOSEN else "stress"


def on_top_of(stress: Scenario, alternative: Scenario) -> Scenario:
    """A stress that strikes an insurer which has taken an alternative."""
    return _by_sector(alternative, stress).with_decisions(_by_sector(stress, alternative))


def _by_sector(changed: Scenario, other: Scenario) -> Scenario:
    """With the path that it gives each sector which only the other names, so that both can be joined name by name."""
    added = []
    for risk, _, sector in other.only((RISKS - {"inflation"}) & changed.risks).changes:
        own = {change.segment: change.path for change in changed.only({risk}).changes}
        if sector is None or sector in own:
            continue
        if wider := [name for name in own if name and in_sector(sector, name)]:
            added.append(Change(risk, own[max(wider, key=narrowness)], sector))
        elif sector == GOVERNMENT and risk in ("spread", "downgrade"):  # the general change spares these
            added.append(Change(risk, (0.0,), sector))
    return Scenario((*changed.changes, *added))


def candidates(settings: Stresses, risks: Collection[str], listed: bool) -> Iterator[tuple[str, list[Scenario]]]:
    """Each stress to run, with its one or two directions. The defaults strike only these risks.

    `listed` says whether the study lists its holdings.
    """
    found: dict[str, list[Stress]] = {}
    if settings.defaults:
        found = {
            risk: [Stress.model_validate({risk: size}) for size in sizes]
            for risk, sizes in DEFAULT_SIZES.items()
            if risk in risks
        }
        for name, (obligations, holdings, total) in DEFAULT_EVENTS.items():
            sizes = obligations | (holdings if listed else total)
            if borne := {risk: size for risk, size in sizes.items() if risk in risks}:
                found[name] = [Stress(**borne)]
    for name, stresses in (found | {name: [stress] for name, stress in settings.scenarios.items()}).items():
        yield name, [scenario(stress) for stress in stresses]


def scalable(changed: Scenario) -> list[Change]:
    """The changes that a reverse stress scales. Beside other changes, what the insurer chooses stays as it is."""
    return list(changed.without(CHOSEN).changes or changed.changes)


def multiplied(changed: Scenario, multiple: float) -> Scenario:
    """A scenario times a multiple, with no change larger than its setting allows."""
    scaled = scalable(changed)

    def times(change: Change) -> Change:
        return change._replace(path=tuple(np.clip(np.multiply(change.path, multiple), *BOUNDS[change.risk]).tolist()))

    return Scenario(tuple(times(change) if change in scaled else change for change in changed.changes))


def largest_multiple(changed: Scenario) -> float:
    """The multiple at which the first of its changes comes to the limit of its setting."""
    sizes = ((change.risk, size) for change in scalable(changed) for size in change.path if size)
    return min((BOUNDS[risk][size > 0] / size for risk, size in sizes), default=0.0)


def single_size(changed: Scenario) -> float | None:
    """The value of its one setting, if one figure is all that a reverse stress scales."""
    first, *others = scalable(changed)
    lasting = len(first.path) == 1 + (first.risk == "mass_lapse")
    return first.path[0] if lasting and not others else None
