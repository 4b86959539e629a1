"""The odds of a breach, from the simulated futures."""

from collections.abc import Iterator

from orsaflow.core.formats import count, counted, listing, percent, within_sentence
from orsaflow.document.blocks import Block, Remark, Table, Text, has_rows, section
from orsaflow.document.charts import GREY, NAVY, ORANGE, RED, TEAL, axes, band, chart
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.plain import rounded
from orsaflow.report.sections.shared import appetite_of
from orsaflow.store.tables import Tables
from orsaflow.subjects.futures.sections import accuracy_sentence, change_words, risk_label

_LIMITS = {"appetite": "the risk appetite", "scr": "the SCR", "mcr": "the MCR"}
_MOST_YEARS = 5  # columns
_FEWEST_BREACHES = 20  # from which to draw their traits
_MARKED = 0.4  # standard deviations
_MOST_TRAITS = 3
_AGREEING = 0.1  # of the joint loss


def chance(probability: float) -> str:
    """With two figures, and never rounded to nothing or to certainty."""
    if probability in (0, 1):
        return "none" if probability == 0 else "100%"
    if not 0.001 <= probability <= 0.99:
        return "under 0.1%" if probability < 0.5 else "over 99%"
    return percent(probability, 0 if probability >= 0.0995 else 1)


def _over_the_plan(tables: Tables) -> dict[str, Row]:
    return keyed(tables, "solvency_odds", "limit", "WHERE year = (SELECT max(year) FROM solvency_odds)")


def _has_actions(tables: Tables) -> bool:
    return bool(tables.value("SELECT bool_or(ratio <> managed_ratio) FROM solvency_fan"))


def odds_sentence(tables: Tables) -> str:
    """The chances over the whole plan."""
    if not has_rows(tables, "solvency_odds"):
        return ""
    odds = _over_the_plan(tables)
    futures = tables.value("SELECT futures FROM futures_summary")
    text = (
        f"Within {counted(odds['scr']['year'], 'year')}, own funds fall under the risk appetite in "
        f"{chance(odds['appetite']['probability'])} of {count(futures)} simulated futures, and under the SCR in "
        f"{chance(odds['scr']['probability'])}"
    )
    if odds["scr"]["probability"] and _has_actions(tables):
        text += f" ({chance(odds['scr']['managed_probability'])} if management acts)"
    return f"{text}."


def beyond_appetite(tables: Tables) -> str:
    """A sentence on the chances that are higher than the board accepts, or are untested; empty if none is."""
    if not has_rows(tables, "solvency_odds"):
        untested = "Its appetite for the chance of a breach was not tested, as no futures were simulated."
        return untested if has_rows(tables, "tolerated_odds") else ""
    beyond = [
        f"under {_LIMITS[row['limit']]} is {_exactly(row['probability'])} against {_exactly(row['tolerated'])} accepted"
        for row in records(tables, "solvency_odds", "WHERE probability > tolerated")
    ]
    return f"The chance of a breach is beyond its appetite: that of falling {listing(beyond)}." if beyond else ""


def _exactly(probability: float) -> str:
    return f"{round(100 * probability, 2):g}%"


@section("The odds of a breach", needs=["solvency_odds"], chapter="odds")
def odds(tables: Tables) -> Iterator[Block | None]:
    (summary,) = records(tables, "futures_summary")
    source = "the insurer's own generator" if summary["supplied"] else "its markets, claims and lapses together"
    yield Text(
        f"The whole insurer was followed through {counted(summary['futures'], 'future')} of {source}, with nothing "
        f"foreseen. {odds_sentence(tables)}"
    )
    yield _against_appetite(tables)
    yield _odds_table(tables, summary)
    yield _fan(tables)
    if traits := _traits(tables):
        yield Text(traits, "What the breaches share.")
    if has_rows(tables, "one_year_losses"):
        yield Text(_one_year(keyed(tables, "one_year_losses", "item")), "One year in 200.")


def _against_appetite(tables: Tables) -> Block | None:
    stated = records(tables, "solvency_odds", "WHERE tolerated IS NOT NULL")
    if beyond := beyond_appetite(tables):
        return Remark(beyond)
    if not stated:
        return None
    accepted = listing(f"{_exactly(row['tolerated'])} for {_LIMITS[row['limit']]}" for row in stated)
    is_close = any(row["probability"] + 2 * row["sampling_error"] > row["tolerated"] for row in stated)
    within = f"These chances are within those that the board accepts ({accepted})"
    if is_close:
        return Remark(f"{within}, though by less than the simulation's own error.")
    return Remark(f"{within}.", "good")


def _odds_table(tables: Tables, summary: Row) -> Table:
    rows = {(row["limit"], row["year"]): row for row in records(tables, "solvency_odds")}
    last = max(year for _, year in rows)
    years = sorted({1, *range(last, 0, -((last - 1) // _MOST_YEARS + 1))})
    lines = []
    styles = []
    for limit, words in _LIMITS.items():
        lines.append([f"Under {words}", *(chance(rows[limit, year]["probability"]) for year in years)])
        styles.append("")
        if _has_actions(tables) and rows[limit, last]["probability"]:
            lines.append(["if management acts", *(chance(rows[limit, year]["managed_probability"]) for year in years)])
            styles.append("indent")
    largest_error = max(row["sampling_error"] for row in rows.values())
    note = f"Chance alone could move a figure by up to {200 * largest_error:.1f} points. " * (largest_error > 0)
    if summary["left_out"]:
        note += f"The futures leave out risks that add {rounded(summary['left_out'])} to the SCR. "
    return Table(
        "The share of futures that have been under each limit at any year-end so far.",
        ["", *(f"By year {year}" for year in years)],
        lines,
        [False, *[True] * len(years)],
        styles,
        note + accuracy_sentence(summary),
    )


def _fan(tables: Tables) -> Block | None:
    if not has_rows(tables, "solvency_fan"):
        return None
    quantiles = tables.frame("solvency_fan")
    fan = quantiles.pivot(index="year", columns="probability", values="ratio")
    years = fan.index
    ax = axes("Years from today", y_format=percent, height=1.6)
    band(ax, years, fan[0.005], fan[0.995], label="99 futures in 100")
    band(ax, years, fan[0.05], fan[0.95], TEAL, label="9 in 10")
    ax.plot(years, fan[0.5], color=NAVY, label="The middle future")
    if _has_actions(tables):
        lowest = quantiles[quantiles.probability == 0.005]
        ax.plot(lowest.year, lowest.managed_ratio, color=GREY, linewidth=1, label="Lower edge, if management acts")
    ax.plot(years, [appetite_of(tables)] * len(years), color=ORANGE, linestyle="--", linewidth=1, label="Risk appetite")
    ax.plot(years, [1] * len(years), color=RED, linestyle=":", linewidth=1, label="SCR just covered")
    ax.set_xticks(years[:: len(years) // 11 + 1])
    return chart(ax, "solvency_fan", "The solvency ratio in the simulated futures, before management acts.")


def _traits(tables: Tables) -> str:
    """Of the gravest limit that enough futures fall under, but not all."""
    odds = _over_the_plan(tables)
    for limit in ("scr", "appetite"):
        rows = records(tables, "breach_traits", f"WHERE \"limit\" = '{limit}' ORDER BY abs(deviations) DESC")
        if not rows or odds[limit]["probability"] == 1:
            continue
        if rows[0]["breaches"] < _FEWEST_BREACHES and limit == "scr":
            continue
        marked = [row for row in rows[:_MOST_TRAITS] if abs(row["deviations"]) >= _MARKED]
        breaching = f"In the {counted(rows[0]['breaches'], 'future')} under {_LIMITS[limit]}"
        if not marked:
            return f"{breaching}, no one risk stands out."
        changes = [
            f"{within_sentence(risk_label(row))} {change_words(row['risk'], row['at_breach'])}" for row in marked
        ]
        return (
            f"{breaching}, the mean changes from the plan at the first breach are: {listing(changes)}. In "
            f"{percent(marked[0]['in_the_tail'], 0)} of them, the first is among the furthest fifth of all futures."
        )
    return ""


def _one_year(losses: dict[str, Row]) -> str:
    after_tax, together = losses["scr"], losses["together"]
    text = (
        f"The simulated loss that one year in 200 passes is {rounded(after_tax['simulated'])} after tax, against an "
        f"SCR of {rounded(after_tax['standard'])}. This is information, and lowers no requirement."
    )
    if "aggregated" in losses and together["simulated"] > 0:
        by_formula = losses["aggregated"]["simulated"]
        gap = by_formula / together["simulated"] - 1
        verdict = "about right" if abs(gap) <= _AGREEING else "prudent" if gap > 0 else "too low"
        text += (
            f" Before tax the risks together lose {rounded(together['simulated'])}. The formula's way of adding up "
            f"their separate losses gives {rounded(by_formula)}, "
            f"so on the simulation's links between the risks it is {verdict}."
        )
    return text
