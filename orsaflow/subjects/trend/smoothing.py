"""Each year's log rates smoothed across age, by penalised regression splines.

The splines are fitted as a Poisson GAM. That weights each log rate by its expected events, the inverse of its
variance, as Hyndman and Ullah do, and takes a cell with no event as it is. Each year is smoothed as a departure from
the curve of all years together, so that heavy smoothing of a thin year does not flatten the age pattern.
"""

from typing import Any

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.subjects.trend.panel import Panel

MIN_GROUPS = 4
"""A cubic spline needs this many age groups."""
_PENALTIES = 10.0 ** np.arange(-4, 5.1, 0.5)  # relative to the information in the data
_STEEPEST = 15.0  # a year whose log rates depart this far from the overall curve is running off to infinity


def smooth_log_rates(panel: Panel, typical: Any = slice(None), guess: Array | None = None) -> tuple[Array, Array]:
    """Smooth log rates `(groups, years)`, and their response `(years, groups, groups)` to standardised counts.

    Every year must have events. The `typical` years make the overall curve. In it, missing cells count at the log
    rates `guess`, if there is one.
    """
    spline = _Spline(np.sqrt(panel.ages + 0.5))  # the root spreads out infancy, where rates change fastest
    events, exposure = panel.events, panel.exposure
    if guess is not None:
        added = ~panel.observed * (exposure.sum(axis=1) / panel.observed.sum(axis=1))[:, None]
        events, exposure = events + added * np.exp(guess), exposure + added
    events, exposure = events[:, typical], exposure[:, typical]
    # Weighting each year by its level keeps a trend out of the curve where ages are seen in different years.
    levels = events.sum(axis=0) / (panel.rates_by_age @ exposure)
    overall, _ = spline.fit(events.sum(axis=1), exposure @ levels, "all years together")
    expected = panel.exposure * np.exp(overall)[:, None]
    fits = [spline.fit(panel.events[:, t], expected[:, t], str(year)) for t, year in enumerate(panel.years)]
    return (overall[:, None] + np.column_stack([fit[0] for fit in fits]), np.stack([fit[1] for fit in fits]))


class _Spline:
    """Cubic B-splines with a knot about every third age, and a penalty on the second derivative."""

    def __init__(self, ages: Array) -> None:
        from statsmodels.gam.smooth_basis import BSplines

        splines = BSplines(ages, df=[len(ages) // 3 + 3], degree=[3], include_intercept=True)
        self.ages, self.basis, self.penalty = ages, splines.basis, splines.penalty_matrices[0]

    def fit(self, events: Array, exposure: Array, when: str) -> tuple[Array, Array]:
        """The log of events over exposure at every age, and its response to each count's standardised error."""
        seen = exposure > 0
        if seen.sum() < 2:
            raise NotEnoughDataError(f"{when} has exposure in one age group alone, which gives no curve")
        weight, start = self._choose_penalty(self.basis[seen], events[seen], exposure[seen])
        coefficients = self._maximise(seen, events[seen], exposure[seen], weight, start)
        if coefficients is None or np.abs(self.basis @ (coefficients - start)).max() > _STEEPEST:
            raise NotEnoughDataError(f"the events of {when} are too few, or too far to one end of the ages, to smooth")
        log_rates = self.basis @ coefficients
        weighted = self.basis.T * np.sqrt(exposure * np.exp(log_rates))
        return log_rates, self.basis @ np.linalg.solve(weighted @ weighted.T + weight * self.penalty, weighted)

    def _choose_penalty(self, basis: Array, events: Array, exposure: Array) -> tuple[float, Array]:
        """The penalty's weight with the least BIC in weighted least squares, and the coefficients that it gives."""
        level = events.sum() / exposure.sum()
        expected = exposure * level
        departures, weights = np.log((events + 0.5) / (expected + 0.5)), np.sqrt(expected * (events + 0.5))
        information = basis.T * weights @ basis
        candidates = _PENALTIES * np.trace(information) / np.trace(self.penalty)
        hats = np.linalg.solve(information + candidates[:, None, None] * self.penalty, basis.T * weights)
        coefficients, freedom = hats @ departures, np.einsum("ak,cka->c", basis, hats)
        best = np.argmin((departures - coefficients @ basis.T) ** 2 @ weights + np.log(len(events)) * freedom)
        return candidates[best], coefficients[best] + np.log(level)  # B-splines sum to 1

    def _maximise(self, seen: np.ndarray, events: Array, exposure: Array, weight: float, start: Array) -> Array | None:
        """The coefficients with the greatest penalised likelihood; None if there are none."""
        from statsmodels.gam.generalized_additive_model import GLMGam
        from statsmodels.gam.smooth_basis import GenericSmoothers, UnivariateGenericSmoother
        from statsmodels.genmod.families import Poisson
        from statsmodels.tools.sm_exceptions import PerfectSeparationError

        ages, basis = self.ages[seen], self.basis[seen]
        smoother = GenericSmoothers(ages[:, None], [UnivariateGenericSmoother(ages, basis, None, None, self.penalty)])
        model = GLMGam(events, smoother=smoother, alpha=weight / 2, family=Poisson(), exposure=exposure)
        try:
            with np.errstate(divide="ignore", invalid="ignore"):  # its scale is 0 / 0 where no freedom is left
                result = model.fit(start_params=start, maxiter=50, tol=1e-6)
        except PerfectSeparationError:  # statsmodels' name for a fit that leaves no residual
            if not events.all():
                return None
            return np.linalg.solve(basis.T @ basis + 1e-9 * self.penalty, basis.T @ np.log(events / exposure))
        return np.asarray(result.params) if result.converged else None
