"""The stresses, before and after management acts, and what would break the insurer."""

from collections.abc import Iterator

from orsaflow.core.formats import EMPTY, number, paragraph, percent, quoted, within_sentence, words
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.charts import ORANGE, RED, SKY, TEAL, bars, chart
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.sections.shared import appetite_of
from orsaflow.report.sections.stress_words import changes, stress_label, tested
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import breach, ratio

_MOST_BARS = 8
_NEAREST = 3


def stress_sentence(tables: Tables, appetite: float) -> str:
    """How many stresses break which limit, and the lowest ratio before and after management acts."""
    if not (rows := tested(tables)):
        return ""
    return paragraph(_breaches(rows, appetite), _worst(rows[0], appetite), _worst_after_actions(tables, rows, appetite))


def _breaches(rows: list[Row], appetite: float) -> str:
    """The limits are named up to the first that no stress breaks."""
    below_appetite = sum(row["lowest_ratio"] < appetite for row in rows)
    below_scr = sum(row["lowest_ratio"] < 1 for row in rows)
    below_mcr = sum(row["status"] == "below_mcr" for row in rows)
    # Translators: these clauses count stresses, and follow "Of 18 stresses followed over the plan,".
    outcomes = [
        say("{stresses:# takes|# take} the ratio below the risk appetite", stresses=below_appetite)
        if below_appetite
        else say("none takes the ratio below the risk appetite"),
        say("{stresses:# takes|# take} it below 100%", stresses=below_scr)
        if below_scr
        else say("none takes it below 100%"),
        say("{stresses:# takes|# take} own funds below the MCR", stresses=below_mcr)
        if below_mcr
        else say("none takes own funds below the MCR"),
    ]
    shown = 3 if below_scr or below_mcr else 2 if below_appetite else 1
    return say(
        "Of {stresses:# stress|# stresses} followed over the plan, {outcomes:and}.",
        stresses=len(rows),
        outcomes=outcomes[:shown],
    )


def _worst(row: Row, appetite: float) -> str:
    name = _quoted_name(row)
    lowest = ratio(row["lowest_ratio"], appetite)
    if year := row["lowest_year"]:
        return say("The worst, {stress}, gives {ratio} in year {year}.", stress=name, ratio=lowest, year=year)
    return say("The worst, {stress}, gives {ratio} at once.", stress=name, ratio=lowest)


def _worst_after_actions(tables: Tables, rows: list[Row], appetite: float) -> str:
    """Actions help more under some stresses than under others, so another may then be the worst."""
    managed = keyed(tables, "managed_stresses", "scenario", "WHERE lowest_ratio IS NOT NULL")
    after = [managed[row["scenario"]] for row in rows if row["scenario"] in managed]
    if not any(row["actions"] for row in after):
        return ""
    worst = min(after, key=lambda row: row["lowest_ratio"])
    lowest = ratio(worst["lowest_ratio"], appetite)
    if worst["scenario"] == rows[0]["scenario"]:
        # Translators: the lowest solvency ratio.
        return say("After management acts, the lowest is {ratio}.", ratio=lowest)
    return say(
        "After management acts, the lowest is {ratio}, under {stress}.", ratio=lowest, stress=_quoted_name(worst)
    )


def _quoted_name(row: Row) -> str:
    return quoted(stress_label(row["scenario"]))


def _breaks(tables: Tables) -> list[Row]:
    """The stresses that can be scaled to take the ratio to 100%, the nearest first."""
    names = {row["scenario"] for row in tested(tables)}
    found = records(tables, "reverse_stresses", "WHERE target = 'scr' AND outcome = 'reached' ORDER BY multiple")
    return [row for row in found if row["scenario"] in names]


def _size(row: Row) -> str:
    if row["size"] is not None:
        return within_sentence(changes(row))
    return say("{multiple:number} times the stress {stress}", multiple=row["multiple"], stress=_quoted_name(row))


def break_sentence(tables: Tables) -> str:
    """The nearest ways in which the SCR would be only just covered."""
    nearest = [_size(row) for row in _breaks(tables)[:_NEAREST]]
    return say("The ratio would fall at once to 100% with {changes:or}.", changes=nearest) if nearest else ""


@section("", needs=["stresses", "position"], chapter="stresses")
def results(tables: Tables) -> Iterator[Block | None]:
    appetite = appetite_of(tables)
    rows = tested(tables)
    managed = keyed(tables, "managed_stresses", "scenario")
    if rows:
        yield _most_severe(rows[:_MOST_BARS], managed, appetite)
        yield _every_stress(rows, managed, _breaks(tables), appetite)


def _most_severe(rows: list[Row], managed: dict[str, Row], appetite: float) -> Block | None:
    series = {say("Before management acts"): [row["lowest_ratio"] for row in rows]}
    if managed:
        series[say("After actions")] = [managed[row["scenario"]]["lowest_ratio"] for row in rows]
    ax = bars([stress_label(row["scenario"]) for row in rows], series, x_format=percent, colours=[SKY, TEAL])
    ax.axvline(appetite, color=ORANGE, linestyle="--", linewidth=1, label=say("Risk appetite"))
    ax.axvline(1, color=RED, linestyle=":", linewidth=1, label=say("SCR just covered"))
    return chart(ax, "worst_stresses", say("The lowest solvency ratio over the plan, under the most severe stresses."))


def _every_stress(rows: list[Row], managed: dict[str, Row], breaks: list[Row], appetite: float) -> Table:
    columns = {
        say("Stress"): [stress_label(row["scenario"]) for row in rows],
        say("What happens"): [changes(row) for row in rows],
        say("At once"): [ratio(row["ratio"], appetite) for row in rows],
        # Translators: a column's heading, for the lowest solvency ratio.
        say("Lowest"): [ratio(row["lowest_ratio"], appetite) for row in rows],
    }
    notes = [say("The lowest is over the plan.")]
    if managed:
        columns[say("After actions")] = [ratio(managed[row["scenario"]]["lowest_ratio"], appetite) for row in rows]
        notes.append(say("“After actions” is the lowest once management acts, and no other column counts on that."))
    notes.append(say("A stress is a chosen size, and has no probability attached."))
    if breaks:
        multiples = {row["scenario"]: f"× {number(row['multiple'])}" for row in breaks}
        columns[say("Breaks at")] = [multiples.get(row["scenario"], EMPTY) for row in rows]
        notes.append(
            say("“Breaks at” is the multiple that takes the ratio at once to 100%; a dash, that none tried does.")
        )
    return Table(
        say("The solvency ratio under each stress, from the most severe."),
        list(columns),
        list(zip(*columns.values(), strict=True)),
        [place > 1 for place in range(len(columns))],
        ["bad" if row["status"] == "below_mcr" else breach(row["lowest_ratio"], appetite) for row in rows],
        " ".join(notes),
    )


@section("", needs=["stresses", "position"], chapter="stresses")
def actions(tables: Tables) -> Iterator[Block]:
    taken: dict[str, list[Row]] = {}
    for row in records(tables, "actions_taken", "ORDER BY year"):
        taken.setdefault(row["action"], []).append(row)
    yield Table(
        say("What management would do, and under which stresses."),
        [say("Action"), say("What is done"), say("First taken")],
        [[words(name), changes(uses[0]), ". ".join(_first_uses(uses))] for name, uses in taken.items()],
    )
    lead = say("Management actions.")
    if not tables.has("managed_stresses"):
        yield Text(say("None is planned, so every stress is shown as if management did nothing."), lead)
    elif not taken:
        yield Text(say("No stress takes the ratio low enough to set off any that is planned."), lead)
    yield from _no_stresses(tables)


def _first_uses(uses: list[Row]) -> Iterator[str]:
    """Year by year, the stresses under which an action is first taken then."""
    first: dict[str, int] = {}
    for row in uses:
        first.setdefault(row["scenario"], row["year"])
    for year in sorted(set(first.values())):
        names = [_in_a_list(name) for name in first if first[name] == year]
        if year:
            yield say("In year {year}: {stresses:and}", year=year, stresses=names)
        else:
            yield say("At once: {stresses:and}", stresses=names)


def _in_a_list(scenario: str) -> str:
    return say("no stress") if scenario == "base" else within_sentence(stress_label(scenario))


def _no_stresses(tables: Tables) -> Iterator[Text]:
    """The scenarios that the insurer would choose."""
    appetite = appetite_of(tables)
    for row in tested(tables, "mitigation"):
        text = say(
            "{changes}. This would give a ratio of {ratio} at once. It is a remedy, and is not counted as a stress.",
            changes=changes(row),
            ratio=ratio(row["ratio"], appetite),
        )
        yield Text(text, say("More reinsurance."))
    for row in tested(tables, "decision"):
        text = say(
            "{changes}. This would give a lowest ratio of {ratio} over the plan. It is a decision, and is not counted "
            "as a stress.",
            changes=changes(row),
            ratio=ratio(row["lowest_ratio"], appetite),
        )
        yield Text(text, f"{stress_label(row['scenario'])}.")
