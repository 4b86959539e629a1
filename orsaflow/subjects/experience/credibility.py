"""Regression credibility for Poisson counts: how segments and sexes differ from a base, as far as the data show it.

    ln E[events] = ln(exposure x base) + Σ over terms of x' (b + u[segment])

A term is a few covariates x, such as sex, or a broken line in age. Its coefficients, b for the book and u for each
segment, are normal about zero with one variance, which the marginal likelihood chooses (Hachemeister's model, as a
Poisson GLM with a ridge). So a thin group leans on the others, and a term that the data do not show is dropped.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Covariates = Mapping[str, Floats]
Base = TypeVar("Base")

_EVIDENCE = 0.8
"""The gain in marginal log-likelihood that keeps a term: that of one coefficient two standard errors from zero."""
_USUAL_SPREAD = 1.0
"""The mean of the exponential prior on a term's deviation."""
_APART = 4
"""Standard errors beyond which a coefficient is not taken to be like the others, and has a variance of its own."""
_LEVEL_ROUNDS, _ROUNDS = 3, 6
_OF_BASE = ("level", "age", "duration")
"""The terms that the base takes up. They stand in for it while the book's are fitted."""


def hats(values: ArrayLike, knots: Sequence[float]) -> Floats:
    """The covariates of a line that is broken at the knots and flat beyond them: a column for each knot."""
    return np.column_stack([np.interp(values, knots, row) for row in np.eye(len(knots))])  # type: ignore[arg-type]


def credible_effects(
    events: Floats, expected: Floats, group: NDArray[np.intp], terms: Covariates, free: Collection[str] = ()
) -> dict[str, Floats]:
    """Each kept term's coefficients, with a row for each group. The cells are in ascending order of `group`.

    The `free` terms are fitted with the others, under a wide prior, and then left out.
    """
    terms = {name: x for name, x in terms.items() if x.any()}
    if not terms.keys() - set(free) or not events.any():
        return {}
    x = np.hstack(list(terms.values()))
    term = np.repeat(np.arange(len(terms)), [part.shape[1] for part in terms.values()])
    cells = np.searchsorted(group, np.arange(group[-1] + 2))
    effects = np.zeros((group[-1] + 1, len(term)))
    fixed = np.array([name in free for name in terms])
    variances, own = np.where(fixed, 4.0, 0.25), np.zeros_like(effects)
    for _ in range(60):
        mean = expected * np.exp(np.einsum("ck,ck->c", x, effects[group]))
        parts = list(map(slice, cells[:-1], cells[1:]))
        information = np.stack([x[part].T @ (x[part] * mean[part, None]) for part in parts])
        score = np.stack([(events[part] - mean[part]) @ x[part] for part in parts])
        pull = score + np.einsum("gjk,gk->gj", information, effects)
        target, own, gains = _shrunk(information, pull, term, variances, fixed, own)
        step = target - effects
        effects += step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        if np.abs(step).max() < 0.01:
            gains[fixed | (variances == 0)] = np.inf
            if gains.min() >= _EVIDENCE:
                break
            variances[gains <= max(gains.min(), 0.01)] = 0
    return {name: effects[:, term == k] for k, name in enumerate(terms) if variances[k] and not fixed[k]}


def _shrunk(
    information: Floats, pull: Floats, term: NDArray[np.intp], variances: Floats, fixed: NDArray[np.bool_], own: Floats
) -> tuple[Floats, Floats, Floats]:
    """Posterior means under a quadratic likelihood, the variances of those apart, and each term's evidence.

    Axes are group and coefficient. With H the information and T the prior variances, the posterior has the variance
    V = (1 + T H)^-1 T and the mean u = V pull. `variances` is updated in place to Σ u² / Σ (1 - V / T), after Fellner
    and Schall. The evidence is the Savage-Dickey ratio.
    """
    identity = np.eye(len(term))
    for _ in range(8):
        prior = np.maximum(variances[term], own) * (variances[term] > 0)
        kept = np.linalg.inv(identity + prior[:, :, None] * information)
        means = np.einsum("gjk,gk->gj", kept, prior * pull)
        left = np.einsum("gjj->gj", kept).clip(1e-12, 1)
        squared_errors = means**2 / np.maximum(left * prior, 1e-300)
        own = np.where(squared_errors > _APART**2, means**2, 0)
        freedom = np.bincount(term, (1 - left).sum(axis=0)) + np.sqrt(variances) / _USUAL_SPREAD
        updated = np.maximum(np.bincount(term, (means**2).sum(axis=0)) / (freedom + 1e-12), 1e-8)
        variances[:] = np.where(fixed | (variances == 0), variances, updated)
    return means, own, np.bincount(term, (squared_errors + np.log(left)).sum(axis=0)) / 2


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
    return replace(fit, base=base(fit.factor(terms, segment))[0]) if apart else fit


def credible_ratio(actual: float, expected: float, weight: float) -> float:
    """Z A/E + 1 - Z, with Bühlmann's Z = E / (E + weight): the mean under a gamma prior worth `weight` events."""
    return (actual + weight) / (expected + weight) if expected + weight else 1.0


def poisson_interval(events: ArrayLike) -> tuple[Floats, Floats]:
    """Garwood's exact 95% interval for the mean of a count."""
    from scipy.special import gammaincinv

    count = np.asarray(events, dtype=float)
    return np.where(count > 0, gammaincinv(np.maximum(count, 1e-9), 0.025), 0), gammaincinv(count + 1, 0.975)
