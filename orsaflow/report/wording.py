"""The insurer's own words and logo: read from their files by a stage, and filled with the run's figures."""

from __future__ import annotations

import base64
import codecs
import io
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from orsaflow.core.errors import InputError
from orsaflow.core.formats import plain
from orsaflow.core.messages import BoardNote, say
from orsaflow.document.blocks import Block
from orsaflow.document.markdown import blocks_of
from orsaflow.document.rows import keyed
from orsaflow.report.text_files import decoded
from orsaflow.store.runs import RunRecord
from orsaflow.store.tables import Tables
from orsaflow.study.figures import unknown_placeholder

if TYPE_CHECKING:
    from orsaflow.study.model import Study

_LARGEST = 2 * 2**20  # bytes


class Own(NamedTuple):
    """A chapter of the insurer's own."""

    title: str
    after: str
    blocks: list[Block]


@dataclass(frozen=True)
class Wording:
    """`warnings` tell of the placeholders for which the run has no figure."""

    commentary: dict[str, list[Block]]
    chapters: list[Own]
    logo: str
    warnings: list[str]
    decisions: list[str]


def read_file(path: Path) -> str:
    """A Markdown file's text, or an image as a data address."""
    if path.stat().st_size > _LARGEST:
        raise InputError(f"{path} is over 2 MB, which is too large for the report. Give a smaller file.")
    content = path.read_bytes()
    if path.suffix.lower() not in (".md", ".markdown"):
        return _image(path, content)
    is_utf16 = content[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    text = decoded(path, content, "utf-16" if is_utf16 else "utf-8-sig")
    if problem := unknown_placeholder(text):
        raise InputError(f"{path}, {problem}")
    return text


def _image(path: Path, content: bytes) -> str:
    """The picture written out afresh, as Word takes fewer kinds of file than a browser does."""
    from PIL import Image, ImageOps

    file = io.BytesIO()
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as opened:
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        raise InputError(f"report.logo: {path} is not a whole PNG or JPEG picture. Save it again as one.") from None
    image.thumbnail((900, 400))
    image.save(file, "PNG")
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def wording(tables: Tables, run: RunRecord, study: Study) -> Wording:
    """The insurer's texts as blocks."""
    settings, stored = study.report, keyed(tables, "report_files", "place")
    read = {key: stored[place]["content"] for place, key in enumerate(settings.files())}
    values = {name: row["shown"] for name, row in keyed(tables, "report_figures", "name").items()}
    values |= {"valuation_date": plain(study.valuation_date), "run": run.id}
    values |= {"insurer": settings.insurer, "currency": settings.currency}
    absent: dict[str, None] = {}

    def fill(name: str) -> str:
        if not values.get(name):
            absent[f"{{{name}}}"] = None
        return values.get(name) or say("[figure missing]")

    texts = {key: blocks_of(read.get(key, text), fill) for key, text in settings.texts().items()}
    own = [Own(c.title, c.after, texts[f"report.chapters.{n}.text"]) for n, c in enumerate(settings.chapters)]
    commentary = {key: texts[f"report.commentary.{key}"] for key, _ in settings.commentary}
    warning = BoardNote(
        "report.figures_missing",
        "The insurer's text names figures that this run does not have.",
        "The insurer's text names figures that this run does not have. They are {names:and}.",
        names=absent,
    )
    decisions = [str(texts[f"report.decisions.{place}"][0]) for place in range(len(settings.decisions))]
    return Wording(commentary, own, read.get("report.logo", ""), [warning] if absent else [], decisions)
