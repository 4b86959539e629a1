"""What the experience analysis asks of the validated `claims`, `classes` and `individuals`, as SQL text.

Those in brackets are relations of rows about people, and stay in the database. The others return counts.
"""

from datetime import date

from orsaflow.actuarial.experience.day_count import DAYS_IN_YEAR, OLDEST_AGE, age_last_birthday, sql_date
from orsaflow.actuarial.experience.kaplan_meier import CAUSES, CENSORED

LAST_DAY_OF_COVER = "coalesce(exit_date, maturity_date)"
CONTRACTS = """(
    SELECT *, coalesce(greatest(disability_benefit, death_benefit, survival_benefit), 0) = 0 AS unstated,
        unstated OR coalesce(disability_benefit, 0) > 0 AS disability,
        unstated OR coalesce(death_benefit, 0) > 0 AS death
    FROM individuals
)"""
"""The contracts, with whether each may claim on `disability` and on `death`. One that states no benefit may do both."""
CLASS_EXPOSURE = f"""
    SELECT age AS first_age, least(age_to, {OLDEST_AGE}) AS last_age, year, sum(exposure ORDER BY exposure) AS exposure
    FROM classes GROUP BY ALL ORDER BY ALL"""


def disability_spells(valuation_date: date, observed_from: date | None = None) -> str:
    """The spells as known on the valuation date, with `age` at onset, `last_date` observed and `cause` of exit."""
    today = sql_date(valuation_date)
    causes = " ".join(f"WHEN outcome = '{cause}' THEN {number}" for number, cause in enumerate(CAUSES))
    return f"""(
        SELECT birth_date, start_date, {age_last_birthday("birth_date", "start_date")} AS age,
            greatest(start_date, entry_date, {sql_date(observed_from or date.min)}) AS entry_date,
            least(coalesce(end_date, cover_end_date), {today}) AS last_date,
            CASE WHEN end_date IS NULL OR end_date > {today} THEN {CENSORED} {causes} ELSE {CENSORED} END AS cause
        FROM claims WHERE cover IS DISTINCT FROM 'death' AND start_date <= {today}
    )"""


def durations(spells: str) -> str:
    """The spells by `age`, `entry`, `last` and `cause`: each is at risk on day d of claim when entry < d <= last."""
    return f"""
        SELECT age, entry_date - start_date AS entry, last_date - start_date + 1 AS last, cause, count(*) AS claims
        FROM {spells} WHERE entry_date <= last_date GROUP BY ALL"""


def durations_by_year(spells: str, years: range, longest: int) -> str:
    """The same for each calendar `year` alone, up to the day of claim `longest`."""
    return f"""
        SELECT age, year, greatest(entry_date, make_date(year, 1, 1)) - start_date AS entry,
            least(stop, make_date(year, 12, 31)) - start_date + 1 AS last,
            if(stop = last_date AND year(stop) = year, cause, {CENSORED}) AS cause, count(*) AS claims
        FROM (
            SELECT *, least(last_date, start_date + {longest - 1}) AS stop,
                unnest(range(greatest(year(entry_date), {years.start}), least(year(stop) + 1, {years.stop}))) AS year
            FROM {spells} WHERE entry_date <= stop
        ) GROUP BY ALL"""


def outlasting(spells: str, deferred_days: int | None) -> str:
    """The spells seen to outlast their `deferred` days, which are at least those stated."""
    return f"""(
        SELECT *, greatest(entry_date - start_date, {deferred_days or 0}) AS deferred
        FROM {spells} WHERE start_date + deferred::INTEGER <= last_date
    )"""


def deferred_periods(spells: str, years: range, valuation_date: date) -> str:
    """The `outlasting` spells that began in these years, by days `deferred` and days `elapsed` since onset."""
    return f"""
        SELECT deferred, {sql_date(valuation_date)} - start_date AS elapsed, count(*) AS claims
        FROM {spells} WHERE year(start_date) BETWEEN {years.start} AND {years.stop - 1} GROUP BY ALL"""


def events_by_age(rows: str, day: str, where: str = "true") -> str:
    """The number of `events` by `age` and `year` on their day."""
    return f"""
        SELECT {age_last_birthday("birth_date", day)} AS age, year({day}) AS year, count(*) AS events
        FROM {rows} WHERE {where} GROUP BY ALL"""


def events_by_year(rows: str, day: str, where: str = "true") -> str:
    """The `count` of events by `year`, and the day of the year of the first."""
    return f"""
        SELECT year({day}) AS year, count(*) AS count, min(dayofyear({day})) AS first_day
        FROM {rows} WHERE {where} GROUP BY ALL ORDER BY year"""


def active_death_claims() -> str:
    """Death claims by age and year, less those that end a spell of someone born on the same day."""
    rows = """(
        SELECT birth_date, start_date FROM claims WHERE cover = 'death'
        EXCEPT ALL SELECT birth_date, end_date FROM claims WHERE cover IS DISTINCT FROM 'death' AND outcome = 'died'
    )"""
    return events_by_age(rows, "start_date")


def individual_exposure(where: str) -> str:
    """The individuals' `exposure` in years, by class of age and `year`."""
    return f"""
        SELECT age AS first_age, age AS last_age, year, sum(days) / {DAYS_IN_YEAR} AS exposure
        FROM exposure_by_cover WHERE {where} GROUP BY ALL ORDER BY ALL"""
