"""The study's alternatives, side by side with its plan."""

from collections.abc import Iterator

from orsaflow.core.formats import EMPTY, percent, quoted, within_sentence, words
from orsaflow.core.language import translatable
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.charts import ORANGE, axes, chart
from orsaflow.document.rows import Row, records
from orsaflow.report.sections.shared import appetite_of, unit_of
from orsaflow.report.sections.stress_words import changes, stress_label
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import breach, ratio

_MOST_LINES = 6


def _name(row: Row) -> str:
    return say("The plan") if row["alternative"] == "base" else words(row["alternative"])


@section(translatable("Alternatives to the plan"), needs=["alternatives", "position"], chapter="alternatives")
def side_by_side(tables: Tables) -> Iterator[Block | None]:
    plan, *others = rows = records(tables, "alternatives")
    appetite = appetite_of(tables)
    unit = unit_of(tables)
    for row in others:
        yield Text(" ".join(_summary(row, plan, appetite)), f"{_name(row)}.")

    columns = {
        say("Alternative"): [_name(row) for row in rows],
        say("Profit"): [unit(row["profit"]) for row in rows],
        say("SCR today"): [unit(row["scr"]) for row in rows],
        say("SCR at the end"): [unit(row["final_scr"]) for row in rows],
        say("Ratio today"): [ratio(row["ratio"], appetite) for row in rows],
        say("Lowest"): [ratio(row["lowest_ratio"], appetite) for row in rows],
        say("At the end"): [ratio(row["final_ratio"], appetite) for row in rows],
    }
    note = say(
        "Profit is the gain in own funds after tax and before dividends, over the whole plan. No figure counts on "
        "management actions."
    )
    if any(row["worst_stress"] for row in rows):
        columns[say("Worst stress")] = [ratio(row["stressed_ratio"], appetite) for row in rows]
        note += f" {_worst_stresses(rows)}"
    yield Table(
        say("The plan and its alternatives. Amounts are in {unit}.", unit=unit.name),
        list(columns),
        list(zip(*columns.values(), strict=True)),
        [place > 0 for place in range(len(columns))],
        [breach(row["lowest_ratio"], appetite) for row in rows],
        note,
    )

    ax = axes(say("Year of the plan"), say("Solvency ratio"), y_format=percent)
    years = tables.frame("alternative_projection")
    for row in rows[:_MOST_LINES]:
        own = years[years["scenario"] == row["alternative"]]
        ax.plot(own["year"], own["ratio"].astype(float), marker="o", label=_name(row))
    ax.set_xticks(sorted(set(years["year"]))[:: 1 + years["year"].max() // 12])
    ax.axhline(appetite, color=ORANGE, linestyle="--", linewidth=1, label=say("Risk appetite"))
    yield chart(ax, "alternatives", say("The solvency ratio over the plan, under each alternative."))


def _summary(row: Row, plan: Row, appetite: float) -> Iterator[str]:
    """What an alternative is, what it does, and what it cannot reach."""
    yield f"{changes(row)}."
    yield say(
        "The profit after tax is {profit:rounded}, against the plan's {planned:rounded}.",
        profit=row["profit"],
        planned=plan["profit"],
    )
    if row["final_ratio"] is not None and plan["final_ratio"] is not None:
        last, planned = (ratio(each["final_ratio"], appetite) for each in (row, plan))
        yield say("The ratio ends at {ratio}, against the plan's {planned}.", ratio=last, planned=planned)
    unreached = []
    if guaranteed := row["guaranteed_premiums"]:
        unreached.append(say("{premiums:rounded} a year of guaranteed premiums", premiums=guaranteed))
    if bound := row["bound_premiums"]:
        unreached.append(say("{premiums:rounded} for cover that is already agreed", premiums=bound))
    if unreached:
        yield say("The new prices cannot reach {premiums:or}, before reinsurance.", premiums=unreached)


def _worst_stresses(rows: list[Row]) -> str:
    """Which stress is the worst, and for which alternatives if they differ."""
    struck: dict[str, list[str]] = {}
    for row in rows:
        stress = quoted(stress_label(row["worst_stress"])) if row["worst_stress"] else EMPTY
        struck.setdefault(stress, []).append(within_sentence(_name(row)))
    worst = list(struck)
    if len(worst) > 1:
        worst = [say("{stress} for {alternatives:and}", stress=name, alternatives=struck[name]) for name in worst]
    return say("The last column is the lowest ratio under the worst stress, which is {worst:semicolons}.", worst=worst)
