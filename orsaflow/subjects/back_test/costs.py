"""What a gap would add to the best estimate, if today's basis erred as the earlier one did."""

from collections.abc import Mapping
from dataclasses import dataclass

from orsaflow.subjects.back_test.forecast import Forecast, Quantity


@dataclass(frozen=True)
class Sensitivities:
    """The rise of the best estimate for a rise of 100% in each thing, taken as linear."""

    new_claims: float = 0.0
    claim_lengths: float = 0.0
    deaths: float = 0.0
    lapses: float = 0.0

    def cost(self, forecast: Forecast) -> float | None:
        """The gap times its sensitivity; None where the valuation does not give it."""
        slope = {
            Quantity.NEW_CLAIMS: self.new_claims,
            Quantity.CLAIM_DAYS: self.claim_lengths,
            Quantity.DEATHS: self.deaths,
            Quantity.LAPSES: self.lapses,
        }.get(forecast.test)
        return slope * forecast.gap if slope and forecast.gap is not None else None

    def costs(self, gaps: Mapping[Quantity, Forecast]) -> dict[Quantity, float | None]:
        """The cost of each significant gap. Days in claim that transfers have cut short, or spared, are no measure."""
        costs = {test: self.cost(each) for test, each in gaps.items()}
        days, transfers = gaps.get(Quantity.CLAIM_DAYS), gaps.get(Quantity.TRANSFERS)
        if days and transfers and not days.entry_depends_on_exit and days.is_above != transfers.is_above:
            costs[Quantity.CLAIM_DAYS] = None
        return costs


def benefits_of_gap(forecast: Forecast) -> float | None:
    """Without a valuation: the benefits of the extra days, or a year's benefits of the extra claims."""
    return (forecast.actual - forecast.forecast) * forecast.unit_cost if forecast.unit_cost else None
