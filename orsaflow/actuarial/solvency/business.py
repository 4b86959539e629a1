"""A business's figures on the day it is valued, and how they run off."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from orsaflow.actuarial.solvency.aggregation import Amounts
from orsaflow.actuarial.solvency.curve import Array, Curve
from orsaflow.actuarial.solvency.modules import PREMIUM_RESERVE
from orsaflow.actuarial.solvency.standard_formula import charge_name

if TYPE_CHECKING:
    import pandas as pd

PMI = "pmi"
CATASTROPHE = "catastrophe"  # health catastrophe risk, which is computed over all health business at once
BENEFITS = ("disability", "death", "survival", "medical")

# The kinds of cash flow whose remaining value a charge follows, by the start of the charge's name within its module.
DRIVERS = {
    "mortality": ("death",),
    "longevity": ("survival", "disability", "medical"),
    "disability": ("disability", "medical"),
    "revision": ("disability",),
    "expense": ("expense",),
    "lapse": ("premium",),
}


@dataclass(frozen=True)
class Business:
    """The signed loss under each shock, the cash flows by kind as (times, amounts), and the volumes of one business.

    PMI is renewed yearly, and has no cash flows: its provisions are among its volumes, and `later` holds the business
    as planned at each later year-end.
    """

    name: str
    losses: Mapping[str, float] = field(default_factory=dict)
    flows: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    volumes: Mapping[str, float] = field(default_factory=dict)
    later: tuple[Business, ...] = ()

    @property
    def is_long_term(self) -> bool:
        """Whether it is life or SLT health business."""
        return self.name not in (PMI, CATASTROPHE)

    def in_year(self, year: int) -> Business:
        """As planned for a year; the last year planned holds for ever."""
        return (self, *self.later)[min(year, len(self.later))]

    def best_estimate(self, curve: Curve) -> float:
        """The present value of its cash flows."""
        return sum(float(amounts @ curve.discount(times)) for times, amounts in self.flows.values())

    def inflated(self, points: float) -> Business:
        """PMI after a lasting rise in medical inflation, which its prices meet a year late.

        Claims outstanding and next year's claims cost that much more, once. Its charges rise with its claims.
        """
        cost = points * (self.volumes.get("expected_claims", 0.0) + self.volumes.get("net_provisions", 0.0))

        def dearer(year: int) -> Business:
            planned = self.in_year(year)
            losses = {name: loss * (1 + points) ** (year + 1) for name, loss in planned.losses.items()}
            unpriced = {} if year else {"provisions": cost, "net_provisions": cost}
            return Business(self.name, losses, {}, added([planned.volumes, unpriced]))

        return replace(dearer(0), later=tuple(dearer(year + 1) for year in range(len(self.later))))

    def ceded(self, share: float, margin: float, priced: Business) -> Business:
        """Under a quota share that was priced on the figures `priced`: fairly, but for `margin` of the ceded premiums.

        The reinsurer takes its share of every departure from those figures, and of every loss but that on expenses.
        """
        losses = {name: loss * (1 if name.endswith("expense") else 1 - share) for name, loss in self.losses.items()}
        flows, volumes = dict(self.flows), dict(self.volumes) | {"ceded": share}
        treaty = [(times, -share * amounts) for times, amounts in self.flows.values()]
        for kind, (times, amounts) in priced.flows.items():
            treaty.append((times, share * amounts * (1 - margin if kind == "premium" else 1)))
        if treaty:
            flows["reinsurance"] = (np.concatenate([t for t, _ in treaty]), np.concatenate([a for _, a in treaty]))
        if self.name == PMI:
            cost = margin * share * volumes.get("net_premium", 0.0)
            volumes["expected_profit"] = volumes.get("expected_profit", 0.0) * (1 - share) - cost
            now, then = (side.volumes.get("net_provisions", 0.0) for side in (self, priced))
            volumes["net_provisions"] = now - share * (now - then)
        later = tuple(mine.ceded(share, margin, theirs) for mine, theirs in zip(self.later, priced.later, strict=True))
        return replace(self, losses=losses, flows=flows, volumes=volumes, later=later)


def businesses(charges: pd.DataFrame, flows: pd.DataFrame | None, volumes: pd.DataFrame | None) -> list[Business]:
    """Businesses from rows of the tables `charges` (of one view), `cash_flows` and `volumes`."""
    losses: dict[str, dict[str, float]] = defaultdict(dict)
    paid: dict[str, dict[str, tuple[Array, Array]]] = defaultdict(dict)
    sizes: dict[str, dict[str, float]] = defaultdict(dict)
    for row in charges.itertuples():
        name = CATASTROPHE if row.module.startswith("health.cat.") else row.business
        shock = charge_name(row.module, row.scenario)
        losses[name][shock] = losses[name].get(shock, 0.0) + row.amount
    for (name, kind), rows in flows.groupby(["business", "kind"]) if flows is not None else ():
        paid[name][kind] = (rows["time"].to_numpy(float), rows["amount"].to_numpy(float))
    for row in volumes.itertuples() if volumes is not None else ():
        sizes[row.business][row.measure] = row.amount
    return [Business(name, losses[name], paid[name], sizes[name]) for name in sorted({*losses, *paid, *sizes})]


def added(parts: Iterable[Mapping[str, Amounts]]) -> dict[str, Amounts]:
    """The sum of some mappings, key by key."""
    total: dict[str, Amounts] = {}
    for part in parts:
        for name, amount in part.items():
            total[name] = total.get(name, 0.0) + amount
    return total


def run_off(business: Business, curve: Curve, years: int, written: float = 0.0) -> dict[str, Array]:
    """A business's figures at each year from 0 to `years`, if it was as valued at the time `written`.

    `best_estimate`, `net_best_estimate` and `outgo` (the coming year's net payments, with interest to its end) follow
    from the cash flows. Each loss under a shock, `premium` and `capital_at_risk` is today's figure, times its driver
    then over its driver today. Before it is written, a business has nothing but outgo.
    """
    dates = np.arange(years + 1.0)
    alive, discount = dates >= written, curve.discount(dates)
    value, value_today, next_year, first_year = {}, {}, {}, {}
    figures = {"outgo": np.zeros(years + 1)}
    for kind, (times, amounts) in business.flows.items():
        # On the day that ends one year and starts the next, benefits belong to the first and all else to the second.
        due = np.maximum(times - 1e-9, 0) if kind in BENEFITS else times + 1e-9
        year = np.minimum(due + written, years).astype(int)
        present = np.bincount(year, amounts * curve.discount(times + written), years + 1)
        figures["outgo"] += present / curve.discount(dates + 1)
        value[kind] = np.cumsum(present[::-1])[::-1] / discount * alive
        value_today[kind] = float(amounts @ curve.discount(times))
        next_year[kind] = np.bincount(year, amounts, years + 1) * alive
        first_year[kind] = float(amounts[due < 1].sum())

    def following(kinds: Iterable[str], then: Mapping[str, Array], today: Mapping[str, float]) -> Array:
        """The driver as a share of today's; all that remains to be paid drives a figure that has no driver."""
        chosen = [kind for kind in kinds if today.get(kind)]
        if not chosen:
            chosen, then, today = [kind for kind in value if value_today[kind]], value, value_today
        if not chosen:
            return (dates == np.ceil(written)).astype(float)
        return np.sum([abs(then[kind]) for kind in chosen], axis=0) / sum(abs(today[kind]) for kind in chosen)

    for name, loss in business.losses.items():
        if name == "life.cat":
            figures[name] = loss * following(["death"], next_year, first_year)
        else:
            risk = name.removeprefix("life.").removeprefix("health.slt.").split(".")[0]
            figures[name] = loss * following(DRIVERS.get(risk, ()), value, value_today)
    retained = 1 - business.volumes.get("ceded", 0.0)
    figures["best_estimate"] = sum(value.values(), np.zeros(years + 1))
    figures["net_best_estimate"] = retained * figures["best_estimate"]
    figures["premium"] = business.volumes.get("annual_premium", 0.0) * following(["premium"], next_year, first_year)
    at_risk = retained * business.volumes.get("capital_at_risk", 0.0)
    figures["capital_at_risk"] = at_risk * following(BENEFITS, value, value_today)
    return figures


def with_pmi_plan(pmi: Business, outlook: pd.DataFrame) -> Business:
    """PMI with its later years, from the table `pmi_outlook`. Its last year is repeated once, without growth."""
    rows = list(outlook.sort_values("year").itertuples())
    written = pmi.volumes["net_premium"] / rows[0].net_premium if rows[0].net_premium else 1.0
    later = []
    for before, row, after in zip(rows, [*rows[1:], rows[-1]], [*rows[2:], rows[-1], rows[-1]], strict=False):
        volumes = {
            "annual_premium": row.premium,
            "prior_premium": before.premium,
            "net_premium": written * row.net_premium,
            "provisions": row.provisions,
            "net_provisions": row.net_provisions,
            "expected_profit": after.profit,
        }
        later.append(Business(PMI, {PREMIUM_RESERVE: row.premium_reserve, "health.nslt.lapse": row.lapse}, {}, volumes))
    return replace(pmi, later=tuple(later))


def pmi_volumes(pmi: Business) -> dict[str, float]:
    """PMI's volumes, each named `pmi_<measure>`."""
    return {f"pmi_{measure}": amount for measure, amount in pmi.volumes.items()}
