"""A simulated disability book whose rates are known, and may change on a date. Days count from the valuation date."""

import numpy as np
import pandas as pd

TODAY, YEAR, WAIT = np.datetime64("2025-12-31"), 365.25, 30
TWO_YEARS_AGO = -731
LAPSE, DEATH, RECOVERY = 0.06, 0.004, 1.2


def incidence(age):
    return 0.03 * np.exp(0.04 * (age - 40))


def days_of_claim(rng, lasted, recovery=RECOVERY):
    """The whole length of claims that are open after so many days. The daily force of recovery is k / (90 + day)."""
    return np.ceil((90 + lasted) * rng.random(len(lasted)) ** (-1 / recovery) - 90)


def dates(days):
    days = np.asarray(days, float)
    return np.where(np.isfinite(days), (TODAY + np.nan_to_num(days, posinf=0).astype("timedelta64[D]")).astype(str), "")


def history(seed, contracts=20_000, years=8, jump=1.0, slowing=1.0, until=0, first_year=1.0):
    """The individuals and the claims.

    From two years ago `until` a day, incidence is times `jump`; and from two years ago, recovery is times `slowing`.
    Incidence is times `first_year` in a contract's first year. Only active lives lapse or die.
    """
    rng = np.random.default_rng(seed)
    start = -rng.integers(0, round(years * YEAR), contracts).astype(float)
    birth = start - np.floor(rng.uniform(25, 50, contracts) * YEAR)
    gone, reason = np.full(contracts, np.inf), np.full(contracts, "", object)
    top = incidence(60) * max(jump, 1)
    who, clock, spells = np.arange(contracts), start - 1, []
    while len(who):
        clock = clock + rng.exponential(YEAR / (LAPSE + DEATH + top), len(who))
        who, clock = who[clock <= 0], clock[clock <= 0]
        day, mark = np.ceil(clock), rng.uniform(0, LAPSE + DEATH + top, len(who))
        force = incidence((day - birth[who]) / YEAR) * np.where((day > TWO_YEARS_AGO) & (day <= until), jump, 1)
        force *= np.where(day - start[who] < YEAR, first_year, 1)
        leaves, falls_ill = mark >= top, mark < force
        gone[who[leaves]] = day[leaves]
        reason[who[leaves]] = np.where(mark[leaves] < top + LAPSE, "lapsed", "died")
        onset = day[falls_ill]
        length = days_of_claim(rng, np.full(len(onset), WAIT))
        at_change = np.maximum(TWO_YEARS_AGO - onset + 1, WAIT)
        length = np.where(length > at_change, days_of_claim(rng, at_change, RECOVERY * slowing), length)
        spells.append(pd.DataFrame({"who": who[falls_ill], "onset": onset, "last": onset + length - 1}))
        clock[falls_ill] = onset + length - 1
        who, clock = who[~leaves], clock[~leaves]
    individuals = pd.DataFrame({"birth_date": dates(birth), "start_date": dates(start), "exit_date": dates(gone)})
    individuals = individuals.assign(exit_reason=reason, annual_premium=900, disability_benefit=12_000)
    spells = pd.concat(spells).query(f"onset + {WAIT} <= 0")
    ended = spells["last"] <= 0
    claims = {
        "birth_date": dates(birth[spells.who]),
        "start_date": dates(spells.onset),
        "entry_date": dates(spells.onset + WAIT),
        "end_date": dates(np.where(ended, spells["last"], np.inf)),
        "outcome": np.where(ended, "recovered", "ongoing"),
        "annual_benefit": 12_000,
    }
    return {"individuals": individuals.assign(contract_id=np.arange(contracts)), "claims": pd.DataFrame(claims)}


def entering_at_last_payment(claims, seed):
    """The same claims, where the entry is the start of the last payment, which covers up to 90 days."""
    first, last = pd.to_datetime(claims.entry_date), pd.to_datetime(claims.end_date.replace("", str(TODAY)))
    paid = pd.to_timedelta(np.random.default_rng(seed).integers(0, 90, len(claims)), "D")
    return claims.assign(entry_date=np.maximum(first, last - paid).dt.strftime("%Y-%m-%d"))


def entering_late(claims, seed, mean=120):
    """Those that are still open after a delay that says nothing of their end, and enter then."""
    delay = pd.to_timedelta(np.random.default_rng(seed).geometric(1 / mean, len(claims)), "D")
    late = claims.assign(entry_date=(pd.to_datetime(claims.entry_date) + delay).dt.strftime("%Y-%m-%d"))
    return late[late.entry_date <= late.end_date.replace("", str(TODAY))]
