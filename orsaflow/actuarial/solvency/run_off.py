"""How a business's provisions and charges run off: each charge follows a driver that its cash flows give.

This is an approximation of future SCRs, as Art. 58 of Delegated Regulation (EU) 2015/35 allows. The drivers are ours.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orsaflow.actuarial.solvency.business import Business
from orsaflow.actuarial.solvency.curve import Array, Curve
from orsaflow.rules import RuleSet

HORIZON = 160  # years: a whole life, written in the last year of the longest plan
YEARS = np.arange(HORIZON + 1.0)
BENEFITS = ("disability", "death", "survival", "medical")

# The kinds of cash flow whose remaining value a charge follows.
DRIVERS = {
    "mortality": ("death",),
    "longevity": ("survival", "disability", "medical"),
    "disability": ("disability",),
    "revision": ("disability",),
    "lapse": ("premium",),
}
_MONTH = 1 / 12


@dataclass(frozen=True, eq=False)
class _Stream:
    """One kind of cash flow, seen from the day it was valued (first element) and from each of YEARS (the others)."""

    times: Array
    amounts: Array
    curve: Curve
    written: float

    @cached_property
    def elapsed(self) -> Array:
        """Time since the business was valued; negative before it is written."""
        return np.append(0.0, YEARS - self.written)

    def remaining(self, inflation: float = 0.0) -> Array:
        """The present value of what is still to be paid, with any further inflation from that date on."""
        inflated = self.amounts * (1 + inflation) ** self.times
        later = self._after(inflated * self.curve.discount(self.times + self.written), self.elapsed[1:])
        values = np.append(inflated @ self.curve.discount(self.times), later / self.curve.discount(YEARS))
        return values / (1 + inflation) ** self.elapsed * (self.elapsed >= 0)

    def coming(self, years: float) -> Array:
        """What is paid in the next so many years."""
        paid = self._after(self.amounts, self.elapsed) - self._after(self.amounts, self.elapsed + years)
        return paid * (self.elapsed >= 0)

    def outgo(self) -> Array:
        """What is paid in the year that starts at each of YEARS, with interest to its end."""
        present, start = self.amounts * self.curve.discount(self.times + self.written), self.elapsed[1:]
        return (self._after(present, start) - self._after(present, start + 1)) / self.curve.discount(YEARS + 1)

    def _after(self, amounts: Array, times: Array) -> Array:
        return np.append(np.cumsum(amounts[::-1])[::-1], 0.0)[np.searchsorted(self.times, times)]


def _streams(business: Business, curve: Curve, written: float) -> dict[str, _Stream]:
    streams = {}
    for kind, (times, amounts) in business.flows.items():
        # On the day that ends one period and starts the next, benefits belong to the first and all else to the second.
        due, order = np.maximum(times + (-1e-12 if kind in BENEFITS else 1e-12), 0), np.argsort(times, kind="stable")
        streams[kind] = _Stream(due[order], amounts[order], curve, written)
    return streams


def run_off(
    business: Business, curve: Curve, rules: RuleSet, written: float = 0.0, claims: Business | None = None
) -> dict[str, Array]:
    """A business's figures at each of YEARS, if it was as valued at the time `written`.

    `best_estimate`, `net_best_estimate` and `outgo` follow from the cash flows. Each loss under a shock, `premium` and
    `capital_at_risk` is today's figure, times its driver then over its driver today. Benefits of claims that will have
    begun by then bear the charges of today's `claims` in payment instead. An unwritten business has only outgo.
    """
    streams, nothing = _streams(business, curve, written), np.zeros(len(YEARS) + 1)
    value = {kind: stream.remaining() for kind, stream in streams.items()}
    figures = {"best_estimate": sum(value.values(), nothing)[1:]}
    figures["outgo"] = sum((stream.outgo() for stream in streams.values()), nothing[1:])

    if claims and claims is not business and "disability" in streams and "disability" in claims.flows:
        today = _streams(claims, curve, 0.0)["disability"]
        begun = np.minimum(_in_payment(streams["disability"], today), value["disability"])
        value["disability"] = value["disability"] - begun
        share = begun[1:] / today.remaining()[0]
        figures |= {name: loss * share for name, loss in claims.losses.items() if not name.endswith("expense")}

    def following(drivers: Iterable[Array]) -> Array:
        """As a share of today's. All that remains to be paid drives a figure that has no driver of its own."""
        for driver in (sum(map(abs, drivers), nothing), sum(map(abs, value.values()), nothing)):
            if driver[0]:
                return driver[1:] / driver[0]
        return 1.0 * (np.ceil(written) == YEARS)

    def shocked(kind: str, level: float, inflation: float) -> list[Array]:
        return [(1 + level) * streams[kind].remaining(inflation) - value[kind]] if kind in streams else []

    def next_year(kind: str) -> list[Array]:
        return [streams[kind].coming(1)] if kind in streams else []

    slt = rules.health_slt
    own_drivers = {
        "life.cat": next_year("death"),
        "life.expense": shocked("expense", rules.life.expense, rules.life.expense_inflation),
        "health.slt.expense": shocked("expense", slt.expense, slt.expense_inflation),
        "health.slt.disability.medical_up": shocked("medical", slt.medical, slt.medical_inflation),
        "health.slt.disability.medical_down": shocked("medical", -slt.medical, -slt.medical_inflation),
    }
    for name, loss in business.losses.items():
        risk = name.removeprefix("life.").removeprefix("health.slt.").split(".")[0]
        drivers = own_drivers.get(name, [value[kind] for kind in DRIVERS.get(risk, ()) if kind in value])
        figures[name] = figures.get(name, 0.0) + loss * following(drivers)

    retained, benefits = 1 - business.volumes.get("ceded", 0.0), [value[kind] for kind in BENEFITS if kind in value]
    figures["net_best_estimate"] = retained * figures["best_estimate"]
    figures["premium"] = business.volumes.get("annual_premium", 0.0) * following(next_year("premium"))
    figures["capital_at_risk"] = retained * business.volumes.get("capital_at_risk", 0.0) * following(benefits)
    return figures


def _in_payment(benefits: _Stream, claims: _Stream) -> Array:
    """The value of the benefits of claims that will have begun: their rate of payment times an annuity factor.

    After t years no such claim is older than t. In a steady book, today's claims that are older than t are worth what
    all of today's claims will be worth in t years. So what runs off in t years gives the factor of the younger ones.
    """
    value, rate = (
        path[0] - np.interp(benefits.elapsed, YEARS, path[1:]) for path in (claims.remaining(), claims.coming(_MONTH))
    )
    factor = np.divide(value, rate, out=np.zeros_like(value), where=rate > 0)
    return np.maximum(factor, 0) * benefits.coming(_MONTH) * (benefits.elapsed > 0)
