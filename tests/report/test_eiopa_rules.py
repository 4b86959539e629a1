"""templates.csv against EIOPA's data point model and its validation rules."""

import re
from functools import cache

import pytest
from eiopa_rules import Filing

from harness import ROOT, outside
from template_cases import STAGES, composite, non_life, run_insurer, submission_of

pytestmark = [pytest.mark.real, pytest.mark.integration]

VERSIONS = ("2.8.2", "2.10.0")
MODULES = ("quarterly", "yearly")
INSURERS = ("sample", "composite", "non-life")


@pytest.fixture(scope="module")
def flat_file(run_sample, tmp_path_factory):
    outside("real/dpm")

    @cache
    def run(insurer, version):
        if insurer == "sample":
            return run_sample(*STAGES, overrides=["rules.set=2027"] if version == "2.10.0" else [])
        build = composite if insurer == "composite" else non_life
        return run_insurer(tmp_path_factory.mktemp("insurer"), *build(2025 if version == "2.8.2" else 2027))

    def of(insurer, version, module):
        ran = run(insurer, version)
        blocks = {"filing": ran.run.settings["filing"] | {"module": module}}
        if (insurer, version) == ("sample", "2.10.0"):  # the sample ends in 2026, so its figures are filed as of 2027
            blocks["valuation_date"] = "2027-12-31"
        submission = submission_of(ran, **blocks)
        assert submission.edition.version == version
        assert not [point for point in submission.open_points() if point.is_lacking]
        return submission.as_csv().decode()

    return of


@pytest.mark.parametrize("module", MODULES)
@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("insurer", INSURERS)
def test_every_cell_exists_and_no_error_rule_fails(flat_file, insurer, version, module):
    verdict = Filing(flat_file(insurer, version, module), version, module).verdict()
    assert verdict.unknown_cells == []
    assert verdict.failed("error") == []
    assert verdict.failed("warning") == []
    assert all(rule.startswith("TV0_") for rule in verdict.rules["unreadable"])
    counts = " | ".join(str(verdict.counts[outcome]) for outcome in ("passed", "no fact", "unreadable"))
    documented = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    assert f"| {insurer.capitalize()} | {version} | {module.capitalize()} | {counts} |" in documented


def changed(flat_file, cell, change):
    """With one fact given another value, or removed."""
    (value,) = re.findall(rf"^{cell},(.*)$", flat_file, re.MULTILINE)
    new = change(value)
    return flat_file.replace(f"{cell},{value}\n", "" if new is None else f"{cell},{new}\n")


def one_more(value):
    return f"{float(value) + 1:.2f}"


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("cell", "change"),
    [
        ("S.02.01.01,R0330,C0010", one_more),
        ("S.05.01.01,R1000,C0010", one_more),
        ("S.12.01.01,R0030,C0170", one_more),
        ("S.17.01.01,R0140,C0030", one_more),
        ("S.23.01.01,R0130,C0020", one_more),
        ("S.23.01.01,R0620,C0010", lambda ratio: f"{float(ratio) + 0.0001:.10f}"),
        ("S.25.01.01,R0130,C0100", one_more),
        ("S.26.01.01,R0300,C0040", one_more),
        ("S.26.02.01,R0110,C0030", lambda code: code[:-1] + "3"),
        ("S.26.02.01,R0120,C0030", lambda code: None),
        ("S.26.03.01,R0100,C0050", one_more),
        ("S.26.04.01,R0340,C0070", one_more),
        ("S.28.02.01,R0560,C0150", one_more),
    ],
)
def test_a_planted_fault_breaks_an_error_rule(flat_file, version, cell, change):
    faulty = changed(flat_file("composite", version, "yearly"), cell, change)
    assert Filing(faulty, version, "yearly").verdict().failed("error")


def test_a_cell_of_another_module_or_version_is_caught(flat_file):
    quarter = flat_file("non-life", "2.8.2", "quarterly")
    with_profits = Filing(quarter + "S.23.01.02,R0770,C0060,1.00\n", "2.8.2", "quarterly")
    assert with_profits.verdict().unknown_cells == [("S.23.01.02", "R0770", "C0060")]
    as_of_2027 = Filing(quarter, "2.10.0", "quarterly")
    assert {template for template, _, _ in as_of_2027.verdict().unknown_cells} == {"S.28.01.01"}
