"""The report's chapters, and the place of each section and of the insurer's words in them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from orsaflow.core.language import ENGLISH, speaking, translatable, translated
from orsaflow.core.messages import message_from_json, say
from orsaflow.document.blocks import Block, Chart, Contents, Finding, Heading, Items, Limit, Remark, Terms, Text
from orsaflow.document.glossary import used_terms
from orsaflow.document.whole import Chapter
from orsaflow.report.decisions import decisions_asked
from orsaflow.report.stored import Written
from orsaflow.report.wording import Wording


class Entry(NamedTuple):
    """A chapter's title, and what it holds in order.

    A name stands for the sections that give it as their chapter or subject. `+name` is the insurer's commentary.
    """

    title: str
    holds: str


BOARD = {
    "conclusions": Entry(translatable("Conclusions"), "conclusions asked +conclusions reliance"),
    "judgements": Entry(translatable("Key judgements"), "+judgements judgements assumptions"),
    "business": Entry(translatable("Business and plan"), "+business business +compliance"),
    "risks": Entry(translatable("Risk profile"), "+risks risks"),
    "solvency_needs": Entry(translatable("Solvency needs"), "+solvency_needs solvency_needs"),
    "movement": Entry(translatable("Movement"), "movement +movement"),
    "stresses": Entry(translatable("Stresses and management actions"), "+stresses stresses"),
    "strategy": Entry(
        translatable("Products, alternatives and the odds"), "+strategy products alternatives odds own_risks"
    ),
    "climate": Entry(translatable("Climate"), "+climate climate"),
    "liquidity": Entry(translatable("Liquidity and the economy"), "+liquidity liquidity economy +economy"),
    "standard_formula": Entry(translatable("Fit of the standard formula"), "+standard_formula standard_formula"),
    "decisions": Entry(translatable("Decisions"), "+decisions"),
    "approval": Entry(translatable("Approval"), "approval"),
}
ANNEX = {
    "capital": Entry(translatable("Capital and own funds"), "solvency calibration changes"),
    "provisions": Entry(translatable("Valuation"), "valuation rates"),
    "investments": Entry(translatable("Assets"), "assets"),
    "compliance": Entry(translatable("The plan and the stresses"), "outlook futures"),
    "models": Entry(translatable("The models"), "+models experience back_test shocks trend medical pmi"),
    "data_quality": Entry(translatable("Data quality"), "+data_quality quality reading"),
    "limits": Entry(translatable("Assumptions and limits"), "+limits limits"),
    "record": Entry(translatable("Record of the run"), "record"),
}
# What only the insurer can write, and what stands in its place until it does.
OWED = {
    "business": translatable("Missing: the insurer has not given its account of the business and its strategy."),
    "risks": translatable(
        "Missing: the insurer has not given its account of its risks, among them those that no figure measures."
    ),
    "climate": translatable("Missing: the insurer has not given its judgement of whether climate risk is material."),
    "economy": translatable("Missing: the insurer has not given its view of the economy."),
    "standard_formula": translatable(
        "Missing: the insurer has not given its judgement of whether the standard formula fits."
    ),
    "decisions": translatable("Missing: the insurer has not given the decisions that it takes on these results."),
}


def is_for_the_board(chapter: str) -> bool:
    """Whether the sections that name this chapter stand in the board's part."""
    return any(chapter in entry.holds.split() for entry in BOARD.values())


def missing_parts(sections: Sequence[Written], wording: Wording) -> list[str]:
    """The titles of the board's chapters that lack a part that only the insurer can supply."""
    lacking = (entry for entry in BOARD.values() if any(map(_is_missing, _body(entry, sections, wording, ""))))
    return [translated(entry.title) for entry in lacking]


def _is_missing(block: Block) -> bool:
    return isinstance(block, Remark) and block.tone == "missing"


def arrange(sections: Sequence[Written], wording: Wording, terms: Mapping[str, str]) -> list[Chapter]:
    """The board's part, and then the chapters of the annex that have something to say."""
    sections = _gathered(sorted(sections, key=lambda section: section.name != "conclusions.stale"))
    sections.append(decisions_asked(wording.decisions))
    known = {name for entry in (BOARD | ANNEX).values() for name in entry.holds.split()}
    sections = [s if s.chapter in known else replace(s, chapter="pmi") for s in sections]  # ends the models
    bodies: dict[str, tuple[str, list[Block]]] = {}
    for key, entry in BOARD.items():
        bodies[key] = (
            translated(entry.title),
            list(_body(entry, sections, wording, "")) or [Text(say("This run has no figures for it."))],
        )
        bodies |= {f"own_{n}": (own.title, own.blocks) for n, own in enumerate(wording.chapters, 1) if own.after == key}
    board = [
        Chapter(key, [Heading(title, 2, key, str(number)), *body])
        for number, (key, (title, body)) in enumerate(bodies.items(), 1)
    ]
    annex: list[Chapter] = []
    for key, entry in ANNEX.items():
        letter = chr(ord("A") + len(annex))
        if body := list(_body(entry, sections, wording, letter)):
            annex.append(Chapter(key, [Heading(translated(entry.title), 2, key, letter), *body], True))
    board.append(_glossary("terms", say("Terms"), board, terms))
    title = say("Terms and abbreviations")
    with speaking(ENGLISH):
        annex.append(replace(_glossary("abbreviations", title, [*board, *annex], terms), in_annex=True))
    # Translators: add that the annex is in English, as in "Annexe (en anglais)".
    opening = Heading(say("Annex"), 1, "annex", new_page=True)
    annex.insert(0, Chapter("annex", [opening, Contents(_headings(annex, 3))], True))
    contents: list[Block] = [
        Heading(say("Contents"), 2, "contents", new_page=True),
        Contents(_headings([*board, *annex], 2)),
    ]
    return [board[0], Chapter("contents", contents), *board[1:], *annex]


def _gathered(sections: Sequence[Written]) -> list[Written]:
    """The methods' limits go to one place. The first page of a study without a verdict repeats each main finding."""
    names = {section.name for section in sections}
    said = {"conclusions", "shocks"} if "calibration.own_shocks" in names else {"conclusions"}
    limits = [block for section in sections for block in section.blocks if isinstance(block, Limit)]
    findings = [b for s in sections if s.chapter not in said for b in s.blocks if isinstance(b, Finding) and b.headline]
    kept = [replace(s, blocks=[block for block in s.blocks if not isinstance(block, Limit)]) for s in sections]
    if limits:
        kept.insert(0, Written("limits", "limits.methods", "Methods", [Items(list(dict.fromkeys(limits)))]))
    if findings and "conclusions.solvency" not in names:
        kept.append(Written("conclusions", "conclusions.findings", "", [Items(list(map(_for_the_board, findings)))]))
    return [section for section in kept if section.blocks]


def _for_the_board(finding: Finding) -> Text:
    return Text(message_from_json(finding.headline).said(), translated(finding.lead))


def _body(entry: Entry, sections: Sequence[Written], wording: Wording, letter: str) -> Iterator[Block]:
    """A chapter's blocks. In the annex, whose chapters have a `letter`, the sections are numbered."""
    titled = 0
    for name in entry.holds.split():
        if own := wording.commentary.get(name.removeprefix("+")) if name.startswith("+") else None:
            yield from own
        elif name.startswith("+") and name[1:] in OWED:
            yield Remark(translated(OWED[name[1:]]), "missing")
        for section in (section for section in sections if section.chapter == name):
            if section.title:
                titled += 1
                yield Heading(section.title, 3, f"{name}-{section.name}", f"{letter}.{titled}" if letter else "")
            yield from section.blocks


def _headings(chapters: Sequence[Chapter], level: int) -> list[Heading]:
    return [b for chapter in chapters for b in chapter.blocks if isinstance(b, Heading) and b.level <= level]


def _glossary(key: str, title: str, chapters: Sequence[Chapter], terms: Mapping[str, str]) -> Chapter:
    words = " ".join(_words(block) for chapter in chapters for block in chapter.blocks)
    return Chapter(key, [Heading(title, 2, key), Terms(used_terms(f"{words} SCR", terms))])


def _words(block: Block) -> str:
    if isinstance(block, Chart):
        return " ".join([block.caption, *(part.partition("<")[0] for part in block.svg.split(">"))])
    return str(block)
