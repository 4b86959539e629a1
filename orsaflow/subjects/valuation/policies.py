"""Present values and cash flows of policies, from a projection.

A value is linear in a policy's amounts. So unit values are accumulated once for each starting state and term, and each
policy looks its own up. Payments are spread evenly over their step, and a survival benefit falls at the last's end.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.numbering import numbered, one_of_each
from orsaflow.subjects.valuation import loans
from orsaflow.subjects.valuation.claims import ClaimStates
from orsaflow.subjects.valuation.continuance import Array, Integers, accumulated
from orsaflow.subjects.valuation.lookup import Lookup
from orsaflow.subjects.valuation.projection import Lives, Projection

AMOUNTS = ("contracts", "waived_premium", "premium", "disability", "death", "instalment", "survival", "surrender")
CLAIM_STATE = tuple(ClaimStates.__dataclass_fields__)
# Beyond so many distinct ages, lives are projected from ages some months apart, and each policy lies between two.
# For each length of step, the spacing lets those ages fall evenly between birthdays.
_MOST_AGES, _SPACING = 64, {1: 7, 3: 9, 6: 18}


def present_values(flow: Array, discount: Array) -> Array:
    """For each term in steps from 0, the value of a flow by step (first axis)."""
    return accumulated(flow * discount[: len(flow)].reshape(-1, *[1] * (flow.ndim - 1)), 0)


def total(amounts: Array, flow: Array) -> Array:
    """[step, basis]: amounts times a flow, summed over starting states."""
    return (amounts.reshape(len(amounts), 1, -1) @ flow.reshape(len(amounts), -1, flow.shape[-1]))[:, 0]


def parts_of(frame: pd.DataFrame) -> Iterator[tuple[str, str, Array]]:
    """Each `treaty` and `business` of some rows, with a weight of 1 on its own rows."""
    treaties, businesses = frame["treaty"].array, frame["business"].array
    part = numbered(treaties, businesses)
    for number in range(part.max() + 1):
        own = part == number
        yield treaties[own.argmax()], businesses[own.argmax()], own.astype(float)


def _steps(months: Array, step: int) -> int:
    return max(int(np.ceil(months.max() / step)), 1)


class Values(NamedTuple):
    """[basis, policy]: present values. `overheads` are for a yearly expense of 1, and no commission is taken off."""

    life_benefits: Array
    health_benefits: Array
    premiums: Array
    overheads: Array
    surrenders: Array


class Contracts:
    """Contracts of one product, or groups of them, and the starting states that they need.

    The frame has each `age` and the `months` to the contract's boundary, and those of AMOUNTS that apply: the number of
    `contracts`, a year's premium (`waived_premium` where it stops in claim), a year's `disability` benefit, a level
    `death` benefit, a year's `instalment` of a loan at `loan_force` that is repaid on death, a `survival` benefit, and
    today's `surrender` value, which moves in a straight line to `surrender_share` of the survival benefit.
    With `renewable`, claims begun by the boundary are paid for up to `claim_months`. A contract whose life is in claim
    has the position of that claim among `claimants` in its column `claimant`, and any other has -1.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        step: int = 1,
        renewable: bool = False,
        claimants: ClaimStates | None = None,
        most_ages: int = _MOST_AGES,
    ) -> None:
        self.frame, self.step, self.parts = frame, step, list(parts_of(frame))
        self.amounts = {name: frame[name].to_numpy(float) for name in AMOUNTS if name in frame and frame[name].any()}
        age, self.months = frame["age"].to_numpy(np.int64), frame["months"].to_numpy(float)
        ages = present = np.flatnonzero(np.bincount(age))
        if len(ages) > most_ages or (ages % step).any():
            spacing = _SPACING[step]
            ages = np.arange(ages[0] // step * step, ages[-1] + spacing, spacing)
        between = not np.isin(present, ages).all()
        self.position = position = np.interp(np.arange(age.max() + 1), ages, np.arange(len(ages))).take(age)
        oldest = int((age + self.months).max() + np.diff(ages).max(initial=0) * between) + step
        # Model points have mean terms. Contracts have whole months, and many have the same.
        keys = [frame[name] for name in ("age", "months", "claim_months", "claimant") if name in frame]
        self._alike = numbered(*keys) if all(key.dtype.kind == "i" for key in keys) else None
        if claimants:
            claimant = frame["claimant"].to_numpy()
            position = np.where(claimant < 0, position, len(ages) + claimant)
            oldest = int(max(oldest, (claimants.age[claimant] + self.months)[claimant >= 0].max(initial=0) + step))
        self.steps, states = _steps(self.months, step), len(ages) + (len(claimants.age) if claimants else 0)
        self.lives = Lives(ages, claimants, step, self.steps, oldest)
        self.cover = self.benefit = self.lookup((self.months / step, self.steps + 1), (position, states))
        self.claim_months = frame["claim_months"].to_numpy(float) if renewable else self.months
        self.claim_steps = _steps(self.claim_months, step)
        if renewable:  # values are nearly linear in the boundary, so one in each quarter is enough
            boundaries = np.arange(0, 13, max(step, 3))
            self.lives = Lives(
                ages,
                claimants,
                step,
                12 // step,
                int(self.lives.all_ages.max()) + 13,
                boundaries // step,
                self.claim_steps,
            )
            self.steps, boundary = self.lives.steps, self.months / boundaries[1]
            self.cover = self.lookup((self.months / step, self.steps + 1), (position, states))
            term = self.claim_months / step, self.claim_steps + 1
            self.benefit = self.lookup(term, (position, states), (boundary, len(boundaries)))

    def lookup(self, *axes: tuple[Array | Integers, int]) -> Lookup:
        """Where the contracts lie in a table whose axes depend on their ages, terms and claims alone."""
        return Lookup(*axes, alike=self._alike)

    def amount(self, name: str) -> Array:
        """One of AMOUNTS, for each policy."""
        return self.amounts[name] if name in self.amounts else np.zeros(len(self.frame))

    @cached_property
    def _loans(self) -> tuple[loans.Balances, Array]:
        """The balances at the interpolation's nodes, and each policy's (columns) instalment on each node."""
        instalment, forces = self.amounts["instalment"], self.frame["loan_force"].to_numpy(float)
        forces = np.where(instalment != 0, forces, forces[instalment != 0][0])
        nodes, weights = loans.interpolation(forces, self.steps * self.step / 12, 1e-7 if self.step == 1 else 1e-3)
        return loans.Balances(nodes, self.steps, self.step), weights * instalment

    @cached_property
    def _level_death(self) -> Array:
        """A renewable loan's balance is what its instalments repay by the boundary, and this much that is left then."""
        if "instalment" not in self.amounts or self.lives.boundaries is None:
            return self.amount("death")
        force, later = self.frame["loan_force"].to_numpy(float), (self.claim_months - self.months) / 12
        return self.amount("death") + self.amounts["instalment"] * loans.annuity_certain(later, force) * np.exp(
            -force * self.months / 24
        )

    @cached_property
    def _surrenders(self) -> tuple[Array, Array]:
        """The surrender value today, and its change in each step."""
        today = self.amount("surrender")
        last = self.amount("survival") * self.frame.get("surrender_share", 0.0)
        return today, np.asarray(last - today) / np.maximum(self.months / self.step, 1)

    def values(self, projection: Projection, discount: Array, at_ends: Array, overhead: Array) -> Values:
        """Each policy's values, from the mean `discount` and `overhead` in each step, and the discount at its ends."""

        def value(*terms: tuple[Array | None, Array, Array], where: Lookup = self.cover) -> Array | None:
            found = None
            for amounts, flow, weights in terms:
                if amounts is not None and amounts.any():
                    found = where.values(amounts, present_values(flow, weights), found)
            return found

        amounts, life = self.amounts, value((self._level_death, projection.deaths, discount))
        if "instalment" in amounts:
            balances, instalments = self._loans
            due = balances.due(projection.deaths * discount[: self.steps, None, None])
            for instalment, table in zip(instalments, due, strict=True):
                life = self.cover.values(instalment, table, life)
        if "survival" in amounts:
            at_maturity = projection.in_force * at_ends[: self.steps + 1, None, None]
            life = self.cover.values(amounts["survival"], at_maturity, life)
        (today, change), middle = self._surrenders, np.arange(len(discount)) + 0.5
        found = (
            life,
            value((amounts.get("disability"), projection.paid, discount), where=self.benefit),
            value(
                (amounts.get("waived_premium"), projection.active, discount),
                (amounts.get("premium"), projection.covered, discount),
            ),
            value((amounts.get("contracts"), projection.covered, discount * overhead)),
            value((today, projection.lapses, discount), (change, projection.lapses, discount * middle)),
        )
        return Values(*(np.zeros((1, len(self.frame))) if part is None else part for part in found))

    def death_cover(self, weights: Array) -> Array:
        """By step and starting state, what a death would cost on the policies with these weights."""
        due = self.cover.covered(self._level_death * weights)
        if "instalment" in self.amounts:
            balances, instalments = self._loans
            due += balances.outstanding(np.stack([self.cover.by_term(each * weights) for each in instalments]))
        return due

    def life_benefits(self, projection: Projection, weights: Array) -> dict[str, Array]:
        """[step, basis]: the payments on death and survival of the policies with these weights."""
        return {
            "death": total(self.death_cover(weights), projection.deaths),
            "survival": total(self.cover.by_term(self.amount("survival") * weights), projection.in_force),
        }

    def health_benefits(self, projection: Projection, weights: Array) -> dict[str, Array]:
        """The same on disability."""
        return {"disability": total(self.benefit.covered(self.amount("disability") * weights), projection.paid)}

    def shared(self, projection: Projection, weights: Array) -> tuple[Array, Array, Array]:
        """The same for premiums, for the years of cover that bear overheads, and for surrender values."""

        def paid(amounts: Array | None, flow: Array) -> Array:
            if amounts is None or not amounts.any():
                return np.zeros((self.steps, flow.shape[-1]))
            return total(self.cover.covered(amounts * weights), flow)

        (today, change), amounts = self._surrenders, self.amounts
        return (
            paid(amounts.get("waived_premium"), projection.active) + paid(amounts.get("premium"), projection.covered),
            paid(amounts.get("contracts"), projection.covered),
            paid(today, projection.lapses) + paid(change, projection.lapses) * (np.arange(self.steps)[:, None] + 0.5),
        )

    def due_on_death(self) -> Array:
        """What each policy would pay on a death today."""
        if "instalment" not in self.amounts:
            return self.amount("death")
        balance = loans.annuity_certain(self.claim_months / 12, self.frame["loan_force"])
        return self.amount("death") + self.amounts["instalment"] * balance


class Claims:
    """Claims of one product, or groups of them, and their distinct states.

    The frame has the CLAIM_STATE columns, the `months` of cover left, a year's `disability` benefit and any `arrears`.
    """

    def __init__(self, frame: pd.DataFrame, step: int = 1) -> None:
        self.frame, self.step, self.parts = frame, step, list(parts_of(frame))
        rows = frame[list(CLAIM_STATE)].to_numpy(np.int64)
        state = numbered(*rows.T)
        states = rows[one_of_each(state)]
        self.states, months = ClaimStates(*states.T), frame["months"].to_numpy(float)
        self.steps, self.disability = _steps(months, step), frame["disability"].to_numpy(float)
        self.arrears = frame["arrears"].to_numpy(float) if "arrears" in frame else np.zeros(len(frame))
        self.cover = Lookup((months / step, self.steps + 1), (state, len(states)))
