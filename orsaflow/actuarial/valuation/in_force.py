"""Which rows of the bases are valued, and with what ages, terms and amounts, as SQL text for DuckDB."""

from datetime import date

from orsaflow.actuarial.experience.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR, age_last_birthday, sql_date
from orsaflow.actuarial.valuation.continuance import AGES


def _last_day(column: str, cover_end_age: int) -> str:
    """The day in `column`, else the eve of a birthday. One born on 29 February is a year older on 1 March."""
    eve = f"make_date(year(birth_date) + {cover_end_age:d}, month(birth_date), 1) + (day(birth_date) - 2)::INTEGER"
    return f"coalesce({column}, {eve})"


def _age_and_term(today: str) -> str:
    """Age and cover left at the close of a day, to the nearest month. Nobody lives past the oldest age."""
    return f"""
        least(round(({today} + 1 - birth_date) / {DAYS_IN_MONTH}), {12 * AGES})::INTEGER AS age,
        least(round((last_day - {today}) / {DAYS_IN_MONTH})::INTEGER, {12 * AGES} - age) AS months"""


def contracts(day: date, cover_end_age: int, premium_waiver: bool, new: bool = False) -> str:
    """The contracts in force at the close of `day`, including those whose cover has run out (`over`).

    With `new`, they are instead those written in the year to `day`, each as on the eve of its start.
    """
    today = "(start_date - 1)" if new else sql_date(day)
    wanted = f"start_date > {sql_date(day)} - INTERVAL 1 YEAR" if new else "exit_date IS NULL"
    waived = "disability > 0" if premium_waiver else "false"
    return f"""
        SELECT row, line, last_day <= {today} AS over, {_age_and_term(today)}, 1.0::DOUBLE AS contracts,
            coalesce(disability_benefit, 0) AS disability, coalesce(survival_benefit, 0) AS survival,
            if({waived}, coalesce(annual_premium, 0), 0) AS waived_premium,
            coalesce(annual_premium, 0) - waived_premium AS premium,
            if(loan_rate IS NULL, coalesce(death_benefit, 0), 0) AS death, coalesce(ln(1 + loan_rate), 0) AS loan_force,
            (coalesce(death_benefit, 0) - death)
                / if(abs(loan_force) < 1e-9, loan_years, (1 - exp(-loan_force * loan_years)) / loan_force) AS instalment
        FROM (
            SELECT *, {_last_day("maturity_date", cover_end_age)} AS last_day,
                greatest(last_day - start_date + 1, 1) / {DAYS_IN_YEAR} AS loan_years
            FROM individuals WHERE {wanted}
        )"""


def claims(day: date, cover_end_age: int, past_transfers: bool) -> str:
    """The claims in payment at the close of `day`. `transfer_age` is in months, and empty for an open claim."""
    today = sql_date(day)
    is_open = f"outcome = 'ongoing' AND coalesce(end_date >= {today}, true)"
    return f"""
        SELECT row, file, line, {_age_and_term(today)}, annual_benefit AS disability,
            if(moved, 0, {age_last_birthday("birth_date", "start_date")}) AS onset_age,
            if(moved, -1, {today} + 1 - start_date) AS days,
            if(moved, 0, greatest(entry_date - {today} - 1, 0)) AS waiting,
            if(moved, (end_date + 1 - birth_date) / {DAYS_IN_MONTH}, NULL) AS transfer_age
        FROM (
            SELECT *, {_last_day("cover_end_date", cover_end_age)} AS last_day, outcome = 'transferred' AS moved
            FROM claims WHERE cover = 'disability'
        ) WHERE last_day > {today} AND (({is_open}) OR (moved AND {past_transfers}))"""
