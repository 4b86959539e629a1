"""The run's notes, ranked by what they could cost. The console and the report both count them here."""

from typing import NamedTuple

from orsaflow.core.formats import counted
from orsaflow.core.messages import BoardNote, Message, figures_from_json
from orsaflow.document.rows import Row, records
from orsaflow.store.runs import RunRecord
from orsaflow.store.tables import Tables

_LEVELS = ("warning", "fallback", "info")


class RankedNote(NamedTuple):
    """`cost` is the amount at stake, where its stage could tell. A note that can reach the board has a `headline`."""

    stage: str
    level: str
    message: str
    cost: float | None = None
    headline: Message | None = None

    def for_the_board(self) -> str:
        """Its headline in the current language."""
        return self.headline.said() if self.headline else self.message


def ranked_notes(tables: Tables, run: RunRecord) -> list[RankedNote]:
    """Every note once: those on the run as a whole, which may put all in doubt, then the costliest, then the others."""
    notes = [*map(_on_the_run, run.warnings), *map(_of_a_stage, records(tables, "notes"))]
    notes.sort(key=lambda note: (note.stage != "run", -(note.cost or 0), _LEVELS.index(note.level)))
    once: dict[str, RankedNote] = {}
    for note in notes:
        once.setdefault(note.message, note)
    return list(once.values())


def _on_the_run(warning: str) -> RankedNote:
    """A run's record keeps the text alone, so only the run that is being published has headlines."""
    headline = warning.for_the_board() if isinstance(warning, BoardNote) else None
    return RankedNote("run", "warning", warning, None, headline)


def _of_a_stage(row: Row) -> RankedNote:
    """An earlier release's table may lack the cost and the headline."""
    headline = Message(row["headline"], **figures_from_json(row["figures"])) if row.get("headline") else None
    return RankedNote(row["stage"], row["level"], row["message"], row.get("cost"), headline)


def cautions(notes: list[RankedNote]) -> list[RankedNote]:
    """The warnings and the fallbacks, which are counted together as warnings."""
    return [note for note in notes if note.level != "info"]


def tally(notes: list[RankedNote]) -> str:
    """How many warnings there are, in words."""
    return counted(len(cautions(notes)), "warning") if cautions(notes) else "no warning"
