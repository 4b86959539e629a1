"""Exponentials of many small matrices at once. SciPy's `expm` takes a stack, but works through it one by one."""

import numpy as np

from orsaflow.actuarial.multistate.chain import Array

_TERMS = 11
_RADIUS = 0.25  # the first term left out is then below 2e-16


def exponential(matrices: Array, norm: float | None = None) -> Array:
    """`exp` of each matrix, by scaling, Taylor's series and squaring.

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
