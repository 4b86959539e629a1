"""A business's figures on the day it is valued, and how they run off."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from orsaflow.actuarial.solvency.aggregation import Amounts
from orsaflow.actuarial.solvency.curve import Array, Curve
from orsaflow.actuarial.solvency.standard_formula import charge_name

if TYPE_CHECKING:
    import pandas as pd

PMI = "pmi"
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

    PMI is renewed yearly, and has no cash flows: its provisions are among its volumes.
    """

    name: str
    losses: Mapping[str, float] = field(default_factory=dict)
    flows: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    volumes: Mapping[str, float] = field(default_factory=dict)

    def best_estimate(self, curve: Curve) -> float:
        """The present value of its cash flows."""
        return sum(float(amounts @ curve.discount(times)) for times, amounts in self.flows.values())

    def inflated(self, points: float) -> Business:
        """PMI after a rise in medical inflation that its prices meet a year late.

        Claims outstanding and next year's claims cost that much more, and its charges rise with them.
        """
        volumes = dict(self.volumes)
        unpriced = points * volumes.get("expected_claims", 0.0)
        for measure in ("provisions", "net_provisions"):
            volumes[measure] = volumes.get(measure, 0.0) * (1 + points) + unpriced
        return replace(self, losses={name: loss * (1 + points) for name, loss in self.losses.items()}, volumes=volumes)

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
        return replace(self, losses=losses, flows=flows, volumes=volumes)


def businesses(charges: pd.DataFrame, flows: pd.DataFrame | None, volumes: pd.DataFrame | None) -> list[Business]:
    """Businesses from rows of the tables `charges` (of one view), `cash_flows` and `volumes`."""
    losses: dict[str, dict[str, float]] = defaultdict(dict)
    paid: dict[str, dict[str, tuple[Array, Array]]] = defaultdict(dict)
    sizes: dict[str, dict[str, float]] = defaultdict(dict)
    for row in charges.itertuples():
        losses[row.business][charge_name(row.module, row.scenario)] = row.amount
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
        year = np.minimum(times + written, years).astype(int)
        present = np.bincount(year, amounts * curve.discount(times + written), years + 1)
        figures["outgo"] += present / curve.discount(dates + 1)
        value[kind] = np.cumsum(present[::-1])[::-1] / discount * alive
        value_today[kind] = float(amounts @ curve.discount(times))
        next_year[kind] = np.bincount(year, amounts, years + 1) * alive
        first_year[kind] = float(amounts[times < 1].sum())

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


def pmi_figures(pmi: Business, year: int = 0, growth: float = 0.0) -> dict[str, float]:
    """PMI's losses under each shock, and its volumes named `pmi_<measure>`, after some years of growth."""
    size = (1 + growth) ** year
    figures = {**pmi.losses, **{f"pmi_{measure}": amount for measure, amount in pmi.volumes.items()}}
    figures = {name: amount if name == "pmi_ceded" else size * amount for name, amount in figures.items()}
    if year or "pmi_prior_premium" not in figures:
        figures["pmi_prior_premium"] = figures.get("pmi_annual_premium", 0.0) / ((1 + growth) if year else 1)
    return figures
