"""How well the assumptions did on the insurer's own history, and how sure the figures are."""

from collections.abc import Iterator

from orsaflow.core.formats import EMPTY, amount, percent, rounded, signed
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import Row, keyed, records
from orsaflow.store.tables import Tables
from orsaflow.subjects.back_test.forecast import MATERIAL, Quantity
from orsaflow.subjects.back_test.sections import forecasts_made, gaps_in_words, outcome_in_words
from orsaflow.subjects.solvency.sections.capital import ratio


def doubt_sentence(tables: Tables) -> str:
    """Why the back-test turns the verdict amber; empty if it does not."""
    if not (large := [row for row in forecasts_made(tables) if row["large"]]):
        return ""
    return say(
        "The assumptions failed a test on the insurer's own history: {gaps:and}. As great an error today would cost "
        "about {cost:rounded}.",
        gaps=gaps_in_words(large),
        cost=sum(row["cost"] for row in large),
    )


def ratio_error_sentence(tables: Tables, appetite: float) -> str:
    """The interval of the solvency ratio."""
    for row in records(tables, "ratio_error", "WHERE low IS NOT NULL AND high IS NOT NULL"):
        low, high = ratio(row["low"], appetite), ratio(row["high"], appetite)
        if low == high:
            return say("Estimation error alone leaves the law's ratio at {ratio}.", ratio=low)
        return say("Estimation error alone puts the law's ratio between {low} and {high}.", low=low, high=high)
    return ""


@section(translatable("How well did the assumptions do?"), chapter="assumptions")
def back_test(tables: Tables) -> Iterator[Block]:
    if rows := forecasts_made(tables):
        yield Text(outcome_in_words(rows).said())
        yield _forecasts(rows)
    elif tables.has("observed_years"):
        yield Text(say("The insurer's history is too short or too thin to test them. The annex says what it lacks."))
    paragraphs = [
        Text(_long_claims(tables), say("Long claims.")),
        Text(_by_year(tables), say("Year by year.")),
        Text(_precision(tables), say("Precision.")),
    ]
    yield from (paragraph for paragraph in paragraphs if paragraph.text)


def _forecasts(rows: list[Row]) -> Table:
    cells = [
        [
            translated(row["label"]),
            amount(row["forecast"]),
            amount(row["actual"]),
            EMPTY if row["gap"] is None else signed(percent(row["gap"], 0)),
            say("Yes") if row["significant"] else say("No"),
            rounded(row["cost"]),
        ]
        for row in rows
    ]
    costed = any(row["cost"] is not None for row in rows)
    shown = slice(None if costed else -1)
    note = say("The cost is what the provisions would lack if today's assumptions erred as much. A gain is negative.")
    return Table(
        say("What the earlier assumptions forecast, and what happened."),
        ["", say("Forecast"), say("Actual"), say("Gap"), say("Significant"), say("Cost")][shown],
        [row[shown] for row in cells],
        [False, True, True, True, False, True][shown],
        ["warning" if row["significant"] else "" for row in rows],
        note if costed else "",
    )


def _long_claims(tables: Tables) -> str:
    for row in records(tables, "back_test", f"WHERE test = '{Quantity.LONG_CLAIMS}' AND significant"):
        return say(
            "A plain count finds {actual:amount} claims that lasted over a year, where the rates at which claims are "
            "seen to end would give {forecast:amount}.",
            actual=row["actual"],
            forecast=row["forecast"],
        )
    return ""


def _by_year(tables: Tables) -> str:
    """Today's basis against the events of each calendar year and policy year."""
    rows = records(tables, "actual_expected", "WHERE against = 'basis' AND dimension IN ('year', 'policy_year')")
    if not rows:
        return ""
    missed = [row for row in rows if not row["low"] <= 1 <= row["high"] and abs(row["ratio"] - 1) > MATERIAL]
    if not missed:
        return say(
            "In {compared:# comparison|# comparisons} by calendar year or year of the contract, today's assumptions "
            "clearly miss none.",
            compared=len(rows),
        )
    misses = say(
        "In {compared:# comparison|# comparisons} by calendar year or year of the contract, today's assumptions "
        "clearly miss {missed:count}; chance alone would give up to one in twenty.",
        compared=len(rows),
        missed=len(missed),
    )
    worst = max(missed, key=lambda row: abs(row["actual"] - row["expected"]) / row["expected"] ** 0.5)
    return f"{misses} {_clearest_miss(worst)}"


def _clearest_miss(row: Row) -> str:
    if row["dimension"] == "year":
        when = say("in {year}", year=row["label"])
    else:
        # Translators: {year} counts from each contract's start, and may be a range such as 6-9.
        when = say("in year {year} of the contracts", year=row["label"])
    share = row["ratio"]
    sentences = {
        # Translators: here and in the next three, "the clearest" is a miss of the assumptions, and {when} is "in 2024".
        "incidence": say(
            "The clearest is new claims {when}, at {share:percent.0} of those expected.", when=when, share=share
        ),
        "mortality": say(
            "The clearest is deaths {when}, at {share:percent.0} of those expected.", when=when, share=share
        ),
        "lapse": say("The clearest is lapses {when}, at {share:percent.0} of those expected.", when=when, share=share),
        "termination": say(
            "The clearest is ends of claims {when}, at {share:percent.0} of those expected.", when=when, share=share
        ),
    }
    return sentences[row["risk"]]


def _precision(tables: Tables) -> str:
    if not (ranges := list(_ranges(tables))):
        return ""
    # Translators: each of {ranges} is such as "the solvency ratio between 150% and 230%". A colon may lead in.
    return say(
        "The assumptions rest on a limited number of events. With 95% confidence, that alone puts {ranges:and}. A "
        "future unlike the past would add to this.",
        ranges=ranges,
    )


def _ranges(tables: Tables) -> Iterator[str]:
    errors = keyed(tables, "estimation_error", "figure")
    if error := errors.get("best_estimate"):
        yield say(
            "the best estimate of life and disability cover between {low:rounded} and {high:rounded}",
            low=error["low"],
            high=error["high"],
        )
    if error := errors.get("benefits"):
        # Translators: "its" is that of the life and disability cover.
        yield say(
            "the value of its benefits between {low:rounded} and {high:rounded}", low=error["low"], high=error["high"]
        )
    for row in records(tables, "ratio_error", "WHERE low IS NOT NULL AND high IS NOT NULL"):
        yield say("the solvency ratio between {low} and {high}", low=ratio(row["low"]), high=ratio(row["high"]))
