"""Which claims on file are valued, and in what state, as SQL text for DuckDB."""

from datetime import date

from orsaflow.core.day_count import DAYS_IN_MONTH, age_last_birthday, sql_date
from orsaflow.subjects.valuation.assumptions import ProductTerms
from orsaflow.subjects.valuation.model.basis import cap_in_days
from orsaflow.subjects.valuation.queries.in_force import age_in_months, deferred_days, last_day, months_until, term


def linked_claims(with_contracts: bool, where: str = "true") -> str:
    """The disability claims, each with what its contract adds: a missing segment, sex, benefit or end of cover."""
    contract = """
        SELECT contract_id, row AS contract_row, segment AS its_segment, sex AS its_sex, maturity_date, exit_reason,
            exit_date IS NULL AND coalesce("count", 1) = 1 AS in_force,
            exit_date IS NULL AND "count" <> 1 AS counted, disability_benefit FROM individuals"""
    nothing = """
        SELECT NULL::VARCHAR AS contract_id, NULL::BIGINT AS contract_row, NULL::VARCHAR AS its_segment,
            NULL::VARCHAR AS its_sex, NULL::DATE AS maturity_date, NULL::VARCHAR AS exit_reason, false AS in_force,
            false AS counted, NULL::DOUBLE AS disability_benefit"""
    return f"""
        SELECT * REPLACE (
            coalesce(segment, its_segment) AS segment, coalesce(sex::VARCHAR, its_sex::VARCHAR) AS sex,
            coalesce(annual_benefit, disability_benefit) AS annual_benefit,
            coalesce(cover_end_date, maturity_date) AS cover_end_date
        )
        FROM (FROM claims WHERE cover = 'disability' AND {where})
        LEFT JOIN ({contract if with_contracts else nothing}) USING (contract_id)"""


def claims(day: date, terms: ProductTerms, with_contracts: bool = False) -> str:
    """The claims that are open at the close of `day`, or were transferred, and whose cover goes on.

    Each has the fields of the model's `OpenClaims`. Those that are not `valued` say only that their `contract`'s life
    is not active. `transfer_age` is in months, and is empty unless the life may have died since. `unsure_days` are
    the days of a stated deferred period that the claim may not outlast. A transferred claim keeps only the days paid so
    far, to the half month, and only where a cap or indexation needs them. A claim is `counted` if its contract's row
    stands for other than one contract.
    """
    today = sql_date(day)
    wanted = f"(outcome = 'transferred' OR outcome = 'ongoing' AND coalesce(end_date >= {today}, true))"
    paid_on = term(terms, lambda t: t.paid_after_transfer and not t.transfers_reserved_elsewhere)
    timed = term(terms, lambda t: bool(t.benefit_months or t.indexation))
    return f"""
        SELECT row, file, line, segment, sex, {age_in_months(today)} AS age,
            {months_until("last_day", today)} AS claim_months,
            annual_benefit AS disability, is_transferred::INTEGER AS transferred,
            lasted - waited > {term(terms, cap_in_days)} AS past_cap,
            NOT is_transferred OR ({paid_on} AND NOT past_cap) AS valued,
            if(is_transferred, 0, {age_last_birthday("birth_date", "start_date")}) AS onset_age,
            if(is_transferred, if({timed}, greatest(lasted - waited, 0) // 15 * 15 + 7, 0), lasted) AS days_open,
            if(is_transferred, 0, waited) AS wait,
            if(is_transferred, 0, greatest(lag - lasted, waited - lasted, 0)) AS days_to_wait,
            if(is_transferred, 0, greatest(waited - greatest(lag, lasted), 0)) AS unsure_days,
            if(unsure_days > 0, waited, 0) AS period_days,
            if(is_transferred AND in_force IS NOT true, (end_date + 1 - birth_date) / {DAYS_IN_MONTH}, NULL)
                AS transfer_age,
            contract_id IS NOT NULL AS named, contract_row IS NOT NULL AS found, counted IS true AS counted,
            if(in_force, contract_row, -1) AS contract
        FROM (
            SELECT *, {last_day("cover_end_date", terms)} AS last_day, outcome = 'transferred' AS is_transferred,
                {today} + 1 - start_date AS lasted, entry_date - start_date AS lag,
                coalesce({deferred_days(terms)}, lag) AS waited
            FROM ({linked_claims(with_contracts, wanted)})
        ) WHERE last_day > {today} AND NOT (is_transferred AND exit_reason IS NOT DISTINCT FROM 'died')"""


def recent_claims(day: date, terms: ProductTerms, years: int) -> str:
    """The disability claims that began in the last years, each with its age and the cover left on that day."""
    return f"""
        SELECT segment, sex, {age_in_months("start_date")} AS age,
            {months_until("last_day", "start_date")} AS claim_months,
            annual_benefit AS disability, {sql_date(day)} + 1 - min(start_date) OVER () AS observed
        FROM (SELECT *, {last_day("cover_end_date", terms)} AS last_day FROM ({linked_claims(False)}))
        WHERE start_date > {sql_date(day)} - INTERVAL {years:d} YEAR AND last_day > start_date ORDER BY row"""
