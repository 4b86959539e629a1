"""Rows of contracts or claims, cut into batches that each have a bounded number of distinct states.

A row has its `treaty` and `business`, the fields of `Policy` that apply to it, and those of `Lives` or `OpenClaims`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.numbering import numbered, one_of_each
from orsaflow.subjects.valuation.bulk.lookup import Lookup
from orsaflow.subjects.valuation.bulk.totals import Key, added_by_month
from orsaflow.subjects.valuation.model.arrays import Array, Integers
from orsaflow.subjects.valuation.model.open_claim import OpenClaims
from orsaflow.subjects.valuation.model.payments import CoverModule, Payment, Timing, discount_factors
from orsaflow.subjects.valuation.model.policy import Policy
from orsaflow.subjects.valuation.model.states import Lives

Columns = Mapping[str, Any]
Part = tuple[str, str]  # a treaty and a business
CLAIM_STATE = tuple(field.name for field in fields(OpenClaims))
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


def life_of(row: Columns, claim: Columns | None) -> Lives:
    """The state of one contract's life, on a basis that has its risk class alone."""
    return Lives(
        risk_class=np.zeros(1, np.int64),
        age=np.asarray(row["age"], np.int64),
        duration=np.asarray(row["duration"], np.int64),
        months=np.asarray(row["months"], np.int64),
        claim_months=np.asarray(row["claim_months"], np.int64),
        claims=open_claims_of(claim) if claim else None,
    )


def parts_of(rows: Columns) -> dict[Part, Array]:
    """Each treaty and business of the rows, with a weight of 1 on its own rows."""
    treaties = rows["treaty"]
    businesses = rows["business"]
    part = numbered(treaties, businesses)
    return {(treaties[row], businesses[row]): 1.0 * (part == number) for number, row in enumerate(one_of_each(part))}


class Batch:
    """The policies at some `positions` among the rows."""

    def __init__(self, rows: Columns, positions: Integers, state: Integers, step: int) -> None:
        self.positions = positions
        whole = len(positions) == len(rows["claim_months"])
        self.rows = rows if whole else {name: column.take(positions) for name, column in rows.items()}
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
                    key = payment.amount, payment.timing
                    if key not in due:
                        own = weights if payment.module else weights * share
                        due[key] = self.lookup.due(payment.amount, payment.timing, own, len(payment.per_unit))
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
class ContractBatch:
    """Some contracts, and their distinct `lives`."""

    policies: Batch
    lives: Lives


@dataclass(frozen=True, eq=False)
class ClaimBatch:
    """Some claims, their distinct `states`, and the `steps` of the longest term."""

    policies: Batch
    states: OpenClaims
    steps: int


def contract_batches(rows: Columns, step: int = 1, claims: Columns | None = None) -> Iterator[ContractBatch]:
    """The rows of some contracts. One whose life is in one of `claims` has its position there as `claimant`."""
    months = np.asarray(rows["months"], np.int64)
    claim_months = np.asarray(rows["claim_months"], np.int64)
    claimant = np.asarray(rows["claimant"]) if claims else np.full(len(months), -1)
    in_claim = claimant >= 0

    # The end of cover is looked up. A boundary before it changes the flows, and so is part of the state.
    keys = [rows["risk_class"], rows["age"], rows["duration"], np.where(months < claim_months, months, -1)]
    if claims:
        keys.append(np.where(in_claim, numbered(*(claims[name] for name in CLAIM_STATE))[claimant], -1))
    state = numbered(*keys)
    example = one_of_each(state)
    furthest_boundary = _largest(state, months)
    furthest_end = _largest(state, claim_months)

    for states in _by_term(furthest_end, step):
        states = states[np.argsort(in_claim[example[states]], kind="stable")]
        own_claims = claimant[example[states]]
        own_claims = own_claims[own_claims >= 0]
        lives = Lives(
            risk_class=rows["risk_class"][example[states]].astype(np.int64),
            age=rows["age"][example[states]].astype(np.int64),
            duration=rows["duration"][example[states]].astype(np.int64),
            months=furthest_boundary[states],
            claim_months=furthest_end[states],
            claims=open_claims_of(claims, own_claims) if claims and len(own_claims) else None,
        )
        yield ContractBatch(_batch(rows, state, states, step), lives)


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
    renumbered = np.full(state.max() + 1, -1)
    renumbered[chosen] = np.arange(len(chosen))
    own_state = renumbered[state]
    positions = np.flatnonzero(own_state >= 0)
    return Batch(rows, positions, own_state[positions], step)
