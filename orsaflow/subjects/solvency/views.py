"""The SCR in three views, what each total lacks, and the comparison of the standard formula with the models."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from orsaflow.core.formats import within_sentence
from orsaflow.core.remarks import listed
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.business import Business, Unvalued, added
from orsaflow.subjects.modules import MODULES, ancestors
from orsaflow.subjects.solvency.own_risks import OwnRisk
from orsaflow.subjects.solvency.standard_formula import Supplied, solvency_capital

UNDERWRITING = ("life", "health.slt", "health.nslt", "health.cat")


def biometric_charge(parts: Iterable[Business], rules: RuleSet) -> float:
    """The basic SCR of some businesses if they bore only mortality, longevity and disability risk."""
    losses = added(part.losses for part in parts)
    kept = {
        name: loss for name, loss in losses.items() if name.endswith(("mortality", "longevity", "disability", "income"))
    }
    return float(solvency_capital(kept, Supplied(), rules)["bscr"])


@dataclass(frozen=True)
class Views:
    """What the three views have in common. `volumes` are those for operational risk.

    Only the own view is given `own_risks`.
    """

    volumes: Mapping[str, float]
    supplied: Supplied
    rules: RuleSet
    own_risks: Sequence[OwnRisk] = ()

    def capital(self, parts: Sequence[Business], adopted: Mapping[str, float] | None = None) -> dict[str, float]:
        """Every module of the SCR of some businesses, with some models' figures in place of the formula's."""
        losses = added(part.losses for part in parts) | dict(adopted or {})
        amounts = solvency_capital(losses | dict(self.volumes), self.supplied, self.rules, self.own_risks)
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


def missing_modules(source: Mapping[str, str]) -> list[str]:
    """Those that count as zero, without the parts of one that is missing as a whole."""
    return [
        name
        for name, module in MODULES.items()
        if source[name] == "missing" and source[module.parent or "scr"] != "missing"
    ]


def lacking(source: Mapping[str, str], unvalued: Sequence[Unvalued] = ()) -> dict[str, str]:
    """What each total leaves out, in words."""
    gaps: dict[str, list[str]] = {}
    for name in missing_modules(source):
        for total in ancestors(name):
            gaps.setdefault(total, []).append(within_sentence(MODULES[name].label))
    found = {total: [f"{listed(words)} risk"] for total, words in gaps.items()}
    for total in MODULES:
        labels = [part.label for part in unvalued if any(total in (name, *ancestors(name)) for name in part.modules)]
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
