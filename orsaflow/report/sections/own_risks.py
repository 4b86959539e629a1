"""The risks that the standard formula omits, and that the insurer adds to its own view."""

from collections.abc import Iterator

from orsaflow.core.formats import counted, plain, words
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import Row, records
from orsaflow.report.plain import rounded
from orsaflow.report.sections.shared import changes, unit_of
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import is_own_risk


@section("The insurer's own risks", needs=["own_risks"], chapter="own_risks")
def added(tables: Tables) -> Iterator[Block]:
    unit, risks = unit_of(tables), records(tables, "own_risks")
    effect = sum(row["effect"] for row in records(tables, "own_adoptions") if is_own_risk(row["model"]))
    yield Text(
        f"The insurer names {counted(len(risks), 'risk')} that the standard formula omits. After diversification and "
        f"tax, the own view needs {rounded(effect) if effect else 'nothing'} more for {'them' if risks[1:] else 'it'}. "
        "The law's requirements do not change."
    )
    yield Table(
        f"The insurer's own risks before tax, in {unit.name}.",
        ["Risk", "Measured by", "Alone", "Correlation", "After diversification"],
        [
            [row["label"], _measure(row), unit(row["charge"]), plain(row["correlation"]), unit(row["allocated"])]
            for row in risks
        ],
        [False, False, True, True, True],
        ["" if row["charge"] else "warning" for row in risks],
        "The correlation is with the formula's risks together: at 1 a risk adds in full, and at 0 it is independent of "
        "them. The insurer judges each loss to be one of once in 200 years; the run does not test that.",
    )


def _measure(risk: Row) -> str:
    if not risk["stress"]:
        return "The insurer's estimate"
    stress = f"The stress “{words(risk['stress'])}”"
    if risk["loss"] is None:
        return f"{stress}, which could not be valued"
    outcome = "" if risk["loss"] > 0 else ", which causes no loss"
    return f"{stress}{outcome}. {changes(risk)}"
