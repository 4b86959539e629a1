"""`orsaflow lineage`. It imports neither Prefect nor Great Expectations."""

import os
import sys
from collections.abc import Iterator
from dataclasses import asdict
from itertools import groupby
from textwrap import wrap
from typing import Annotated, Any

import typer

from orsaflow.cli.common import AsJson, Home, WhichRun, print_json, printable
from orsaflow.cli.reading import as_saved
from orsaflow.core.formats import counted, money, percent
from orsaflow.operations.diagrams import by_subject
from orsaflow.operations.tracing import Part, Trace, stated_settings, table_of, trace
from orsaflow.store import dictionary
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, find_run

Branch = tuple[str, list["Branch"]]
_WIDTH = 110
_MOST_PARTS = 30


def lineage(
    table: Annotated[
        str,
        typer.Argument(metavar="TABLE", help="A table (scr), a provision (claims) or a figure (life.lapse)."),
    ],
    run: WhichRun = None,
    as_json: AsJson = False,
    home: Home = None,
) -> None:
    """Trace a table or a figure to its parts, and to the basis, settings and files that it came from."""
    store = Store.at(home)
    record = find_run(store, run, with_table=table_of(table))
    found = trace(store, record, table)
    if as_json:
        stages = as_saved(record.stages[stage.name] for stage in found.stages)
        figure = {"figure": asdict(found.figure)} if found.figure else {}
        methods = {"methods": found.methods()}
        print_json(
            {"table": found.table, "run": record.id, "versions": record.versions, "stages": stages} | figure | methods
        )
        return
    branches: list[Branch] = [
        ("Figures, in the standard view", _figures(found.figure) if found.figure else []),
        ("Method", [(page, []) for page in found.methods()]),
        ("Basis", [] if table == "scr" or found.table == "position" else list(_basis(found, record))),
        ("Stages", list(_stages(found, record))),
        ("Settings, where not the default", list(_settings(found))),
        ("Files", list(_files(found, record))),
    ]
    print(f"{table}, in run {record.id}, valued at {record.valuation_date}")
    print(printable("\n".join(_drawn([branch for branch in branches if branch[1]]))))


def _figures(figure: Part) -> list[Branch]:
    """As many levels as stay short, with the values in one column."""

    def shown(part: Part, levels: int, depth: int = 0) -> Iterator[tuple[Part, int]]:
        yield part, depth
        for inner in part.parts if depth < levels else ():
            yield from shown(inner, levels, depth + 1)

    most = 14 if figure.name == "scr" else _MOST_PARTS
    levels = max((n for n in range(2, 7) if len(list(shown(figure, n))) <= most), default=1)
    width = max(len(part.name) + 3 * depth for part, depth in shown(figure, levels))

    def branch(part: Part, depth: int) -> Branch:
        value = percent(part.value) if part.name == "ratio" else money(part.value)
        inner = [branch(inner, depth + 1) for inner in part.parts] if depth < levels else []
        return f"{part.name:<{width - 3 * depth}} {value:>15}  {part.label}", inner

    return [branch(figure, 0)]


def _basis(found: Trace, run: RunRecord) -> Iterator[Branch]:
    for stage, tables in found.basis().items():
        for table in tables:
            about = dictionary.tables()[table].about if table in dictionary.tables() else ""
            line = f"{table} ({counted(run.stages[stage].tables[table], 'row')}, from {stage}): {about.split('. ')[0]}"
            yield "\n".join(wrap(line, _WIDTH, max_lines=1, placeholder=" ...")), []


def _stages(found: Trace, run: RunRecord) -> Iterator[Branch]:
    names = {stage.name for stage in found.stages if not stage.name.startswith(("ingest_", "validate_"))}
    for subject, stages in reversed(by_subject(s for s in run.stages.values() if s.name in names).items()):
        yield _listed(subject, [stage.name for stage in reversed(stages)])


def _settings(found: Trace) -> Iterator[Branch]:
    for block, stated in groupby(stated_settings(found.stages).items(), lambda item: item[0].partition(".")[0]):
        items = [f"{key.partition('.')[2]} {_value(value)}".strip() for key, value in stated]
        yield _listed(block, items, 1 if found.table == "scr" and len(found.stages) > 40 else 4)


def _value(value: Any) -> str:
    if isinstance(value, list):
        return f"[{' '.join(map(_value, value[:6]))}{' ...' * (len(value) > 6)}]"
    return (
        f"{value:.10g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)
    )


def _listed(name: str, items: list[str], lines: int = 4) -> Branch:
    text = f"{name}: " + ", ".join(item.replace(" ", "\0") for item in items)
    wrapped = wrap(text, _WIDTH, subsequent_indent="  ", max_lines=lines, placeholder=" ...", break_on_hyphens=False)
    return "\n".join(wrapped).replace("\0", " "), []


def _files(found: Trace, run: RunRecord) -> Iterator[Branch]:
    folder = os.path.dirname(run.study) + os.sep  # noqa: PTH120 (the run may be another system's)
    for path, digest in sorted({item for stage in found.stages for item in stage.files.items()}):
        yield f"{path.removeprefix(folder)}  sha256 {digest}", []


def _drawn(branches: list[Branch]) -> Iterator[str]:
    is_unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    middle, last, past = ("├─ ", "└─ ", "│  ") if is_unicode else ("|- ", "`- ", "|  ")
    for number, (text, inner) in enumerate(branches, 1):
        first, *rest = text.split("\n")
        yield (last if number == len(branches) else middle) + first
        yield from (("   " if number == len(branches) else past) + line for line in (*rest, *_drawn(inner)))
