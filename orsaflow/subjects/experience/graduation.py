"""Whittaker-Henderson graduation of grouped Poisson counts, on the logarithm of the rate."""

import numpy as np

from orsaflow.core.bands import COCHRAN, group_starts
from orsaflow.subjects.experience.bases import Floats
from orsaflow.subjects.experience.convergence import did_not_converge

_PENALTIES = 10.0 ** np.arange(8, 0.9, -0.5)
_LAST_AGES = 15
_STEEPEST_RISE = 0.1


def graduate(events: Floats, exposure: Floats, rising_until: int = 0) -> Floats:
    """Smooth rates at every age, from each class of age's `events` and its `exposure` by age (a row for each class).

    Classes are merged by Cochran's rule. The rates θ maximise the Poisson log-likelihood less λ/2 Σ (Δ² ln θ)², and λ
    maximises the marginal likelihood (Laplace's approximation). They give back the total of the events.

    The rate is flat over the outer tenth of the first and last classes' exposure, and beyond. But up to the age
    `rising_until`, one that rose over the last ages observed goes on rising at that pace.
    """
    ages = np.arange(exposure.shape[1])
    starts = group_starts(events, COCHRAN)
    events, exposure = np.maximum(np.add.reduceat(events, starts), 0), np.add.reduceat(exposure, starts)
    overall = events.sum() / exposure.sum()
    if len(events) == 1 or not overall:
        return np.full(len(ages), overall)

    youngest = int(np.quantile(ages, 0.1, weights=exposure[0], method="inverted_cdf"))
    oldest = int(np.quantile(ages, 0.9, weights=exposure[-1], method="inverted_cdf"))
    position = np.clip(ages, youngest, oldest) - youngest
    identity = np.eye(oldest - youngest + 1)
    at_every_age = exposure.sum(axis=0)
    exposure = exposure @ identity[position]
    differences = np.diff(identity, 2, axis=0)
    log_rates, fits = np.full(len(identity), np.log(overall)), []
    for penalty in _PENALTIES:
        log_rates, likelihood = _fit(events, exposure, penalty * differences.T @ differences, log_rates)
        fits.append((likelihood + len(differences) / 2 * np.log(penalty), log_rates))
    log_rates = max(fits, key=lambda fit: fit[0])[1]
    years_beyond = np.maximum(np.minimum(ages, rising_until) - oldest, 0)
    rates = np.exp(log_rates[position] + _last_rise(log_rates) * years_beyond)
    return rates * events.sum() / (at_every_age @ rates)


def _last_rise(log_rates: Floats) -> float:
    """The mean yearly rise of ln rate over the last ages. A few ages show none, and a fall is not carried on."""
    last_ages = log_rates[-_LAST_AGES - 1 :]
    if len(last_ages) <= _LAST_AGES // 2:
        return 0.0
    return float(np.clip(np.diff(last_ages).mean(), 0, _STEEPEST_RISE))


def _fit(events: Floats, exposure: Floats, roughness: Floats, log_rates: Floats) -> tuple[Floats, float]:
    """Fisher scoring with halved steps. Gives the log rates, and the marginal log-likelihood but for λ's own term."""

    def objective(trial: Floats) -> float:
        expected = exposure @ np.exp(trial)
        return float(events @ np.log(expected) - expected.sum() - trial @ roughness @ trial / 2)

    for _ in range(100):
        parts = exposure * np.exp(log_rates)
        expected = parts.sum(axis=1)
        information = parts.T @ (parts / expected[:, None]) + roughness
        step = np.linalg.solve(information, parts.T @ (events / expected - 1) - roughness @ log_rates)
        step /= max(1.0, np.abs(step).max())
        while np.abs(step).max() > 1e-7 and objective(log_rates + step) < objective(log_rates):
            step /= 2
        log_rates = log_rates + step
        if np.abs(step).max() <= 1e-7:
            break
    else:
        did_not_converge("the graduation by age")
    return log_rates, objective(log_rates) - np.linalg.slogdet(information)[1] / 2
