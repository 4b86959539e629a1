"""The trend models against SciPy and pystmomo, in processor seconds, with their answers compared."""

import subprocess
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Row, faster, peer_python, slower, timed
from scipy.linalg import expm

from orsaflow.core.curve import Array, Curve
from orsaflow.sample import truth
from orsaflow.subjects.trend.book import Book, Outlook, product_book
from orsaflow.subjects.trend.lee_carter import poisson_lee_carter
from orsaflow.subjects.trend.monte_carlo import monte_carlo_var
from orsaflow.subjects.trend.panel import Panel
from orsaflow.subjects.trend.portfolio import portfolio_book, yearly_cover
from orsaflow.subjects.valuation.settings import Expenses

PATHS, LOOPED, PORTFOLIO_PATHS = 100_000, 300, 10_000
COVARIANCE = 0.03**2 * (0.3 + 0.7 * np.eye(4))
PEER = "pystmomo==0.1.1"
PEER_FIT = """
import sys, time, numpy as np, pystmomo
events, exposure = np.load(sys.argv[1]).values()
ages, years, seconds = np.arange(len(events)), np.arange(events.shape[1]), []
for _ in range(20):
    started = time.process_time()
    fit = pystmomo.lc().fit(events, exposure, ages=ages, years=years, wxt=np.ones_like(events))
    seconds.append(time.process_time() - started)
np.savez(sys.argv[1], rates=fit.fitted_rates, seconds=min(seconds))
"""


def outlook(ages: Array, years: int, lapse: float = 0.0, transfer: float = 0.0) -> Outlook:
    """The sample's true rates, each with a loading of 1."""
    age = np.add.outer(ages, np.arange(years))
    laws = truth.incidence, truth.active_mortality, lambda x, t: truth.recovery(x, 365, t), truth.disabled_mortality
    forces = np.stack([law(age, 2025) for law in laws], axis=-1)
    return Outlook(forces, np.ones_like(forces), transfer, lapse)


def values_by_expm(book: Book, surprises: Array) -> Array:
    """One path's reserves, with one call of `expm` a year for all seven products. A fourth state sums the deaths."""
    chances, value = np.array([1.0, 0, 0, 0]), np.zeros(7)
    due, on_death, delta = book.payments.due[:, 0], book.payments.on_transition[:, 0, 0, 1], book.interest[0]
    for year, (ai, ad, ia, di) in enumerate(book.forces[0] * np.exp(surprises.cumsum(axis=0))):
        value += due[:, year] @ chances[:3]
        matrix = [[-ai - ad - delta, ai, ad, ad], [ia, -ia - di - delta, di, di], [0, 0, -delta, 0], [0, 0, 0, 0]]
        chances = chances @ expm(np.array(matrix))
    return value + due[:, -1] @ chances[:3] + on_death * chances[3]


def seven_products() -> Iterator[Row]:
    """The whole simulation, with its draws and quantiles, against a loop that only values its paths."""
    book, _ = product_book(outlook(np.array([30]), 30), 0.0225)
    slopes = book.sensitivities()
    surprises = np.random.default_rng(0).multivariate_normal(np.zeros(4), COVARIANCE, (LOOPED, 30))
    loop, expected = timed(lambda: np.array([values_by_expm(book, path) for path in surprises]))
    np.testing.assert_allclose(book.values(surprises), expected, atol=1e-7)
    ours, _ = timed(lambda: monte_carlo_var(book, slopes, COVARIANCE, PATHS, [0]))
    work = f"Trend Monte Carlo, seven products, {PATHS:,} paths"
    yield faster(work, "a loop over `scipy.linalg.expm`", ours / PATHS, loop / LOOPED, 20, "per path")
    peaks = []
    for paths in (PATHS, PATHS // 10):
        tracemalloc.start()
        monte_carlo_var(book, slopes, COVARIANCE, paths, [0])
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    detail = "{:.0f} MB against {:.0f} MB".format(*peaks)
    yield Row(work, "a tenth of the paths", peaks[0] / peaks[1], "times the memory", 2, at_most=True, detail=detail)


def portfolio_seconds(contracts: int) -> float:
    """The time of the simulation on a book of random contracts."""
    rng = np.random.default_rng(0)
    age = 12 * rng.integers(20, 60, contracts) + 6
    frame = pd.DataFrame({"age": age, "months": rng.integers(1, np.minimum(12 * 65 - age, 300), endpoint=True)})
    frame = frame.assign(contracts=1.0, waived_premium=400.0, disability=6000.0, death=50_000.0, loan_force=0.0)
    cover = yearly_cover(frame, Curve.flat(0.02), Expenses(), lapse=0.05)
    book = portfolio_book(cover, lambda ages, years, lapse: outlook(ages, years, lapse, transfer=0.15))
    slopes = book.sensitivities()
    return timed(lambda: monte_carlo_var(book, slopes, COVARIANCE, PORTFOLIO_PATHS, [0]))[0]


def portfolio() -> Row:
    """The time should not grow with the contracts. The target leaves a fifth for the noise of timing."""
    small, large = portfolio_seconds(10_000), portfolio_seconds(1_000_000)
    work = f"Trend Monte Carlo, 1 million contracts, {PORTFOLIO_PATHS:,} paths"
    return slower(work, "the same at 10,000 contracts", large, small, 1.2)


def population() -> Panel:
    """Deaths at 101 ages in 51 years, with a cohort effect that Lee-Carter cannot fit, as real ones have."""
    rng, age, year = np.random.default_rng(0), np.arange(101)[:, None], np.arange(51)
    index, cohort = rng.normal(-0.02, 0.02, 51).cumsum(), 0.05 * np.sin((year - age) / 6)
    rates = (0.01 * np.exp(-2.0 * age) + 4e-4 + 4e-5 * 1.1**age) * np.exp((1.5 - age / 80) * index + cohort)
    exposure = np.tile(350_000 * np.exp(-((age / 78) ** 6)), 51)
    return Panel.of(0, 1961, rng.poisson(rates * exposure).astype(float), exposure)


def poisson_fit() -> Row:
    """Poisson Lee-Carter against pystmomo, with both deviances computed alike."""
    python, panel = peer_python(PEER), population()
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder, "fit.npz"), panel.events, panel.exposure)
        subprocess.run([python, "-c", PEER_FIT, Path(folder, "fit.npz")], check=True)
        with np.load(Path(folder, "fit.npz")) as stored:
            peer = dict(stored)
    ours, fit = timed(lambda: poisson_lee_carter(panel), repeats=20)
    theirs = panel.deviance(np.log(peer["rates"]))
    deviances = f"deviance {fit.deviance:.5f} against {theirs:.5f}"
    if not fit.deviance <= theirs * (1 + 1e-12) < np.inf:
        raise SystemExit(f"pystmomo's fit is better than orsaflow's, or has failed: {deviances}")
    work = "Poisson Lee-Carter, {} ages by {} years".format(*panel.events.shape)
    return faster(work, "pystmomo", ours, float(peer["seconds"]), 2, deviances)


def rows() -> Iterator[Row]:
    yield poisson_fit()
    yield from seven_products()
    yield portfolio()
