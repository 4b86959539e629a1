"""What users rely on. A name may be added to interface.txt, and never leaves it."""

import inspect
import re
import runpy

import orsaflow
from orsaflow.flows.dag import quarterly_dag
from orsaflow.inputs.layouts import layouts
from orsaflow.store import dictionary

from harness import ROOT

DOCS = runpy.run_path(str(ROOT / "docs" / "generate.py"))


def interface():
    """Lines of a kind, a name, and the names within it."""
    from orsaflow.flows.quarterly import quarterly

    for name in orsaflow.__all__:
        value = getattr(orsaflow, name)
        yield ["python", name, *(inspect.signature(value).parameters if inspect.isfunction(value) else ())]
    yield ["flow", "quarterly", *inspect.signature(quarterly.fn).parameters]
    yield from (["command", name, *dict(parameters)] for name, _, parameters in DOCS["commands"]())
    yield from (["stage", name] for name in sorted(quarterly_dag().nodes))
    yield from (["setting", key] for key, _, _ in DOCS["settings"]())
    yield from (["input", name, *layout.columns] for name, layout in layouts().items())
    published = {name: t for name, t in dictionary.tables().items() if not t.private or name == "quarantine"}
    yield from (["table", name, *published[name].columns] for name in sorted(published))


def names(lines):
    return {(kind, name, part) for kind, name, *parts in lines for part in ("", *parts)}


def test_every_released_name_is_kept_and_every_new_one_is_listed():
    listed = names(line.split() for line in (ROOT / "tests" / "interface.txt").read_text().splitlines())
    current = names(interface())
    assert listed - current == set(), "users rely on these"
    assert current - listed == set(), "add these to tests/interface.txt"


def test_the_reference_pages_are_current():
    stale = [name for name, text in DOCS["pages"]().items() if (ROOT / "docs" / name).read_text("utf-8") != text]
    assert stale == [], "run `make docs`"


def test_every_setting_is_described():
    assert [key for key, _, about in DOCS["settings"]() if not about] == []


def test_every_link_in_the_docs_leads_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))]
    assert links
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
