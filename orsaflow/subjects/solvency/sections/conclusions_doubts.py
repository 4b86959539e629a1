"""What the first page's reader must know of the models that the own view adopts."""

from collections.abc import Iterator

from orsaflow.core.formats import amount
from orsaflow.document.blocks import Block, Remark, Text, section
from orsaflow.store.tables import Tables

_MODELS = {
    "predictive_shocks": "the model of disability shocks",
    "medical_index": "the medical index model",
    "pmi": "the PMI model",
    "dependence": "the trends' correlation",
}


def own_view_doubts(tables: Tables, adoptions: str = "own_adoptions") -> str | None:
    """A sentence, without its full stop, on each doubted model that changes the own view's SCR; None if none does."""
    doubted = tables.query(f"FROM {adoptions} WHERE doubt IS NOT NULL AND effect <> 0 ORDER BY abs(effect) DESC")
    parts = [
        f"{amount(abs(row.effect))} {'lower' if row.effect < 0 else 'higher'} for {_MODELS[row.model]}, {row.doubt}"
        for row in doubted.itertuples()
    ]
    return f"The own view's SCR is {'; and '.join(parts)}" if parts else None


@section("", needs=["own_adoptions"], chapter="conclusions")
def own_view(tables: Tables) -> Iterator[Block]:
    """The doubts that the SCR bears."""
    if doubts := own_view_doubts(tables):
        yield Remark(f"{doubts}.")


@section("", needs=["own_adoptions"], chapter="solvency_needs")
def credits_withheld(tables: Tables) -> Iterator[Block]:
    """The credits that the own view does not take, and what splitting contracts earns."""
    withheld = tables.query("FROM own_adoptions WHERE adopted AND NOT taken ORDER BY indicated")
    if parts := [f"{amount(-row.indicated)} from {_MODELS[row.model]}, {row.doubt}" for row in withheld.itertuples()]:
        yield Text(f"The own view takes no credit from a model in doubt. It leaves aside {'; and '.join(parts)}.")
    for row in tables.query("FROM own_adoptions WHERE model = 'whole_contracts' AND indicated > 0").itertuples():
        yield Text(
            "A contract with both life and disability cover is split between the two modules, whose risks then "
            f"diversify, though one lapse ends both covers. That takes {amount(row.indicated)} off the SCR. The own "
            f"view {'gives this up, and keeps each contract whole' if row.taken else 'keeps this benefit'}."
        )
