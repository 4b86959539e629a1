"""Rows of contracts or claims, cut into batches that each have a bounded number of distinct states.

A row has its `treaty` and `business`, the fields of `Policy` that apply to it, and those of `OpenClaims`, or of
`Lives` and `PremiumDates`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.numbering import numbered, one_of_each
from orsaflow.subjects.valuation.bulk.grid import Nodes, exact_nodes
from orsaflow.subjects.valuation.bulk.lookup import Lookup, by_step_paid_for
from orsaflow.subjects.valuation.bulk.totals import Key, added_by_month
from orsaflow.subjects.valuation.model.arrays import Array, Integers
from orsaflow.subjects.valuation.model.open_claim import OpenClaims
from orsaflow.subjects.valuation.model.payments import CoverModule, Payment, Timing, discount_factors
from orsaflow.subjects.valuation.model.policy import Policy
from orsaflow.subjects.valuation.model.premiums import PremiumDates
from orsaflow.subjects.valuation.model.states import Lives

Columns = Mapping[str, Any]
Part = tuple[str, str]  # a treaty and a business
CLAIM_STATE = tuple(field.name for field in fields(OpenClaims))
PREMIUM_DATES = tuple(field.name for field in fields(PremiumDates))
AMOUNTS = ("contracts", "waived_premium", "premium", "disability", "death", "instalment", "survival", "surrender")
"""The amounts of a contract, to which its cash flows are proportional."""
_OF_A_PAYMENT = ("treaty", "business", "life_share", *(field.name for field in fields(Policy)))
# A batch's size is its states times its steps. The fewest spread the cost of a call, and the most fit the processor's
# cache. Between the two, a batch takes the terms that are at least this share of its longest.
_FEWEST_CELLS = 10_000
_MOST_CELLS = 60_000
_LIKE_TERM = 0.7


def columns_of(frame: pd.DataFrame) -> dict[str, Any]:
    """A frame's columns as arrays."""
    return {
        name: column.array if isinstance(column.dtype, pd.CategoricalDtype) else column.to_numpy()
        for name, column in frame.items()
    }


def policy_of(rows: Columns) -> Policy:
    """The rows' amounts. One that they lack is zero."""
    claim_months = np.asarray(rows["claim_months"], np.int64)
    zero = np.broadcast_to(0.0, len(claim_months))
    names = [field.name for field in fields(Policy) if field.name != "claim_months"]
    return Policy(claim_months, **{name: np.asarray(rows.get(name, zero), float) for name in names})


def open_claims_of(rows: Columns, chosen: Integers | slice = slice(None)) -> OpenClaims:
    """The state of some of the rows' claims."""
    return OpenClaims(**{name: np.asarray(rows[name], np.int64)[chosen] for name in CLAIM_STATE})


def _dates_of(rows: Columns, chosen: Integers | slice = slice(None)) -> PremiumDates:
    return PremiumDates(**{name: np.asarray(rows[name][chosen], np.int64) for name in PREMIUM_DATES})


def life_of(row: Columns, claim: Columns | None) -> Lives:
    """The state of one contract's life, on a basis that has its risk class alone."""
    return Lives(
        risk_class=np.zeros(1, np.int64),
        age=np.asarray(row["age"], np.int64),
        duration=np.asarray(row["duration"], np.int64),
        months=np.asarray(row["months"], np.int64),
        claim_months=np.asarray(row["claim_months"], np.int64),
        claims=open_claims_of(claim) if claim else None,
        dates=_dates_of(row),
    )


def parts_of(rows: Columns) -> dict[Part, Array]:
    """Each treaty and business of the rows, with a weight of 1 on its own rows."""
    treaties = rows["treaty"]
    businesses = rows["business"]
    part = numbered(treaties, businesses)
    return {(treaties[row], businesses[row]): 1.0 * (part == number) for number, row in enumerate(one_of_each(part))}


class Batch:
    """Some `rows`, which have these `positions` among all."""

    def __init__(self, rows: Columns, positions: Integers, state: Integers, step: int) -> None:
        self.positions = positions
        self.rows = rows
        self.step = step
        self.policy = policy_of(self.rows)
        self.parts = parts_of(self.rows)
        self.lookup = Lookup(self.policy, state, int(state.max()) + 1, step)

    def values(self, by_basis: Sequence[Sequence[Payment]], curve: Curve) -> Iterator[tuple[Payment, Array]]:
        """Each payment that is not zero, with its value [policy, basis]. Every basis lists the same payments."""
        for payments in zip(*by_basis, strict=True):
            first = payments[0]
            if self.lookup.coefficients(first.amount).any() and any(each.per_unit.any() for each in payments):
                discounted = np.stack([each.per_unit for each in payments], axis=-1)
                discounted *= discount_factors(curve, first.timing, len(discounted), self.step)[:, None, None]
                if first.in_advance:
                    discounted = by_step_paid_for(discounted, first.in_advance)
                yield first, self.lookup.values(first.amount, first.timing, discounted)

    def cash_flows(self, payments: Sequence[Payment], shares: Mapping[CoverModule, Array]) -> dict[Key, Array]:
        """By treaty, business, module and kind, each month's payments. Those of no module are split by `shares`."""
        paid: dict[Key, list[Array]] = defaultdict(list)
        for (treaty, business), weights in self.parts.items():
            for module, share in shares.items():
                due = {}
                for payment in payments:
                    if payment.module not in (None, module) or not (payment.module or share.any()):
                        continue
                    key = payment.amount, payment.timing, payment.in_advance
                    if key not in due:
                        own = weights if payment.module else weights * share
                        due[key] = self.lookup.due(payment.amount, payment.timing, own, len(payment.per_unit))
                        if payment.in_advance:
                            due[key] = payment.in_advance.unused(due[key])
                    by_month = self._by_month(np.vecdot(due[key], payment.per_unit), payment.timing)
                    paid[treaty, business, module.value, payment.kind.value].append(by_month)
        return {name: added_by_month(flows) for name, flows in paid.items()}

    def _by_month(self, by_step: Array, timing: Timing) -> Array:
        if timing in (Timing.AT_MATURITY, Timing.TODAY):
            by_month = np.zeros(len(by_step) * self.step)
            by_month[:: self.step] = by_step
            return by_month
        return by_step.repeat(self.step) / self.step


@dataclass(frozen=True, eq=False)
class Payers:
    """Some `rows` of a batch, in states that are each one `life` of the batch with its premium's `dates`."""

    policies: Batch
    rows: Integers | slice
    life: Integers | slice
    dates: PremiumDates


@dataclass(frozen=True, eq=False)
class ContractBatch:
    """Some shares of contracts, each a `weight` of a `contract`, and their distinct `lives`.

    Contracts with different anniversaries share a life, so their premiums are valued apart, by `payers`.
    """

    policies: Batch
    lives: Lives
    contract: Integers
    weight: Array
    payers: Sequence[Payers]


@dataclass(frozen=True, eq=False)
class ContractBatches:
    """Some contracts' amounts, their `parts`, and their `batches`. Those can be gone through once, unless listed."""

    policy: Policy
    parts: Mapping[Part, Array]
    are_model_points: bool
    batches: Iterable[ContractBatch]


@dataclass(frozen=True, eq=False)
class ClaimBatch:
    """Some claims, their distinct `states`, and the `steps` of the longest term."""

    policies: Batch
    states: OpenClaims
    steps: int


def contract_batches(
    rows: Columns, step: int = 1, claims: Columns | None = None, nodes: Nodes | None = None
) -> ContractBatches:
    """The rows of some contracts, each in its own state unless it is shared between `nodes`.

    One whose life is in one of `claims` has its position there as `claimant`.
    """
    batches = _contract_batches(rows, step, claims, nodes or exact_nodes(rows))
    return ContractBatches(policy_of(rows), parts_of(rows), "life_share" in rows, batches)


def _contract_batches(rows: Columns, step: int, claims: Columns | None, nodes: Nodes) -> Iterator[ContractBatch]:
    def at_nodes(name: str) -> Integers:
        return np.asarray(rows[name][nodes.contract], np.int64)

    risk_class = at_nodes("risk_class")
    months = at_nodes("months")
    claim_months = at_nodes("claim_months")
    claimant = at_nodes("claimant") if claims else np.full(len(months), -1)
    in_claim = claimant >= 0

    # The end of cover is looked up. A boundary before it changes the flows, and so is part of the state.
    keys = [risk_class, nodes.age, nodes.duration, np.where(months < claim_months, months, -1)]
    if claims:
        keys.append(np.where(in_claim, numbered(*(claims[name] for name in CLAIM_STATE))[claimant], -1))
    state = numbered(*keys)
    example = one_of_each(state)
    furthest_boundary = _largest(state, months)
    furthest_end = _largest(state, claim_months)
    needed = {name: rows[name] for name in (*_OF_A_PAYMENT, *PREMIUM_DATES) if name in rows}
    are_shared = len(nodes.contract) > len(rows["age"])

    for states in _by_term(furthest_end, step):
        states = states[np.argsort(in_claim[example[states]], kind="stable")]
        own_claims = claimant[example[states]]
        own_claims = own_claims[own_claims >= 0]
        lives = Lives(
            risk_class=risk_class[example[states]],
            age=nodes.age[example[states]],
            duration=nodes.duration[example[states]],
            months=furthest_boundary[states],
            claim_months=furthest_end[states],
            claims=open_claims_of(claims, own_claims) if claims and len(own_claims) else None,
        )
        positions, life = _in_states(state, states)
        contract = nodes.contract[positions]
        weight = nodes.weight[positions]
        shares = _taken(needed, contract)
        if are_shared:
            shares |= {name: shares[name] * weight for name in AMOUNTS}
        policies = Batch(shares, positions, life, step)
        yield ContractBatch(policies, lives, contract, weight, list(_payers(policies, life, lives)))


def _payers(policies: Batch, life: Integers, lives: Lives) -> Iterator[Payers]:
    rows = policies.rows
    state = numbered(life, *(rows[name] for name in PREMIUM_DATES))
    example = one_of_each(state)
    if len(example) == len(lives.age):
        yield Payers(policies, slice(None), slice(None), _dates_of(rows, one_of_each(life)))
        return
    cells = len(example) * max(int(lives.months.max()) // policies.step, 1)
    for states in np.array_split(np.arange(len(example)), min(-(-cells // _MOST_CELLS), len(example))):
        own = _batch(rows, state, states, policies.step)
        yield Payers(own, own.positions, life[example[states]], _dates_of(rows, example[states]))


def claim_batches(rows: Columns, step: int = 1) -> Iterator[ClaimBatch]:
    """The rows of some claims."""
    state = numbered(*(rows[name] for name in CLAIM_STATE))
    example = one_of_each(state)
    furthest_end = _largest(state, np.asarray(rows["claim_months"], np.int64))
    for states in _by_term(furthest_end, step):
        steps = max(int(furthest_end[states].max()) // step, 1)
        yield ClaimBatch(_batch(rows, state, states, step), open_claims_of(rows, example[states]), steps)


def _largest(state: Integers, values: Integers) -> Integers:
    largest = np.zeros(state.max() + 1, np.int64)
    np.maximum.at(largest, state, values)
    return largest


def _by_term(months: Integers, step: int) -> Iterator[Integers]:
    """The states in batches of like terms, so that few are followed further than they need."""
    waiting = np.argsort(-months, kind="stable")
    while len(waiting):
        steps = max(months[waiting[0]] // step, 1)
        alike = np.count_nonzero(months[waiting] >= _LIKE_TERM * months[waiting[0]])
        size = max(min(max(alike, _FEWEST_CELLS // steps), _MOST_CELLS // steps), 1)
        yield waiting[:size]
        waiting = waiting[size:]


def _batch(rows: Columns, state: Integers, chosen: Integers, step: int) -> Batch:
    """The policies in the `chosen` states, which are numbered anew in that order."""
    positions, own_state = _in_states(state, chosen)
    return Batch(_taken(rows, positions), positions, own_state, step)


def _in_states(state: Integers, chosen: Integers) -> tuple[Integers, Integers]:
    """The positions of the rows in the `chosen` states, and the place of each one's state among those."""
    renumbered = np.full(state.max() + 1, -1)
    renumbered[chosen] = np.arange(len(chosen))
    own_state = renumbered[state]
    positions = np.flatnonzero(own_state >= 0)
    return positions, own_state[positions]


def _taken(rows: Columns, positions: Integers) -> dict[str, Any]:
    """Some of the rows. A column that stands for one value, as a broadcast does, stays so."""
    return {
        name: np.broadcast_to(column[0], len(positions))
        if isinstance(column, np.ndarray) and not column.strides[0]
        else column.take(positions)
        for name, column in rows.items()
    }
