"""What a section of the report is made of. All text is plain: it is escaped when the page is written.

A section is a function of the run's tables, in a subject's `sections`:

    @section("Incidence", needs=["incidence"], terms={"AR(1)": "First-order autoregression"})
    def incidence(tables: Tables) -> Iterator[Block]:
        rates = tables.frame("incidence")
        yield Text(f"The bases hold {counted(rates.claims.sum(), 'claim')}.")
        ax = axes("Age", "Claims for a year of exposure", y_format=per_mille)
        ax.plot(rates.age, rates.rate, label="Observed")
        yield chart(ax, "incidence", "Incidence by age.")
        yield table(rates, "Incidence by age.", {"age": "Age", "rate": ("Rate", per_mille, 1)})

It is left out where a table that it needs is absent or empty, or where it yields nothing. It goes to its subject's
chapter of the annex, unless it names a `chapter`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from orsaflow.core.formats import plain
from orsaflow.document.emphasis import BOLD

if TYPE_CHECKING:
    import pandas as pd

    from orsaflow.store.tables import Tables

Tone = Literal["", "good", "warning", "bad", "missing"]
Format = Callable[..., str]
ColumnSpec = str | tuple[str, Format] | tuple[str, Format, int]


@dataclass(frozen=True)
class Text:
    """A paragraph, which may open with a few words in bold."""

    text: str
    lead: str = ""

    def __str__(self) -> str:
        return f"{BOLD}{self.lead}{BOLD} {self.text}" if self.lead else self.text


@dataclass(frozen=True)
class Finding(Text):
    """A subject's main result, in a sentence or two that stand alone.

    A partial study has no verdict, so its first page gives each finding's `lead` and `headline`. The lead is marked
    `translatable`. The headline is a `Message` in JSON, which names no setting, table or method.
    """

    headline: str = ""


@dataclass(frozen=True)
class Limit(Text):
    """An assumption or limit that a signatory should know. It is moved to the chapter that gathers them."""


@dataclass(frozen=True)
class Remark:
    """A sentence that the reader must not miss, set apart."""

    text: str
    tone: Tone = "warning"


@dataclass(frozen=True)
class Heading:
    """A heading within a section. The outline makes those of chapters (level 2) and sections (level 3)."""

    text: str
    level: int = 4
    anchor: str = ""
    number: str = ""
    new_page: bool = False


@dataclass(frozen=True)
class Items:
    """A list of short sentences, numbered from `start` if that is given. A list in it belongs to the item before."""

    items: Sequence[str | Text | Items]
    start: int | None = None

    def entries(self, depth: int = 0) -> Iterator[tuple[int, Items, str]]:
        """Each item with its depth and its own list."""
        for item in self.items:
            yield from item.entries(depth + 1) if isinstance(item, Items) else [(depth, self, str(item))]


@dataclass(frozen=True)
class KeyFigure:
    """A headline figure, with what it is and a line beneath."""

    label: str
    value: str
    detail: str = ""
    tone: Tone = ""


@dataclass(frozen=True)
class KeyFigures:
    """Up to four headline figures in a row."""

    figures: Sequence[KeyFigure]


@dataclass(frozen=True)
class Table:
    """A table of formatted cells; `table` makes one from a frame. One without rows is left out.

    `styles` has a string for each row, of any of: total, major, indent, indent2, indent3, muted, good, warning, bad,
    and sign, which leaves room for a signature.
    """

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool] = ()
    styles: Sequence[str] = ()
    note: str = ""


@dataclass(frozen=True)
class Chart:
    """A drawn chart, from `orsaflow.document.charts.chart`. Its name is unique in the report.

    One of the board's part also has a `png`, in base 64, for Word. `phone_svg` is the same chart laid out for a narrow
    screen; one that an earlier release stored has none.
    """

    name: str
    caption: str
    svg: str = field(repr=False)
    png: str = field(default="", repr=False)
    phone_svg: str = field(default="", repr=False)


@dataclass(frozen=True)
class Masthead:
    """The head of the first page. `logo` is an image as a data address."""

    insurer: str
    title: str
    dateline: str
    logo: str = field(default="", repr=False)
    status: str = ""


@dataclass(frozen=True)
class Contents:
    """The headings that a table of contents lists."""

    headings: Sequence[Heading]


@dataclass(frozen=True)
class Terms:
    """Terms, each with its meaning."""

    terms: Sequence[Sequence[str]]


Block = Text | Remark | Heading | Items | KeyFigures | Table | Chart | Masthead | Contents | Terms


def table(
    source: pd.DataFrame | Iterable[Mapping[str, Any]],
    caption: str,
    columns: Mapping[str, ColumnSpec],
    styles: Iterable[str] = (),
    note: str = "",
) -> Table:
    """Format some columns of a frame, or of a list of dicts. About eight columns fit on a printed page.

    A column is `heading` (text, on the left), `(heading, format)` or `(heading, format, decimals)` (on the right).
    """
    records = source.to_dict("records") if hasattr(source, "to_dict") else list(source)
    specs = {key: (spec, plain) if isinstance(spec, str) else spec for key, spec in columns.items()}
    rows = [[spec[1](record[key], *spec[2:]) for key, spec in specs.items()] for record in records]
    numeric = [not isinstance(spec, str) for spec in columns.values()]
    return Table(caption, [spec[0] for spec in specs.values()], rows, numeric, list(styles), note)


Writer = Callable[["Tables"], Iterable[Block | None] | None]


@dataclass(frozen=True)
class Section:
    """A titled part of the report. `terms` explains the abbreviations that it uses, for the glossary."""

    title: str
    write: Writer
    needs: Sequence[str]
    terms: Mapping[str, str]
    chapter: str = ""

    @property
    def name(self) -> str:
        """Its subject or module, and its function, as `experience.incidence`."""
        return f"{self.write.__module__.removesuffix('.sections').rpartition('.')[2]}.{self.write.__name__}"

    def blocks(self, tables: Tables) -> list[Block]:
        """What it has to say about these tables."""
        if not all(has_rows(tables, name) for name in self.needs):
            return []
        written = self.write(tables) or ()
        return [block for block in written if block is not None and not _is_blank(block)]


def section(
    title: str, needs: Sequence[str] = (), terms: Mapping[str, str] | None = None, chapter: str = ""
) -> Callable[[Writer], Section]:
    """Declare a function as a section that needs rows in all these tables."""
    return lambda write: Section(title, write, needs, terms or {}, chapter)


def has_rows(tables: Tables, name: str) -> bool:
    """Whether the table is present and not empty."""
    return tables.has(name) and tables.value(f'SELECT 1 FROM "{name}" LIMIT 1') is not None


def _is_blank(block: Block) -> bool:
    return (isinstance(block, Table) and not block.rows) or (isinstance(block, Items) and not block.items)
