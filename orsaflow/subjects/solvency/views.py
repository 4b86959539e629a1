"""The SCR in three views, what each total lacks, and the comparison of the standard formula with the models."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from orsaflow.actuarial.experience.remarks import listed
from orsaflow.actuarial.solvency.business import Business, added
from orsaflow.actuarial.solvency.modules import INCOME, MEDICAL, MODULES, PREMIUM_RESERVE, ancestors
from orsaflow.actuarial.solvency.position import operational_volumes
from orsaflow.actuarial.solvency.standard_formula import Supplied, mortality_with_disability, solvency_capital
from orsaflow.rules import RuleSet

UNDERWRITING = ("life", "health.slt", "health.nslt", "health.cat")


class Unvalued(NamedTuple):
    """Business that the study shows to exist and that has no value, with the modules that would hold its charges."""

    label: str
    modules: tuple[str, ...]


class ModelFigure(NamedTuple):
    """A figure of the usp view, and a model's for the same risk."""

    replaced: float
    amount: float


ADOPTIONS = {
    "medical_index": (MEDICAL, "Medical index model for the medical expense charge"),
    "pmi": (PREMIUM_RESERVE, "PMI model for NSLT premium and reserve risk"),
    "dependence": ("dependence", "Trend model's correlation of mortality and disability (an approximation)"),
}


def dependence(parts: Iterable[Business], correlation: float, rules: RuleSet) -> ModelFigure:
    """Mortality and disability together, at the prescribed correlation of life with health and at a model's.

    The disability charge d, and the larger m of the mortality and longevity charges, are those of the disability
    business: its contracts and its claims, in life and SLT health alike.
    """
    losses = added(part.losses for part in parts if part.name in ("contracts", "claims"))

    def charge(*names: str) -> float:
        return sum(max(losses.get(name, 0.0), 0.0) for name in names)

    m = max(charge(f"life.{risk}", f"health.slt.{risk}") for risk in ("mortality", "longevity"))
    d = charge("life.disability", INCOME)
    prescribed = rules.correlations.bscr.between("life", "health")
    return ModelFigure(mortality_with_disability(m, d, prescribed), mortality_with_disability(m, d, correlation))


def biometric_charge(parts: Iterable[Business], rules: RuleSet) -> float:
    """The basic SCR of some businesses if they bore only mortality, longevity and disability risk."""
    losses = added(part.losses for part in parts)
    kept = {
        name: loss for name, loss in losses.items() if name.endswith(("mortality", "longevity", "disability", "income"))
    }
    return float(solvency_capital(kept, Supplied(), operational_volumes({}), rules)["bscr"])


@dataclass(frozen=True)
class Views:
    """What the three views have in common. `volumes` are those for operational risk."""

    volumes: Mapping[str, float]
    supplied: Supplied
    rules: RuleSet

    def capital(self, parts: Sequence[Business], adopted: Mapping[str, float] | None = None) -> dict[str, float]:
        """Every module of the SCR of some businesses, with some models' figures in place of the formula's."""
        losses = added(part.losses for part in parts) | dict(adopted or {})
        amounts = solvency_capital(losses, self.supplied, operational_volumes(self.volumes), self.rules)
        return {name: float(amounts[name]) for name in MODULES}


def sources(computed: Iterable[str], supplied: Mapping[str, bool], not_written: Iterable[str]) -> dict[str, str]:
    """Where each module comes from, given the shocks that were computed and whether each outside figure was given."""
    found = dict.fromkeys(MODULES, "none")
    for name in ("operational", *computed):
        found |= dict.fromkeys([name, *ancestors(name)], "computed")
    for module in set(UNDERWRITING).difference(not_written):
        if found[module] == "none":
            found |= {name: "missing" for name in MODULES if module in (name, *ancestors(name))}
    if found["health"] == "none" and any(found[name] == "missing" for name in UNDERWRITING[1:]):
        found["health"] = "missing"
    return found | {name: "supplied" if given else "missing" for name, given in supplied.items()}


def lacking(source: Mapping[str, str], unvalued: Sequence[Unvalued] = ()) -> dict[str, str]:
    """What each total leaves out, in words."""
    gaps: dict[str, list[str]] = {}
    for name, module in MODULES.items():
        if source[name] == "missing" and source[module.parent or "scr"] != "missing":
            words = module.label if module.label[:2].isupper() else module.label.lower()
            for total in ancestors(name):
                gaps.setdefault(total, []).append(words)
    found = {total: [f"{listed(words)} risk"] for total, words in gaps.items()}
    for total in MODULES:
        labels = [label for label, modules in unvalued if any(total in (name, *ancestors(name)) for name in modules)]
        if labels:
            found.setdefault(total, []).append(listed(labels))
    return {total: "; and ".join(phrases) for total, phrases in found.items()}


class Gap(NamedTuple):
    """A model's figure against the standard formula's."""

    gap: float | None
    relative_gap: float | None
    exceeds: bool | None

    @classmethod
    def between(cls, standard: float, model: float | None, threshold: float) -> Gap:
        """Any figure for a risk to which the formula gives nothing is a significant gap."""
        if model is None:
            return cls(None, None, None)
        gap = model - standard
        return cls(gap, gap / standard if standard else None, abs(gap) > threshold * abs(standard))
