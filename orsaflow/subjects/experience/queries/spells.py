"""What the experience analysis asks of the validated `claims`, `classes` and `individuals`, as SQL text.

Those in brackets are relations of rows about people, and stay in the database. The others return counts or durations.
"""

from datetime import date
from typing import TYPE_CHECKING

from orsaflow.core.day_count import DAYS_IN_YEAR, OLDEST_AGE, age_last_birthday, exposure_by_age_and_year, sql_date
from orsaflow.core.sql import literal
from orsaflow.subjects.experience.bases import ANY, NO_SEGMENT
from orsaflow.subjects.experience.kaplan_meier import CAUSES, CENSORED

if TYPE_CHECKING:
    from orsaflow.study.model import Study

LABELS = f"coalesce(nullif(segment, '{ANY}'), '{NO_SEGMENT}') AS segment, coalesce(sex, '{ANY}') AS sex"
LAST_DAY_OF_COVER = "coalesce(exit_date, maturity_date)"
CONTRACTS = f"""(
    SELECT * REPLACE ({LABELS}), coalesce(count, 1) AS weight,
        coalesce(greatest(disability_benefit, death_benefit, survival_benefit), 0) = 0 AS unstated,
        unstated OR coalesce(disability_benefit, 0) > 0 AS disability,
        unstated OR coalesce(death_benefit, 0) > 0 AS death
    FROM individuals
)"""
"""The contracts, with whether each may claim on `disability` and on `death`. One that states no benefit may do both."""
COVER = f"(SELECT *, start_date AS issued, start_date AS first_day, {LAST_DAY_OF_COVER} AS last_day FROM {CONTRACTS})"
CLASS_EXPOSURE = f"""
    SELECT age AS first_age, least(age_to, {OLDEST_AGE}) AS last_age, year, sum(exposure ORDER BY exposure) AS exposure
    FROM classes GROUP BY ALL ORDER BY ALL"""
CLASSES_BY_GROUP = CLASS_EXPOSURE.replace("SELECT", f"SELECT {LABELS},", 1)


def days_by_policy_year(rows: str, since: date | None, until: date) -> str:
    """The `days` of some contracts, or of their claims, by group, cover, `age_in_year`, `policy_year` and `year`.

    Each row has a `weight`, a `first_day` and a `last_day`, and its contract was `issued` on some day. The policy year
    is the contract's own age, from 1.
    """
    contracts = f"(SELECT * REPLACE (issued AS birth_date), year(birth_date) AS year_of_birth FROM {rows})"
    by = ("segment", "sex", "disability", "death", "year_of_birth")
    return f"""SELECT segment, sex, disability, death, year - year_of_birth AS age_in_year, age + 1 AS policy_year,
        year, days FROM ({exposure_by_age_and_year(contracts, "first_day", "last_day", since, until, by, "weight")})"""


def stated(study: "Study", term: str, default: float | None) -> str:
    """A numeric term of each claim's segment."""
    terms = {name: getattr(product, term) for name, product in study.products.items()}
    cases = " ".join(f"WHEN {literal(name)} THEN {value}" for name, value in terms.items() if value is not None)
    otherwise = "NULL::INTEGER" if default is None else str(default)
    return f"CASE segment {cases} ELSE {otherwise} END" if cases else otherwise


def first_benefit(study: "Study") -> str:
    """A spell's yearly benefit before any indexation."""
    years = f"floor(greatest(last_date - paid_from, 0) / {DAYS_IN_YEAR})"
    return f"annual_benefit / pow(1 + {stated(study, 'indexation', study.valuation.indexation)}, {years})"


def disability_spells(valuation_date: date, observed_from: date | None = None) -> str:
    """The spells as known on the valuation date, with `age` at onset, `last_date` observed and `cause` of exit."""
    today = sql_date(valuation_date)
    causes = " ".join(f"WHEN outcome = '{cause}' THEN {number}" for number, cause in enumerate(CAUSES))
    return f"""(
        SELECT {LABELS}, birth_date, start_date, report_date, annual_benefit, entry_date AS paid_from,
            contract_id, cover_end_date,
            {age_last_birthday("birth_date", "start_date")} AS age,
            greatest(start_date, entry_date, {sql_date(observed_from or date.min)}) AS entry_date,
            least(coalesce(end_date, cover_end_date), {today}) AS last_date,
            CASE WHEN end_date IS NULL OR end_date > {today} THEN {CENSORED} {causes} ELSE {CENSORED} END AS cause
        FROM claims WHERE cover IS DISTINCT FROM 'death' AND start_date <= {today}
    )"""


def durations(spells: str) -> str:
    """Each spell's `age`, `entry`, `last` and `cause`: it is at risk on day d of claim when entry < d <= last.

    Few rows are alike, so counting them in SQL would cost more than it saves: each has 1 in `claims`.
    """
    return f"""
        SELECT age::SMALLINT AS age, (entry_date - start_date)::INTEGER AS entry,
            (last_date - start_date + 1)::INTEGER AS last, cause::TINYINT AS cause, 1 AS claims
        FROM {spells} WHERE entry_date <= last_date"""


def durations_by_year(spells: str, years: range, longest: int, more: str = "") -> str:
    """The same for each calendar `year` alone, up to the day of claim `longest`, and with `more` columns."""
    return f"""
        SELECT {more} age::SMALLINT AS age, year::SMALLINT AS year,
            (greatest(entry_date, make_date(year, 1, 1)) - start_date)::INTEGER AS entry,
            (least(stop, make_date(year, 12, 31)) - start_date + 1)::INTEGER AS last,
            if(stop = last_date AND last_year = year, cause, {CENSORED})::TINYINT AS cause, 1 AS claims
        FROM (
            SELECT *,
                unnest(range(greatest(year(entry_date), {years.start}), least(last_year + 1, {years.stop}))) AS year
            FROM (SELECT *, least(last_date, start_date + {longest - 1}) AS stop, year(stop) AS last_year FROM {spells})
            WHERE entry_date <= stop
        )"""


def outlasting(spells: str, deferred_days: int | str | None) -> str:
    """The spells seen to outlast their `deferred` days, which are at least those stated."""
    return f"""(
        SELECT *, greatest(entry_date - start_date, {deferred_days or 0}) AS deferred
        FROM {spells} WHERE start_date + deferred::INTEGER <= last_date
    )"""


def counted(study: "Study") -> str:
    """The spells that incidence counts."""
    days = stated(study, "deferred_days", study.experience.deferred_days)
    return outlasting(disability_spells(study.valuation_date), days)


def onsets(study: "Study", still_covered: bool = False) -> str:
    """Their number, as `events` by group, `age` and `year`, with sums of the benefits of those `with_benefit`.

    With `still_covered`, the claims whose cover has since ended are left out.
    """
    wanted = f"coalesce(cover_end_date >= {sql_date(study.valuation_date)}, true)" if still_covered else "true"
    return f"""
        SELECT segment, sex, age, year(start_date) AS year, count(*) AS events, count(benefit) AS with_benefit,
            coalesce(fsum(benefit), 0) AS benefits, coalesce(fsum(benefit * benefit), 0) AS squares
        FROM (SELECT *, {first_benefit(study)} AS benefit FROM {counted(study)} WHERE {wanted})
        GROUP BY ALL ORDER BY ALL"""


def events_by_age(rows: str, day: str, where: str = "true") -> str:
    """The number of `events` by group, and by `age` and `year` on their day."""
    return f"""
        SELECT segment, sex, {age_last_birthday("birth_date", day)} AS age, year({day}) AS year, count(*) AS events
        FROM {rows} WHERE {where} GROUP BY ALL ORDER BY ALL"""


def events_by_year(rows: str, day: str, where: str = "true") -> str:
    """The `count` of events by `year`, and the day of the year of the first."""
    return f"""
        SELECT year({day}) AS year, count(*) AS count, min(dayofyear({day})) AS first_day
        FROM {rows} WHERE {where} GROUP BY ALL ORDER BY year"""


def active_death_claims() -> str:
    """Death claims by age and year, less those that end a spell of someone born on the same day."""
    rows = f"""(
        WITH ended AS (
            SELECT birth_date, end_date AS start_date, count(*) AS spells FROM claims
            WHERE cover IS DISTINCT FROM 'death' AND outcome = 'died' GROUP BY ALL
        )
        SELECT {LABELS}, birth_date, start_date FROM claims LEFT JOIN ended USING (birth_date, start_date)
        WHERE cover = 'death'
        QUALIFY row_number() OVER (PARTITION BY birth_date, start_date ORDER BY segment, sex) > coalesce(spells, 0)
    )"""
    return events_by_age(rows, "start_date")
