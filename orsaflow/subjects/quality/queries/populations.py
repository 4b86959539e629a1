"""Which rows of each input are set against the comparative's, how they are grouped, and how quickly they change."""

from dataclasses import dataclass, field

from orsaflow.inputs.layouts import layouts

_NOT_GIVEN = "'Not given'"
_SEGMENT = f"coalesce(segment, {_NOT_GIVEN})"
_RATING = "coalesce('Step ' || credit_step::VARCHAR, 'Unrated')"
# Both runs' people are aged on the same day, so that growing older moves nobody to another band.
_AGE = "date_sub('year', birth_date, {today})"


def _band(age: str) -> str:
    first = f"(floor(({age}) / 10) * 10)::INTEGER"
    return f"coalesce('Ages ' || {first} || ' to ' || ({first} + 9), {_NOT_GIVEN})"


@dataclass(frozen=True)
class Population:
    """How an input is compared. Its SQL may name `{today}`, and `{day}`, the valuation date of its own run.

    An input `by_year` is compared for the year before the earlier run's: later years may be partial in that run, and
    an extract may drop its oldest. Totals and mixes are of the rows `in_force`, where the input has others too.

    `start` is the day on which a row began, and `count` the number that it stands for. `mixes` give a row's group, in
    which it has its `weight`. A row that is no person may still stand for a few, if it `weighs_people`. `pace` and
    `turnover` are as in `Latitude`.
    """

    by_year: bool = False
    in_force: str | None = None
    start: str = "NULL::DATE"
    count: str = "1"
    amounts: tuple[str, ...] = ()
    weight: str = "1"
    weighs_people: bool = False
    mixes: dict[str, str] = field(default_factory=dict)
    pace: float = 2
    turnover: float = 1


_BOOK_TURNOVER = 1 / 16
_OF_PEOPLE = {"segment": _SEGMENT, "age": _band(_AGE)}
_POPULATIONS = {
    # Open claims come and go within months, and have seasons.
    "claims": Population(
        in_force="outcome = 'ongoing' AND coalesce(end_date >= {day}, true)",
        start="start_date",
        amounts=("annual_benefit",),
        mixes=_OF_PEOPLE,
    ),
    "individuals": Population(
        in_force="exit_date IS NULL",
        start="start_date",
        count='coalesce("count", 1)',
        amounts=("annual_premium", "disability_benefit", "death_benefit", "survival_benefit"),
        mixes=_OF_PEOPLE,
        pace=1,
        turnover=_BOOK_TURNOVER,
    ),
    "annuities": Population(
        in_force="end_date IS NULL",
        start="start_date",
        amounts=("annual_benefit",),
        mixes=_OF_PEOPLE,
        pace=1,
        turnover=_BOOK_TURNOVER,
    ),
    "medical_policies": Population(
        in_force="coalesce(exit_date > {day}, true)",
        start="start_date",
        count="coalesce(policies, 1)",
        amounts=("annual_premium",),
        mixes={"age": _band(f"coalesce({_AGE}, age + date_sub('year', {{day}}, {{today}}))")},
        pace=1,
        turnover=_BOOK_TURNOVER,
    ),
    "classes": Population(
        by_year=True,
        amounts=("exposure",),
        weight="exposure",
        weighs_people=True,
        mixes={"segment": _SEGMENT, "age": _band("age")},
        pace=1,
        turnover=0,
    ),
    "transitions": Population(by_year=True, amounts=("events", "exposure"), pace=1, turnover=0),
    "pmi_accounts": Population(
        by_year=True,
        amounts=("premium", "claims"),
        weight="premium",
        mixes={"segment": f"coalesce(segment, business::VARCHAR, {_NOT_GIVEN})"},
        pace=1,
        turnover=0,
    ),
    # A young triangle gains a diagonal that is large beside the rest.
    "pmi_triangle": Population(amounts=("paid", "payments"), pace=3),
    "assets": Population(
        amounts=("market_value",),
        weight="market_value",
        mixes={"rating": _RATING},
        pace=1,
        turnover=_BOOK_TURNOVER / 2,
    ),
    "funds": Population(amounts=("market_value",), weight="market_value", mixes={"rating": _RATING}),
}


def population(name: str) -> Population:
    """That of an input. Of one that is not listed, the rows and the layout's amounts are compared, with wide bounds."""
    return _POPULATIONS.get(name) or Population(amounts=tuple(layouts()[name].amounts))
