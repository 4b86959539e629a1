"""What an insurer is authorised for, which sets the MCR's absolute floor, and a composite's notional MCRs.

Articles are those of Delegated Regulation (EU) 2015/35.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import TYPE_CHECKING, Literal, NamedTuple

from orsaflow.core.rules import RuleSet
from orsaflow.subjects.solvency.capital import linear_life_mcr, linear_non_life_mcr, minimum_capital

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Position

Activity = Literal["life", "non_life"]
Licence = Literal["life", "non_life", "composite"]
# Art. 253(2) and (3): a composite whose one activity has no more than this share of premiums has the life floor alone.
ANCILLARY_SHARE = 0.10


class Written(NamedTuple):
    """The business that an insurer has, and its gross annual premiums."""

    has_long_term: bool
    """Whether it has life or SLT health obligations."""
    has_life_cover: bool = False
    """Whether some are benefits on death or survival."""
    life_cover: float = 0.0
    slt_disability: float = 0.0
    other_health: float = 0.0
    """SLT medical expense, and all NSLT health."""


class Authorisation(NamedTuple):
    """What the insurer may write, and under which activity a composite writes its SLT disability cover."""

    licence: Licence
    disability_activity: Activity = "non_life"
    classes_10_to_15: bool = False
    has_ancillary_activity: bool = False

    def floor_of(self, activity: Activity, rules: RuleSet) -> float:
        """The amount in euros of Art. 129(1)(d)(i) or (ii) of the Directive."""
        if activity == "non_life" and self.classes_10_to_15:
            return rules.mcr.absolute_floors["classes_10_to_15"]
        return rules.mcr.absolute_floors[activity]

    def floor(self, rules: RuleSet) -> float:
        """The MCR's absolute floor in euros (Art. 253)."""
        if self.licence != "composite":
            return self.floor_of(self.licence, rules)
        if self.has_ancillary_activity:
            return self.floor_of("life", rules)
        return self.floor_of("life", rules) + self.floor_of("non_life", rules)


def possible_authorisations(settings: Position, written: Written) -> list[Authorisation]:
    """Those that agree with what the study states and with the business, the simplest first."""
    has_other_non_life = bool(settings.non_life)
    licences = [settings.authorisation] if settings.authorisation else _licences_for(written)
    activities: list[Activity] = ["non_life", "life"]
    if settings.disability_activity:
        activities = [settings.disability_activity]
    classes = [False, True] if has_other_non_life else [False]
    if settings.classes_10_to_15 is not None:
        classes = [settings.classes_10_to_15]
    return [
        Authorisation(licence, activity, in_classes, not has_other_non_life and _is_ancillary(written, activity))
        for licence, activity, in_classes in product(licences, activities, classes)
    ]


def _licences_for(written: Written) -> list[Licence]:
    """Long-term health may be written under either authorisation."""
    if not written.has_long_term:
        return ["non_life"]
    return ["life", "composite"] if written.has_life_cover else ["non_life", "life", "composite"]


def _is_ancillary(written: Written, disability_activity: Activity) -> bool:
    life = written.life_cover + (written.slt_disability if disability_activity == "life" else 0.0)
    total = written.life_cover + written.slt_disability + written.other_health
    return min(life, total - life) <= ANCILLARY_SHARE * total


class McrVolumes(NamedTuple):
    """What one activity's linear MCR is measured on, net of reinsurance."""

    segments: Mapping[str, tuple[float, float]]
    """The best estimate and the written premiums of each NSLT line."""
    life_provisions: float
    """The best estimate of its life and SLT health obligations."""
    capital_at_risk: float


class NotionalMcr(NamedTuple):
    """One activity's MCR, with the steps to it."""

    linear_non_life: float
    linear_life: float
    linear: float
    scr: float
    cap: float
    floor: float
    combined: float
    absolute_floor: float
    mcr: float


def notional_mcrs(
    volumes: Mapping[Activity, McrVolumes], scr: float, absolute_floors: Mapping[Activity, float], rules: RuleSet
) -> dict[Activity, NotionalMcr]:
    """Each activity has its own linear MCR, and a share of the SCR in proportion to that (Art. 252)."""
    of_non_life = {activity: linear_non_life_mcr(own.segments, rules) for activity, own in volumes.items()}
    of_life = {
        activity: linear_life_mcr(rules, other_life=own.life_provisions, capital_at_risk=own.capital_at_risk)
        for activity, own in volumes.items()
    }
    total = sum(of_non_life.values()) + sum(of_life.values())

    def notional(activity: Activity) -> NotionalMcr:
        linear = of_non_life[activity] + of_life[activity]
        own_scr = scr * linear / total if total else scr / len(volumes)
        return NotionalMcr(
            linear_non_life=of_non_life[activity],
            linear_life=of_life[activity],
            linear=linear,
            scr=own_scr,
            cap=rules.mcr.cap * own_scr,
            floor=rules.mcr.floor * own_scr,
            combined=minimum_capital(linear, own_scr, 0.0, rules),
            absolute_floor=absolute_floors[activity],
            mcr=minimum_capital(linear, own_scr, absolute_floors[activity], rules),
        )

    return {activity: notional(activity) for activity in volumes}
