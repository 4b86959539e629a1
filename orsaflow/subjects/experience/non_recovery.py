"""Non-recovery rates by band and year of claim: their level, and their history by calendar year."""

import numpy as np
import pandas as pd

from orsaflow.core.bands import ALL, Bands
from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.subjects.experience.kaplan_meier import Floats, RiskSets, greenwood_terms, hazard

STEPS_IN_YEAR = {"month": 12, "year": 1}
RECENT_YEARS = 5


def days_of(claim_year: int) -> range:
    """The days of a year of claim, counted from 0."""
    return range(round((claim_year - 1) * DAYS_IN_YEAR), round(claim_year * DAYS_IN_YEAR))


def non_recovery(recoveries: Floats, at_risk: Floats, days_in_step: float) -> tuple[Floats, Floats]:
    """p, the chance of not recovering within a step, and its standard error by Greenwood. Days run along the last axis.

    The Kaplan-Meier product of recoveries alone, over the days with a claim at risk, is brought to one step as a
    geometric mean. A day on which all recover counts as exp(-1), after Fleming and Harrington, and not as zero.
    """
    chance = hazard(recoveries, at_risk)
    log_product = np.log(np.where(chance < 1, 1 - chance, np.exp(-1))).sum(axis=-1)
    power = days_in_step / np.maximum((at_risk > 0).sum(axis=-1), 1)
    rate = np.exp(power * log_product)
    return rate, rate * power * np.sqrt(greenwood_terms(recoveries, at_risk).sum(axis=-1))


def non_recovery_rates(
    overall: RiskSets, yearly: RiskSets, bands: Bands, years: range, claim_year: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A year of claim's level and history, on both steps, with bands merged until each has five recoveries a year.

    `overall` has a group for each band, and `yearly` one for each band and calendar year. A calendar year has a rate
    where it has claims at risk on at least half as many days of claim as the level does.
    """
    days = days_of(claim_year)
    window = slice(days.start, days.stop)
    level = np.stack([overall.exits[0], overall.at_risk])[..., window]
    history = np.stack([yearly.exits[0], yearly.at_risk])[..., window]
    history = history.reshape(2, len(bands), len(years), history.shape[-1])
    known_years = int(history[1].any(axis=(0, 2)).sum())
    merged = bands.merged(history[0].sum(axis=(1, 2)) / known_years if known_years else level[0].sum(axis=1))
    members = np.vstack([merged.index(bands.starts) == np.arange(len(merged))[:, None], np.ones(len(bands))])
    level, history = np.einsum("mb,kbd->kmd", members, level), np.einsum("mb,kbyd->kmyd", members, history)

    labels = np.array([*merged.labels, ALL])
    ages = np.array([*merged.ranges, (bands.starts[0], bands.last_age)])
    days_seen = (level[1] > 0).sum(axis=-1)
    (seen,) = np.nonzero(days_seen)
    band, year = np.nonzero((history[1] > 0).sum(axis=-1) >= np.maximum(days_seen[:, None] / 2, 1))

    def table(counts: Floats, **columns: object) -> pd.DataFrame:
        steps = []
        for step, number in STEPS_IN_YEAR.items():
            rate, std_error = non_recovery(counts[0], counts[1], len(days) / number)
            sizes = {"events": counts[0].sum(axis=-1), "exposure": counts[1].sum(axis=-1) / DAYS_IN_YEAR}
            steps.append(pd.DataFrame(columns | sizes).assign(step=step, rate=rate, std_error=std_error))
        return pd.concat(steps).assign(risk="recovery", claim_year=claim_year)

    return (
        table(level[:, seen], band=labels[seen], first_age=ages[seen, 0], last_age=ages[seen, 1]),
        table(history[:, band, year], band=labels[band], year=years.start + year),
    )


def recent_drift(level: pd.DataFrame, history: pd.DataFrame) -> float:
    """How far the last years' force of recovery is from the level's, if by over 5% and 3 standard errors; else 0."""
    level, history = (rates[(rates.band == ALL) & (rates.step == "month")] for rates in (level, history))
    recent = history.nlargest(RECENT_YEARS, "year")
    if not recent.events.sum():
        return 0.0
    drift = np.average(np.log(recent.rate), weights=recent.exposure) / np.log(level.rate.iloc[0]) - 1
    return float(drift) if abs(drift) > max(0.05, 3 / np.sqrt(recent.events.sum())) else 0.0
