"""Which contracts are valued, and with what ages, terms and amounts, as SQL text for DuckDB."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR, age_last_birthday, sql_date
from orsaflow.core.sql import literal
from orsaflow.subjects.valuation.assumptions import ProductTerms
from orsaflow.subjects.valuation.model.arrays import AGES
from orsaflow.subjects.valuation.model.premiums import prices
from orsaflow.subjects.valuation.settings import Valuation


def term(terms: ProductTerms, value_of: Callable[[Valuation], float | str | None]) -> str:
    """A term of each row's `segment`."""
    return _by_segment(terms, lambda segment: value_of(terms.of(segment)))


def deferred_days(terms: ProductTerms) -> str:
    """The deferred period that the study states for each row's `segment`."""
    return _by_segment(terms, terms.deferred)


def _by_segment(terms: ProductTerms, value_of: Callable[[str | None], float | str | None]) -> str:
    """A number, a truth value or an expression for each row's `segment`."""
    default = value_of(None)
    others = defaultdict(list)
    for segment in terms.products:
        if (value := value_of(segment)) != default:
            others[value].append(literal(segment))
    cases = "".join(f"WHEN segment IN ({', '.join(names)}) THEN {_sql(value)} " for value, names in others.items())
    return f"(CASE {cases}ELSE {_sql(default)} END)" if cases else _sql(default)


def _sql(value: float | str | None) -> str:
    return "NULL::INTEGER" if value is None else str(value)


def _eve(day: str, year: str) -> str:
    """The eve of a day's anniversary in a year. That of 29 February falls on 1 March."""
    return f"(make_date({year}, month({day}), 1) + (day({day}) - 2)::INTEGER)"


def _anchor(terms: Valuation) -> str:
    """A day whose anniversaries are the contract's. 1904 is a leap year before any contract."""
    return f"DATE '1904-{terms.renewal_date}'" if terms.renewal_date else "start_date"


def _year_end(day: str) -> str:
    """The eve of the first anniversary of `anchor` that comes after a day, and after the contract's start."""
    day = f"greatest({day}, start_date)"
    this_year, next_year = (_eve("anchor", f"year({day} + 1) + {more}") for more in (0, 1))
    return f"if({this_year} >= {day}, {this_year}, {next_year})"


def _paid_until(today: str, period: str) -> str:
    """The eve of the first due date after a day, where one comes every `period` months from `anchor`."""
    months = f"date_diff('month', anchor, {today})"
    whole_months = f"{months} - (anchor + to_months({months}::INTEGER) > {today})::INTEGER"
    return f"((anchor + to_months(((({whole_months}) // {period} + 1) * {period})::INTEGER))::DATE - 1)"


def _price_age(today: str) -> str:
    """The age in years at the last anniversary."""
    return f"greatest({age_last_birthday('birth_date', f'({_year_end(today)} + 1)')} - 1, 0)"


def _premium_dates(terms: Valuation, today: str, new: bool) -> dict[str, str]:
    """The fields of `PremiumDates`. What makes no difference under these terms is zero, so that states stay few."""
    dates = dict.fromkeys(("anniversary", "months_paid", "price_age"), "0")
    anniversary = f"least(round(({_year_end(today)} - {today}) / {DAYS_IN_MONTH}), 12)::INTEGER"
    if terms.premium_frequency:
        period = str(12 // terms.premium_frequency)
        dates["anniversary"] = f"{anniversary} % {period}"
        if not new:
            dates["months_paid"] = f"round(({_paid_until(today, period)} - {today}) / {DAYS_IN_MONTH})::INTEGER"
    if terms.premium_follows == "age":
        dates["anniversary"] = anniversary
        dates["price_age"] = _price_age(today)
    return dates


def _premium_at_start(terms: Valuation, day: str) -> str:
    """A new contract's first premium against its premium on a day, by which its price or its balance may have moved."""
    if terms.premium_follows == "age" and terms.premium_by_age and terms.renewal_date:
        table = f"{prices(terms.premium_by_age).tolist()}::DOUBLE[]"
        first, latest = (f"({table})[least({_price_age(each)} + 1, {AGES})]" for each in ("start_date", day))
        return f"({first} / {latest})"
    if terms.premium_follows == "loan_balance":
        years_left = f"((last_day - {day}) / {DAYS_IN_YEAR})"
        whole_term = f"((last_day - start_date + 1) / {DAYS_IN_YEAR})"
        return f"if(last_day > {day}, {_annuity(whole_term)} / {_annuity(years_left)}, 1)"
    return "1"


def _annuity(years: str) -> str:
    """A loan's balance for each 1 of yearly instalments, with so many years to run."""
    return f"if(abs(loan_force) < 1e-9, {years}, (1 - exp(-loan_force * {years})) / loan_force)"


def last_day(stated: str, terms: ProductTerms) -> str:
    """The first of the days `stated` that is given, else the eve of the birthday at which cover ends."""
    return f"coalesce({stated}, {_eve('birth_date', 'year(birth_date) + ' + term(terms, lambda t: t.cover_end_age))})"


def age_in_months(today: str) -> str:
    """Age at the close of a day, to the nearest month. Nobody lives past the oldest age."""
    return f"least(round(({today} + 1 - birth_date) / {DAYS_IN_MONTH}), {12 * AGES})::INTEGER"


def months_until(last: str, today: str) -> str:
    """The whole months from the close of one day to the close of another, up to the oldest age."""
    return f"least(round(({last} - {today}) / {DAYS_IN_MONTH})::INTEGER, {12 * AGES} - age)"


def contracts(day: date, terms: ProductTerms, new: bool = False, table: str = "individuals") -> str:
    """The contracts in force at the close of `day`, including those whose cover has run out (`over`).

    `age`, `duration` (since issue), `months` (to the boundary) and `claim_months` (to the end of cover) are to the
    nearest month. Amounts are for all the `contracts` that a row stands for. A survival benefit that falls due beyond
    the boundary is `forgone`. A renewal within the days of notice is bound, so the boundary is then a year later.

    With `new`, they are instead the contracts written in the year to `day`, each as on the eve of its start.
    """
    today = "(start_date - 1)" if new else sql_date(day)
    wanted = f"start_date > {sql_date(day)} - INTERVAL 1 YEAR" if new else "exit_date IS NULL"
    renewal = _year_end(f"{today} + {term(terms, lambda t: t.notice_days)}")
    boundary = f"if({term(terms, lambda t: t.boundary == 'renewal')}, least({renewal}, last_day), last_day)"
    share = f"{term(terms, lambda t: t.surrender_share)}::DOUBLE"
    premium = "contracts * coalesce(annual_premium, 0)"
    if new:
        premium += f" * {term(terms, lambda t: _premium_at_start(t, sql_date(day)))}"

    def premium_date(name: str) -> str:
        return f"({term(terms, lambda t: _premium_dates(t, today, new)[name])})::INTEGER AS {name}"

    # DuckDB would compute an alias again wherever the same SELECT names it, so each step has a SELECT of its own.
    rows = f"""
        SELECT *, {last_day("maturity_date", terms)} AS last_day, coalesce("count", 1)::DOUBLE AS contracts,
            {age_in_months(today)} AS age, ({today} + 1 - start_date)::INTEGER AS days_since_issue,
            coalesce(ln(1 + loan_rate), 0) AS loan_force, {term(terms, _anchor)} AS anchor,
            coalesce({share}, (surrender_value IS NOT NULL)::INTEGER) AS surrender_share
        FROM {table} WHERE {wanted}"""
    rows = f"""
        SELECT *, {months_until(boundary, today)} AS months, {months_until("last_day", today)} AS claim_months,
            greatest(last_day - start_date + 1, 1) / {DAYS_IN_YEAR} AS years,
            {premium} AS premiums, contracts * coalesce(death_benefit, 0) AS capital,
            contracts * coalesce(disability_benefit, 0) AS disability,
            contracts * coalesce(survival_benefit, 0) AS saved
        FROM ({rows})"""
    rows = f"""
        SELECT *, if(months = claim_months, saved, 0) AS survival,
            if(disability > 0 AND {term(terms, lambda t: t.premium_waiver)}, premiums, 0) AS waived_premium
        FROM ({rows})"""
    return f"""
        SELECT row, segment, sex, last_day <= {today} AS over, age, months, claim_months, days_since_issue,
            round(days_since_issue / {DAYS_IN_MONTH})::INTEGER AS duration, contracts,
            disability, survival, saved - survival AS forgone, waived_premium, premiums - waived_premium AS premium,
            if(loan_rate IS NULL, capital, 0) AS death, loan_force, surrender_share,
            if(loan_rate IS NULL, 0, capital / {_annuity("years")}) AS instalment,
            {int(not new)} * coalesce(
                contracts * surrender_value, survival * surrender_share * days_since_issue / {DAYS_IN_YEAR} / years
            ) AS surrender,
            {term(terms, lambda t: t.premium_follows == "loan_balance")}::DOUBLE AS on_balance,
            {premium_date("anniversary")}, {premium_date("months_paid")}, {premium_date("price_age")}
        FROM ({rows})"""
