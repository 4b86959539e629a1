"""The report's stages."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from orsaflow.core.errors import InputError
from orsaflow.core.language import ENGLISH, Language, speaking
from orsaflow.core.messages import Note
from orsaflow.core.sql import identifier
from orsaflow.engine.context import Context
from orsaflow.engine.stage import Dag, Stage, stage
from orsaflow.inputs.layouts import layouts
from orsaflow.study.figures import unknown_figure

if TYPE_CHECKING:
    from orsaflow.study.model import Study

# The subjects of the annex. Each reads its own stages, those whose names start thus, and all upstream of them.
_ANNEX: dict[str, tuple[str, ...]] = {
    "quality": ("validate_",),
    "experience": (),
    "back_test": (),
    "shocks": (),
    "valuation": ("rate_sensitivity",),
    "trend": (),
    "medical": (),
    "pmi": (),
    "assets": (),
    "solvency": (),
    "outlook": ("position",),
    "futures": (),
}


def sections(subject: str) -> Stage:
    """The stage that writes a subject's part of the annex or, for `report`, the board's chapters."""

    def write(ctx: Context) -> None:
        import pandas as pd

        from orsaflow.report.figures import figures
        from orsaflow.report.languages.stored import language_of
        from orsaflow.report.render import render_sections

        language = language_of(ctx, ctx.study.report.language) if subject == "report" else ENGLISH
        blocks, terms = render_sections(ctx, subject, language)
        ctx.write("report_blocks", blocks)
        ctx.write("report_terms", terms)
        if subject == "report":
            with speaking(language):
                ctx.write("report_figures", pd.DataFrame(figures(ctx).values()))

    if subject == "report":
        return Stage(
            "report", "Write the board's chapters.", write, ["report.language"], code=["orsaflow.report.sections"]
        )
    about = f"Write the annex on {subject.replace('_', '-')}, and draw its charts."
    return Stage(f"report_{subject}", about, write, code=[f"orsaflow.subjects.{subject}.sections"])


def add_sections(dag: Dag) -> None:
    """Add the board's stage, and one for each subject, so that a chart is drawn again only if its subject changed."""
    done = [node for name, node in dag.nodes.items() if not name.startswith(("ingest_", "wording"))]
    dag.add(sections("report"), optional=done)
    for subject, others in _ANNEX.items():
        if own := [node for node in done if node.stage.subject == subject or node.name.startswith(others)]:
            above = dag.up_to(*(node.name for node in own)).nodes
            dag.add(sections(subject), any_of=own, optional=[node for node in done if node.name in above])


@stage(checks=True)
def risks(ctx: Context) -> None:
    """Check the figures that the risk register's limits name."""
    for line, name in ctx.db.execute("SELECT line, figure FROM risk_register WHERE figure IS NOT NULL").fetchall():
        if remedy := unknown_figure(name, words=()):
            raise InputError(f"inputs.risk_register, line {line}, column figure: the run has no such figure. {remedy}")
    columns = ", ".join(map(identifier, layouts()["risk_register"].columns))
    ctx.write("risks", f'SELECT "row" AS place, {columns} FROM risk_register ORDER BY place')


def _wording_files(study: Study) -> list[Path]:
    return [study.locate(path, setting)[0] for setting, path in study.report.files().items()]


@stage(
    files=_wording_files,
    lacks=lambda study: None if study.report.files() else "a Markdown file or report.logo",
    checks=True,
)
def wording(ctx: Context) -> None:
    """Read the insurer's Markdown files and its logo."""
    import pandas as pd

    from orsaflow.report.wording import read_file

    ctx.write("report_files", pd.DataFrame(enumerate(map(read_file, ctx.files)), columns=["place", "content"]))


def _own_catalogue(study: Study) -> list[Path]:
    return study.locate(study.report.catalogue, "report.catalogue")[:1] if study.report.catalogue else []


@stage(
    "report.language",
    files=_own_catalogue,
    lacks=lambda study: None if study.report.language != "en" or study.report.catalogue else "report.language",
    code=["orsaflow.report.languages"],
    checks=True,
)
def report_language(ctx: Context) -> None:
    """Read the translations of the board's part."""
    import pandas as pd

    from orsaflow.report.languages.catalogues import read_translations, shipped

    language = ctx.study.report.language
    ours = shipped(language)
    translations = read_translations(ours) if ours.exists() else {}
    for path in ctx.files:
        translations |= read_translations(path)
    ctx.write("report_translations", pd.DataFrame(translations.items(), columns=["entry", "translation"], dtype=object))
    if ours.exists() or Language(language).is_english:
        return  # nothing can be lacking
    # Our French catalogue has every entry, and is far quicker to read than the source.
    missing = read_translations(shipped("fr")).keys() - translations.keys()
    if missing:
        note = Note(
            "report.untranslated",
            "report.catalogue lacks {entries:# translation|# translations}, so parts of the board's report may be in "
            "English. `orsaflow catalogue` brings the file up to date, and leaves those entries empty.",
            entries=len(missing),
        )
        ctx.note("warning", note)
