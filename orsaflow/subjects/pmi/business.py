"""PMI under a scenario."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Business, Scenario, added


@dataclass(frozen=True, eq=False)
class PmiModel:
    """Prices meet a rise in medical inflation a year late, and never meet `medical_claims`.

    What the first year costs beyond the plan joins today's provisions. A later year's comes off that year's profit, as
    its contracts are not yet written. Policies that lapse take their margin with them, and leave the fixed expenses.
    """

    pmi: Business
    risks = frozenset({"medical_inflation", "medical_claims", "mass_lapse"})

    def in_force(self, scenario: Scenario, curve: Curve) -> list[Business]:
        """The business today and at each later year-end. Its charges follow its claims."""
        years = max([len(self.pmi.later), *(len(change.path) for change in scenario.changes)]) + 1
        points, excess, leaving = (
            scenario.path(risk, years, "pmi") for risk in ("medical_inflation", "medical_claims", "mass_lapse")
        )
        # Prices allow for last year's inflation. Where it falls back, they earn nothing from having allowed too much.
        unpriced = np.append(points[0], np.diff(points).clip(min=0))
        prices, staying = np.cumprod(np.append(1, 1 + points)), np.cumprod(np.append(1, 1 - leaving))

        def stressed(year: int) -> Business:
            planned = self.pmi.in_year(year)
            size, past, coming = defaultdict(float, planned.volumes), staying[year], staying[year + 1]
            on_claims = (1 + unpriced[year]) * (1 + excess[year]) - 1
            cost = prices[year] * (
                on_claims * coming * size["expected_claims"] + unpriced[year] * past * size["net_provisions"]
            )
            share = defaultdict(lambda: past, expected_claims=coming, expected_profit=coming, fixed_expenses=1.0)
            share |= {"prior_premium": staying[max(year - 1, 0)], "expected_premium": coming}
            volumes = {name: float(share[name] * amount) for name, amount in planned.volumes.items()}
            idle = {"expected_profit": -(1 - coming) * size["fixed_expenses"]}
            booked = {"expected_profit": -cost} if year else {"provisions": cost, "net_provisions": cost}
            losses = {name: float(loss * prices[year + 1] * past) for name, loss in planned.losses.items()}
            return replace(planned, losses=losses, volumes=added([volumes, idle, booked]), later=())

        return [replace(stressed(0), later=tuple(map(stressed, range(1, years))))]

    def new_business(self, scenario: Scenario, curve: Curve) -> list[Business]:
        """None: its plan holds its new business."""
        return []
