"""A million five-year paths of the PMI model, against the time that NumPy needs to draw their random numbers."""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from orsaflow.actuarial.pmi.book import BalanceSheet, Book, rolling_years
from orsaflow.actuarial.pmi.model import Draws, Model
from orsaflow.actuarial.pmi.ruin import BLOCK, Simulation
from orsaflow.sample.pmi import write_inputs
from orsaflow.sample.truth import VALUATION_DATE
from orsaflow.study.pmi import Pmi

PATHS, YEARS, REPEATS = 1_000_000, 5, 3


def sample_model() -> Model:
    """The sample's book, with every risk on."""
    with tempfile.TemporaryDirectory() as folder:
        files = write_inputs(Path(folder), seed=2015, scale=1)
        accounts, plan, balance = (pd.read_csv(Path(folder, file)) for file in files.values())
    book = Book.from_frame(rolling_years(accounts, plan, VALUATION_DATE, YEARS)[0], YEARS)
    return Model(book, BalanceSheet.from_frame(balance), Pmi(paths=PATHS, horizon=YEARS, interest=0.02, payout=0.25))


def draw_only() -> None:
    """The same numbers in the same small blocks, which is quicker than drawing them all at once."""
    generator = np.random.default_rng(1)
    for _ in range(PATHS // BLOCK):
        Draws.of(generator, YEARS, BLOCK)


def assess(model: Model) -> None:
    """The draws, the paths, and every figure that the stage reads from them."""
    simulation = Simulation(model, seed=1)
    capital = simulation.capital()[0]
    simulation.ruin_probability(capital)
    simulation.one_year_loss()
    simulation.fan(capital)
    simulation.contributions()


def cpu_seconds(work: Callable[[], None]) -> float:
    """The processor time of one call."""
    started = time.process_time()
    work()
    return time.process_time() - started


def main() -> None:
    """Print the ratio and the peak memory."""
    model = sample_model()
    drawing, whole = np.min([(cpu_seconds(draw_only), cpu_seconds(lambda: assess(model))) for _ in range(REPEATS)], 0)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    print(f"PMI, {PATHS:,} paths of {YEARS} years: {whole:.2f} CPU seconds; their random numbers alone, {drawing:.2f}")
    print(f"ratio {whole / drawing:.1f} (target: at most 5); peak memory {peak:.0f} MB (target: under 1,000)")


if __name__ == "__main__":
    main()
