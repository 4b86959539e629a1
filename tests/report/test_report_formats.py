from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orsaflow.core.formats import against, amount, counted, listing, money, per_mille, percent, plain, signed
from orsaflow.document.blocks import Items, Table, Text, section, table
from orsaflow.document.glossary import used_terms
from orsaflow.document.pooling import pooled
from orsaflow.subjects.solvency.sections.capital import ratio


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (money(-1234567.6), "−1,234,568"),
        (money(-0.2), "0"),
        (money(pd.NA), "–"),
        (percent(np.nan), "–"),
        (percent(0.12345, 2), "12.35%"),
        (per_mille(0.0015), "1.50‰"),
        (amount(999_499), "999,499"),
        (amount(9_996_000), "10.0 million"),
        (amount(-999_600_000), "−1.00 billion"),
        (signed(percent(0.02)), "+2.0%"),
        (signed(percent(0.0001)), "0.0%"),
        (signed(money(-3)), "−3"),
        (plain(date(2026, 3, 1)), "1 March 2026"),
        (plain(2025.0), "2025"),
        (plain(np.False_), "no"),
        (listing("abc"), "a, b and c"),
        (counted(1, "stress", "stresses"), "1 stress"),
        (against(90, 120), "30 (25.0%) less"),
        (against(90, 0), "90 more"),
    ],
)
def test_house_formats(written, expected):
    assert written == expected


@given(st.floats(1e3, 1e13))
def test_an_amount_in_words_keeps_three_figures(value):
    figure, _, word = amount(value).partition(" ")
    read = float(figure.replace(",", "")) * {"": 1, "million": 1e6, "billion": 1e9}[word]
    assert read == pytest.approx(value, rel=0.005)


@given(st.sampled_from([1.0, 1.5, 1.375]), st.floats(1e-5, 0.02))
def test_a_ratio_under_a_limit_is_never_printed_as_meeting_it(limit, short):
    assert float(ratio(limit - short, limit).rstrip("%")) < 100 * limit


def test_a_ratio_clear_of_its_limits_is_in_whole_percent():
    assert [ratio(value, 1.5) for value in (1.5, 1.496, 1.44, None)] == ["150%", "149.6%", "144%", "–"]


def test_a_table_formats_and_aligns_its_columns():
    frame = pd.DataFrame({"band": ["all"], "rate": [0.0123], "unused": [1]})
    made = table(frame, "Rates.", {"band": "Band", "rate": ("Rate", percent, 2)})
    assert made == Table("Rates.", ["Band", "Rate"], [["all", "1.23%"]], [False, True], [])


def test_a_section_is_silent_without_its_rows_and_drops_blank_blocks(tables_of):
    tables = tables_of(full=[{"x": 1}], empty=pd.DataFrame({"x": [1]}).head(0))

    def write(tables):
        yield from (Text("Said."), None, Items([]), Table("Nothing.", ["x"], []))

    assert section("", ["full"])(write).blocks(tables) == [Text("Said.")]
    assert section("", ["full", "empty"])(write).blocks(tables) == []
    assert section("", ["absent"])(write).blocks(tables) == []


def test_the_glossary_has_the_terms_in_the_text_and_those_in_their_meanings():
    terms = used_terms("NSLT, two ICAs and the BSCR", {"ICA": "An assessment", "ECR": "Unused"})
    assert [term for term, _ in terms] == ["BSCR", "ICA", "NSLT", "SCR"]


@given(st.dictionaries(st.none() | st.sampled_from("abcdefg"), st.tuples(st.integers(1, 30), st.integers(-99, 99))))
def test_pooling_keeps_the_totals_and_shows_no_small_group(groups):
    shown = pooled((label, *totals) for label, totals in groups.items())
    for place in (0, 1):
        assert sum(group[place + 1] for group in shown) == sum(totals[place] for totals in groups.values())
    assert all(size >= 10 for _, size, _ in shown) or [label for label, _, _ in shown] == [None]
    assert all(groups[label] == (size, total) for label, size, total in shown if label is not None)
