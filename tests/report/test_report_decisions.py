"""The decisions that the first page asks of the board."""

import pytest

from orsaflow.core.errors import InputError
from orsaflow.report.decisions import decisions_asked
from orsaflow.study.load import load_study

from harness import write_study


def test_the_first_page_lists_the_samples_decisions_with_the_runs_figures(sample_report):
    lowest = sample_report.ran.table("stresses").set_index("scenario").lowest_ratio["recession"]
    first = sample_report.text("conclusions")
    assert "Decisions asked of the board. Approve this assessment, and keep the risk appetite at 150%." in first
    assert f"would otherwise fall to {lowest:.0%}." in first
    assert any(paragraph.text.startswith("Approve this assessment") for paragraph in sample_report.word().paragraphs)


def test_it_says_so_when_none_is_given():
    (said,) = decisions_asked([]).blocks
    assert said.text == "The insurer has named no decision."


@pytest.mark.parametrize(
    ("decisions", "said"),
    [
        (["Keep {apetite}."], "Did you mean appetite"),
        (["1. Approve."], "one short paragraph"),
        (["Approve.\n\nAnd pay."], "one short paragraph"),
        ([""], "one short paragraph"),
        (["decisions.md"], "is not a file"),
        (["Approve."] * 7, "at most 6"),
    ],
)
def test_what_the_first_page_could_not_show_whole_is_refused(tmp_path, decisions, said):
    with pytest.raises(InputError, match=rf"(?s)report\.decisions.*{said}"):
        load_study(write_study(tmp_path, report={"decisions": decisions}))
