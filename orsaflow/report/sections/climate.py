"""Climate risk: whether it is material, and the long scenarios."""

from collections.abc import Iterator

from orsaflow.core.formats import rounded, within_sentence
from orsaflow.core.language import translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Remark, Table, Text, has_rows, section
from orsaflow.document.rows import Row, records
from orsaflow.report.sections.shared import appetite_of, unit_of
from orsaflow.report.sections.stress_words import changes, worded
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import breach, limit, ratio

_MOST_SECTORS = 3


@section("", chapter="climate")
def exposure(tables: Tables) -> Iterator[Block]:
    if not has_rows(tables, "climate_materiality"):
        yield Text(say("The run has no list of investments, so it does not test whether climate risk is material."))
    for test in records(tables, "climate_materiality"):
        sectors = records(tables, "climate_exposure", f"WHERE exposed ORDER BY amount DESC LIMIT {_MOST_SECTORS}")
        yield Text(" ".join(_exposure(test, sectors)), say("Exposure."))


def _exposure(test: Row, sectors: list[Row]) -> Iterator[str]:
    yield say(
        "Without cash, receivables and derivatives, the investments come to {investments:rounded}. Of that, "
        "{exposed:rounded}, or {share:percent}, is in sectors exposed to climate change or climate policy.",
        investments=test["investments"],
        exposed=test["exposed"],
        share=test["share"],
    )
    yield _verdict(test["verdict"], limit(test["threshold"]))
    if sectors:
        largest = [f"{within_sentence(worded(row, 'label'))} ({rounded(row['amount'])})" for row in sectors]
        yield say("The largest {sectors:part is|parts are}: {sectors:and}.", sectors=largest)
    if test["unknown"]:
        yield say("The sector of {amount:rounded} is not known.", amount=test["unknown"])


def _verdict(verdict: str, threshold: str) -> str:
    if verdict == "material":
        return say("That is above the insurer's threshold of {share}, so the exposure is material.", share=threshold)
    if verdict == "not_material":
        return say(
            "That is within the insurer's threshold of {share}, so by this test the exposure is not material.",
            share=threshold,
        )
    return say(
        "That is within the insurer's threshold of {share}, but those whose sector is not known could take it above.",
        share=threshold,
    )


@section("", chapter="climate")
def scenarios(tables: Tables) -> Iterator[Block]:
    rows = records(tables, "climate_scenarios")
    if not rows:
        if records(tables, "climate_materiality", "WHERE verdict <> 'not_material'"):
            missing = say("Missing: the insurer has not given its two long scenarios, under and over 2 °C.")
            yield Remark(missing, "missing")
        return
    unit = unit_of(tables)
    appetite = appetite_of(tables)
    basis = say("The effect is that on eligible own funds in the last year. No figure counts on management actions.")
    sizes = say("The sizes are the insurer's own.")
    if any(row["illustrative"] for row in rows):
        sizes = say("The sizes are illustrations, and no forecast.")
    yield Table(
        say(
            "The insurer over {years:# year|# years} of climate change. Amounts are in {unit}.",
            years=max(row["final_year"] for row in rows),
            unit=unit.name,
        ),
        [say("Scenario"), say("What happens"), say("Lowest ratio"), say("Last ratio"), say("Effect on own funds")],
        [
            [
                translated(row["label"]),
                changes(row),
                *(ratio(row[key], appetite) for key in ("lowest_ratio", "final_ratio")),
                unit.change(row["own_funds_change"]),
            ]
            for row in rows
        ],
        [False, False, True, True, True],
        [breach(row["lowest_ratio"], appetite) for row in rows],
        f"{basis} {sizes}",
    )
