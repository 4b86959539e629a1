"""Policies whose forces move with the trend indices.

A surprise is a year's step of the four indices less its drift, `Δβ(n) - E Δβ(n)`.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.trend.multistate.chain import (
    DISABILITY,
    PRODUCTS,
    TRANSITIONS,
    Chain,
    Payments,
    disability_chain,
)
from orsaflow.subjects.trend.multistate.markov import MarkovModel, priced_products
from orsaflow.subjects.trend.multistate.scenarios import present_values

MAX_FORCE = 1e4
"""A mean stay of under an hour. A larger force changes no value that matters, and could overflow."""
_CELLS = 12_000  # cohorts times paths valued together, so that the arrays stay in the processor's cache


@dataclass(frozen=True)
class Book:
    """Products held by cohorts of lives, all active at time 0, on yearly steps.

    `forces`, the best estimate, and `loadings` are `(cohorts, years, transitions)`. `indices` names the trend index
    that moves each transition of the chain, or None. `interest` is each year's force of interest, and `payments` have
    the leading axes `(products, cohorts)`.
    """

    products: tuple[str, ...]
    chain: Chain
    forces: Array
    loadings: Array
    indices: tuple[str | None, ...]
    interest: Array
    payments: Payments

    @property
    def years(self) -> int:
        """Years to run-off."""
        return len(self.interest)

    @cached_property
    def _drivers(self) -> Array:
        """`(transitions, indices)`: 1 where the index moves the transition."""
        return np.array([[float(index == name) for name in TRANSITIONS] for index in self.indices])

    def only(self, product: int) -> "Book":
        """The book of one product."""
        chosen = slice(product, product + 1)
        return replace(self, products=self.products[chosen], payments=self.payments[chosen])

    def scaled(self, factors: Array) -> "Book":
        """The book with the forces that follow each index multiplied by `factors` `(years, indices)`."""
        return replace(self, forces=self.forces * (1 + (factors - 1) @ self._drivers.T))

    def model(self, surprises: Array | None = None) -> MarkovModel:
        """The Markov model after the surprises `(years, indices)`, by (3.1); the best estimate without them."""
        moves = 0.0 if surprises is None else self.loadings * (surprises.cumsum(axis=0) @ self._drivers.T)
        return MarkovModel(self.chain, _moved(self.forces, moves), self.interest)

    def sensitivities(self, surprises: Array | None = None) -> Array:
        """`G(n)` of (5.4), each product's derivative in each year's surprises: `(products, years, indices)`."""
        yearly = (self.model(surprises).sensitivities(self.payments, "active") * self.loadings).sum(axis=1)
        return (yearly @ self._drivers)[:, ::-1].cumsum(axis=1)[:, ::-1]

    @cached_property
    def value(self) -> Array:
        """Each product's best estimate."""
        return self.values(np.zeros((1, 1, len(TRANSITIONS))))[0]

    def values(self, surprises: Array) -> Array:
        """Exact reserves `(paths, products)` after surprises `(paths, years, indices)`; years left out have none."""
        size = max(_CELLS // len(self.forces), 1)
        return np.concatenate([self._values(surprises[at : at + size]) for at in range(0, len(surprises), size)])

    def _values(self, surprises: Array) -> Array:
        paths = dict(zip(TRANSITIONS, np.ascontiguousarray(surprises.T).cumsum(axis=1), strict=True))

        def forces(year: int, cohorts: int) -> list[Array]:
            central, loadings = self.forces[:cohorts, year].T[..., None], self.loadings[:cohorts, year].T[..., None]
            known = min(year, surprises.shape[1] - 1)
            return [
                force if index is None else _moved(force, loading * paths[index][known])
                for force, loading, index in zip(central, loadings, self.indices, strict=True)
            ]

        values = present_values(self.chain, forces, self.interest, self.payments, "active")
        return np.broadcast_to(values.T, (len(surprises), len(self.products)))


def _moved(forces: Array, log_changes: Array | float) -> Array:
    return np.minimum(forces * np.exp(np.minimum(log_changes, 100)), MAX_FORCE)


@dataclass(frozen=True)
class Outlook:
    """What some cohorts face in each year: the paper's four `forces` and their `loadings`, `(cohorts, years, 4)`.

    The forces of `transfer` to permanent disability, `(cohorts, years)`, and of `lapse` have no trend. Transferred
    lives die as the disabled do.
    """

    forces: Array
    loadings: Array
    transfer: Array | float = 0.0
    lapse: float = 0.0

    @property
    def chain(self) -> Chain:
        """The paper's three states, and those that the other forces need."""
        return disability_chain(bool(np.any(self.transfer)), self.lapse > 0)

    def book(self, products: tuple[str, ...], interest: Array, payments: Payments) -> Book:
        """The book of these payments, which are on `chain`."""
        follows = dict(zip(DISABILITY.transitions, TRANSITIONS, strict=True))
        follows["transferred", "dead"] = "disabled_dead"
        indices = tuple(follows.get(transition) for transition in self.chain.transitions)
        forces, loadings = np.zeros((2, *self.forces.shape[:-1], len(indices)))
        for number, (index, (_, target)) in enumerate(zip(indices, self.chain.transitions, strict=True)):
            if index:
                forces[..., number] = self.forces[..., TRANSITIONS.index(index)]
                loadings[..., number] = self.loadings[..., TRANSITIONS.index(index)]
            else:
                forces[..., number] = self.lapse if target == "lapsed" else self.transfer
        return Book(products, self.chain, forces, loadings, indices, interest, payments)


def product_book(outlook: Outlook, rate: float) -> tuple[Book, Array]:
    """The seven products for the outlook's one cohort, priced on its best estimate, and their yearly premiums."""
    term = outlook.forces.shape[1]
    unpriced = outlook.book(tuple(PRODUCTS), np.full(term, np.log1p(rate)), Payments.of(outlook.chain, term))
    premiums, payments = priced_products(unpriced.model())
    return replace(unpriced, payments=payments[:, None]), premiums
