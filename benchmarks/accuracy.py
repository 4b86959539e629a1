"""Print the tables of docs/validation.md that set the valuation against the true values of simulated insurers.

    python benchmarks/accuracy.py errors --seeds 1-3
    python benchmarks/accuracy.py errors plain "mixed lender" --seeds 1 4 --each
    python benchmarks/accuracy.py coverage --seeds 1-30

The books and their truths are kept under build/accuracy, until the book or the simulator changes.
"""

import argparse
import hashlib
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from measure import BUILD, run_stages

from orsaflow import InputError, sample
from orsaflow.sample.books import BOOKS, OTHER_BOOKS, UNCERTAIN_BOOKS, Book
from orsaflow.sample.futures import true_values
from orsaflow.sample.trial import estimates, write_book, write_study
from orsaflow.store.runs import open_tables

EVERY_BOOK = BOOKS | OTHER_BOOKS | UNCERTAIN_BOOKS
SIMULATOR = ("amounts", "bases", "contracts", "days", "faults", "futures", "histories", "luck", "shapes", "truth")
ERRORS = ("Benefits", "Disability alone", "Death alone", "Claims", "Premiums", "Net, of premiums", "Disability charge")
COVERAGE = ("Figure", "Seeds", "Covered", "Mean half-width", "Root mean square error", "Mean error")


def prepared(book: Book, seed: int) -> tuple[Path, dict[str, float]]:
    """A book's study and its true values, from the cache if they are there."""
    sources = [Path(sample.__file__).with_name(f"{name}.py").read_text(encoding="utf-8") for name in SIMULATOR]
    key = hashlib.sha256(repr((book, sources)).encode()).hexdigest()[:16]
    folder = BUILD / "accuracy" / f"{key}-{seed}"
    truth = folder / "truth.json"
    if not truth.exists():
        write_book(folder, book.products, book.contracts, seed, book.extract)
        draft = truth.with_suffix(".part")
        draft.write_text(json.dumps(true_values(book.products, book.contracts, seed, book.extract, book.paths)))
        draft.replace(truth)
    return write_study(folder, book.products, book.extract), json.loads(truth.read_text())


def errors(book: Book, seed: int) -> list[float]:
    """One run's errors in per cent, in the order of ERRORS. The benefits are the contracts'."""
    study, truth = prepared(book, seed)
    _, store, run = run_stages(study, "valuation")
    if (valuation := run.stages["valuation"]).state == "skipped":
        raise SystemExit(f"the valuation was skipped: {valuation.reason}")
    with open_tables(store, run) as tables:
        ours = estimates(tables)

    def error(*figures: str, against: str | None = None) -> float:
        gap = sum(ours[figure] - truth[figure] for figure in figures)
        return 100 * gap / (truth[against] if against else sum(truth[figure] for figure in figures))

    return [
        error("disability", "death"),
        error("disability"),
        error("death"),
        error("claims", "unreported"),
        error("premiums"),
        error("net", against="premiums"),
        error("charge"),
    ]


def print_errors(name: str, seeds: Sequence[int], each: bool) -> None:
    """A row of mean errors, with the worst in brackets."""
    found = []
    for seed in seeds:
        found.append(errors(EVERY_BOOK[name], seed))
        if each:
            print_row(f"{name}, seed {seed}", *map(signed, found[-1]))
    print_row(name, *(f"{signed(by_seed.mean())} ({signed(max(by_seed, key=abs))})" for by_seed in np.transpose(found)))


def intervals(book: Book, seed: int) -> pd.DataFrame:
    """A run's intervals beside the `truth`, and the `scale` of their errors: the true premiums or benefits."""
    study, truth = prepared(book, seed)
    _, store, run = run_stages(study, "estimation_error")
    if (stage := run.stages["estimation_error"]).state == "skipped":
        raise SystemExit(f"seed {seed} has no interval: {stage.reason}")
    with open_tables(store, run) as tables:
        stated = tables.frame("estimation_error").set_index("figure").loc[["best_estimate", "benefits"]]
    benefits = sum(truth[figure] for figure in ("disability", "death", "claims", "unreported"))
    return stated.assign(truth=[truth["net"], benefits], scale=[truth["premiums"], benefits], seed=seed)


def print_coverage(name: str, seeds: Sequence[int], each: bool) -> None:
    """For each figure, how often its interval holds the truth, and its width beside the errors, in per cent."""
    found = []
    for seed in seeds:
        found.append(intervals(EVERY_BOOK[name], seed))
        if each:
            _print_intervals(f"{name}, seed {seed}", found[-1])
    _print_intervals(name, pd.concat(found))


def _print_intervals(name: str, runs: pd.DataFrame) -> None:
    for figure, label in {"best_estimate": "Net, of premiums", "benefits": "Benefits"}.items():
        rows = runs.loc[[figure]]
        covered = rows.truth.between(rows.low, rows.high).mean()
        half_width = 100 * ((rows.high - rows.low) / 2 / rows.scale).mean()
        error = 100 * (rows.estimate - rows.truth) / rows.scale
        spread = np.sqrt((error**2).mean())
        print_row(
            name, label, str(len(rows)), f"{covered:.0%}", f"{half_width:.1f}", f"{spread:.1f}", signed(error.mean())
        )


def signed(figure: float) -> str:
    return f"{figure:+.1f}".replace("-", "\N{MINUS SIGN}")


def print_row(name: str, *cells: str) -> None:
    print(f"| {name.capitalize()} | {' | '.join(cells)} |", flush=True)


def seed_range(text: str) -> range:
    """One seed, or a range such as 1-3."""
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=["errors", "coverage"])
    parser.add_argument("books", nargs="*", help=f"any of: {'; '.join(EVERY_BOOK)}")
    parser.add_argument("--seeds", nargs="+", type=seed_range, help="by default 1-3, and 1-30 for the coverage")
    parser.add_argument("--each", action="store_true", help="also print each seed's row")
    parser.add_argument("--prepare", action="store_true", help="only write the books and their truths")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.books if name not in EVERY_BOOK]:
        parser.error(f"there is no book {unknown[0]!r}; --help lists them")
    if arguments.table == "errors":
        books, usual_seeds, columns, print_book = BOOKS, range(1, 4), ERRORS, print_errors
    else:
        books, usual_seeds, columns, print_book = UNCERTAIN_BOOKS, range(1, 31), COVERAGE, print_coverage
    names = arguments.books or list(books)
    seeds = [seed for some in arguments.seeds or [usual_seeds] for seed in some]

    if arguments.prepare:
        for seed in seeds:
            for name in names:
                print(f"{name}: {prepared(EVERY_BOOK[name], seed)[0]}", flush=True)
        return
    print_row("book", *columns)
    print("|---" * (len(columns) + 1) + "|")
    failed = []
    for name in names:
        try:
            print_book(name, seeds, arguments.each)
        except (SystemExit, InputError) as reason:
            print_row(name, f"**Not valued:** {reason}")
            failed.append(name)
    if failed:
        raise SystemExit(f"Not valued: {'; '.join(failed)}")


if __name__ == "__main__":
    main()
