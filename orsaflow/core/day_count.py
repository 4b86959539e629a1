"""Ages and days of exposure, as SQL text for DuckDB. Arguments are SQL expressions of our own, never a user's text.

Days are whole, and a spell's first and last days both count. Age is age last birthday, and a 29 February birthday
falls on 1 March in other years.
"""

from collections.abc import Sequence
from datetime import date

DAYS_IN_YEAR = 365.25
DAYS_IN_MONTH = DAYS_IN_YEAR / 12
OLDEST_AGE = 120


def sql_date(day: date) -> str:
    """A date literal."""
    return f"DATE '{day.isoformat()}'"


def close_in_years(day: date) -> float:
    """The close of a day, in calendar years: that of 2025 is 2026.0."""
    return day.year + day.timetuple().tm_yday / date(day.year, 12, 31).timetuple().tm_yday


def months_ended(day: date) -> int:
    """The months from the start of year 0 to the end of month that is nearest to the close of a day.

    >>> divmod(months_ended(date(2026, 3, 31)), 12)
    (2026, 3)
    """
    return 12 * (day.year + 1) - round((date(day.year, 12, 31) - day).days / DAYS_IN_MONTH)


def age_last_birthday(birth: str, day: str) -> str:
    """The age on `day` of someone born on `birth`."""
    to_come = f"32 * month({day}) + day({day}) < 32 * month({birth}) + day({birth})"
    return f"(year({day}) - year({birth}) - ({to_come})::INTEGER)"


def exposure_by_age_and_year(
    spells: str, first: str, last: str, since: date | None, until: date, by: Sequence[str] = (), weight: str = "1"
) -> str:
    """A query for the exact `days` that spells cover from `since` to `until`, by the `by` columns, `age` and `year`.

    `spells` is a table, or a query in brackets, with a `birth_date`. `first` and `last` give a spell's first and last
    days; `last` is empty while the spell is open. A row stands for `weight` spells. Cells without a day
    are left out.

    No spell is cut into years. Each is a step up on its first day and a step down after its last, and the days that
    a step adds to later years depend on the birthday alone. So the steps are summed by year of birth and year of
    step, and those few thousand sums are accumulated over the years.
    """
    keys = "".join(f"{key}, " for key in by)
    opens = f"if({first} > {sql_date(since)}, {first}, {sql_date(since)})" if since else first
    closes = f"if({last} < {sql_date(until)}, {last}, {sql_date(until)})"
    year_end = sql_date(date(until.year, 12, 31))  # a step down after it would take nothing off

    def steps(day: str, sign: int, spent: str, where: str = "true") -> str:
        # `birthday` and `spent` count the days of the year before the birthday, and before the step takes effect.
        return f"""
            SELECT {keys} born, year, sum(lives) AS lives, sum(lives * birthday) AS birthdays,
                sum(lives * after_leap_day) AS after_leap_day, sum(lives * spent) AS spent,
                sum(lives * least(spent, birthday + after_leap_day * {_leap("year")})) AS spent_younger
            FROM (
                SELECT {keys} year(birth_date) AS born, year({day}) AS year, {spent} AS spent,
                    {sign} * {weight} AS lives, (month(birth_date) > 2)::INTEGER AS after_leap_day,
                    dayofyear(birth_date) - 1 - after_leap_day * {_leap("born")} AS birthday
                FROM {spells} WHERE {opens} <= {closes} AND {where}
            ) GROUP BY ALL"""

    return f"""
        WITH steps AS MATERIALIZED (
            {steps(opens, 1, f"dayofyear({opens}) - 1")}
            UNION ALL {steps(closes, -1, f"dayofyear({closes})", f"{closes} < {year_end}")}
        ), years AS (
            SELECT {keys} born, later AS year,
                sum(lives * (365 + {_leap("later")}) - if(later = steps.year, spent, 0)) AS lived,
                sum(birthdays + after_leap_day * {_leap("later")} - if(later = steps.year, spent_younger, 0)) AS younger
            FROM (SELECT *, unnest(range(year, {until.year + 1})) AS later FROM steps) AS steps
            GROUP BY {keys} born, later
        )
        SELECT {keys} age, year, sum(days)::BIGINT AS days
        FROM (
            SELECT {keys} year - born - 1 AS age, year, younger AS days FROM years
            UNION ALL SELECT {keys} year - born, year, lived - younger FROM years
        ) WHERE days > 1e-3 GROUP BY ALL ORDER BY ALL"""


def _leap(year: str) -> str:
    """1 in a leap year. The divisions are slow, so they are left to years that need them."""
    in_full = f"{year} % 4 = 0 AND ({year} % 100 != 0 OR {year} % 400 = 0)"
    return f"if({year} BETWEEN 1901 AND 2099, {year} & 3 = 0, {in_full})::INTEGER"
