"""Exposure against actxps, and Kaplan-Meier against lifelines and statsmodels, each with the answers compared.

Every contender starts from data in its own memory, and its best of three is taken, in processor seconds.
"""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Row, faster, peer_python, timed

from orsaflow.core.bands import Bands
from orsaflow.core.day_count import exposure_by_age_and_year, sql_date
from orsaflow.core.sql import connect, literal
from orsaflow.sample.write import write_sample
from orsaflow.subjects.experience.continuance import continuance_curves
from orsaflow.subjects.experience.kaplan_meier import CENSORED, RiskSets

SIZE, REPEATS = 1_000_000, 3
SINCE, UNTIL = date(2021, 1, 1), date(2025, 12, 31)
PEER = "actxps==1.1.0"

ACTXPS = """
import json, sys, time
import polars as pl
from actxps import ExposedDF

census, times = pl.read_parquet(sys.argv[1]), []
for _ in range(int(sys.argv[4])):
    started = time.process_time()
    rows = ExposedDF.expose_cy(census, sys.argv[3], start_date=sys.argv[2], default_status="active").data
    cells = rows.group_by(year=pl.col("cal_yr").dt.year(), born=pl.col("birth_date").dt.year()).agg(pl.sum("exposure"))
    times.append(time.process_time() - started)
print(json.dumps([min(times), dict(cells.group_by("year").agg(pl.sum("exposure")).rows())]))
"""


def exposure() -> Row:
    """The sample's contracts. actxps drops those that start on the last day or end on the first, so we do too."""
    peer = peer_python(PEER)
    with tempfile.TemporaryDirectory() as folder, connect() as db:
        individuals, census = write_sample(folder, SIZE).with_name("individuals.csv"), Path(folder, "census.parquet")
        db.execute(
            f"""CREATE TABLE census AS
            SELECT row_number() OVER () AS pol_num, if(term_date IS NULL, 'active', 'ended') AS status, *
            FROM (
                SELECT try_cast(birth_date AS DATE) AS birth_date, try_cast(start_date AS DATE) AS issue_date,
                    try_cast(exit_date AS DATE) AS term_date
                FROM read_csv({literal(individuals)}, all_varchar = true)
            ) WHERE birth_date < issue_date AND issue_date < {sql_date(UNTIL)}
                AND coalesce(term_date >= issue_date AND term_date > {sql_date(SINCE)}, true)"""
        )
        db.execute(f"COPY census TO {literal(census)}")
        query = exposure_by_age_and_year("census", "issue_date", "term_date", SINCE, UNTIL)
        ours, cells = timed(lambda: db.execute(query).df(), REPEATS)
        arguments = [str(value) for value in (peer, "-W", "ignore", "-c", ACTXPS, census, SINCE, UNTIL, REPEATS)]
        theirs, years = json.loads(subprocess.run(arguments, check=True, stdout=subprocess.PIPE).stdout)
    gap = max(
        abs(years[str(year)] * date(year, 12, 31).timetuple().tm_yday / days - 1)
        for year, days in cells.groupby("year").days.sum().items()
    )
    if not gap < 1e-9:
        raise SystemExit(f"actxps and orsaflow differ by {gap:.1e} in a year's exposure")
    work = "Exposure by age and year, 1 million contracts"
    return faster(
        work,
        "actxps `expose_cy`, then summed",
        ours,
        theirs,
        15,
        f"yearly totals agree to {gap:.0e}" if gap else "equal yearly totals",
    )


def simulated_claims() -> pd.DataFrame:
    """Claims at risk on day d when entry < d <= last. A third enter late, and about a fifth are censored."""
    rng = np.random.default_rng(1)
    age = rng.integers(20, 60, SIZE)
    entry = np.where(rng.random(SIZE) < 1 / 3, rng.integers(1, 730, SIZE), 0)
    lasts, watched = np.ceil(5 * age * rng.weibull(0.8, SIZE)).astype(int), rng.integers(1, 1096, SIZE)
    cause = np.where(lasts <= watched, rng.choice(CENSORED, SIZE, p=[0.85, 0.03, 0.12]), CENSORED)
    return pd.DataFrame({"age": age, "entry": entry, "last": entry + np.minimum(lasts, watched), "cause": cause})


def kaplan_meier() -> Iterator[Row]:
    """Eight bands. Ours also gives the curves of all ages and of each cause; the peers do the bands alone."""
    from lifelines import KaplanMeierFitter
    from statsmodels.duration.survfunc import SurvfuncRight

    claims, bands = simulated_claims(), Bands.cut((20, 59), range(25, 60, 5))
    claims["band"], claims["ended"] = bands.index(claims.age), claims.cause != CENSORED

    def orsaflow() -> pd.DataFrame:
        sets = RiskSets.count(claims.band, claims.entry, claims["last"], claims.cause, len(bands))
        return continuance_curves(sets, bands, lambda level, message: None)[0]

    def lifelines(rows: pd.DataFrame) -> pd.DataFrame:
        fit = KaplanMeierFitter().fit(rows["last"], rows.ended, entry=rows.entry + 0.5)
        survival = fit.survival_function_.iloc[:, 0]
        return pd.DataFrame({"survival": survival, "std_error": survival * np.sqrt(fit._cumulative_sq_)})

    def statsmodels(rows: pd.DataFrame) -> pd.DataFrame:
        fit = SurvfuncRight(rows["last"].to_numpy(), rows.ended.to_numpy(), entry=rows.entry.to_numpy() + 0.5)
        return pd.DataFrame({"survival": fit.surv_prob, "std_error": fit.surv_prob_se}, fit.surv_times)

    ours, curves = timed(orsaflow)
    work = f"Kaplan-Meier with Greenwood, 1 million claims, {len(bands)} bands, late entry"
    for peer, target in ((lifelines, 4), (statsmodels, 2)):
        theirs, fits = timed(lambda peer=peer: [peer(rows) for _, rows in claims.groupby("band")])
        gaps = []
        for label, fit in zip(bands.labels, fits, strict=True):
            own = curves[(curves.band == label) & (curves.survival > 0)].set_index("day")[list(fit.columns)]
            gaps.append(np.abs(fit.loc[own.index].to_numpy() - own.to_numpy()).max())
        if not (gap := np.max(gaps)) < 1e-9:
            raise SystemExit(f"{peer.__name__} and orsaflow differ by {gap:.1e}")
        yield faster(work, peer.__name__, ours, theirs, target, f"curves agree to {gap:.0e}")


def rows() -> Iterator[Row]:
    yield exposure()
    yield from kaplan_meier()
