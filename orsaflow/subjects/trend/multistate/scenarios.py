"""Present values under very many scenarios, a year at a time, in memory that does not grow with the term.

Everything follows from the discounted time spent in each state during the year, `p φ(A)`, where `p` holds the
discounted probabilities at its start, `A = Q - δ` and `φ(z) = (exp(z) - 1) / z`. Times a force it gives the
transitions made, and so the next year's `p`.
"""

from collections.abc import Callable, Sequence

import numpy as np

from orsaflow.subjects.trend.multistate.chain import Array, Chain, Payments
from orsaflow.subjects.trend.multistate.markov import convolution, largest_norm

Entries = dict[tuple[int, int], Array]
_APART = 1e-7  # eigenvalues any closer would leave the closed form fewer than nine digits


def present_values(
    chain: Chain, forces: Callable[[int, int], Sequence[Array]], interest: Array, payments: Payments, start: str
) -> Array:
    """The value of each product in each scenario, summed over cohorts: `(products, scenarios)`.

    `payments` have the leading axes `(products, cohorts)`, on yearly steps. `forces(year, n)` gives each transition's
    force for the first `n` cohorts, shaped `(n, scenarios)`, or `(n, 1)` if it is certain. Cohorts with no payment
    left are dropped from the end, so list the longest first.
    """
    paid = payments.due.any(axis=(0, 1, 2)) | payments.continuous.any(axis=(0, 1, 2))
    first = chain.states.index(start)
    live = sorted({first, *chain.sources, *np.flatnonzero(paid).tolist()})
    links = [(live.index(j), live.index(k) if k in live else None) for j, k in zip(chain.sources, chain.targets)]  # noqa: B905
    chances = [np.full((payments.due.shape[1], 1), float(state == first)) for state in live]
    value = payments.due[:, :, 0, first].sum(axis=1, keepdims=True)
    for year, count in enumerate(_cohorts_running(payments)):
        mu, chances = forces(year, count), [chance[:count] for chance in chances]
        entries = {(j, j): np.full((1, 1), -interest[year]) for j in range(len(live))}
        for (j, k), force in zip(links, mu, strict=True):
            entries[j, j] = entries[j, j] - force
            if k is not None:
                entries[j, k] = force
        stays = sojourns(chances, entries)
        for (j, k), entry in entries.items():
            chances[k] = chances[k] + stays[j] * entry
        for j, state in enumerate(live):
            for amounts, weights in ((payments.due[:, :, year + 1], chances), (payments.continuous[:, :, year], stays)):
                if amounts[:, :count, state].any():
                    value = value + amounts[:, :count, state] @ weights[j]
        for number, (j, _) in enumerate(links):
            if (sums := payments.on_transition[:, :count, year, number]).any():
                value = value + sums @ (stays[j] * mu[number])
    return value


def _cohorts_running(payments: Payments) -> list[int]:
    """For each year, how many cohorts lead up to the last that has a payment then or later."""
    due, continuous, on_transition = (np.count_nonzero(part, axis=(0, 3)) > 0 for part in payments.parts)
    last = ((due[:, 1:] | continuous | on_transition) * np.arange(1, len(due) + 1)[:, None]).max(axis=0)
    return np.maximum.accumulate(last[::-1])[::-1].clip(min=1).tolist()


def sojourns(chances: list[Array], entries: Entries) -> list[Array]:
    """`p φ(A)` for each state, given the entries of `A` that are not zero.

    Where lives pass between the first two states and any others lead to no live state, as in disability insurance,
    Sylvester's formula gives it from the eigenvalues. Other chains, and eigenvalues that meet, take the exponential.
    """
    shape = np.broadcast_shapes(*(part.shape for part in (*chances, *entries.values())))
    if len(chances) < 2 or any(j > 1 and j != k for j, k in entries):
        return list(_by_exponential(chances, entries, np.ones(shape, dtype=bool)).reshape(-1, *shape))
    with np.errstate(divide="ignore", invalid="ignore"):
        stays, gaps = _by_eigenvalues(chances, entries)
    if min(gap.min() for gap in gaps) < _APART:
        close = np.min([np.broadcast_to(gap, shape) for gap in gaps], axis=0) < _APART
        stays = [np.broadcast_to(stay, shape).copy() for stay in stays]
        for stay, exact in zip(stays, _by_exponential(chances, entries, close), strict=True):
            stay[close] = exact
    return stays


def _phi(z: Array) -> Array:
    result = np.expm1(z) / z
    return result if z.all() else np.where(z == 0, 1.0, result)


def _by_eigenvalues(chances: list[Array], entries: Entries) -> tuple[list[Array], list[Array]]:
    """The sojourns, and the differences of eigenvalues by which they were divided."""
    forth, back = entries.get((0, 1), 0.0), entries.get((1, 0), 0.0)
    half = (entries[0, 0] - entries[1, 1]) * 0.5
    radius = np.sqrt(half * half + forth * back)
    centre = entries[1, 1] + half
    roots = centre + radius, centre - radius
    # Split p into its parts along the two eigenvectors.
    scale = 0.5 / radius
    upper = (
        (chances[0] * (radius + half) + chances[1] * back) * scale,
        (chances[1] * (radius - half) + chances[0] * forth) * scale,
    )
    parts = upper, (chances[0] - upper[0], chances[1] - upper[1])
    means = _phi(roots[0]), _phi(roots[1])
    stays, gaps = [parts[0][j] * means[0] + parts[1][j] * means[1] for j in (0, 1)], [radius]
    for k in range(2, len(chances)):
        own = _phi(entries[k, k])
        stay = chances[k] * own
        for part, root, mean in zip(parts, roots, means, strict=True):
            gap = root - entries[k, k]
            gaps.append(np.abs(gap))
            for j in (0, 1):
                if (j, k) in entries:
                    stay = stay + part[j] * entries[j, k] * (mean - own) / gap
        stays.append(stay)
    return stays, gaps


def _by_exponential(chances: list[Array], entries: Entries, where: np.ndarray) -> Array:
    """The sojourns `(states, cells)` of the cells marked."""
    rows = np.stack([np.broadcast_to(chance, where.shape)[where] for chance in chances], axis=-1)
    matrices = np.zeros((*rows.shape, len(chances)))
    for (j, k), entry in entries.items():
        matrices[:, j, k] = np.broadcast_to(entry, where.shape)[where]
    return convolution(np.zeros((1, 1)), rows[:, None, :], matrices, largest_norm(matrices))[:, 0].T
