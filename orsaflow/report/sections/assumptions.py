"""How well the assumptions did on the insurer's own history, and how sure the figures are."""

from collections.abc import Iterator

from orsaflow.core.formats import EMPTY, amount, count, counted, listing, percent, signed
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.plain import rounded
from orsaflow.store.tables import Tables
from orsaflow.subjects.back_test.forecast import MATERIAL, Quantity
from orsaflow.subjects.back_test.sections import forecasts_made, gap_in_words, outcome_in_words
from orsaflow.subjects.solvency.sections.capital import ratio

_EVENTS = {"incidence": "new claims", "mortality": "deaths", "lapse": "lapses", "termination": "ends of claims"}
_FIGURES = {"best_estimate": "the best estimate of life and disability cover", "benefits": "the value of its benefits"}


def doubt_sentence(tables: Tables) -> str:
    """Why the back-test turns the verdict amber; empty if it does not."""
    if not (large := [row for row in forecasts_made(tables) if row["large"]]):
        return ""
    return (
        f"The assumptions failed a test on the insurer's own history: {listing(map(gap_in_words, large))}. As great an "
        f"error today would cost about {rounded(sum(row['cost'] for row in large))}."
    )


def ratio_error_sentence(tables: Tables, appetite: float) -> str:
    """The interval of the solvency ratio."""
    for row in records(tables, "ratio_error", "WHERE low IS NOT NULL AND high IS NOT NULL"):
        low, high = ratio(row["low"], appetite), ratio(row["high"], appetite)
        if low == high:
            return f"Estimation error alone leaves the ratio at {low}."
        return f"Estimation error alone puts the ratio between {low} and {high}."
    return ""


@section("How well did the assumptions do?", chapter="assumptions")
def back_test(tables: Tables) -> Iterator[Block]:
    if rows := forecasts_made(tables):
        yield Text(outcome_in_words(tables))
        yield _forecasts(rows)
    elif tables.has("observed_years"):
        yield Text("The insurer's history is too short or too thin to test them. The annex says what it lacks.")
    said = {"Long claims.": _long_claims(tables), "Year by year.": _by_year(tables), "Precision.": _precision(tables)}
    yield from (Text(text, lead) for lead, text in said.items() if text)


def _forecasts(rows: list[Row]) -> Table:
    cells = [
        [
            row["label"],
            amount(row["forecast"]),
            amount(row["actual"]),
            EMPTY if row["gap"] is None else signed(percent(row["gap"], 0)),
            "Yes" if row["significant"] else "No",
            rounded(row["cost"]),
        ]
        for row in rows
    ]
    costed = any(row["cost"] is not None for row in rows)
    shown = slice(None if costed else -1)
    return Table(
        "What the earlier assumptions forecast, and what happened.",
        ["", "Forecast", "Actual", "Gap", "Significant", "Cost"][shown],
        [row[shown] for row in cells],
        [False, True, True, True, False, True][shown],
        ["warning" if row["significant"] else "" for row in rows],
        "The cost is what the provisions would lack if today's assumptions erred as much. A gain is negative." * costed,
    )


def _long_claims(tables: Tables) -> str:
    for row in records(tables, "back_test", f"WHERE test = '{Quantity.LONG_CLAIMS}' AND significant"):
        return (
            f"A plain count finds {amount(row['actual'])} claims that lasted over a year, where the rates at which "
            f"claims are seen to end would give {amount(row['forecast'])}."
        )
    return ""


def _by_year(tables: Tables) -> str:
    """Today's basis against the events of each calendar year and policy year."""
    rows = records(tables, "actual_expected", "WHERE against = 'basis' AND dimension IN ('year', 'policy_year')")
    if not rows:
        return ""
    compared = f"In {counted(len(rows), 'comparison')} by calendar year or year of the contract, today's assumptions"
    missed = [row for row in rows if not row["low"] <= 1 <= row["high"] and abs(row["ratio"] - 1) > MATERIAL]
    if not missed:
        return f"{compared} clearly miss none."
    worst = max(missed, key=lambda row: abs(row["actual"] - row["expected"]) / row["expected"] ** 0.5)
    when = worst["label"] if worst["dimension"] == "year" else f"year {worst['label']} of the contracts"
    return (
        f"{compared} clearly miss {count(len(missed))}; chance alone would give up to one in twenty. The clearest is "
        f"{_EVENTS.get(worst['risk'], worst['risk'])} in {when}, at {percent(worst['ratio'], 0)} of those expected."
    )


def _precision(tables: Tables) -> str:
    errors = keyed(tables, "estimation_error", "figure")
    ranges = [
        f"{words} between {rounded(errors[figure]['low'])} and {rounded(errors[figure]['high'])}"
        for figure, words in _FIGURES.items()
        if figure in errors
    ]
    for row in records(tables, "ratio_error", "WHERE low IS NOT NULL AND high IS NOT NULL"):
        ranges.append(f"the solvency ratio between {ratio(row['low'])} and {ratio(row['high'])}")
    if not ranges:
        return ""
    return (
        f"The assumptions rest on a limited number of events. With 95% confidence, that alone puts {listing(ranges)}. "
        "A future unlike the past would add to this."
    )
