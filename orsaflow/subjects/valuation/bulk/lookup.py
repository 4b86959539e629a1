"""Find each policy's value in a table by term and state, and sum the policies' cash flows.

For an amount that is level, the table is the running total of a discounted flow. An amount that moves over the term,
such as a loan's balance, is written as a polynomial in time, c0 + c1 t + c2 t² + ..., and each power has its table.
"""

from __future__ import annotations

import numpy as np

from orsaflow.subjects.valuation.model.arrays import Array, Integers, accumulated
from orsaflow.subjects.valuation.model.payments import Timing
from orsaflow.subjects.valuation.model.policy import Amount, Policy
from orsaflow.subjects.valuation.model.premiums import Instalments

_TOLERANCE = 1e-5  # of a polynomial at the two ends of a policy's term, as a share of the amount's largest value
_NODE_COUNTS = (2, 4, 6, 8, 12, 16)


class Lookup:
    """Some policies, each in one of so many `states`. Their terms are whole steps of `step` months."""

    def __init__(self, policies: Policy, state: Integers, states: int, step: int) -> None:
        self._policies = policies
        self._state = state
        self._states = states
        self._step = step
        self._term = policies.claim_months // step
        self._cells = np.ravel_multi_index((self._term, state), (self._term.max() + 1, states))
        self._coefficients: dict[Amount, Array] = {}

    def coefficients(self, amount: Amount) -> Array:
        """[power, policy]: the amount as a polynomial in the months from today."""
        if amount not in self._coefficients:
            self._coefficients[amount] = _polynomial(amount, self._policies)
        return self._coefficients[amount]

    def values(self, amount: Amount, timing: Timing, discounted: Array) -> Array:
        """[policy, basis]: each policy's value, from a `discounted` flow [step, state, basis] for each 1 of amount."""
        steps = len(discounted)
        if timing in (Timing.TODAY, Timing.OVERDUE):
            return self._once(amount, timing)[:, None] * discounted[0, self._state]
        if timing is Timing.AT_MATURITY:
            due = self._once(amount, timing) * (self._term < steps)
            return due[:, None] * discounted[np.minimum(self._term, steps - 1), self._state]

        term = np.minimum(self._term, steps)
        months = self._middles(steps)[:, None, None]
        level, *slopes = self.coefficients(amount)
        values = accumulated(discounted)[term, self._state]
        values *= level[:, None]
        for coefficient in slopes:
            discounted = discounted * months
            values += coefficient[:, None] * accumulated(discounted)[term, self._state]
        return values

    def due(self, amount: Amount, timing: Timing, weights: Array, steps: int) -> Array:
        """[step, state]: the amounts on which a payment is due, summed over the policies with these weights."""
        due = np.zeros((steps, self._states))
        if timing in (Timing.TODAY, Timing.OVERDUE):
            due[0] = np.bincount(self._state, self._once(amount, timing) * weights, self._states)
        elif timing is Timing.AT_MATURITY:
            maturing = self._by_term(self._once(amount, timing) * weights)[:steps]
            due[: len(maturing)] = maturing
        else:
            for power, coefficient in enumerate(self.coefficients(amount)):
                longest_first = self._by_term(coefficient * weights)[:0:-1]
                running = accumulated(longest_first)[:0:-1][:steps]
                due[: len(running)] += running * self._middles(len(running))[:, None] ** power
        return due

    def _once(self, amount: Amount, timing: Timing) -> Array:
        month = self._policies.claim_months if timing is Timing.AT_MATURITY else np.zeros(1)
        return amount(self._policies, month.astype(float))

    def _middles(self, steps: int) -> Array:
        return (np.arange(steps) + 0.5) * self._step

    def _by_term(self, amounts: Array) -> Array:
        """[term, state]: the sums of the policies' amounts."""
        terms = self._term.max() + 1
        return np.bincount(self._cells, amounts, terms * self._states).astype(float).reshape(terms, self._states)


def by_step_paid_for(discounted: Array, instalments: Instalments) -> Array:
    """A flow [step, state, basis] on the unused premiums, as a flow on each step's own premium that has the same value.

    A step's premium is among the unused ones from the first step of its period. In this form the end of cover only cuts
    the flow short, as it does any other.
    """
    totals = accumulated(discounted)
    states = np.arange(discounted.shape[1])
    return np.asarray((totals[1:] - totals[instalments.first, states]) * instalments.premium[:, :, None])


def _polynomial(amount: Amount, policies: Policy) -> Array:
    """The lowest polynomial through Chebyshev's nodes on each policy's term that holds at the term's ends.

    The error of such a polynomial is largest at the ends.
    """
    term = np.maximum(policies.claim_months, 1).astype(float)
    at_ends = amount(policies, np.array([[0.0], [1.0]]) * term)
    if at_ends.ndim == 1:
        return at_ends[None]
    allowed = _TOLERANCE * np.abs(at_ends).max(axis=0)
    for count in _NODE_COUNTS:
        nodes = (1 + np.polynomial.chebyshev.chebpts1(count)) / 2
        coefficients = np.linalg.solve(np.vander(nodes, increasing=True), amount(policies, nodes[:, None] * term))
        errors = np.abs(np.stack([coefficients[0], coefficients.sum(axis=0)]) - at_ends)
        if (errors <= allowed).all():
            break
    for power in range(1, len(coefficients)):
        coefficients[power:] /= term
    return np.asarray(coefficients, dtype=float)
