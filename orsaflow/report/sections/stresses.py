"""The stresses, before and after management acts, and what would break the insurer."""

from collections.abc import Iterator

from orsaflow.core.formats import EMPTY, capital, counted, listing, percent, words
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.charts import ORANGE, RED, SKY, TEAL, bars, chart
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.plain import in_plain_words
from orsaflow.report.sections.shared import appetite_of, named
from orsaflow.report.sections.stress_words import changes, tested
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import breach, ratio, stress_name

_MOST_BARS = 8
_NEAREST = 3


def stress_sentence(tables: Tables, appetite: float) -> str:
    """How many stresses break which limit, and the worst of them."""
    if not (rows := tested(tables)):
        return ""
    breaches = {
        "the ratio below the risk appetite": sum(row["lowest_ratio"] < appetite for row in rows),
        "it below 100%": sum(row["lowest_ratio"] < 1 for row in rows),
        "own funds below the MCR": sum(row["status"] == "below_mcr" for row in rows),
    }
    parts = [f"{size or 'none'} {'take' if size > 1 else 'takes'} {what}" for what, size in breaches.items()]
    shown = 3 if any(list(breaches.values())[1:]) else 2 if any(breaches.values()) else 1
    worst, after = rows[0], keyed(tables, "managed_stresses", "scenario").get(rows[0]["scenario"])
    acted, when = "", year_words(worst["lowest_year"])
    if after and after["actions"]:
        acted = f"; after management acts, the lowest is {ratio(after['lowest_ratio'], appetite)}"
    return (
        f"Of {counted(len(rows), 'stress', 'stresses')} followed over the plan, {listing(parts[:shown])}. The worst, "
        f"“{stress_name(worst)}”, gives {ratio(worst['lowest_ratio'], appetite)} {when}{acted}."
    )


def year_words(year: int) -> str:
    """When something happens under a stress."""
    return f"in year {year}" if year else "at once"


def _breaks(tables: Tables, target: str) -> list[Row]:
    """The stresses that can be scaled to reach a limit, the nearest first."""
    names = {row["scenario"] for row in tested(tables)}
    found = records(tables, "reverse_stresses", f"WHERE target = '{target}' AND outcome = 'reached' ORDER BY multiple")
    return [row for row in found if row["scenario"] in names]


def _size(row: Row) -> str:
    if row["size"] is not None:
        return named(changes(row))
    return f"{row['multiple']:.{1 if abs(row['multiple'] - 1) >= 0.1 else 2}f} times the stress “{stress_name(row)}”"


def break_sentence(tables: Tables) -> str:
    """The nearest ways in which the SCR would be only just covered."""
    nearest = _breaks(tables, "scr")[:_NEAREST]
    return f"The ratio would fall at once to 100% with {listing(map(_size, nearest), 'or')}." if nearest else ""


@section("", needs=["stresses", "position"], chapter="stresses")
def results(tables: Tables) -> Iterator[Block | None]:
    appetite, rows, managed = appetite_of(tables), tested(tables), keyed(tables, "managed_stresses", "scenario")
    if not rows:
        return
    series = {"Before management acts": [row["lowest_ratio"] for row in rows[:_MOST_BARS]]}
    if managed:
        series["After"] = [managed[row["scenario"]]["lowest_ratio"] for row in rows[:_MOST_BARS]]
    ax = bars([stress_name(row) for row in rows[:_MOST_BARS]], series, x_format=percent, colours=[SKY, TEAL])
    ax.axvline(appetite, color=ORANGE, linestyle="--", linewidth=1, label="Risk appetite")
    ax.axvline(1, color=RED, linestyle=":", linewidth=1, label="SCR just covered")
    yield chart(ax, "worst_stresses", "The lowest solvency ratio over the plan, under the most severe stresses.")
    breaks = {row["scenario"]: f"× {row['multiple']:.2f}" for row in _breaks(tables, "scr")}
    columns = {
        "Stress": [stress_name(row) for row in rows],
        "What happens": [changes(row) for row in rows],
        "At once": [ratio(row["ratio"], appetite) for row in rows],
        "Lowest": [ratio(row["lowest_ratio"], appetite) for row in rows],
    }
    note = "The lowest is over the plan. A stress is a chosen size, and has no probability attached."
    if managed:
        columns["After actions"] = [ratio(managed[row["scenario"]]["lowest_ratio"], appetite) for row in rows]
    if breaks:
        columns["Breaks at"] = [breaks.get(row["scenario"], EMPTY) for row in rows]
        note += " “Breaks at” is the multiple that takes the ratio at once to 100%; a dash, that none tried does."
    yield Table(
        "The solvency ratio under each stress, from the most severe.",
        list(columns),
        list(zip(*columns.values(), strict=True)),
        [place > 1 for place in range(len(columns))],
        ["bad" if row["status"] == "below_mcr" else breach(row["lowest_ratio"], appetite) for row in rows],
        note,
    )


@section("", needs=["stresses", "position"], chapter="stresses")
def actions(tables: Tables) -> Iterator[Block]:
    appetite, taken = appetite_of(tables), dict[str, list[Row]]()
    for row in records(tables, "actions_taken", "ORDER BY year"):
        taken.setdefault(row["action"], []).append(row)
    rows = [
        [words(name), in_plain_words(uses[0]["description"]), capital("; ".join(_first_uses(uses)))]
        for name, uses in taken.items()
    ]
    yield Table("What management would do, and under which stresses.", ["Action", "What is done", "First taken"], rows)
    if not tables.has("managed_stresses"):
        yield Text("None is planned, so every stress is shown as if management did nothing.", "Management actions.")
    elif not taken:
        yield Text("No stress takes the ratio low enough to set off any that is planned.", "Management actions.")
    for row in tested(tables, "mitigation"):
        gives = f"{changes(row)} would give a ratio of {ratio(row['ratio'], appetite)} at once."
        yield Text(f"{gives} That is a remedy, and is not counted as a stress.", "More reinsurance.")
    for row in tested(tables, "decision"):
        gives = f"{changes(row)} would give a lowest ratio of {ratio(row['lowest_ratio'], appetite)} over the plan."
        yield Text(f"{gives} That is a decision, and is not counted as a stress.", f"{stress_name(row)}.")


def _first_uses(uses: list[Row]) -> Iterator[str]:
    first = {row["scenario"]: row["year"] for row in reversed(uses)}
    for year in sorted(set(first.values())):
        names = [stress_name({"scenario": name}).lower() for name in reversed(first) if first[name] == year]
        yield f"{listing(names)} {year_words(year)}"
