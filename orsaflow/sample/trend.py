"""The sample's market statistics: deaths in a large pool of insurers with the same true rates.

The insurer's own deaths are too few to show a trend, so its study takes these two transitions from the pool.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from orsaflow.sample import truth

AGES = np.arange(18, 70)
POOL = {"active_dead": (truth.active_mortality, 400_000), "disabled_dead": (truth.disabled_mortality, 25_000)}
"""Each transition's true force, and the pool's yearly exposure at each age."""


def write_inputs(folder: Path, seed: int, scale: float) -> dict[str, str]:
    """Write the file, and give the input's file name. The pool does not grow with the insurer."""
    generator = np.random.default_rng([seed, 2010])
    years = range(truth.FIRST_YEAR["claims"], truth.VALUATION_DATE.year + 1)
    cells = pd.MultiIndex.from_product([AGES, years], names=["age", "year"]).to_frame(index=False)
    panels = [
        cells.assign(transition=name, events=generator.poisson(lives * force(cells.age, cells.year)), exposure=lives)
        for name, (force, lives) in POOL.items()
    ]
    rows = pd.concat(panels)[["transition", "age", "year", "events", "exposure"]]
    rows.to_csv(folder / "transitions.csv", index=False, lineterminator="\n")
    return {"transitions": "transitions.csv"}
