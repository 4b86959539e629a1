"""Euler's rule through the standard formula's tree.

The basic SCR grows in proportion to the losses that it aggregates, so it is the sum of each loss times the derivative
with respect to that loss:

    BSCR = Σ_k (∂BSCR / ∂L_k) L_k,  and the part of a product p is  Σ_k (∂BSCR / ∂L_k) L_k(p)

L_k(p) is signed. The derivative is nil for a shock that is not the worst of its module, and for one that is a gain.
Every figure may be an array, with one entry for each year-end.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orsaflow.core.aggregation import Amounts, aggregate
from orsaflow.core.curve import Array
from orsaflow.core.rules import Correlation, RuleSet
from orsaflow.subjects.modules import MODULES, PREMIUM_RESERVE
from orsaflow.subjects.nslt import LineVolumes, NsltLine, PremiumReserveRisk
from orsaflow.subjects.run_off import Volumes
from orsaflow.subjects.solvency.figures import Figures
from orsaflow.subjects.solvency.standard_formula import AGGREGATED, Supplied, solvency_capital

_ADDED_UP = "health.slt.disability"
_CHILDREN = {parent: [name for name, module in MODULES.items() if module.parent == parent] for parent in MODULES}


def quotient(part: Amounts, whole: Amounts) -> Array:
    """`part / whole`, and 0 where there is no whole."""
    return np.divide(part, whole, out=np.zeros(np.broadcast(part, whole).shape), where=np.not_equal(whole, 0))


@dataclass(frozen=True, eq=False)
class BasicScr:
    """The standard formula on some `figures`, with its derivatives. An adjustment counts as a fixed amount."""

    figures: Mapping[str, Amounts]
    supplied: Supplied
    rules: RuleSet

    @cached_property
    def modules(self) -> dict[str, Amounts]:
        """Every charge, up to the SCR."""
        return solvency_capital(self.figures, self.supplied, self.rules)

    def slope(self, name: str) -> Amounts:
        """The derivative with respect to a shock's loss, or to a module's charge before any adjustment."""
        slope = self._slopes.get(name, 0.0)
        return slope * (self._losses[name] > 0) if name in self._losses else slope

    def part_of(self, module: str) -> Amounts:
        """What a module contributes, without the adjustments in it."""
        if module in self._losses:
            return self.slope(module) * self._losses[module]
        return sum((self.part_of(child) for child in self._within(module)), 0.0)

    @property
    def adjustments(self) -> Amounts:
        """What the amounts that are booked on its modules contribute."""
        booked = (name for name in self.supplied.booked if name in self._slopes)
        return sum((self._slopes[name] * (self.modules[name] - self._unadjusted(name)) for name in booked), 0.0)

    @cached_property
    def _losses(self) -> dict[str, Amounts]:
        """By module, the signed figures from which the formula starts."""
        supplied = self.supplied
        losses = {name: loss for name, loss in self.figures.items() if name in MODULES}
        for name, charge in supplied.market.items():
            losses["market" if name == "total" else f"market.{name.replace('_', '.')}"] = charge
        intangibles = self.rules.intangibles.factor * supplied.intangible_assets
        return losses | {"default": supplied.default, "non_life": supplied.non_life, "intangibles": intangibles}

    @cached_property
    def _slopes(self) -> dict[str, Amounts]:
        slopes: dict[str, Amounts] = {}

        def descend(module: str, slope: Amounts) -> None:
            slopes[module] = slope
            for child, within in self._within(module).items():
                descend(child, slope * within)

        descend("bscr", 1.0)
        return slopes

    def _unadjusted(self, module: str) -> Amounts:
        if module in self._losses:
            return np.maximum(self._losses[module], 0.0)
        return sum((slope * self.modules[child] for child, slope in self._within(module).items()), 0.0)

    def _within(self, module: str) -> dict[str, Amounts]:
        """The derivative of a module's charge with respect to those of its parts or its scenarios."""
        children = _CHILDREN[module]
        if module in self._losses or not children:
            return {}
        if module == "bscr":
            return self._of_square_root("", self.rules.correlations.bscr) | {"intangibles": 1.0}
        if module == "market":
            is_up = self.modules["market.interest.up"] > self.modules["market.interest.down"]
            correlations = self.rules.correlations
            return self._of_square_root("market.", correlations.market_up if is_up else correlations.market_down)
        if module in AGGREGATED:
            return self._of_square_root(f"{module}.", getattr(self.rules.correlations, module.replace(".", "_")))
        if module == _ADDED_UP:
            return dict.fromkeys(children, 1.0)
        worst = np.argmax(np.broadcast_arrays(*(self.modules[child] for child in children)), axis=0)
        return {child: 1.0 * (worst == place) for place, child in enumerate(children)}

    def _of_square_root(self, prefix: str, correlation: Correlation) -> dict[str, Amounts]:
        """(C x)_i / sqrt(x' C x)"""
        charges = {risk: self.modules[prefix + risk] for risk in correlation.names}
        correlated = np.asarray(correlation.matrix) @ np.array(np.broadcast_arrays(*charges.values()))
        total = aggregate(charges, correlation)
        return {prefix + risk: quotient(row, total) for risk, row in zip(charges, correlated, strict=True)}


@dataclass(frozen=True, eq=False)
class Underwriting:
    """The underwriting risk in a `basic` SCR, whose figures run from a `year`-end on and are those of the `whole`."""

    basic: BasicScr
    whole: Figures
    nslt: PremiumReserveRisk
    year: int

    def of(self, part: Figures) -> Array:
        """What some of the business contributes to the basic SCR, at each year-end from that one on."""
        on_volumes = [slope * getattr(part.volumes, name) for name, slope in self._of_volumes.items()]
        losses = {**part.losses, PREMIUM_RESERVE: np.sum(on_volumes, axis=0)}
        return np.sum([self.basic.slope(shock) * loss[self.year :] for shock, loss in losses.items()], axis=0)

    @cached_property
    def _of_volumes(self) -> dict[str, Amounts]:
        return premium_and_reserve_slopes(self.whole.volumes, self.nslt)


def premium_and_reserve_slopes(volumes: Volumes, risk: PremiumReserveRisk) -> dict[str, Amounts]:
    """The derivative of the NSLT premium and reserve charge with respect to each volume, by its name.

    Of the last and the next 12 months' premiums, only the greater for the whole insurer counts.
    """
    rules = risk.rules
    lines = {line: LineVolumes.among(volumes._asdict(), line) for line in NsltLine}
    deviations = {line: risk.deviation(line, own) for line, own in lines.items()}
    together = risk.together(*deviations.values())
    slopes: dict[str, Amounts] = {}
    for line, own in lines.items():
        other = sum(deviation for each, deviation in deviations.items() if each is not line)
        of_line = rules.multiple * quotient(deviations[line] + rules.segment_correlation * other, together)

        sigmas = risk.sigmas(line)
        premium = sigmas.premium * own.premium_volume
        reserve = sigmas.reserve * own.reserve_volume
        correlation = rules.premium_reserve_correlation
        of_premiums = sigmas.premium * quotient(premium + correlation * reserve, deviations[line]) * (premium > 0)
        of_provision = sigmas.reserve * quotient(reserve + correlation * premium, deviations[line]) * (reserve > 0)
        is_on_past = own.past_premiums > own.coming_premiums
        slopes |= LineVolumes(
            past_premiums=of_line * of_premiums * is_on_past,
            coming_premiums=of_line * of_premiums * ~is_on_past,
            claims_provision=of_line * of_provision,
        ).named(line)
    return slopes
