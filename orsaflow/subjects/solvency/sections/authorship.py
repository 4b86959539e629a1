"""Whose the own view is: the insurer's, orsaflow's by default, or partly each."""

from dataclasses import dataclass

from orsaflow.core.formats import amount
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import has_rows
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import VIEWS

MODELS = {
    "predictive_shocks": translatable("the model of disability shocks"),
    "medical_index": translatable("the medical index model"),
    "pmi": translatable("the model of yearly health cover"),
    "dependence": translatable("the trends' correlation"),
}


@dataclass(frozen=True)
class Authorship:
    """The view `is_own` once the study adopts a model or adds a risk. The `defaults` move its SCR unasked."""

    is_own: bool
    defaults: tuple[str, ...] = ()

    @classmethod
    def of(cls, tables: Tables, adoptions: str = "own_adoptions") -> "Authorship":
        """From the table of adoptions, under its name in the stage that reads it."""
        rows = tables.db.execute(f"SELECT model, effect, stated FROM {adoptions}").fetchall()
        defaults = tuple(MODELS[model] for model, effect, stated in rows if effect and not stated)
        return cls(any(stated for *_, stated in rows), defaults)

    @property
    def title(self) -> str:
        """The view's name, as a heading."""
        return translated(VIEWS["own"]) if self.is_own else say("Default models")

    @property
    def name(self) -> str:
        """Its name in a sentence."""
        # Translators: each stands for {view} in another entry, and always follows "on".
        return say("the own view") if self.is_own else say("the default models")

    @property
    def basis(self) -> str:
        """What a figure of the view rests on, in a sentence about the insurer."""
        if not self.is_own:
            # Translators: this and the next two stand for {basis} in another entry, and always follow "on".
            return say("orsaflow's default models, which the insurer has not adopted")
        if self.defaults:
            return say("its own view of its risks, which rests in part on orsaflow's default models")
        return say("its own view of its risks")


def authorship(tables: Tables) -> Authorship:
    """That of a run. Without any adoption, nothing in the view is the insurer's choice."""
    return Authorship.of(tables) if has_rows(tables, "own_adoptions") else Authorship(is_own=False)


def view_titles(tables: Tables) -> dict[str, str]:
    """The heading of each view in this run."""
    return {view: translated(title) for view, title in VIEWS.items()} | {"own": authorship(tables).title}


def own_view_doubts(tables: Tables, adoptions: str = "own_adoptions") -> str | None:
    """The caveat beside the own view's SCR, on each doubted model that changes it; None if none does."""
    doubted = tables.query(f"FROM {adoptions} WHERE doubt IS NOT NULL AND effect <> 0 ORDER BY abs(effect) DESC")
    parts = [
        f"{amount(abs(row.effect))} {'lower' if row.effect < 0 else 'higher'} for {MODELS[row.model]}, {row.doubt}"
        for row in doubted.itertuples()
    ]
    whose = "The own view's" if Authorship.of(tables, adoptions).is_own else "The default models'"
    return f"{whose} SCR is {'; and '.join(parts)}" if parts else None
