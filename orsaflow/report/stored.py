"""Read back what the report's stages stored. This needs neither matplotlib nor pandas."""

import base64
from dataclasses import dataclass, field

from orsaflow.document.blocks import Block, Chart, KeyFigures, Remark
from orsaflow.document.rows import records
from orsaflow.document.whole import from_json
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, open_tables
from orsaflow.store.tables import Tables

_KEY_CHARTS = ("scr_by_module", "projection", "stresses")


@dataclass
class Written:
    """A section, with what it had to say. `chapter` is a chapter's key, or a subject whose place the outline knows."""

    chapter: str
    name: str
    title: str
    blocks: list[Block] = field(default_factory=list)


def stored_sections(tables: Tables, rest: str = "") -> list[Written]:
    """The sections that had something to say."""
    found: dict[tuple[str, str], Written] = {}
    for row in records(tables, "report_blocks", rest):
        key = row["chapter"], row["section"]
        found.setdefault(key, Written(*key, row["title"])).blocks.append(from_json(row["content"]))
    return list(found.values())


def verdict_blocks(tables: Tables) -> list[Block]:
    """The first page's verdict, its caveats and its headline figures."""
    sections = stored_sections(tables, "WHERE chapter = 'conclusions'")
    return [block for section in sections for block in section.blocks if isinstance(block, Remark | KeyFigures)]


def headline(store: Store, run: RunRecord) -> list[Block]:
    """The same, for a run."""
    with open_tables(store, run, "report_blocks") as tables:
        return verdict_blocks(tables)


def key_charts(store: Store, run: RunRecord) -> list[Chart]:
    """Up to three charts that sum a run up; a partial study gives its first ones."""
    with open_tables(store, run, "report_blocks") as tables:
        sections = stored_sections(tables, "WHERE kind = 'Chart'")
    charts = {block.name: block for section in sections for block in section.blocks if isinstance(block, Chart)}
    return [charts[name] for name in dict.fromkeys([*_KEY_CHARTS, *charts]) if name in charts][:3]


def data_uri(chart: Chart) -> str:
    """A chart as the address of an image, on a white ground."""
    svg = chart.svg.replace("<svg ", '<svg style="background: white" ', 1)
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
