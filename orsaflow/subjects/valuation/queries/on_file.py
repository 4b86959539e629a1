"""Which claims on file are valued, and in what state, as SQL text for DuckDB."""

from datetime import date

from orsaflow.core.day_count import DAYS_IN_MONTH, age_last_birthday, sql_date
from orsaflow.subjects.valuation.assumptions import ProductTerms
from orsaflow.subjects.valuation.model.basis import annuity_share, cap_in_days, limit_in_days
from orsaflow.subjects.valuation.queries.in_force import age_in_months, deferred_days, last_day, months_until, term

HAS_ANNUITY = f"""(
    EXISTS (
        FROM annuities AS annuity WHERE annuity.kind = 'invalidity' AND annuity.claim_id = claims.claim_id
            AND (claims.outcome = 'transferred' OR annuity.end_date IS NULL)
    ) OR EXISTS (
        FROM annuities AS annuity WHERE annuity.kind = 'invalidity' AND annuity.birth_date = claims.birth_date
            AND (claims.outcome = 'transferred' OR annuity.end_date IS NULL)
            AND coalesce(annuity.start_date, annuity.end_date, claims.start_date) >= claims.start_date
            AND coalesce(
                annuity.contract_id = claims.contract_id,
                claims.outcome = 'transferred' AND abs(annuity.start_date - claims.end_date) <= {DAYS_IN_MONTH + 1}
            )
    )
)"""
"""Whether a row of `claims` is followed by an invalid's annuity, which then stands for it, even once it has ended.

The annuity names the claim, or is of the same birth and contract, or of the same birth and starts at the transfer.
"""


def contracts_claimed_on(with_contracts: bool) -> str:
    """What a contract adds to a claim or an annuity that names it."""
    if with_contracts:
        return """
            SELECT contract_id, row AS contract_row, segment AS its_segment, sex AS its_sex, maturity_date, exit_reason,
                exit_date IS NULL AND coalesce("count", 1) = 1 AS in_force,
                exit_date IS NULL AND "count" <> 1 AS counted, disability_benefit FROM individuals"""
    return """
        SELECT NULL::VARCHAR AS contract_id, NULL::BIGINT AS contract_row, NULL::VARCHAR AS its_segment,
            NULL::VARCHAR AS its_sex, NULL::DATE AS maturity_date, NULL::VARCHAR AS exit_reason, false AS in_force,
            false AS counted, NULL::DOUBLE AS disability_benefit"""


def days_paid(days: str) -> str:
    """Some days of benefit, to the half month."""
    return f"greatest({days}, 0) // 15 * 15 + 7"


def linked_claims(with_contracts: bool, where: str = "true") -> str:
    """The disability claims, each with what its contract adds: a missing segment, sex, benefit or end of cover."""
    return f"""
        SELECT * REPLACE (
            coalesce(segment, its_segment) AS segment, coalesce(sex::VARCHAR, its_sex::VARCHAR) AS sex,
            coalesce(annual_benefit, disability_benefit) AS annual_benefit,
            coalesce(cover_end_date, maturity_date) AS cover_end_date
        ), annual_benefit IS NOT NULL AS has_benefit
        FROM (FROM claims WHERE cover = 'disability' AND {where})
        LEFT JOIN ({contracts_claimed_on(with_contracts)}) USING (contract_id)"""


def claims(
    day: date, terms: ProductTerms, with_contracts: bool = False, with_annuities: bool = False, with_table: bool = False
) -> str:
    """The claims that are open at the close of `day`, or were transferred, and whose cover goes on.

    Each has the fields of the model's `OpenClaims`. Those that are not `valued` say only that their `contract`'s life
    is not active. `transfer_age` is in months, and is empty unless the life may have died since. `unsure_days` are
    the days of a stated deferred period that the claim may not outlast. A transferred claim keeps only the days paid so
    far, to the half month, and only where a cap or indexation needs them. A claim is `counted` if its contract's row
    stands for other than one contract.

    An open claim that is `past_limit` of incapacity is taken as transferred at that limit. Its `insured` benefit is
    then not its annuity, and nor is one that a transferred claim takes from its contract. `with_table` says that the
    study has a table of invalidity, for which the time since a transfer matters.
    """
    today = sql_date(day)
    wanted = f"(outcome = 'transferred' OR outcome = 'ongoing' AND coalesce(end_date >= {today}, true))"
    if with_annuities:
        wanted += f" AND NOT {HAS_ANNUITY}"
    paid_on = term(terms, lambda t: t.paid_after_transfer and not t.transfers_reserved_elsewhere)
    paid_past_limit = term(terms, lambda t: annuity_share(t) > 0)
    share = term(terms, lambda t: t.benefit_after_transfer)
    limit = term(terms, limit_in_days)
    timed = term(terms, lambda t: bool(t.benefit_months or t.indexation))
    return f"""
        SELECT row, file, line, segment, sex, {age_in_months(today)} AS age,
            {months_until("last_day", today)} AS claim_months, year(start_date) AS onset_year,
            annual_benefit * if(past_limit OR is_transferred AND NOT has_benefit, {share}, 1) AS disability,
            annual_benefit AS insured, is_transferred::INTEGER AS transferred, past_limit, 0 AS uncapped,
            if(is_transferred AND {with_table}, round(days_transferred / {DAYS_IN_MONTH})::INTEGER, 0)
                AS months_transferred,
            lasted - waited > {term(terms, cap_in_days)} AS past_cap,
            NOT is_transferred OR (if(past_limit, {paid_past_limit}, {paid_on}) AND NOT past_cap) AS valued,
            if(is_transferred, 0, {age_last_birthday("birth_date", "start_date")}) AS onset_age,
            if(is_transferred, if({timed}, {days_paid("lasted - waited")}, 0), lasted) AS days_open,
            if(is_transferred, 0, waited) AS wait,
            if(is_transferred, 0, greatest(lag - lasted, waited - lasted, 0)) AS days_to_wait,
            if(is_transferred, 0, greatest(waited - greatest(lag, lasted), 0)) AS unsure_days,
            if(unsure_days > 0, waited, 0) AS period_days,
            if(outcome = 'transferred' AND in_force IS NOT true, (end_date + 1 - birth_date) / {DAYS_IN_MONTH}, NULL)
                AS transfer_age,
            contract_id IS NOT NULL AS named, contract_row IS NOT NULL AS found, counted IS true AS counted,
            if(in_force, contract_row, -1) AS contract
        FROM (
            SELECT *, {last_day("cover_end_date", terms)} AS last_day,
                {today} + 1 - start_date AS lasted, entry_date - start_date AS lag,
                outcome = 'ongoing' AND lasted >= {limit} AS past_limit,
                outcome = 'transferred' OR past_limit AS is_transferred,
                if(past_limit, lasted - {limit}, {today} - end_date) AS days_transferred,
                coalesce({deferred_days(terms)}, lag) AS waited
            FROM ({linked_claims(with_contracts, wanted)})
        ) WHERE last_day > {today} AND NOT (is_transferred AND exit_reason IS NOT DISTINCT FROM 'died')"""


def recent_claims(day: date, terms: ProductTerms, years: int) -> str:
    """The disability claims that began in the last years, each with its age and the cover left on that day.

    A transferred claim's benefit is brought back from its annuity to that of its incapacity.
    """
    share = term(terms, lambda t: t.benefit_after_transfer or 1)
    return f"""
        SELECT segment, sex, {age_in_months("start_date")} AS age,
            {months_until("last_day", "start_date")} AS claim_months,
            annual_benefit / if(outcome = 'transferred', {share}, 1) AS disability,
            {sql_date(day)} + 1 - min(start_date) OVER () AS observed
        FROM (SELECT *, {last_day("cover_end_date", terms)} AS last_day FROM ({linked_claims(False)}))
        WHERE start_date > {sql_date(day)} - INTERVAL {years:d} YEAR AND last_day > start_date ORDER BY row"""
