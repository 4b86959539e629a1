"""Mermaid charts of a run that can be read without zoom: one of its subjects, and one of each subject's stages.

An arrow that a longer path already implies is left out. All names are ours, so none needs escaping.
"""

from collections.abc import Iterable, Mapping

from orsaflow.core.formats import counted, words
from orsaflow.store.runs import RunRecord, StageRecord

_TITLES = {
    "quality": "Data quality",
    "pmi": "PMI",
    "outlook": "Plan and stresses",
    "shocks": "Own shocks",
    "profitability": "Results by product",
}
_COLOURS = {
    "computed": "fill:#dcefe3,stroke:#2e7d4f",
    "reused": "fill:#e1ebf7,stroke:#3b6aa0",
    "skipped": "fill:#f1f1f1,stroke:#999999",
    "failed": "fill:#fbdcdc,stroke:#b3261e",
    "outside": "fill:#ffffff,stroke:#999999,stroke-dasharray:4",
}
_TIGHT = '%%{init: {"flowchart": {"nodeSpacing": 20, "rankSpacing": 28, "padding": 8, "wrappingWidth": 400}}}%%'
_WIDEST = 4  # boxes in a row that the UI's column shows at full size
KEY = "Green was computed, blue reused, grey had too little data, and red failed."


def title(subject: str) -> str:
    """A subject in words."""
    return _TITLES.get(subject, words(subject))


def by_subject(stages: Iterable[StageRecord]) -> dict[str, list[StageRecord]]:
    """The stages that started, by subject, both in their order. The report's begin early, and it is put last."""
    found: dict[str, list[StageRecord]] = {}
    for stage in stages:
        if stage.fingerprint or stage.state == "failed":
            found.setdefault(stage.subject or "stages", []).append(stage)
    return dict(sorted(found.items(), key=lambda item: item[0] == "report"))


def overview(run: RunRecord, results: Mapping[str, str]) -> str:
    """A box for each subject, with its `results`, if any."""
    subjects = by_subject(run.stages.values())
    order, boxes, arrows = list(subjects), {}, set()
    for subject, stages in subjects.items():
        states = {stage.state for stage in stages}
        state = next(state for state in ("failed", "computed", "reused", "skipped") if state in states)
        boxes[subject] = f"<b>{title(subject)}</b>" + (f": {results[subject]}" if subject in results else ""), state
        sources = {run.stages[name].subject for stage in stages for name in stage.upstream}
        # A subject's last details can follow a later subject; the chart keeps the main direction.
        arrows |= {(source, subject) for source in sources if order.index(source) < order.index(subject)}
    return _chart("TD", boxes, arrows)


def of_subject(run: RunRecord, subject: str) -> str:
    """A box for each of a subject's stages, after one for the other subjects that it is the first to read."""
    stages = by_subject(run.stages.values())[subject]
    boxes: dict[str, tuple[str, str]] = {s.name: (f"<b>{s.name}</b><br/>{_size(s)}", s.state) for s in stages}
    links = {(name if name in boxes else f"@{run.stages[name].subject}", s.name) for s in stages for name in s.upstream}
    links = essential(links)
    arrows, depth = {link for link in links if link[0] in boxes}, dict[str, int]()
    for stage in stages:
        if outside := sorted(
            source[1:] for source, target in links - arrows if target == stage.name and source[0] == "@"
        ):
            boxes[f"from_{'_'.join(outside)}"] = "<br/>".join(map(title, outside)), "outside"
            arrows.add((f"from_{'_'.join(outside)}", stage.name))
        depth[stage.name] = 1 + max(
            (depth.get(source, 1) for source, target in arrows if target == stage.name), default=0
        )
    return _chart("LR" if max(depth.values()) <= _WIDEST else "TD", boxes, arrows)


def _size(stage: StageRecord) -> str:
    kind, _, base = stage.name.partition("_")
    rows = {"ingest": f"{base}_read", "validate": base}.get(kind)
    if rows in stage.tables:
        return f"{counted(stage.tables[rows], 'row')} {'read' if kind == 'ingest' else 'kept'}"
    return counted(len(stage.tables.keys() - {"notes"}), "table") if stage.done else stage.state


def essential(arrows: set[tuple[str, str]]) -> set[tuple[str, str]]:
    """The arrows of an acyclic graph that no longer path implies."""
    reach = set(arrows)
    while longer := {(a, d) for a, b in reach for c, d in arrows if b == c} - reach:
        reach |= longer
    return arrows - {(a, d) for a, b in reach for c, d in arrows if b == c}


def _chart(direction: str, boxes: Mapping[str, tuple[str, str]], arrows: set[tuple[str, str]]) -> str:
    lines = [f'  s_{name}["{label}"]:::{style}' for name, (label, style) in boxes.items()]
    lines += [f"  s_{source} --> s_{target}" for source, target in sorted(essential(arrows))]
    lines += [f"  classDef {style} {colours},color:#111111" for style, colours in _COLOURS.items()]
    return "\n".join(["```mermaid", _TIGHT, f"flowchart {direction}", *lines, "```"])
