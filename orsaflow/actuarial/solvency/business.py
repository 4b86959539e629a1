"""A business's figures on the day it is valued."""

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
