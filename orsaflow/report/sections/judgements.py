"""The choices that move the ratio most, and the amounts booked by hand."""

from collections.abc import Iterator

from orsaflow.document.blocks import Block, Table, section, table
from orsaflow.document.rows import keyed, records
from orsaflow.report.plain import in_plain_words, points
from orsaflow.report.sections.shared import appetite_of, unit_of
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.authorship import authorship
from orsaflow.subjects.solvency.sections.capital import breach, ratio

_MOST = 5


@section("", needs=["key_judgements", "position"], chapter="judgements")
def choices(tables: Tables) -> Iterator[Block]:
    appetite, today = appetite_of(tables), keyed(tables, "position", "view")
    found = records(tables, "key_judgements", f"WHERE change IS NOT NULL ORDER BY rank LIMIT {_MOST}")
    rows = [
        [
            in_plain_words(row["label"]),
            in_plain_words(row["alternative"]),
            ratio(row["ratio"], appetite) + "*" * (row["view"] == "own"),
            points(row["change"]),
        ]
        for row in found
    ]
    now = ratio(today["standard"]["ratio"], appetite)
    note = f"Each is changed alone, from today's {now}, so the effects do not add up."
    if any(row["view"] == "own" for row in found):
        own = ratio(today["own"]["ratio"], appetite)
        note += f" * On {authorship(tables).name}, where the ratio is {own} today; the law's ratio stays."
    yield Table(
        "The choices that move the solvency ratio most.",
        ["The choice made", "The alternative", "Ratio then", "Points"],
        rows,
        [False, False, True, True],
        [breach(row["ratio"], appetite) for row in found],
        note,
    )


@section("Adjustments", needs=["adjustments"], chapter="judgements")
def adjustments(tables: Tables) -> Iterator[Block]:
    unit = unit_of(tables)
    yield table(
        [row | {"label": in_plain_words(row["label"])} for row in records(tables, "adjustments")],
        f"Amounts booked by judgement, in {unit.name}. Every figure in this report includes them.",
        {
            "label": "Booked to",
            "reason": "Reason",
            "owner": "Owner",
            "expires": "Expires",
            "amount": ("Amount", unit.change),
        },
    )
    if effects := records(tables, "adjustment_effects"):
        appetite = appetite_of(tables)
        rows = [
            [label, *(ratio(row[key], appetite) if row["unit"] == "ratio" else unit(row[key]) for row in effects)]
            for key, label in (("without", "Without"), ("with_adjustments", "With"))
        ]
        caption = f"The figures without the adjustments and with them, in {unit.name}."
        yield Table(caption, ["", *(row["label"] for row in effects)], rows, [False, *[True] * len(effects)])
