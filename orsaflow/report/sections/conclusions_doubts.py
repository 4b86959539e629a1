"""What the first page's reader must know of the models that the own view adopts."""

from collections.abc import Iterator

from orsaflow.report.blocks import Block, Remark, section
from orsaflow.report.formats import amount
from orsaflow.store.tables import Tables

_MODELS = {"medical_index": "the medical index model", "pmi": "the PMI model", "dependence": "the trends' correlation"}


def own_view_doubts(tables: Tables, adoptions: str = "own_adoptions") -> str | None:
    """A sentence, without its full stop, on each doubted model that changes the own view's SCR; None if none does."""
    if not tables.has("model_doubts"):
        return None
    doubted = tables.query(
        f"FROM {adoptions} JOIN model_doubts USING (model) WHERE adopted AND effect <> 0 ORDER BY abs(effect) DESC"
    )
    parts = [
        f"{amount(abs(row.effect))} {'lower' if row.effect < 0 else 'higher'} for {_MODELS[row.model]}, {row.doubt}"
        for row in doubted.itertuples()
    ]
    return f"The own view's SCR is {'; and '.join(parts)}" if parts else None


@section("", needs=["own_adoptions"])
def own_view(tables: Tables) -> Iterator[Block]:
    """The doubts, set apart."""
    if doubts := own_view_doubts(tables):
        yield Remark(f"{doubts}.")
