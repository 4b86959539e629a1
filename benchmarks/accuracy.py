"""Print the table of docs/validation.md that sets the valuation against the true values of simulated insurers."""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from measure import run_stages

from orsaflow.sample.futures import true_values
from orsaflow.sample.trial import BOOKS, RATE, estimates, write_book
from orsaflow.store.runs import open_tables

CONTRACTS, SEEDS = 150_000, range(1, 5)
# The renewable charge is a small difference, on which one future errs by a fifth.
FUTURES = dict.fromkeys(BOOKS, 10) | {"renewable": 100}
FIGURES = ["contracts", "claims", "unreported", "charge"]


def errors(book: str) -> pd.DataFrame:
    """Each seed's errors, in per cent."""
    found = []
    for seed in SEEDS:
        with tempfile.TemporaryDirectory() as folder:
            _, store, run = run_stages(write_book(Path(folder), BOOKS[book], CONTRACTS, seed), "valuation")
            with open_tables(store, run) as tables:
                ours = pd.Series(estimates(tables))
        found.append(100 * (ours / pd.Series(true_values(BOOKS[book], CONTRACTS, seed, RATE, FUTURES[book])) - 1))
    return pd.DataFrame(found)[FIGURES]


if __name__ == "__main__":
    for name in sys.argv[1:] or BOOKS:
        cells = (f"{e.mean():+.1f} ({e.loc[e.abs().idxmax()]:+.1f})" for _, e in errors(name).items())
        print(f"| {name.capitalize()} | {' | '.join(cells)} |", flush=True)
