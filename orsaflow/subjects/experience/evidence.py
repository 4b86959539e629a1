"""How far the data support each term of a regression: its variance, by the marginal likelihood, and whether to keep it.

statsmodels has no such criterion for a GLM, so this is done here, on the quadratic approximation of the likelihood.
With H the information and T the prior variances, the posterior has the variance V = (1 + T H)^-1 T and the mean
u = V pull. Arrays are indexed by group, and then by coefficient.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orsaflow.subjects.experience.regression import WIDE_PRIOR, Floats

Flags = NDArray[np.bool_]

_FIRST_VARIANCE = 0.25
_USUAL_SPREAD = 1.0
"""The mean of the exponential prior on a term's deviation."""
_APART = 4
"""Standard errors beyond which a coefficient is not taken to be like the others, and has a variance of its own."""
_UPDATES = 12
_SETTLED = 0.02  # a change in the marginal log-likelihood
_LEAST_VARIANCE = 1e-8


class Quadratic(NamedTuple):
    """A log-likelihood of pull' β - β' information β / 2. `term` is the term to which each coefficient belongs.

    Far from zero, as for a year without events, the quadratic no longer shows how badly zero would fit. Such a
    coefficient has `least_variances` of its own, and its term is kept.
    """

    information: Floats
    pull: Floats
    term: NDArray[np.intp]
    least_variances: Floats


class Priors(NamedTuple):
    """The prior variance `of_terms`, and of each coefficient, with the posterior `means` and the `evidence` for them.

    A term that is left out has a variance of zero. The evidence is the marginal log-likelihood, less the prior's
    penalty on a deviation that is larger than usual.
    """

    of_terms: Floats
    variances: Floats
    means: Floats
    evidence: float


def supported_priors(likelihood: Quadratic, free: Flags, candidates: Flags, least_evidence: Floats) -> Priors:
    """Add the `candidates` one by one, the best first, for as long as each adds its `least_evidence`.

    A `free` term is always there, with a wide prior.
    """
    given = np.bincount(likelihood.term, likelihood.least_variances.sum(axis=0)) > 0
    best = _likeliest(likelihood, np.where(free, WIDE_PRIOR, _FIRST_VARIANCE * given), free)
    waiting = list(np.flatnonzero(candidates & ~given))
    while waiting:
        trials = []
        for term in waiting:
            with_term = best.of_terms.copy()
            with_term[term] = _FIRST_VARIANCE
            trials.append(_likeliest(likelihood, with_term, free))
        margins = [trial.evidence - best.evidence for trial in trials] - least_evidence[waiting]
        chosen = int(np.argmax(margins))
        if margins[chosen] < 0:
            break
        best = trials[chosen]
        del waiting[chosen]
    return best


def _likeliest(likelihood: Quadratic, of_terms: Floats, free: Flags) -> Priors:
    """The variances of the terms that have one, by Fellner and Schall's update: Σ u² / Σ (1 - V / T)."""
    used = of_terms[likelihood.term] > 0
    term = likelihood.term[used]
    information = likelihood.information[:, used][:, :, used]
    pull = likelihood.pull[:, used]
    least = likelihood.least_variances[:, used]
    apart = np.zeros_like(pull)
    evidence = -np.inf
    for _ in range(_UPDATES):
        variances = np.maximum(np.maximum(of_terms[term], apart), least)
        gain_in_precision = np.eye(len(term)) + variances[:, :, None] * information
        shrinkage = np.linalg.inv(gain_in_precision)
        means = np.einsum("gjk,gk->gj", shrinkage, variances * pull)
        before = evidence
        evidence = float((means * pull).sum() - np.linalg.slogdet(gain_in_precision)[1].sum()) / 2
        if abs(evidence - before) < _SETTLED:
            break

        share_left = np.einsum("gjj->gj", shrinkage).clip(1e-12, 1)  # V / T
        apart = np.where((means**2 > _APART**2 * share_left * variances) & ~free[term], means**2, 0)
        freedom = np.bincount(term, (1 - share_left).sum(axis=0), len(free)) + np.sqrt(of_terms) / _USUAL_SPREAD
        updated = np.bincount(term, (means**2).sum(axis=0), len(free)) / (freedom + 1e-12)
        of_terms = np.where(free | (of_terms == 0), of_terms, np.maximum(updated, _LEAST_VARIANCE))

    evidence -= float(np.maximum(np.sqrt(of_terms[~free]) / _USUAL_SPREAD - 1, 0).sum())

    def at_every_coefficient(values: Floats) -> Floats:
        whole = np.zeros_like(likelihood.pull)
        whole[:, used] = values
        return whole

    return Priors(of_terms, at_every_coefficient(variances), at_every_coefficient(means), evidence)
