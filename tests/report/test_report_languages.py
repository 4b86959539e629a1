"""The sample's report in French, in Dutch, and in a made-up language that shows any English left over."""

import re
from collections import Counter
from string import ascii_letters
from types import SimpleNamespace

import pytest

from orsaflow.closing.approve import approve
from orsaflow.closing.finish import finish
from orsaflow.document.blocks import Chart
from orsaflow.document.whole import from_json
from orsaflow.flows.dag import quarterly_dag
from orsaflow.report.languages.catalogues import as_po, brought_up_to_date
from orsaflow.report.languages.entries import entries
from orsaflow.store.runs import save_run
from orsaflow.study.load import load_study

from harness import run_stages, write_study

GREEK = str.maketrans(ascii_letters, "αβψδεφγηιξκλμνοπϙρστθωςχυζ" * 2)
CLASSES = {"classes": "age,year,exposure\n40,2024,100\n41,2025,100\n"}


def in_greek_letters(entry):
    """The entry's words in another script, with its figures as they are."""

    def part(found):
        name, colon, form = found[0].partition(":")
        if not found[0].startswith("{"):
            return found[0].translate(GREEK)
        return name + colon + (form.translate(GREEK) if "|" in form else form)

    return re.sub(r"\{[^{}]*\}|[^{}]+", part, entry)


def texts_of(value):
    """Every text that a block prints."""
    if isinstance(value, Chart):
        return [value.caption, *re.findall(r">([^<>]+)</(?:text|tspan)>", value.svg)]
    if isinstance(value, str):
        return [value]
    if isinstance(value, list | tuple):
        return [text for item in value for text in texts_of(item)]
    fields = vars(value) if hasattr(value, "__dict__") else {}
    return texts_of(
        [part for name, part in fields.items() if name not in ("tone", "styles", "anchor", "logo", "number")]
    )


def board_of(report):
    document = from_json((report.folder / "report.json").read_text(encoding="utf-8"))
    blocks = [chapter.blocks for chapter in document.chapters if not chapter.in_annex]
    return [document.title, document.footer, document.status, *texts_of(blocks)]


@pytest.fixture(scope="module")
def greek_catalogue(tmp_path_factory):
    path = tmp_path_factory.mktemp("catalogue") / "el.po"
    catalogue = brought_up_to_date(path, "el", entries())
    for entry in entries():
        catalogue[entry].string = in_greek_letters(entry)
    path.write_bytes(as_po(catalogue))
    return str(path)


def latin_words(texts):
    return {word.casefold() for text in texts for word in re.findall(r"[A-Za-z]{3,}", text)}


def users_words(report):
    """The names that the sample's insurer gives to things."""
    settings = report.ran.run.settings
    names = [settings["report"]["insurer"], settings["report"]["currency"], report.ran.run.id]
    for block in ("products", "alternatives", "reinsurance", "actions"):
        names += settings.get(block) or {}
    names += ["housing crash"]  # the one stress that is not orsaflow's
    stages = report.ran.run.stages.values()
    if any("risks" in stage.tables for stage in stages):
        names += map(str, report.ran.table("risks").to_numpy().ravel())
    return latin_words(names)


@pytest.mark.integration
@pytest.mark.parametrize("inputs", ["", "pmi", ("claims", "classes", "individuals"), "medical"])
def test_a_language_is_added_without_code_and_no_english_is_left(part_of_sample, greek_catalogue, inputs):
    inputs = [inputs] if isinstance(inputs, str) else inputs
    report = part_of_sample(*inputs, report={"language": "el", "catalogue": greek_catalogue})
    assert "report.untranslated" not in set(report.ran.table("notes").code)
    assert latin_words(board_of(report)) - users_words(report) == set()


def figures_of(texts):
    """The digits of each number, without its separators or its thousands. English has a word for zero."""
    numbers = (number for text in texts for number in re.findall(r"\d+(?:[.,\u202f\xa0]\d+)*", text))
    digits = (re.sub(r"\D", "", number).rstrip("0") for number in numbers)
    return Counter(filter(None, digits))


@pytest.mark.integration
@pytest.mark.parametrize(("language", "verdict"), [("fr", "solvable"), ("nl", "solvabel")])
def test_french_and_dutch_print_the_figures_of_the_english(part_of_sample, language, verdict):
    english = part_of_sample("", report={"language": "en"})
    report = part_of_sample("", report={"language": language})
    assert {name for name, state in report.ran.states().items() if state == "computed"} <= {"report", "report_language"}
    assert verdict in report.text("conclusions")
    assert f'<html lang="{language}"' in report.html
    without_the_run = [[text.replace(r.ran.run.id, "") for text in board_of(r)] for r in (english, report)]
    assert figures_of(without_the_run[0]) == figures_of(without_the_run[1])
    assert not re.search(r"\d\.\d ?%|\d million\b(?<!1,\d\d million)|\bthe\b", report.text("board"))
    assert report.text("capital").split(" ", 5)[-1][-2000:] == english.text("capital")[-2000:]
    assert verdict in " ".join(paragraph.text for paragraph in report.word().paragraphs)


def test_a_draft_and_its_approved_copy_are_in_the_reports_language(tmp_path):
    path = write_study(tmp_path, CLASSES, report={"language": "fr", "signatories": ["For the board"]})
    ran = run_stages(path, tmp_path / "orsa")
    finish(ran.store, ran.run, load_study(path))
    save_run(ran.store, ran.run)
    folder = ran.store.runs / ran.run.id
    assert "31 décembre 2025" in (folder / "report.html").read_text(encoding="utf-8")
    for stage_file in ran.store.stage_file("").parent.glob("*.duckdb"):
        stage_file.unlink()
    approve(ran.store, ran.run, "The chair", "For the board")
    copy = (folder / "report-approved.html").read_text(encoding="utf-8").partition('<section id="annex"')[0]
    assert "Approuvé le" in copy
    assert "Pour le conseil" in copy
    assert not re.search("Approved|Draft|Projet, non", copy)


@pytest.mark.integration
def test_the_movement_and_its_causes_leave_no_english(tmp_path, greek_catalogue):
    basis = "age,cost,death_rate\n" + "".join(
        f"{age},{20 * age},{0.0002 * 1.1 ** (age - 20)}\n" for age in range(18, 101)
    )
    policies = "birth_date,start_date,annual_premium\n" + "1970-05-01,2015-01-01,1100\n" * 30
    inputs = {"medical_basis": basis, "medical_policies": policies}
    report = {"language": "el", "catalogue": greek_catalogue}
    for day, curve in (("2025-09-30", 0.02), ("2025-12-31", 0.03)):
        position = {"market": 1e5, "assets": 2e6}
        path = write_study(tmp_path / day, inputs, valuation_date=day, curve=curve, position=position, report=report)
        ran = run_stages(path, tmp_path / "orsa")
        finish(ran.store, ran.run, load_study(path), quarterly_dag())
        save_run(ran.store, ran.run)
    board = board_of(SimpleNamespace(folder=ran.store.runs / ran.run.id))
    assert in_greek_letters("Interest rates") in board
    assert in_greek_letters("Supplied figures are unchanged") in " ".join(board)
    assert latin_words(re.sub(r"\d{8}-[\w-]+", "", text) for text in board) == set()
