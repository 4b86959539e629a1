"""Counterparty default risk. Articles are those of Delegated Regulation (EU) 2015/35."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from orsaflow.core.aggregation import square_root
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.assets.kinds import UNRATED, UNRATED_BANK


class Counterparty(NamedTuple):
    """A type 1 exposure: a bank that holds cash, or a reinsurer."""

    name: str
    loss_given_default: float
    probability: float


def probability(credit_step: float | None, rules: RuleSet, downgrade_steps: float = 0.0) -> float:
    """The probability of default within a year (Art. 199), after any steps of downgrade."""
    law = rules.default
    if credit_step is None or credit_step in (UNRATED, UNRATED_BANK):
        return law.unrated_bank if credit_step == UNRATED_BANK else law.unrated
    return float(np.interp(credit_step + downgrade_steps, range(len(law.probabilities)), law.probabilities))


def reinsurer(
    name: str,
    credit_step: float | None,
    recoverables: float,
    mitigation: float,
    rules: RuleSet,
    collateral: float = 0.0,
    encumbered: bool = False,
    segregated: bool = False,
) -> Counterparty:
    """A reinsurer, whose default loses max(0, 0.5 (recoverables + 0.5 RM) - 0.5 collateral) (Art. 192(2)).

    RM, the `mitigation`, is the underwriting capital without its treaties less that with them. The two factors
    differ if it is `encumbered`, with 60% of its assets pledged. Collateral that is `segregated` counts in full.
    """
    law = rules.default
    exposure = recoverables + law.mitigation_share * max(mitigation, 0.0)
    share_lost = law.encumbered_reinsurance_loss if encumbered else law.reinsurance_loss
    collateral_share = law.encumbered_collateral_share if encumbered else law.collateral_share
    loss = max(share_lost * exposure - (1.0 if segregated else collateral_share) * collateral, 0.0)
    return Counterparty(name, loss, probability(credit_step, rules))


def single_names(counterparties: Iterable[Counterparty]) -> list[Counterparty]:
    """Each name once, largest first, with its probabilities weighted by loss (Art. 199(1)). A debt offsets nothing."""
    sums: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for name, loss, chance in counterparties:
        sums[name][0] += max(loss, 0.0)
        sums[name][1] += max(loss, 0.0) * chance
    merged = (Counterparty(name, loss, expected / loss) for name, (loss, expected) in sums.items() if loss > 0)
    return sorted(merged, key=lambda party: (-party.loss_given_default, party.name))


def deviation(names: list[Counterparty]) -> float:
    """The standard deviation of the loss on single names (Art. 201). With q = p (1 - p), its square is

    sum_ij q_i q_j L_i L_j / (1.25 (p_i + p_j) - p_i p_j) + sum_i 1.5 q_i L_i² / (2.5 - p_i)
    """
    losses, chances = np.array([party[1:] for party in names if party.probability > 0]).reshape(-1, 2).T
    p, group = np.unique(chances, return_inverse=True)
    weighted = p * (1 - p) * np.bincount(group, losses)
    between = weighted @ (1 / (1.25 * np.add.outer(p, p) - np.outer(p, p))) @ weighted
    return float(np.sqrt(between + np.sum(1.5 * chances * (1 - chances) / (2.5 - chances) * losses**2)))


def type_1(counterparties: Iterable[Counterparty], rules: RuleSet) -> float:
    """Three deviations, five, or the whole exposure, as the deviation is a larger share of it (Art. 200)."""
    names = single_names(counterparties)
    sigma, whole = deviation(names), sum((party.loss_given_default for party in names), 0.0)
    return next((times * sigma for share, times in rules.default.deviations.items() if sigma <= share * whole), whole)


def default_charge(counterparties: Iterable[Counterparty], rules: RuleSet, type_2: float = 0.0) -> float:
    """sqrt(T1² + 1.5 T1 T2 + T2²), where T2 is the loss on receivables (Art. 189)."""
    correlation = rules.default.correlation
    return square_root([type_1(counterparties, rules), type_2], [[1, correlation], [correlation, 1]])
