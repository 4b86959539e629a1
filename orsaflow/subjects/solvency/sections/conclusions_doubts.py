"""What the first page's reader must know of the models that the own view adopts."""

from collections.abc import Iterator

from orsaflow.core.formats import amount, listing
from orsaflow.document.blocks import Block, Remark, Text, section
from orsaflow.document.rows import records
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.authorship import MODELS, Authorship, authorship


def own_view_doubts(tables: Tables, adoptions: str = "own_adoptions") -> str | None:
    """A sentence, without its full stop, on each doubted model that changes the own view's SCR; None if none does."""
    doubted = tables.query(f"FROM {adoptions} WHERE doubt IS NOT NULL AND effect <> 0 ORDER BY abs(effect) DESC")
    parts = [
        f"{amount(abs(row.effect))} {'lower' if row.effect < 0 else 'higher'} for {MODELS[row.model]}, {row.doubt}"
        for row in doubted.itertuples()
    ]
    whose = "The own view's" if Authorship.of(tables, adoptions).is_own else "The default models'"
    return f"{whose} SCR is {'; and '.join(parts)}" if parts else None


@section("", needs=["own_adoptions"], chapter="conclusions")
def own_view(tables: Tables) -> Iterator[Block]:
    """The doubts that the SCR bears."""
    if doubts := own_view_doubts(tables):
        yield Remark(f"{doubts}.")


@section("", needs=["own_risks"], chapter="conclusions")
def risks_left_out(tables: Tables) -> Iterator[Block]:
    """The own risks that no figure holds."""
    if names := [f"“{row['label']}”" for row in records(tables, "own_risks", "WHERE charge IS NULL")]:
        yield Remark(f"No figure holds capital for {listing(names)}, which the insurer names and the run cannot value.")


@section("", needs=["own_adoptions"], chapter="solvency_needs")
def credits_withheld(tables: Tables) -> Iterator[Block]:
    """The credits that the own view does not take, and what splitting contracts earns."""
    is_own = authorship(tables).is_own
    view = "The own view" if is_own else "The view on orsaflow's default models"
    withheld = tables.query("FROM own_adoptions WHERE adopted AND NOT taken ORDER BY indicated")
    if parts := [f"{amount(-row.indicated)} from {MODELS[row.model]}, {row.doubt}" for row in withheld.itertuples()]:
        yield Text(f"{view} takes no credit from a model in doubt. It leaves aside {'; and '.join(parts)}.")
    for row in tables.query("FROM own_adoptions WHERE model = 'whole_contracts' AND indicated > 0").itertuples():
        yield Text(
            "A contract with both life and disability cover is split between the two modules, whose risks then "
            f"diversify, though one lapse ends both covers. That takes {amount(row.indicated)} off the SCR. "
            f"{view} {'gives this up, and keeps each contract whole' if row.taken else 'keeps this benefit'}."
        )
