"""Find the sections, and write those that the tables allow in the form in which the report's stages store them."""

import importlib
import pkgutil

import pandas as pd

from orsaflow import subjects
from orsaflow.core.language import ENGLISH, Language, speaking, translated
from orsaflow.document.blocks import Section
from orsaflow.document.charts import house_style
from orsaflow.document.whole import to_json
from orsaflow.report.outline import is_for_the_board
from orsaflow.store.tables import Tables

BOARD = "report"
_FIRST = ("medical", "position")  # the modules that open their subject; the others follow by name


def package_of(subject: str) -> str:
    """Where a subject's sections are, or the board's."""
    return "orsaflow.report.sections" if subject == BOARD else f"orsaflow.subjects.{subject}.sections"


def sections_of(subject: str) -> list[Section]:
    """Its sections, in the order in which each module defines them."""
    package = importlib.import_module(package_of(subject))
    inner = [module.name for module in pkgutil.iter_modules(getattr(package, "__path__", []))]
    inner.sort(key=lambda name: name not in _FIRST)
    return [
        value
        for module in (package, *(importlib.import_module(f"{package.__name__}.{name}") for name in inner))
        for value in vars(module).values()
        if isinstance(value, Section) and value.write.__module__ == module.__name__
    ]


def all_sections() -> list[Section]:
    """The board's sections, and every subject's."""
    found = [module.name.split(".") for module in pkgutil.walk_packages(subjects.__path__, "orsaflow.subjects.")]
    names = [BOARD, *(path[2] for path in found if path[3:] == ["sections"])]
    return [section for name in names for section in sections_of(name)]


def render_sections(tables: Tables, subject: str, language: Language = ENGLISH) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A subject's rows of `report_blocks` and `report_terms`. The board's chapters are in the `language`."""
    rows: list[tuple[str, ...]] = []
    terms: dict[str, str] = {}
    for section in sections_of(subject):
        for_the_board = is_for_the_board(section.chapter)
        try:
            with house_style(for_word=for_the_board), speaking(language if for_the_board else ENGLISH):
                title = translated(section.title)
                blocks = section.blocks(tables)
        except Exception as error:
            error.add_note(f"while writing the report's section {section.name}")
            raise
        place = (section.chapter or subject, section.name, title)
        rows += [(*place, type(block).__name__, to_json(block)) for block in blocks]
        terms |= section.terms
    return (
        pd.DataFrame(rows, columns=["chapter", "section", "title", "kind", "content"], dtype=object),
        pd.DataFrame(sorted(terms.items()), columns=["term", "meaning"], dtype=object),
    )
