"""How a business's provisions and charges run off: each charge follows a driver that its cash flows give.

This is an approximation of future SCRs, as Art. 58 of Delegated Regulation (EU) 2015/35 allows. The drivers are ours.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orsaflow.core.curve import Array, Curve
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.business import Business

HORIZON = 160  # years: a whole life, written in the last year of the longest plan
YEARS = np.arange(HORIZON + 1.0)
STEPS = 24  # in a year: payments fall at the middle or the end of a month
TIMES = np.arange(STEPS * HORIZON + 1) / STEPS
BENEFITS = ("disability", "death", "survival", "annuity", "medical")
GROUPS = ("premiums", "benefits", "expenses")

Paths = dict[str, Array]
"""Figures at each of YEARS. Those of two businesses add up to those of both.

Four have a row for each of GROUPS, and are positive when paid out: the `value` of what remains to be paid, the `cash`
of the year that starts, its `outgo` with interest to the year's end, and the `payments` at each of TIMES.
"""
MONEY = ("value", "cash", "outgo", "payments")

# The kinds of cash flow whose remaining value a charge follows.
DRIVERS = {
    "mortality": ("death",),
    "longevity": ("survival", "disability", "medical"),
    "disability": ("disability",),
    "revision": ("disability",),
    "lapse": ("premium",),
}
_MONTH = 1 / 12
_MOST_GROWTH = 100  # a driver that grows more is next to nothing today, so it says nothing of today's figure


def no_paths() -> Paths:
    """Those of no business at all."""
    paths = {name: np.zeros((len(GROUPS), len(TIMES if name == "payments" else YEARS))) for name in MONEY}
    return paths | {name: np.zeros(len(YEARS)) for name in ("premium", "nslt_net_provisions")}


def group(kind: str) -> int:
    """The place among GROUPS of a kind of cash flow."""
    return 0 if kind == "premium" else 1 if kind in (*BENEFITS, "surrender", "adjustment") else 2


class _Stream:
    """One kind of cash flow, seen from the day it was valued (first element) and from each of YEARS (the others)."""

    def __init__(self, kind: str, times: Array, amounts: Array, written: float, basis: RunOff) -> None:
        # On the day that ends one period and starts the next, benefits belong to the first and all else to the second.
        order = np.argsort(times, kind="stable")
        self.times = np.maximum(times[order] + (-1e-12 if group(kind) == 1 else 1e-12), 0)
        self.amounts = amounts[order]
        self.elapsed = np.append(0.0, YEARS - written)  # negative before the business is written
        self._as_valued = self._present = self.amounts * basis.valued_on.discount(self.times)
        if written or basis.curve is not basis.valued_on:
            self._present = self.amounts * basis.curve.discount(self.times + written)
        self._discount, self._due = basis.discount, np.searchsorted(self.times, self.elapsed)

    def remaining(self, inflation: float = 0.0) -> Array:
        """The present value of what is still to be paid, with any further inflation from that date on."""
        growth = (1 + inflation) ** self.times if inflation else 1.0
        later = _tail_sums(self._present * growth)[self._due[1:]] / self._discount[:-1]
        values = np.append((self._as_valued * growth).sum(), later)
        return values / (1 + inflation) ** self.elapsed * (self.elapsed >= 0)

    def coming(self, years: float) -> Array:
        """What is paid in the next so many years by a business that has been written."""
        return self.paid(self.amounts, years) * (self.elapsed >= 0)

    def outgo(self) -> Array:
        """What is paid in the year that starts at each of YEARS, with interest to its end."""
        return self.paid(self._present, 1)[1:] / self._discount[1:]

    def paid(self, amounts: Array, years: float) -> Array:
        """The sum of some amounts, one for each payment, over the next so many years."""
        after = _tail_sums(amounts)
        return after[self._due] - after[np.searchsorted(self.times, self.elapsed + years)]


def _tail_sums(amounts: Array) -> Array:
    return np.append(np.cumsum(amounts[::-1])[::-1], 0.0)


@dataclass(frozen=True, eq=False)
class RunOff:
    """Runs long-term businesses off on a curve. Their losses were `valued_on` the same curve, or on another.

    Benefits of claims that will have begun by a date bear the charges of today's `claims` in payment.
    """

    curve: Curve
    valued_on: Curve
    rules: RuleSet
    claims: Business | None = None

    @cached_property
    def discount(self) -> Array:
        """To each of YEARS, and to one more."""
        return self.curve.discount(np.arange(HORIZON + 2.0))

    @cached_property
    def _claims(self) -> tuple[Array, Array]:
        """The value and the monthly payments of today's claims."""
        assert self.claims is not None
        today = _Stream("disability", *self.claims.flows["disability"], 0.0, self)
        return today.remaining(), today.coming(_MONTH)

    def of(self, business: Business, written: float = 0.0) -> Paths:
        """A business's figures, if it was as valued at the time `written`. Before then it has only cash and outgo.

        Each loss under a shock, `premium` and `capital_at_risk` is today's figure, times its driver then over its
        driver today.
        """
        streams = {kind: _Stream(kind, *flow, written, self) for kind, flow in business.flows.items()}
        value, figures = {kind: stream.remaining() for kind, stream in streams.items()}, no_paths()
        for kind, stream in streams.items():
            steps = np.minimum(np.rint((stream.times + written) * STEPS).astype(int), len(TIMES) - 1)
            figures["value"][group(kind)] += value[kind][1:]
            figures["cash"][group(kind)] += stream.paid(stream.amounts, 1)[1:]
            figures["outgo"][group(kind)] += stream.outgo()
            figures["payments"][group(kind)] += np.bincount(steps, stream.amounts, len(TIMES))

        if self.claims and not business.kind.incurred and "disability" in streams:
            begun = np.minimum(self._in_payment(streams["disability"]), value["disability"])
            value["disability"] = value["disability"] - begun
            share = begun[1:] / self._claims[0][0]
            borne = [name for name in self.claims.losses if name.startswith("health.") and not name.endswith("expense")]
            figures |= {name: self.claims.losses[name] * share for name in borne}

        nothing = np.zeros(len(YEARS) + 1)
        everything = sum(map(abs, value.values()), nothing)

        def following(drivers: Iterable[Array]) -> Array:
            """As a share of today's. All that remains to be paid drives a figure that has no driver of its own."""
            for driver in (sum(map(abs, drivers), nothing), everything):
                if driver[0] * _MOST_GROWTH > driver.max():
                    return driver[1:] / driver[0]
            return 1.0 * (np.ceil(written) == YEARS)

        def next_year(kind: str) -> list[Array]:
            return [streams[kind].coming(1)] if kind in streams else []

        def drivers(name: str) -> list[Array]:
            if name == "life.cat":
                return next_year("death")
            if name in self._inflating:
                kind, level, inflation = self._inflating[name]
                return [(1 + level) * streams[kind].remaining(inflation) - value[kind]] if kind in streams else []
            if name in ("life.longevity", "life.revision") and "annuity" in value:
                return [value["annuity"]]
            risk = name.removeprefix("life.").removeprefix("health.slt.").split(".")[0]
            return [value[kind] for kind in DRIVERS.get(risk, ()) if kind in value]

        for name, loss in business.losses.items():
            figures[name] = figures.get(name, 0.0) + loss * following(drivers(name))
        benefits = [value[kind] for kind in BENEFITS if kind in value]
        figures["premium"] = business.volumes.get("annual_premium", 0.0) * following(next_year("premium"))
        figures["capital_at_risk"] = business.volumes.get("capital_at_risk", 0.0) * following(benefits)
        return figures

    @cached_property
    def _inflating(self) -> dict[str, tuple[str, float, float]]:
        """The shocks that are their own drivers: the kind of cash flow, and the rise in its level and its inflation."""
        life, slt = self.rules.life, self.rules.health_slt
        return {
            "life.expense": ("expense", life.expense, life.expense_inflation),
            "health.slt.expense": ("expense", slt.expense, slt.expense_inflation),
            "health.slt.disability.medical_up": ("medical", slt.medical, slt.medical_inflation),
            "health.slt.disability.medical_down": ("medical", -slt.medical, -slt.medical_inflation),
        }

    def _in_payment(self, benefits: _Stream) -> Array:
        """The value of the benefits of claims that will have begun: their rate of payment times an annuity factor.

        After t years no such claim is older than t. In a steady book, today's claims that are older than t are worth
        what all of today's claims will be worth in t years. So what runs off in t years gives the younger ones' factor.
        """
        value, rate = (path[1] - np.interp(benefits.elapsed, YEARS, path[1:]) for path in self._claims)
        factor = np.divide(value, rate, out=np.zeros_like(value), where=rate > 0)
        return np.maximum(factor, 0) * benefits.coming(_MONTH) * (benefits.elapsed > 0)


def renewed(part: Business, year: int) -> tuple[Paths, Paths]:
    """The cover and the provisions of NSLT business in one year, after which it is taken to have run off.

    Its provisions are funded as they grow and paid as they fall, so only its profit moves own funds.
    """
    planned, then = part.in_year(year), 1.0 * (year == YEARS)
    size, segment = dict(planned.volumes), part.kind.nslt_segment
    held, next_held = (each.volumes.get("net_provisions", 0.0) for each in (planned, part.in_year(year + 1)))
    premium, claims, profit = (size.get(f"expected_{name}", 0.0) for name in ("premium", "claims", "profit"))
    cover = {f"nslt_{name}": size.get(name, 0.0) for name in ("annual_premium", "prior_premium", "provisions")}
    cover |= {**planned.losses, f"{segment}_net_premium": size.get("net_premium", 0.0)}
    provisions = dict.fromkeys(("nslt_net_provisions", f"{segment}_net_provisions"), held)

    def paths(figures: dict[str, float], *paid: float) -> Paths:
        return {
            name: np.multiply.outer(np.array(size), then)
            for name, size in {**figures, "cash": paid, "outgo": paid}.items()
        }

    return paths(cover, -premium, claims, premium - claims - profit), paths(provisions, 0, held - next_held, 0)
