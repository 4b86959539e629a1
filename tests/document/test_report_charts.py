from collections import Counter
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest

from orsaflow.core.formats import money, per_mille, percent
from orsaflow.core.language import Language, speaking
from orsaflow.document.charts import axes, bars, chart, house_style, panels


@pytest.fixture(autouse=True)
def _styled():
    with house_style():
        yield


def texts(drawn):
    return [node.text for node in ElementTree.fromstring(drawn.svg).iter("{http://www.w3.org/2000/svg}text")]


def line(values, **options):
    ax = axes(**options)
    ax.plot([2020, 2021, 2022], values)
    return ax


def test_a_chart_of_nothing_is_left_out_and_so_is_an_empty_panel():
    assert chart(axes(), "empty", "") is None
    assert chart(line([np.nan] * 3), "gaps", "") is None
    plots = panels(["Drawn", "Blank"])
    plots[0].plot([1, 2], [1, 2])
    assert {"Drawn", "Blank"} & set(texts(chart(plots, "half", ""))) == {"Drawn"}


def test_markup_and_mathematics_in_a_label_stay_text():
    label = r"<b>$\frac{1}$ & 病\x07"
    assert label in texts(chart(bars([label, "bell\x07"], {"Amount": [1, 2]}), "names", ""))


@pytest.mark.parametrize(
    ("values", "form", "expected"),
    [
        ([0.010, 0.02, 0.03], percent, {"1.0%", "1.5%", "3.0%"}),
        ([0.001, 0.003, 0.005], per_mille, {"1‰", "5‰"}),
        ([-1e6, 0, 1e6], money, {"−0.5m", "0", "1.0m"}),
        ([0, 10_000, 20_000], money, {"5,000", "20,000"}),
    ],
)
def test_ticks_have_just_the_decimals_that_they_need_and_years_no_comma(values, form, expected):
    assert expected | {"2020", "2021"} <= set(texts(chart(line(values, y_format=form), "ticks", "")))


@pytest.mark.parametrize(
    ("code", "values", "form", "expected"),
    [
        ("fr", [0.010, 0.02, 0.03], percent, {"1,0\u00a0%", "1,5\u00a0%"}),
        ("fr", [-1e6, 0, 1e6], money, {"−0,5\u00a0M", "0", "1,0\u00a0M"}),
        ("fr", [0, 10_000, 20_000], money, {"5\u202f000"}),
        ("nl", [0, 1_250, 2_500], money, {"1.000", "2.000"}),
        ("nl", [0, 0.5, 1], None, {"0,5", "1"}),
    ],
)
def test_ticks_follow_the_language(code, values, form, expected):
    with speaking(Language(code, {"{number}m": "{number}\u00a0M"})):
        assert expected | {"2020"} <= set(texts(chart(line(values, y_format=form), "ticks", "")))


def test_a_long_label_keeps_all_its_words_on_a_page_and_on_a_phone():
    label = "Hausse de l'incidence et baisse des taux de rétablissement, après les décisions de gestion"
    legend = f"Avant : {label.lower()} et {label.lower()}"
    drawn = chart(bars([label, "Taux"], {legend: [1, 2], "Après": [2, 3]}), "long", "")
    for svg in (drawn.svg, drawn.phone_svg):
        words = " ".join(ElementTree.fromstring(svg).itertext()).split()
        assert Counter(f"{label} {legend}".split()) <= Counter(words)


def test_a_logarithmic_axis_is_labelled_in_plain_numbers():
    ax = line([0.001, 0.01, 0.1], y_format=percent)
    ax.set_yscale("log")
    assert {"0.1%", "1%", "10%"} <= set(texts(chart(ax, "log", "")))


def test_a_chart_has_the_same_bytes_whatever_the_users_settings():
    first = chart(line([1, 2, 3]), "same", "")
    with mpl.rc_context({"lines.linewidth": 9, "figure.facecolor": "black", "text.usetex": True}), house_style():
        assert chart(line([1, 2, 3]), "same", "").svg == first.svg
