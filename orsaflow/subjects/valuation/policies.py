"""Present values and cash flows of policies, from a projection.

A value is linear in a policy's amounts. So unit values are accumulated once for each starting state and term, and each
policy looks its own up. Payments are spread evenly over their step, and a survival benefit falls at the last's end.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from orsaflow.subjects.valuation import loans
from orsaflow.subjects.valuation.claims import ClaimStates
from orsaflow.subjects.valuation.continuance import Array, Integers, accumulated
from orsaflow.subjects.valuation.projection import Lives, Projection

AMOUNTS = ("contracts", "waived_premium", "premium", "disability", "death", "instalment", "survival", "surrender")
CLAIM_STATE = tuple(ClaimStates.__dataclass_fields__)
# Beyond so many distinct ages, lives are projected from ages some months apart, and each policy lies between two.
# For each length of step, the spacing lets those ages fall evenly between birthdays.
_MOST_AGES, _SPACING = 64, {1: 7, 3: 9, 6: 18}


class Lookup:
    """Where each policy lies in a table whose first axis is the term in steps. Between cells, it takes from both."""

    def __init__(self, *axes: tuple[Array | Integers, int]) -> None:
        """Each axis is given as the policies' positions along it, and its length."""
        from scipy.sparse import csr_array

        self.shape = tuple(size for _, size in axes)
        cells, weights = [np.zeros(len(axes[0][0]), np.int32)], [np.ones(len(axes[0][0]))]
        for position, size in axes:
            position = np.minimum(position, size - 1)  # a mean may pass the last cell by a rounding error
            low = position.astype(np.int32)
            cells, above = [cell * size + low for cell in cells], position - low
            if above.any():
                cells += [cell + (above > 0) for cell in cells]
                weights = [weight * part for part in (1 - above, above) for weight in weights]
        columns, shares = np.stack(cells, axis=1), np.stack(weights, axis=1)
        starts = np.arange(0, columns.size + 1, len(cells), dtype=np.int32)
        shape = len(columns), int(np.prod(self.shape))
        self._matrix = csr_array((shares.ravel(), columns.ravel(), starts), shape=shape)
        self._transposed = self._matrix.T

    def values(self, amounts: Array, table: Array) -> Array:
        """[policy, basis]: each policy's amount times its entry in a table that has one more axis, of bases."""
        found: Array = self._matrix @ table.reshape(-1, table.shape[-1])
        found *= amounts[:, None]
        return found

    def by_term(self, amounts: Array) -> Array:
        """The amounts, summed into the table's cells."""
        return np.asarray(self._transposed @ amounts, dtype=float).reshape(self.shape)

    def covered(self, amounts: Array) -> Array:
        """The amounts of the policies still covered in each step."""
        return self.by_term(amounts)[:0:-1].cumsum(axis=0)[::-1]


def present_values(flow: Array, discount: Array) -> Array:
    """For each term in steps from 0, the value of a flow by step (first axis)."""
    return accumulated(flow * discount[: len(flow)].reshape(-1, *[1] * (flow.ndim - 1)), 0)


def total(amounts: Array, flow: Array) -> Array:
    """By step, amounts times the first basis's flow, summed over starting states."""
    return (amounts * flow[..., 0]).reshape(len(amounts), -1).sum(axis=1)


def numbered(*keys: Any) -> Integers:
    """The number of each row's group, in order of first appearance. Each key is a label or a whole number."""
    number = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        codes = key.codes if isinstance(key, pd.Categorical) else np.asarray(key)
        codes = codes.astype(np.int64) if codes.dtype.kind in "biuf" else pd.factorize(codes)[0]
        if int(number.max()) * int(np.ptp(codes) + 1) > 2**60:
            number = pd.factorize(number)[0]
        number = number * (np.ptp(codes) + 1) + codes - codes.min()
    return np.asarray(pd.factorize(number)[0])


def parts_of(frame: pd.DataFrame) -> Iterator[tuple[str, str, Array]]:
    """Each `treaty` and `business` of some rows, with a weight of 1 on its own rows."""
    (treaty, treaties), (business, businesses) = (pd.factorize(frame[name]) for name in ("treaty", "business"))
    part = treaty * len(businesses) + business
    for number in np.flatnonzero(np.bincount(part)):
        yield treaties[number // len(businesses)], businesses[number % len(businesses)], 1.0 * (part == number)


def _steps(months: Array, step: int) -> int:
    return max(int(np.ceil(months.max() / step)), 1)


class Values(NamedTuple):
    """[policy, basis]: present values. `overheads` are for a yearly expense of 1, and no commission is taken off."""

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
        ages = np.flatnonzero(np.bincount(age))
        if len(ages) > most_ages or (ages % step).any():
            spacing = _SPACING[step]
            ages = np.arange(ages[0] // step * step, ages[-1] + spacing, spacing)
        self.position = position = np.interp(np.arange(age.max() + 1), ages, np.arange(len(ages))).take(age)
        oldest = int((age + self.months).max() + np.diff(ages).max(initial=0) * (position % 1).any()) + step
        if claimants:
            claimant = frame["claimant"].to_numpy()
            position = np.where(claimant < 0, position, len(ages) + claimant)
            oldest = int(max(oldest, (claimants.age[claimant] + self.months)[claimant >= 0].max(initial=0) + step))
        self.steps, states = _steps(self.months, step), len(ages) + (len(claimants.age) if claimants else 0)
        self.lives = Lives(ages, claimants, step, self.steps, oldest)
        self.cover = self.benefit = Lookup((self.months / step, self.steps + 1), (position, states))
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
            self.cover = Lookup((self.months / step, self.steps + 1), (position, states))
            term = self.claim_months / step, self.claim_steps + 1
            self.benefit = Lookup(term, (position, states), (boundary, len(boundaries)))

    def amount(self, name: str) -> Array:
        """One of AMOUNTS, for each policy."""
        return self.amounts.get(name, np.zeros(len(self.frame)))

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
        nothing = np.zeros((len(self.frame), 1))

        def value(amounts: Array | None, flow: Array, weights: Array = discount, where: Lookup = self.cover) -> Array:
            return (
                nothing
                if amounts is None or not amounts.any()
                else where.values(amounts, present_values(flow, weights))
            )

        life = value(self._level_death, projection.deaths)
        if "instalment" in self.amounts:
            balances, instalments = self._loans
            due = balances.due(projection.deaths * discount[: self.steps, None, None])
            life = life + sum(self.cover.values(*node) for node in zip(instalments, due, strict=True))
        if "survival" in self.amounts:
            life = life + self.cover.values(
                self.amounts["survival"], projection.in_force * at_ends[: self.steps + 1, None, None]
            )
        (today, change), middle = self._surrenders, np.arange(len(discount)) + 0.5
        return Values(
            life,
            value(self.amounts.get("disability"), projection.paid, where=self.benefit),
            value(self.amounts.get("waived_premium"), projection.active)
            + value(self.amounts.get("premium"), projection.covered),
            value(self.amounts.get("contracts"), projection.covered, discount * overhead),
            value(today, projection.lapses) + value(change, projection.lapses, discount * middle),
        )

    def death_cover(self, weights: Array) -> Array:
        """By step and starting state, what a death would cost on the policies with these weights."""
        due = self.cover.covered(self._level_death * weights)
        if "instalment" in self.amounts:
            balances, instalments = self._loans
            due += balances.outstanding(np.stack([self.cover.by_term(each * weights) for each in instalments]))
        return due

    def benefits(self, projection: Projection, weights: Array) -> dict[str, Array]:
        """The first basis's payments on disability, death and survival in each step, of policies with these weights."""
        return {
            "disability": total(self.benefit.covered(self.amount("disability") * weights), projection.paid),
            "death": total(self.death_cover(weights), projection.deaths),
            "survival": total(self.cover.by_term(self.amount("survival") * weights), projection.in_force),
        }

    def shared(self, projection: Projection, weights: Array) -> tuple[Array, Array, Array]:
        """The same for premiums, for the years of cover that bear overheads, and for surrender values."""

        def paid(amounts: Array | None, flow: Array) -> Array:
            if amounts is None or not amounts.any():
                return np.zeros(self.steps)
            return total(self.cover.covered(amounts * weights), flow)

        (today, change), amounts = self._surrenders, self.amounts
        return (
            paid(amounts.get("waived_premium"), projection.active) + paid(amounts.get("premium"), projection.covered),
            paid(amounts.get("contracts"), projection.covered),
            paid(today, projection.lapses) + paid(change, projection.lapses) * (np.arange(self.steps) + 0.5),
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
        states = rows[np.unique(state, return_index=True)[1]]
        self.states, months = ClaimStates(*states.T), frame["months"].to_numpy(float)
        self.steps, self.disability = _steps(months, step), frame["disability"].to_numpy(float)
        self.arrears = frame["arrears"].to_numpy(float) if "arrears" in frame else np.zeros(len(frame))
        self.cover = Lookup((months / step, self.steps + 1), (state, len(states)))
