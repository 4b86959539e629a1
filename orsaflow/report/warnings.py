"""The run's notes, ranked by what they could cost. The console and the report both count them here."""

from typing import NamedTuple

from orsaflow.core.formats import counted
from orsaflow.document.rows import records
from orsaflow.store.runs import RunRecord
from orsaflow.store.tables import Tables

_LEVELS = ("warning", "fallback", "info")


class Note(NamedTuple):
    """`cost` is the amount at stake, where its stage could tell."""

    stage: str
    level: str
    message: str
    cost: float | None = None


def ranked_notes(tables: Tables, run: RunRecord) -> list[Note]:
    """Every note once: those on the run as a whole, which may put all in doubt, then the costliest, then the others."""
    notes = [Note("run", "warning", message) for message in run.warnings]
    notes += [Note(row["stage"], row["level"], row["message"], row.get("cost")) for row in records(tables, "notes")]
    notes.sort(key=lambda note: (note.stage != "run", -(note.cost or 0), _LEVELS.index(note.level)))
    once: dict[str, Note] = {}
    for note in notes:
        once.setdefault(note.message, note)
    return list(once.values())


def cautions(notes: list[Note]) -> list[Note]:
    """The warnings and the fallbacks, which are counted together as warnings."""
    return [note for note in notes if note.level != "info"]


def tally(notes: list[Note]) -> str:
    """How many warnings there are, in words."""
    return counted(len(cautions(notes)), "warning") if cautions(notes) else "no warning"
