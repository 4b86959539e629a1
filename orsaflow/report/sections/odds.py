"""The odds of a breach, from the simulated futures."""

from collections.abc import Iterator

from orsaflow.core.formats import percent, short_percent, within_sentence
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Remark, Table, Text, has_rows, section
from orsaflow.document.charts import GREY, NAVY, ORANGE, RED, TEAL, axes, band, chart
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.sections.shared import appetite_of
from orsaflow.store.tables import Tables
from orsaflow.subjects.futures.sections import accuracy_sentence, change_words, risk_label

_LIMITS = {
    # Translators: these three stand for {limit}, after "under" or "for".
    "appetite": translatable("the risk appetite"),
    "scr": translatable("the SCR"),
    "mcr": translatable("the MCR"),
}
_MOST_YEARS = 5  # columns
_FEWEST_BREACHES = 20  # from which to draw their traits
_MARKED = 0.4  # standard deviations
_MOST_TRAITS = 3
_AGREEING = 0.1  # of the joint loss


def chance(probability: float) -> str:
    """With two figures, and never rounded to nothing or to certainty."""
    if probability == 0:
        # Translators: none of the simulated futures.
        return say("none")
    if probability < 0.001:
        return say("under {share:percent}", share=0.001)
    if 0.99 < probability < 1:
        return say("over {share:percent.0}", share=0.99)
    return percent(probability, 0 if probability >= 0.0995 else 1)


def _over_the_plan(tables: Tables) -> dict[str, Row]:
    return keyed(tables, "solvency_odds", "limit", "WHERE year = (SELECT max(year) FROM solvency_odds)")


def _has_actions(tables: Tables) -> bool:
    return bool(tables.value("SELECT bool_or(ratio <> managed_ratio) FROM solvency_fan"))


def _limit(key: str) -> str:
    return translated(_LIMITS[key])


def odds_sentence(tables: Tables) -> str:
    """The chances over the whole plan."""
    if not has_rows(tables, "solvency_odds"):
        return ""
    odds = _over_the_plan(tables)
    under_scr = chance(odds["scr"]["probability"])
    if odds["scr"]["probability"] and _has_actions(tables):
        managed = chance(odds["scr"]["managed_probability"])
        under_scr = say("{share} ({managed} if management acts)", share=under_scr, managed=managed)
    # Translators: {under_appetite} and {under_scr} are such as "44%", "under 0.1%" or "none".
    return say(
        "Within {years:# year|# years}, own funds fall under the risk appetite in {under_appetite} of {futures:count} "
        "simulated futures, and under the SCR in {under_scr}.",
        years=odds["scr"]["year"],
        under_appetite=chance(odds["appetite"]["probability"]),
        futures=tables.value("SELECT futures FROM futures_summary"),
        under_scr=under_scr,
    )


def beyond_appetite(tables: Tables) -> str:
    """A sentence on the chances that are higher than the board accepts, or are untested; empty if none is."""
    if not has_rows(tables, "solvency_odds"):
        untested = say("Its appetite for the chance of a breach was not tested, as no futures were simulated.")
        return untested if has_rows(tables, "tolerated_odds") else ""
    beyond = [_excess(row) for row in records(tables, "solvency_odds", "WHERE probability > tolerated")]
    return say("The chance of a breach is beyond its appetite: {chances:and}.", chances=beyond) if beyond else ""


def _excess(row: Row) -> str:
    """The chance is printed as in the table, unless that would hide the excess."""
    shown = chance(row["probability"])
    if shown == chance(row["tolerated"]):
        shown = short_percent(row["probability"], 2)
    # Translators: "that" is the chance.
    return say(
        "that of falling under {limit} is {chance} against {accepted:short_percent} accepted",
        limit=_limit(row["limit"]),
        chance=shown,
        accepted=row["tolerated"],
    )


@section(translatable("The odds of a breach"), needs=["solvency_odds"], chapter="odds")
def odds(tables: Tables) -> Iterator[Block | None]:
    (summary,) = records(tables, "futures_summary")
    yield Text(f"{_method(summary)} {odds_sentence(tables)}")
    yield _against_appetite(tables)
    yield _odds_table(tables, summary)
    yield _fan(tables)
    if traits := _traits(tables):
        yield Text(traits, say("What the breaches share."))
    if has_rows(tables, "one_year_losses"):
        yield Text(" ".join(_one_year(keyed(tables, "one_year_losses", "item"))), say("One year in 200."))


def _method(summary: Row) -> str:
    if summary["supplied"]:
        return say(
            "The whole insurer was followed through {futures:# future|# futures} of the insurer's own generator, with "
            "nothing foreseen.",
            futures=summary["futures"],
        )
    return say(
        "The whole insurer was followed through {futures:# future|# futures} of its markets, claims and lapses "
        "together, with nothing foreseen.",
        futures=summary["futures"],
    )


def _against_appetite(tables: Tables) -> Block | None:
    stated = records(tables, "solvency_odds", "WHERE tolerated IS NOT NULL")
    if beyond := beyond_appetite(tables):
        return Remark(beyond)
    if not stated:
        return None
    accepted = [
        say("{chance:short_percent} for {limit}", chance=row["tolerated"], limit=_limit(row["limit"])) for row in stated
    ]
    if any(row["probability"] + 2 * row["sampling_error"] > row["tolerated"] for row in stated):
        barely = say(
            "These chances are within those that the board accepts ({accepted:and}), though by less than the "
            "simulation's own error.",
            accepted=accepted,
        )
        return Remark(barely)
    within = say("These chances are within those that the board accepts ({accepted:and}).", accepted=accepted)
    return Remark(within, "good")


def _odds_table(tables: Tables, summary: Row) -> Table:
    rows = {(row["limit"], row["year"]): row for row in records(tables, "solvency_odds")}
    last = max(year for _, year in rows)
    years = sorted({1, *range(last, 0, -((last - 1) // _MOST_YEARS + 1))})
    lines = []
    styles = []
    for limit in _LIMITS:
        chances = [rows[limit, year] for year in years]
        lines.append([say("Under {limit}", limit=_limit(limit)), *(chance(row["probability"]) for row in chances)])
        styles.append("")
        if _has_actions(tables) and rows[limit, last]["probability"]:
            lines.append([say("if management acts"), *(chance(row["managed_probability"]) for row in chances)])
            styles.append("indent")
    notes = []
    if error := max(row["sampling_error"] for row in rows.values()):
        notes.append(say("Chance alone could move a figure by up to {points:number.1} points.", points=200 * error))
    if left_out := summary["left_out"]:
        notes.append(
            say("The futures leave out risks that add {amount:rounded} to the SCR before tax.", amount=left_out)
        )
    return Table(
        say("The share of futures that have been under each limit at any year-end so far."),
        ["", *(say("By year {year}", year=year) for year in years)],
        lines,
        [False, *[True] * len(years)],
        styles,
        " ".join([*notes, accuracy_sentence(summary)]),
    )


def _fan(tables: Tables) -> Block | None:
    if not has_rows(tables, "solvency_fan"):
        return None
    quantiles = tables.frame("solvency_fan")
    fan = quantiles.pivot(index="year", columns="probability", values="ratio")
    years = fan.index
    ax = axes(say("Years from today"), y_format=percent, height=1.6)
    band(ax, years, fan[0.005], fan[0.995], label=say("99 futures in 100"))
    band(ax, years, fan[0.05], fan[0.95], TEAL, label=say("9 in 10"))
    # Translators: the median of the simulated futures.
    ax.plot(years, fan[0.5], color=NAVY, label=say("The middle future"))
    if _has_actions(tables):
        lowest = quantiles[quantiles.probability == 0.005]
        ax.plot(lowest.year, lowest.managed_ratio, color=GREY, linewidth=1, label=say("Lower edge, if management acts"))
    appetite = [appetite_of(tables)] * len(years)
    ax.plot(years, appetite, color=ORANGE, linestyle="--", linewidth=1, label=say("Risk appetite"))
    ax.plot(years, [1] * len(years), color=RED, linestyle=":", linewidth=1, label=say("SCR just covered"))
    ax.set_xticks(years[:: len(years) // 11 + 1])
    return chart(ax, "solvency_fan", say("The solvency ratio in the simulated futures, before management acts."))


def _traits(tables: Tables) -> str:
    """Of the gravest limit that enough futures fall under, but not all."""
    odds = _over_the_plan(tables)
    for limit in ("scr", "appetite"):
        rows = records(tables, "breach_traits", f"WHERE \"limit\" = '{limit}' ORDER BY abs(deviations) DESC")
        if not rows or odds[limit]["probability"] == 1:
            continue
        breaches = rows[0]["breaches"]
        if breaches < _FEWEST_BREACHES and limit == "scr":
            continue
        marked = [row for row in rows[:_MOST_TRAITS] if abs(row["deviations"]) >= _MARKED]
        if not marked:
            return say(
                "In the {futures:# future|# futures} under {limit}, no one risk stands out.",
                futures=breaches,
                limit=_limit(limit),
            )
        changes = [
            f"{within_sentence(risk_label(row))} {change_words(row['risk'], row['at_breach'])}" for row in marked
        ]
        # Translators: "the first" is the first of the changes that are listed.
        return say(
            "In the {futures:# future|# futures} under {limit}, the mean changes from the plan at the first breach "
            "are: {changes:and}. In {share:percent.0} of them, the first is among the furthest fifth of all futures.",
            futures=breaches,
            limit=_limit(limit),
            changes=changes,
            share=marked[0]["in_the_tail"],
        )
    return ""


def _one_year(losses: dict[str, Row]) -> Iterator[str]:
    yield say(
        "The simulated loss that one year in 200 passes is {loss:rounded} after tax, against an SCR of {scr:rounded}. "
        "This is information, and lowers no requirement.",
        loss=losses["scr"]["simulated"],
        scr=losses["scr"]["standard"],
    )
    together = losses["together"]["simulated"]
    if "aggregated" not in losses or together <= 0:
        return
    by_formula = losses["aggregated"]["simulated"]
    yield say(
        "Before tax the risks together lose {together:rounded}. The formula's way of adding up their separate losses "
        "gives {by_formula:rounded}.",
        together=together,
        by_formula=by_formula,
    )
    gap = by_formula / together - 1
    if abs(gap) <= _AGREEING:
        yield say("So on the simulation's links between the risks, that sum is about right.")
    elif gap > 0:
        yield say("So on the simulation's links between the risks, that sum is prudent.")
    else:
        yield say("So on the simulation's links between the risks, that sum is too low.")
