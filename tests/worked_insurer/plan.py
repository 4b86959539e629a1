"""Today's position, and each year of the plan."""

from dataclasses import dataclass, field, replace

from worked_insurer.files import CURVE, STUDY
from worked_insurer.holdings import TODAYS_HOLDINGS, a_year_on, invest
from worked_insurer.position import POSITION, Book, Position
from worked_insurer.run_off import planned
from worked_insurer.valuation import times_of

PLAN = STUDY["plan"]


@dataclass(frozen=True)
class PlanYear:
    """The position after the year's tax and dividend. `cash` is by item, and positive when it comes in."""

    position: Position
    profit: float = 0.0
    dividend: float = 0.0
    cash: dict = field(default_factory=dict)
    investment_income: float = 0.0
    redemptions: float = 0.0
    gain: float = 0.0


def paid_in(year, flows, *kinds):
    return sum(flows[kind][12 * (year - 1) : 12 * year].sum() for kind in kinds or flows)


def interest_on(year, flows):
    """What a year's payments would have earned by its end."""
    months = slice(12 * (year - 1), 12 * year)
    growth = {kind: CURVE.discount(times_of(kind)[months]) / CURVE.discount(year) for kind in flows}
    return sum(flow[months] @ (growth[kind] - 1) for kind, flow in flows.items())


def today(business):
    """A `business` gives the run-offs that are bound by each year-end, and the premiums that each year sells."""
    book = Book(business.bound_by(0))
    unlisted = POSITION.assets - sum(holding.value for holding in TODAYS_HOLDINGS)
    return Position(0, book, TODAYS_HOLDINGS, unlisted, book.risk_margin(0, TODAYS_HOLDINGS))


def next_year(last, business):
    year = last.year + 1
    rate = CURVE.discount(year - 1) / CURVE.discount(year) - 1
    half_years_rate = CURVE.discount(year - 0.5) / CURVE.discount(year) - 1

    book = Book(business.bound_by(year))
    acquisition_cost = PLAN["acquisition_cost"] * business.premiums_sold(year)

    interest_earned = interest_on(year, book.ceded_flows) - interest_on(year, book.gross_flows)
    interest_paid = rate * last.other_liabilities + half_years_rate * acquisition_cost
    cash = {
        "premiums": -paid_in(year, book.gross_flows, "premium"),
        "benefits": -paid_in(year, book.gross_flows, "disability", "death", "survival", "surrender"),
        "expenses": -paid_in(year, book.gross_flows, "expense") - acquisition_cost,
        "reinsurance": paid_in(year, book.ceded_flows),
        "other": planned("other_profit", year) + interest_earned - interest_paid,
    }
    holdings, income, redemptions = a_year_on(last.holdings, last.year)
    to_invest = sum(cash.values()) + income + redemptions - last.foreseeable_dividends

    # The provisions are valued, and the year's gain is found, before that cash is invested.
    risk_margin = book.risk_margin(year, holdings)
    before_tax = Position(year, book, holdings, last.unlisted * (1 + rate), risk_margin, last.tax_released)
    gain = before_tax.basic_own_funds + to_invest - last.basic_own_funds
    tax = PLAN["tax_rate"] * max(gain - last.losses, 0)
    tax_released = min(last.tax_released + POSITION.tax_rate * max(-gain, 0), POSITION.deferred_tax_liability)
    relieved = (tax_released - last.tax_released) / POSITION.tax_rate
    losses = max(last.losses - gain - relieved, 0)
    dividend = planned("dividends", year) + PLAN["payout"] * max(gain - tax, 0)

    holdings = invest(holdings, to_invest - tax - dividend, CURVE.seen_from(year))
    position = replace(before_tax, holdings=holdings, tax_released=tax_released, losses=losses)
    profit = gain - tax + tax_released - last.tax_released
    cash |= {"tax": -tax, "dividends": -dividend - last.foreseeable_dividends}
    return PlanYear(position, profit, dividend, cash, income, redemptions, gain)


def after_crash(position):
    """Just after the study's lasting fall in markets. The loss releases deferred tax."""
    crash = STUDY["stresses"]["scenarios"]["crash"]
    changes = {"equity_type_1": crash["equity"], "equity_type_2": crash["equity"], "property": crash["property"]}
    holdings = []
    for holding in position.holdings:
        exchange_rate = 1 if holding.currency == "EUR" else 1 + crash["currency"]
        holdings.append(holding.times(exchange_rate * (1 + changes.get(holding.kind, 0))))
    struck = replace(position, holdings=holdings)
    loss = position.basic_own_funds - struck.basic_own_funds
    tax_released = min(POSITION.tax_rate * loss, POSITION.deferred_tax_liability)
    return replace(struck, tax_released=tax_released, losses=loss - tax_released / POSITION.tax_rate)


def with_profits_that_count(year, gains, losses):
    """The stated profits, as far as the next years' gains exceed some losses. The plan's last year is repeated."""
    start = year.position.year
    continued = gains + [gains[-1]] * len(gains)
    shown = sum(continued[start : start + len(gains)]) - losses
    return replace(year, position=replace(year.position, future_profits=min(POSITION.future_profits, max(shown, 0))))


def plan(opening, business):
    """An opening position and each year of the plan. The SCR is always covered, so no dividend is passed."""
    years = [PlanYear(opening)]
    for _ in range(PLAN["years"]):
        years.append(next_year(years[-1].position, business))

    gains = [year.gain for year in years[1:]]
    first_loss = opening.losses + opening.tax_released / POSITION.tax_rate
    first = with_profits_that_count(years[0], gains, first_loss) if first_loss else years[0]
    return [first, *(with_profits_that_count(year, gains, year.position.losses) for year in years[1:])]
