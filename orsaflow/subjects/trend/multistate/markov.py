"""Kolmogorov's and Thiele's equations, solved exactly for forces that are constant within each step."""

from dataclasses import dataclass

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.trend.multistate.chain import PRODUCTS, Chain, Payments

_TERMS = 11
_RADIUS = 0.25  # the first term left out is then below 2e-16


@dataclass(frozen=True)
class MarkovModel:
    """A Markov jump process with a force of interest.

    `forces` `(..., steps, transitions)` are yearly; leading axes are scenarios or cohorts. `interest` is the force of
    interest, level or one for each step. `step` is in years.
    """

    chain: Chain
    forces: Array
    interest: Array | float = 0.0
    step: float = 1.0

    def __post_init__(self) -> None:
        if self.forces.ndim < 2 or self.forces.shape[-1] != len(self.chain.transitions):
            raise ValueError("forces need an axis of steps, and then one of transitions")
        if not np.all(np.isfinite(self.forces) & (self.forces >= 0)):
            raise ValueError("a force is negative or not finite")

    def probabilities(self) -> Array:
        """Kolmogorov's `p(0, t)` at each time of the grid: `(..., steps + 1, from, to)`."""
        moves = exponential(self.chain.generator(self.forces) * self.step)
        found = [np.broadcast_to(np.eye(len(self.chain.states)), moves[..., 0, :, :].shape)]
        for move in np.moveaxis(moves, -3, 0):
            found.append(found[-1] @ move)
        return np.stack(found, axis=-3)

    def reserves(self, payments: Payments) -> Array:
        """Thiele's reserves (2.3), `(..., steps + 1, states)`, just before the payments due at each time."""
        return _backward(exponential(*self._thiele(payments)), payments.due)

    def sums_at_risk(self, payments: Payments) -> Array:
        """`R_jk = b_jk + V_k - V_j` at the close of each step: `(..., steps, transitions)`."""
        reserves = self.reserves(payments)[..., 1:, :]
        return payments.on_transition + reserves[..., self.chain.targets] - reserves[..., self.chain.sources]

    def present_value(self, payments: Payments, start: str) -> Array:
        """The reserve at time 0 in the state `start`."""
        return self.reserves(payments)[..., 0, self.chain.states.index(start)]

    def equivalence_premium(self, benefits: Payments, unit_premium: Payments, start: str) -> Array:
        """The multiple of `unit_premium` that is worth as much as the benefits."""
        return self.present_value(benefits, start) / self.present_value(unit_premium, start)

    def sensitivities(self, payments: Payments, start: str) -> Array:
        """The present value's derivative in each log force: `(..., steps, transitions)`.

        It is the integral over the step of `g_jk(t) = v(0, t) p_ij(0, t) R_jk(t) μ_jk(t)`, from (2.5) and (4.2).
        """
        thiele, norm = self._thiele(payments)
        moves = exponential(thiele, norm)
        closing = _backward(moves, payments.due)[..., 1:, :]
        closing = np.concatenate([closing, np.ones_like(closing[..., :1])], axis=-1)
        opening = np.zeros_like(closing)  # v(0, t) p(0, t)
        opening[..., 0, self.chain.states.index(start)] = 1
        for step in range(1, opening.shape[-2]):
            opening[..., step, :-1] = np.vecmat(opening[..., step - 1, :-1], moves[..., step - 1, :-1, :-1])
        # Entry (k, j) is the mean over the step of V_k v p_j, and the last row that of v p_j alone.
        means = convolution(thiele, closing[..., :, None] * opening[..., None, :], thiele, norm)
        sources, targets = self.chain.sources, self.chain.targets
        at_risk = payments.on_transition * means[..., -1, sources]
        at_risk += means[..., targets, sources] - means[..., sources, sources]
        return at_risk * self.forces * self.step

    def _thiele(self, payments: Payments) -> tuple[Array, float]:
        """Each step's matrix `[[Q - δ, c], [0, 0]] h`, whose exponential takes `(V, 1)` back a step, and Q's norm."""
        size = len(self.chain.states)
        decay = self.chain.generator(self.forces) - np.multiply.outer(self.interest, np.eye(size))
        outgo = payments.continuous + self.chain.by_source(self.forces * payments.on_transition)
        matrix = np.zeros((*outgo.shape[:-1], size + 1, size + 1))
        matrix[..., :-1, :-1], matrix[..., :-1, -1] = decay, outgo
        return matrix * self.step, largest_norm(decay) * self.step


def _backward(moves: Array, due: Array) -> Array:
    reserves = due + np.zeros((*moves.shape[:-3], 1, 1))
    for step in reversed(range(moves.shape[-3])):
        move = moves[..., step, :-1, :]
        reserves[..., step, :] += np.matvec(move[..., :-1], reserves[..., step + 1, :]) + move[..., -1]
    return reserves


def exponential(matrices: Array, norm: float | None = None) -> Array:
    """`exp` of each matrix, by scaling, Taylor's series and squaring. SciPy's `expm` goes through them one by one.

    The series of a block triangular matrix converges as fast as that of its diagonal blocks, so their `norm` may be
    given: amounts of money above the diagonal then cost no squarings.
    """
    norm = largest_norm(matrices) if norm is None else norm
    squarings = int(np.ceil(np.log2(max(norm / _RADIUS, 1))))
    scaled, identity = matrices / 2.0**squarings, np.eye(matrices.shape[-1])
    result = scaled / _TERMS + identity
    for term in range(_TERMS - 1, 0, -1):
        result = scaled @ result
        result *= 1 / term
        result += identity
    for _ in range(squarings):
        result = result @ result
    return result


def largest_norm(matrices: Array) -> float:
    """The largest absolute row sum in a stack of matrices."""
    return float(np.abs(matrices).sum(axis=-1).max(initial=0))


def convolution(left: Array, middle: Array, right: Array, norm: float) -> Array:
    """`∫ exp(left (1 - s)) middle exp(right s) ds` over [0, 1], as a corner of one larger exponential (Van Loan)."""
    rows, columns = middle.shape[-2:]
    stack = np.broadcast_shapes(left.shape[:-2], middle.shape[:-2], right.shape[:-2])
    block = np.zeros((*stack, rows + columns, rows + columns))
    block[..., :rows, :rows], block[..., :rows, rows:], block[..., rows:, rows:] = left, middle, right
    return exponential(block, norm)[..., :rows, rows:]


def priced_products(model: MarkovModel) -> tuple[Array, Payments]:
    """Each product's equivalence premium, due yearly in advance while active, and its benefits less premiums."""
    term = model.forces.shape[-2]
    benefits = Payments.stack([product.benefits(model.chain, term) for product in PRODUCTS.values()])
    unit = Payments.of(model.chain, term, in_advance={"active": 1})
    premiums = model.equivalence_premium(benefits, unit, "active")
    return premiums, benefits + unit * -premiums
