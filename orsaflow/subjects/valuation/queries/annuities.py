"""Which annuities and which sums due on death are valued, as SQL text for DuckDB.

Both give the columns of `on_file.claims`. Neither has a spell: the model takes each as a life that is already
transferred, and that no limit of its product stops.
"""

from datetime import date

from orsaflow.core.day_count import DAYS_IN_MONTH, sql_date
from orsaflow.subjects.valuation.assumptions import ProductTerms
from orsaflow.subjects.valuation.model.arrays import AGES
from orsaflow.subjects.valuation.queries.in_force import age_in_months, last_day, months_until, term
from orsaflow.subjects.valuation.queries.on_file import contracts_claimed_on, days_paid

DAYS_WITHOUT_START = 2009
"""Five and a half years: past the early exits of a table of invalidity, and midway between two rises."""
_NO_SPELL = """1 AS transferred, 1 AS uncapped, 0 AS onset_age, 0 AS wait, 0 AS days_to_wait, 0 AS unsure_days,
    0 AS period_days, NULL::DOUBLE AS transfer_age, false AS past_cap, false AS past_limit,
    contract_id IS NOT NULL AS named, contract_row IS NOT NULL AS found, counted IS true AS counted"""


def annuities(day: date, terms: ProductTerms, with_contracts: bool, with_table: bool) -> str:
    """The annuities that have not ended by the close of `day`. One that is past its term is not `valued`.

    An invalid's is a `disability` benefit, takes a missing sex and end from its contract, and makes that contract's
    life not active. Another's is an `annuity`, and its contract is of the life that died.
    """
    today = sql_date(day)
    return f"""
        SELECT row, file, line, segment, sex, {age_in_months(today)} AS age,
            {months_until("last_day", today)} AS claim_months, last_day > {today} AS valued,
            if(is_invalid, annual_benefit, 0) AS disability, if(is_invalid, 0, annual_benefit) AS annuity,
            if({term(terms, lambda t: bool(t.indexation))}, {days_paid("paid")}, 0) AS days_open,
            if(is_invalid AND {with_table}, round(paid / {DAYS_IN_MONTH})::INTEGER, 0) AS months_transferred,
            if(is_invalid AND in_force AND last_day > {today}, contract_row, -1) AS contract,
            true AS listed, start_date IS NULL AS undated, year(start_date) AS onset_year, {_NO_SPELL}
        FROM (
            SELECT *, coalesce({today} + 1 - start_date, {DAYS_WITHOUT_START}) AS paid,
                coalesce(
                    cover_end_date, {_eve_of_birthday("end_age")},
                    if(is_invalid, {last_day("maturity_date", terms)}, {_eve_of_birthday(str(AGES))})
                ) AS last_day
            FROM (
                SELECT * REPLACE (
                    coalesce(segment, its_segment) AS segment,
                    coalesce(sex::VARCHAR, if(kind = 'invalidity', its_sex::VARCHAR, NULL)) AS sex
                ), kind = 'invalidity' AS is_invalid
                FROM annuities LEFT JOIN ({contracts_claimed_on(with_contracts)}) USING (contract_id)
                WHERE end_date IS NULL
            )
        )"""


def _eve_of_birthday(age: str) -> str:
    return f"((birth_date + to_years(({age})::INTEGER))::DATE - 1)"


def deaths_due(day: date, with_contracts: bool) -> str:
    """The death claims whose sum is not paid by the close of `day`, with the days since the death as `days_unpaid`."""
    today = sql_date(day)
    return f"""
        SELECT row, file, line, coalesce(segment, its_segment) AS segment,
            coalesce(sex::VARCHAR, its_sex::VARCHAR) AS sex, {age_in_months("start_date")} AS age, 1 AS claim_months,
            true AS valued, 0::DOUBLE AS disability, amount_due AS death, 0 AS days_open, 0 AS months_transferred,
            -1 AS contract, {today} - start_date AS days_unpaid, year(start_date) AS onset_year, {_NO_SPELL}
        FROM claims LEFT JOIN ({contracts_claimed_on(with_contracts)}) USING (contract_id)
        WHERE cover = 'death' AND amount_due > 0 AND coalesce(settlement_date > {today}, true)"""
