"""The risks that the standard formula omits, and that the insurer adds to its own view."""

from collections.abc import Iterator

from orsaflow.core.formats import counted, plain, words
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.plain import rounded
from orsaflow.report.sections.shared import unit_of
from orsaflow.report.sections.stress_words import changes
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import own_risk_module


@section("The insurer's own risks", needs=["own_risks"], chapter="own_risks")
def added(tables: Tables) -> Iterator[Block]:
    unit, risks = unit_of(tables), records(tables, "own_risks")
    steps = keyed(tables, "own_adoptions", "model")
    adds = {row["risk"]: steps.get(own_risk_module(row["risk"]), {}).get("effect") for row in risks}
    effect = sum(filter(None, adds.values()))
    yield Text(
        f"The insurer names {counted(len(risks), 'risk')} that the standard formula omits. After diversification and "
        f"tax, the own view needs {rounded(effect) if effect else 'nothing'} more for {'them' if risks[1:] else 'it'}. "
        "The law's requirements do not change."
    )
    yield Table(
        f"The insurer's own risks, in {unit.name}.",
        ["Risk", "Measured by", "Loss before tax", "Correlation", "Capital added"],
        [
            [row["label"], _measure(row), unit(row["charge"]), plain(row["correlation"]), unit(adds[row["risk"]])]
            for row in risks
        ],
        [False, False, True, True, True],
        ["" if row["charge"] else "warning" for row in risks],
        "The correlation is with the formula's risks together: at 1 a risk moves wholly with them, and at 0 it is "
        "independent. Each adds its capital after those above it. The run does not test that a loss is one of once in "
        "200 years.",
    )


def _measure(risk: Row) -> str:
    if not risk["stress"]:
        return "The insurer's estimate"
    stress = f"The stress “{words(risk['stress'])}”"
    if risk["loss"] is None:
        return f"{stress}, which could not be valued"
    outcome = "" if risk["loss"] > 0 else ", which causes no loss"
    return f"{stress}{outcome}. {changes(risk)}"
