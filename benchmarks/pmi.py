"""A million five-year paths of the PMI model, against the time that NumPy needs to draw their random numbers."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Row, python_command, slower, timed

from orsaflow.sample.pmi import write_inputs
from orsaflow.sample.truth import VALUATION_DATE
from orsaflow.subjects.pmi.book import BalanceSheet, Book, rolling_years
from orsaflow.subjects.pmi.model import Draws, Model
from orsaflow.subjects.pmi.months import monthly_book
from orsaflow.subjects.pmi.ruin import BLOCK, Simulation
from orsaflow.subjects.pmi.settings.book import Pmi

PATHS, YEARS = 1_000_000, 5
ALONE = "import sys; sys.path.insert(0, sys.argv[1]); import pmi; pmi.assess(pmi.sample_model())"


def sample_model() -> Model:
    """The sample's book, with every risk on."""
    with tempfile.TemporaryDirectory() as folder:
        files = write_inputs(Path(folder), seed=2015, scale=1)
        accounts, plan, balance = (
            pd.read_csv(Path(folder, files[f"pmi_{name}"])) for name in ("accounts", "plan", "balance")
        )
    months = monthly_book(accounts, plan, VALUATION_DATE, YEARS).months
    book = Book.from_frame(rolling_years(months, VALUATION_DATE), YEARS)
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


def rows() -> Iterator[Row]:
    """Memory is measured in a process that does nothing else."""
    model, work = sample_model(), "The PMI model, 1 million five-year paths"
    drawing, whole = timed(draw_only)[0], timed(lambda: assess(model))[0]
    yield slower(work, "NumPy drawing their random numbers", whole, drawing, 5)
    _, memory = python_command("-c", ALONE, Path(__file__).parent, watch_memory=True)
    yield Row(work, "memory of its process", memory, "GB", 1, at_most=True)
