"""The study's alternatives, side by side with its plan."""

from collections.abc import Iterator

from orsaflow.core.formats import EMPTY, listing, percent, within_sentence, words
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.charts import ORANGE, axes, chart
from orsaflow.document.rows import Row, records
from orsaflow.report.plain import rounded
from orsaflow.report.sections.shared import appetite_of, unit_of
from orsaflow.report.sections.stress_words import changes
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import breach, ratio

_MOST_LINES = 6


def _name(row: Row) -> str:
    return "The plan" if row["alternative"] == "base" else words(row["alternative"])


@section("Alternatives to the plan", needs=["alternatives", "position"], chapter="alternatives")
def side_by_side(tables: Tables) -> Iterator[Block | None]:
    plan, *others = rows = records(tables, "alternatives")
    appetite = appetite_of(tables)
    unit = unit_of(tables)
    for row in others:
        yield Text(_summary(row, plan, appetite), f"{_name(row)}.")

    columns = {
        "Alternative": [_name(row) for row in rows],
        "Profit": [unit(row["profit"]) for row in rows],
        "SCR today": [unit(row["scr"]) for row in rows],
        "SCR at the end": [unit(row["final_scr"]) for row in rows],
        "Ratio today": [ratio(row["ratio"], appetite) for row in rows],
        "Lowest": [ratio(row["lowest_ratio"], appetite) for row in rows],
        "At the end": [ratio(row["final_ratio"], appetite) for row in rows],
    }
    note = "Profit is after tax, over the whole plan. No figure counts on management actions."
    if any(row["worst_stress"] for row in rows):
        columns["Worst stress"] = [ratio(row["stressed_ratio"], appetite) for row in rows]
        note += f" {_worst_stresses(rows)}"
    yield Table(
        f"The plan and its alternatives. Amounts are in {unit.name}.",
        list(columns),
        list(zip(*columns.values(), strict=True)),
        [place > 0 for place in range(len(columns))],
        [breach(row["lowest_ratio"], appetite) for row in rows],
        note,
    )

    ax = axes("Year of the plan", "Solvency ratio", y_format=percent)
    years = tables.frame("alternative_projection")
    for row in rows[:_MOST_LINES]:
        own = years[years["scenario"] == row["alternative"]]
        ax.plot(own["year"], own["ratio"].astype(float), marker="o", label=_name(row))
    ax.set_xticks(sorted(set(years["year"]))[:: 1 + years["year"].max() // 12])
    ax.axhline(appetite, color=ORANGE, linestyle="--", linewidth=1, label="Risk appetite")
    yield chart(ax, "alternatives", "The solvency ratio over the plan, under each alternative.")


def _summary(row: Row, plan: Row, appetite: float) -> str:
    """What an alternative is, what it does, and what it cannot reach."""
    gain = row["profit"] - plan["profit"]
    profit = f"{'adds' if gain >= 0 else 'takes'} {rounded(abs(gain))} {'to' if gain >= 0 else 'from'}"
    sentences = [f"{changes(row)}.", f"This {profit} the plan's profit."]
    if row["final_ratio"] is not None and plan["final_ratio"] is not None:
        last, planned = (ratio(each["final_ratio"], appetite) for each in (row, plan))
        sentences.append(f"The ratio ends at {last}, against the plan's {planned}.")
    unreached = {
        f"{rounded(row['guaranteed_premiums'])} a year of guaranteed premiums": row["guaranteed_premiums"],
        f"{rounded(row['bound_premiums'])} for cover that is already agreed": row["bound_premiums"],
    }
    if parts := [part for part, size in unreached.items() if size]:
        sentences.append(f"The new prices cannot reach {listing(parts, 'or')}.")
    return " ".join(sentences)


def _worst_stresses(rows: list[Row]) -> str:
    """Which stress is the worst, and for which alternatives if they differ."""
    struck: dict[str, list[str]] = {}
    for row in rows:
        struck.setdefault(row["worst_stress"] or EMPTY, []).append(within_sentence(_name(row)))
    named = (f"“{words(stress)}”" + f" for {listing(of)}" * (len(struck) > 1) for stress, of in struck.items())
    return f"The last column is the lowest ratio under the worst stress, which is {'; '.join(named)}."
