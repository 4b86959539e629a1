"""The multiples of the true rates by policy year and by calendar day, as tables with a row for each product."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from orsaflow.sample import truth
from orsaflow.sample.amounts import TODAY
from orsaflow.sample.contracts import PANDEMIC_YEAR, Cover
from orsaflow.sample.days import new_year, year_of
from orsaflow.sample.truth import Floats

_POLICY_YEARS = 50
_DAYS = np.arange(new_year(2080))


@dataclass(frozen=True)
class Shapes:
    """The first two have a column for each policy year from 0, and the others one for each day number."""

    selection: Floats
    lapse: Floats
    incidence: Floats
    mortality: Floats


@lru_cache(maxsize=1)
def shapes_of(products: tuple[Cover, ...]) -> Shapes:
    """The tables of some products."""
    in_pandemic = year_of(_DAYS) == PANDEMIC_YEAR
    pandemic = np.array([np.where(in_pandemic, product.pandemic, 1.0) for product in products])
    return Shapes(
        selection=np.array([_by_policy_year(product.selection) for product in products]),
        lapse=np.array([_by_policy_year(product.early_lapses) for product in products]),
        incidence=pandemic * np.array([_trend(product) for product in products]),
        mortality=pandemic,
    )


def _by_policy_year(multiples: Sequence[float]) -> Floats:
    return np.append(multiples, np.ones(_POLICY_YEARS - len(multiples)))


def _trend(product: Cover) -> Floats:
    """Incidence on each day against today's. A year's rise is spread over it, and the last one stated goes on."""
    rises = product.future_rises or (0.0,)
    year_ahead = np.clip((_DAYS - TODAY - 1) // truth.DAYS_A_YEAR, 0, len(rises) - 1).astype(int)
    rise = np.where(_DAYS > TODAY, np.take(rises, year_ahead), product.past_rise)
    log_level = np.cumsum(np.log1p(rise)) / truth.DAYS_A_YEAR
    return np.exp(log_level - log_level[TODAY])
