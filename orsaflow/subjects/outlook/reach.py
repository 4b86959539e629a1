"""What the terms of each segment let a decision reach."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from orsaflow.subjects.business import YEARLY, Scenario
from orsaflow.subjects.medical.business import MEDICAL, MedicalModel
from orsaflow.subjects.pmi.business import PmiModel
from orsaflow.subjects.pmi.products import PAST
from orsaflow.subjects.run_off import HORIZON, Model
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE, NEW
from orsaflow.subjects.valuation.business import DisabilityModel

_MONTHS_BOUND = 60  # more than any yearly cover is bound for


class SegmentTerms(NamedTuple):
    """A segment's annual premiums that are `guaranteed`, and the premiums that its `bound` cover has still to earn.

    It `renews` if the insurer may reprice or refuse its contracts, and `sells` if it shows any new business.
    """

    name: str | None
    guaranteed: float
    bound: float
    renews: bool
    sells: bool
    is_yearly: bool = False

    def is_changed(self, changed: Scenario, key: str) -> bool:
        """Whether a scenario gives it a change of some key."""
        if self.is_yearly:
            return bool(changed.path_of_yearly(key, HORIZON, self.name or YEARLY).any())
        return bool(changed.path(key, HORIZON, self.name).any())

    def allows(self, key: str) -> bool:
        """Whether that key has anything to change."""
        return {"price": self.renews or self.sells, "new_business": self.sells}.get(key, self.renews)


def segment_terms(models: Iterable[Model]) -> Iterator[SegmentTerms]:
    """Those of all the segments that some models value."""
    for model in models:
        if isinstance(model, DisabilityModel):
            yield from _of_contracts(model)
        elif isinstance(model, MedicalModel):
            sells = bool(model.recent.policies.sum())
            yield SegmentTerms(MEDICAL, float(model.book.premium.sum()), 0.0, renews=False, sells=sells)
        elif isinstance(model, PmiModel):
            yield from _of_yearly_cover(model)


def _of_contracts(model: DisabilityModel) -> Iterator[SegmentTerms]:
    points = model.book.contracts
    for segment, own in points[points["treaty"] == GROSS].groupby("segment"):
        in_force = own[own["business"] == IN_FORCE]
        premiums = in_force["premium"] + in_force["waived_premium"]
        renews = model.book.assumptions.terms.of(str(segment)).boundary == "renewal"
        guaranteed = 0.0 if renews else float(premiums.sum())
        bound = float(premiums @ in_force["months"]) / 12 if renews else 0.0
        yield SegmentTerms(str(segment) or None, guaranteed, bound, renews, sells=bool((own["business"] == NEW).any()))


def _of_yearly_cover(model: PmiModel) -> Iterator[SegmentTerms]:
    for product in model.products:
        planned = product.months.until(_MONTHS_BOUND)
        bound = planned.premium * product.bound_by(model.programme.day, 0, _MONTHS_BOUND)
        sells = bool(planned.new_premium[PAST:].any())
        yield SegmentTerms(product.segment, 0.0, float(bound[PAST:].sum()), renews=True, sells=sells, is_yearly=True)


class Unreached(NamedTuple):
    """What a change in prices leaves as it is: annual premiums that are `guaranteed`, and those of `bound` cover."""

    guaranteed: float
    bound: float

    @classmethod
    def by(cls, changed: Scenario, segments: Sequence[SegmentTerms]) -> Unreached:
        """In the segments whose prices a scenario changes."""
        repriced = [segment for segment in segments if segment.is_changed(changed, "price")]
        return cls(sum((each.guaranteed for each in repriced), 0.0), sum((each.bound for each in repriced), 0.0))
