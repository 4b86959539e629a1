"""Every input has a suite, rows that pass it, and rows that fail each of its expectations.

cases/<input>.yaml has `good`, a CSV file, and `fails`: for each expectation the rows to add to it, or `{instead: ...}`
with a whole file. The cases of the checks that follow from the layout are made here.
"""

import csv
import io
import re
from pathlib import Path

import pytest
import yaml

from orsaflow.core.resources import documents
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.validation.suites import READABLE, parse, suite

from harness import run_stages, write_study

BASES = ["claims", "classes", "individuals"]
CASES = {path.stem: yaml.safe_load(path.read_text()) for path in (Path(__file__).parent / "cases").glob("*.yaml")}


def checked(folder, name, text):
    ran = run_stages(write_study(folder, {name: text}), folder / "store", f"validate_{name}", may_fail=True)
    assert ran.states()[f"ingest_{name}"] == "computed", ran.run.error
    return ran, ran.table("quality").set_index("expectation")


def layout_cases(name):
    """The first good row with a cell spoilt, and with each required cell emptied."""
    header, first, *_ = csv.reader(io.StringIO(CASES[name]["good"]))
    columns = layouts()[name].columns

    def first_row_with(column, cell):
        text = io.StringIO()
        csv.writer(text).writerow(cell if key == column else old for key, old in zip(header, first, strict=True))
        return text.getvalue()

    typed = next(key for key in header if key in columns and columns[key].type not in ("text", "code"))
    emptied = {f"{key}_is_filled": first_row_with(key, "") for key, column in columns.items() if column.required}
    return {READABLE: first_row_with(typed, "gibberish")} | emptied


def all_at_once(name):
    """One file with the good rows and all the added ones, and the lines that each case takes in it."""
    lines, places = CASES[name]["good"].strip().splitlines(), {}
    for rule, rows in (layout_cases(name) | CASES[name]["fails"]).items():
        if isinstance(rows, str):
            added = rows.strip().splitlines()
            places[rule] = set(range(len(lines) + 1, len(lines) + len(added) + 1))
            lines += added
    return "\n".join(lines) + "\n", places


def lines_of(quality, rule):
    if not quality.rows_failed[rule]:
        return set()
    return set(map(int, re.findall(r"\d+", quality.first_lines[rule].partition("line")[2])))


@pytest.mark.parametrize("name", layouts())
def test_an_input_has_a_suite_with_a_case_for_each_expectation(name):
    assert documents("expectations").get(name), f"write expectations/{name}.yaml"
    assert name in CASES, f"write tests/inputs/validation/cases/{name}.yaml"
    assert set(CASES[name]["fails"]) == {rule.name for rule in parse(name, documents("expectations")[name]).rules}


@pytest.mark.parametrize("name", sorted(CASES))
def test_the_good_rows_pass_every_expectation(name, tmp_path):
    ran, quality = checked(tmp_path, name, CASES[name]["good"])
    assert quality[quality.rows_failed > 0].index.tolist() == []
    assert not ran.run.error
    assert len(ran.table(name)) == len(ran.table(f"{name}_read")) > 0


@pytest.mark.parametrize("name", sorted(set(CASES) - set(BASES)))
def test_each_expectation_fails_on_its_case(name, tmp_path):
    """The cases are tried together, for speed. One that another hides, or that is a whole file, is tried alone."""
    text, places = all_at_once(name)
    _, together = checked(tmp_path / "together", name, text)
    cases = layout_cases(name) | CASES[name]["fails"]
    for rule in (rule.name for rule in suite(name).rules):
        if not lines_of(together, rule) & places.get(rule, set()):
            case = cases[rule]
            alone = case["instead"] if isinstance(case, dict) else f"{CASES[name]['good'].strip()}\n{case.strip()}\n"
            assert checked(tmp_path / rule, name, alone)[1].rows_failed[rule] > 0, f"{rule} passes its failing case"


@pytest.mark.parametrize("name", BASES)
def test_an_expectation_of_a_base_fails_its_own_case_and_no_other(name, tmp_path):
    text, places = all_at_once(name)
    ran, quality = checked(tmp_path, name, text)
    if "end_plausible" in places:  # a date far in the future is also after the valuation date
        known = "ends_by_valuation_date" if name == "claims" else "exits_by_valuation_date"
        ended = "closed_spell_has_ended" if name == "claims" else "ended_contract_has_ended"
        places[known] |= places["end_plausible"] | places[ended]
    for rule, case in CASES[name]["fails"].items():
        if isinstance(case, dict):  # it takes a whole file
            assert checked(tmp_path / rule, name, case["instead"])[1].rows_failed[rule] > 0
            places[rule] = set()
    assert {rule: lines_of(quality, rule) for rule in quality.index} == places

    quarantine = ran.table("quarantine")
    rejecting = quality.index[quality.severity == "quarantine"]
    assert {rule: {line} for rule, line in zip(quarantine.expectation, quarantine.line, strict=True)} == {
        rule: places[rule] for rule in rejecting if places[rule]
    }
