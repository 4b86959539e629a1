"""What reinsurers take of the businesses' cash flows and losses. Articles are of Delegated Regulation (EU) 2015/35."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.business import Business, added, times
from orsaflow.subjects.modules import MODULES
from orsaflow.subjects.solvency.run_off import MONEY, Paths, no_paths
from orsaflow.subjects.solvency.standard_formula import underwriting_capital

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Treaty

RECOVERY = 0.5  # of what a reinsurer in default owes: the most that Art. 42(5) allows without evidence
GROSS = ""
Book = dict[str, Paths]
"""The GROSS figures, and each treaty's part of them."""
_OWED = (*MONEY, "nslt_net_provisions")


class Run(NamedTuple):
    """The run-off of a business, or of its part that is or is not of claims already `incurred`."""

    part: Business
    incurred: bool
    paths: Paths


def share(name: str, treaties: Mapping[str, Treaty], part: Business, incurred: bool) -> float:
    """A treaty's share of a gross business, or of a part that was valued for a treaty.

    A quota share of the whole book takes its share of the gross, less its share of what a surplus or an excess took.
    """
    treaty = treaties[name]
    if part.treaty == name:
        return 1.0
    if treaty.share is None or (incurred and not treaty.covers_incurred):
        return 0.0
    if treaty.segments and (part.kind.disability or part.name not in treaty.segments):
        return 0.0
    return treaty.share if part.treaty is None else -treaty.share * (treaties[part.treaty].share is None)


def _is_shared(name: str, part: Business | None = None, treaties: Mapping[str, Treaty] | None = None) -> bool:
    """Whether reinsurers share a loss or a volume. They bear no expenses, and an excess has no premiums to lose."""
    if part and treaties and part.treaty and treaties[part.treaty].kind == "excess" and ".lapse" in name:
        return False
    volume = name == "capital_at_risk" or (name.endswith(("net_premium", "net_provisions")) and name not in _OWED)
    return volume or (name in MODULES and not name.endswith("expense"))


def net_losses(parts: Sequence[Business], treaties: Mapping[str, Treaty]) -> list[Business]:
    """The gross businesses, with the losses that the treaties leave."""

    def ceded(part: Business) -> dict[str, float]:
        taken = sum(share(name, treaties, part, part.kind.incurred) for name in treaties)
        return {name: -taken * loss for name, loss in part.losses.items() if _is_shared(name, part, treaties)}

    return [
        replace(gross, losses=added([gross.losses, *(ceded(part) for part in parts if part.name == gross.name)]))
        for gross in parts
        if gross.treaty is None
    ]


def excess_rates(runs: Sequence[Run], treaties: Mapping[str, Treaty]) -> dict[str, float]:
    """The share of the contracts' premiums that pays for the expected cost of each excess treaty's future claims."""
    cover = [run for run in runs if run.part.kind.disability and not run.incurred]
    premiums = -sum(run.paths["value"][0, 0] for run in cover if run.part.treaty is None)
    return {
        name: sum(run.paths["value"][1, 0] for run in cover if run.part.treaty == name) / premiums
        for name, treaty in treaties.items()
        if treaty.kind == "excess" and premiums > 0
    }


def divided(runs: Sequence[Run], treaties: Mapping[str, Treaty], rates: Mapping[str, float]) -> Book:
    """The gross figures of some businesses, and each treaty's: premiums less commission, and benefits."""
    book = {GROSS: added([no_paths(), *(run.paths for run in runs if run.part.treaty is None)])}
    for name, treaty in treaties.items():
        price, ceded = 1 + treaty.margin - treaty.commission, [no_paths()]
        for part, incurred, paths in runs:
            taken = share(name, treaties, part, incurred)
            paying = rates.get(name, 0.0) * (part.kind.disability and part.treaty is None)
            if taken or paying:
                terms = np.array([[price * (taken + paying)], [taken], [0.0]])
                ceded.append({key: path * (terms if key in MONEY else taken) for key, path in paths.items()})
                ceded[-1] = {
                    key: path for key, path in ceded[-1].items() if key in _OWED or _is_shared(key, part, treaties)
                }
        book[name] = added(ceded)
    return book


def retained(book: Book) -> Paths:
    """The gross figures less every treaty's."""
    return added([book[GROSS], *(times(paths, -1) for name, paths in book.items() if name != GROSS)])


def fair_share(net: Paths, priced: Paths, taken: float, margin: float) -> Paths:
    """A quota share's part, if it was priced on the figures `priced`: fairly, but for `margin` of the ceded premiums.

    The reinsurer takes its share of every departure from those figures, and of every loss but that on expenses.
    """
    kept = np.array([[1 - margin], [1.0], [1.0]])
    owed = {key: net[key] - priced[key] * (kept if key in MONEY else 1) for key in _OWED}
    return times(owed | {key: path for key, path in net.items() if _is_shared(key)}, taken)


def recoverable(ceded: Paths) -> Array:
    """What a treaty is worth to the insurer at each date, before expected default."""
    return ceded["value"].sum(axis=0) + ceded["nslt_net_provisions"]


def expected_default(owed: Array, collateral: float, probability: float, discount: Array) -> float:
    """Sum over years t of p (1 - p)^t v(t) (1 - RECOVERY) max(owed(t) - collateral, 0) (Art. 42)."""
    failing = probability * (1 - probability) ** np.arange(len(owed))
    return float((1 - RECOVERY) * (failing * discount) @ np.maximum(owed - collateral, 0))


def settlement(owed: float, collateral: float) -> float:
    """What changes hands when a reinsurer fails. The insurer pays a debt in full.

    >>> settlement(100, 20), settlement(-30, 20)
    (60.0, -30.0)
    """
    return owed - (1 - RECOVERY) * max(owed - collateral, 0.0)


def mitigations(net: Paths, ceded: Iterable[Paths], year: int, rules: RuleSet) -> list[float]:
    """For each treaty, the underwriting capital without it less that with it (Art. 196)."""
    sides = [{}, *ceded]
    losses = {
        name: path[year] + np.array([side[name][year] if name in side else 0.0 for side in sides])
        for name, path in net.items()
        if name in MODULES
    }
    capital = underwriting_capital(losses, rules) + np.zeros(len(sides))
    return (capital[1:] - capital[0]).tolist()
