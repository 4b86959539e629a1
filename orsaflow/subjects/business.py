"""The kinds of business, each one's figures on the valuation date, and the scenarios under which it is valued."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from orsaflow.core.aggregation import Amounts
from orsaflow.core.curve import Array, Curve
from orsaflow.subjects.cash_flows import CashFlowKind, CashFlows, Payments, merged, present_value
from orsaflow.subjects.modules import charge_name

if TYPE_CHECKING:
    import pandas as pd

# A long-term contract may be part life and part health, SLT or not. Catastrophe risk is that of all health business.
Line = Literal["long_term", "nslt", "catastrophe"]
CATASTROPHE = "catastrophe"


class Kind(NamedTuple):
    """What the solvency calculations need to know of a kind of business."""

    label: str
    line: Line = "long_term"
    incurred: bool = False  # claims that have begun, as against cover that is still to run
    disability: bool = False  # valued on the disability basis, and split by segment
    inputs: str = ""  # an input whose name starts so shows that the business exists
    part_of: str = ""  # the business under whose name the study and the published tables know it


KINDS = {
    "contracts": Kind("the contracts in force", disability=True),
    "claims": Kind("the claims in payment", incurred=True, disability=True),
    "unreported": Kind("the claims not yet on file", incurred=True, disability=True),
    "medical": Kind("the medical policies", inputs="medical_policies"),
    "pmi": Kind("the PMI business", "nslt", inputs="pmi_"),
    "pmi_claims": Kind("the PMI claims outstanding", "nslt", incurred=True, part_of="pmi"),
    CATASTROPHE: Kind("health catastrophe risk", "catastrophe"),
}


@dataclass(frozen=True, eq=False)
class Business:
    """One business on the valuation date: its signed loss under each shock, its cash flows and its volumes.

    With a `treaty` it is the part of each policy that the treaty takes, before the treaty's price.
    """

    name: str
    losses: Mapping[str, float] = field(default_factory=dict)
    flows: CashFlows = field(default_factory=dict)
    volumes: Mapping[str, float] = field(default_factory=dict)
    treaty: str | None = None

    @property
    def kind(self) -> Kind:
        """Its line and its other traits."""
        return KINDS[self.name]

    def best_estimate(self, curve: Curve) -> float:
        """The present value of its cash flows."""
        return present_value(self.flows, curve)


DECISIONS = frozenset({"price", "price_lapse", "new_business", "renewals"})
"""The keys of a scenario that change the cover which is not yet bound, and nothing else."""
YEARLY = "pmi"
"""As a segment's name: all the yearly products."""
_ADDITIONS = frozenset({"medical_inflation", "inflation", "rates", "spread", "downgrade", "trade_amount"})
_SHARES = frozenset({"mass_lapse", "reinsurer_default", "quota_share", "trade"})


class Change(NamedTuple):
    """A change to one risk in each year of projection; the last holds. With a `segment`, it strikes only that one."""

    risk: str
    path: tuple[float, ...]
    segment: str | None = None


@dataclass(frozen=True)
class Scenario:
    """Changes to the assumptions on which businesses are valued. A segment's own change replaces the general one.

    >>> Scenario.of(incidence=(0.5, 0.1), lapse=0).from_year(1) == Scenario.of(incidence=0.1)
    True
    """

    changes: tuple[Change, ...] = ()

    @classmethod
    def of(cls, **paths: float | Iterable[float]) -> Scenario:
        """The same changes for every segment."""
        changes = (Change(risk, tuple(np.atleast_1d(np.array(path, float)).tolist())) for risk, path in paths.items())
        return cls(tuple(sorted(change for change in changes if any(change.path))))

    @property
    def risks(self) -> frozenset[str]:
        """The risks that it changes."""
        return frozenset(change.risk for change in self.changes if any(change.path))

    @property
    def is_level(self) -> bool:
        """Whether every change is the same in all years."""
        return all(len(set(change.path)) == 1 for change in self.changes)

    def for_segment(self, segment: str | None) -> Scenario:
        """As it strikes one segment."""
        general, own = ({c.risk: c.path for c in self.changes if c.segment == name} for name in (None, segment))
        return Scenario.of(**general | own)

    def from_year(self, year: int) -> Scenario:
        """What is left of it after so many years."""
        return Scenario(tuple(c._replace(path=c.path[min(year, len(c.path) - 1) :]) for c in self.changes))

    def path(self, risk: str, years: int, segment: str | None = None) -> Array:
        """A risk's change in each of the first years."""
        sizes = next((c.path for c in self.for_segment(segment).changes if c.risk == risk), (0.0,))
        return np.array(sizes)[np.minimum(np.arange(years), len(sizes) - 1)]

    def size(self, risk: str, segment: str | None = None) -> float:
        """A risk's change in the first year."""
        return float(self.path(risk, 1, segment)[0])

    def path_of_yearly(self, risk: str, years: int, product: str) -> Array:
        """The same for a yearly product: its own change, or else that of all PMI, or else the general one."""
        named = {change.segment for change in self.changes if change.risk == risk}
        own = next((name for name in (f"{YEARLY}/{product}", product) if name in named), YEARLY)
        return self.path(risk, years, own)

    def only(self, risks: Collection[str]) -> Scenario:
        """Its changes to some risks."""
        return Scenario(tuple(change for change in self.changes if change.risk in risks))

    def without(self, risks: Collection[str]) -> Scenario:
        """Its other changes."""
        return Scenario(tuple(change for change in self.changes if change.risk not in risks))

    def delayed(self, years: int) -> Scenario:
        """The same changes, after so many years without any."""
        return Scenario(tuple(change._replace(path=(0.0,) * years + change.path) for change in self.changes))

    def with_decisions(self, decided: Scenario) -> Scenario:
        """Both together. Relative changes compound, additions add up, and a share is taken of what the other leaves.

        >>> Scenario.of(price=0.5, lapse=0.1).with_decisions(Scenario.of(price=(0, 1))).path("price", 3).tolist()
        [0.5, 2.0, 2.0]
        """
        shared = {change.risk for change in self.changes} & {change.risk for change in decided.changes}
        joined = (change for risk in sorted(shared) for change in _joined(risk, self, decided))
        return Scenario((*self.without(shared).changes, *decided.without(shared).changes, *joined))


def _joined(risk: str, one: Scenario, other: Scenario) -> Iterable[Change]:
    """Two scenarios' changes to one risk, for each segment that either names.

    A scenario does not know which names are yearly products. So where one names all PMI, each other name is also given
    the path that it would have as such a product, under `pmi/` and its name.
    """
    changes = (*one.only({risk}).changes, *other.only({risk}).changes)
    years = max(len(change.path) for change in changes)
    names = list(dict.fromkeys(change.segment for change in changes))
    prefix = f"{YEARLY}/"
    for name in names:
        if not (name and name.startswith(prefix)):
            yield Change(risk, _together(risk, one.path(risk, years, name), other.path(risk, years, name)), name)
    if YEARLY in names:
        for product in dict.fromkeys(name.removeprefix(prefix) for name in names if name and name != YEARLY):
            paths = (each.path_of_yearly(risk, years, product) for each in (one, other))
            yield Change(risk, _together(risk, *paths), prefix + product)


def _together(risk: str, one: Array, other: Array) -> tuple[float, ...]:
    if risk == "price_lapse":  # it describes the customers, who react once to the whole rise
        both = np.maximum(one, other)
    elif risk in _ADDITIONS:
        both = one + other
    elif risk in _SHARES:
        both = one + other - one * other
    else:
        both = one + other + one * other
    return tuple(both.tolist())


class Unvalued(NamedTuple):
    """Business that the study shows to exist and that has no value, with the modules that would hold its charges."""

    label: str
    modules: tuple[str, ...]
    remedy: str = "The list of stages that did not run says what would enable them."


def businesses(charges: pd.DataFrame, flows: pd.DataFrame | None, volumes: pd.DataFrame | None) -> list[Business]:
    """Businesses from rows of the tables `charges` (of one view), `cash_flows` and `volumes`, by any `treaty`."""
    losses: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    paid: dict[tuple[str, str], dict[CashFlowKind, Payments]] = defaultdict(dict)
    sizes: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for name, treaty, module, scenario, amount in _rows(charges, "module", "scenario", "amount"):
        key, shock = (CATASTROPHE if module.startswith("health.cat.") else name, treaty), charge_name(module, scenario)
        losses[key][shock] = losses[key].get(shock, 0.0) + amount
    payments = defaultdict(list)
    for name, treaty, kind, *payment in _rows(flows, "kind", "time", "amount"):
        payments[name, treaty, kind].append(payment)
    for (name, treaty, kind), each in sorted(payments.items()):
        due, amounts = np.array(each, float).T.copy()
        paid[name, treaty] |= merged([{CashFlowKind(kind): Payments(due, amounts)}])
    for name, treaty, measure, amount in _rows(volumes, "measure", "amount"):
        sizes[name, treaty][measure] = amount
    keys = sorted({*losses, *paid, *sizes})
    return [Business(key[0], losses[key], paid[key], sizes[key], treaty=key[1] or None) for key in keys]


def _rows(table: pd.DataFrame | None, *columns: str) -> Iterable[tuple[Any, ...]]:
    """Each row's business, its treaty or an empty text, and these columns."""
    if table is None:
        return ()
    treaties = table["treaty"].fillna("").tolist() if "treaty" in table else [""] * len(table)
    return zip(table["business"].tolist(), treaties, *(table[name].tolist() for name in columns), strict=True)


def added(parts: Iterable[Mapping[str, Amounts]]) -> dict[str, Amounts]:
    """The sum of some mappings, key by key."""
    total: dict[str, Amounts] = {}
    for part in parts:
        for name, amount in part.items():
            total[name] = total.get(name, 0.0) + amount
    return total
