"""Which rows of the bases are valued, and with what ages, terms and amounts, as SQL text for DuckDB."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR, age_last_birthday, sql_date
from orsaflow.subjects.valuation.basis import cap_in_days
from orsaflow.subjects.valuation.continuance import AGES
from orsaflow.subjects.valuation.settings import Product, Valuation


@dataclass(frozen=True)
class Terms:
    """The terms of every segment: those of its product, or else the `defaults`."""

    defaults: Valuation
    products: Mapping[str, Product] = field(default_factory=dict)
    deferred_days: int | None = None

    def of(self, segment: str | None) -> Valuation:
        """One segment's terms."""
        return self.defaults.of(self.products.get(segment or ""))

    def deferred(self, segment: str | None) -> int | None:
        """The deferred period that the study states for a segment."""
        own = self.products.get(segment or "", Product()).deferred_days
        return self.deferred_days if own is None else own

    def sql(self, term: Callable[[Valuation], float | None]) -> str:
        """A term of each row's `segment`."""
        return self.by_segment(lambda segment: term(self.of(segment)))

    def by_segment(self, value_of: Callable[[str | None], float | None]) -> str:
        """A number or a truth value for each row's `segment`."""
        default, others = value_of(None), defaultdict(list)
        for segment in self.products:
            if (value := value_of(segment)) != default:
                others[value].append("'" + segment.replace("'", "''") + "'")
        cases = "".join(f"WHEN segment IN ({', '.join(names)}) THEN {value} " for value, names in others.items())
        otherwise = "NULL::INTEGER" if default is None else str(default)
        return f"(CASE {cases}ELSE {otherwise} END)" if cases else otherwise


def _eve(day: str, year: str) -> str:
    """The eve of a day's anniversary in a year. That of 29 February falls on 1 March."""
    return f"(make_date({year}, month({day}), 1) + (day({day}) - 2)::INTEGER)"


def last_day(stated: str, terms: Terms) -> str:
    """The first of the days `stated` that is given, else the eve of the birthday at which cover ends."""
    return f"coalesce({stated}, {_eve('birth_date', 'year(birth_date) + ' + terms.sql(lambda t: t.cover_end_age))})"


def _age(today: str) -> str:
    """Age at the close of a day, to the nearest month. Nobody lives past the oldest age."""
    return f"least(round(({today} + 1 - birth_date) / {DAYS_IN_MONTH}), {12 * AGES})::INTEGER"


def _months(last: str, today: str) -> str:
    return f"least(round(({last} - {today}) / {DAYS_IN_MONTH})::INTEGER, {12 * AGES} - age)"


def contracts(day: date, terms: Terms, new: bool = False) -> str:
    """The contracts in force at the close of `day`, including those whose cover has run out (`over`).

    With `new`, they are instead those written in the year to `day`, each as on the eve of its start. Amounts are for
    all the `contracts` that a row stands for. A survival benefit that falls due beyond the boundary is `forgone`.
    """
    today = "(start_date - 1)" if new else sql_date(day)
    wanted = f"start_date > {sql_date(day)} - INTERVAL 1 YEAR" if new else "exit_date IS NULL"
    this_year, next_year = (_eve("start_date", f"year({today} + 1) + {more}") for more in (0, 1))
    renewal = f"if({this_year} >= greatest({today}, start_date), {this_year}, {next_year})"
    boundary = f"if({terms.sql(lambda t: t.boundary == 'renewal')}, least({renewal}, last_day), last_day)"
    share = f"{terms.sql(lambda t: t.surrender_share)}::DOUBLE"
    # DuckDB would compute an alias again wherever the same SELECT names it, so each step has a SELECT of its own.
    rows = f"""
        SELECT *, {last_day("maturity_date", terms)} AS last_day, coalesce("count", 1)::DOUBLE AS contracts,
            {_age(today)} AS age, ({today} + 1 - start_date)::INTEGER AS elapsed,
            coalesce(ln(1 + loan_rate), 0) AS loan_force,
            coalesce({share}, (surrender_value IS NOT NULL)::INTEGER) AS surrender_share
        FROM individuals WHERE {wanted}"""
    rows = f"""
        SELECT *, {_months(boundary, today)} AS months, {_months("last_day", today)} AS claim_months,
            greatest(last_day - start_date + 1, 1) / {DAYS_IN_YEAR} AS years,
            contracts * coalesce(annual_premium, 0) AS premiums, contracts * coalesce(death_benefit, 0) AS capital,
            contracts * coalesce(disability_benefit, 0) AS disability,
            contracts * coalesce(survival_benefit, 0) AS saved
        FROM ({rows})"""
    rows = f"""
        SELECT *, if(months = claim_months, saved, 0) AS survival,
            if(disability > 0 AND {terms.sql(lambda t: t.premium_waiver)}, premiums, 0) AS waived_premium
        FROM ({rows})"""
    return f"""
        SELECT row, line, segment, sex, last_day <= {today} AS over, age, months, claim_months, elapsed, contracts,
            disability, survival, saved - survival AS forgone, waived_premium, premiums - waived_premium AS premium,
            if(loan_rate IS NULL, capital, 0) AS death, loan_force, surrender_share,
            CASE WHEN loan_rate IS NULL THEN 0 WHEN abs(loan_force) < 1e-9 THEN capital / years
                ELSE capital * loan_force / (1 - exp(-loan_force * years)) END AS instalment,
            {int(not new)} * coalesce(
                contracts * surrender_value, survival * surrender_share * elapsed / {DAYS_IN_YEAR} / years
            ) AS surrender
        FROM ({rows})"""


def linked_claims(with_contracts: bool, where: str = "true") -> str:
    """The disability claims, each with what its contract adds: a missing segment, sex, benefit or end of cover."""
    contract = """
        SELECT contract_id, row AS contract_row, segment AS its_segment, sex AS its_sex, maturity_date, exit_reason,
            exit_date IS NULL AND coalesce("count", 1) = 1 AS in_force, disability_benefit FROM individuals"""
    nothing = """
        SELECT NULL::VARCHAR AS contract_id, NULL::BIGINT AS contract_row, NULL::VARCHAR AS its_segment,
            NULL::VARCHAR AS its_sex, NULL::DATE AS maturity_date, NULL::VARCHAR AS exit_reason, false AS in_force,
            NULL::DOUBLE AS disability_benefit"""
    return f"""
        SELECT * REPLACE (
            coalesce(segment, its_segment) AS segment, coalesce(sex::VARCHAR, its_sex::VARCHAR) AS sex,
            coalesce(annual_benefit, disability_benefit) AS annual_benefit,
            coalesce(cover_end_date, maturity_date) AS cover_end_date
        )
        FROM (FROM claims WHERE cover = 'disability' AND {where})
        LEFT JOIN ({contract if with_contracts else nothing}) USING (contract_id)"""


def claims(day: date, terms: Terms, with_contracts: bool = False) -> str:
    """The claims that are open at the close of `day`, or were transferred, and whose cover goes on.

    Those that are not `valued` say only that their contract's life is not active. `transfer_age` is in months, and is
    empty unless the life may have died since. A claim is `unsure` for the days of a stated deferred period that it may
    not outlast. A transferred claim keeps only the days paid so far, and only where a cap or indexation needs them.
    """
    today = sql_date(day)
    wanted = f"(outcome = 'transferred' OR outcome = 'ongoing' AND coalesce(end_date >= {today}, true))"
    paid_on = terms.sql(lambda t: t.paid_after_transfer and not t.transfers_reserved_elsewhere)
    timed = terms.sql(lambda t: bool(t.benefit_months or t.indexation))
    return f"""
        SELECT row, file, line, segment, sex, {_age(today)} AS age, {_months("last_day", today)} AS months,
            annual_benefit AS disability, moved::INTEGER AS moved, lasted - wait > {terms.sql(cap_in_days)} AS past_cap,
            NOT moved OR ({paid_on} AND NOT past_cap) AS valued,
            if(moved, 0, {age_last_birthday("birth_date", "start_date")}) AS onset_age,
            if(moved, if({timed}, greatest(lasted - wait, 0) // 15 * 15 + 7, 0), lasted) AS days,
            if(moved, 0, wait) AS deferred, if(moved, 0, greatest(lag - lasted, wait - lasted, 0)) AS waiting,
            if(moved, 0, greatest(wait - greatest(lag, lasted), 0)) AS unsure, if(unsure > 0, wait, 0) AS period,
            if(moved AND in_force IS NOT true, (end_date + 1 - birth_date) / {DAYS_IN_MONTH}, NULL) AS transfer_age,
            contract_id IS NOT NULL AS named, contract_row IS NOT NULL AS found,
            if(in_force, contract_row, -1) AS contract
        FROM (
            SELECT *, {last_day("cover_end_date", terms)} AS last_day, outcome = 'transferred' AS moved,
                {today} + 1 - start_date AS lasted, entry_date - start_date AS lag,
                coalesce({terms.by_segment(terms.deferred)}, lag) AS wait
            FROM ({linked_claims(with_contracts, wanted)})
        ) WHERE last_day > {today} AND NOT (moved AND exit_reason IS NOT DISTINCT FROM 'died')"""


def recent_claims(day: date, terms: Terms, years: int) -> str:
    """The disability claims that began in the last years, each with its age and the cover left on that day."""
    return f"""
        SELECT segment, sex, {_age("start_date")} AS age, {_months("last_day", "start_date")} AS months,
            annual_benefit AS disability, {sql_date(day)} + 1 - min(start_date) OVER () AS observed
        FROM (SELECT *, {last_day("cover_end_date", terms)} AS last_day FROM ({linked_claims(False)}))
        WHERE start_date > {sql_date(day)} - INTERVAL {years:d} YEAR AND last_day > start_date ORDER BY row"""
