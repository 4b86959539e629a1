"""Climate risk: whether it is material, and the long scenarios."""

from collections.abc import Iterator

from orsaflow.core.formats import listing, percent, within_sentence
from orsaflow.document.blocks import Block, Remark, Table, Text, has_rows, section
from orsaflow.document.rows import records
from orsaflow.report.plain import rounded
from orsaflow.report.sections.shared import appetite_of, unit_of
from orsaflow.report.sections.stress_words import changes
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import breach, limit, ratio

_MOST_SECTORS = 3
_VERDICTS = {
    "material": "above the insurer's threshold of {}, so the exposure is material",
    "not_material": "within the insurer's threshold of {}, so by this test the exposure is not material",
    "undetermined": "within the insurer's threshold of {}, but those whose sector is not known could take it above",
}


@section("", chapter="climate")
def exposure(tables: Tables) -> Iterator[Block]:
    if not has_rows(tables, "climate_materiality"):
        yield Text("The run has no list of investments, so it does not test whether climate risk is material.")
    for row in records(tables, "climate_materiality"):
        sectors = records(tables, "climate_exposure", f"WHERE exposed ORDER BY amount DESC LIMIT {_MOST_SECTORS}")
        largest = listing(f"{within_sentence(sector['label'])} ({rounded(sector['amount'])})" for sector in sectors)
        yield Text(
            f"Of the investments, {rounded(row['exposed'])}, or {percent(row['share'])}, is in sectors exposed to "
            f"climate change or climate policy. That is {_VERDICTS[row['verdict']].format(limit(row['threshold']))}."
            + (f" The largest parts are in {largest}." if sectors else "")
            + (f" The sector of {rounded(row['unknown'])} is not known." if row["unknown"] else ""),
            "Exposure.",
        )


@section("", chapter="climate")
def scenarios(tables: Tables) -> Iterator[Block]:
    rows = records(tables, "climate_scenarios")
    if not rows:
        if records(tables, "climate_materiality", "WHERE verdict <> 'not_material'"):
            yield Remark("Missing: the insurer has not given its two long scenarios, under and over 2 °C.", "missing")
        return
    unit, appetite, years = unit_of(tables), appetite_of(tables), max(row["final_year"] for row in rows)
    illustrative = any(row["illustrative"] for row in rows)
    yield Table(
        f"The insurer over {years} years of climate change. Amounts are in {unit.name}.",
        ["Scenario", "What happens", "Lowest ratio", "Last ratio", "Effect on own funds"],
        [
            [
                row["label"],
                changes(row),
                *(ratio(row[key], appetite) for key in ("lowest_ratio", "final_ratio")),
                unit.change(row["own_funds_change"]),
            ]
            for row in rows
        ],
        [False, False, True, True, True],
        [breach(row["lowest_ratio"], appetite) for row in rows],
        "The sizes are illustrations, and no forecast." if illustrative else "The sizes are the insurer's own.",
    )
