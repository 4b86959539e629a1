"""What the first page's reader must know of the models that the own view adopts, and of the risks that it lacks."""

from collections.abc import Iterator

from orsaflow.core.formats import quoted
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Remark, section
from orsaflow.document.rows import records
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.authorship import authorship

_DOUBTS = {
    "predictive_shocks": translatable("The model of disability shocks could not have foreseen some past years."),
    "medical_index": translatable("The medical index model leaves out a lasting change in medical inflation."),
    "pmi": translatable("The model of yearly health cover may understate its risk."),
    # Translators: the correlation between the trends in mortality and in disability.
    "dependence": translatable("The trends' correlation is unreliable."),
}


def doubt_of(model: str) -> str:
    """Why a model is in doubt, in short. The annex has the exact reason."""
    return translated(_DOUBTS[model])


@section("", needs=["own_adoptions"], chapter="conclusions")
def own_view(tables: Tables) -> Iterator[Block]:
    view, said = authorship(tables).name, []
    for row in records(tables, "own_adoptions", "WHERE doubt IS NOT NULL AND effect <> 0 ORDER BY abs(effect) DESC"):
        size = abs(row["effect"])
        if row["effect"] < 0:
            said.append(say("On {view}, a model in doubt lowers the SCR by {size:rounded}.", view=view, size=size))
        else:
            said.append(say("On {view}, a model in doubt raises the SCR by {size:rounded}.", view=view, size=size))
        said.append(doubt_of(row["model"]))
    if said:
        yield Remark(" ".join(said))


@section("", needs=["own_risks"], chapter="conclusions")
def risks_left_out(tables: Tables) -> Iterator[Block]:
    if names := [quoted(row["label"]) for row in records(tables, "own_risks", "WHERE charge IS NULL")]:
        yield Remark(
            say(
                "No figure holds capital for {risks:and}, which the insurer names and the run cannot value.",
                risks=names,
            )
        )
