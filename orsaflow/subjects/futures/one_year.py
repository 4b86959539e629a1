"""The first year's loss that is passed once in 200, risk by risk and together, beside the standard formula.

The formula can differ from the simulation in each risk's size, and in how it adds the risks up. To tell the two apart,
the simulated losses of the single risks are also aggregated by the formula's own correlations.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import scipy

from orsaflow.core.curve import Array
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.business import added
from orsaflow.subjects.futures.paths import Driver
from orsaflow.subjects.modules import INCOME, MEDICAL, NSLT_LAPSE, PREMIUM_RESERVE
from orsaflow.subjects.shocks.predictive import CONFIDENCE
from orsaflow.subjects.solvency.standard_formula import Supplied, solvency_capital

FEWEST_FUTURES = 200
"""With fewer, no future is as rare as one in 200."""


class Group(NamedTuple):
    """Some scenario keys as one risk, and the formula's `charges` for it."""

    item: str
    label: str
    charges: tuple[str, ...]


def _of_both_modules(*risks: str) -> tuple[str, ...]:
    return tuple(f"{module}.{risk}" for module in ("health.slt", "life") for risk in risks)


_DISABILITY = Group("disability", "Disability: incidence and recovery", (INCOME, "life.disability"))
MASS_LAPSE = Group("mass_lapse", "Mass lapse", (*_of_both_modules("lapse.mass"), NSLT_LAPSE))
_MEDICAL_COSTS = Group("medical_costs", "Medical costs", (MEDICAL, PREMIUM_RESERVE))
_GROUPS = {
    Driver("assets"): Group("market", "Markets", ("market",)),
    Driver("rates"): Group("interest", "Interest rates", ("market.interest.down", "market.interest.up")),
    Driver("equity"): Group("equity", "Equity", ("market.equity",)),
    Driver("property"): Group("property", "Property", ("market.property",)),
    Driver("spread"): Group("spread", "Spreads", ("market.spread",)),
    Driver("currency"): Group("currency", "Currency", ("market.currency",)),
    Driver("incidence"): _DISABILITY,
    Driver("recovery"): _DISABILITY,
    Driver("mortality"): Group("mortality", "Mortality and longevity", _of_both_modules("mortality", "longevity")),
    Driver("lapse"): Group("lapse", "Lapse rates", _of_both_modules("lapse.up", "lapse.down")),
    Driver("mass_lapse"): MASS_LAPSE,
    Driver("inflation"): Group("expense", "Expenses", _of_both_modules("expense")),
    Driver("medical_claims", "medical"): Group("medical", "Lifelong medical cover", (MEDICAL,)),
    Driver("medical_claims", "pmi"): Group("pmi", "Yearly medical cover", (PREMIUM_RESERVE,)),
    Driver("medical_claims"): _MEDICAL_COSTS,
    Driver("medical_inflation"): _MEDICAL_COSTS,
    Driver("reinsurer_default"): Group("default", "Counterparty default", ("default",)),
}


class Loss(NamedTuple):
    """A simulated quantile, with its 95% sampling interval."""

    simulated: float
    lower: float
    upper: float

    @classmethod
    def of(cls, gains: Array) -> Loss:
        """The interval lies between the losses whose ranks are the binomial law's 2.5% and 97.5% points."""
        losses = np.sort(-gains)
        ranks = scipy.stats.binom.ppf([0.025, 0.975], len(losses), CONFIDENCE).astype(int)
        lower, upper = losses[np.minimum(ranks - [1, 0], len(losses) - 1)].tolist()
        return cls(float(np.quantile(losses, CONFIDENCE, method="inverted_cdf")), lower, upper)


def groups_of(drivers: Iterable[Driver]) -> list[Group]:
    """The risks that some drivers move. A key that the formula has no charge for is in none."""
    moved = set(drivers)
    return list(dict.fromkeys(group for driver, group in _GROUPS.items() if driver in moved))


def losses_alone(gains: Mapping[Driver, Array]) -> dict[Group, Loss]:
    """Each risk's, from each driver's gains."""
    by_group = added({_GROUPS[driver].item: own} for driver, own in gains.items() if driver in _GROUPS)
    return {group: Loss.of(by_group[group.item]) for group in groups_of(gains)}


def charges_of(groups: Iterable[Group], modules: Mapping[str, float]) -> dict[str, float]:
    """The formula's charges for some risks, among all the `modules` of the SCR."""
    return {name: modules[name] for group in groups for name in group.charges}


def basic_scr(charges: Mapping[str, float], rules: RuleSet) -> float:
    """Of some charges alone."""
    market = {
        name.partition(".")[2].replace(".", "_") or "total": charge
        for name, charge in charges.items()
        if name.startswith("market")
    }
    return float(solvency_capital(charges, Supplied(market, charges.get("default", 0.0)), rules)["bscr"])


def aggregated(alone: Mapping[Group, Loss], modules: Mapping[str, float], rules: RuleSet) -> float:
    """The basic SCR, if each risk's charges were scaled to its simulated loss."""
    charges: dict[str, float] = {}
    for group, loss in alone.items():
        own = charges_of([group], modules)
        if not basic_scr(own, rules):
            own = {group.charges[0]: 1.0}
        scale = max(loss.simulated, 0.0) / basic_scr(own, rules)
        charges |= {name: scale * charge for name, charge in own.items()}
    return basic_scr(charges, rules)
