"""Read back what the report's stage stored. This needs neither matplotlib nor pandas."""

import base64
import json
from dataclasses import dataclass, field
from typing import Any

from orsaflow.report import blocks
from orsaflow.report.blocks import Block, Chart
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, open_tables
from orsaflow.store.tables import Tables

_KEY_CHARTS = ("scr_by_module", "projection", "stresses")


@dataclass
class Written:
    """A section, with what it had to say."""

    name: str
    title: str
    blocks: list[Block] = field(default_factory=list)


def stored_sections(tables: Tables) -> list[Written]:
    """The sections that had something to say."""
    found: dict[str, Written] = {}
    if tables.has("report_blocks"):
        for name, title, kind, content in tables.db.execute("FROM report_blocks").fetchall():
            found.setdefault(name, Written(name, title)).blocks.append(_block(kind, json.loads(content)))
    return list(found.values())


def _block(kind: str, fields: dict[str, Any]) -> Block:
    if kind == "Items":
        return blocks.Items([item if isinstance(item, str) else blocks.Text(**item) for item in fields["items"]])
    if kind == "KeyFigures":
        return blocks.KeyFigures([blocks.KeyFigure(**figure) for figure in fields["figures"]])
    return getattr(blocks, kind)(**fields)


def stored_charts(store: Store, run: RunRecord) -> dict[str, Chart]:
    """A run's charts, by name."""
    with open_tables(store, run, "report_blocks") as tables:
        sections = stored_sections(tables)
    return {block.name: block for section in sections for block in section.blocks if isinstance(block, Chart)}


def key_charts(store: Store, run: RunRecord) -> list[Chart]:
    """Up to three charts that sum a run up; a partial study gives its first ones."""
    charts = stored_charts(store, run)
    names = dict.fromkeys([*(name for name in _KEY_CHARTS if name in charts), *charts])
    return [charts[name] for name in names][:3]


def data_uri(chart: Chart) -> str:
    """A chart as the address of an image, on a white ground."""
    svg = chart.svg.replace("<svg ", '<svg style="background: white" ', 1)
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
