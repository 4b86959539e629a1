"""Capital for trend risk without simulation: the square-root formula, Algorithm 5.1, the design point, and QIS5.

The loss is `V(μ) - V(best estimate)`. Sensitivities `G` are `(years, indices)`; cut to their first year, they give the
one-year figures.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.trend.book import Book
from orsaflow.subjects.trend.multistate.chain import TRANSITIONS

LEVEL = 0.995
QUANTILE = NormalDist().inv_cdf(LEVEL)
DEATH = np.array([name.endswith("_dead") for name in TRANSITIONS])
_MODULES = np.array([DEATH, ~DEATH], dtype=float)
_MAX_GRADIENTS = 60


@dataclass(frozen=True)
class LinearLoss:
    """The first-order loss (5.2), which is normal: its sensitivities, and the covariance Σ of a year's surprises."""

    sensitivities: Array
    covariance: Array

    @property
    def _by_transition(self) -> Array:
        """Covariances of the four terms of (4.2), by (4.4) and (4.5)."""
        return self.sensitivities.T @ self.sensitivities * self.covariance

    @property
    def asymptotic_var(self) -> float:
        """`u sqrt(Σ_n G(n) Σ G(n)')`, formula (5.3)."""
        return QUANTILE * float(np.sqrt(max(self._by_transition.sum(), 0)))

    @property
    def transition_scrs(self) -> Array:
        """`SCR_(j,k)` of (4.3)."""
        return QUANTILE * np.sqrt(np.diag(self._by_transition))

    @property
    def transition_correlations(self) -> Array:
        """`Corr_(j,k),(l,m)` of (4.3)."""
        return correlations(self._by_transition)

    @property
    def module_scrs(self) -> Array:
        """The SCRs for death, in either state, and for disability with recovery."""
        return QUANTILE * np.sqrt(np.diag(_MODULES @ self._by_transition @ _MODULES.T).clip(min=0))

    @property
    def implied_correlation(self) -> float:
        """The correlation between the two modules' losses, with which the square-root formula gives (5.3)."""
        return float(correlations(_MODULES @ self._by_transition @ _MODULES.T)[0, 1])

    @property
    def design_point(self) -> Array:
        """The likeliest surprises whose first-order loss is the VaR: `u Σ G(n)' / sqrt(Σ_n G Σ G')`."""
        var = self.asymptotic_var
        return self.sensitivities @ self.covariance * (QUANTILE**2 / var if var else 0)


def correlations(covariance: Array) -> Array:
    """The correlation matrix; NaN beside a term that does not vary."""
    deviations = np.sqrt(np.diag(covariance).clip(min=0))
    scale = np.outer(deviations, deviations)
    return np.divide(covariance, scale, out=np.full_like(scale, np.nan), where=scale > 0).clip(-1, 1)


def losses_without_simulation(book: Book, linears: Sequence[LinearLoss]) -> Array:
    """For each product, the exact loss where Algorithm 5.1 ends and at the design point: `(products, 2)`."""
    points = np.array([(gradient_ascent(book.only(n), loss), loss.design_point) for n, loss in enumerate(linears)])
    values = book.values(np.nan_to_num(points).reshape(-1, *points.shape[2:])) - book.value
    own = np.einsum("pmp->pm", values.reshape(len(points), 2, -1))
    return np.where(np.isnan(points).any(axis=(2, 3)), np.nan, np.where(points.any(axis=(2, 3)), own, 0.0))


def gradient_ascent(book: Book, linear: LinearLoss) -> Array:
    """Algorithm 5.1 on a book of one product: climb along `G` to the edge of the scenario set (5.8); the end point.

    The paper takes many steps of a small size K. Their limit is a curve, which an adaptive Runge-Kutta method follows
    here by the share of the way covered, so that it ends on the edge. The result is NaN if the slope turns away from
    the edge before it is reached.
    """
    from scipy.integrate import RK23

    start, distance = linear.sensitivities, linear.asymptotic_var
    if not distance:
        return np.zeros_like(start)
    later = ((0, book.years - len(start)), (0, 0))

    def direction(_: float, point: Array) -> Array:
        slope = book.sensitivities(np.pad(point.reshape(start.shape), later))[0, : len(start)] if point.any() else start
        return (distance * slope / max(np.vdot(start, slope), 1e-9 * np.vdot(start, start))).ravel()

    accuracy = 1e-3 * np.abs(direction(0, np.zeros(start.size))).max()
    ascent = RK23(direction, 0, np.zeros(start.size), 1, first_step=1, atol=accuracy, rtol=1e-3)
    while ascent.status == "running" and ascent.nfev < _MAX_GRADIENTS:
        ascent.step()
    return ascent.y.reshape(start.shape) if ascent.status == "finished" else np.full_like(start, np.nan)


def shock_losses(book: Book, shocks: Mapping[str, float]) -> dict[str, Array]:
    """Each product's loss under the QIS5 draft's biometric shocks to the forces; a gain is negative."""
    level = np.ones((book.years, len(TRANSITIONS)))
    disability = level.copy()
    disability[:, TRANSITIONS.index("active_disabled")] += shocks["incidence_later"]
    disability[0, TRANSITIONS.index("active_disabled")] = 1 + shocks["incidence_first_year"]
    disability[:, TRANSITIONS.index("disabled_active")] -= shocks["recovery"]
    factors = {
        "mortality": level + DEATH * shocks["mortality"],
        "longevity": level - DEATH * shocks["longevity"],
        "disability": disability,
    }
    central = book.value
    return {risk: book.scaled(factor).value - central for risk, factor in factors.items()}
