"""How a simulated contract's premium and cover move over its term, and when its premiums and renewals fall.

`lives` holds the columns that `contracts.sell` gives, and `day` has a day for each. A contract's own amounts are those
of the valuation date. Its anniversaries are those of `anniversary_of`: its start, or its product's renewal date.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.sample import truth
from orsaflow.sample.days import Days, age_on, anniversary, number, year_of
from orsaflow.sample.truth import Floats

Lives = Mapping[str, NDArray[Any]]

TODAY = number(truth.VALUATION_DATE)
PRICES = {16: 1.0, 30: 1.3, 45: 2.4, 55: 4.3, 65: 8.0}
"""The relative prices of every product whose premium follows age. They are geometric between these ages."""


def columns(contracts: pd.DataFrame) -> Lives:
    """The columns of a frame of contracts."""
    return {str(name): column.to_numpy() for name, column in contracts.items()}


def take(lives: Lives, who: Days) -> Lives:
    """Some of the contracts, or copies of them."""
    return {name: column[who] for name, column in lives.items()}


def price(age: Floats | Days) -> Floats:
    """The relative price at an age."""
    return np.exp(np.interp(age, list(PRICES), np.log(list(PRICES.values()))))


def contract_year(lives: Lives, day: Days) -> tuple[Days, Days]:
    """The latest anniversary, which may be the day itself, and the next."""
    year = year_of(day)
    year = year - (day < anniversary(lives["anniversary_of"], year))
    return anniversary(lives["anniversary_of"], year), anniversary(lives["anniversary_of"], year + 1)


def last_bound_day(lives: Lives) -> Days:
    """The last day of the cover to which the insurer is bound today: a renewal within the notice is already agreed."""
    after_notice = TODAY + lives["notice_days"]
    renewal = contract_year(lives, after_notice)[1]
    return np.where(lives["renewable"], np.minimum(renewal - 1, lives["maturity"]), lives["maturity"])


def instalment(lives: Lives, day: Days) -> tuple[Days, Days]:
    """The first and the last day of the premium that covers a day. Without a frequency, each day pays for itself."""
    opens, next_opens = contract_year(lives, day)
    in_advance = lives["premium_frequency"] > 0
    length = np.where(in_advance, (next_opens - opens) / np.maximum(lives["premium_frequency"], 1), 1)
    earlier = np.floor((day - opens + 0.5) / length)
    first, following = (opens + np.ceil(count * length - 0.5).astype(int) for count in (earlier, earlier + 1))
    return first, following - 1


def growth(lives: Lives, day: Days) -> Floats:
    """The cover on a day, against today's."""
    return (1 + lives["cover_growth"]) ** ((day - TODAY) / truth.DAYS_A_YEAR)


def balance(lives: Lives, day: Days) -> Floats:
    """The share of a loan that is owed as a day opens, (1 - v^left) / (1 - v^term); 1 for any other cover."""
    force = np.log1p(lives["loan_rate"]) / truth.DAYS_A_YEAR
    days_left = np.maximum(lives["maturity"] + 1 - day, 0)
    term = lives["maturity"] + 1 - lives["start"]
    return np.nan_to_num(np.expm1(-force * days_left) / np.expm1(-force * term), nan=1.0)


def tariff(lives: Lives, day: Days) -> Floats:
    """What the premium is proportional to, apart from the growth of cover."""
    level = np.ones(len(day))
    if lives["premium_by_age"].any():
        age = age_on(lives["birth"], contract_year(lives, day)[0])
        level = np.where(lives["premium_by_age"], price(age), level)
    if lives["premium_on_balance"].any():
        level = np.where(lives["premium_on_balance"], balance(lives, day), level)
    return level


def premium(lives: Lives, day: Days) -> Floats:
    """The yearly rate of premium on a day, for a contract that is in force today."""
    today = np.full(len(day), TODAY)
    return lives["annual_premium"] * growth(lives, day) * tariff(lives, day) / tariff(lives, today)


def death_benefit(lives: Lives, day: Days) -> Floats:
    """The sum paid for a death on a day."""
    return lives["death_benefit"] * growth(lives, day) * balance(lives, day)
