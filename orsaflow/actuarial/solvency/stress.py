"""Stresses, the default set, and the reverse stress."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple, Protocol

from orsaflow.actuarial.solvency.business import PMI, Business
from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.actuarial.solvency.position import Solvency
from orsaflow.actuarial.solvency.projection import Insurer
from orsaflow.actuarial.solvency.search import first_crossing
from orsaflow.study.solvency import Stress

# Our sizes. Where there are two, the one that lowers the insurer's ratio more is taken.
DEFAULT_SIZES = {
    "incidence": (0.25,),
    "recovery": (-0.20,),
    "mortality": (0.20, -0.20),
    "lapse": (0.50, -0.50),
    "medical_inflation": (0.01,),
    "rates": (-0.01, 0.01),
    "assets": (-0.10,),
    "quota_share": (0.30,),
}
RATIO_TOLERANCE = 1e-5  # a reverse stress ends when the ratio is this near its target
_BOUNDS = Stress.model_json_schema()["properties"]
_WORDS = {
    "incidence": "incidence {:+.1f}%",
    "recovery": "recovery rates {:+.1f}%",
    "mortality": "mortality {:+.1f}%",
    "lapse": "lapse rates {:+.1f}%",
    "medical_inflation": "medical inflation {:+.2f} points a year",
    "rates": "risk-free rates {:+.2f} points",
    "assets": "asset values {:+.1f}%",
    "quota_share": "a quota share of {:.1f}%",
}


class Model(Protocol):
    """Values some of the insurer's businesses again under a stress."""

    @property
    def risks(self) -> frozenset[str]:
        """The settings of a stress to which it responds."""

    def in_force(self, stress: Stress, curve: Curve) -> list[Business]:
        """Its businesses in force."""

    def new_business(self, stress: Stress, curve: Curve) -> list[Business]:
        """A year's new contracts, on the day they are written."""


def changes(stress: Stress) -> dict[str, float]:
    """The settings of a stress that are not zero."""
    return {risk: size for risk, size in stress.model_dump().items() if size}


def describe(stress: Stress) -> str:
    """A stress in words.

    >>> describe(Stress(incidence=0.25, rates=-0.01))
    'Incidence +25.0%, risk-free rates -1.00 points'
    """
    words = ", ".join(_WORDS[risk].format(100 * size) for risk, size in changes(stress).items()) or "no change"
    return words[0].upper() + words[1:]


def scalable(stress: Stress) -> dict[str, float]:
    """The changes that a reverse stress scales. Beside other changes, a quota share stays as it is."""
    return {risk: size for risk, size in changes(stress).items() if risk != "quota_share"} or changes(stress)


def multiplied(stress: Stress, multiple: float) -> Stress:
    """A stress times a multiple, with no change larger than its setting allows."""
    sizes = {risk: min(size * multiple, _limit(risk, size), key=abs) for risk, size in scalable(stress).items()}
    return Stress(**changes(stress) | sizes)


def _limit(risk: str, size: float) -> float:
    """The furthest that a setting may go in the direction of `size`."""
    return _BOUNDS[risk]["maximum" if size > 0 else "minimum"]


class Reversed(NamedTuple):
    """The outcome of a reverse stress, with the multiple of the stress at which the search ended."""

    outcome: Literal["reached", "not_reached", "already_below"]
    multiple: float
    solvency: Solvency


@dataclass(frozen=True, eq=False)
class StressTester:
    """Applies stresses to an insurer, through the models that value its businesses."""

    insurer: Insurer
    models: Sequence[Model]
    reinsurance_margin: float
    _known: dict[Stress, Insurer] = field(default_factory=dict, init=False, repr=False)

    @property
    def risks(self) -> set[str]:
        """The settings of a stress to which this insurer responds."""
        risks = {"assets", "rates", "quota_share"}.union(*(model.risks for model in self.models))
        return risks | {"medical_inflation"} if self.insurer.pmi else risks

    def struck(self, stress: Stress) -> Insurer:
        """The insurer just after a stress, without its plans for new business."""
        if stress not in self._known:
            base = self.insurer
            curve, basic = base.curve.shifted(stress.rates), base.basic_curve.shifted(stress.rates)
            in_force = {business.name: business for business in base.in_force}
            for model in self._responding(stress):
                in_force |= {business.name: business for business in model.in_force(stress, curve)}
            if base.pmi:
                in_force[PMI] = base.pmi.inflated(stress.medical_inflation)
            duration = base.settings.asset_duration or 0.0
            assets = base.assets * (1 + stress.assets) * float(curve.discount(duration) / base.curve.discount(duration))
            self._known[stress] = replace(
                base,
                in_force=self._ceded(in_force, base.in_force, stress),
                new_business=(),
                assets=assets,
                curve=curve,
                basic_curve=basic,
                unstressed=base,
            )
        return self._known[stress]

    def planning(self, stress: Stress) -> Insurer:
        """The insurer just after a stress, which lasts and so strikes its new business too."""
        struck = self.struck(stress)
        cohort = {business.name: business for business in self.insurer.new_business}
        for model in self._responding(stress) if cohort else ():
            cohort |= {business.name: business for business in model.new_business(stress, struck.curve)}
        return replace(struck, new_business=self._ceded(cohort, self.insurer.new_business, stress))

    def default(self, risk: str) -> Stress:
        """The default stress of a risk, in the direction that is worse for this insurer."""
        candidates = [Stress(**{risk: size}) for size in DEFAULT_SIZES[risk]]
        return min(candidates, key=lambda stress: self.struck(stress).today.ratio or 0.0)

    def reverse(self, stress: Stress, *targets: float) -> list[Reversed]:
        """For each target, the multiple of a stress at which the ratio comes to it just after the stress strikes.

        An insurer that is already below a target can reach it only by a change that helps, such as a quota share.
        """
        tried: dict[float, Solvency] = {}
        largest = min((_limit(risk, size) / size for risk, size in scalable(stress).items()), default=0.0)

        def surplus(target: float, multiple: float) -> float:
            """Own funds above the target: unlike the ratio, it is nearly linear in the multiple."""
            if multiple not in tried:
                tried[multiple] = self.struck(multiplied(stress, multiple)).today
            above = tried[multiple].own_funds - target * tried[multiple].scr
            return 0.0 if abs(above) <= RATIO_TOLERANCE * tried[multiple].scr else above

        found = []
        for target in targets:
            gap = partial(surplus, target)
            multiple = None if gap(1.0) <= gap(0.0) < 0 else first_crossing(gap, largest, tried=list(tried))
            if multiple is not None:
                found.append(Reversed("reached", multiple, tried[multiple]))
            elif gap(0.0) < 0:
                found.append(Reversed("already_below", 0.0, tried[0.0]))
            else:
                found.append(Reversed("not_reached", max(tried), tried[max(tried)]))
        return found

    def _responding(self, stress: Stress) -> list[Model]:
        return [model for model in self.models if model.risks & changes(stress).keys()]

    def _ceded(self, struck: dict[str, Business], priced: Sequence[Business], stress: Stress) -> list[Business]:
        if not stress.quota_share:
            return list(struck.values())
        return [struck[part.name].ceded(stress.quota_share, self.reinsurance_margin, part) for part in priced]
