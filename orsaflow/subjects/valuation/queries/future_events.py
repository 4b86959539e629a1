"""Read the contracts in force, coarsely, to find where their future events fall."""

import pandas as pd

from orsaflow.engine.context import Context
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.future_events import FutureEvents, future_events
from orsaflow.subjects.valuation.model.rates import ActiveRates
from orsaflow.subjects.valuation.queries import in_force

_ENOUGH_ROWS = 200_000


def read_future_events(ctx: Context, assumptions: Assumptions) -> dict[str, FutureEvents]:
    """By risk, on the whole book's rates. Of a large base, rows are taken at even intervals."""
    contracts = pd.DataFrame()
    if ctx.has("individuals"):
        interval = ctx.value("SELECT count(*) FROM individuals") // _ENOUGH_ROWS + 1
        contracts = ctx.query(
            f"""SELECT age // 12 AS age, least(duration // 12, 15) AS policy_year, (months + 11) // 12 AS years,
                (claim_months + 11) // 12 AS claim_years, fsum(disability) AS disability,
                fsum(death + instalment * claim_months / 30) AS death, fsum(premium + waived_premium) AS premium
            FROM ({in_force.contracts(ctx.study.valuation_date, assumptions.terms)})
            WHERE row % {interval} = 0 AND NOT over AND months > 0 GROUP BY ALL ORDER BY ALL"""
        )
    return future_events(contracts, ActiveRates.of([assumptions.bases.of(None, None)], assumptions.terms.defaults))
