"""Two-dimensional Whittaker-Henderson graduation of Poisson counts, after Biessy (2023).

With θ = ln rate on a grid of age (axis 0) by duration (axis 1), the rates maximise

    Σ (events θ - exposure exp θ) - θ' (A ⊗ 1 + 1 ⊗ D) θ / 2,    A or D = λ Δ²' Δ² + κ Δ' Δ.

The differences over duration are divided ones, on one of several scales of time. The marginal likelihood (Laplace's
approximation) chooses that scale, and each axis's λ. A cell without exposure is set by the penalty alone, so the rates
run on in straight lines beyond the data. κ is a weak prior on the slopes, which keeps them sound when events are few.
"""

from dataclasses import dataclass, field

import numpy as np
import scipy

from orsaflow.subjects.experience.convergence import did_not_converge
from orsaflow.subjects.experience.credibility import Floats

_Smoothing = tuple[float, float, int]
_MOST = 7.0
"""The greatest log10 λ. The least is 0."""


@dataclass
class Surface:
    """A graduation. Each row of `scales` places the durations, about one unit apart.

    `slopes` are the prior deviations of the change in θ for one unit, on each axis. The last `smoothing` (both log10 λ,
    and the scale) and the last rates are kept, for the next fit to start from.
    """

    scales: Floats
    slopes: tuple[float, float]
    smoothing: _Smoothing = (3.0, 3.0, 1)
    _log_rates: Floats | None = field(default=None, repr=False)

    def graduate(self, events: Floats, exposure: Floats) -> Floats:
        """Smooth rates in every cell. They give back the total of the events."""
        if not events.any():
            return np.zeros_like(exposure)
        if self._log_rates is None:
            self._log_rates = np.full(events.shape, np.log(events.sum() / exposure.sum()))
        fits = {self.smoothing: self._fit(events, exposure, self.smoothing, self._log_rates)}
        for step in (1.0, 0.5):
            centre = None
            while centre != self.smoothing:
                a, d, k = centre = self.smoothing
                near = {trial for s in (-1, 1) for trial in ((a + s * step, d, k), (a, d + s * step, k), (a, d, k + s))}
                for trial in near - set(fits):
                    if min(trial) >= 0 and max(trial) <= _MOST and trial[2] < len(self.scales):
                        fits[trial] = self._fit(events, exposure, trial, fits[centre][1])
                best = max(sorted(fits), key=lambda trial: fits[trial][0])
                self.smoothing = best if fits[best][0] > fits[centre][0] + 0.01 else centre
        self._log_rates = fits[self.smoothing][1]
        return np.exp(self._log_rates)

    def _fit(self, events: Floats, exposure: Floats, smoothing: _Smoothing, theta: Floats) -> tuple[float, Floats]:
        """Newton's method, on a banded matrix. Gives the marginal log-likelihood, and θ."""
        rows, columns = events.shape
        places = np.arange(rows, dtype=float), self.scales[smoothing[2]]
        ages, durations = map(_penalty, places, smoothing, np.array(self.slopes) * np.sqrt(events.size))
        bands = np.zeros((2 * rows + 1, columns, rows))  # cells in order of duration, then age; lower diagonals
        for k in range(3):
            bands[k, :, : max(rows - k, 0)] += np.diagonal(ages, k)
            bands[k * rows, : max(columns - k, 0)] += np.diagonal(durations, k)[:, None]
        bands = bands.reshape(len(bands), -1)[: events.size]

        def objective(trial: Floats) -> float:
            return float(
                (events * trial - exposure * np.exp(trial) - trial * (ages @ trial + trial @ durations) / 2).sum()
            )

        for _ in range(100):
            mean, information = exposure * np.exp(theta), bands.copy()
            information[0] += mean.ravel("F") + 1e-7
            root = scipy.linalg.cholesky_banded(information, lower=True, check_finite=False)
            score = events - mean - ages @ theta - theta @ durations
            step = scipy.linalg.cho_solve_banded((root, True), score.ravel("F"), check_finite=False).reshape(
                events.shape, order="F"
            )
            done, start = (score * step).sum() < 1e-4, objective(theta)
            step /= max(1.0, np.abs(step).max() / 3)
            while not done and objective(theta + step) < start:
                step /= 2
            theta = theta + step
            if done:
                break
        else:
            did_not_converge("the graduation by age and time in claim")
        roughness = np.add.outer(np.linalg.eigvalsh(ages), np.linalg.eigvalsh(durations)).ravel()[1:]
        return objective(theta) + np.log(roughness.clip(1e-12)).sum() / 2 - np.log(root[0]).sum(), theta


def _penalty(places: Floats, smoothing: float, slope: float) -> Floats:
    gaps = np.diff(places)[:, None]
    first = np.diff(np.eye(len(places)), axis=0) / gaps
    second = np.diff(first, axis=0) / np.sqrt(gaps[1:])
    return 10**smoothing * second.T @ second + first.T @ (first * gaps) / slope**2
