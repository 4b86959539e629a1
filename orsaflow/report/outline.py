"""The report's chapters, and the place of each section in them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from orsaflow.report.blocks import Block, Finding, Items, Limit
from orsaflow.report.stored import Written
from orsaflow.study.report import Commentary


@dataclass
class Chapter:
    """A chapter. `key` is its anchor in the page and its name under `report.commentary`."""

    key: str
    title: str
    purpose: str
    sections: list[Written] = field(default_factory=list)
    commentary: Sequence[str] = ()


# Key: title, purpose, and its sections, as modules or `module.function`. A module also stands for `<module>_*`.
_CHAPTERS = {
    "conclusions": ("Conclusions", "", ["conclusions.solvency", "conclusions.movement", "conclusions"]),
    "solvency_needs": (
        "Overall solvency needs",
        "How much capital the risks need, and what covers it: Article 45(1)(a) of Directive 2009/138/EC.",
        ["position", "movement"],
    ),
    "compliance": (
        "Continuous compliance",
        "Whether the capital requirements and the rules on technical provisions stay met: Article 45(1)(b).",
        ["outlook", "valuation"],
    ),
    "standard_formula": (
        "Fit of the standard formula",
        "How far the insurer's risks depart from the standard formula's assumptions: Article 45(1)(c).",
        ["fit"],
    ),
    "models": (
        "The models",
        "The analyses on which the figures rest.",
        ["experience", "shocks", "trend", "medical", "indexing", "pmi"],
    ),
    "data_quality": (
        "Data quality",
        "Whether the data are appropriate, accurate and complete: Article 19 of Delegated Regulation 2015/35.",
        ["quality", "reading"],
    ),
    "limits": ("Assumptions and limits", "What the reader should weigh before relying on the figures.", ["limits"]),
    "record": ("Record of the run", "What is needed to trace these figures, and to produce them again.", ["record"]),
}
_PLACES = [(key, pattern) for key, (_, _, patterns) in _CHAPTERS.items() for pattern in patterns]


def _place(section: Written) -> int:
    """A section's rank in the outline. One that the outline does not name ends the chapter on the models."""
    module = section.name.partition(".")[0]
    patterns = [pattern for _, pattern in _PLACES]
    known = (name for name in (section.name, module, module.partition("_")[0]) if name in patterns)
    return patterns.index(next(known, _CHAPTERS["models"][2][-1]))


def arrange(sections: Iterable[Written], commentary: Commentary, closing: Written) -> list[Chapter]:
    """The chapters that have something to say, with the sections' limits and findings gathered.

    `closing` ends the first chapter, which is always there.
    """
    ordered = sorted(sections, key=_place)
    chapters = {key: Chapter(key, title, purpose) for key, (title, purpose, _) in _CHAPTERS.items()}
    limits = [block for section in ordered for block in section.blocks if isinstance(block, Limit)]
    names = {section.name for section in ordered}
    said = "shocks." if "conclusions.own_shocks" in names else "conclusions."  # already on the first page
    findings = [b for s in ordered if not s.name.startswith(said) for b in s.blocks if isinstance(b, Finding)]
    if limits:
        chapters["limits"].sections.append(Written("limits.methods", "Methods", [Items(list(dict.fromkeys(limits)))]))
    for section in ordered:
        kept: list[Block] = [block for block in section.blocks if not isinstance(block, Limit)]
        if kept:
            chapters[_PLACES[_place(section)][0]].sections.append(Written(section.name, section.title, kept))
    if findings and "conclusions.solvency" not in names:
        chapters["conclusions"].sections.append(Written("conclusions.findings", "", [Items(findings)]))
    chapters["conclusions"].sections.append(closing)
    for key, text in commentary:
        chapters[key].commentary = [" ".join(part.split()) for part in text.split("\n\n") if part.strip()]
    return [chapter for chapter in chapters.values() if chapter.sections or chapter.commentary]
