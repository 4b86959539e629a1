"""The back-test in full."""

from collections.abc import Iterator
from datetime import timedelta

from orsaflow.core.formats import EMPTY, amount, count, money, percent, plain, signed
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.document.blocks import Block, Finding, Limit, Text, section, table
from orsaflow.document.rows import Row, records
from orsaflow.store.tables import Tables
from orsaflow.subjects.back_test.forecast import FALSE_ALARMS, LABELS, MATERIAL, Quantity
from orsaflow.subjects.back_test.wording import gap_in_words

Blocks = Iterator[Block | None]
_MOST_COHORTS = 12


def forecasts_made(tables: Tables) -> list[Row]:
    """The rows of `back_test` that the earlier basis forecast, each with its `label`."""
    rows = records(tables, "back_test")
    return [row | {"label": LABELS[row["test"]]} for row in rows if row["test"] != Quantity.LONG_CLAIMS]


def gaps_in_words(rows: list[Row]) -> list[Message]:
    """A clause for each of these rows of `back_test`."""
    return [gap_in_words(row["test"], row["gap"]) for row in rows]


def outcome_in_words(rows: list[Row]) -> Message:
    """How the earlier basis did in the forecasts that it made, in plain words."""
    return Message(
        "The assumptions were set again by today's methods, with only what was known on {fitted_at}, and held against "
        "what happened up to {last_day}. {result}",
        fitted_at=rows[0]["first_day"] - timedelta(1),
        last_day=max(row["last_day"] for row in rows),
        result=_result(rows),
    )


def _result(rows: list[Row]) -> Message:
    if not (gaps := gaps_in_words([row for row in rows if row["significant"]])):
        return Message("No gap is both beyond chance and over {material:percent.0}.", material=MATERIAL)
    if any(row["entry_depends_on_exit"] for row in rows):
        return Message(
            "Beyond what chance explains, {gaps:and}. The file dates the claims' entry too late, which makes them seem "
            "shorter than they are.",
            gaps=gaps,
        )
    # Translators: each of {gaps} is a main clause, such as "lapses were 30% above the forecast". A colon may lead in.
    return Message("Beyond what chance explains, {gaps:and}.", gaps=gaps)


@section("Back-test of the basis", needs=["back_test"])
def gaps(tables: Tables) -> Blocks:
    """Each forecast, its outcome and the range that chance explains."""
    if forecasts := forecasts_made(tables):
        outcome = outcome_in_words(forecasts)
        yield Finding(str(outcome), lead=translatable("Back-test."), headline=outcome.to_json())
    rows = records(tables, "back_test")
    for row in rows:
        row["label"] = LABELS[row["test"]]
        row["range"] = f"{count(row['low'])} to {count(row['high'])}"
        row["gap"] = EMPTY if row["gap"] is None else signed(percent(row["gap"]))
    yield table(
        rows,
        "The earlier basis's forecasts, against what happened.",
        {
            "label": "",
            "forecast": ("Forecast", count),
            "range": ("Range of chance", plain),
            "actual": ("Actual", count),
            "gap": ("Gap", plain),
            "todays_forecast": ("On today's basis", count),
            "cost": ("Cost", money),
        },
        styles=["warning" if row["significant"] else "" for row in rows],
        note="The range holds the randomness of the outcome and the sampling error of the earlier fit, so that a sound "
        f"basis leaves any of them in {percent(FALSE_ALARMS, 0)} of runs at most. Events are forecast on the cover "
        "that was in fact given. The cost of a significant gap is the rise of the best estimate, before reinsurance, "
        "if today's basis errs as much.",
    )
    yield Limit(
        "The back-test covers about two years. It says nothing of the rates beyond them, of the amounts of benefit, or "
        "of what follows a transfer to permanent disability.",
        lead="Back-test.",
    )


@section("Kaplan-Meier against a plain count", needs=["claim_cohorts", "back_test"])
def cohorts(tables: Tables) -> Blocks:
    """The claims of each year that lasted over a year."""
    (total,) = records(tables, "back_test", f"WHERE test = '{Quantity.LONG_CLAIMS}'")
    since = "its entry"
    if total["entry_depends_on_exit"]:
        since = "the end of its deferred period, as entry_date depends on the claim's end and cannot be believed"
    yield Text(
        f"Of the claims begun from {plain(total['first_day'])} to {plain(total['last_day'])}, "
        f"{amount(total['actual'])} lasted over a year. The curve of all ages expects {amount(total['forecast'])}, "
        f"following each claim from {since}."
    )
    rows = records(tables, "claim_cohorts")[-_MOST_COHORTS:]
    yield table(
        [row | {key: row[key] / row["claims"] for key in ("counted", "by_curve")} for row in rows],
        "The share of each year's claims that lasted over a year.",
        {
            "year": "Year of onset",
            "claims": ("Claims", count),
            "counted": ("By plain count", percent, 2),
            "by_curve": ("By the curve", percent, 2),
        },
    )
