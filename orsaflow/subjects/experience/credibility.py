"""Regression credibility for Poisson counts: how segments and sexes differ from a base, as far as the data show it.

    ln E[events] = ln(exposure x base) + Σ over terms of x' (b + u[segment])

A term is a few covariates x, such as sex, or a broken line in age. Its coefficients, b for the book and u for each
segment, are normal about zero with one variance, which the marginal likelihood chooses (Hachemeister's model, as a
Poisson GLM with a ridge). So a thin group leans on the others, and a term that the data do not show is dropped.
regression.py fits the coefficients, and evidence.py chooses the variances.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from orsaflow.subjects.experience.convergence import did_not_converge
from orsaflow.subjects.experience.evidence import Quadratic, supported_priors
from orsaflow.subjects.experience.regression import poisson_coefficients

Floats = NDArray[np.float64]
Covariates = Mapping[str, Floats]
Base = TypeVar("Base")

_EVIDENCE = 0.8
"""The gain in marginal log-likelihood that keeps a term: that of one coefficient two standard errors from zero."""
_MOST_FITS = 20
_FITS_WITH_ALL_TERMS = 2  # after these, a term that has been dropped stays out
_SETTLED = 0.01
_FAR = 2.0  # the effect on ln rate beyond which a term is not tested again
_NEARLY_QUADRATIC = 0.05  # within so short a step, another fit would choose the same variances
_WORK_OF_A_FIT = 300_000  # rows times squared columns, at which a GLM's arithmetic costs as much as setting it up
_LEVEL_ROUNDS = 3
_ROUNDS = 20
_OF_BASE = ("level", "age", "duration")
"""The terms that the base takes up. They stand in for it while the book's are fitted."""


def hats(values: ArrayLike, knots: Sequence[float]) -> Floats:
    """The covariates of a line that is broken at the knots and flat beyond them: a column for each knot."""
    return np.column_stack([np.interp(values, knots, row) for row in np.eye(len(knots))])  # type: ignore[arg-type]


class Effects(NamedTuple):
    """The `coefficients` of the terms that are kept, and their prior `variances`. Each has a row for each group."""

    coefficients: dict[str, Floats]
    variances: dict[str, Floats]


def credible_effects(
    events: Floats, expected: Floats, group: NDArray[np.intp], terms: Covariates, free: Collection[str] = ()
) -> dict[str, Floats]:
    """Each kept term's coefficients, with a row for each group."""
    return fit_terms(events, expected, group, terms, free).coefficients


def fit_terms(
    events: Floats,
    expected: Floats,
    group: NDArray[np.intp],
    terms: Covariates,
    free: Collection[str] = (),
    least_evidence: Mapping[str, float] | None = None,
) -> Effects:
    """Choose the terms' variances and fit the GLM in turn, until they agree.

    The cells are in ascending order of `group`. The `free` terms are fitted with the others, under a wide prior, and
    then left out. Some terms may need another `least_evidence` than the usual.
    """
    terms = {name: x for name, x in terms.items() if x.any()}
    needed = np.array([(least_evidence or {}).get(name, _EVIDENCE) for name in terms])
    is_free = np.array([name in free for name in terms], bool)
    if is_free.all() or not events.any():
        return Effects({}, {})
    x = np.hstack(list(terms.values()))
    term = np.repeat(np.arange(len(terms)), [part.shape[1] for part in terms.values()])
    edges = np.searchsorted(group, np.arange(group[-1] + 2))
    cells_of_group = list(map(slice, edges[:-1], edges[1:]))

    coefficients = np.zeros((len(cells_of_group), len(term)))
    reach = np.abs(x).max(axis=0)
    kept = ~is_free
    for fits in range(_MOST_FITS):
        fitted = expected * np.exp(np.einsum("ck,ck->c", x, coefficients[group]))
        information = np.stack([x[own].T @ (x[own] * fitted[own, None]) for own in cells_of_group])
        score = np.stack([(events[own] - fitted[own]) @ x[own] for own in cells_of_group])
        pull = score + np.einsum("gjk,gk->gj", information, coefficients)
        is_far = (np.abs(coefficients) * reach > _FAR) & ~is_free[term]
        likelihood = Quadratic(information, pull, term, np.where(is_far, coefficients**2, 0.0))
        candidates = kept if fits > _FITS_WITH_ALL_TERMS else ~is_free
        priors = supported_priors(likelihood, is_free, candidates, needed)
        kept = (priors.of_terms > 0) & ~is_free
        if not kept.any():
            return Effects({}, {})

        start = coefficients + np.clip(priors.means - coefficients, -1, 1)
        moved = np.abs(priors.means - coefficients).max()
        if fits and moved < _SETTLED:
            break
        coefficients = _fit_groups(events, expected, x, cells_of_group, priors.variances, start)
        if moved < _NEARLY_QUADRATIC:
            break
    else:
        did_not_converge("the choice of the factors' credibility")
    columns = {name: term == number for number, name in enumerate(terms) if kept[number]}
    return Effects(
        {name: coefficients[:, own] for name, own in columns.items()},
        {name: priors.variances[:, own] for name, own in columns.items()},
    )


def _fit_groups(
    events: Floats, expected: Floats, x: Floats, cells_of_group: list[slice], variances: Floats, start: Floats
) -> Floats:
    """Each group's coefficients. The groups share none, so small ones are fitted side by side in one GLM."""
    used = variances.any(axis=0)
    coefficients = np.zeros_like(start)
    cells_in_group = max(len(events) // len(cells_of_group), 1)
    together = max(int((_WORK_OF_A_FIT / cells_in_group / used.sum() ** 2) ** (1 / 3)), 1)
    for first in range(0, len(cells_of_group), together):
        groups = slice(first, first + together)
        cells = slice(cells_of_group[groups][0].start, cells_of_group[groups][-1].stop)
        design = scipy.linalg.block_diag(*(x[own][:, used] for own in cells_of_group[groups]))
        found = poisson_coefficients(
            events[cells], expected[cells], design, variances[groups, used].ravel(), start[groups, used].ravel()
        )
        coefficients[groups, used] = found.reshape(-1, used.sum())
    return coefficients


@dataclass(frozen=True, eq=False)
class CredibilityFit(Generic[Base]):
    """A base, the `book`'s coefficients in one row, and each segment's `own` in a row of its own."""

    base: Base
    book: Covariates
    own: Covariates

    def has(self, *names: str) -> bool:
        """Whether any of these terms was kept."""
        return any(name in self.book or name in self.own for name in names)

    def factor(self, terms: Covariates, segment: NDArray[np.intp] | int | None = None) -> Floats:
        """The multiple of the base in cells with these covariates: those of a segment, or of none in particular."""
        return _factor(terms, self.book, 0) * (1 if segment is None else _factor(terms, self.own, segment))


def _factor(terms: Covariates, effects: Covariates, group: NDArray[np.intp] | int) -> Floats:
    none = np.zeros(len(next(iter(terms.values()))))
    return np.exp(sum(((terms[name] * rows[group]).sum(axis=1) for name, rows in effects.items()), none))


def fit_with_base(
    events: Floats,
    base: Callable[[Floats], tuple[Base, Floats]],
    segment: NDArray[np.intp],
    terms: Covariates,
    of_book: Collection[str],
    of_segments: Collection[str],
) -> CredibilityFit[Base]:
    """Fit the base, the book's terms and the segments' terms in turn, until they agree.

    `base` is given a factor on each cell's exposure. It returns itself, and the events that it expects without them.
    """
    fitted, expected = base(np.ones(len(events)))
    apart = {name: terms[name] for name in of_segments if name not in of_book and segment.any()}
    with_base = {name: x for name, x in terms.items() if name in (*of_book, *_OF_BASE)}
    # Segments of unlike levels bend a pooled base, and their own shapes would then be spent on undoing the bend.
    levels = {name: x for name, x in apart.items() if name == "level"}
    for _ in range(_LEVEL_ROUNDS if levels else 0):
        fitted, expected = base(_factor(terms, credible_effects(events, expected, segment, levels), segment))
    fit = CredibilityFit(fitted, {}, credible_effects(events, expected, segment, apart))
    for _ in range(_ROUNDS):
        before = expected * fit.factor(terms, segment)
        # The book's terms come first, so that the segments' own hold only how each differs from the book.
        others = _factor(terms, {name: rows for name, rows in fit.own.items() if name in apart}, segment)
        book = credible_effects(events, expected * others, 0 * segment, with_base, _OF_BASE)
        own = fit.own
        if book or own or fit.book:
            fitted, expected = base(CredibilityFit(fitted, book, own).factor(terms, segment))
        if apart:
            own = credible_effects(
                events, expected * _factor(terms, book, 0), segment, {k: terms[k] for k in of_segments}
            )
        fit = CredibilityFit(fitted, book, own)
        if np.abs(expected * fit.factor(terms, segment) - before).sum() <= 0.005 * before.sum():
            break
    else:
        did_not_converge("the fit of the factors with their base")
    return replace(fit, base=base(fit.factor(terms, segment))[0]) if apart else fit


def credible_ratio(actual: float, expected: float, weight: float) -> float:
    """Z A/E + 1 - Z, with Bühlmann's Z = E / (E + weight): the mean under a gamma prior worth `weight` events."""
    return (actual + weight) / (expected + weight) if expected + weight else 1.0


def poisson_interval(events: ArrayLike) -> tuple[Floats, Floats]:
    """Garwood's exact 95% interval for the mean of a count."""
    from scipy.special import gammaincinv

    count = np.asarray(events, dtype=float)
    return np.where(count > 0, gammaincinv(np.maximum(count, 1e-9), 0.025), 0), gammaincinv(count + 1, 0.975)
