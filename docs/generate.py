"""Write the reference pages from the code and data that they describe. `make docs` runs this; a test checks them."""

import inspect
import json
import typing
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import typer
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from orsaflow.cli import app
from orsaflow.engine.stage import Node
from orsaflow.flows.dag import quarterly_dag
from orsaflow.inputs.layouts import layouts
from orsaflow.store import dictionary
from orsaflow.study.model import Study

NOTICE = "<!-- Written by `make docs`. Edit its source, not this page. -->"
SUBJECTS = {
    "back_test": "Back-test",
    "basis": "Valuation basis",
    "estimation_error": "Estimation error",
    "pmi": "PMI",
    "valued_claims": "Valuation",
}


def table(header: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [
        "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in row) + " |" for row in (header, *rows)
    ]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def _block(annotation: Any, key: str) -> tuple[type[BaseModel], str] | None:
    """The block of settings that a field holds, if any, and the key under which its own fields go."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation, key
    key += {dict: ".<name>", list: "[]", tuple: "[]"}.get(typing.get_origin(annotation), "")
    return next(filter(None, (_block(argument, key) for argument in typing.get_args(annotation))), None)


def _choices(annotation: Any) -> list[str]:
    if typing.get_origin(annotation) is typing.Literal:
        return [f"`{choice}`" for choice in typing.get_args(annotation)]
    arguments = typing.get_args(annotation)[typing.get_origin(annotation) is dict :]  # a mapping's keys are no values
    return [choice for argument in arguments for choice in _choices(argument)]


def settings(model: type[BaseModel] = Study, prefix: str = "", values: Any = None) -> Iterator[tuple[str, str, str]]:
    """Each study key, with its default and its meaning."""
    for name, field in model.model_fields.items():
        key, about = prefix + (field.alias or name), field.description or ""
        required = values is None and field.is_required()
        default = None if required else getattr(values, name, field.get_default(call_default_factory=True))
        block = _block(field.annotation, key)
        nested = isinstance(default, BaseModel)
        if choices := _choices(field.annotation):
            about += f" Values: {', '.join(choices)}."
        if about or not nested:
            text = json.dumps(to_jsonable_python(default)).replace('"', "")
            shown = "" if nested or default in (None, "", {}, [], ()) else f"`{text}`"
            yield key, "required" if required else shown, about
        if block:
            yield from settings(block[0], f"{block[1]}.", default if nested else None)


def study_page() -> list[str]:
    groups: dict[str, list[tuple[str, str, str]]] = {}
    for key, default, about in settings():
        groups.setdefault(key.partition(".")[0] if "." in key else "", []).append((f"`{key}`", default, about))
    header, general = ["Key", "Default", "Meaning"], groups.pop("")
    page = [
        "# The study file",
        "The study is a YAML file, in which `shocks.step` is the key `step` of the block `shocks`. Paths are relative "
        "to it, and rates are fractions. A required key of a block is needed only if the block is given. "
        "`--set key.path=value` overrides a key for one run. [Your own data](your-data.md) has examples.",
        table(header, general),
    ]
    for name, rows in groups.items():
        block, _ = _block(Study.model_fields[name].annotation, name)
        page += [f"## `{name}`", inspect.getdoc(block), table(header, rows)]
    return page


def inputs_page() -> list[str]:
    page = [
        "# Inputs",
        "Each input goes under `inputs` in the study, and each is optional. Required columns are in bold. "
        "[Accepted files](files.md) says how they may be saved, and `expectations/<input>.yaml` what is checked.",
    ]
    for name, layout in layouts().items():
        rows = [
            (f"**`{key}`**" if c.required else f"`{key}`", ", ".join(c.codes) or c.type, c.about)
            for key, c in layout.columns.items()
        ]
        page += [f"## `{name}`", f"One row is {layout.row}.", table(["Column", "Holds", "Meaning"], rows)]
    return page


def tables_page() -> list[str]:
    page = [
        "# Tables",
        "`orsaflow export TABLE` prints any of these. Keys are in bold, rates are fractions, and a kind with `?` "
        "may be empty. A private table is not published in `results.duckdb` or `results.xlsx`: its rows are about "
        "people, or are working material whose columns may change. Each input also has two private tables, "
        "`<input>_read` and `<input>`, with its rows as read and as kept.",
    ]
    subjects: dict[str, list[dictionary.Table]] = {}
    for entry in dictionary.tables().values():
        if entry.columns:
            subjects.setdefault(SUBJECTS.get(entry.subject, entry.subject.capitalize()), []).append(entry)
    links = [(title, ", ".join(f"[{t.name}](#{t.name})" for t in entries)) for title, entries in subjects.items()]
    page.append(table(["Subject", "Tables"], links))
    for title, entries in subjects.items():
        page.append(f"## {title} tables")
        for entry in entries:
            rows = [
                (f"**`{key}`**" if key in entry.keys else f"`{key}`", c.kind + "?" * c.nullable, c.about)
                for key, c in entry.columns.items()
            ]
            about = entry.about.rstrip(".") + (". Private." if entry.private else ".")
            page += [f"### `{entry.name}`", about, table(["Column", "Kind", "Meaning"], rows)]
    return page


def commands() -> Iterator[tuple[str, str, list[tuple[str, str]]]]:
    """Each command, with its purpose and its arguments and options."""
    for name, command in typer.main.get_command(app).commands.items():
        parameters = [
            (p.opts[0] if p.opts[0].startswith("-") else p.metavar or p.name.upper(), p.help or "")
            for p in command.params
        ]
        yield name, command.help, parameters


def _names(nodes: Iterable[Node], separator: str = ", ") -> str:
    return separator.join(node.name for node in nodes)


def _needs(node: Node) -> str:
    return "; ".join(filter(None, [_names(node.required), _names(node.any_of, " or ")]))


def commands_page() -> list[str]:
    page = [
        "# Commands",
        "Exit status is 0 when done, 2 when the input is at fault, 130 after Ctrl-C, and 1 otherwise. "
        "Results go to standard output and "
        "progress to standard error. A run is named by its identifier, or by any start or end of it that is unique. "
        "`export` puts an apostrophe before text that a spreadsheet would run as a formula.",
        "Every command but `init` takes `--home`, the folder of [the store](operations.md#the-store). Its default is "
        "the variable `ORSAFLOW_HOME`, else `./orsa`.",
    ]
    for name, about, parameters in commands():
        rows = [(f"`{parameter}`", meaning) for parameter, meaning in parameters if parameter != "--home"]
        page += [f"## `orsaflow {name}`", about, *([table(["Argument", "Meaning"], rows)] if rows else [])]
    stages = [
        (f"`{name}`", node.stage.about, _needs(node), "every stage" if name == "report" else _names(node.optional))
        for name, node in quarterly_dag().nodes.items()
        if not name.startswith(("ingest_", "validate_"))
    ]
    return [
        *page,
        "## Stages",
        "`--from` takes these names, and `ingest_<input>` and `validate_<input>` for each input. "
        "A stage that lacks a need, or a setting, is skipped with the reason.",
        table(["Stage", "Does", "Needs", "Also uses"], stages),
    ]


def pages() -> dict[str, str]:
    """Each page's text, by file name."""
    parts = {
        "study.md": study_page(),
        "inputs.md": inputs_page(),
        "tables.md": tables_page(),
        "commands.md": commands_page(),
    }
    return {name: "\n\n".join([NOTICE, *page]) + "\n" for name, page in parts.items()}


if __name__ == "__main__":
    for file_name, text in pages().items():
        Path(__file__).with_name(file_name).write_text(text, encoding="utf-8")
