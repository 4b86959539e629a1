"""Messages, their formats in each language, and every call that makes one."""

import ast
import pickle
from collections import defaultdict
from datetime import date
from string import Formatter

import numpy as np
import pandas as pd
import pytest
from babel.numbers import format_decimal
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core import formats
from orsaflow.core.language import Language, speaking
from orsaflow.core.messages import (
    FORMATS,
    BoardNote,
    Message,
    figures_from_json,
    figures_to_json,
    message_from_json,
    say,
)
from orsaflow.engine.code import sources

# The place of each function's entries among its arguments.
ENTRIES = {"say": [0], "Message": [0], "Aside": [0], "Note": [1], "BoardNote": [1, 2]}


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(-(10**12), 10**12), st.sampled_from(["en", "fr", "nl", "fr_BE", "de"]))
def test_a_number_is_written_as_babel_writes_it(cents, code):
    language = Language(code)
    with speaking(language):
        written = formats.number(cents / 100)
    assert written.replace("−", "-") == format_decimal(cents / 100, "#,##0.00", language.locale)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("en", "31 December 2025; December 2025; +36.0%; 1,234.5"),
        ("fr", "31 décembre 2025; décembre 2025; +36,0 %; 1 234,5"),
        ("nl", "31 december 2025; december 2025; +36,0%; 1.234,5"),
    ],
)
def test_dates_and_percentages_follow_the_language(code, expected):
    with speaking(Language(code)):
        said = say(
            "{day}; {day:month}; {share:+percent}; {size:number.1}", day=date(2025, 12, 31), share=0.36, size=1234.5
        )
    assert " ".join(said.split()) == expected


@pytest.mark.parametrize(
    ("code", "expected"),
    [("en", "0 b, 1 a, 1.5 b, 2 b"), ("fr", "0 a, 1 a, 1,5 a, 2 b"), ("nl", "0 b, 1 a, 1,5 b, 2 b")],
)
def test_the_plural_follows_the_language(code, expected):
    with speaking(Language(code)):
        assert ", ".join(say("{n:# a|# b}", n=n) for n in (0, 1, 1.5, 2)) == expected


def test_a_language_with_three_forms_gets_each():
    with speaking(Language("pl")):
        assert [say("{n:rok|lata|lat}", n=n) for n in (1, 3, 5, 22)] == ["rok", "lata", "lat", "lata"]


def test_a_stored_note_is_said_later_in_another_language_and_users_text_stays_text():
    figures = {"claims": np.int64(1200), "day": pd.Timestamp("2025-09-30"), "names": pd.Index(["{claims}", "b"])}
    note = BoardNote(
        "a.b", "{kind}: {claims:count} at {day}, {names:commas}", "Long.", kind=Message("Lapses"), **figures
    )
    french = Language("fr", {"Lapses": "Cessations", note.headline: "{kind} : {claims:count} au {day}, {names:commas}"})
    copies = [
        pickle.loads(pickle.dumps(note)).for_the_board(),
        message_from_json(note.for_the_board().to_json()),
        Message(note.headline, **figures_from_json(figures_to_json(note.figures))),
    ]
    for copy in copies:
        assert copy == "Lapses: 1,200 at 30 September 2025, {claims}, b"
        with speaking(french):
            assert " ".join(copy.said().split()) == "Cessations : 1 200 au 30 septembre 2025, {claims}, b"


@pytest.fixture(scope="module")
def calls():
    """Each call that makes a message, with its place. Many are on paths that no other test reaches."""
    found = []
    for name, path in sources().items():
        text = path.read_text(encoding="utf-8")
        if name.endswith(".py") and "orsaflow.core.messages import" in text:
            nodes = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call)]
            found += [(f"{name}:{node.lineno}", node) for node in nodes if getattr(node.func, "id", "") in ENTRIES]
    return [(place, call) for place, call in found if not (place.startswith("cli/") and call.func.id == "say")]


def faults_of(call):
    entries = [call.args[place] for place in ENTRIES[call.func.id]]
    if any(isinstance(entry, ast.JoinedStr | ast.BinOp) for entry in entries):
        yield "its entry is made from other text"
    if not all(isinstance(entry, ast.Constant) for entry in entries):
        if call.func.id.endswith("Note"):
            yield "a note's entry is not a literal"
        return
    fields = [
        (name, form) for entry in entries for _, name, form, _ in Formatter().parse(entry.value) if name is not None
    ]
    for name, form in fields:
        if form and "|" not in form and form.removeprefix("+").partition(".")[0] not in FORMATS:
            yield f"{name} has the unknown format {form}"
    given_names = {keyword.arg for keyword in call.keywords}
    used_names = {name for name, _ in fields}
    if unused := given_names - used_names - {None}:
        yield f"it does not use {unused}"
    if None not in given_names and (lacking := used_names - given_names):
        yield f"it is not given {lacking}"


def test_every_entry_has_its_figures(calls):
    assert len(calls) > 1000
    assert [f"{place}: {fault}" for place, call in calls for fault in faults_of(call)] == []


@pytest.mark.parametrize(
    "source",
    ['say("{a} {b}", a=1)', 'say("{a}", a=1, b=2)', 'say("{a:euros}", a=1)', 'say(f"{a}")', 'Note("a.b", text)'],
)
def test_a_faulty_call_is_found(source):
    assert list(faults_of(ast.parse(source).body[0].value))


def test_a_code_stands_for_one_text(calls):
    texts = defaultdict(set)
    for _, call in calls:
        if call.func.id.endswith("Note"):
            texts[ast.unparse(call.args[0])].add(ast.unparse(call.args[-1]))
    assert len(texts) > 300
    assert {code: found for code, found in texts.items() if len(found) > 1} == {}
    assert [code for code in texts if "." not in code] == []
