"""The QIS5 draft's biometric shocks, on the same Markov model as the VaR."""

from collections.abc import Mapping

import numpy as np

from orsaflow.actuarial.multistate.chain import Array
from orsaflow.actuarial.multistate.products import TRANSITIONS
from orsaflow.actuarial.trend.book import Book
from orsaflow.actuarial.trend.capital import DEATH


def shock_losses(book: Book, shocks: Mapping[str, float]) -> dict[str, Array]:
    """Each product's loss under the mortality, longevity and disability shocks to the forces; a gain is negative."""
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
    central = book.value()
    return {risk: book.scaled(factor).value() - central for risk, factor in factors.items()}
