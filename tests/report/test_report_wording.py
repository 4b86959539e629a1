"""The insurer's own part: Markdown, placeholders, chapters, a logo, and its register of risks."""

import re

import pytest
from PIL import Image

from orsaflow.core.errors import InputError
from orsaflow.report.sections.risks import limits, limits_sentence
from orsaflow.study.load import load_study

from harness import run_stages, write_study

pytestmark = pytest.mark.integration

BASIS = "age,cost,death_rate\n" + "".join(
    f"{age},{20 * age},{0.0002 * 1.1 ** (age - 20):.6f}\n" for age in range(18, 101)
)
POLICIES = "birth_date,start_date,annual_premium\n" + "1960-05-01,2015-01-01,1100\n" * 12
REGISTER = """Risk name;Risk owner;figure;value;minimum;maximum;limit
Capital;Finance director;ratio;;150%;;
Markets;;charge.market;;;99999;
Markets;Treasurer;allocation.property;;;0,1;
Cyber;;;;;;No loss of data
"""
TEXT = """# Aims
The ratio is **{ratio}** at {{ valuation_date }}, and `{braces}` stay. <b>Raw</b> ![chart](chart.png)

3. third
   - inner

| Item | Amount |
|---|---|
| SCR | {scr} |
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory, report_of):
    folder = tmp_path_factory.mktemp("wording")
    (folder / "aims.md").write_text(TEXT, encoding="utf-16")
    Image.new("CMYK", (60, 20)).save(folder / "logo.jpg")
    own = [{"title": "Outsourcing <i>", "text": "Lowest: {stress.none}.", "after": "risks"}]
    study = write_study(
        folder,
        {"medical_basis": BASIS, "medical_policies": POLICIES, "risk_register": REGISTER},
        curve=0.02,
        position={"market": 1e5, "assets": 2e5},
        stresses={"defaults": False},
        reinsurance={"main_treaty": {"kind": "quota_share", "share": 0.3, "credit_step": 2}},
        adjustments={
            "fine": {
                "target": "own_funds",
                "amount": -2e4,
                "reason": "A fine",
                "owner": "Counsel",
                "expiry": "2026-06-30",
            }
        },
        report={"logo": "logo.jpg", "commentary": {"business": "aims.md"}, "chapters": own},
    )
    return report_of(study, folder / "store")


def test_a_file_of_markdown_is_set_with_the_runs_figures(report):
    position, business = report.ran.table("position").iloc[0], report.text("business")
    assert f"The ratio is {position.ratio:.0%} at 31 December 2025, and {{braces}} stay. <b>Raw</b> chart (" in business
    assert f"SCR {position.scr / 1000:.0f} thousand" in business
    assert re.search(r'<ol start="3">\s*<li><div[^>]*>third</div>\s*<ul>', report.html)
    assert any(path.endswith("aims.md") for path in report.ran.run.stages["wording"].files)
    styles = {paragraph.text: paragraph.style.name for paragraph in report.word().paragraphs}
    assert (styles["Aims"], styles["third"], styles["inner"]) == ("Heading 2", "List Number", "List Bullet")


def test_a_chapter_of_the_insurers_own_is_numbered_in_its_place_and_a_figure_that_the_run_lacks_is_marked(report):
    assert re.search(r"4 Risk profile \d 5 Outsourcing <i> \d 6 Solvency needs", report.text("contents"))
    assert "Lowest: [figure missing]." in report.text("own_1")
    assert "{stress.none}" in report.text("limits")
    assert "figures that this run does not have" in report.text("conclusions")


def test_the_board_sees_the_treaty_the_supplied_charge_and_the_ratio_without_the_adjustment(report):
    position = report.ran.table("position").iloc[0]
    without = (position.own_funds + 2e4) / position.scr
    assert f"Without the adjustments booked by hand, the ratio is {without:.0%}" in report.text("conclusions")
    assert "A fine Counsel 30 June 2026 −20" in report.text("judgements")
    assert re.search(r"Main treaty .*30", report.text("business"))
    assert "market, 100 thousand (not checked)" in report.text("solvency_needs")


def test_the_logo_is_inside_both_files(report):
    assert re.findall('<img src="(.{22})', report.html) == ["data:image/png;base64,"]
    logo = report.word().inline_shapes[0]
    assert logo.width / logo.height == pytest.approx(3)


def test_the_register_is_shown_with_each_limit_tested(report):
    risks = report.text("risks")
    assert "Capital Finance director Markets Treasurer Cyber" in risks
    assert "Capital Solvency ratio At least 150%" in risks
    assert "At most 100 thousand 100,000 Broken" in risks
    assert "No loss of data – Not tested" in risks
    assert "“Markets”. 2 could not be tested." in report.text("conclusions")


def test_a_value_on_its_limit_is_within_it(tables_of):
    blank = {"risk": "A", "indicator": "Hours", "figure": "", "limit": "", "minimum": 2.0, "maximum": 24.0}
    tables = tables_of(risks=[blank | {"place": n, "value": value} for n, value in enumerate([2, 24, 1.9, 24.1])])
    assert [row[-1] for row in limits(tables)] == ["Within", "Within", "Broken", "Broken"]
    assert limits_sentence(tables) == "Of 4 limits tested, 2 are broken: “A”."


def test_a_misspelt_placeholder_in_the_study_is_refused_with_the_nearest_name(tmp_path):
    with pytest.raises(InputError, match=r"(?s)commentary\.risks.*line 3: \{own_fund\}.*Did you mean own_funds"):
        load_study(write_study(tmp_path, report={"commentary": {"risks": "One\n\n{own_fund}"}}))


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.md", b"One\n{ratoi}", r"a\.md, line 2: \{ratoi\} is no figure of the run\. Did you mean ratio\?"),
        ("a.md", b"One\nd\xe9j\xe0", r"a\.md, line 2: the text is not in UTF-8"),
        ("a.md", None, r"report\.commentary\.risks: there is no file"),
        ("a.png", b"<svg/>", "not a whole PNG or JPEG picture"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_remedy(tmp_path, name, content, said):
    if content:
        (tmp_path / name).write_bytes(content)
    settings = {"logo": name} if name.endswith(".png") else {"commentary": {"risks": name}}
    with pytest.raises((InputError, AssertionError), match=said):
        run_stages(write_study(tmp_path, report=settings), tmp_path / "store", "wording")


def test_a_limit_on_an_unknown_figure_is_refused_with_its_line(tmp_path):
    study = write_study(tmp_path, {"risk_register": "risk,figure,maximum\nA,scr,1\nB,charge.markets,1\n"})
    run = run_stages(study, tmp_path / "store", "risks", may_fail=True).run
    assert run.bad_input
    assert "line 3, column figure" in run.error
    assert "Did you mean charge.market?" in run.error


def test_a_chapter_keeps_its_own_file_when_another_stops_sharing_one(tmp_path, report_of):
    (tmp_path / "shared.md").write_text("Words that two chapters share.")
    (tmp_path / "last.md").write_text("Words of the last chapter.")

    def published(*texts):
        chapters = [{"title": f"Own {place}", "text": text, "after": "risks"} for place, text in enumerate(texts)]
        return report_of(write_study(tmp_path, curve=0.02, report={"chapters": chapters}), tmp_path / "store")

    published("shared.md", "shared.md", "last.md")
    page = published("Words in the study.", "shared.md", "last.md").html
    assert re.findall(r"Words (\w+)", page) == ["in", "that", "of"]
