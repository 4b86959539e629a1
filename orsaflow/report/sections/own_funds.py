"""How much of own funds rests on premiums that are still to be received."""

from collections.abc import Iterator

from orsaflow.core.formats import rounded
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Text, section
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.epifp import epifp_sentences


@section("", needs=["epifp", "position"], chapter="solvency_needs")
def future_premiums(tables: Tables) -> Iterator[Block]:
    yield Text(epifp_sentences(tables, rounded), say("Profit in future premiums."))
