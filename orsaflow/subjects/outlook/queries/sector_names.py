"""The warnings on a study's NACE codes that may not pick the holdings which they are meant to."""

from __future__ import annotations

from collections.abc import Iterable

from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.assets.sectors import compared_across_revisions, nace, perhaps_in_sector


def note_sector_names(ctx: Context, setting: str, names: Iterable[str]) -> None:
    """Warn of a code with two meanings, and of one that is compared with the codes of another revision."""
    held = _held_by_sector(ctx)
    for name in dict.fromkeys(names):
        code = nace(name)
        if code and code.is_ambiguous:
            note = Note(
                "stresses.sector_has_two_meanings",
                "{setting}: {name} is read as in NACE 2, and means another sector in NACE 2.1. Name a section by its "
                "divisions, as in K64-66 or L68, and write a code of NACE 2.1 with a first point, as in D.35.12.",
                setting=setting,
                name=name,
            )
            ctx.note("warning", note)
        if value := sum(amount for sector, amount in held.items() if compared_across_revisions(sector, name)):
            note = Note(
                "stresses.sector_of_another_revision",
                "{setting}: holdings worth {value:amount} in the division of {name} are coded in another revision of "
                "NACE, and are compared by their digits. Check that it kept its number, or name its division.",
                setting=setting,
                name=name,
                value=value,
            )
            ctx.note("warning", note)


def note_broad_sectors(ctx: Context, setting: str, names: Iterable[str]) -> None:
    """Warn of the holdings that a sector's change passes over, because their own code says too little."""
    held = _held_by_sector(ctx)
    for name in dict.fromkeys(names):
        if broad := [sector for sector in held if perhaps_in_sector(sector, name)]:
            note = Note(
                "stresses.sector_too_broad",
                "{setting}: holdings worth {value:amount} may be in {name}, but do not take its change, as their "
                "sector is only {sectors:or}. Give their full codes, and nace_revision if their file does not show it.",
                setting=setting,
                name=name,
                value=sum(held[sector] for sector in broad),
                sectors=broad,
            )
            ctx.note("warning", note)


def _held_by_sector(ctx: Context) -> dict[str, float]:
    if not ctx.has("holdings"):
        return {}
    return dict(ctx.db.execute("SELECT sector, fsum(abs(market_value)) FROM holdings GROUP BY 1 ORDER BY 1").fetchall())
