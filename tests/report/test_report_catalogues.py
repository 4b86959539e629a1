"""Our French and Dutch catalogues, and a user's own."""

import re

import pytest
import typer
from babel.messages.pofile import read_po
from typer.testing import CliRunner

from orsaflow.cli.catalogue import catalogue
from orsaflow.core import formats
from orsaflow.core.errors import InputError
from orsaflow.core.language import Language, speaking
from orsaflow.report.languages.catalogues import mismatch, read_translations, shipped
from orsaflow.report.languages.entries import entries
from orsaflow.study.load import load_study

from harness import run_stages, write_study

CLASSES = {"classes": "age,year,exposure\n40,2024,100\n41,2025,100\n"}
HEADER = 'msgid ""\nmsgstr ""\n"Content-Type: text/plain; charset=utf-8\\n"\n\n'


@pytest.mark.parametrize("language", ["fr", "nl"])
def test_a_catalogue_has_every_entry_and_no_other(language):
    """`make catalogues` adds the new entries, for translation."""
    translations = read_translations(shipped(language))
    assert [entry for entry in entries() if entry not in translations] == []
    assert [entry for entry in translations if entry not in entries()] == []
    with shipped(language).open("rb") as file:
        assert not read_po(file).obsolete


def test_no_entry_names_a_setting_a_table_or_a_method():
    technical = re.compile(
        r"\w_\w|\b[a-z]{2,}\.[a-z]{2,}|\b(N?SLT|PMI|USP|VaR|GLM|IBNR|QIS5)\b|Euler|Kaplan|Lee-Carter|Hyndman|Whittaker|"
        r"Mack\b|Poisson|Bühlmann|lognormal"
    )
    assert [entry for entry in entries() if technical.search(re.sub(r"\{[^}]*\}", " ", entry))] == []


@pytest.mark.parametrize("language", ["fr", "nl"])
def test_no_sentence_is_left_in_english(language):
    translations = read_translations(shipped(language))
    words = {entry: re.findall(r"[a-z]{2,}", re.sub(r"\{[^}]*\}", "", entry)) for entry in translations}
    assert [entry for entry, text in translations.items() if text == entry and len(words[entry]) > 2] == []


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("fr", ["76,1 millions", "1,50 million", "2,00 milliards", "123 000", "a, b et c", "« a »"]),
        ("nl", ["76,1 miljoen", "1,50 miljoen", "2,00 miljard", "123.000", "a, b en c", "“a”"]),
    ],
)
def test_amounts_and_lists_read_as_in_the_language(language, expected):
    with speaking(Language(language, read_translations(shipped(language)))):
        amounts = [formats.rounded(value) for value in (76_120_000, 1_500_000, 2e9, 123_456)]
        said = [*amounts, formats.listing("abc"), formats.quoted("a")]
    assert [" ".join(text.split()) for text in said] == expected


@pytest.mark.parametrize(
    ("translation", "problem"),
    [
        ("{n:# sinistre|# sinistres} : {cost:rounded}", None),
        ("{cost:rounded} {n:pour # sinistre|pour # sinistres} {n:ouvert|ouverts}", None),
        ("{n:# sinistre|# sinistres}", "lacks {cost:rounded}"),
        ("{n:sinistre|sinistres} : {cost:rounded}", "lacks {n:count}"),
        ("{n:count} : {cost:rounded}", None),
        ("{n:# a|# b} {cost:rounded} {cost:a|b}", "has {cost:|}"),
        ("{n:# a|# b} {cost:percent}", "has {cost:percent}"),
        ("{n:# a|# b} {cost:rounded} {coût}", "has {coût}"),
        ("{n:# a|# b} {cost:rounded} {cost.__class__}", "has {cost.__class__}"),
        ("{n:# a|# b} {cost:rounded", "brace"),
        ("{n:# a|# b} {cost!r:rounded}", "brace"),
    ],
)
def test_a_translation_must_print_the_figures_of_its_entry(translation, problem):
    found = mismatch("{n:# claim costs|# claims cost} {cost:rounded}", translation)
    assert found is None if problem is None else problem in found


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (
            (HEADER + 'msgid "Run {run}"\nmsgstr "Lauf {lauf}"\n').encode(),
            r"de.po, line 5: the translation has \{lauf\}",
        ),
        ((HEADER + 'msgid "Run {run}"\nLauf\n').encode(), r"de.po, line 6: this is not a line of a .po file"),
        ((HEADER + 'msgid "Contents"\nmsgstr "Übersicht"\n').encode("cp1252"), r"de.po, line 6: .* not in UTF-8"),
    ],
)
def test_a_faulty_catalogue_is_refused_by_file_and_line(tmp_path, content, error):
    (tmp_path / "de.po").write_bytes(content)
    with pytest.raises(InputError, match=error):
        read_translations(tmp_path / "de.po")


@pytest.mark.parametrize(
    ("language", "error"), [("de", "orsaflow catalogue de.po --language de"), ("french", "not the code of a language")]
)
def test_a_language_without_a_catalogue_is_refused(tmp_path, language, error):
    with pytest.raises(InputError, match=error):
        load_study(write_study(tmp_path, CLASSES, report={"language": language}))


def test_the_command_lists_every_entry_and_keeps_what_is_translated(tmp_path):
    path = tmp_path / "de.po"
    path.write_text(HEADER + 'msgid "Contents"\nmsgstr "Inhalt"\n\nmsgid "Gone"\nmsgstr "Fort"\n', encoding="utf-8")
    app = typer.Typer()
    app.command()(catalogue)
    printed = CliRunner().invoke(app, [str(path), "--language", "de"]).output
    assert f"{len(entries()):,} entries, of which {len(entries()) - 1:,} await" in printed
    assert read_translations(path) == {"Contents": "Inhalt"}
    assert '#~ msgstr "Fort"' in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(("language", "warned"), [("de", True), ("nl_BE", False)])
def test_an_own_catalogue_comes_first_and_what_is_lacking_is_warned_of(tmp_path, language, warned):
    (tmp_path / "own.po").write_text(HEADER + 'msgid "Contents"\nmsgstr "Eigen"\n', encoding="utf-8")
    study = write_study(tmp_path, CLASSES, report={"language": language, "catalogue": "own.po"})
    stage = run_stages(study, tmp_path / "orsa", "report_language")
    assert stage.table("report_translations").set_index("entry").translation["Contents"] == "Eigen"
    assert ("notes" in stage.run.stages["report_language"].tables) == warned
