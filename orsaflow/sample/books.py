"""The simulated insurers on which the valuation is tried. Only the sample's rates drift at random over the years."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from orsaflow.sample.bases import SAMPLE_EXTRACT, Extract
from orsaflow.sample.contracts import SAMPLE, Cover
from orsaflow.sample.futures import PATHS

FIRST_YEAR = 2006
WHOLE_HISTORY = Extract(since=FIRST_YEAR)


class Book(NamedTuple):
    """Its products, the rows of its individual base, and the number of futures that its truth needs."""

    products: Sequence[Cover]
    contracts: int = 150_000
    extract: Extract = WHOLE_HISTORY
    paths: int = PATHS


# Multiples of a rate by policy year.
DECAY = (0.5, 0.66, 0.77, 0.85, 0.9, 0.93, 0.95, 0.97)
RAMP = (0.5, 0.6, 0.7, 0.8, 0.9)
STEP = (0.55, 0.55)
ANTI_SELECTION = (1.7, 1.4, 1.15)
FALLING_LAPSES = (4.0, 2.9, 2.2, 1.7, 1.4, 1.2, 1.1)
LATE_PEAK = (0.5, 3.0, 2.2, 1.5)
FOURTH_YEAR_SPIKE = (1.0, 1.0, 1.0, 4.0)
FIVE_RISES = (0.03, 0.03, 0.02, 0.02, 0.01, 0.0)

PLAIN = Cover("plain", income=0.25, deferred_days=30, reporting_days=0, trend=False, first_sale=FIRST_YEAR)
YOUNG = PLAIN._replace(name="young", first_sale=2020, sales_growth=0.22)
LOAN = PLAIN._replace(name="loan", capital=90_000, shortest=10, longest=25, loan_rate=0.035, lapse=0.07, loading=1.2)
JANUARY = PLAIN._replace(name="group", renewable=True, renewal_date="01-01", premium_follows="age")
INVALIDITY = PLAIN._replace(name="invalidity", incapacity_months=36, transfer_at_limit=0.6, benefit_after_transfer=0.6)


def _one(product: Cover, contracts: int = 150_000, **changes: Any) -> Book:
    return Book([product._replace(**changes)], contracts)


def _all(products: Sequence[Cover], **changes: Any) -> list[Cover]:
    return [product._replace(**changes) for product in products]


_MIXED_PROTECTION = [
    PLAIN._replace(name="by age", premium_follows="age", premium_frequency=12, selection=RAMP, early_lapses=LATE_PEAK),
    PLAIN._replace(name="salary", cover_growth=0.025, partial=0.3, deferred_days=90, indexation=0.02, incidence=1.4),
    PLAIN._replace(name="yearly", premium_frequency=1, selection=STEP, benefit_months=60, reporting_days=30),
]
_MIXED_LENDER = [
    LOAN._replace(name="mortgage", share=2, premium_follows="loan_balance", selection=DECAY, deferred_days=90),
    LOAN._replace(name="consumer", capital=20_000, shortest=4, longest=8, incidence=1.5, selection=ANTI_SELECTION),
    YOUNG._replace(early_lapses=FALLING_LAPSES, lapse=0.035, selection=RAMP),
]
_MIXED_MUTUAL = [
    JANUARY._replace(share=2, notice_days=60, premium_frequency=4, incapacity_months=36, benefit_after_transfer=0.7),
    INVALIDITY._replace(partial=0.25, cover_growth=0.015, early_lapses=FOURTH_YEAR_SPIKE, reporting_days=20),
]

BOOKS = {
    "plain": _one(PLAIN),
    "young": _one(YOUNG, 110_000),
    "young, ramp of selection": _one(YOUNG, 110_000, selection=RAMP, lapse=0.035, early_lapses=FALLING_LAPSES),
    "young, step of selection": _one(YOUNG, 110_000, selection=STEP, early_lapses=LATE_PEAK),
    "anti-selection, lapse spike": _one(PLAIN, selection=ANTI_SELECTION, early_lapses=FOURTH_YEAR_SPIKE),
    "premium by age": _one(PLAIN, premium_follows="age", selection=DECAY),
    "premium on the balance": _one(LOAN, premium_follows="loan_balance"),
    "yearly in advance": _one(PLAIN, premium_frequency=1),
    "growing cover": _one(PLAIN, cover_growth=0.03),
    "renewable": _one(PLAIN, renewable=True, notice_days=90),
    "january renewal": _one(JANUARY),
    "incapacity, then invalidity": _one(INVALIDITY),
    "partial benefits": _one(PLAIN, partial=0.4),
    "past and future trend": _one(PLAIN, past_rise=0.03, future_rises=FIVE_RISES),
    "pandemic": _one(PLAIN, pandemic=1.7),
    "in force only": Book([PLAIN], extract=Extract(FIRST_YEAR, in_force_only=True)),
    "mixed protection": Book(_all(_MIXED_PROTECTION, past_rise=0.02)),
    "mixed lender": Book(_all(_MIXED_LENDER, pandemic=1.5)),
    "mixed mutual": Book(_all(_MIXED_MUTUAL, past_rise=-0.015, future_rises=FIVE_RISES)),
    "the sample": Book(SAMPLE, extract=SAMPLE_EXTRACT),
}
"""Each feature alone or with one other, then mixtures."""

UNCERTAIN_BOOKS = {
    "small": Book([PLAIN._replace(incidence=0.4)], 3_200, paths=100_000),
    "young and selected": Book([YOUNG._replace(selection=RAMP, early_lapses=LATE_PEAK)], 25_000, paths=150_000),
}
"""Their files leave much in doubt, so they test the interval of the estimate. The small one has 12 claims a year."""

OTHER_BOOKS = {
    "two waits": Book(
        [
            PLAIN._replace(name="short", incidence=2, capital=15_000),
            PLAIN._replace(name="long", incidence=0.4, deferred_days=365),
        ]
    ),
    "two classes": Book(
        [
            PLAIN._replace(name="office", incidence=0.4, capital=125_000),
            PLAIN._replace(name="manual", incidence=2, capital=25_000),
        ]
    ),
    "capped": _one(PLAIN, benefit_months=36, recovery=0.7),
    "indexed": _one(PLAIN, indexation=0.04, recovery=0.7),
    "late": _one(PLAIN, deferred_days=180, reporting_days=120),
    "five products": Book(_all(SAMPLE, trend=False), extract=SAMPLE_EXTRACT),
    "thirty segments": Book(
        [
            PLAIN._replace(name=f"scheme {n}", share=1 / (n + 2), incidence=0.6 + n % 5 / 4, recovery=0.8 + n % 3 / 5)
            for n in range(30)
        ]
    ),
}
"""Terms of claims and differences between segments, which the mixtures and the sample also have. They run by name."""
