"""The risks that the standard formula omits, and that the insurer adds to its own view."""

from collections.abc import Iterator

from orsaflow.core.formats import plain
from orsaflow.core.language import translatable
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.sections.shared import unit_of
from orsaflow.report.sections.stress_words import changes, stress_label
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import own_risk_module


@section(translatable("The insurer's own risks"), needs=["own_risks"], chapter="own_risks")
def added(tables: Tables) -> Iterator[Block]:
    unit, risks = unit_of(tables), records(tables, "own_risks")
    steps = keyed(tables, "own_adoptions", "model")
    adds = {row["risk"]: steps.get(own_risk_module(row["risk"]), {}).get("effect") for row in risks}
    yield Text(" ".join(_sentences(len(risks), sum(filter(None, adds.values())))))
    yield Table(
        say("The insurer's own risks, in {unit}.", unit=unit.name),
        [say("Risk"), say("Measured by"), say("Loss before tax"), say("Correlation"), say("Capital added")],
        [
            [row["label"], _measure(row), unit(row["charge"]), plain(row["correlation"]), unit(adds[row["risk"]])]
            for row in risks
        ],
        [False, False, True, True, True],
        ["" if row["charge"] else "warning" for row in risks],
        say(
            "The correlation is with the formula's risks together: at 1 a risk moves wholly with them, and at 0 it is "
            "independent. Each adds its capital after those above it. The run does not test that a loss is one of once "
            "in 200 years."
        ),
    )


def _sentences(risks: int, effect: float) -> Iterator[str]:
    yield say("The insurer names {risks:# risk|# risks} that the standard formula omits.", risks=risks)
    if effect:
        yield say(
            "After diversification and tax, the own view needs {effect:rounded} more for {risks:it|them}.",
            effect=effect,
            risks=risks,
        )
    else:
        yield say("After diversification and tax, the own view needs nothing more for {risks:it|them}.", risks=risks)
    yield say("The law's requirements do not change.")


def _measure(risk: Row) -> str:
    if not risk["stress"]:
        return say("The insurer's estimate")
    stress = stress_label(risk["stress"])
    if risk["loss"] is None:
        return say("The stress “{stress}”, which could not be valued", stress=stress)
    if risk["loss"] <= 0:
        return say("The stress “{stress}”, which causes no loss. {changes}", stress=stress, changes=changes(risk))
    return say("The stress “{stress}”. {changes}", stress=stress, changes=changes(risk))
